"""A branch on a kept signal runs in place if both its sides do."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import replay

import xag2qs
from xag2qs import GF, Array, Bit, Mod, UInt, block, rotate_left
from xag2qs._circuit.calls import operations_of
from xag2qs._replay.contract import contracts_of_operation
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.erasing import conditionals, masking
from xag2qs._verify.proof.prover import Prover

Word = UInt[18]  # too wide to be inverted by its table
profiles = pytest.mark.parametrize("profile", ["adaptive", "base"])


def in_place(function, **options):
    oracle = xag2qs.compile(function, kind="inplace", update=["b"], **options)
    replay(oracle)
    return oracle


def scramble(b: Word) -> Word:
    b = Word.wrap(b + 0x2B5A7)
    return Word.wrap((b ^ b >> 7) * 5)


scrambler = block(scramble)


def rotate(count: UInt[4], b: Word) -> Word:
    return rotate_left(b, count)


def scramble_if(on: Bit, b: Word) -> Word:
    return scramble(b) if on else b


def conditional_program(rng):
    sides = [
        lambda a, b: a,
        lambda a, b: ~rotate_left(a, 5),
        lambda a, b: a ^ a >> 3 ^ b,
        lambda a, b: scramble(a),
        lambda a, b: scrambler(a),
        lambda a, b: scrambler(scrambler(a) ^ 9),
        lambda a, b: rotate_left(Word.wrap(a + b), 1),
    ]
    conditions = [
        lambda key, b: key[0],
        lambda key, b: key[1] ^ 1,
        lambda key, b: key < 5,
        lambda key, b: b[3],
    ]
    steps = [
        (rng.choice(conditions), *rng.sample(sides, 2), rng.randrange(2))
        for _ in range(rng.randint(1, 3))
    ]

    def program(key: UInt[3], b: Array[Word, 2]) -> Array[Word, 2]:
        for condition, one, other, target in steps:
            old, beside = b[target], b[1 - target]
            b[target] = one(old, beside) if condition(key, beside) else other(old, beside)
        return b

    return xag2qs.from_function(program)


@profiles
@settings(max_examples=6)
@given(rng=st.randoms(use_true_random=True))
def test_random_branches(profile, rng):
    in_place(conditional_program(rng), profile=profile, optimize=0)


@profiles
def test_a_rotation_takes_its_controlled_swaps(profile):
    oracle = in_place(rotate, profile=profile)
    swaps = (18 - 1) + 3 * (18 - 2)
    assert oracle.cost.toffoli_count <= swaps * (2 if profile == "base" else 1)
    assert oracle.cost.ancillas <= 2
    assert xag2qs.verify(oracle).proved


def test_a_constant_of_a_field_under_a_control():
    field = GF[1 << 20 | 9]

    def scale_if(on: Bit, b: field) -> field:
        return b * field(0x12345) + field(7) if on else b

    cost = in_place(scale_if).cost
    assert (cost.toffoli_count, cost.ancillas) == (20, 1)


def test_a_branch_costs_no_more_than_its_selects():
    oracle = in_place(scramble_if)
    assert oracle.cost.toffoli_count <= oracle.source.and_count
    assert xag2qs.verify(oracle).proved


@profiles
def test_modular_exponentiation_as_shor_needs_it(profile):
    def power(exponent: UInt[3], b: Mod[55]) -> Mod[55]:
        for place, bit in enumerate(exponent):
            if bit:
                b = b * pow(7, 2**place, 55)
        return b

    assert xag2qs.verify(in_place(power, profile=profile)).proved


def test_a_sum_of_residues_under_a_comparison():
    def add_if(limit: UInt[4], a: Mod[3329], b: Mod[3329]) -> Mod[3329]:
        return b + a if limit < 11 else b - a

    in_place(add_if)


@pytest.mark.parametrize("lossy", [lambda b: b >> 1, lambda b: scramble(b) & b])
def test_a_branch_that_loses_a_bit_is_refused(lossy):
    def function(on: Bit, b: Word) -> Word:
        return lossy(b) if on else rotate_left(b, 1)

    with pytest.raises(xag2qs.InputError, match="not reversible: .on=0x1"):
        in_place(function)


def test_a_missing_swap_is_caught(monkeypatch):
    right = conditionals._transvections
    monkeypatch.setattr(conditionals, "_transvections", lambda each: list(right(each))[1:])
    with pytest.raises(xag2qs.VerificationError):
        xag2qs.compile(rotate, kind="inplace", update=["b"])


@pytest.mark.parametrize("broken", [0, 1])
def test_the_proof_covers_each_branch(broken, monkeypatch):
    def without_clearing(*arguments):
        pipeline, count = right(*arguments), next(counter)
        return pipeline._replace(actions=pipeline.actions[:-1]) if count % 2 == broken else pipeline

    def either(on: Bit, b: Word) -> Word:
        return scramble(b) if on else scramble(~b)

    right, counter = masking._as_a_whole, iter(range(100))
    monkeypatch.setattr(masking, "_as_a_whole", without_clearing)
    oracle = xag2qs.compile(either, kind="inplace", update=["b"], optimize=0, check=False)
    operations = operations_of(oracle._program.circuit)
    (operation,) = (each for each in operations if each.block.notes.selector is not None)
    with pytest.raises(xag2qs.VerificationError) as caught:
        Prover(Watch()).prove(next(contracts_of_operation(operation)))
    assert caught.value.counterexample & 1 == broken


@given(seed=st.integers(0, 10**6), width=st.integers(1, 12))
def test_transvections_lead_to_the_identity(seed, width):
    rng, columns = random.Random(seed), [1 << wire for wire in range(width)]
    for _ in range(3 * width if width > 1 else 0):
        source, target = rng.sample(range(width), 2)
        columns[target] ^= columns[source]
    for pivot, partners, targets in list(conditionals._transvections(columns)):
        read = sum(1 << wire for wire in (pivot, *partners))
        assert (read & targets).bit_count() % 2 == 0
        columns = [each ^ targets * ((each & read).bit_count() % 2) for each in columns]
    assert columns == [1 << wire for wire in range(width)]

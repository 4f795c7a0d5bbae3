"""Each rewrite of words is proved, and a fault in any of them is found."""

import random
import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xag2qs
from xag2qs import Array, Int, Mod, UInt, VerificationError, Xag
from xag2qs._arithmetic import words
from xag2qs._arithmetic.heap import Number
from xag2qs._compile import _rewrites_of
from xag2qs._logic import operation
from xag2qs._logic.blocks import restyled
from xag2qs._logic.operation import Style, block_of
from xag2qs._logic.ports import add_same_outputs, origin_of, with_origin, with_same_inputs
from xag2qs._prove.check import compare_by_position
from xag2qs._prove.polynomials import nodes_of, polynomial_of
from xag2qs._prove.words import WordProver
from xag2qs._replay.watch import Watch
from xag2qs._verify.proof.optimization import REWRITES, RewriteProver
from xag2qs._words import lookup, merging, simplify
from xag2qs._words.sum import Addend, Sum, add_sum

TABLE = [random.Random(index).getrandbits(12) for index in range(512)]


def dot(a: Array[UInt[12], 3], b: Array[UInt[12], 3]) -> UInt[26]:
    return sum(x * y for x, y in zip(a, b, strict=True))


def signed(a: Int[20], b: Int[20], c: UInt[9]) -> Int[50]:
    return ((a - b) * (a + b) >> 3) - 7 * c + (a - c << 4)


def count(x: UInt[200]) -> UInt[8]:
    return sum(bit for bit in x)


def rare(x: UInt[32], y: UInt[32]) -> UInt[8]:
    return sum((x == 77_777 * k) + (y == k) for k in range(8))


def twice_spelt(a: UInt[32], b: UInt[32], c: UInt[32]) -> UInt[32]:
    return UInt[32].wrap((a + b + c) ^ (a + (c + b) + 1) ^ (a + (b + c)))


def square(a: UInt[58], b: UInt[8]) -> UInt[117]:
    return a * a + b


def multiple(a: UInt[48], b: UInt[8]) -> UInt[112]:
    return a * 3**40 + b


def looked_up(a: UInt[9], b: UInt[4]) -> UInt[4]:
    return UInt[4].wrap(TABLE[a] + b)


def shared_borrow(a: UInt[24], b: UInt[24]) -> tuple[UInt[24], UInt[1]]:
    return UInt[24].wrap(a - b), a < b


def wrapped(a: UInt[16], b: UInt[16], c: UInt[16]) -> UInt[18]:
    return UInt[16].wrap(a + b) + c


def word_prover():
    def by_gates(a, b):
        return compare_by_position(a, b).status == "proved"

    return WordProver(by_gates, time.monotonic() + 60)


@pytest.fixture
def fresh_blocks(monkeypatch):
    """Blocks with a planted fault must reach no other test."""
    monkeypatch.setattr(operation, "_BLOCKS", {})


def with_rare_fault(net, bits, inputs):
    """The top bit is wrong for one value of 32 inputs."""
    needle = words.equal(net, inputs[:32], words.constant(0x9E3779B9, 32))
    return [*bits[:-1], net.add_xor(bits[-1], needle)]


def assert_fails_with_counterexample(function):
    net = traced = xag2qs.from_function(function)
    with pytest.raises(VerificationError, match=REWRITES) as caught:
        xag2qs.verify(xag2qs.compile(net, optimize=0))
    while origin := origin_of(traced):
        traced = origin
    value = caught.value.counterexample
    assert net.evaluate(value) != traced.evaluate(value)


@pytest.mark.parametrize(
    "function",
    [dot, signed, count, rare, twice_spelt, square, multiple, looked_up, shared_borrow, wrapped],
)
def test_rewrites_are_proved_on_words(function):
    rewrites, prover = _rewrites_of(xag2qs.from_function(function)), word_prover()
    assert rewrites
    assert all(prover.are_equal(before, after) for before, after in rewrites)


def test_verify_reports_the_rewrites():
    result = xag2qs.verify(xag2qs.compile(wrapped))
    assert result.proved
    assert REWRITES in [check.name for check in result.checks]


def test_merging_a_sum_that_wraps_is_found(monkeypatch):
    monkeypatch.setattr(merging, "_Link", lambda *given, link=merging._Link: link(*given[:2], True))
    monkeypatch.setattr(simplify, "merged_forms", lambda net: [next(merging.merged_forms(net))])
    assert_fails_with_counterexample(wrapped)


def test_a_merged_sum_that_is_wrong_on_rare_inputs_is_found(monkeypatch):
    def faulty(net, *given):
        return with_rare_fault(net, add_sum(net, *given), net.input_literals)

    monkeypatch.setattr(merging, "add_sum", faulty)
    assert_fails_with_counterexample(wrapped)


@pytest.mark.usefixtures("fresh_blocks")
def test_gates_of_a_cut_sum_that_are_wrong_on_rare_inputs_are_found(monkeypatch):
    def gates(self, net, operands, style, right=Sum.gates):
        bits = right(self, net, operands, style)
        return with_rare_fault(net, bits, net.input_literals) if self.width == 16 else bits

    monkeypatch.setattr(Sum, "gates", gates)
    assert_fails_with_counterexample(wrapped)


def test_a_cut_look_up_with_one_wrong_entry_is_found(monkeypatch):
    def faulty(table):
        first, *others = table.columns
        is_cut = not others[-1]
        return block_of(lookup.Lookup(table.address_bits, (first ^ is_cut << 300, *others)))

    monkeypatch.setattr(lookup, "block_of", faulty)
    assert_fails_with_counterexample(looked_up)


def test_a_dissolved_sum_that_is_wrong_on_rare_inputs_is_found():
    net = xag2qs.from_function(shared_borrow)
    assert origin_of(net).calls
    assert not net.calls
    faulty = with_same_inputs(net)
    x = faulty.input_literals
    add_same_outputs(faulty, net, with_rare_fault(faulty, faulty.add_network(net, x), x))
    with pytest.raises(VerificationError, match=REWRITES):
        xag2qs.verify(xag2qs.compile(with_origin(faulty, origin_of(net)), optimize=0))


def multiply_add(a: UInt[16], b: UInt[16], k: UInt[32]) -> UInt[32]:
    return UInt[32].wrap(k + a * b)


def product(a: UInt[40], b: UInt[40]) -> UInt[80]:
    return a * b


def residue_product(a: Mod[2**40 - 87], b: Mod[2**40 - 87]) -> Mod[2**40 - 87]:
    return a * b


@pytest.mark.parametrize("is_faulty", [False, True])
@pytest.mark.parametrize(
    ("function", "style"),
    [(multiply_add, Style.ACCUMULATED), (product, Style.ROWS), (residue_product, Style.ROWS)],
)
@pytest.mark.usefixtures("fresh_blocks")
def test_another_style_is_not_taken_on_trust(function, style, is_faulty, monkeypatch):
    def gates(self, net, operands, own, right=Sum.gates):
        bits = right(self, net, operands, own)
        return (
            with_rare_fault(net, bits, net.input_literals) if is_faulty and own is style else bits
        )

    monkeypatch.setattr(Sum, "gates", gates)
    net = xag2qs.from_function(function)
    styled = restyled(net, style)
    assert styled is not net
    if is_faulty:
        with pytest.raises(VerificationError) as caught:
            RewriteProver(Watch(), 0).prove_optimization(net, styled)
        assert net.evaluate(caught.value.counterexample) != styled.evaluate(
            caught.value.counterexample
        )
    else:
        assert RewriteProver(Watch(), 0).prove_optimization(net, styled).coverage == "proved"


def random_sums(rng):
    """Sums that read each other's results whole, cut, shifted, chosen and with either sign."""
    net = Xag()
    pool = [net.add_input(name, rng.randint(1, 3)) for name in "abc"]

    def number():
        bits = rng.choice(pool[-3:])
        if rng.random() < 0.2:
            width, condition = rng.randint(2, 8), rng.choice(pool[0]) ^ rng.getrandbits(1)
            choices = (words.resize(x, width) for x in (bits, rng.choice([*pool, [1, 0, 1]])))
            bits = words.select(net, condition, *choices)
        bits = rng.choice([bits, bits, bits[: rng.randint(1, 5)], bits[1:] or bits, [0, *bits]])
        return Number(bits, rng.random() < 0.3)

    for _ in range(rng.randint(2, 4)):
        addends = [
            Addend(number(), rng.choice([1, 1, -1, 2, 3]), number() if rng.random() < 0.2 else None)
            for _ in range(2)
        ]
        addends.append(Addend(Number([1]), rng.choice([0, 0, -9, 40])))
        pool.append(add_sum(net, addends, rng.randint(2, 8)))
    net.add_output("y", pool[-1])
    return net


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.integers(0, 1 << 32))
def test_a_word_is_never_given_a_wrong_interval_or_value(seed):
    net = random_sums(random.Random(seed))
    on, modulus = word_prover().miter(net).claims, 1 << net.output_count
    word = Number(on.net.add_network(net, on.net.input_literals))
    left = on.remainder(polynomial_of(on.net, word), modulus, is_wanted=lambda _: True)
    low, high = on.meanings.bounds(word, set())
    is_in_inputs = all(0 < nodes_of(x).start <= net.input_count for x in left.variables)
    for value in range(0, 1 << net.input_count, 3):
        assert low <= net.evaluate(value) <= high
        if is_in_inputs:
            runs = {x: nodes_of(x) for x in left.variables}
            values = {x: left.of((value >> n.start - 1) % (1 << len(n))) for x, n in runs.items()}
            assert not (left.substituted(values) - net.evaluate(value)) % modulus

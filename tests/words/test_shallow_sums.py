"""Sums and comparisons of low depth."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xag2qs
from xag2qs import Array, Bit, Int, UInt, block, rotate_left
from xag2qs._arithmetic import prefix
from xag2qs._logic.simulation import random_patterns
from xag2qs._replay.watch import Watch
from xag2qs._verify.proof.optimization import RewriteProver
from xag2qs._words.shallow import shallow_networks

Word = UInt[32]


def add(a: Word, b: Word) -> Word:
    return Word.wrap(a + b)


def less(a: Int[31], b: Int[31]) -> Bit:
    return a < b


def total(words: Array[UInt[8], 16]) -> UInt[12]:
    return sum(words)


def product(a: Int[12], b: UInt[12], c: UInt[20]) -> Int[26]:
    return a * b - c + 1234


@block
def step(a: Word, b: Word, c: Word) -> tuple[Word, Word]:
    shared = Word.wrap(a + b + (a & c) + 77)
    return Word.wrap(shared + c), Word.wrap(shared - rotate_left(b, 3))


def steps(a: Word, b: Word, c: Word) -> Word:
    for _ in range(3):
        a, b = step(a, b, c)
    return b


def agree(ours, theirs):
    words, ones = random_patterns(ours.input_count, 512, Random(0)), (1 << 512) - 1
    return ours.simulate(words, ones) == theirs.simulate(words, ones)


def coverage(source, network):
    return RewriteProver(Watch(), 0).prove_optimization(source, network).coverage


@pytest.mark.parametrize(
    ("function", "depth"), [(add, 5), (less, 5), (total, 8), (product, 10), (steps, 24)]
)
def test_the_depth_is_logarithmic_and_the_rewrite_is_proved(function, depth):
    net = xag2qs.from_function(function)
    (shallow,) = shallow_networks(net)
    assert shallow.and_depth <= depth
    assert agree(net, shallow)
    assert coverage(net, shallow) == "proved"


def test_a_sum_that_has_time_stays_a_ripple():
    def beside(a: Word, b: Word, c: UInt[5], d: UInt[5]) -> tuple[Word, UInt[5]]:
        return Word.wrap(a + b), UInt[5].wrap(c + d)

    (alone,), (both,) = (shallow_networks(xag2qs.from_function(f)) for f in (add, beside))
    assert (both.and_count, both.and_depth) == (alone.and_count + 4, 5)


@settings(max_examples=60)
@given(rng=st.randoms(use_true_random=True))
def test_any_gates_keep_their_function_and_get_no_deeper(rng):
    net = xag2qs.Xag()
    signals = net.add_input("x", 12)
    for _ in range(6):
        given, carry = signals.copy(), rng.choice(signals)
        for _ in range(rng.randrange(12)):
            a, b = (rng.choice([0, *given]) ^ rng.getrandbits(1) for _ in "ab")
            signals.append(
                carry := net.add_majority(*rng.sample([a, b, carry ^ rng.getrandbits(1)], 3))
            )
            signals.append(net.add_xor(carry, rng.choice(signals)))
    net.add_output("y", signals[-9:])
    for shallow in shallow_networks(net, (0, 2)):
        assert agree(net, shallow)
        assert shallow.and_depth <= net.and_depth


def test_a_faulty_prefix_is_not_proved(monkeypatch):
    def wide(a: UInt[37], b: UInt[37]) -> UInt[37]:
        return UInt[37].wrap(a + b)

    monkeypatch.setattr(
        prefix, "lookahead_carries", lambda net, carry, pairs, sparsity: [carry] * 36
    )
    net = xag2qs.from_function(wide)
    with pytest.raises(xag2qs.VerificationError):
        coverage(net, *shallow_networks(net))


@pytest.mark.parametrize("profile", ["adaptive", "base"])
@pytest.mark.parametrize("function", [add, less])
def test_shallow_circuits_look_ahead(function, profile):
    oracle = xag2qs.compile(function, strategy="shallow", profile=profile)
    assert oracle.cost.t_depth <= (6 if profile == "adaptive" else 15)
    assert xag2qs.verify(oracle).proved


def test_a_cap_takes_the_shallowest_adder_that_fits():
    ripple, fastest = xag2qs.compile(add).cost, xag2qs.compile(add, strategy="shallow").cost
    between, last = (
        xag2qs.compile(add, strategy="shallow", max_qubits=cap).cost for cap in (175, ripple.qubits)
    )
    assert fastest.toffoli_depth < between.toffoli_depth < last.toffoli_depth
    assert last.toffoli_depth <= ripple.toffoli_depth

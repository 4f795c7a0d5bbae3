"""In place, the rows of a product go straight into the word that takes it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import replay

import xag2qs
from xag2qs import Int, UInt
from xag2qs._logic.blocks import restyled
from xag2qs._logic.operation import Style

SUMS = [
    lambda k, a, b: k + a * b,
    lambda k, a, b: k - a * b,
    lambda k, a, b: a * b - k + 11,
    lambda k, a, b: k + a * a,
    lambda k, a, b: k + a * b - b * b + a,
    lambda k, a, b: k + (a + b) * b,
]


def traced(formula, total, left, right):
    def update(k: total, a: left, b: right) -> total:
        return total.wrap(formula(k, a, b))

    return xag2qs.from_function(update)


@settings(max_examples=40)
@given(rng=st.randoms(use_true_random=True), formula=st.sampled_from(SUMS))
def test_the_sum_is_that_of_python(formula, rng):
    width = rng.randint(4, 30)
    operands = [(rng.random() < 0.5, rng.randint(3, 14)) for _ in "ab"]
    types = [(Int if signed else UInt)[bits] for signed, bits in operands]
    net = restyled(traced(formula, UInt[width], *types), Style.ACCUMULATED)
    for _ in range(8):
        k = rng.choice([2**width - 1, rng.getrandbits(width)])
        a, b = (rng.getrandbits(bits) - (signed << bits - 1) for signed, bits in operands)
        patterns = {"a": a % 2 ** operands[0][1], "b": b % 2 ** operands[1][1]}
        assert net.evaluate(k=k, **patterns)["result"] == formula(k, a, b) % 2**width


@pytest.mark.parametrize("profile", ["adaptive", "base"])
@pytest.mark.parametrize("formula", SUMS)
def test_a_cap_of_two_rows_is_enough(formula, profile):
    net = traced(formula, UInt[12], UInt[6], Int[6])
    oracle = xag2qs.compile(net, kind="inplace", update=["k"], profile=profile, max_qubits=24 + 24)
    replay(oracle)
    assert oracle.cost.toffoli_count <= (2 if profile == "adaptive" else 4) * net.and_count


def test_a_wrapped_product_is_accumulated_by_default():
    net = traced(SUMS[0], *[UInt[16]] * 3)
    oracle = xag2qs.compile(net, kind="inplace", update=["k"])
    assert oracle.cost.toffoli_count <= net.and_count + 1
    assert oracle.cost.qubits <= 5 * 16
    assert xag2qs.verify(oracle).proved

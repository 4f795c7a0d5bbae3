"""Chains of sums and products become one heap, and keep their value."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xag2qs
import xag2qs as x
from xag2qs import Array, Int, UInt
from xag2qs._logic.xag import Xag
from xag2qs._python import exact
from xag2qs._words.simplify import simplified

STEPS = {
    "add": (exact.add, int.__add__),
    "subtract": (exact.subtract, int.__sub__),
    "multiply": (exact.multiply, int.__mul__),
    "xor": (exact.bit_xor, int.__xor__),
    "triple": (lambda a, _: exact.multiply(a, exact.constant(3)), lambda a, _: 3 * a),
    "offset": (lambda a, _: exact.add(a, exact.constant(-5)), lambda a, _: a - 5),
    "shift": (lambda a, _: exact.shift_left(a, exact.constant(2)), lambda a, _: a << 2),
    "halve": (lambda a, _: exact.shift_right(a, exact.constant(1)), lambda a, _: a >> 1),
    "wrap": (lambda a, _: exact.from_bits(a.net, a.resized(4)), lambda a, _: a % 16),
    "sign": (
        lambda a, _: exact.from_bits(a.net, a.resized(4), True),
        lambda a, _: (a + 8) % 16 - 8,
    ),
    "less": (exact.less_than, lambda a, b: int(a < b)),
    "modulo": (lambda a, _: exact.remainder(a, exact.constant(5)), lambda a, _: a % 5),
}
names = st.sampled_from([*STEPS, *["add", "subtract"] * 4])
programs = st.lists(st.tuples(names, st.integers(1, 2), st.integers(1, 9)), min_size=2, max_size=7)


@settings(max_examples=250, deadline=None, derandomize=True)
@given(programs, st.integers(1, 12), st.integers(1, 9))
def test_merging_keeps_the_value(program, width, also_read):
    def run(values, column):
        for name, left, right in program:
            values.append(STEPS[name][column](values[-left], values[-right % len(values)]))
        return values[-1], values[-also_read % len(values)]

    net = Xag()
    inputs = [exact.from_bits(net, net.add_input(name, 3), name == "c") for name in "abc"]
    for name, value in zip("yz", run(inputs, 0), strict=True):
        net.add_output(name, value.resized(width))
    merged = simplified(net)
    rng = random.Random(0)
    for _ in range(16):
        a, b, c = rng.choice([0, 7, 2, 5]), rng.randrange(8), rng.randrange(-4, 4)
        expected = [value % (1 << width) for value in run([a, b, c], 1)]
        assert list(merged.evaluate(a=a, b=b, c=c % 8).values()) == expected


def sum_of_bytes(v: Array[UInt[8], 16]) -> UInt[12]:
    return sum(v)


def dot(v: Array[Int[8], 4], w: Array[Int[8], 4]) -> Int[18]:
    return sum(a * b for a, b in zip(v, w, strict=True))


def low_half(a: UInt[64], b: UInt[64]) -> UInt[64]:
    return UInt[64].wrap(a * b)


def shared(a: UInt[16], b: UInt[16], c: UInt[16]) -> tuple[UInt[16], UInt[16]]:
    total = a + b
    return UInt[16].wrap(total + c), UInt[16].wrap(total - c)


def wide_multiple(a: UInt[96]) -> UInt[192]:
    return a * 0x9E3779B97F4A7C15F39CC061


@pytest.mark.parametrize(
    ("function", "most"),
    [(sum_of_bytes, 120), (dot, 322), (low_half, 2144), (shared, 45), (wide_multiple, 2390)],
)
def test_costs(function, most):
    assert x.from_function(function).and_count <= most


def test_a_product_is_added_into_a_word_row_by_row():
    def multiply_add(a: UInt[12], b: UInt[12], c: UInt[12]) -> UInt[25]:
        return a * b + c

    oracle = xag2qs.compile(multiply_add, kind="fresh")
    assert oracle.cost.toffoli_count == oracle.network.and_count
    assert oracle.cost.ancillas <= 24
    assert oracle.network.evaluate(a=4095, b=4093, c=4091) == {"result": 4095 * 4093 + 4091}

"""`Fixed` and `UFixed` against Python's fractions."""

import math
from contextlib import suppress
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import xag2qs as x
from xag2qs import Array, Bit, Fixed, Int, UFixed, UInt

A, B, WIDE = Fixed[2, 2], UFixed[1, 3], Fixed[12, 12]


def traced(body, result):
    def function(a: A, b: B) -> result:
        return body(a, b)

    return x.from_function(function)


def outcomes(body, result=WIDE, scale=2**12):
    """For each input: a, b, and the result of the network."""
    net = traced(body, result)
    for a, b in product(range(-8, 8), range(16)):
        code = net.evaluate(a=a, b=b)["result"]
        code -= (code >> result._width - 1 << result._width) * result._signed
        yield Fraction(a, 4), Fraction(b, 8), Fraction(code, scale)


@pytest.mark.parametrize(
    "body",
    [
        lambda a, b: a + b,
        lambda a, b: 1 - a - b,
        lambda a, b: a * b + 0.375,
        lambda a, b: -2.5 * a * a,
        lambda a, b: abs(a) ** 3 + b**0,
        lambda a, b: a / -4 + -b / 0.5,
        lambda a, b: a if a > b else b,
        lambda a, b: max(a, 0.25) + min(b, 1),
        lambda a, b: sum(sorted([a, b, 0.5])[:2]),
        lambda a, b: np.dot([a, b], np.array([0.5, 3])),
        lambda a, b: math.floor(a) + 4 * math.ceil(b) + 16 * math.trunc(a) + 64 * round(b),
    ],
)
def test_arithmetic_is_exact(body):
    for a, b, found in outcomes(body):
        assert found == body(a, b)


@pytest.mark.parametrize(
    "body",
    [
        lambda a, b: a < b,
        lambda a, b: a >= b,
        lambda a, b: a == b,
        lambda a, b: a != 1,
        lambda a, b: 0.1 < b <= 0.7,  # noqa: SIM300
    ],
)
def test_comparisons(body):
    for a, b, found in outcomes(body, Bit, 1):
        assert found == body(a, b)


@pytest.mark.parametrize(
    ("rounding", "expected"),
    [
        ("nearest", lambda v: math.floor(v + Fraction(1, 2))),
        ("even", round),
        ("down", math.floor),
        ("up", math.ceil),
        ("zero", math.trunc),
    ],
)
def test_each_rounding(rounding, expected):
    for a, b, found in outcomes(lambda a, b: Fixed[4, 2].round(a * b, rounding)):
        assert found == Fraction(expected(4 * a * b), 4)


ROUNDINGS = {"nearest": lambda v: math.floor(v + Fraction(1, 2)), "even": round}
ROUNDINGS |= {"down": math.floor, "up": math.ceil, "zero": math.trunc}


@pytest.mark.parametrize(
    ("body", "rounding"),
    [
        *((lambda a, b: b / a, rounding) for rounding in ROUNDINGS),
        (lambda a, b: a * b / 3, "even"),
        (lambda a, b: 1 / b - a / (b + 1), "nearest"),
        (lambda a, b: (a / b) ** 2 / (b / 5) * a, "up"),
        (lambda a, b: abs(a / b) if b else 1, "nearest"),
        (lambda a, b: max(b / a, a, 0.25), "down"),
        (lambda a, b: a % b + b % a + a // b + (a / b) % 3, "nearest"),
        (lambda a, b: (b / a < 0.5) + 2 * (a / b == 2) + 4 * (not a / b), "down"),
    ],
)
def test_a_quotient_is_exact_until_it_is_rounded(body, rounding):
    def rounded(a, b):
        return Fixed[20, 2].wrap(body(a, b), rounding)

    for a, b, found in outcomes(rounded, Fixed[20, 2], 4):
        with suppress(ZeroDivisionError):
            expected = Fraction(ROUNDINGS[rounding](4 * body(a, b)), 4)
            assert found == expected == rounded(A(a), B(b))


def test_a_promise_about_the_divisor_bounds_the_quotient():
    def function(a: UFixed[8, 8], b: UFixed[8, 8]) -> UFixed[8, 8]:
        x.assume(b >= 1)
        return UFixed[8, 8].round(a / b)

    net = x.from_function(function)
    assert net.evaluate(a=0x100, b=0x300) == {"result": 0x55}
    assert [each.text for each in net.notes.assumptions] == ["b >= 1"]


def test_saturating_and_wrapping():
    for a, b, found in outcomes(lambda a, b: Fixed[1, 2].saturate(a * b, "down")):
        assert found == min(max(Fraction(math.floor(4 * a * b), 4), -1), Fraction(3, 4))
    for a, b, found in outcomes(lambda a, b: UFixed[1, 1].wrap(a - b)):
        assert found == Fraction(math.floor(2 * (a - b)), 2) % 2


def test_raw_words_shifts_and_integers():
    for a, b, found in outcomes(lambda a, b: (a << 3) + (b >> 2) + b.bits * a + (a.bits < b)):
        assert found == 8 * a + b / 4 + 8 * b * a + (4 * a < b)
    assert (type(A(-1).bits), type(B(1).bits)) == (Int[4], UInt[4])
    assert A.from_bits(0b1111) == A.from_bits(-1) == -0.25


def test_constants_round_to_nearest():
    assert [float(A(value)) for value in (0.1, 0.125, -0.125, Fraction(1, 3))] == [0, 0.25, 0, 0.25]
    assert repr(B(1.5)) == "UFixed[1, 3](1.5)"
    assert f"{B(1.5) * A(-0.25):.3f}" == "-0.375"


def test_arrays_tables_and_blocks():
    @x.block
    def halved(v: B) -> B:
        return B.wrap(v / 2)

    def function(items: Array[B, 2], i: Bit) -> B:
        return halved([items[1], B(1.5)][i])

    net = x.from_function(function)
    assert [net.evaluate(items=0x80, i=i)["result"] for i in (0, 1)] == [4, 6]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (
            lambda a, b: A(a * b),
            r"5 bits after the point does not fit Fixed\[2, 2\]; write .*round",
        ),
        (lambda a, b: A(a + a), "from -4 to 3.5 does not fit .* holds -2 to just under 2"),
        (lambda a, b: B(2.0), "2 does not fit"),
        (lambda a, b: WIDE(a / b), r"a quotient .* write Fixed\[12, 12\].round"),
        (lambda a, b: a**0.5, "exponent must be a constant int"),
        (lambda a, b: (a + b).bits, "has no format"),
        (lambda a, b: math.sin(a), "approximate"),
        (lambda a, b: np.sin(a), "use operators, or approximate"),
        (lambda a, b: a + math.nan, "cannot be nan"),
        (lambda a, b: A.round(b, "sideways"), "rounding must be one of"),
        (lambda a, b: Fixed[4](a), "bits before and after the point"),
        (lambda a, b: Fixed(a), "needs its bits"),
        (lambda a, b: UInt[8](b), "its raw word is x.bits"),
    ],
)
def test_refusals_name_the_line(body, message):
    with pytest.raises(x.InputError, match=message) as caught:
        traced(body, WIDE)
    assert (caught.value.file, caught.value.line) == (__file__, body.__code__.co_firstlineno)

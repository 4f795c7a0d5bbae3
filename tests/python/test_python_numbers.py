"""Complements, widths, floats, promises and limits, against plain Python."""

import operator as op
import random
import re
from itertools import product

import pytest
from programs import assert_as_in_python, program, refusal, traced

import xag2qs as x
from xag2qs import Bit, Int, Mod, UInt, assume


def evaluated(body, result, first=UInt[4], second=UInt[2]):
    def function(a: first, b: second) -> result:
        return body(a, b)

    net = x.from_function(function)
    return {(a, b): net.evaluate(a=a, b=b)["result"] for a, b in product(range(16), range(4))}


@pytest.mark.parametrize("seed", range(60))
def test_random_operators_give_what_plain_ints_and_floats_do(seed):
    rng = random.Random(seed)
    on_any = [op.add, op.sub, op.mul, op.lt, op.ge, op.eq, op.floordiv, op.mod]
    on_ints = [op.and_, op.or_, op.xor, lambda a, b: ~a & b, lambda a, b: ~a >> (b & 3)]
    on_ints += [lambda a, b: ~(a ^ b), lambda a, b: ~a if a < b else b]
    numbers = [rng.randint(-20, 20), rng.choice([0.1, -0.7, 1.5, 1e-3, 3.3e5])]
    steps = [(rng.choice([*on_any, op.truediv]), rng.choice(on_ints + on_any)) for _ in range(4)]
    places = [(rng.randrange(2 + i), rng.randrange(4 + i)) for i in range(4)]

    def terms(a, b):
        found = [*numbers, a, b]
        for pair, (left, right) in zip(steps, places, strict=True):
            operands = found[2 + left], found[right]
            has_float = not all(isinstance(each, int) for each in operands)
            found.append(pair[not has_float](*operands))
        return found[4:]

    def body(a, b):
        return sum(int(term * 2**60) for term in terms(a, b))

    try:
        found = evaluated(body, Int[200])
    except x.InputError as error:
        assert re.search("ZeroDivisionError|may be rounded|no input keeps", str(error))
        return
    for (a, b), value in found.items():
        try:
            expected = body(a, b)
        except ZeroDivisionError:
            continue
        assert value == expected % 2**200, (a, b)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (lambda a, b: ~a, lambda a, b: 15 - a),
        (lambda a, b: a & ~b, None),
        (lambda a, b: ~a ^ b ^ 5, lambda a, b: 15 - a ^ b ^ 5),
        (lambda a, b: ~a if b else a, lambda a, b: 15 - a if b else a),
        (lambda a, b: x.rotate_left(~a, 1), lambda a, b: (15 - a) * 17 >> 3 & 15),
        (lambda a, b: x.concat(~b, ~a[0], Bit(0)), lambda a, b: 3 - b | (~a & 1) << 2),
        (lambda a, b: x.select(~b[0], a, 0), lambda a, b: 0 if b & 1 else a),
        (lambda a, b: x.lookup([1, 2, 3, 9], ~b), lambda a, b: [1, 2, 3, 9][~b]),
        (lambda a, b: x.rotate_left(UInt[2](a >> 2), 1), lambda a, b: (a >> 2) * 5 >> 1 & 3),
        (lambda a, b: x.rotate_left(UInt[4](a >> 2), 1), lambda a, b: a >> 2 << 1),
        (lambda a, b: x.rotate_left(a ^ a >> 1, 4) | (a >> 2)[1], lambda a, b: a ^ a >> 1 | a >> 3),
    ],
)
def test_a_complement_or_a_converted_word_has_a_width(body, expected):
    for (a, b), value in evaluated(body, UInt[4]).items():
        assert value == (expected or body)(a, b)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return UInt[4](~a)", "-8 to -1 does not fit UInt[4]"),
        ("return UInt[3](~a >> 1)", "does not fit UInt[3]"),
        ("return UInt[3](a | ~b[0:2])", "does not fit UInt[3]"),
        ("return 1 if ~a[0] else 0", "write `not x`"),
        ("return rotate_left(a >> 1, 1)", "write UInt[2](x) or UInt[3](x)"),
        ("return concat(a & 1, b)", "write Bit(x) or UInt[3](x)"),
        ("return len(a & b[0:2] if b else 0)", "left 2 of the 3 bits"),
        ("return a / 2", "write a // b"),
        ("return int((a * 0.1) ** 2)", "write x * x"),
        ("return int(a * 1e300 * 1e300)", "may overflow"),
        ("assume(a * b == 11); return 0", "no input keeps the promise `a * b == 11`"),
        ("return Mod[5](a)", "does not fit Mod[5]"),
    ],
)
def test_refusals_give_the_line_and_the_way_out(tmp_path, body, message):
    error = refusal(tmp_path, program(body))
    assert message in str(error)
    assert error.line == 3


@pytest.mark.parametrize(
    "body",
    [
        "return 0.1 * a + 0.2 * b <= 0.3",
        "return int(100 * [0.3, -0.7, 0.55, 1][a & 3] * b)",
        "return round(sum(w for i, w in enumerate([0.1, 0.2, 0.7]) if a >> i & 1) * b * 5)",
        "return (0.25 if a > b else 1.5) * a > 1",
        "return (a + b) / 3 >= 2 and a < float('inf')",
        "return int(max(float(a), 2.5) * 2) + int(-a * 0.75)",
    ],
)
def test_floats(tmp_path, body):
    assert_as_in_python(tmp_path, program(body))


def test_short_floats_cost_what_scaled_ints_do(tmp_path):
    floats, ints = ("return 1.5 * a - 2.25 * b < -0.5", "return 6 * a - 9 * b < -2")
    assert traced(tmp_path, program(floats)).and_count == traced(tmp_path, program(ints)).and_count


@pytest.mark.parametrize(
    ("body", "text", "holds"),
    [
        ("assume(a>=b); return UInt[3](a - b)", "a>=b", lambda a, b: a >= b),
        ("if a: assume(b < 5); Mod[5](b)\nreturn 0", "b < 5", lambda a, b: not a or b < 5),
        ("if a == 3: assume(False)\nreturn a", "False", lambda a, b: a != 3),
        ("assume(1 < b < 4); return a // b", "1 < b < 4", lambda a, b: 1 < b < 4),
        ("return a % (b - 2)", "the divisor is not zero", lambda a, b: b != 2),
    ],
)  # fmt: skip
def test_promises_are_noted_and_serve_proofs(tmp_path, body, text, holds):
    (promise,) = traced(tmp_path, program(body)).notes.assumptions
    assert promise.text == text
    for a, b in product(range(8), repeat=2):
        assert promise.holds.evaluate(a | b << 3) == holds(a, b)


def test_what_is_proved_is_not_promised(tmp_path):
    net = traced(tmp_path, program("return (a // b if b else 0) + a % (a ^ b ^ 1 | a ^ b)"))
    assert not net.notes.assumptions


def test_a_residue_is_converted_where_a_proof_shows_that_it_fits():
    def function(a: Mod[13], b: Mod[13]) -> Mod[13]:
        return Mod[13](a.bits - b.bits if a.bits >= b.bits else a.bits + 13 - b.bits)

    assert x.from_function(function).evaluate(a=2, b=5) == {"result": 10}


def test_assume_raises_on_plain_values():
    assume(UInt[2](1) < 2)
    with pytest.raises(x.UsageError, match=r"`len\(\[\]\)` is false"):
        assume(len([]))


@pytest.mark.parametrize(
    "body",
    [
        lambda a: x.isqrt(a),
        lambda a: a * a,
        lambda a: a // a[:5000],
        lambda a: a % (3**5000),
        lambda a: a[:8] ** 100_000,
        lambda a: UInt[8](3) ** 10**12,
        lambda a: pow(a[:2048], a[:2048], 2**2048 - 1),
        lambda a: 1 << a[:32],
        lambda a: a << 10**6 << 10**6,
    ],
)
def test_an_operation_that_is_too_large_names_the_limit(body):
    def function(a: UInt[20_000]) -> Bit:
        return body(a) == 1

    with pytest.raises(x.InputError, match=r"the limit is \d"):
        x.from_function(function)

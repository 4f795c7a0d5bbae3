"""Operators and helpers against Python's integers, traced and on constants."""

import operator as op
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import xag2qs as x
from xag2qs import Bit, Int, UInt

SMALL = [Bit, UInt[3], UInt[4], Int[1], Int[3], Int[4]]
BINARY = [op.add, op.sub, op.mul, op.floordiv, op.mod, op.and_, op.or_, op.xor]
BINARY += [op.lt, op.le, op.gt, op.ge, op.eq, op.ne]
SHIFTS = [op.lshift, op.rshift]


def values(kind):
    size = 1 << len(kind(0))
    return range(-size // 2, size // 2) if issubclass(kind, Int) else range(size)


def check(body, first, second, expected=None, pairs=None):
    def function(a: first, b: second) -> Int[160]:
        return body(a, b)

    net = x.from_function(function)
    n, m = len(first(0)), len(second(0))
    for a, b in pairs or product(values(first), values(second)):
        try:
            answer = (expected or body)(a, b)
        except ZeroDivisionError:
            continue
        assert net.evaluate(a % 2**n | b % 2**m << n) == answer % 2**160, (first, second, a, b)
        assert int(body(first(a), second(b))) == answer
    return net.and_count


@pytest.mark.parametrize("operator", BINARY + SHIFTS)
def test_every_small_input(operator):
    for first, second in product(SMALL, SMALL[:3] if operator in SHIFTS else SMALL):
        check(operator, first, second)


@pytest.mark.parametrize("operator", BINARY + SHIFTS)
def test_plain_ints_on_either_side(operator):
    for kind, k in product([UInt[3], Int[3]], [-9, -4, -1, 1, 2, 3, 8, 21]):
        if k > 0 or operator not in SHIFTS:
            check(lambda a, _, k=k: operator(a, k), kind, Bit)
        if kind is UInt[3] or operator not in SHIFTS:
            check(lambda a, _, k=k: operator(k, a), kind, Bit)


@given(st.randoms(use_true_random=True))
@settings(max_examples=250, deadline=None, derandomize=True)
def test_chains_keep_sound_bounds(rng):
    first, second = (rng.choice([UInt, Int])[rng.choice([1, 2, 3, 5, 17])] for _ in range(2))
    choices = [*BINARY, lambda a, b: abs(a) - b, lambda a, b: -a >> (b & 3)]
    choices += [lambda a, b: a << b % 3, lambda a, b: a**2 + b.bit_count()]
    steps = [(rng.choice(choices), rng.randrange(3 + i), rng.randrange(3 + i)) for i in range(3)]
    k = rng.randint(-20, 20)

    def body(a, b):
        terms = [a, b, k]
        for operator, left, right in steps:
            divisor = terms[right] | 1 if operator in (op.floordiv, op.mod) else terms[right]
            terms.append(operator(terms[left], divisor))
        return terms[-1] + terms[-2]

    def some(kind):
        return [values(kind)[0], values(kind)[-1], *rng.choices(values(kind), k=2)]

    check(body, first, second, pairs=list(product(some(first), some(second))))


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (lambda a, b: ~a + ~b, None),
        (lambda a, b: round(a * b, -1), None),
        (lambda a, b: Int[3].wrap(a * b), lambda a, b: (a * b + 4) % 8 - 4),
        (lambda a, b: UInt[6].wrap(b), lambda a, b: b % 64),
        (lambda a, b: a[1:4] + a[-1] + b[-2:], lambda a, b: (a >> 1 & 7) + (a >> 4) + (b >> 1 & 3)),
        (lambda a, b: (a + b)[2:8] + a[b[:2]], lambda a, b: (a + b >> 2 & 63) + (a >> b % 4 & 1)),
        (lambda a, b: a[::-1], lambda a, b: int(f"{a:05b}"[::-1], 2)),
        (lambda a, b: x.concat(b, [a, Bit(1)]), lambda a, b: b % 8 | a << 3 | 256),
        (lambda a, b: x.popcount(b) + x.popcount([*a]), lambda a, b: (a | b % 8 << 5).bit_count()),
        (lambda a, b: x.select(a < 9, [a, b], [-70, a])[0], lambda a, b: a if a < 9 else -70),
        (lambda a, b: x.majority(a, b, 9), lambda a, b: a & b | a & 9 | b & 9),
        (lambda a, b: x.rotate_left(a, b), lambda a, b: a * 33 << b % 5 >> 5 & 31),
        (lambda a, b: x.rotate_right(a, b), lambda a, b: a * 33 >> b % 5 & 31),
        (lambda a, b: x.lookup(range(-9, 99, 7), a % 11), lambda a, b: a % 11 * 7 - 9),
        (lambda a, b: x.lookup([a, b, 5], a % 3), lambda a, b: [a, b, 5][a % 3]),
        (lambda a, b: x.concat(x.add_with_carry(a[:3], b, a[4])),
         lambda a, b: a % 8 + b % 8 + a // 16),
        (lambda a, b: sum(divmod(a, b)), None),
    ],
)  # fmt: skip
def test_helpers(body, expected):
    check(body, UInt[5], Int[3], expected)


@pytest.mark.parametrize("kind", [UInt[8], Int[8]])
def test_and_counts(kind):
    def cost(body):
        return check(body, kind, kind, pairs=[(0, 0)]) if body in BINARY else traced(body)

    def traced(body):
        def function(a: kind, b: kind) -> Int[10]:
            return body(a, b)

        return x.from_function(function).and_count

    product_ands = 79 if kind is Int[8] else 87
    assert [cost(body) for body in (op.add, op.sub, op.le, op.eq, op.mul)] == [
        8,
        8,
        8,
        7,
        product_ands,
    ]
    assert cost(lambda a, b: kind.wrap(a + b)) == 7
    assert cost(lambda a, b: x.select(a[0], a ^ b, ~a)) == 8
    assert cost(lambda a, b: x.popcount(a)) == 7
    assert cost(lambda a, b: a // 4 + 0 * b ^ x.rotate_left(b, 3)) == 0


def test_helpers_take_plain_ints():
    assert [x.select(True, 3, 4), x.lookup(b"ab", 1), x.popcount(7)] == [3, 98, 3]
    assert repr(x.rotate_left(UInt[8].wrap(0x181), 1)) == "UInt[8](3)"


@given(st.randoms(use_true_random=True))
@settings(max_examples=60, deadline=None, derandomize=True)
def test_sums_of_earlier_sums(rng):
    steps = [(rng.randrange(8 + i), rng.randrange(8 + i)) for i in range(8)]
    k = rng.randint(0, 9)

    def body(a, b):
        terms = [a, b, a & 1, a >> 2, b & 1, b >> 1, a & 5, k]
        for left, right in steps:
            terms.append(terms[left] + terms[right])
        return sum(terms[-3:]) ^ terms[-4]

    check(body, UInt[3], UInt[2])


@pytest.mark.parametrize(
    ("body", "ands"),
    [
        (lambda a, b, c: a + b + c, 8),
        (lambda a, b, c: c + a + b, 8),
        (lambda a, b, c: a + b + 1, 8),
        (lambda a, b, c: sum(a), 7),
        (lambda a, b, c: sum([*a, *b, c]), 15),
        (lambda a, b, c: (a + b) ^ (a + b + c), 16),
    ],
)
def test_plain_sums_cost_the_fewest_ands(body, ands):
    def function(a: UInt[8], b: UInt[8], c: Bit) -> UInt[9]:
        return body(a, b, c)

    assert x.from_function(function).and_count <= ands


@pytest.mark.parametrize("modulus", [1, 7, 8, -5])
def test_modular_powers(modulus):
    check(lambda a, b: pow(a, b, modulus), Int[3], UInt[3])
    check(lambda a, _: pow(a, 11, modulus), UInt[4], Bit)


def test_a_table_of_ints_gives_a_width():
    assert [len(x.lookup([1, 200, 3], index)) for index in range(3)] == [8, 8, 8]
    assert repr(x.lookup([3, -1], 0)) == "Int[3](3)"

    def function(a: Bit) -> UInt[5]:
        return x.concat(x.lookup([1, 2, 15], a), a)

    assert [x.from_function(function).evaluate(a) for a in (0, 1)] == [1, 18]


def test_constants_format_as_ints():
    assert f"{UInt[8](10):02x} {UInt[8](10)}" == "0a UInt[8](10)"

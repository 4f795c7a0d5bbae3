"""`Mod[N]` against Python's integers."""

import random
from itertools import product

import pytest

import xag2qs as x
from xag2qs import Int, UInt
from xag2qs._logic.operation import block_of, inverse_of
from xag2qs._python.modular import Mod
from xag2qs._words.residue_multiple import ResidueMultiple
from xag2qs._words.residue_sum import ResidueSum

BODIES = [
    lambda a, b: a + b,
    lambda a, b: a - b,
    lambda a, b: a * b,
    lambda a, b: -a,
    lambda a, b: a + a,
    lambda a, b: a * a,
    lambda a, b: 5 - b + 0,
    lambda a, b: (a + 1000) * -6 - 3,
    lambda a, b: a**5 + b**0,
    lambda a, b: 0x9E3779B97F4A7C15 * b,
]


def traced(body, *kinds):
    def function(a: kinds[0], b: kinds[1]) -> kinds[2]:
        return body(a, b)

    return x.from_function(function)


def some_pairs(modulus, count=12):
    if modulus <= 16:
        return list(product(range(modulus), repeat=2))
    rng = random.Random(modulus)
    drawn = [(rng.randrange(modulus), rng.randrange(modulus)) for _ in range(count)]
    return [*product((0, 1, modulus - 1), repeat=2), *drawn]


@pytest.mark.parametrize("modulus", [2, 3, 8, 9, 15, 257, 1000, 3329, 2**31 - 1])
def test_operators(modulus):
    for body in BODIES:
        net = traced(body, *[Mod[modulus]] * 3)
        for a, b in some_pairs(modulus):
            assert net.evaluate(a=a, b=b)["result"] == body(a, b) % modulus
        assert body(Mod[modulus](a), Mod[modulus](b)) == body(a, b) % modulus


@pytest.mark.parametrize("modulus", [3, 10, 13, 257, 3329, 2**17 - 1])
@pytest.mark.parametrize("kind", [UInt[5], UInt[18], Int[18], UInt[70]])
def test_any_integer_wraps(modulus, kind):
    net = traced(lambda a, b: Mod[modulus].wrap(a), kind, x.Bit, Mod[modulus])
    width = net.input_count - 1
    for code in {*(a for a, _ in some_pairs(1 << width, 40)), 1 << width - 1}:
        assert net.evaluate(code) == int(kind.wrap(code)) % modulus


def test_traced_exponents_and_comparisons():
    ring = Mod[21]
    powers = traced(lambda a, b: a**b * ring(2) ** (b * 40) / 5, ring, UInt[5], ring)
    equal = traced(lambda a, b: x.select(a != b, a == -1, 1), ring, ring, x.Bit)
    for a, b in product(range(21), repeat=2):
        assert powers.evaluate(a=a, b=b)["result"] == a**b * 2 ** (b * 40) * 17 % 21
        assert equal.evaluate(a=a, b=b)["result"] == (a in (b, 20))


def test_costs_and_the_promise():
    ring = Mod[2**64 - 59]
    add = traced(BODIES[0], ring, ring, ring)
    assert add.and_count <= 3 * 64 - 1
    assert [(promise.port, promise.limit) for promise in add.notes.promises] == [
        (port, 2**64 - 59) for port in "ab"
    ]
    assert traced(BODIES[1], ring, ring, ring).and_count <= 2 * 64 - 1
    assert traced(BODIES[-1], ring, ring, ring).and_count < 1500


@pytest.mark.parametrize("modulus", [3, 10, 13, 16])
def test_each_block_knows_its_inverse(modulus):
    sums = [ResidueSum(modulus, subtracts, k) for subtracts in (False, True) for k in (None, 2)]
    for operation in [*sums, ResidueMultiple(modulus, modulus - 1), ResidueMultiple(modulus, 7)]:
        block = block_of(operation)
        for a, b in some_pairs(modulus):
            kept = {"a": a} if len(block.input_ports) == 2 else {}
            result = block.evaluate(**kept, b=b)["result"]
            assert result == operation.value(*kept.values(), b)
            assert inverse_of(block).evaluate(**kept, b=result)["result"] == b


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (lambda a, b: Mod[1], "a modulus must be 2 or more, not 1"),
        (lambda a, b: Mod[7.0], "must be an int, not float"),
        (lambda a, b: Mod(3), "needs a modulus"),
        (lambda a, b: a + Mod[7](1), r"Mod\[7\] and Mod\[15\] do not mix"),
        (lambda a, b: b, r"from 0 to 15 does not fit Mod\[15\]"),
        (lambda a, b: a / 5, r"5 has no inverse in Mod\[15\]"),
        (lambda a, b: a < 3, "no order"),
    ],
)
def test_bad_input(body, cause):
    with pytest.raises(x.InputError, match=cause) as caught:
        traced(body, Mod[15], UInt[4], Mod[15])
    assert (caught.value.file, bool(caught.value.line)) == (__file__, True)

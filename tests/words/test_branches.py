"""A select between sums becomes one sum."""

import random

import pytest

import xag2qs
from benchmarks.workloads import spellings
from tests.words.test_spellings import assert_proved
from xag2qs import Array, Bit, Int, UInt, select
from xag2qs._logic.ports import origin_of
from xag2qs._words import branches


def with_else(x: Array[Bit, 24]) -> Bit:
    total = 0
    for weight, bit in zip(spellings.WEIGHTS, x, strict=True):
        if bit:
            total += weight
        else:
            total -= 3
    return total <= 300


def counting_down(x: Array[Bit, 24]) -> Bit:
    room = 300
    for weight, bit in zip(spellings.WEIGHTS, x, strict=True):
        if not bit:
            continue
        room -= weight
    return room >= 0


def early_return(minus: Bit, a: UInt[16], b: UInt[16]) -> UInt[16]:
    if minus:
        return UInt[16].wrap(a - b)
    return UInt[16].wrap(a + b)


@pytest.mark.parametrize(
    ("function", "most_ands"),
    [
        (spellings.cut, 70),
        (spellings.knapsack, 67),
        (spellings.add_or_subtract, 31),
        (spellings.distance, 63),
        (spellings.either, 335),
        (spellings.long_product, 303),
        (with_else, 67),
        (counting_down, 67),
        (early_return, 15),
    ],
)
def test_first_drafts(function, most_ands):
    assert_proved(function, most_ands)


def test_a_wrong_branch_is_found(monkeypatch):
    gated = branches._gated
    monkeypatch.setattr(branches, "_gated", lambda net, c, addend: gated(net, c ^ 1, addend))
    with pytest.raises(xag2qs.VerificationError, match="rewritten words"):
        assert_proved(spellings.knapsack, 100)


def random_program(seed):
    def program(c: Array[Bit, 4], a: UInt[3], b: Int[3], d: UInt[2]) -> tuple[Int[24], Int[24]]:
        rng = random.Random(seed)

        def step(total):
            term = rng.choice([0, 1, 2, 3, 4, 12, a, a, b, d, a << 1, a * b, a * d, 3 * b, b * b])
            total = total + term if rng.random() < 0.6 else total - term
            return rng.choice([UInt[4], Int[5]]).wrap(total) if rng.random() < 0.15 else total

        total = kept = rng.choice([0, 5, 40, a, b, a << 2])
        for _ in range(rng.randrange(1, 7)):
            condition = rng.choice([*c, a < b, b < a, c[0] ^ c[1]])
            other = step(total) if rng.random() < 0.5 else total
            total = select(condition, *rng.sample([step(total), other], 2))
            kept = rng.choice([kept] * 6 + [total, other, min(a, b) + max(a, b)])
        return total, kept

    return xag2qs.from_function(program)


@pytest.mark.parametrize("seed", range(12))
def test_random_branches_keep_their_values(seed):
    net = written = random_program(seed)
    while origin := origin_of(written):
        written = origin
    assert net.and_count <= written.and_count
    assert xag2qs.check_equivalence(net, written).status == "proved"

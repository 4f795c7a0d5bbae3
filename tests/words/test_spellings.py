"""Equal programs cost the same, and each rewrite on the way is proved."""

import pytest

import xag2qs
from benchmarks.workloads import spellings
from xag2qs import Int, UInt
from xag2qs._words import factoring, swaps


def assert_proved(function, most_ands):
    oracle = xag2qs.compile(function, optimize=0)
    assert oracle.source.and_count <= most_ands
    checks = {check.name: check.coverage for check in xag2qs.verify(oracle).checks}
    assert checks["proof of the rewritten words"] == "proved"


def signed_order(a: Int[9], b: Int[9]) -> tuple[Int[9], Int[9]]:
    return (a if a <= b else b), max(a, b)


def difference_of_products(a: Int[6], b: UInt[6], c: Int[6]) -> Int[15]:
    return b * a - 2 * (a * c) + 1


@pytest.mark.parametrize(
    ("function", "most_ands"),
    [
        (spellings.ordered, 64),
        (spellings.factored, 336),
        (signed_order, 18),
        (difference_of_products, 80),
    ],
)
def test_shared_comparisons_and_factors(function, most_ands):
    assert_proved(function, most_ands)


def test_a_wrong_swap_is_found(monkeypatch):
    comparison = swaps._comparison
    monkeypatch.setattr(swaps, "_comparison", lambda *given: (comparison(*given)[0], 0))
    with pytest.raises(xag2qs.VerificationError, match="rewritten words"):
        assert_proved(spellings.ordered, 64)


def test_a_factor_that_wraps_is_found(monkeypatch):
    monkeypatch.setattr(factoring, "interval_of", lambda _: (0, 0xFFFF))
    with pytest.raises(xag2qs.VerificationError, match="rewritten words"):
        assert_proved(spellings.factored, 336)

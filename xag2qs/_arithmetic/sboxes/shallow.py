"""Circuits of the least AND depth for small tables."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache, reduce
from itertools import islice
from operator import or_
from typing import Final

from xag2qs._arithmetic.sboxes.formula import Formula, formula_of_tables, thinned
from xag2qs._arithmetic.sboxes.inversion import BITS, inversion_formulas
from xag2qs._arithmetic.sboxes.search import two_layer_formulas
from xag2qs._arithmetic.tables import algebraic_normal_form
from xag2qs._logic.gf2 import set_bits
from xag2qs._logic.simulation import cached_projections

_FORMS: Final = 3  # for each depth
_MOST_SEARCHED_INPUTS: Final = 4


@lru_cache(maxsize=256)
def shallow_formulas(count: int, tables: tuple[int, ...]) -> list[list[Formula]]:
    """Some formulas of the least depth, and for an inversion also some with fewer ANDs."""

    def thinnest(formulas: Sequence[Formula]) -> list[Formula]:
        return sorted(formulas, key=lambda formula: thinned(count, formula).terms)[:_FORMS]

    if count == BITS and (inversions := inversion_formulas(tables, 3)):
        return [thinnest(inversions), thinnest(inversion_formulas(tables, 4))]
    monomials = [*set_bits(reduce(or_, (algebraic_normal_form(each, count) for each in tables), 0))]
    found = [_by_monomials(count, monomials, tables)]
    if count <= _MOST_SEARCHED_INPUTS and any(each.bit_count() > 2 for each in monomials):
        found += islice(two_layer_formulas(count, tables), 4 * _FORMS)
    fewest = min(len(formula.products) for formula in found)
    return [thinnest([formula for formula in found if len(formula.products) == fewest])]


def _by_monomials(count: int, monomials: Sequence[int], tables: Sequence[int]) -> Formula:
    """Each is the product of its two halves. No circuit has less depth than the degree asks for."""
    made, operands = {1 << bit: x for bit, x in enumerate(cached_projections(count))}, []

    def table_of(monomial: int) -> int:
        if monomial not in made:
            low = sum(1 << bit for bit in islice(set_bits(monomial), monomial.bit_count() // 2))
            operands.append((a := table_of(low), b := table_of(monomial ^ low)))
            made[monomial] = a & b
        return made[monomial]

    for monomial in filter(None, monomials):
        table_of(monomial)
    formula = formula_of_tables(count, operands, tables)
    assert formula
    return formula

"""A search for a circuit with few ANDs, for several outputs of a few inputs.

A circuit is known by the span of its signals, and the goal is that span with the outputs added.
A product that lies in the goal is never a mistake, so the search branches only where there is
none: on a detour, which widens the goal. A beam keeps the circuits that have least left to do.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, islice
from operator import xor
from random import Random
from typing import Final, NamedTuple

from xag2qs._arithmetic.sboxes.formula import Formula, formula_of_tables
from xag2qs._logic.gf2 import Span, combination, set_bits, span_members
from xag2qs._logic.simulation import all_ones, cached_projections


@dataclass(frozen=True)
class SearchTuning:
    """Work is counted in rows that are eliminated, of about a microsecond each."""

    work_per_detour: int = 150_000  # enough to try every first detour of four inputs
    # With more inputs, each detour must open a step at once, and outputs must be no more.
    blind_inputs: int = 5
    beam: int = 6  # circuits from which the next detour starts
    factors: int = 512  # sums of a signal with earlier ones that are tried as an operand
    products: int = 8_000  # looked at, to choose a circuit's detours
    orders: int = 24  # of building the same span, at most; they differ in XORs and depth


THOROUGH: Final = SearchTuning()
QUICK: Final = SearchTuning(work_per_detour=1000, beam=1, factors=64, products=300, orders=1)


class _Circuit(NamedTuple):
    """Truth tables, all of which are zero in row 0."""

    signals: list[int]  # the inputs, then the products
    operands: list[tuple[int, int]]
    goal: list[int]  # a basis

    @property
    def missing(self) -> int:
        return len(self.goal) - len(self.signals)


def search_formulas(
    count: int, tables: Sequence[int], most_ands: int, tuning: SearchTuning = THOROUGH
) -> list[Formula]:
    """Circuits with the fewest ANDs that the search reaches, unless that is over `most_ands`."""
    inputs = cached_projections(count)
    goal = Span([*inputs, *(table ^ all_ones(count) * (table & 1) for table in tables)]).basis
    is_wide = count > tuning.blind_inputs
    if len(goal) - count > (min(most_ands, count) if is_wide else most_ands):
        return []
    search = _Search(tuning, must_open=is_wide)
    beam = [search.saturated(_Circuit(inputs, [], goal))]
    while beam[0].missing:
        if len(beam[0].goal) - count == most_ands or not (beam := search.after_detour(beam)):
            return []
    circuits, limit = [beam[0]], search.work + tuning.work_per_detour
    while len(circuits) < tuning.orders and search.work < limit:
        circuits.append(search.saturated(_Circuit(inputs, [], beam[0].goal), shuffle=True))
    formulas = (formula_of_tables(count, circuit.operands, tables) for circuit in circuits)
    return list(dict.fromkeys(formula for formula in formulas if formula))


def two_layer_formulas(count: int, tables: Sequence[int]) -> Iterator[Formula]:
    """Circuits of AND depth two, by how many products of the inputs their first layer has."""
    inputs, search, rng = cached_projections(count), _Search(THOROUGH, False), Random(0)
    outputs, sums = (
        [table ^ all_ones(count) * (table & 1) for table in tables],
        span_members(inputs),
    )
    planes = [(a, b) for a, b in combinations(sorted(sums[1:]), 2) if b < a ^ b]
    for size in range(1, count * (count - 1) // 2 + 1):
        limit = search.work + THOROUGH.work_per_detour
        while search.work < limit:
            operands = rng.sample(planes, size)
            signals = [*inputs, *(a & b for a, b in operands)]
            search.work += 10 * len(signals)
            if len(Span(signals)) == len(signals):
                start = _Circuit(signals, operands, Span([*signals, *outputs]).basis)
                if not (circuit := search.saturated(start, most=len(signals))).missing:
                    yield from filter(None, [formula_of_tables(count, circuit.operands, tables)])


class _Search:
    def __init__(self, tuning: SearchTuning, must_open: bool) -> None:
        self.work = 0
        self._must_open = must_open
        self._tuning = tuning
        self._rng = Random(0)

    def saturated(
        self, circuit: _Circuit, shuffle: bool = False, most: float = math.inf
    ) -> _Circuit:
        """`circuit` with products from its goal, while its `most` first signals have any."""
        signals, operands, goal = circuit
        last = 1
        while last < min(len(signals), most) and len(signals) < len(goal):
            start = last if not shuffle else self._rng.randrange(last, len(signals))
            if pair := self._product_in_goal(_Circuit(signals, operands, goal), start, shuffle):
                signals, operands = [*signals, pair[0] & pair[1]], [*operands, pair]
            elif start == last:
                last += 1
        return _Circuit(signals, operands, goal)

    def after_detour(self, beam: list[_Circuit]) -> list[_Circuit]:
        """The best circuits that have one detour more than those in `beam`."""
        options = [(rank, each, pair) for each in beam for rank, pair in self._detours(each)]
        options = [option for option in options if option[0] or not self._must_open]
        options.sort(key=lambda option: option[1].missing - option[0])
        children, limit = [], self.work + self._tuning.work_per_detour
        for _, (signals, operands, goal), (a, b) in options:
            child = self.saturated(_Circuit([*signals, a & b], [*operands, (a, b)], [*goal, a & b]))
            children.append(child)
            if not child.missing or self.work > limit:
                break
        return sorted(children, key=lambda child: child.missing)[: self._tuning.beam]

    def _product_in_goal(
        self, circuit: _Circuit, last: int, shuffle: bool
    ) -> tuple[int, int] | None:
        """Operands a and b of a new member of the goal, where signal `last` is the last in a.

        Given a, the product is linear in b, so one elimination tries every b.
        """
        signals = circuit.signals
        rows = self._product_rows(circuit, last + 1)
        outside = 1 << last + circuit.missing  # rows from here up are not in the goal
        masks: Sequence[int] = _lightest_first(last, self._tuning.factors)
        if len(masks) < 1 << last:
            # Designers feed outputs into later gates, and those can be long sums of products.
            outputs = map(Span(signals[: last + 1]).solve, circuit.goal)
            masks = [*masks, *(mask ^ 1 << last for mask in outputs if mask and mask >> last)]
        if shuffle:
            masks = self._rng.sample(masks, len(masks))
        for mask in masks:
            self.work += 2 * last
            products = rows[last][:last]
            for index in set_bits(mask):
                products = list(map(xor, products, rows[index]))
            pivots: dict[int, int] = {}
            for index, product in enumerate(products):
                row = product << last | 1 << index
                while row >= outside and row.bit_length() in pivots:
                    row ^= pivots[row.bit_length()]
                if row >= outside:
                    pivots[row.bit_length()] = row
                elif row >> last:
                    a, b = mask | 1 << last, row % (1 << last)
                    return combination(signals, a), combination(signals, b)
        return None

    def _detours(self, circuit: _Circuit) -> Iterator[tuple[int, tuple[int, int]]]:
        """A product from each coset of the goal, with how many steps it is seen to open."""
        signals, missing = circuit.signals, circuit.missing
        rows = self._product_rows(circuit, len(signals))
        factors = range(2, 1 << len(signals))
        cosets: dict[int, dict[int, tuple[int, int]]] = {}
        seen = 0
        for a in self._rng.sample(factors, min(len(factors), self._tuning.factors)):
            columns = range(min(a.bit_length() - 1, self._tuning.factors.bit_length()))
            basis = [combination(rows[index], a) for index in columns]
            for b, product in enumerate(span_members(basis)):
                cosets.setdefault(product >> missing, {}).setdefault(product, (a, b))
            if (seen := seen + (1 << len(basis))) > self._tuning.products:
                break
        self.work += seen
        cosets.pop(0, None)
        fullest = sorted(cosets.values(), key=len, reverse=True)[: self._tuning.factors]
        for members in fullest:
            first, (a, b) = next(iter(members.items()))
            rank = len(Span(first ^ product for product in members))
            yield rank, (combination(signals, a), combination(signals, b))

    def _product_rows(self, circuit: _Circuit, count: int) -> list[list[int]]:
        """The products of the first signals in pairs, in coordinates and modulo all signals.

        The lowest `circuit.missing` coordinates are those within the goal.
        """
        span, signals = Span([*circuit.signals, *circuit.goal]), circuit.signals[:count]
        rows = [[0] * count for _ in signals]
        for i, j in combinations(range(count), 2):
            coordinates = span.coordinates(signals[i] & signals[j])
            rows[i][j] = rows[j][i] = coordinates >> len(circuit.signals)
        self.work += 2 * count * count
        return rows


@cache
def _lightest_first(bits: int, most: int) -> list[int]:
    """The `most` masks of so many bits that have the fewest ones."""
    subsets = (ones for size in range(bits + 1) for ones in combinations(range(bits), size))
    return [sum(1 << bit for bit in ones) for ones in islice(subsets, most)]

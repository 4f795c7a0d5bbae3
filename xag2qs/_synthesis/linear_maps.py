"""Linear maps in place, in few CNOTs.

Adding one row or column of the matrix to another is a CNOT, at the end or at the start. Such steps
are taken greedily while they thin the matrix out (de Brugière et al. 2021). Gaussian elimination
with Markowitz's pivots does the rest.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from operator import or_
from typing import Final, NamedTuple

from xag2qs._circuit.circuit import CNOT, Step
from xag2qs._logic.gf2 import few_set_bits, set_bits

Cnot = tuple[int, int]  # control and target

# The greedy steps first take only what thins a line by a large share, in so many passes at most.
_SHARES: Final = (0.5, 0.25, 0)
_MOST_PASSES: Final = 8
_PROBES: Final = 6


class LinearMap(NamedTuple):
    cnots: list[Cnot]
    places: list[int]  # the wire that each row ends on


class Side:
    """The rows of a matrix or its columns, as masks, and the additions among them so far."""

    def __init__(self, lines: list[int]) -> None:
        self.lines = lines
        self.additions: list[tuple[int, int]] = []

    def add(self, source: int, targets: int, across: Side) -> None:
        """Add one line to each line in the mask `targets`."""
        line = self.lines[source]
        for target in set_bits(targets):
            self.lines[target] ^= line
            self.additions.append((source, target))
        for index in set_bits(line) if targets else ():
            across.lines[index] ^= targets

    def thin_out(self, across: Side, share: float) -> bool:
        """Make each addition that takes two ones, and that share of them, out of its line."""
        before, lines = len(self.additions), self.lines
        for target, line in enumerate(lines):
            if (weight := line.bit_count()) > 2:
                # A line that overlaps by more than half is likely to meet one of the thinnest.
                crossing = sorted((across.lines[i] for i in few_set_bits(line)), key=int.bit_count)
                sources = reduce(or_, crossing[: min(weight // 2 + 1, _PROBES)]) ^ 1 << target
                best = min(
                    [((line ^ lines[i]).bit_count(), i) for i in few_set_bits(sources)],
                    default=None,
                )
                if best and weight - best[0] >= max(2, share * weight):
                    self.add(best[1], 1 << target, across)
        return len(self.additions) > before


@lru_cache(maxsize=256)
def linear_map(rows: tuple[int, ...], width: int) -> LinearMap:
    """CNOTs on `width` wires that leave each of some independent parities on a wire."""
    by_row, by_column = Side(list(rows)), Side([0] * width)
    for index, row in enumerate(rows):
        for column in set_bits(row):
            by_column.lines[column] |= 1 << index
    for share in _SHARES:
        for _ in range(_MOST_PASSES):
            if not by_column.thin_out(by_row, share) | by_row.thin_out(by_column, share):
                break
    return eliminated(by_row, by_column)


def eliminated(by_row: Side, by_column: Side) -> LinearMap:
    """The additions so far as CNOTs, with those that finish the work."""
    _eliminate(by_row, by_column)
    places = [row.bit_length() - 1 for row in by_row.lines]
    first = [(target, source) for source, target in by_column.additions]
    last = [(places[source], places[target]) for source, target in reversed(by_row.additions)]
    return LinearMap(first + last, places)


def _eliminate(by_row: Side, by_column: Side) -> None:
    rows, columns = by_row.lines, by_column.lines
    pending = [(row.bit_count(), index) for index, row in enumerate(rows)]
    heapq.heapify(pending)
    done = set()
    while pending:
        weight, index = heapq.heappop(pending)
        if index in done or weight != rows[index].bit_count():
            continue
        done.add(index)
        pivot = min(set_bits(rows[index]), key=lambda column: columns[column].bit_count())
        others = columns[pivot] ^ 1 << index
        by_row.add(index, others, by_column)
        by_column.add(pivot, rows[index] ^ 1 << pivot, by_row)
        for other in set_bits(others):
            heapq.heappush(pending, (rows[other].bit_count(), other))


def gathering(parities: Sequence[Iterable[int]]) -> LinearMap:
    """`linear_map` for parities that are given by their wires."""
    wires = sorted(set[int]().union(*parities))
    bits = {wire: 1 << index for index, wire in enumerate(wires)}
    mapped = linear_map(tuple(sum(bits[wire] for wire in each) for each in parities), len(wires))
    cnots = [(wires[control], wires[target]) for control, target in mapped.cnots]
    return LinearMap(cnots, [wires[place] for place in mapped.places])


def swaps_to(places: list[int], count: int | None = None) -> list[Cnot]:
    """CNOTs that bring what is on wire `places[i]` onto wire i, for the first `count` or all.

    `places` is brought up to date.
    """
    holders = {wire: index for index, wire in enumerate(places)}
    cnots = []
    for home in range(len(places) if count is None else count):
        if (wire := places[home]) != home:
            cnots += [(home, wire), (wire, home), (home, wire)]
            places[home] = home
            del holders[wire]
            if (other := holders.pop(home, None)) is not None:
                places[other], holders[wire] = wire, other
    return cnots


def linear_steps(cnots: Iterable[Cnot]) -> list[Step]:
    return [(CNOT, control, target, 0) for control, target in cnots]


def placed_linear(steps: Iterable[Step], wires: Sequence[int]) -> list[Step]:
    """X and CNOT steps on other wires."""
    return [(kind, wires[a], wires[b] if kind == CNOT else 0, 0) for kind, a, b, _ in steps]

"""Linear maps in place, in few layers of CNOTs.

Each layer is a set of disjoint additions of rows or of columns, chosen greedily to thin out the
matrix and its inverse together (de Brugière et al. 2021; Shi and Feng 2024).
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import reduce
from operator import or_
from random import Random
from typing import Final

from xag2qs._logic.gf2 import Span, few_set_bits, transposed
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.linear_maps import Cnot, LinearMap, Side, eliminated

_NOISE: Final = 0.3  # on each gain, so that tries differ


def layered_map(rows: Sequence[int], width: int, rng: Random, watch: Watch) -> LinearMap:
    """One try at CNOTs that leave each of some parities on a wire of its own.

    The parities span all `width` wires. Each that depends on others takes one more, a zero.
    """
    span, order = Span(), sorted(range(len(rows)), key=lambda _: rng.random())
    order.sort(key=lambda index: rows[index].bit_count() > 1)
    independent = [index for index in order if span.add(rows[index])]
    cnots, wires = _invertible(span, rng, watch)
    places = dict(zip(independent, wires, strict=True))
    copies = [index for index in order if index not in places]
    wires = [*wires, *range(width, width + len(copies))]
    places.update(zip(copies, wires[width:], strict=True))
    lines = [*(1 << bit for bit in range(width)), *(span.coordinates(rows[i]) for i in copies)]
    by_row, by_column = Side(lines), Side(transposed(lines, width))
    while layer := _layer(by_row, by_column, None, rng, watch, first=width)[1]:
        for source, target in layer:
            by_row.add(source, 1 << target, by_column)
    cnots += [(wires[source], wires[target]) for source, target in reversed(by_row.additions)]
    return LinearMap(cnots, [places[index] for index in range(len(rows))])


def _invertible(span: Span, rng: Random, watch: Watch) -> LinearMap:
    """To add one row to another adds the columns of the inverse the other way round."""
    width = len(span)
    inverse = [span.coordinates(1 << bit) for bit in range(width)]
    sides = Side(span.basis.copy()), Side(transposed(span.basis, width))
    mirrors = Side(transposed(inverse, width)), Side(inverse)
    while True:
        layers = [_layer(sides[i], sides[1 - i], mirrors[i], rng, watch) for i in (0, 1)]
        i = int(layers[0][0] < layers[1][0])
        if not layers[i][1]:
            return eliminated(*sides)
        for source, target in layers[i][1]:
            sides[i].add(source, 1 << target, sides[1 - i])
            mirrors[i].add(target, 1 << source, mirrors[1 - i])


def _layer(
    side: Side, across: Side, mirror: Side | None, rng: Random, watch: Watch, first: int = 0
) -> tuple[float, list[Cnot]]:
    """Additions into the lines from `first` on, and about how many ones they take away."""
    lines, options, tried = side.lines, [], 0
    others = mirror.lines if mirror else [0] * len(lines)
    for target, line in enumerate(lines[first:], first):
        overlapping = reduce(or_, [across.lines[bit] for bit in few_set_bits(line)], 1 << target)
        tried += overlapping.bit_count()
        for source in few_set_bits(overlapping ^ 1 << target):
            before = line.bit_count() + others[source].bit_count()
            after = (line ^ lines[source]).bit_count()
            if (gain := before - after - (others[source] ^ others[target]).bit_count()) > 0:
                options.append((gain * (1 + _NOISE * rng.random()), source, target))
    watch.spend(tried + 3 * len(lines))
    total, layer, busy = 0.0, [], set[int]()
    for noisy, source, target in sorted(options, reverse=True):
        if source not in busy and target not in busy:
            busy.update((source, target))
            layer.append((source, target))
            total += noisy
    return total * (1 + _NOISE * rng.random()), layer


def depth_of(cnots: Sequence[Cnot]) -> int:
    times: defaultdict[int, int] = defaultdict(int)
    for a, b in cnots:
        times[a] = times[b] = max(times[a], times[b]) + 1
    return max(times.values(), default=0)


def side_by_side(pairs: Sequence[Cnot]) -> Iterator[Cnot]:
    """Gates on two wires that all commute, in layers. The busiest wires are served first."""
    load = Counter(wire for pair in pairs for wire in pair)
    while pairs:
        waiting, busy = [], set[int]()
        for a, b in sorted(pairs, key=lambda pair: sorted(-load[wire] for wire in pair)):
            if a in busy or b in busy:
                waiting.append((a, b))
            else:
                busy.update((a, b))
                yield a, b
        load.subtract(busy)
        pairs = waiting


def layered_swaps(places: Sequence[int]) -> list[Cnot]:
    """CNOTs that bring what is on wire `places[i]` onto wire i. A cycle is two reflections."""
    swaps, seen = list[Cnot](), set[int]()
    for start in range(len(places)):
        cycle, wire = [], start
        while wire not in seen:
            seen.add(wire)
            cycle.append(wire)
            wire = places[wire]
        for part in (cycle[1:], cycle):
            swaps += zip(part[: len(part) // 2], reversed(part), strict=False)
    return [cnot for a, b in swaps for cnot in ((a, b), (b, a), (a, b))]

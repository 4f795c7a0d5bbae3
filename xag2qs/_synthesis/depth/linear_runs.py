"""Rebuilds the runs of X and CNOT gates between calls in fewer layers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import groupby
from random import Random
from typing import Final

from xag2qs._circuit.calls import placed_steps
from xag2qs._circuit.circuit import CNOT, Call, Circuit, Step, X
from xag2qs._replay.watch import OutOfWorkError, Watch
from xag2qs._synthesis.linear_layers import depth_of, layered_map, layered_swaps
from xag2qs._synthesis.linear_maps import Cnot, LinearMap, linear_steps

_TRIES: Final = 8
_WORK_FOR_A_CNOT: Final = 500
_DEPTH_OF_SWAPS: Final = 6  # which bring all values home in the end


class LinearRuns:
    """A map may leave its values on other wires, and the steps after it follow them there."""

    def __init__(self, seed: int, watch: Watch) -> None:
        self._seed, self._watch = seed, watch
        self._layered = cache(self._make_layered)

    def rebuilt(self, circuit: Circuit) -> Circuit:
        places, steps, calls = list(range(circuit.wire_count)), list[Step](), dict[Call, int]()
        for is_linear, run in groupby(circuit.steps, lambda step: step[0] in (X, CNOT)):
            placed = placed_steps(replace(circuit, steps=list(run)), places, 0, calls)
            if not is_linear:
                steps += placed
                continue
            moves, flipped = dict[int, int](), _flipped(placed)
            for cnots in _independent_parts([(a, b) for kind, a, b, _ in placed if kind == CNOT]):
                wires = list(dict.fromkeys(wire for cnot in cnots for wire in cnot))
                own = {wire: number for number, wire in enumerate(wires)}
                mapped = self._layered((*((own[a], own[b]) for a, b in cnots),), len(wires))
                steps += linear_steps((wires[a], wires[b]) for a, b in mapped.cnots)
                moves.update(zip(wires, (wires[place] for place in mapped.places), strict=True))
            steps += [(X, moves.get(wire, wire), 0, 0) for wire in flipped]
            places = [moves.get(wire, wire) for wire in places] if moves else places
        return replace(circuit, steps=steps + linear_steps(layered_swaps(places)), calls=[*calls])

    def _make_layered(self, cnots: Sequence[Cnot], width: int) -> LinearMap:
        rows, rng = [1 << wire for wire in range(width)], Random(self._seed)
        for control, target in cnots:
            rows[target] ^= rows[control]
        given, found = LinearMap([*cnots], [*range(width)]), []
        if (least := depth_of(cnots) - _DEPTH_OF_SWAPS) > 0:
            with suppress(OutOfWorkError), self._watch.allowing(_WORK_FOR_A_CNOT * len(cnots)):
                for _ in range(_TRIES):
                    found.append(layered_map(rows, width, rng, self._watch))  # noqa: PERF401
        best = min(found, key=lambda each: (depth_of(each.cnots), len(each.cnots)), default=given)
        return best if depth_of(best.cnots) < least else given


def _flipped(steps: Sequence[Step]) -> list[int]:
    """Where the X gates act if they come last."""
    flips: defaultdict[int, int] = defaultdict(int)
    for kind, a, b, _ in steps:
        flips[b if kind == CNOT else a] ^= flips[a] if kind == CNOT else 1
    return [wire for wire, flip in flips.items() if flip]


def _independent_parts(cnots: Sequence[Cnot]) -> Iterator[list[Cnot]]:
    groups: dict[int, list[int]] = {}
    for cnot in cnots:
        small, large = sorted((groups.setdefault(wire, [wire]) for wire in cnot), key=len)
        if small is not large:
            large += small
            groups.update(dict.fromkeys(small, large))
    parts: defaultdict[int, list[Cnot]] = defaultdict(list)
    for cnot in cnots:
        parts[groups[cnot[0]][0]].append(cnot)
    yield from parts.values()

"""Rebuilds the runs of X and CNOT gates between calls in fewer layers.

A sparse map whose inverse is dense, as Keccak's, is deep in place. Given spare wires, it is written
to those, and the old ones are measured. Only the classical signs then pass through the inverse.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import groupby
from random import Random
from typing import Final

from xag2qs._arithmetic.sboxes.formula import Formula
from xag2qs._circuit.calls import placed_steps
from xag2qs._circuit.circuit import CALL, CNOT, Call, Circuit, Operation, Step, X
from xag2qs._circuit.executor import Executor
from xag2qs._circuit.signature import Signature
from xag2qs._logic.gf2 import connected, set_bits, transposed
from xag2qs._replay.watch import OutOfWorkError
from xag2qs._synthesis.erasing.formulas import network_of
from xag2qs._synthesis.erasing.routines import Solver, both_ways
from xag2qs._synthesis.linear_layers import depth_of, layered_map, layered_swaps, side_by_side
from xag2qs._synthesis.linear_maps import Cnot, LinearMap, linear_steps

_TRIES: Final = 8
_WORK_FOR_A_CNOT: Final = 500
_DEPTH_OF_SWAPS: Final = 6  # which bring all values home in the end
_DEPTH_OF_REWRITING: Final = 5  # beyond its copies: to measure, to fix the phase, and to move back


class LinearRuns:
    """A map may leave its values on other wires, and the steps after it follow them there."""

    def __init__(self, solver: Solver, seed: int) -> None:
        self._solver, self._seed, self._watch = solver, seed, solver.watch
        self._rewriting = cache(self._make_rewriting)
        self._layered = cache(self._make_layered)

    def rebuilt(self, circuit: Circuit, spare: float) -> Circuit:
        """A map may call an operation with so many ancillas."""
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
                key = (*((own[a], own[b]) for a, b in cnots),), len(wires)
                if len(wires) <= spare and (operation := self._rewriting(*key)):
                    call = Call(operation, (*wires,))
                    steps.append((CALL, calls.setdefault(call, len(calls)), 0, 0))
                    continue
                mapped = self._layered(*key)
                steps += linear_steps((wires[a], wires[b]) for a, b in mapped.cnots)
                moves.update(zip(wires, (wires[place] for place in mapped.places), strict=True))
            steps += [(X, moves.get(wire, wire), 0, 0) for wire in flipped]
            places = [moves.get(wire, wire) for wire in places] if moves else places
        return replace(circuit, steps=steps + linear_steps(layered_swaps(places)), calls=[*calls])

    def _make_layered(self, cnots: Sequence[Cnot], width: int) -> LinearMap:
        rows, rng = _rows(cnots, width), Random(self._seed)
        given, found = LinearMap([*cnots], [*range(width)]), []
        if (least := depth_of(cnots) - _DEPTH_OF_SWAPS) > 0:
            with suppress(OutOfWorkError), self._watch.allowing(_WORK_FOR_A_CNOT * len(cnots)):
                for _ in range(_TRIES):
                    found.append(layered_map(rows, width, rng, self._watch))  # noqa: PERF401
        best = min(found, key=lambda each: (depth_of(each.cnots), len(each.cnots)), default=given)
        return best if depth_of(best.cnots) < least else given

    def _make_rewriting(self, cnots: Sequence[Cnot], width: int) -> Operation | None:
        rows = _rows(cnots, width)
        layers = max(map(int.bit_count, rows + transposed(rows, width))) + _DEPTH_OF_REWRITING
        least = depth_of(self._layered(cnots, width).cnots)
        if self._solver.profile != "adaptive" or layers >= least:
            return None

        def run(executor: Executor, adjoint: bool) -> None:
            if adjoint:
                executor.linear(linear_steps(cnots[::-1]))
                return
            new = [executor.wires.allocate() for _ in rows]
            pairs = [
                (old, wire) for wire, row in zip(new, rows, strict=True) for old in set_bits(row)
            ]
            executor.linear(linear_steps(side_by_side(pairs)))
            signs = list(map(executor.measure, range(width)))
            for control, target in cnots:
                signs[control] = executor.combine((signs[control], signs[target]))
            for old, wire in enumerate(new):
                executor.negate(signs[old], wire)
                executor.linear(linear_steps([(wire, old), (old, wire)]))

        self._watch.spend(10 * len(cnots) + layers * sum(map(int.bit_count, rows)))
        net = network_of(Formula((), tuple(row << 1 for row in rows)), x=width)
        net.name, routine = "linear_map", both_ways(width, self._solver, run)
        return Operation(net, Signature.of(net, "inplace"), routine.body, routine.adjoint)


def _rows(cnots: Sequence[Cnot], width: int) -> list[int]:
    rows = [1 << wire for wire in range(width)]
    for control, target in cnots:
        rows[target] ^= rows[control]
    return rows


def _flipped(steps: Sequence[Step]) -> list[int]:
    """Where the X gates act if they come last."""
    flips: defaultdict[int, int] = defaultdict(int)
    for kind, a, b, _ in steps:
        flips[b if kind == CNOT else a] ^= flips[a] if kind == CNOT else 1
    return [wire for wire, flip in flips.items() if flip]


def _independent_parts(cnots: Sequence[Cnot]) -> Iterator[list[Cnot]]:
    for indices, _ in connected(1 << control | 1 << target for control, target in cnots):
        yield [cnots[index] for index in indices]

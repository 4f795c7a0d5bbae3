"""Joins stages into one circuit in place, with a change of basis before each layer of them."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import reduce
from operator import or_
from typing import NamedTuple

from xag2qs._circuit.circuit import Operation, Step, X
from xag2qs._circuit.executor import Executor
from xag2qs._logic.gf2 import Span, set_bits
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.contest import StuckError
from xag2qs._synthesis.erasing.stages import ONE, Stage, Vector, total
from xag2qs._synthesis.linear_maps import gathering, linear_steps, placed_linear, swaps_to
from xag2qs._synthesis.routine import Routine

_FEWEST_CALLS = 4
_MOST_OPERATIONS = 32
_GROWTH_OF_MASKS = 2
_WORK_FOR_A_WIRE = 2  # in each layer, once for its basis and once for its CNOTs


class Run(NamedTuple):
    routine: Routine
    wires: list[int]
    first_zero: int = sys.maxsize  # the wires from here on have not been used yet
    backward: bool = False


class Pipeline(NamedTuple):
    """Linear steps and runs on `width` wires, of which the first hold the inputs."""

    width: int
    actions: list[list[Step] | Run]
    contents: list[Vector]  # what the wires end up with

    def apply(self, executor: Executor, wires: Sequence[int], adjoint: bool = False) -> None:
        called = self._called()
        for action in reversed(self.actions) if adjoint else self.actions:
            if not isinstance(action, Run):
                steps = reversed(action) if adjoint else action
                executor.linear(placed_linear(steps, wires))
                continue
            routine, placed = action.routine, [wires[wire] for wire in action.wires]
            placed = [placed[port] for port in routine.ports] or placed
            undoes = adjoint != action.backward
            if routine.operation and routine.operation in called:
                executor.call(routine.operation, placed, undoes)
            else:
                circuit = routine.adjoint if undoes else routine.body
                executor.run(circuit, placed, wires[action.first_zero : self.width])

    @property
    def ancillas(self) -> tuple[int, int]:
        """Those of the stages that are written out, and those that calls take in addition."""
        called, own, borrowed = self._called(), 0, 0
        for routine, _, first_zero, _ in (each for each in self.actions if isinstance(each, Run)):
            if routine.operation and routine.operation in called:
                borrowed = max(borrowed, routine.ancillas)
            else:
                own = max(own, routine.ancillas - max(self.width - first_zero, 0))
        return own, borrowed

    def _called(self) -> Collection[Operation | None]:
        """The ancillas of written-out stages would add to those of calls, so few are mixed."""
        routines = [action.routine for action in self.actions if isinstance(action, Run)]
        uses = Counter(routine.operation for routine in routines)
        called = {
            each.operation
            for each in routines
            if each.operation and (not each.optional or uses[each.operation] >= _FEWEST_CALLS)
        }
        # A sum is short in Q#, so there may be any number of them.
        others = [each for each in uses if not (each and each.block.is_inline)]
        return uses if called and len(others) <= _MOST_OPERATIONS else called


class LostSignalError(StuckError):
    """The wires do not hold what is asked for, each on a wire of its own."""


Placed = tuple[Stage, Routine]


def join(
    inputs: Sequence[Vector],
    stages: Sequence[Placed],
    finals: Sequence[Vector],
    watch: Watch,
    in_order: bool = True,
) -> tuple[Pipeline, list[int]]:
    """The pipeline, and the wire that each of the `finals` ends on: `in_order`, the first."""
    wires = _Wires(inputs)
    staying = list(filter(set(inputs).__contains__, finals))
    for layer, basis in _with_bases(_layers(stages), finals, staying, watch):
        watch.spend(_WORK_FOR_A_WIRE * len(basis))
        places = dict(zip(basis, wires.change_basis(basis), strict=True))
        for stage, routine in layer:
            wires.run(stage, routine, places)
    ends = wires.change_basis(finals)
    if in_order:
        wires.apply(swaps_to(ends))
    return Pipeline(len(wires.contents), wires.actions, wires.contents), ends


class _Masks:
    """Numbers atoms as they come, so that vectors become short masks. The constant is left out.

    Most vectors last through many layers, so their masks are remembered.
    """

    def __init__(self) -> None:
        self._bits = {0: 0}
        self._masks: dict[Vector, int] = {}
        self._most_atoms = 0

    def of(self, vector: Vector) -> int:
        if (mask := self._masks.get(vector)) is None:
            bits, mask = self._bits, 0
            for atom in vector:
                if atom not in bits:
                    bits[atom] = 1 << len(bits)
                mask |= bits[atom]
            self._masks[vector] = mask
        return mask

    def for_next_layer(self) -> _Masks:
        """These, or new ones once most of the atoms are likely to have died."""
        self._most_atoms = self._most_atoms or _GROWTH_OF_MASKS * (len(self._bits) - 1)
        return self if len(self._bits) <= self._most_atoms + 1 else _Masks()


def _layers(stages: Sequence[Placed]) -> list[list[Placed]]:
    """Runs of stages whose ports can all be on wires at once."""
    layers: list[list[Placed]] = []
    results: set[int] = set()
    ports, masks, span = set[Vector](), _Masks(), Span()

    def fits(stage: Stage) -> bool:
        for vector in stage.kept + stage.consumed:
            if vector not in ports and not (
                results.isdisjoint(vector) and span.add(masks.of(vector))
            ):
                return False
        return True

    for stage, routine in stages:
        if not layers or not fits(stage):
            layers.append([])
            results, ports, masks, span = set(), set(), _Masks(), Span()
            fits(stage)
        layers[-1].append((stage, routine))
        ports.update(stage.kept)
        results.update(stage.results[: routine.width])
    return layers


def _with_bases(
    layers: list[list[Placed]], finals: Sequence[Vector], staying: list[Vector], watch: Watch
) -> list[tuple[list[Placed], list[Vector]]]:
    """For each layer its ports, and then a basis of what later ones need besides its results.

    The inputs that are `staying` come first, or each would be mixed with data long before its use.
    """
    done, needed, masks = [], list(finals), _Masks()
    while layers:
        watch.spend(_WORK_FOR_A_WIRE * len(needed))
        layer, masks = layers.pop(), masks.for_next_layer()
        if (basis := _basis_before(layer, [*dict.fromkeys(staying + needed)], masks)) is not None:
            done.append((layer, needed := basis))
        elif len(layer) > 1:
            layers += (layer[: len(layer) // 2], layer[len(layer) // 2 :])
        else:
            raise LostSignalError
    return done[::-1]


def _basis_before(
    layer: Sequence[Placed], needed: Sequence[Vector], masks: _Masks
) -> list[Vector] | None:
    """None if a result is to be added to something that another stage of the layer uses up."""
    results = {0, *(atom for stage, routine in layer for atom in stage.results[: routine.width])}
    consumed = [port for stage, _ in layer for port in stage.consumed]
    basis = list(dict.fromkeys([*consumed, *(port for stage, _ in layer for port in stage.kept)]))
    span, lost = Span(map(masks.of, basis)), (1 << len(consumed)) - 1
    offsets = {atom: offset for stage, _ in layer for atom, offset in stage.offsets.items()}

    def before(vector: Vector) -> Vector:
        while not results.isdisjoint(vector):
            made = vector & results
            vector = total([vector - made, *(offsets[atom] for atom in made if atom in offsets)])
        return vector

    rests = sorted(map(before, needed), key=len)
    lone = _lone_atoms(map(masks.of, basis + rests))
    for rest in rests:
        if (mask := masks.of(rest)) & lone:
            basis.append(rest)
            continue
        parts = span.solve(mask)
        if parts is None:
            span.add(mask)
            basis.append(rest)
        elif parts & lost:
            return None
    return basis


def _lone_atoms(masks: Iterable[int]) -> int:
    """A vector with an atom of its own is in no linear relation, so elimination can pass it by."""
    seen = shared = 0
    for mask in masks:
        shared |= seen & mask
        seen |= mask
    return seen ^ shared


class _Wires:
    def __init__(self, inputs: Sequence[Vector]) -> None:
        self.contents = list(inputs)
        self.actions: list[list[Step] | Run] = []
        self._masks = _Masks()

    def run(self, stage: Stage, routine: Routine, places: dict[Vector, int]) -> None:
        contents = self.contents
        targets = [places[vector] for vector in stage.consumed]
        while len(targets) < routine.width:
            targets.append(len(contents))
            contents.append(ONE)
        ports = [places[vector] for vector in stage.kept] + targets
        self.actions.append(Run(routine, ports, len(contents)))
        for wire, atom in zip(targets, stage.results, strict=False):
            contents[wire] = stage.offsets.get(atom, frozenset()) | {atom}

    def change_basis(self, basis: Sequence[Vector]) -> list[int]:
        """Bring each vector onto a wire, and return those."""
        contents = self.contents
        self._masks = masks = self._masks.for_next_layer()
        holders = {masks.of(vector): wire for wire, vector in enumerate(contents)}
        places = [holders.get(masks.of(vector), -1) for vector in basis]
        flips = bytearray(0 in vector for vector in contents)
        if -1 in places:
            for control, target in self._mix(basis, places):
                flips[target] ^= flips[control]
        if len(set(places)) < len(places):
            raise LostSignalError
        steps = []
        for vector, wire in zip(basis, places, strict=True):
            contents[wire] = vector
            if flips[wire] != (0 in vector):
                steps.append((X, wire, 0, 0))
        self.actions.append(steps)
        return places

    def apply(self, cnots: Iterable[tuple[int, int]]) -> None:
        steps = linear_steps(cnots)
        for _, control, target, _ in steps:
            self.contents[target] ^= self.contents[control]
        self.actions.append(steps)

    def _mix(self, basis: Sequence[Vector], places: list[int]) -> list[tuple[int, int]]:
        """Fill in the missing `places`. Rounds number their wires alike, and so share a map."""
        contents, masks = self.contents, self._masks
        missing = [vector for vector, place in zip(basis, places, strict=True) if place < 0]
        lone = _lone_atoms(map(masks.of, contents + missing))
        order = [wire for wire, vector in enumerate(contents) if not masks.of(vector) & lone]
        order.sort(key=lambda wire: max(contents[wire]))
        span = Span(masks.of(contents[wire]) for wire in order)
        bits = {wire: 1 << index for index, wire in enumerate(order)}
        rows = {
            index: bits[place] if place >= 0 else span.solve(masks.of(basis[index])) or 0
            for index, place in enumerate(places)
            if place < 0 or place in bits
        }
        used = reduce(or_, (row for index, row in rows.items() if places[index] < 0), 0)
        moving = [index for index, row in rows.items() if row & used or not row]
        if len(Span(rows[index] for index in moving)) < len(moving):
            raise LostSignalError
        mapped = gathering([list(set_bits(rows[index])) for index in moving])
        cnots = [(order[control], order[target]) for control, target in mapped.cnots]
        for index, place in zip(moving, mapped.places, strict=True):
            places[index] = order[place]
        spare = set(order).difference(places)
        if any(target in spare for _, target in cnots):
            self.apply(cnots)
        else:
            self.actions.append(linear_steps(cnots))
        return cnots

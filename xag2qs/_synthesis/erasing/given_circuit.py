"""The circuit that a network was read from, as one more way to run it in place.

Its gates stay, so it takes no more Toffolis or qubits than the file. A line has a qubit only while
it is not zero, and one that is only being cleared is measured out instead (Gidney,
arXiv:1709.06648).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from random import Random
from typing import Final, NamedTuple

from xag2qs._circuit.executor import Condition, Executor
from xag2qs._circuit.task import Task
from xag2qs._logic.ports import (
    add_same_outputs,
    cleaned,
    with_origin,
    with_outputs,
    with_same_inputs,
)
from xag2qs._logic.reversible import Lines, ReversibleCircuit
from xag2qs._logic.xag import FALSE, TRUE, Xag
from xag2qs._prove.check import compare_by_position
from xag2qs._synthesis.erasing.routines import Solver, both_ways
from xag2qs._synthesis.linear_maps import linear_steps, swaps_to
from xag2qs._synthesis.routine import Routine

# Two bits of a permutation differ on half of all inputs, so these tell them apart.
_PATTERNS: Final = 128
_SECONDS_TO_PROVE: Final = 20

_Rung = tuple[int, int, int]  # two wires, and the one that holds their AND


class _Flip(NamedTuple):
    target: int
    controls: Sequence[int]  # in the order in which the network multiplies them
    starts: bool  # whether the target is zero before
    clears: bool  # whether it is zero afterwards


@dataclass(frozen=True, eq=False)
class PlacedCircuit(ReversibleCircuit):
    """A circuit that is proved to do one task, though copies of its network carry it too."""

    task: Task
    flips: Sequence[_Flip]
    finals: Sequence[int]  # the line that ends on each wire of x; all others end as zero


def given_task(
    source: Xag, updated: Sequence[int], task_for: Callable[[Xag], Task]
) -> dict[Task, Xag]:
    """The task and the network of the circuit that `source` was read from, if it runs in place.

    The note may have come through any copy or edit, so nothing is taken on trust. A circuit that
    leaves garbage is of no use here.
    """
    circuit = source.notes.circuit
    if (
        not circuit
        or len(circuit.inputs) != source.input_count
        or len(updated) != source.output_count
    ):
        return {}
    net = with_same_inputs(source)
    flips, literals = _flips_of(circuit, net)
    wanted = net.input_literals
    for wire, literal in zip(updated, net.add_network(source, net.input_literals), strict=True):
        wanted[wire] = literal
    used = [line for line, literal in enumerate(literals) if literal != FALSE]
    rng = Random(0)
    patterns = [rng.getrandbits(_PATTERNS) << 1 for _ in wanted]  # The first input is zero.
    both = with_outputs(net, [*wanted, *(literals[line] for line in used)])
    values = both.simulate(patterns, (2 << _PATTERNS) - 1)
    holders = dict(zip(values[len(wanted) :], used, strict=True))
    finals = [holders.get(value, -1) for value in values[: len(wanted)]]
    if len({-1, *finals}) <= len(finals):
        return {}
    placed = set(finals)
    spare = {
        x: value & 1
        for x, value in zip(used, values[len(wanted) :], strict=True)
        if x not in placed
    }
    found, claimed = [literals[line] for line in (*finals, *spare)], [*wanted, *spare.values()]
    if found != claimed:
        pair = with_outputs(net, found), with_outputs(net, claimed)
        if compare_by_position(*pair, time_limit=_SECONDS_TO_PROVE).status != "proved":
            return {}
    flips += [_Flip(line, (), False, False) for line, is_one in spare.items() if is_one]
    lasts = {flip.target: at for at, flip in enumerate(flips)}
    for line in spare:
        flips[lasts[line]] = flips[lasts[line]]._replace(clears=True)
    net = with_origin(cleaned(add_same_outputs(net, source, [found[x] for x in updated])), source)
    task, fields = task_for(net), (circuit.line_count, circuit.inputs, circuit.gates)
    task.net.notes = replace(task.net.notes, circuit=PlacedCircuit(*fields, task, flips, finals))
    return {task: net}


def _flips_of(circuit: ReversibleCircuit, net: Xag) -> tuple[list[_Flip], list[int]]:
    """The gates without what is idle in them, and the literal that each line ends with."""
    lines, flips = Lines(circuit, net), list[_Flip]()

    def settle() -> None:
        if flips and lines.literals[flips[-1].target] == FALSE:
            flips[-1] = flips[-1]._replace(clears=True)

    for target, *controls in lines.steps():
        settle()
        by_literal = {lines.literal(control): control for control in controls}
        needed = [by_literal[literal] for literal in sorted(by_literal) if literal != TRUE]
        flips.append(_Flip(target, needed, lines.literals[target] == FALSE, False))
    settle()
    return flips, lines.literals


def by_given_circuit(circuit: PlacedCircuit, solver: Solver, cap: float) -> Routine:
    qubits = min(cap, circuit.qubits)

    def run(executor: Executor, adjoint: bool) -> None:
        flips, first, last = circuit.flips, circuit.inputs, circuit.finals
        if adjoint:
            flips = [_Flip(x.target, x.controls, x.clears, x.starts) for x in reversed(flips)]
            first, last = last, first
        wires = _Walk(executor, first, qubits).run(flips)
        executor.linear(linear_steps(swaps_to([wires[line] for line in last])))

    return both_ways(len(circuit.inputs), solver, run)


class _Clearing(NamedTuple):
    """The flips that take a line to zero, while nothing reads it."""

    line: int
    places: list[int]


class _Walk:
    def __init__(self, executor: Executor, lines: Sequence[int], qubits: float) -> None:
        self._executor, self._qubits = executor, qubits
        self._wires = {line: wire for wire, line in enumerate(lines)}
        self._results: dict[int, Condition] = {}  # of the lines that were measured

    def run(self, flips: Sequence[_Flip]) -> dict[int, int]:
        """Returns the wire of each line that does not end as zero."""
        idle, measured = self._clearings(flips)
        for at, flip in enumerate(flips):
            if at in idle:
                continue
            if flip.target in self._results:
                self._fix_phase(flip)
            else:
                self._flip(flip)
            for line, places in measured.get(at, ()):
                parity = sum(not flips[place].controls for place in places) % 2
                self._executor.add_into(self._wires[line], (), parity)
                self._results[line] = self._executor.measure(self._wires.pop(line))
        return self._wires

    def _clearings(self, flips: Sequence[_Flip]) -> tuple[set[int], dict[int, list[_Clearing]]]:
        """The flips of lines that are never read, and the lines to measure after each flip."""
        idle, measured = set[int](), dict[int, list[_Clearing]]()
        clearing: dict[int, list[int]] = {}
        for at in reversed(range(len(flips))):
            target, controls, starts, clears = flips[at]
            if clears:
                clearing[target] = []
            if target in clearing:
                clearing[target].append(at)
                if starts:
                    idle.update(clearing.pop(target))
            for line in (control >> 1 for control in controls):
                places = clearing.pop(line, [])
                # A single AND is uncomputed where it stands.
                if len(places) > 1 and any(len(flips[place].controls) > 1 for place in places):
                    measured.setdefault(at, []).append(_Clearing(line, places))
        if not self._executor.task.measures:
            return idle, {}
        return idle, {at: lines for at, lines in measured.items() if at not in idle}

    def _flip(self, flip: _Flip) -> None:
        executor, task = self._executor, self._executor.task
        if flip.starts:
            self._wires[flip.target] = executor.wires.allocate()
        target = self._wires[flip.target]
        if len(flip.controls) < 2:
            wires = [self._wires[control >> 1] for control in flip.controls]
            executor.add_into(target, wires, flip.controls[0] & 1 if wires else 1)
        else:
            with self._two_controls(flip.controls) as (a, b):
                if flip.clears:
                    executor.uncompute(a, b, target)
                elif flip.starts:
                    executor.compute(a, b, target)
                elif task.measures and len(self._wires) + len(flip.controls) - 2 < self._qubits:
                    executor.add_product_into([target], a, b)
                else:
                    executor.toffoli(a, b, target)
        if flip.clears:
            executor.wires.release(self._wires.pop(flip.target))

    def _fix_phase(self, flip: _Flip) -> None:
        result = self._results.pop(flip.target) if flip.clears else self._results[flip.target]
        if flip.controls:
            with self._two_controls(flip.controls) as wires:
                negate = self._executor.negate if len(wires) == 1 else self._executor.negate_product
                negate(result, *wires)

    @contextmanager
    def _two_controls(self, controls: Sequence[int]) -> Iterator[list[int]]:
        """At most two wires, whose product is that of the controls meanwhile.

        Where room is short, the lowest ANDs of the ladder make way, and are computed again later.
        """
        executor = self._executor
        wires = [self._wires[control >> 1] for control in controls]
        negative = [wire for wire, control in zip(wires, controls, strict=True) if control & 1]
        for wire in negative:
            executor.add_into(wire, (), 1)
        rungs, room = len(wires) - 2, self._qubits - len(self._wires)
        dropped = int(max(min(rungs - room, rungs - 1, room - 1), 0))
        ladder = self._climb(wires[0], wires[1:-1][: dropped + 1])
        self._descend(ladder[:dropped])
        ladder = ladder[dropped:]
        ladder += self._climb(ladder[0][2], wires[dropped + 2 : -1]) if ladder else ()
        yield [ladder[-1][2], wires[-1]] if ladder else wires
        self._descend(ladder[bool(dropped) :])
        if dropped:
            lower = self._climb(wires[0], wires[1 : dropped + 1])
            self._descend([*lower, (lower[-1][2], *ladder[0][1:])])
        for wire in negative:
            executor.add_into(wire, (), 1)

    def _climb(self, product: int, wires: Sequence[int]) -> list[_Rung]:
        ladder = []
        for wire in wires:
            ladder.append((product, wire, product := self._executor.wires.allocate()))
            self._executor.compute(*ladder[-1])
        return ladder

    def _descend(self, ladder: Sequence[_Rung]) -> None:
        for a, b, target in reversed(ladder):
            self._executor.uncompute(a, b, target)
            self._executor.wires.release(target)

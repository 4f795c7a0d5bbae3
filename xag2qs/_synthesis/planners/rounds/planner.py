"""Keeps the program's own signals on the wires, where other planners keep any basis of them.

Each S-box or call then replaces its arguments, and the linear layers between them come out as they
were written: the same mix for each column and round, and a key added bit by bit.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import groupby, pairwise
from operator import xor
from typing import TYPE_CHECKING, Final

from xag2qs._circuit.calls import inlined, operations_of
from xag2qs._circuit.circuit import CALL, CNOT, Circuit, Operation, Step, X
from xag2qs._circuit.signature import Role, Signature
from xag2qs._circuit.task import Task
from xag2qs._logic.blocks import live_calls
from xag2qs._logic.xag import AND, Xag
from xag2qs._replay.watch import OutOfWorkError
from xag2qs._synthesis.blocks import operation
from xag2qs._synthesis.contest import StuckError
from xag2qs._synthesis.erasing.formulas import network_of
from xag2qs._synthesis.erasing.kept_logic import interleaved
from xag2qs._synthesis.erasing.ordering import best_order
from xag2qs._synthesis.erasing.pipeline import Pipeline, Run
from xag2qs._synthesis.erasing.routines import both_ways, called_routine, routine_of
from xag2qs._synthesis.frontier import Wiring
from xag2qs._synthesis.linear_maps import linear_steps
from xag2qs._synthesis.naming import name_part
from xag2qs._synthesis.planners.rounds.constants import Flips
from xag2qs._synthesis.planners.rounds.mixing import Mix
from xag2qs._synthesis.planners.rounds.parts import SboxFinder, Substitution, part_of_call
from xag2qs._synthesis.planners.rounds.walk import Applied, Walk
from xag2qs._synthesis.routine import Routine

if TYPE_CHECKING:
    from xag2qs._synthesis.chooser import Chooser

_STRATEGIES: Final = ("compact", "narrow")
_FEWEST_PARTS: Final = 4
_FEWEST_MIXED: Final = 8  # wires, for an operation of its own


def as_written(task: Task, routine: Routine, chooser: Chooser) -> Routine:
    """A routine that is calls and CNOTs, planned again if that makes it shorter and no dearer."""
    if chooser.options.strategy not in _STRATEGIES or task.net.notes.operation:
        return routine
    kinds = Counter(step[0] for step in routine.body.steps)
    if kinds[CALL] < _FEWEST_PARTS or kinds.keys() - {X, CNOT, CALL} or len(kinds) == 1:
        return routine
    watch, work = chooser.watch, chooser.watch.work
    try:
        with watch.allowing(math.inf, regardless=True):
            again = _by_rounds(task, chooser, routine.ancillas)
    except (StuckError, OutOfWorkError, TimeoutError):
        return routine
    finally:
        watch.work = work  # It saves no AND or qubit, so it takes nothing from what might.
    if chooser.seeks_depth and _parts(again.body) > _parts(routine.body):
        return routine  # The ANDs of a whole round can share their layers.
    is_shorter = _written_steps(again) < _written_steps(routine)
    pairs = (again, routine), (again.inverse, routine.inverse)
    return again if is_shorter and all(a.is_no_dearer_than(b) for a, b in pairs) else routine


def _by_rounds(task: Task, chooser: Chooser, ancillas: int) -> Routine:
    net, inputs = task.net, task.net.input_literals
    finals = interleaved([inputs[wire] for wire in task.kept], task.kept, net.output_literals)
    finder, parts = SboxFinder(net), [*map(part_of_call, live_calls(net))]
    if AND in net.kinds:
        order = best_order(Wiring(net, finals), chooser.watch)
        groups = (order.operations[start:stop] for start, stop in pairwise(order.level_cuts()))
        ands = ([node for node in group if net.kinds[node] == AND] for group in groups)
        parts += finder.parts(filter(None, ands))
    walk = Walk(net, parts, finals)
    needed, inverted = walk.constants.chosen()

    @cache
    def routine(function: Xag | Substitution | Mix, updated: tuple[int, ...]) -> Routine:
        if isinstance(function, Mix):
            return _mixing(function, chooser)
        block = (
            function if isinstance(function, Xag) else _block(function, updated, inverted[function])
        )
        stages = chooser.eraser.stages
        if not updated:
            return stages.block_out_of_place(block, "xor", ancillas)
        found = stages.block_in_place(block, updated, ancillas=ancillas)
        if block is function or not found.operation:
            return found
        body, adjoint = inlined(found.body), inlined(found.adjoint)
        return called_routine(operation(block, found.operation.signature, body, adjoint))

    actions: list[list[Step] | Run] = []
    for action in walk.actions:
        if isinstance(action, Applied):
            actions.append(Run(routine(action.function, action.updated), action.wires))
        elif isinstance(action, Flips):
            actions.append([(X, wire, 0, 0) for wire, place in action if place in needed])
        else:
            actions.append(linear_steps(action))
    return routine_of(Pipeline(len(inputs), actions, []), len(inputs), chooser)


def _parts(circuit: Circuit) -> int:
    """How many runs of innermost operations have ANDs."""
    called = (circuit.calls[step[1]].operation for step in circuit.steps if step[0] == CALL)
    return sum(_parts(each.circuit) or 1 for each in called if each.block.and_count)


def _written_steps(routine: Routine) -> int:
    called = (each.circuit for each in operations_of(routine.body))
    return sum(len(circuit.steps) for circuit in (routine.body, *called))


def _block(sbox: Substitution, updated: Sequence[int], inverted: Sequence[bool]) -> Xag:
    """Its ports are the runs of inputs that are kept, and those that are updated."""
    outputs = tuple(map(xor, sbox.formula.outputs, inverted))
    runs = groupby(range(sbox.inputs), updated.__contains__)
    ports = {f"x{number or ''}": len(list(run)) for number, (_, run) in enumerate(runs)}
    net = network_of(sbox.formula._replace(outputs=outputs), **ports)
    name_part(net, Role.REPLACING if updated else Role.ADDED)
    return net


def _mixing(mix: Mix, chooser: Chooser) -> Routine:
    net, steps = mix.network(), linear_steps(mix.cnots())
    both = both_ways(
        len(mix.rows), chooser, lambda on, back: on.linear(steps[:: -1 if back else 1])
    )
    if len(mix.rows) < _FEWEST_MIXED:
        return both
    return called_routine(Operation(net, Signature.of(net, "inplace"), both.body, both.adjoint))

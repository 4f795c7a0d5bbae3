"""Runs a word operation in place by the moves that it offers, each of which is planned alone."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from xag2qs._circuit.calls import inlined
from xag2qs._circuit.signature import Kind
from xag2qs._circuit.task import Task
from xag2qs._logic.operation import Decomposition, Gates, Move
from xag2qs._synthesis.erasing.pipeline import Pipeline, Run
from xag2qs._synthesis.erasing.routines import both_ways, routine_of
from xag2qs._synthesis.linear_maps import linear_steps, swaps_to
from xag2qs._synthesis.naming import name_part
from xag2qs._synthesis.planners.borrowing import Lender
from xag2qs._synthesis.routine import Routine

if TYPE_CHECKING:
    from xag2qs._synthesis.chooser import Chooser


def by_moves(
    decomposition: Decomposition, task: Task, chooser: Chooser, ancillas: float
) -> Routine:
    """The ancillas of written-out moves would add to those of calls, so the two are not mixed.

    Nor do measurements stand among calls, where the proof could not follow them.
    """
    moves, spare, result = decomposition
    calls = any(isinstance(move, Move) and move.net.notes.operation for move in moves)
    lender = Lender(chooser.eraser.stages, left := max(ancillas - spare, 0))
    runs = [
        (isinstance(move, Move) and lender.run(move)) or _run(move, chooser, left, calls)
        for move in moves
    ]
    pipeline = Pipeline(task.floor + spare, [*runs], [])
    if result:
        places = dict(zip(task.updated, result, strict=True))
        order = [places.get(wire, wire) for wire in range(task.floor)]
        if set(result).isdisjoint(task.updated):
            there = list(zip(result, task.updated, strict=True))
            pipeline.actions.append(linear_steps([*there, *(pair[::-1] for pair in there)]))
        else:
            pipeline.actions.append(linear_steps(swaps_to(order)))
    return routine_of(pipeline, task.floor, chooser)


def _run(move: Move | Gates, chooser: Chooser, ancillas: float, calls: bool) -> Run:
    if isinstance(move, Gates):
        plan = move.plan
        routine = both_ways(len(move.wires), chooser, lambda on, back: plan(on, ancillas, back))
        return Run(routine, [*move.wires], backward=move.backward)
    wires, stages = [*move.kept, *move.targets], chooser.eraser.stages
    if move.action == "update":
        updated = tuple(range(len(move.kept), len(wires)))
        routine = stages.block_in_place(move.net, updated, ancillas=ancillas)
    else:
        kind: Kind = "xor" if move.action == "add" else "fresh"
        routine = stages.block_out_of_place(move.net, kind, ancillas)
    if not (move.net.notes.operation or (calls and (routine.ancillas or routine.adjoint.bits))):
        routine = Routine(routine.width, inlined(routine.body), inlined(routine.adjoint))
    elif not move.net.notes.operation and routine.operation:
        name_part(move.net, routine.operation.signature.meaning.outputs)
    backward = move.backward != (move.action == "erase")
    return Run(replace(routine, optional=False), wires, backward=backward)

"""Runs a word operation in place by the moves that it offers, each of which is planned alone."""

from __future__ import annotations

from xag2qs._circuit.calls import inlined
from xag2qs._circuit.program import ADJOINT, BODY
from xag2qs._circuit.signature import Role
from xag2qs._circuit.task import Task
from xag2qs._logic.operation import Decomposition, Move
from xag2qs._synthesis.erasing.pipeline import Pipeline, Run
from xag2qs._synthesis.erasing.routines import Solver, routine_of
from xag2qs._synthesis.linear_maps import linear_steps
from xag2qs._synthesis.routine import Routine


def by_moves(decomposition: Decomposition, task: Task, solver: Solver, ancillas: float) -> Routine:
    moves, spare, result = decomposition
    runs = [_run(move, solver, ancillas - spare) for move in moves]
    pipeline = Pipeline(task.floor + spare, [*runs], [])
    if result:
        there = list(zip(result, task.updated, strict=True))
        pipeline.actions.append(linear_steps([*there, *(pair[::-1] for pair in there)]))
    return routine_of(pipeline, task.floor, solver)


def _run(move: Move, solver: Solver, ancillas: float) -> Run:
    net, wires = move.net, [*move.kept, *move.targets]
    if move.action == "update":
        routine = solver.in_place(net, range(len(move.kept), len(wires)), ancillas)
        body, adjoint = routine.body, routine.adjoint
    elif move.action == "add":
        body = adjoint = solver.circuit(net, Role.ADDED, BODY, ancillas)
    else:
        body, adjoint = (solver.circuit(net, Role.CREATED, x, ancillas) for x in (BODY, ADJOINT))
    # Written out, it shares its ancillas with the other moves.
    routine = Routine(len(move.targets), inlined(body), inlined(adjoint))
    return Run(routine.inverse if move.backward != (move.action == "erase") else routine, wires)

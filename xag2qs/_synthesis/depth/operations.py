"""Chooses the operations of a circuit afresh, each for the least depth on so many ancillas."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Final

from xag2qs._arithmetic.sboxes.best import MOST_INPUTS
from xag2qs._arithmetic.sboxes.formula import formula_of
from xag2qs._circuit.calls import inverse
from xag2qs._circuit.circuit import Circuit, Operation, Step
from xag2qs._circuit.cost import toffoli_count
from xag2qs._circuit.executor import Plan
from xag2qs._circuit.formula import FormulaCircuit
from xag2qs._circuit.program import ADJOINT
from xag2qs._circuit.signature import Role
from xag2qs._circuit.task import Task
from xag2qs._logic.xag import Xag
from xag2qs._synthesis.blocks import prepared
from xag2qs._synthesis.chooser import Chooser
from xag2qs._synthesis.contest import Contest, Goal, Objective
from xag2qs._synthesis.depth.linear_runs import LinearRuns
from xag2qs._synthesis.depth.networks import formulas_of_table, shallower
from xag2qs._synthesis.depth.scheduling import Schedule, best_schedule
from xag2qs._synthesis.erasing.pipeline import Pipeline, Run
from xag2qs._synthesis.erasing.routines import routine_of
from xag2qs._synthesis.linear_maps import linear_steps
from xag2qs._synthesis.planners.fanning import fan_out
from xag2qs._synthesis.planners.layering.planner import LayerPlanner, undoing
from xag2qs._synthesis.planners.routing.planner import Router
from xag2qs._synthesis.routine import Price, Routine, execute
from xag2qs._words.sum import sum_in

# Of the look-ahead of carries. An operation is paid again by its adjoint, so none is the densest.
_SPARSITIES: Final = (1, 3)
_WORK_FOR_A_PAIR_OF_ANDS: Final = 50  # to sort them into layers
_WORK_FOR_A_NODE: Final = 30

Planner = Callable[[Task], Plan]


def level_planner(by_rows: bool) -> Planner:
    """It runs each level of a flat network at once: by trees, or on far fewer wires `by_rows`."""
    router = cache(lambda net: Router(net, "shallow", {}))
    return lambda task: router(task.net).plan(task) if by_rows else fan_out


class Operations:
    def __init__(self, chooser: Chooser) -> None:
        self._chooser, self._watch, self._seed = chooser, chooser.watch, chooser.options.seed
        self._linear = LinearRuns(chooser, self._seed)
        self._chosen = cache(self._choose)
        self._shallowest = cache(self._make_shallowest)
        self._networks = cache(self._make_networks)
        self._undoing = cache(undoing)
        self._layers = cache(self._make_layers)
        self._runs: dict[tuple[int, float], tuple[Circuit, Circuit]] = {}  # by the first's identity

    def within(self, circuit: Circuit, ancillas: float, spare: float = 0) -> Circuit:
        """The same circuit, which calls shallower operations, and has shallower CNOTs between.

        A run of CNOTs may take `spare` ancillas.
        """
        if (key := (id(circuit), spare)) not in self._runs:
            is_glue = circuit.calls or not toffoli_count(circuit)
            self._runs[key] = circuit, self._linear.rebuilt(circuit, spare) if is_glue else circuit
        given, circuit = dict.fromkeys(call.operation for call in circuit.calls), self._runs[key][1]
        chosen = {operation: self._chosen(operation, ancillas, spare) for operation in given}
        calls = [x._replace(operation=chosen.get(x.operation, x.operation)) for x in circuit.calls]
        return replace(circuit, calls=calls)

    def _choose(self, operation: Operation, ancillas: float, spare: float) -> Operation:
        signature, body, adjoint = operation.signature, operation.circuit, operation.adjoint
        if isinstance(body, FormulaCircuit):
            return operation
        role, updated = signature.meaning.outputs, signature.updated_wires
        is_plain = not (signature.garbage_width or operation.failure_rate)
        if (body.calls and not sum_in(operation.block)) or not toffoli_count(body) or not is_plain:
            body, adjoint = (self.within(each, ancillas, spare) for each in (body, adjoint))
        else:
            task = self._chooser.task(operation.block, role, updated=updated)
            body = self._shallowest(task, operation, False, ancillas)
            if role is Role.CREATED and not task.measures:
                adjoint = inverse(body)
            elif role is Role.CREATED:
                adjoint = self._shallowest(
                    replace(task, functors=ADJOINT), operation, True, ancillas
                )
            elif role is Role.REPLACING and (undone := self._undoing(task)):
                adjoint = self._shallowest(replace(task, net=undone), operation, True, ancillas)
        adjoint = body if signature.meaning.self_adjoint else adjoint
        return replace(operation, circuit=body, adjoint=adjoint)

    def _make_shallowest(
        self, task: Task, old: Operation, adjoint: bool, ancillas: float
    ) -> Circuit:
        given = old.adjoint if adjoint else old.circuit
        goal = Goal(task.floor + ancillas, Objective.LATENCY)
        contest = Contest(goal, self._watch)
        contest.enter(task, Price(0, 0), lambda: Routine(0, given), turn=-1)

        def planned(planner: Planner, task: Task) -> Routine | None:
            circuit = execute(planner(task), task).body
            if circuit.qubits > goal.qubits:
                return None
            return Routine(
                0, best_schedule(Schedule(circuit, self._watch, task.creates, task.erases), goal)
            )

        nets = self._networks(task.net)
        for net in nets if task.role is not Role.REPLACING else ():
            bound = Price(0, task.floor, net.and_depth - (not task.writes))
            for by_rows in (False, True)[: 1 + (ancillas < math.inf)]:
                build = partial(planned, level_planner(by_rows), replace(task, net=net))
                contest.enter(task, bound, build, _WORK_FOR_A_NODE * net.node_count, bound.layers)
        bound = Price(0, task.floor, nets[0].and_depth)
        if task.measures and task.writes and (task.updated or ancillas < math.inf):
            work = _WORK_FOR_A_PAIR_OF_ANDS * nets[0].and_count ** 2
            contest.enter(
                task, bound, lambda: self._layers(task).plan(goal.qubits), work, bound.layers
            )
        if task.updated and (undone := self._undoing(task)):
            bound = bound._replace(layers=bound.layers + 1)
            contest.enter(
                task,
                bound,
                partial(self._exchanged, task, undone, ancillas),
                turn=bound.layers,
            )
        return (contest.run() or Routine(0, given)).body

    def _exchanged(self, task: Task, undone: Xag, ancillas: float) -> Routine:
        """Bennett's way: write the result to new wires, and erase the old word from that."""
        new = range(task.floor, task.floor + len(task.updated))
        places = dict(zip(task.updated, new, strict=True))
        create, erase = (
            self._chooser.eraser.stages.block_out_of_place(net, "fresh", math.inf)
            for net in (task.net, undone)
        )
        there = list(zip(new, task.updated, strict=True))
        actions: list[list[Step] | Run] = [
            Run(create, [*range(new.stop)]),
            Run(
                erase,
                [*(places.get(w, w) for w in range(task.floor)), *task.updated],
                backward=True,
            ),
            linear_steps([*there, *(pair[::-1] for pair in there)]),
        ]
        routine = routine_of(Pipeline(new.stop, actions, []), task.floor, self._chooser)
        return Routine(0, self.within(routine.body, ancillas - len(new)))

    def _make_networks(self, net: Xag) -> list[Xag]:
        nets = shallower(net, net, _SPARSITIES)
        return list(map(prepared, nets if self._chooser.options.optimize else nets[-1:]))

    def _make_layers(self, task: Task) -> LayerPlanner:
        net = task.net
        formulas = [formula_of(each) for each in self._networks(net)]
        if net.input_count <= MOST_INPUTS and self._chooser.options.optimize:
            formulas = [*(x for group in formulas_of_table(net) for x in group), formulas[-1]]
        return LayerPlanner(task, formulas, self._seed, self._watch)

"""A task in the fewest layers of ANDs that some qubits allow, in the adaptive profile."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from operator import xor
from random import Random
from typing import TYPE_CHECKING, Final

from xag2qs._arithmetic.sboxes.best import MOST_INPUTS
from xag2qs._arithmetic.sboxes.formula import Formula, formula_of, substituted
from xag2qs._circuit.circuit import Circuit, Operation
from xag2qs._circuit.executor import Executor
from xag2qs._circuit.signature import Role
from xag2qs._circuit.task import Task
from xag2qs._logic.operation import block_of
from xag2qs._logic.xag import Xag
from xag2qs._replay.watch import OutOfWorkError, Watch
from xag2qs._synthesis.blocks import prepared
from xag2qs._synthesis.erasing.formulas import inverse_by_table, network_of
from xag2qs._synthesis.erasing.recovery import Recovery
from xag2qs._synthesis.erasing.routines import recovered_by_tables
from xag2qs._synthesis.erasing.stages import MOST_TABULATED_INPUTS, Shape
from xag2qs._synthesis.planners.layering.layers import Dependencies, fewest_layers
from xag2qs._synthesis.planners.layering.plan import LayerPlan
from xag2qs._synthesis.routine import Routine
from xag2qs._words.shallow import undoing_sum
from xag2qs._words.sum import sum_in

if TYPE_CHECKING:
    from xag2qs._synthesis.chooser import Chooser

_WORK_AT_NO_COST: Final = 2_000_000


class LayerPlanner:
    """Any of the `formulas` computes the task's network. Outputs not in place are added into y."""

    def __init__(self, task: Task, formulas: Iterable[Formula], seed: int, watch: Watch) -> None:
        self._task, self._seed, self._watch = task, seed, watch
        found = (_recovered(_shape(formula, task)) for formula in formulas)
        self._stages = [Dependencies(*each) for each in found if each]

    def plan(self, qubits: float) -> Routine | None:
        task, watch, rng = self._task, self._watch, Random(self._seed)
        found = [
            (layers, stage)
            for stage in self._stages
            if (layers := fewest_layers(stage, qubits, rng, watch))
        ]
        if not found:
            return None
        layers, stage = min(found, key=lambda each: (len(each[0].products), each[0].wires))
        executor = Executor(task if task.updated else replace(task, role=Role.ADDED))
        wires = [*task.kept, *task.updated, *range(task.x_width, task.floor)]
        LayerPlan(stage, wires, executor, rng, watch).run(layers.products, wires)
        return Routine(0, executor.circuit())


def undoing(task: Task) -> Xag | None:
    """The network that takes a task in place back, on the same wires."""
    if (operation := sum_in(task.net)) and (undone := undoing_sum(operation, task.updated)):
        return block_of(undone)
    if task.net.calls:
        return None
    shape, formula = _shape(formula_of(task.net), task), None
    if (recovery := Recovery(shape)).is_complete:
        formula = recovery.formula(recovery.consumed)
    elif shape.inputs <= MOST_TABULATED_INPUTS and (inverse := inverse_by_table(shape)):
        formula = inverse.formula
    images = [2 << wire for wire in (*task.kept, *task.updated)]
    return formula and prepared(network_of(substituted(formula, images, task.floor), x=task.floor))


def layering_sboxes(chooser: Chooser) -> Callable[[Circuit], Circuit]:
    """What gives the S-boxes of a circuit fewer layers, where that takes no AND and no qubit."""
    watch = Watch()

    def better(task: Task, net: Xag | None, given: Circuit) -> Circuit:
        old = Routine(0, given)
        if net is None or old.timed_price.layers <= 2 * net.and_depth:
            return given
        with suppress(OutOfWorkError), watch.allowing(_WORK_AT_NO_COST - watch.work):
            planner = LayerPlanner(task, [formula_of(net)], chooser.options.seed, watch)
            new = planner.plan(given.qubits)
            if new and new.is_no_dearer_than(old) and new.timed_price.depth < old.timed_price.depth:
                return new.body
        return given

    @cache
    def layered(operation: Operation) -> Operation:
        block, signature = operation.block, operation.signature
        circuits = operation.circuit, operation.adjoint
        if any(circuit.calls for circuit in circuits):
            body, adjoint = map(with_layers, circuits)
        elif block.input_count > MOST_INPUTS or block.calls or block.notes.operation:
            return operation
        elif signature.meaning.outputs is Role.CREATED:
            return operation  # Its adjoint repeats no AND, and may clear garbage.
        else:
            task = chooser.task(block, signature.meaning.outputs, updated=signature.updated_wires)
            body = better(task, task.net, operation.circuit)
            adjoint = better(task, undoing(task), operation.adjoint) if task.updated else body
        adjoint = body if operation.adjoint is operation.circuit else adjoint
        is_same = body is operation.circuit and adjoint is operation.adjoint
        return operation if is_same else replace(operation, circuit=body, adjoint=adjoint)

    def with_layers(circuit: Circuit) -> Circuit:
        calls = [call._replace(operation=layered(call.operation)) for call in circuit.calls]
        return circuit if calls == list(circuit.calls) else replace(circuit, calls=calls)

    return with_layers


def _shape(formula: Formula, task: Task) -> Shape:
    order = [*task.kept, *task.updated]
    formula = substituted(formula, (2 << order.index(w) for w in sorted(order)), task.floor)
    if not task.updated:
        y = (2 << wire for wire in range(task.x_width, task.floor))
        formula = formula._replace(outputs=(*map(xor, formula.outputs, y),))
    return Shape(len(task.kept), task.floor - len(task.kept), formula)


def _recovered(shape: Shape) -> tuple[Shape, Recovery] | None:
    recovery = Recovery(shape)
    return (shape, recovery) if recovery.is_complete else recovered_by_tables(shape)

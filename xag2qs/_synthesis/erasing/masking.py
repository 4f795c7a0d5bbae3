"""Controls a circuit in place by masking: one AND and one qubit for each wire that is masked.

Any circuit allows that for all of x. Where the control is one, x moves onto new wires. Where it is
zero, the circuit runs on zeros, and the constant that it makes of them is cleared again.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Final

from xag2qs._circuit.circuit import CALL, CNOT, Operation, X
from xag2qs._circuit.executor import Executor
from xag2qs._circuit.signature import Register, Role, Signature
from xag2qs._circuit.task import Task
from xag2qs._logic.promises import all_promises_of
from xag2qs._logic.xag import TRUE, Xag
from xag2qs._replay.contract import Contract
from xag2qs._replay.failures import working_input
from xag2qs._replay.promises import keep_promises
from xag2qs._synthesis.blocks import operation
from xag2qs._synthesis.erasing.pipeline import Pipeline, Run
from xag2qs._synthesis.erasing.routines import Solver, both_ways, called_routine
from xag2qs._synthesis.routine import Routine

# Past this many ANDs, the constant is cleared after each call rather than worked out for all.
_MOST_EVALUATED_ANDS: Final = 1_000_000


def branching(
    if_true: tuple[Xag, Routine], if_false: tuple[Xag, Routine], solver: Solver
) -> Routine:
    """Each is a network that updates its port x, and its routine. The control is the last wire."""
    first, second = (
        _as_a_whole(net, Signature.of(net, "inplace", ["x"]).updated_wires, routine)
        for net, routine in (if_true, if_false)
    )
    return _masked(range(first.width - 1), first, second, solver)


def _masked(
    moved: Sequence[int], pipeline: Pipeline, otherwise: Pipeline | None, solver: Solver
) -> Routine:
    """`otherwise` runs on what is left of x, so that needs all wires to be `moved`."""
    x, control = range(pipeline.width - 1), pipeline.width - 1

    def run(executor: Executor, adjoint: bool) -> None:
        masked = [executor.wires.allocate() for _ in x]
        for wire in x:
            executor.compute(control, wire, masked[wire])
        executor.linear((CNOT, masked[wire], wire, 0) for wire in moved)
        executor.add_into(control, (), 1)
        pipeline.apply(executor, [*masked, control], adjoint)
        executor.add_into(control, (), 1)
        if otherwise:
            otherwise.apply(executor, [*x, control], adjoint)
        executor.linear((CNOT, masked[wire], wire, 0) for wire in reversed(moved))
        for wire in reversed(x):
            executor.uncompute(control, wire, masked[wire])

    return both_ways(pipeline.width, solver, run)


def _as_a_whole(net: Xag, updated: Sequence[int], routine: Routine) -> Pipeline:
    """The last wire is one where the circuit is idle. It then runs on an input that is allowed."""
    width, promises = net.input_count, all_promises_of(net)
    start = keep_promises([0] * width, promises, TRUE)
    if routine.body.failure_rate:
        roles = (Role.UPDATED if wire in updated else Role.KEPT for wire in range(width))
        signature = Signature("inplace", tuple(Register("x", 1, role) for role in roles), ())
        start = working_input(Contract(routine.body, net, signature))
    outputs = dict(zip(updated, net.simulate(start, TRUE), strict=True))
    end = [outputs.get(wire, bit) for wire, bit in enumerate(start)]
    setting, clearing = ([(CNOT, width, w, 0) for w in range(width) if x[w]] for x in (start, end))
    return Pipeline(width + 1, [setting, Run(routine, [*range(width)]), clearing], [])


class Masking:
    def __init__(self, task: Task, routine: Routine, solver: Solver) -> None:
        self._net, self._updated, self._routine = task.net, task.updated, routine
        self._width, self._solver = task.net.input_count, solver

    def routine(self) -> Routine:
        pipeline = self._call_by_call() or _as_a_whole(self._net, self._updated, self._routine)
        return _masked(self._updated, pipeline, None, self._solver)

    def _call_by_call(self) -> Pipeline | None:
        body = self._routine.body
        is_simple = not body.ancillas and all(step[0] in (X, CNOT, CALL) for step in body.steps)
        if (
            not is_simple
            or self._net.and_count <= _MOST_EVALUATED_ANDS
            or self._net.notes.assumptions
            or body.failure_rate
        ):
            return None
        if not all(
            call.operation.signature.updated_wires and not call.adjoint for call in body.calls
        ):
            return None
        pipeline, clearing = Pipeline(self._width + 1, [], []), cache(self._clearing)
        for step in body.steps:
            if step[0] == CALL:
                called, wires, _ = body.calls[step[1]]
                pipeline.actions.append(Run(called_routine(called), [*wires]))
                pipeline.actions.append(Run(clearing(called), [*wires, self._width]))
            else:
                undone = [(CNOT, self._width, step[1], 0)] * (step[0] == X)
                pipeline.actions.append([step, *undone])
        return pipeline

    def _clearing(self, called: Operation) -> Routine:
        """An operation that adds what `called` makes of zeros, if its last wire is one."""
        width, block = called.circuit.inputs, Xag(f"clear_{called.block.name}")
        ones = called.block.simulate([0] * width, TRUE)
        flipped = {w for w, one in zip(called.signature.updated_wires, ones, strict=True) if one}
        x, (idle,) = block.add_input("x", width), block.add_input("idle")
        block.add_output("y", [block.add_xor(x[w], idle * (w in flipped)) for w in range(width)])
        steps = [(CNOT, width, wire, 0) for wire in sorted(flipped)]
        routine = both_ways(width + 1, self._solver, lambda executor, _: executor.linear(steps))
        signature = Signature.of(block, "inplace", ["x"])
        return called_routine(operation(block, signature, routine.body, routine.adjoint))

"""What every planner gives back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from xag2qs._circuit.circuit import Circuit, Operation
from xag2qs._circuit.cost import toffoli_count
from xag2qs._circuit.executor import Executor, Plan
from xag2qs._circuit.task import Task
from xag2qs._circuit.timing import Clock


class Price(NamedTuple):
    toffolis: float
    qubits: float
    layers: float = 0  # the Toffoli depth, where a goal asks for it
    depth: float = 0


@dataclass(frozen=True, eq=False)
class Routine:
    """A circuit, and its adjoint if that was built with it.

    As a stage, it acts on some kept wires and then on `width` that end up with its results. Those
    start with what it consumes, and then zeros. It takes the wires in the order `ports`, if it has
    any. An `operation` is called, and other circuits are written out.
    """

    width: int
    body: Circuit
    undo: Circuit | None = None
    operation: Operation | None = None
    ports: Sequence[int] = ()
    optional: bool = False  # whether the operation is only called if it is used several times
    planned: tuple[Plan, Task] | None = None  # what made it, if that can make related forms too

    @property
    def adjoint(self) -> Circuit:
        assert self.undo, "this routine was built without its adjoint"
        return self.undo

    @property
    def inverse(self) -> Routine:
        """It is written out, and never called."""
        return Routine(self.width, self.adjoint, self.body)

    @cached_property
    def toffolis(self) -> int:
        return toffoli_count(self.body)

    @cached_property
    def t_depth(self) -> int:
        return Clock.of_t_gates(self.body).depth(self.body)

    @cached_property
    def timed_price(self) -> Price:
        clocks = Clock.of_toffolis(self.body), Clock.of_gates(self.body)
        return Price(self.toffolis, self.qubits, *(clock.depth(self.body) for clock in clocks))

    @property
    def ancillas(self) -> int:
        return max(self.body.peak_ancillas, (self.undo or self.body).peak_ancillas)

    @property
    def qubits(self) -> int:
        return self.body.inputs + self.body.outputs + self.ancillas

    @property
    def price(self) -> Price:
        return Price(self.toffolis, self.qubits)

    def is_no_dearer_than(self, other: Routine) -> bool:
        """If so, it is as good for any goal."""
        return self.toffolis <= other.toffolis and self.qubits <= other.qubits

    def replanned(self, **changes: object) -> Circuit:
        """The circuit of the same plan, for a task that differs in some fields."""
        assert self.planned
        plan, task = self.planned
        changed = replace(task, **changes)  # type: ignore[arg-type]
        return self.body if changed == task else execute(plan, changed).body


def execute(plan: Plan, task: Task) -> Routine:
    executor = Executor(task)
    plan(executor)
    return Routine(task.net.output_count, executor.circuit(), planned=(plan, task))

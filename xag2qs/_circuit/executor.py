"""The one executor. It turns what a plan asks for into steps, and knows what outputs become."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Final

from xag2qs._circuit.calls import placed_steps, renumbered
from xag2qs._circuit.circuit import (
    AND,
    CALL,
    CNOT,
    COMBINE,
    CZ,
    CZ_IF,
    MEASURE,
    TOFFOLI,
    UNAND,
    Z_IF,
    Call,
    Circuit,
    Operation,
    Step,
    X,
    Z,
    inverse_steps,
)
from xag2qs._circuit.task import Task
from xag2qs._circuit.wires import WirePool

# When a phase is negated: never, always, or where classical bit k is one, which is 2k + 2.
# Adding one inverts that.
Condition = int
NEVER: Final = 0
ALWAYS: Final = 1

# In place of a wire: what is added into it goes into the phase.
PHASE: Final = -2


class Executor:
    """A circuit in the making. The wires of x come first, and then y if it exists already."""

    def __init__(self, task: Task) -> None:
        self.task = task
        given = task.x_width if task.creates else task.floor
        self.wires = WirePool(given)
        self.y: dict[int, int] = dict(enumerate(range(task.x_width, given)))
        self._controlled = range(task.x_width, given) if task.functors.controlled else range(0)
        self._steps: list[Step] = []
        self._calls: dict[Call, int] = {}
        self._bit_count = 0
        self._parities: dict[tuple[int, int], int] = {}

    def linear(self, steps: Iterable[Step]) -> None:
        """Apply X and CNOT steps."""
        self._steps += steps

    def add_into(self, target: int, wires: Collection[int], flip: int = 0) -> None:
        """Add a parity into a wire or the phase. Where that is y, the task's control applies."""
        if target == PHASE:
            if flip:
                # XZXZ is -1. The sign of the whole matters once the oracle is controlled.
                wire = next(iter(wires), 0)
                self._steps += [(X, wire, 0, 0), (Z, wire, 0, 0)] * 2
            self._steps += [(Z, wire, 0, 0) for wire in wires]
        elif target in self._controlled:
            self._add_under_control(target, wires, flip)
        else:
            self._steps += [(CNOT, wire, target, 0) for wire in wires if wire != target]
            if flip:
                self._steps.append((X, target, 0, 0))

    def compute(self, a: int, b: int, target: int) -> None:
        """Add an AND into `target`, which holds zero unless the profile is unitary."""
        self._steps.append((AND, a, b, target))

    def uncompute(self, a: int, b: int, target: int) -> None:
        self._steps.append((UNAND, a, b, target))

    def toffoli(self, a: int, b: int, target: int) -> None:
        """Add an AND into a wire that may hold anything, for a CCZ and no spare wire."""
        self._steps.append((TOFFOLI, a, b, target))

    def add_product_into(self, targets: Sequence[int], a: int, b: int) -> None:
        """Add an AND into wires that may hold anything, by way of a spare wire."""
        spare = self.wires.allocate_target()
        self.compute(a, b, spare)
        for target in targets:
            self.add_into(target, (spare,))
        self.uncompute(a, b, spare)
        self.wires.release(spare)

    def measure(self, wire: int) -> Condition:
        """Measure a wire in the X basis, and release it. What it held must be negated if so."""
        self._steps.append((MEASURE, wire, self._bit_count, 0))
        self.wires.release(wire)
        self._bit_count += 1
        return 2 * self._bit_count

    def combine(self, conditions: Iterable[Condition]) -> Condition:
        """The XOR of some conditions."""
        total = inverted = NEVER
        for condition in sorted(conditions):
            inverted ^= condition & 1
            condition &= ~1
            if not total or total == condition:
                total ^= condition
                continue
            if (total, condition) not in self._parities:
                self._steps.append((COMBINE, total // 2 - 1, condition // 2 - 1, self._bit_count))
                self._bit_count += 1
                self._parities[total, condition] = 2 * self._bit_count
            total = self._parities[total, condition]
        return total | inverted

    def negate(self, condition: Condition, wire: int) -> None:
        """Negate the phase where the wire is one."""
        if condition > ALWAYS:
            self._steps.append((Z_IF, wire, condition // 2 - 1, 0))
        if condition & 1:
            self._steps.append((Z, wire, 0, 0))

    def negate_product(self, condition: Condition, a: int, b: int) -> None:
        """Negate the phase where both wires are one."""
        if condition > ALWAYS:
            self._steps.append((CZ_IF, a, b, condition // 2 - 1))
        if condition & 1:
            self._steps.append((CZ, a, b, 0))

    def call(self, operation: Operation, wires: Iterable[int], adjoint: bool = False) -> None:
        call = Call(operation, tuple(wires), adjoint)
        self._steps.append((CALL, self._calls.setdefault(call, len(self._calls)), 0, 0))

    def run(self, circuit: Circuit, wires: Sequence[int], zeros: Sequence[int] = ()) -> None:
        """Apply the steps of another circuit, with its x and y on `wires`. It may use `zeros`."""
        ancillas = [self.wires.allocate() for _ in range(circuit.ancillas - len(zeros))]
        wires = [*wires, *zeros[: circuit.ancillas], *ancillas]
        self._steps += placed_steps(circuit, wires, self._bit_count, self._calls)
        self._bit_count += circuit.bits
        for wire in ancillas:
            self.wires.release(wire)

    def target(self, output: int) -> int:
        """Where an output is to be added: the phase, or its wire, which is made if need be."""
        if not self.task.writes:
            return PHASE
        if output not in self.y:
            self.y[output] = self.wires.allocate()
        return self.y[output]

    def sign_of(self, output: int, flip: int) -> Condition:
        """When to negate an output, less its constant `flip`, in a task that writes none."""
        if not self.task.erases:
            self.add_into(PHASE, (), flip)
            return ALWAYS
        self.add_into(self.y[output], (), flip)
        return self.measure(self.y[output])

    @property
    def position(self) -> int:
        return len(self._steps)

    def undo(self, start: int, stop: int) -> None:
        """Apply the inverse of the unitary steps between two positions."""
        self._steps += inverse_steps(self._steps[start:stop])

    def circuit(self, y: Sequence[int] | None = None, part: slice = slice(None)) -> Circuit:
        """The steps, or a `part` of them, renumbered so that the wires `y` follow x."""
        task, count = self.task, self.wires.count
        inputs = task.x_width
        if y is None:
            y = [self.y[output] for output in range(len(self.y))]
        raw = Circuit(
            inputs=inputs,
            outputs=len(y),
            ancillas=count - inputs - len(y),
            bits=self._bit_count,
            steps=self._steps[part],
            profile=task.profile,
            and_gate=task.and_gate,
            calls=list(self._calls),
        )
        return renumbered(raw, y)

    def _add_under_control(self, target: int, wires: Collection[int], flip: int) -> None:
        control = self.task.x_width - 1
        if flip:
            self._steps.append((CNOT, control, target, 0))
        if wires:
            total, *others = sorted(wires)
            spare = self.wires.allocate()
            self.add_into(total, others)
            self.compute(control, total, spare)
            self._steps.append((CNOT, spare, target, 0))
            self.uncompute(control, total, spare)
            self.add_into(total, others[::-1])
            self.wires.release_for_reuse(spare)


# What a planner decides: what to ask of the executor. One plan can serve related tasks.
Plan = Callable[[Executor], None]

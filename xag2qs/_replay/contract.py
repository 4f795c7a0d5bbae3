"""What a circuit has to do. The replay and the proof each hold it to that in their own way."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from xag2qs._circuit.calls import step_count
from xag2qs._circuit.circuit import Circuit, Operation
from xag2qs._circuit.formula import FormulaCircuit
from xag2qs._circuit.program import (
    ADJOINT,
    BODY,
    CONTROLLED,
    CONTROLLED_ADJOINT,
    Functors,
    Program,
)
from xag2qs._circuit.signature import Mapping, Role, Signature
from xag2qs._circuit.wellformed import find_flaw
from xag2qs._errors import VerificationError
from xag2qs._logic.xag import Xag

_SUFFIXES = {
    BODY: "",
    ADJOINT: " of the adjoint",
    CONTROLLED: " with a control",
    CONTROLLED_ADJOINT: " of the adjoint with a control",
}


@dataclass(frozen=True)
class Contract:
    """`circuit` must be the form `functors` of the operation that computes `net`.

    `undo` is an adjoint that clears garbage: it must bring back the state at the start.
    `suffix` follows "replay" or "proof" in the name of a check.
    """

    circuit: Circuit
    net: Xag
    signature: Signature
    functors: Functors = BODY
    undo: Circuit | None = None
    suffix: str = ""

    @property
    def circuits(self) -> list[Circuit]:
        return [self.circuit, self.undo] if self.undo else [self.circuit]

    @property
    def failure_rate(self) -> float:
        stated = self.net.notes.operation
        return (stated.failure_rate if stated else 0) or self.circuit.failure_rate

    def step_count(self) -> int:
        """With the steps inside calls."""
        return sum(map(step_count, self.circuits))

    @property
    def control_values(self) -> tuple[int, ...]:
        """With a constant on the control, what is left is the body or next to nothing."""
        return (1, 0) if self.functors.controlled else (1,)

    @property
    def has_exact_phase(self) -> bool:
        """A unitary circuit with garbage may leave a phase, which its adjoint takes back."""
        return not self.signature.garbage_width or self.circuit.profile == "adaptive"

    @property
    def free_y(self) -> int:
        """How many wires of y may hold anything at the start."""
        return self.signature.y_width if self.signature.meaning.outputs is Role.ADDED else 0

    def check_form(self) -> None:
        widths = self.signature.x_width + self.functors.controlled, self.signature.y_width
        for circuit in self.circuits:
            if (found := (circuit.inputs, circuit.outputs)) != widths:
                raise VerificationError(
                    f"form{self.suffix}", f"x and y have {found} wires, and should have {widths}"
                )
            if flaw := find_flaw(circuit):
                raise VerificationError(f"form{self.suffix}", flaw)

    def mapping(
        self,
        x: Sequence[int],
        y: Sequence[int],
        values: Sequence[int],
        control: int,
        product: Callable[[int, int], int],
    ) -> Mapping:
        """`Signature.mapping` for this form. `control` counts only if the form has one."""
        before, after, sign = self.signature.mapping(x, y, values)
        if self.functors.controlled:
            after = [a ^ product(control, a ^ b) for a, b in zip(before, after, strict=True)]
            sign = product(control, sign)
            before.insert(len(x), control)
            after.insert(len(x), control)
        if self.functors.adjoint:
            return Mapping(after, before, sign)
        return Mapping(before, after, sign)

    def differences(
        self, wires: Sequence[int], expected: Sequence[int]
    ) -> Iterator[tuple[int, str]]:
        """How the wires differ from what the circuit should leave, and what that would mean."""
        inputs, ports = self.circuit.inputs, self.circuit.inputs + self.circuit.outputs
        outputs = [*self.signature.updated_wires, *range(inputs, len(expected))]
        for index, wire in enumerate(outputs):
            yield wires[wire] ^ expected[wire], f"output {index} is wrong"
        for wire in range(inputs):
            yield wires[wire] ^ expected[wire], f"input {wire} is not restored"
        for index, value in enumerate(wires[ports:]):
            yield value, f"ancilla {index} is not left in zero"


def contract_of_form(program: Program, functors: Functors, circuit: Circuit, net: Xag) -> Contract:
    """An adjoint that clears garbage can only be checked after the body that left it."""
    if functors.adjoint and program.signature.garbage_width:
        return Contract(program.circuit, net, program.signature, BODY, circuit, _SUFFIXES[functors])
    return Contract(circuit, net, program.signature, functors, suffix=_SUFFIXES[functors])


def contracts_of_program(program: Program, net: Xag) -> Iterator[Contract]:
    for functors, circuit in program.forms():
        yield contract_of_form(program, functors, circuit, net)


def contracts_of_operation(operation: Operation) -> Iterator[Contract]:
    block, signature, suffix = operation.block, operation.signature, f" of {operation.block.name}"
    if isinstance(operation.circuit, FormulaCircuit):
        return  # It has no steps to check.
    if signature.garbage_width:
        yield Contract(operation.circuit, block, signature, BODY, operation.adjoint, suffix)
        return
    yield Contract(operation.circuit, block, signature, suffix=suffix)
    if operation.adjoint is not operation.circuit or not signature.meaning.self_adjoint:
        yield Contract(
            operation.adjoint, block, signature, ADJOINT, None, f" of the adjoint{suffix}"
        )

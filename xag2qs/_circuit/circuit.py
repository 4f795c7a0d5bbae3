"""The one representation of a quantum circuit.

A step is four integers: its kind and three arguments, unused ones zero. Lower-case `a`, `b`
and `t` are wires. `i`, `j` and `k` are classical bits, each written once before it is read.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Final, Literal, NamedTuple

from xag2qs._circuit.signature import Signature
from xag2qs._logic.xag import Xag

Profile = Literal["adaptive", "base"]
AndGate = Literal["t", "ccz"]

Step = tuple[int, int, int, int]

X: Final = 0  # (t): flip t
CNOT: Final = 1  # (a, t): add a into t
AND: Final = 2  # (a, b, t): add ab into t; see below
UNAND: Final = 3  # (a, b, t): undo AND; see below
Z: Final = 4  # (a): negate the phase where a is one
CZ: Final = 5  # (a, b): negate the phase where a and b are one
MEASURE: Final = 6  # (t, k): measure t in the X basis into k, and reset t to zero
COMBINE: Final = 7  # (i, j, k): k is i XOR j
Z_IF: Final = 8  # (a, k): Z if k is one
CZ_IF: Final = 9  # (a, b, k): CZ if k is one
CALL: Final = 10  # (n): make the call `circuit.calls[n]`
TOFFOLI: Final = 11  # (a, b, t): add ab into any t, exactly, for one CCZ in either profile

# Adaptive profile: AND needs t to be zero. UNAND needs t to hold ab; it measures t in the X
# basis, resets it, and applies CZ to a and b if the result is one.
#
# Base profile: no step measures, t may hold anything, and UNAND is the unitary inverse of AND.
# Where a, b and t are all one beforehand, the 4-T gate leaves a sign, which the matching UNAND
# takes back. With the `ccz` gate, both are an exact Toffoli.

# For each kind of step: its name, and how many of its leading arguments are wires.
NAMES: Final = (
    *("X", "CNOT", "AND", "UNAND", "Z", "CZ"),
    *("MEASURE", "COMBINE", "Z_IF", "CZ_IF", "CALL", "TOFFOLI"),
)
WIRE_COUNTS: Final = (1, 2, 3, 3, 1, 2, 1, 0, 1, 2, 0, 3)


@dataclass(frozen=True)
class Circuit:
    """Steps on wires that are numbered x first (`inputs`), then y (`outputs`), then ancillas."""

    inputs: int
    outputs: int
    ancillas: int
    bits: int
    steps: list[Step]
    profile: Profile = "adaptive"
    and_gate: AndGate = "t"
    calls: Sequence[Call] = ()
    # If its calls were written out to run side by side, the circuit that still makes them.
    outline: Circuit | None = field(default=None, compare=False, repr=False)
    steering: Steering | None = None

    @property
    def wire_count(self) -> int:
        """The wires that its own steps can name."""
        return self.inputs + self.outputs + self.ancillas

    @cached_property
    def qubits(self) -> int:
        """The peak, with the ancillas that an operation allocates while it is called."""
        borrowed = (call.circuit.qubits - len(call.wires) for call in self.calls)
        return self.wire_count + max(borrowed, default=0)

    @cached_property
    def failure_rate(self) -> float:
        """A bound for the share of uniformly random inputs on which its calls may fail."""
        if not any(call.operation.failure_rate for call in self.calls):
            return 0
        made = (self.calls[step[1]] for step in self.steps if step[0] == CALL)
        return sum(call.operation.failure_rate for call in made)

    @property
    def peak_ancillas(self) -> int:
        """Its own `ancillas`, and those of the calls."""
        return self.qubits - self.inputs - self.outputs


class Steering(NamedTuple):
    """Of a circuit with classical arguments, what the generated code runs.

    The whole circuit has wires for classical bits too, so that it is checked like any other. It
    computes the `conditions` from the arguments, runs `circuit`, and clears the conditions. That
    circuit takes the bits of both first, and uses them only to control a CNOT or a TOFFOLI.
    """

    conditions: Xag
    circuit: Circuit

    @property
    def bit_count(self) -> int:
        return self.conditions.input_count + self.conditions.output_count


@dataclass(frozen=True, eq=False)
class Operation:
    """A block, compiled for one signature. A block that is used in several ways has several.

    An operation with garbage may leave any values there, and in the base profile any phase. Its
    adjoint takes both back, if x, y and the garbage are as the operation left them.
    """

    block: Xag
    signature: Signature
    circuit: Circuit
    adjoint: Circuit

    @property
    def failure_rate(self) -> float:
        stated = self.block.notes.operation
        return (stated.failure_rate if stated else 0) or self.circuit.failure_rate


class Call(NamedTuple):
    """An operation or its adjoint, with the caller's wire for each qubit of its x and y."""

    operation: Operation
    wires: tuple[int, ...]
    adjoint: bool = False

    @property
    def circuit(self) -> Circuit:
        return self.operation.adjoint if self.adjoint else self.operation.circuit


def inverse_steps(steps: Sequence[Step]) -> list[Step]:
    """What undoes steps of the base profile, but for the direction of their calls."""
    swapped = {AND: UNAND, UNAND: AND}
    return [
        (swapped[step[0]], step[1], step[2], step[3]) if step[0] in swapped else step
        for step in reversed(steps)
    ]

"""What one circuit has to do, in the terms that planners need."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from xag2qs._circuit.circuit import AndGate, Profile
from xag2qs._circuit.program import BODY, Functors
from xag2qs._circuit.signature import Role
from xag2qs._logic.xag import Xag


@dataclass(frozen=True)
class Task:
    """A network, and what becomes of its outputs.

    The adjoint is that of created outputs, in the adaptive profile. The control is for outputs
    that are added into y. Every other form is derived from a task without functors.
    """

    net: Xag
    role: Role
    profile: Profile = "adaptive"
    and_gate: AndGate = "t"
    functors: Functors = BODY
    updated: tuple[int, ...] = ()  # in place, the wires of x that the outputs replace
    keeps_inputs: bool = False  # whether x must stay as it is throughout

    @cached_property
    def kept(self) -> tuple[int, ...]:
        return tuple(sorted(set(range(self.net.input_count)).difference(self.updated)))

    @property
    def measures(self) -> bool:
        return self.profile == "adaptive"

    @property
    def erases(self) -> bool:
        """y holds the outputs, and is measured out. That leaves a sign on each."""
        return self.functors.adjoint

    @property
    def creates(self) -> bool:
        """Any wire that holds an output can become its qubit."""
        return self.role is Role.CREATED and not self.erases

    @property
    def writes(self) -> bool:
        """The outputs go onto wires. Otherwise they are signs, and their last ANDs are CZs."""
        return self.role is not Role.SIGN and not self.erases

    @cached_property
    def x_width(self) -> int:
        return self.net.input_count + self.functors.controlled

    @cached_property
    def floor(self) -> int:
        """The qubits of x and y."""
        return self.x_width + self.net.output_count * (self.role in (Role.ADDED, Role.CREATED))

    @property
    def taken(self) -> int:
        """The wires that cannot serve as ancillas at any time."""
        return self.floor if self.role is Role.ADDED else self.x_width

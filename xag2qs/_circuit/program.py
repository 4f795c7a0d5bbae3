"""Everything that an emitter needs to know about an oracle."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple

from xag2qs._circuit.circuit import Circuit
from xag2qs._circuit.cost import Cost, count_cost
from xag2qs._circuit.signature import Signature
from xag2qs._circuit.steering import on_qubits

# A control can be wrapped around any circuit that adds into y, which keeps the Q# short. But that
# doubles the terms of a simulated state for each output, so wider oracles get a circuit for it.
MOST_WRAPPED_OUTPUTS = 4


class Functors(NamedTuple):
    """A form of an operation. A controlled circuit has the control as its last input."""

    adjoint: bool = False
    controlled: bool = False


BODY = Functors()
ADJOINT = Functors(adjoint=True)
CONTROLLED = Functors(controlled=True)
CONTROLLED_ADJOINT = Functors(adjoint=True, controlled=True)

Makers = Mapping[Functors, Callable[[], Circuit]]


@dataclass(frozen=True)
class Program:
    """An oracle's circuit with its name and signature.

    `name` is a valid identifier of ASCII letters, digits and underscores. `summary` is the user's
    own description, which is any text.

    `makers` build the other forms that Q# needs, on demand. A self-adjoint oracle has no adjoint
    among them, and one that adds into y may leave its control to be wrapped around the body.
    """

    name: str
    signature: Signature
    circuit: Circuit
    makers: Makers = field(default_factory=dict)
    summary: str = ""
    _made: dict[Functors, Circuit] = field(default_factory=dict, init=False, compare=False)

    def form(self, functors: Functors) -> Circuit | None:
        """The circuit of that form, if it has one of its own."""
        if functors in self.makers and functors not in self._made:
            self._made[functors] = self.makers[functors]()
        return self.circuit if functors == BODY else self._made.get(functors)

    def forms(self) -> Iterator[tuple[Functors, Circuit]]:
        """Every circuit of the oracle, the body first."""
        for functors in (BODY, *self.makers):
            if circuit := self.form(functors):
                yield functors, circuit

    def body_alone(self) -> Program:
        """The program with no gates in its other forms, for where only the body is to run."""
        makers = {each: partial(_emptied, self.circuit, each.controlled) for each in self.makers}
        return replace(self, makers=makers)

    @property
    def failure_rate(self) -> float:
        return float(f"{self.circuit.failure_rate:.9g}")

    @property
    def caveat(self) -> str:
        """What every output says of an approximate circuit, after a sentence of its own."""
        share = f"a share of {self.failure_rate:.3g} of uniformly random inputs"
        return f" It is approximate, and may fail on {share}." if self.failure_rate else ""

    @cached_property
    def cost(self) -> Cost:
        return count_cost(on_qubits(self.circuit))


def _emptied(circuit: Circuit, controls: int) -> Circuit:
    steering = circuit.steering
    steering = steering and steering._replace(circuit=_emptied(steering.circuit, controls))
    inputs = circuit.inputs + controls
    return replace(
        circuit, inputs=inputs, ancillas=0, bits=0, steps=[], calls=(), steering=steering
    )

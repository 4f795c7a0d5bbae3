"""The bloq for each kind of step."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs
from qualtran import Bloq, CBit, QBit, Register, Side, Signature
from qualtran.bloqs.basic_gates import CNOT, CZ, MeasureX, Toffoli, XGate, ZGate
from qualtran.bloqs.mcmt import And

from xag2qs._circuit import circuit as steps
from xag2qs._circuit.circuit import Circuit, Profile, Step

# A bloq, and the wires or classical bits of each of its registers.
Application = tuple[Bloq, Sequence[Sequence[int]]]


def application_of(step: Step, profile: Profile) -> Application:
    """Qualtran's `And` needs a target of zero, and its adjoint measures. So base has `Toffoli`."""
    kind, a, b, c = step
    match kind:
        case steps.CNOT:
            return CNOT(), [[a], [b]]
        case steps.X:
            return XGate(), [[a]]
        case steps.AND | steps.UNAND if profile == "base":
            return Toffoli(), [[a, b], [c]]
        case steps.TOFFOLI:
            return Toffoli(), [[a, b], [c]]
        case steps.AND | steps.UNAND:
            return And(uncompute=kind == steps.UNAND), [[a, b], [c]]
        case steps.Z:
            return ZGate(), [[a]]
        case steps.CZ:
            return CZ(), [[a], [b]]
        case steps.MEASURE:
            return MeasureX(), [[a], [b]]
        case steps.COMBINE:
            return XorBits(), [[a], [b], [c]]
        case steps.Z_IF:
            return PhaseIf(1), [[b], [a]]
        case steps.CZ_IF:
            return PhaseIf(2), [[c], [a, b]]
    raise AssertionError(f"no bloq for a step of kind {kind}")


def written_bits(circuit: Circuit) -> list[int]:
    return [
        b if kind == steps.MEASURE else c
        for kind, _, b, c in circuit.steps
        if kind in (steps.MEASURE, steps.COMBINE)
    ]


@attrs.frozen
class PhaseIf(Bloq):
    """Z on one qubit or CZ on two, if the classical bit `c` is one."""

    qubits: int

    @property
    def signature(self) -> Signature:
        return Signature([Register("c", CBit()), Register("q", QBit(), shape=(self.qubits,))])

    def on_classical_vals(self, **values: Any) -> dict[str, Any]:
        return values

    def basis_state_phase(self, c: int, q: Any) -> int:
        return -1 if c and all(q) else 1

    def build_call_graph(self, ssa: object) -> dict[Bloq, int]:
        return {ZGate() if self.qubits == 1 else CZ(): 1}

    def __str__(self) -> str:
        return "Z if" if self.qubits == 1 else "CZ if"


@attrs.frozen
class XorBits(Bloq):
    """Makes the classical bit `c`, the XOR of `a` and `b`."""

    @property
    def signature(self) -> Signature:
        made = Register("c", CBit(), side=Side.RIGHT)
        return Signature([Register("a", CBit()), Register("b", CBit()), made])

    def on_classical_vals(self, a: int, b: int) -> dict[str, int]:
        return {"a": a, "b": b, "c": a ^ b}

    def build_call_graph(self, ssa: object) -> dict[Bloq, int]:
        return {}

    def __str__(self) -> str:
        return "XorBits"

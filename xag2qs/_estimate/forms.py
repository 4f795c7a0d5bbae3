"""What the adjoint and the controlled form of an oracle cost, and what many calls do."""

from __future__ import annotations

from dataclasses import asdict, replace
from typing import Final

from xag2qs._circuit.circuit import AND, UNAND, Circuit
from xag2qs._circuit.cost import Cost, count_cost
from xag2qs._circuit.program import ADJOINT, CONTROLLED, Program
from xag2qs._circuit.steering import on_qubits

_PEAKS: Final = ("qubits", "ancillas")
_HADAMARD_LAYERS: Final = 4  # of `ApplyControlledXor`


def adjoint_cost(program: Program) -> Cost:
    circuit = program.form(ADJOINT)
    return count_cost(on_qubits(circuit)) if circuit else program.cost


def controlled_cost(program: Program) -> Cost | None:
    """With one control, which counts among the qubits. None if the kind takes no control."""
    if not program.signature.meaning.controllable:
        return None
    if circuit := program.form(CONTROLLED):
        return count_cost(on_qubits(circuit))
    # Q# runs the body on a copy of y that is masked with the control.
    body, width = program.circuit, program.signature.y_width
    steps = [(gate, 0, y, width + y) for gate in (AND, UNAND) for y in range(1, width + 1)]
    mask = count_cost(Circuit(1, width, width, 0, steps, body.profile, body.and_gate))
    mask = replace(mask, qubits=1 + width, depth=mask.depth + _HADAMARD_LAYERS)
    return Cost(**{key: own + getattr(mask, key) for key, own in asdict(program.cost).items()})


def in_a_row(cost: Cost, calls: int) -> Cost:
    """The calls share their qubits, and do not overlap in time."""
    return replace(cost, **{k: calls * own for k, own in asdict(cost).items() if k not in _PEAKS})


def cost_summary(cost: Cost) -> dict[str, int]:
    """All figures, as `--json` prints them."""
    return {**asdict(cost), "toffoli_count": cost.toffoli_count}

"""An oracle as a notebook shows it."""

from __future__ import annotations

from typing import Final

from xag2qs._circuit.program import Program
from xag2qs._export.pictures.circuit import circuit_svg, cost_figures, widths
from xag2qs._export.pictures.svg import shown, summary_html

_MOST_GATES: Final = 200
_MOST_QUBITS: Final = 32


def oracle_html(program: Program) -> str:
    """A table of ports and cost, with the circuit where it is small."""
    circuit = program.circuit
    small = len(circuit.steps) <= _MOST_GATES and circuit.wire_count <= _MOST_QUBITS
    return summary_html(
        f"Oracle {shown(program.name)} (kind {program.signature.kind}, profile {circuit.profile})"
        + program.caveat.replace(" ", ". ", 1),
        widths(program.signature.inputs),
        widths(program.signature.outputs),
        cost_figures(program),
        circuit_svg(program) if small and not circuit.steering else None,
    )

"""All gates of a Grover iteration and their depth, which is what NIST's categories count."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from xag2qs._circuit.calls import step_counts
from xag2qs._circuit.circuit import Circuit
from xag2qs._estimate.steps import Steps
from xag2qs._export.gates import Combine, lower


class Size(NamedTuple):
    """Elementary gates and measurements, and the most of them on any path."""

    gates: int
    depth: int


def iteration_size(steps: Steps) -> Size:
    """The oracle, then the diffusion between two layers of H gates, with no overlap."""
    gates = sum(gate_count(step._program.circuit) for step in steps)
    depth = sum(step.cost.depth for step in steps)
    return Size(gates + 2 * steps.oracle.network.input_count, depth + 2)


def gate_count(circuit: Circuit) -> int:
    """A conditional gate counts as applied."""
    return sum(
        times * (not isinstance(operation, Combine))
        for kind, times in step_counts(circuit).items()
        for operation in lower(replace(circuit, steps=[(kind, 0, 1, 2)]))
    )

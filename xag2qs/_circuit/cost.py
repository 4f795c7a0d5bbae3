"""What a circuit costs."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from xag2qs._circuit.calls import step_counts
from xag2qs._circuit.circuit import AND, CNOT, CZ, CZ_IF, MEASURE, TOFFOLI, UNAND, Circuit
from xag2qs._circuit.timing import Clock


@dataclass(frozen=True)
class Cost:
    """The cost of one call of an oracle.

    `qubits` is the peak of all qubits. `cnot_count` and `cz_count` leave out the gates inside the
    AND gate and its adjoint, and count a conditional gate as applied.

    `toffoli_depth` is the most ANDs on any path through the circuit, `t_depth` the most T gates,
    and `depth` the most Clifford gates, T gates and measurements. A path follows measurement
    results too, and runs through calls. If those come to over two million gates, each block keeps
    one timing wherever it is called, and the depths are upper bounds.
    """

    qubits: int
    ancillas: int
    t_count: int
    t_depth: int
    ccz_count: int
    cnot_count: int
    cz_count: int
    measurements: int
    toffoli_depth: int = 0
    depth: int = 0

    @property
    def toffoli_count(self) -> int:
        """The ANDs that one call pays for, whichever gate stands for them."""
        return self.ccz_count + self.t_count // 4

    @property
    def expected_toffoli_count(self) -> int:
        """The mean. Only Clifford gates depend on measurements, so it is the worst case too."""
        return self.toffoli_count


class GateCounts(NamedTuple):
    """The gates that a resource estimate is made from."""

    t_count: int
    ccz_count: int
    measurements: int


def toffoli_count(circuit: Circuit) -> int:
    counts = step_counts(circuit)
    return _products(circuit, counts) + counts[TOFFOLI]


def gate_counts(circuit: Circuit) -> GateCounts:
    return _gate_counts(circuit, step_counts(circuit))


def count_cost(circuit: Circuit) -> Cost:
    counts = step_counts(circuit)
    uses_t = circuit.and_gate == "t"
    return Cost(
        qubits=circuit.qubits,
        ancillas=circuit.peak_ancillas,
        t_depth=Clock.of_t_gates(circuit).depth(circuit) if uses_t else 0,
        toffoli_depth=Clock.of_toffolis(circuit).depth(circuit),
        depth=Clock.of_gates(circuit).depth(circuit),
        cnot_count=counts[CNOT],
        cz_count=counts[CZ] + counts[CZ_IF],
        **_gate_counts(circuit, counts)._asdict(),
    )


def _products(circuit: Circuit, counts: Counter[int]) -> int:
    return counts[AND] + (counts[UNAND] if circuit.profile == "base" else 0)


def _gate_counts(circuit: Circuit, counts: Counter[int]) -> GateCounts:
    products = _products(circuit, counts)
    measurements = counts[MEASURE] + (counts[UNAND] if circuit.profile == "adaptive" else 0)
    if circuit.and_gate == "t":
        return GateCounts(4 * products, counts[TOFFOLI], measurements)
    return GateCounts(0, products + counts[TOFFOLI], measurements)

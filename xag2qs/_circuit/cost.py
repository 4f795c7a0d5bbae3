"""What a circuit costs."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from xag2qs._circuit.calls import inlined, step_counts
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
    Circuit,
    X,
)

# Past this, following every path through the calls takes too long.
_MOST_TRACED_STEPS = 1_000_000
_PAIRS, _PRODUCTS = (CNOT, CZ), (AND, UNAND)


@dataclass(frozen=True)
class Cost:
    """The cost of one call of an oracle.

    `qubits` is the peak of all qubits. `cnot_count` and `cz_count` leave out the gates inside the
    AND gate and its adjoint, and count a conditional gate as applied. `t_depth` is the most T
    gates on any path through the Clifford+T circuit, following measurement results too. For blocks
    that come to over a million gates it is an upper bound: a call waits for all its qubits.
    """

    qubits: int
    ancillas: int
    t_count: int
    t_depth: int
    ccz_count: int
    cnot_count: int
    cz_count: int
    measurements: int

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


def t_depth(circuit: Circuit) -> int:
    """A call counts as waiting for all its qubits."""
    return _t_depth(circuit, {})


def gate_counts(circuit: Circuit) -> GateCounts:
    return _gate_counts(circuit, step_counts(circuit))


def count_cost(circuit: Circuit) -> Cost:
    counts = step_counts(circuit)
    uses_t = circuit.and_gate == "t"
    traced = inlined(circuit) if uses_t and counts.total() <= _MOST_TRACED_STEPS else circuit
    return Cost(
        qubits=circuit.qubits,
        ancillas=circuit.peak_ancillas,
        t_depth=_t_depth(traced, {}) if uses_t else 0,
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


def _t_depth(circuit: Circuit, known: dict[int, int]) -> int:
    """`known` holds the depths of the circuits that have been called, by their identity."""
    wires = [0] * circuit.wire_count
    shared = 0  # when the ancillas that calls allocate are free again
    bits = [0] * circuit.bits
    unitary = circuit.profile == "base"
    for kind, a, b, c in circuit.steps:
        if kind == X:
            continue
        if kind in _PAIRS:
            if wires[a] > wires[b]:
                wires[b] = wires[a]
            else:
                wires[a] = wires[b]
        elif kind in _PRODUCTS:
            start = wires[a] if wires[a] > wires[b] else wires[b]
            start = start if start > wires[c] else wires[c] + (kind == AND)
            if kind == AND:
                # One T gate acts on the target alone, before the other three act side by side.
                wires[a] = wires[b] = wires[c] = start + 1
            elif unitary:
                wires[a] = wires[b] = start + 1
                wires[c] = start + 2
            else:
                wires[a] = wires[b] = start
        elif kind == TOFFOLI:
            wires[a] = wires[b] = wires[c] = max(wires[a], wires[b], wires[c])
        elif kind == CZ_IF:
            wires[a] = wires[b] = max(wires[a], wires[b], bits[c])
        elif kind == MEASURE:
            bits[b] = wires[a]
        elif kind == COMBINE:
            bits[c] = max(bits[a], bits[b])
        elif kind == Z_IF:
            wires[a] = max(wires[a], bits[b])
        elif kind == CALL:
            call = circuit.calls[a]
            if id(call.circuit) not in known:
                known[id(call.circuit)] = _t_depth(call.circuit, known)
            borrows = call.circuit.qubits > len(call.wires)
            start = max(shared if borrows else 0, *[wires[wire] for wire in call.wires])
            end = start + known[id(call.circuit)]
            shared = end if borrows else shared
            for wire in call.wires:
                wires[wire] = end
    return max(wires, default=0)

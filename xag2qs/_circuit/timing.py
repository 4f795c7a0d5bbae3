"""The longest path through a circuit, counted in ANDs, in T gates, or in all gates."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import add
from typing import Final, NamedTuple

from xag2qs._circuit.calls import step_count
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
    Call,
    Circuit,
    Step,
)
from xag2qs._circuit.formula import FormulaCircuit

# Past this, following every path through the calls takes too long.
MOST_TRACED_STEPS: Final = 2_000_000


class Delays(NamedTuple):
    """All paths through a gate meet in one point: how long each wire takes to it, and from it."""

    leads: Sequence[int]
    trails: Sequence[int]

    @property
    def mirrored(self) -> Delays:
        return Delays(self.trails, self.leads)


_ONE_LAYER: Final = Delays((0, 0, 0), (1, 1, 1))


class Clock(NamedTuple):
    """What a Clifford gate or a measurement takes, what a whole Toffoli does, and an AND."""

    tick: int
    toffoli: int
    product: Delays
    unitary: bool

    @classmethod
    def of_toffolis(cls, circuit: Circuit) -> Clock:
        return cls(0, 1, _ONE_LAYER, circuit.profile == "base")

    @classmethod
    def of_t_gates(cls, circuit: Circuit) -> Clock:
        """One T gate acts on the target alone, before the other three act side by side."""
        return cls(0, 0, Delays((0, 0, 1), (1, 1, 1)), circuit.profile == "base")

    @classmethod
    def of_gates(cls, circuit: Circuit) -> Clock:
        """The figures are those of `_export.gates.and_gates`."""
        unitary = circuit.profile == "base"
        product = Delays((2, 1, 5), (6, 7, 9)) if unitary else Delays((2, 1, 4), (4, 5, 7))
        return cls(1, 1, product if circuit.and_gate == "t" else _ONE_LAYER, unitary)

    def length(self, circuit: FormulaCircuit) -> int:
        """If all its steps follow one another."""
        counts = circuit.counts
        others = counts.total() + counts[MEASURE] - counts[TOFFOLI]
        return self.toffoli * counts[TOFFOLI] + self.tick * others

    def depth(self, circuit: Circuit) -> int:
        """Exact, or with over `MOST_TRACED_STEPS` in calls an upper bound."""
        is_huge = circuit.calls and step_count(circuit) > MOST_TRACED_STEPS
        return max(Timer(self, bool(is_huge)).ends(circuit, [0] * circuit.qubits), default=0)


class Timer:
    """A conditional gate counts as applied, and waits for its measurements.

    If calls are `rigid`, each keeps one timing wherever it stands, and so is followed only once.
    """

    def __init__(self, clock: Clock, rigid: bool = False) -> None:
        self._clock, self._rigid = clock, rigid
        self._delays: dict[int, Delays] = {}  # by the identity of a circuit

    def ends(self, circuit: Circuit, wires: list[int]) -> list[int]:
        """From when each qubit is ready to when it is done, those that calls borrow included."""
        if isinstance(circuit, FormulaCircuit):
            return [max(wires) + self._clock.length(circuit)] * len(wires)
        self.advance(circuit.steps, wires, [0] * circuit.bits, circuit)
        return wires

    def advance(
        self, steps: Iterable[Step], wires: list[int], bits: list[int], circuit: Circuit
    ) -> None:
        """Move the times of the wires and bits past some steps of the circuit."""
        tick, toffoli, ((lead_a, lead_b, lead_c), trails), unitary = self._clock
        trail_a, trail_b, trail_c = trails
        for kind, a, b, c in steps:
            if kind == CNOT or kind == CZ:  # noqa: PLR1714, SIM109
                wires[a] = wires[b] = (wires[a] if wires[a] > wires[b] else wires[b]) + tick
            elif kind == AND:
                time = max(wires[a] + lead_a, wires[b] + lead_b, wires[c] + lead_c)
                wires[a], wires[b], wires[c] = time + trail_a, time + trail_b, time + trail_c
            elif kind == UNAND and unitary:
                time = max(wires[a] + trail_a, wires[b] + trail_b, wires[c] + trail_c)
                wires[a], wires[b], wires[c] = time + lead_a, time + lead_b, time + lead_c
            elif kind == UNAND:
                wires[c] += 2 * tick
                wires[a] = wires[b] = max(wires[a], wires[b], wires[c]) + tick
            elif kind == COMBINE:
                bits[c] = bits[a] if bits[a] > bits[b] else bits[b]
            elif kind == MEASURE:
                wires[a] = bits[b] = wires[a] + 2 * tick
            elif kind == CZ_IF:
                wires[a] = wires[b] = max(wires[a], wires[b], bits[c]) + tick
            elif kind == Z_IF:
                wires[a] = max(wires[a], bits[b]) + tick
            elif kind == TOFFOLI:
                wires[a] = wires[b] = wires[c] = max(wires[a], wires[b], wires[c]) + toffoli
            elif kind == CALL:
                self._call(circuit.calls[a], circuit, wires, backward=False)
            else:
                wires[a] += tick

    def remaining(self, circuit: Circuit) -> list[int]:
        """For each qubit, the longest path from its start to the end of the circuit."""
        if isinstance(circuit, FormulaCircuit):
            return [self._clock.length(circuit)] * circuit.qubits
        tick, toffoli, product, unitary = self._clock
        wires, bits = [0] * circuit.qubits, [0] * circuit.bits
        for kind, a, b, c in reversed(circuit.steps):
            if kind in (CNOT, CZ):
                wires[a] = wires[b] = (wires[a] if wires[a] > wires[b] else wires[b]) + tick
            elif kind == AND or (kind == UNAND and unitary):
                _pass(product.mirrored if kind == AND else product, (a, b, c), wires)
            elif kind == UNAND:
                wires[a] = wires[b] = max(wires[a], wires[b]) + tick
                wires[c] = max(wires[a], wires[c]) + 2 * tick
            elif kind == COMBINE:
                bits[a], bits[b] = max(bits[a], bits[c]), max(bits[b], bits[c])
            elif kind == MEASURE:
                wires[a] = max(wires[a], bits[b]) + 2 * tick
            elif kind == CZ_IF:
                wires[a] = wires[b] = max(wires[a], wires[b]) + tick
                bits[c] = max(bits[c], wires[a])
            elif kind == Z_IF:
                wires[a] += tick
                bits[b] = max(bits[b], wires[a])
            elif kind == TOFFOLI:
                wires[a] = wires[b] = wires[c] = max(wires[a], wires[b], wires[c]) + toffoli
            elif kind == CALL:
                self._call(circuit.calls[a], circuit, wires, backward=True)
            else:
                wires[a] += tick
        return wires

    def _call(self, call: Call, caller: Circuit, wires: list[int], backward: bool) -> None:
        circuit, free = call.circuit, caller.wire_count
        places = [*call.wires, *range(free, free + circuit.qubits - len(call.wires))]
        if self._rigid or backward:
            if id(circuit) not in self._delays:
                leads = self.remaining(circuit)
                trails = self.ends(circuit, [-lead for lead in leads])
                self._delays[id(circuit)] = Delays(leads, trails)
            delays = self._delays[id(circuit)]
            _pass(delays.mirrored if backward else delays, places, wires)
            return
        for wire, time in zip(places, self.ends(circuit, [wires[w] for w in places]), strict=True):
            wires[wire] = time


def _pass(delays: Delays, places: Sequence[int], wires: list[int]) -> None:
    time = max(map(add, map(wires.__getitem__, places), delays.leads), default=0)
    for wire, trail in zip(places, delays.trails, strict=True):
        wires[wire] = time + trail

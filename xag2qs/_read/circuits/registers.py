"""Circuits on named registers, which may start with resets and end in measurements."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from xag2qs._logic.xag import Xag
from xag2qs._read.ports import PortSignals
from xag2qs._read.reversible import CircuitBuilder, Gate
from xag2qs._read.source import Source, quoted


class RegisterCircuit(CircuitBuilder):
    """Every qubit is an output, and an input unless it starts with a reset."""

    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.registers: list[PortSignals] = []
        self._measured: set[int] = set()
        self._zeros: set[int] = set()
        self._used: set[int] = set()
        self._counted = 0  # the gates whose lines are in `_used`

    def add(self, gate: Gate) -> None:
        if self._measured and not self._measured.isdisjoint(gate.targets):
            cause = f"the gate {quoted(gate.text)} acts on a qubit that was measured"
            raise self.source.error(f"{cause}; a circuit may measure only at its end", gate.line)
        super().add(gate)

    def measure(self, lines: Iterable[int]) -> None:
        self._measured.update(lines)

    def reset(self, lines: Sequence[int], line: int | None) -> None:
        for target, *controls in self.gates[self._counted :]:
            self._used.update([target, *(control >> 1 for control in controls)])
        self._counted = len(self.gates)
        if any(x in self._used or x in self._turned for x in lines):
            cause = "'reset' is not reversible; it may only come before a qubit's first gate"
            raise self.source.error(cause, line)
        self._zeros.update(lines)

    def network(self) -> Xag:
        inputs = [
            port._replace(signals=[x for x in port.signals if x not in self._zeros])
            for port in self.registers
        ]
        outputs = [port for port in self.registers if port.signals]
        return self.build([port for port in inputs if port.signals], outputs)

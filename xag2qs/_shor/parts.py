"""The parts that a run is made of, each with the counts of its own circuit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from xag2qs._circuit.cost import gate_counts
from xag2qs._circuit.program import Functors
from xag2qs._compile import compile, traced
from xag2qs._errors import LimitError
from xag2qs._logic.xag import Xag
from xag2qs._oracle import Oracle


class Part(NamedTuple):
    """The counts of one of its `calls`. `qubits` are all that the run holds meanwhile."""

    name: str
    calls: int
    toffoli_count: int
    measurements: int
    qubits: int


@dataclass(frozen=True)
class Settings:
    max_qubits: int | None
    seed: int
    progress: Callable[[str], None] | None


class Parts:
    """Collects what a run calls. `idle` counts the qubits that a part does not act on."""

    def __init__(self, settings: Settings) -> None:
        self.oracles: list[Oracle] = []
        self._settings, self._parts = settings, dict[str, Part]()

    def compiled(
        self,
        step: Xag | Callable[..., object],
        idle: int,
        calls: int,
        adjoint_calls: int = 0,
        failure_rate: float = 0,
    ) -> None:
        """A step that replaces its last port, within what the cap leaves."""
        net, cap = traced(step), self._settings.max_qubits
        if self._settings.progress:
            self._settings.progress(f"compiling {net.name}")
        try:
            oracle = compile(
                net,
                kind="inplace",
                update=[net.input_ports[-1].name],
                and_gate="ccz",
                max_qubits=cap and max(cap - idle, 1),
                failure_rate=failure_rate,
                seed=self._settings.seed,
            )
        except LimitError as error:
            if not (cap and error.fewest_qubits):
                raise
            self._add(Part(net.name, calls, 0, 0, error.fewest_qubits + idle))
            return
        self.oracles.append(oracle)
        for adjoint, times in (False, calls), (True, adjoint_calls):
            if times and (circuit := oracle._program.form(Functors(adjoint))):
                _, toffolis, measurements = gate_counts(circuit)
                name = "Adjoint " * adjoint + oracle.name
                self._add(Part(name, times, toffolis, measurements, circuit.qubits + idle))

    def look_up(self, address: int, width: int, idle: int, calls: int, erased: bool = True) -> None:
        """The standard library's `Select` into zeros, and its adjoint if the entry is `erased`."""
        forms = [_select_counts(address, adjoint) for adjoint in (False, True)[: 1 + erased]]
        toffolis, measurements, qubits = zip(*forms, strict=True)
        name = f"look-up of {1 << address:,} x {width:,} bits{', kept' * (not erased)}"
        further = width - 1
        counts = sum(toffolis), sum(measurements) + erased * further, max(qubits) + further + idle
        self._add(Part(name, calls, *counts))

    def listed(self) -> tuple[Part, ...]:
        """The dearest first. Only now is a missed cap reported, with what all parts need."""
        widest = max(self._parts.values(), key=lambda part: part.qubits)
        if (cap := self._settings.max_qubits) and widest.qubits > cap:
            message = f"found no run on {cap:,} qubits; the fewest reached is {widest.qubits:,}"
            raise LimitError(message, widest.qubits)
        return tuple(sorted(self._parts.values(), key=lambda x: -x.calls * x.toffoli_count))

    def _add(self, part: Part) -> None:
        if same := self._parts.get(part.name):
            part = part._replace(
                calls=part.calls + same.calls, qubits=max(part.qubits, same.qubits)
            )
        self._parts[part.name] = part


def lookup_qubits(address: int, width: int) -> int:
    """To write an entry and to erase it."""
    return max(_select_counts(address, adjoint)[2] for adjoint in (False, True)) + width - 1


@cache
def _select_counts(address: int, adjoint: bool) -> tuple[int, int, int]:
    """As the QDK counts them for entries of one bit. Further bits add only Clifford gates."""
    from xag2qs._export.qsharp.session import private_context

    counts = private_context("").logical_counts(
        f"{{ use (address, entry) = (Qubit[{address}], Qubit[1]); {'Adjoint ' * adjoint}"
        f"Std.TableLookup.Select([[true], size = {1 << address}], address, entry); }}"
    )
    return counts["cczCount"] + counts["ccixCount"], counts["measurementCount"], counts["numQubits"]

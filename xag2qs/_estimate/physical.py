"""Physical qubits and run time, from logical counts."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import NamedTuple

from xag2qs._estimate.machine import Factory, Machine
from xag2qs._estimate.units import duration, power, qubit_seconds
from xag2qs._text import Cell, Document, document_html


class Counts(NamedTuple):
    """All that `qdk.qre` reads of a program."""

    qubits: int
    t_count: int
    ccz_count: int
    measurements: int

    @classmethod
    def of(cls, cost: object) -> Counts:
        return cls(*(getattr(cost, name) for name in cls._fields))


@dataclass(frozen=True, kw_only=True)
class PhysicalCost:
    """One way to run a program. `qubits` includes the `factory_qubits` that make magic states.

    `factory` is their kind, or None if there are none. With `ccz_states`, a CCZ gate takes a state
    of its own, and else four T states.
    """

    qubits: int
    runtime_ns: int
    error: float
    code_distance: int
    factories: int
    factory_qubits: int
    factory: Factory | None = None
    ccz_states: bool = False

    @property
    def volume(self) -> int:
        """Qubits times nanoseconds."""
        return self.qubits * self.runtime_ns


@dataclass(frozen=True, kw_only=True)
class PhysicalEstimate(PhysicalCost):
    """The point of least volume on `front`, which is qre's Pareto front, fewest qubits first.

    A run too long for qre's 64-bit integers is cut into `slices` equal parts. qre then estimates
    one of them within its share of the error budget, and its time and error are multiplied.
    """

    machine: Machine
    slices: int
    front: tuple[PhysicalCost, ...] = field(repr=False)

    def summary(self) -> dict[str, object]:
        """All fields, as `--json` prints them."""
        return {**asdict(self), "front": [asdict(point) for point in self.front]}

    def _repr_html_(self) -> str:
        return document_html(physical_document(self))


def physical_document(physical: PhysicalEstimate | None) -> Document:
    if physical is None:
        return []
    rows: list[list[Cell]] = [
        ["", "physical qubits", "run time", "qubit-seconds", "distance", "factories", "", "error"]
    ]
    for point in physical.front:
        mark = "*" if point.qubits == physical.qubits else ""
        times = [duration(point.runtime_ns), qubit_seconds(point.volume)]
        kind = (point.factory or "") + ", CCZ states" * point.ccz_states
        details: list[Cell] = [point.code_distance, point.factories, kind, f"{point.error:.2g}"]
        rows.append([mark, point.qubits, *times, *details])
    document: Document = ["", f"On {physical.machine}:", rows]
    document.append("* has the least qubits times run time on the front of qdk.qre.")
    if not physical.runtime_ns:
        document.append("There are only Clifford gates, for which qdk.qre counts no time or error.")
    if physical.slices > 1:
        slices = physical.slices if physical.slices < 1000 else power(physical.slices)
        document.append(
            f"Scaled from one of {slices} equal slices of the run, "
            "to stay within qdk.qre's 64-bit integers."
        )
    return document

"""The figures of a run, and how they are shown."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Final

from xag2qs._errors import LimitError
from xag2qs._estimate.machine import Machine, check_machine
from xag2qs._estimate.physical import Counts, PhysicalEstimate, physical_document
from xag2qs._shor.parts import Part
from xag2qs._shor.plan import Plan
from xag2qs._text import Cell, Document, document_html

# A rotation to within 1e-9, by the QDK's formula 0.53 log2(1 / error) + 4.86.
_T_GATES_FOR_A_ROTATION: Final = 21


@dataclass(frozen=True, kw_only=True)
class ShorCost:
    """One run of Shor's algorithm. Its counts are the sums over its `parts`, and a readout.

    Each Toffoli is a CCZ. Each of the `exponent_bits` takes a rotation, which the physical estimate
    counts as 21 T gates. `failure_rate` is that of one addition of a point, and 0 if all is exact.
    `success_probability` is an estimate on the low side, for a machine that makes no error. If no
    physical estimate meets the error budget, `physical` is None and `physical_failure` says why.
    """

    problem: str
    method: str
    exponent_bits: int
    window_bits: int
    qubits: int
    toffoli_count: int
    measurements: int
    failure_rate: float
    success_probability: float
    parts: tuple[Part, ...]
    physical: PhysicalEstimate | None
    physical_failure: str | None

    def summary(self) -> dict[str, object]:
        """All figures, as `--json` prints them."""
        return {
            **vars(self),
            "parts": [part._asdict() for part in self.parts],
            "physical": self.physical.summary() if self.physical else None,
        }

    def _repr_html_(self) -> str:
        return document_html(cost_document(self))


def cost_of(plan: Plan, machine: Machine | None) -> ShorCost:
    qubits = max(part.qubits for part in plan.parts)
    toffolis = sum(part.calls * part.toffoli_count for part in plan.parts)
    measurements = sum(part.calls * part.measurements for part in plan.parts) + plan.exponent_bits
    physical = failure = None
    if machine is not None:
        from xag2qs._estimate.qre import estimate_physical

        check_machine(machine)
        t_count = _T_GATES_FOR_A_ROTATION * plan.exponent_bits
        try:
            physical = estimate_physical(Counts(qubits, t_count, toffolis, measurements), machine)
        except LimitError as error:
            failure = str(error)
    return ShorCost(
        problem=plan.problem,
        method=plan.method,
        exponent_bits=plan.exponent_bits,
        window_bits=plan.window_bits,
        qubits=qubits,
        toffoli_count=toffolis,
        measurements=measurements,
        failure_rate=plan.failure_rate,
        success_probability=plan.success_probability,
        parts=plan.parts,
        physical=physical,
        physical_failure=failure,
    )


def cost_document(cost: ShorCost) -> Document:
    rows: list[list[Cell]] = [["", "calls", "Toffolis each", "Toffolis", "qubits"]]
    for name, calls, toffolis, _, qubits in cost.parts:
        rows.append([name, calls, toffolis, calls * toffolis, qubits])
    rows.append(["whole run", "", "", cost.toffoli_count, cost.qubits])
    chance = math.floor(1000 * cost.success_probability) / 1000
    document: Document = [
        f"Shor's algorithm for {cost.problem}: {cost.toffoli_count:,} Toffolis on "
        f"{cost.qubits:,} qubits",
        cost.method,
        rows,
        *caveat(cost.failure_rate),
        f"One run succeeds with an estimated chance of {chance:g} or more, on a faultless machine.",
        *physical_document(cost.physical),
    ]
    if cost.physical_failure:
        document += ["", f"No physical estimate: {cost.physical_failure}"]
    return document


def caveat(failure_rate: float) -> list[str]:
    text = (
        f"It is approximate: an addition may fail on a share of {failure_rate:.3g} of the points."
    )
    return [text] * bool(failure_rate)

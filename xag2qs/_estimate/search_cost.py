"""The figures of a Grover search, and how they are shown."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import Final

from xag2qs._estimate.physical import PhysicalEstimate, physical_document
from xag2qs._estimate.units import LABELS, log2, power
from xag2qs._oracle import Oracle
from xag2qs._text import Cell, Document, counted, document_html

DEPTHS: Final = ("t_depth", "toffoli_depth")
TOTALS: Final = ("t_count", *DEPTHS, "ccz_count", "cnot_count", "measurements")
# So few matches by chance are not worth a warning.
_LOG2_NEGLIGIBLE: Final = -8


@dataclass(frozen=True, kw_only=True)
class GroverCost:
    """A search: on each of `machines`, `iterations` times oracle and diffusion, then a readout.

    There is one machine, unless `max_depth` demands more. `qubits`, the depths and
    `physical` are those of one machine. The other counts are exact totals over all machines.
    Depths add up those of the steps, so they are upper bounds. `gates` and `depth` count every
    elementary gate and measurement.

    `diffusion` is the reflection about zero, which goes between two layers of H gates. If no
    physical estimate meets the error budget, `physical` is None and `physical_failure` says why.

    Unless the number of solutions was given, `success_probability` is the chance of measuring the
    one input that is sought. It allows for the `matches` that were counted in a small search, or
    else for the matches by chance that a random function has in one machine's share.
    """

    search_bits: int
    pairs: int
    compared_bits: int
    solutions: int
    iterations: int
    success_probability: float
    qubits: int
    t_count: int
    t_depth: int
    ccz_count: int
    cnot_count: int
    measurements: int
    physical: PhysicalEstimate | None
    physical_failure: str | None
    oracle: Oracle = field(compare=False)
    diffusion: Oracle = field(compare=False)
    max_depth: int | None = None
    machines: int = 1
    gates: int = 0
    depth: int = 0
    toffoli_depth: int = 0
    matches: int | None = None
    log2_chance_matches: float | None = None

    @property
    def toffoli_count(self) -> int:
        """The ANDs that the search pays for, whichever gate stands for them."""
        each = self.oracle.cost.toffoli_count + self.diffusion.cost.toffoli_count
        return self.machines * self.iterations * each

    @property
    def depth_times_width(self) -> int:
        """The depth times the qubits of all machines."""
        return self.depth * self.qubits * self.machines

    @property
    def log2(self) -> dict[str, float | None]:
        """The binary logarithm of each count; None for a zero."""
        keys = ("iterations", "qubits", *TOTALS, "machines", "gates", "depth", "depth_times_width")
        return {key: log2(getattr(self, key)) for key in keys}

    def summary(self) -> dict[str, object]:
        """All figures, as `--json` prints them."""
        return {
            **vars(self),
            "oracle": asdict(self.oracle.cost),
            "diffusion": asdict(self.diffusion.cost),
            "physical": self.physical.summary() if self.physical else None,
            "toffoli_count": self.toffoli_count,
            "depth_times_width": self.depth_times_width,
            "log2": self.log2,
        }

    def _repr_html_(self) -> str:
        return document_html(search_document(self))


def search_document(cost: GroverCost) -> Document:
    rows: list[list[Cell]] = [["", "oracle", "diffusion", "whole search", ""]]
    for key, label in (*LABELS.items(), ("toffoli_depth", "Toffoli depth")):
        if total := getattr(cost, key):
            steps = [getattr(step.cost, key) for step in (cost.oracle, cost.diffusion)]
            rows.append([label, *steps, total, power(total)])
    for label, total in (
        ("all gates", cost.gates),
        ("depth", cost.depth),
        ("depth x width", cost.depth_times_width),
    ):
        if total:
            rows.append([label, "", "", total, power(total)])
    document: Document = [
        f"Grover search over {counted(cost.search_bits, 'bit')}, {counted(cost.pairs, 'pair')}, "
        f"{counted(cost.solutions, 'solution')}: {_amount(cost.iterations, 'iteration')}, "
        f"success probability {cost.success_probability:.4g}",
        rows,
        *_machine_notes(cost),
        *_match_notes(cost),
        *physical_document(cost.physical),
    ]
    if cost.physical_failure:
        document += ["", f"No physical estimate: {cost.physical_failure}"]
    return document


def _machine_notes(cost: GroverCost) -> list[str]:
    if cost.max_depth is None:
        return []
    limit = f"Within depth {power(cost.max_depth)} it takes {_amount(cost.machines, 'machine')}."
    if cost.machines == 1:
        return [limit]
    return [limit, "Iterations, qubits, depths and physical costs are those of each machine."]


def _match_notes(cost: GroverCost) -> list[str]:
    advice = "add a pair to single one out, or set --solutions if any will do."
    if cost.matches == 0:
        return ["No input matches: all were tried."]
    if cost.matches is not None:
        return [f"{cost.matches:,} inputs match: {advice}"] if cost.matches > 1 else []
    if cost.log2_chance_matches is None:
        return [f"That probability holds if exactly {cost.solutions:,} of the inputs match."]
    if cost.log2_chance_matches <= _LOG2_NEGLIGIBLE:
        return []
    exponent = cost.log2_chance_matches
    expected = f"{2**exponent:.2g}" if exponent < 0 else f"2^{exponent:.4g}"
    return [
        f"With {cost.compared_bits} bits compared, a random function has about "
        f"{expected} matches by chance: {advice}"
    ]


def _amount(count: int, noun: str) -> str:
    return f"{counted(count, noun)} ({power(count)})" if count > 1 else counted(count, noun)

"""The result of a sweep over caps on qubits."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Final, Literal

from xag2qs._circuit.cost import Cost
from xag2qs._compile import oracle_of
from xag2qs._errors import LimitError, UsageError
from xag2qs._estimate.machine import DEFAULT_MACHINE, Machine, check_machine
from xag2qs._estimate.physical import Counts, PhysicalEstimate
from xag2qs._explore.usage import qubits_in_use
from xag2qs._files import output_suffix, write_file
from xag2qs._logic.xag import Xag
from xag2qs._notebook import notebook_html
from xag2qs._options import DEPTH_STRATEGIES, Options
from xag2qs._oracle import Oracle
from xag2qs._replay.watch import Watch

Stop = Literal["interrupt", "time_limit", "lost_worker"]

PICTURE_SUFFIXES: Final = (".svg", ".png", ".pdf")
_SUFFIXES: Final = (".csv", ".json", *PICTURE_SUFFIXES)
_PHYSICAL_COLUMNS: Final = {
    "physical_qubits": "qubits",
    "runtime_ns": "runtime_ns",
    "volume": "volume",
    "code_distance": "code_distance",
}


@dataclass(frozen=True, kw_only=True)
class Point:
    """One circuit. `compile` builds it again when given `max_qubits`, which is None for no cap.

    `physical` is set by `Front.ranked`, unless the circuit cannot meet the error budget.
    """

    max_qubits: int | None
    cost: Cost
    physical: PhysicalEstimate | None = None
    _by_depth: bool = field(default=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class Front:
    """The circuits that no other beats on both qubits and T (or CCZ) gates, most qubits first.

    With the strategies "shallow" and "spacetime", Toffoli depth takes the place of those gates.

    `network` is the one that they were built from, after optimisation. `stopped_by` is None if
    the sweep ran to its end. `machine` is the one that `ranked` has ordered the points for.
    """

    name: str
    points: tuple[Point, ...]
    stopped_by: Stop | None
    options: Options = field(repr=False, compare=False)
    network: Xag = field(repr=False, compare=False)
    machine: Machine | None = None
    _forms: tuple[Xag, ...] = field(default=(), repr=False, compare=False)

    def ranked(self, machine: Machine = DEFAULT_MACHINE) -> Front:
        """The same points with physical estimates, least qubits times run time first.

        Points that cannot meet the error budget come last. Raises `LimitError` if none can.
        """
        from xag2qs._estimate.qre import estimate_physical

        check_machine(machine)
        points, failures = [], []
        for point in self.points:
            physical = None
            try:
                physical = estimate_physical(Counts.of(point.cost), machine)
            except LimitError as error:
                failures.append(error)
            points.append(replace(point, physical=physical))
        if failures and len(failures) == len(points):
            raise failures[0]
        points.sort(key=lambda p: (p.physical.volume if p.physical else math.inf, p.cost.qubits))
        return replace(self, points=tuple(points), machine=machine.resolved())

    def summary(self) -> dict[str, object]:
        """The name, size, main options and points, as `--json` prints them."""
        chosen = ("strategy", "kind", "profile", "and_gate", "optimize", "seed")
        return {
            "name": self.name,
            "inputs": self.network.input_count,
            "outputs": self.network.output_count,
            "and_count": self.network.and_count,
            **{key: getattr(self.options, key) for key in chosen},
            "stopped_by": self.stopped_by,
            **({"machine": asdict(self.machine)} if self.machine else {}),
            "points": [point_row(self, point) for point in self.points],
        }

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write, by suffix, a table (`.csv`, `.json`) or a plot (`.svg`, `.png`, `.pdf`)."""
        suffix = check_front_path(path)
        if suffix == ".csv":
            write_file(path, "".join(f"{line}\n" for line in csv_lines(self)))
        elif suffix == ".json":
            write_file(path, json.dumps(self.summary(), indent=2) + "\n")
        else:
            write_file(path, picture(self, suffix[1:]))

    def oracle(self, point: Point) -> Oracle:
        """Build the circuit of a point again. A search that ran out of time may end elsewhere."""
        if not isinstance(point, Point):
            raise UsageError(f"expected one of the front's points, not {type(point).__name__}")
        options = replace(self.options, max_qubits=point.max_qubits)
        forms = self._forms or [self.network]
        return oracle_of(forms, self.name, options, Watch(options.time_limit))

    def write_usage(self, path: str | os.PathLike[str], point: Point) -> None:
        """Plot the qubits that a point's circuit uses over time, as `.svg`, `.png` or `.pdf`."""
        suffix = check_front_path(path, PICTURE_SUFFIXES)
        from xag2qs._explore.plot import usage_plot

        oracle = self.oracle(point)
        qubits, gates = coordinates(replace(point, cost=oracle.cost), self.options.and_gate)
        title = f"{self.name} on {qubits:,} qubits, with {gates:,} {gate_label(self.options)}"
        write_file(path, usage_plot(title, qubits_in_use(oracle._program), suffix[1:]))

    def _repr_html_(self) -> str:
        return notebook_html(self)


def picture(front: Front, format: str) -> bytes:
    from xag2qs._explore.plot import Curve, plot

    curves = [Curve("", [coordinates(point, front.options.and_gate) for point in front.points])]
    if front.machine:
        label = f"least physical qubits times run time, on {front.machine.architecture}"
        curves.append(
            Curve(label, [coordinates(front.points[0], front.options.and_gate)], joined=False)
        )
    title = f"{front.name} (kind {front.options.kind}, profile {front.options.profile})"
    return plot(title, gate_label(front.options), curves, format)


def coordinates(point: Point, and_gate: str = "t") -> tuple[int, int]:
    """Qubits, and what `gate_label` names. Among T gates, a CCZ counts as the four that make it."""
    if point._by_depth:
        return point.cost.qubits, point.cost.toffoli_depth
    return point.cost.qubits, point.cost.toffoli_count * (4 if and_gate == "t" else 1)


def gate_label(options: Options) -> str:
    if options.strategy in DEPTH_STRATEGIES:
        return "layers of Toffolis"
    return "CCZ gates" if options.and_gate == "ccz" else "T gates"


def pareto(points: Iterable[Point]) -> list[Point]:
    """The points that no other beats, fewest qubits first."""

    def rank(point: Point) -> tuple[int, ...]:
        cost = point.cost
        return *coordinates(point), cost.t_depth, cost.cnot_count, point.max_qubits or 0

    front: list[Point] = []
    for point in sorted(points, key=rank):
        if not front or coordinates(point)[1] < coordinates(front[-1])[1]:
            front.append(point)
    return front


def csv_lines(front: Front) -> list[str]:
    rows = [["max_qubits", *(column.name for column in fields(Cost))]]
    rows[0] += _PHYSICAL_COLUMNS if front.machine else []
    for point in front.points:
        rows.append(
            ["" if cell is None else str(cell) for cell in point_row(front, point).values()]
        )
    return [",".join(row) for row in rows]


def check_front_path(path: str | os.PathLike[str], suffixes: Sequence[str] = _SUFFIXES) -> str:
    """The suffix that chooses the form of the output."""
    suffix = output_suffix(path)
    if suffix not in suffixes:
        raise UsageError(f"{os.fspath(path)}: unknown suffix {suffix!r}; use {', '.join(suffixes)}")
    return suffix


def point_row(front: Front, point: Point) -> dict[str, int | None]:
    row = {"max_qubits": point.max_qubits, **asdict(point.cost)}
    if front.machine:
        row |= {key: getattr(point.physical, name, None) for key, name in _PHYSICAL_COLUMNS.items()}
    return row

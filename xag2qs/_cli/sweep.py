"""`xag2qs estimate --sweep`: a row for each value of a parameter, as a table or a plot."""

from __future__ import annotations

import csv
import io
from argparse import ArgumentTypeError, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Final, NamedTuple

from xag2qs._cli import options
from xag2qs._cli.command import Report
from xag2qs._cli.inputs import read_network
from xag2qs._cli.progress import status_line
from xag2qs._cli.text import document_lines
from xag2qs._errors import Error, InputError, UsageError
from xag2qs._estimate.forms import cost_summary, in_a_row
from xag2qs._estimate.logical import estimate_of_body
from xag2qs._estimate.machine import Machine
from xag2qs._estimate.units import duration, qubit_seconds
from xag2qs._explore.front import PICTURE_SUFFIXES, check_front_path
from xag2qs._files import write_file
from xag2qs._text import Cell, Document

_SHOWN: Final = {
    "qubits": "qubits",
    "toffoli_count": "Toffolis",
    "t_count": "T gates",
    "toffoli_depth": "Toffoli depth",
}
_PHYSICAL: Final = ("runtime_ns", "volume", "code_distance", "factory")

_Row = dict[str, Any]


class Sweep(NamedTuple):
    name: str
    values: list[str]


def sweep_argument(text: str) -> Sweep:
    name, _, listed = text.partition("=")
    values = [value.strip() for value in listed.split(",")]
    if not (name.strip() and all(values)):
        raise ArgumentTypeError(f"expected NAME=A,B,C, as in n=8,16,32, found {text!r}")
    return Sweep(name.strip(), list(dict.fromkeys(values)))


def run_sweep(arguments: Namespace, machine: Machine | None) -> Report:
    (name, values), output, settings = arguments.sweep[0], arguments.output, arguments.parameters
    if len(arguments.sweep) > 1:
        raise UsageError("--sweep varies one parameter; give the others a value with --set")
    if name in dict(settings or ()):
        raise UsageError(f"{name} is given by both --set and --sweep; leave one of them out")
    suffix = output and check_front_path(output, (".csv", *PICTURE_SUFFIXES))
    runs, rows = {}, list[_Row]()
    for value in values:  # All are read first, so that a bad one is refused at once.
        own = Namespace(**vars(arguments) | {"parameters": [*(settings or ()), (name, value)]})
        with _naming(name, value):
            runs[value] = own, read_network(own)
    for value, run in runs.items():
        with _naming(name, value):
            oracle = options.compile_oracle(*run)
            with status_line(f"estimating {oracle.name} for {name}={value}"):
                estimate = estimate_of_body(oracle, machine, arguments.calls)
        row: _Row = cost_summary(in_a_row(oracle.cost, arguments.calls))
        if physical := estimate.physical:
            row["physical_qubits"] = physical.qubits
            row |= {key: getattr(physical, key) for key in _PHYSICAL}
        label = f"parameter_{name}" if name in row else name
        rows.append({label: int(value) if value.isdecimal() else value, **row})
    calls = f", {arguments.calls:,} calls" * (arguments.calls > 1)
    kind = f"kind {oracle.options.kind}, strategy {oracle.options.strategy}"
    title = f"{oracle.name} ({kind}{calls})"
    document: Document = [title, [*_table(name, rows)], *([f"On {machine}."] if machine else [])]
    if output:
        write_file(output, _csv(rows) if suffix == ".csv" else _plot(title, name, rows, suffix[1:]))
        document.append(f"Wrote {output}")
    data = {"name": oracle.name, "parameter": name, "calls": arguments.calls, "rows": rows}
    return Report(data | {"output": output}, document_lines(document))


@contextmanager
def _naming(name: str, value: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"for {name}={value}, {error.cause}", error.file, error.line) from error
    except Error as error:
        error.args = (f"for {name}={value}, {error}",)
        raise


def _table(name: str, rows: list[_Row]) -> Iterator[list[Cell]]:
    physical = ["physical qubits", "run time", "qubit-seconds"] * ("volume" in rows[0])
    yield [name, *_SHOWN.values(), *physical]
    for row in rows:
        cells = [next(iter(row.values())), *(row[key] for key in _SHOWN)]
        if physical:
            cells += row["physical_qubits"], duration(row["runtime_ns"])
            cells.append(qubit_seconds(row["volume"]))
        yield cells


def _csv(rows: list[_Row]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([rows[0], *(row.values() for row in rows)])
    return text.getvalue()


def _plot(title: str, name: str, rows: list[_Row], format: str) -> bytes:
    from xag2qs._export.pictures.growth import growth_plot

    panels = {
        "Toffoli gates": [row["toffoli_count"] for row in rows],
        "logical qubits": [row["qubits"] for row in rows],
        "Toffoli depth": [row["toffoli_depth"] for row in rows],
    }
    if "volume" in rows[0]:
        panels["physical qubits"] = [row["physical_qubits"] for row in rows]
        panels["run time (s)"] = [row["runtime_ns"] / 10**9 for row in rows]
        panels["qubit-seconds"] = [row["volume"] / 10**9 for row in rows]
    return growth_plot(title, name, [next(iter(row.values())) for row in rows], panels, format)

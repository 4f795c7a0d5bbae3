"""Workloads that are compiled as whole processes, each with the figures that it should keep to."""

from __future__ import annotations

import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from benchmarks.process import measure_python
from benchmarks.tables import Cell, Target, print_table, print_targets, progress

WORKLOADS = Path(__file__).parent / "workloads"
IN_PLACE = "--kind inplace"

_COMMON_LIMITS = {"seconds": 60, "MB": 2_000}
_KEYS = {"ANDs": "toffoli_count", "qubits": "qubits", "T-depth": "t_depth", "CNOTs": "cnot_count"}
_USUAL_COLUMNS = tuple(_KEYS)
_KEYS |= {"Toffoli depth": "toffoli_depth", "depth": "depth"}
SPACETIME = "Toffoli depth x qubits"


class Job(NamedTuple):
    function: str
    options: str
    limits: dict[str, float]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--only", nargs="+", metavar="NAME", help="files that start like this")
    parser.add_argument("--verify", action="store_true", help="also prove each, and time that")


def run_jobs(
    title: str, jobs: Sequence[Job], arguments: Namespace, costs: Sequence[str] = _USUAL_COLUMNS
) -> bool:
    rows: list[list[Cell]] = []
    targets: list[Target] = []
    columns = [*costs, "seconds", "MB", *["seconds to verify"] * arguments.verify]
    for job in jobs:
        if job.function.startswith(tuple(arguments.only or [""])):
            progress(name := f"{job.function} {job.options}".strip())
            figures = _measure(job, arguments.verify)
            rows.append([name, *map(figures.get, columns)])
            limits = (_COMMON_LIMITS | job.limits).items()
            targets += [Target(f"{name}: {key}", limit, figures[key]) for key, limit in limits]
    print_table(title, ["function", *columns], rows)
    print_targets(targets)
    return True


def _measure(job: Job, verify: bool) -> dict[str, float]:
    source = [str(WORKLOADS / job.function), *job.options.split(), "--json"]
    with tempfile.TemporaryDirectory() as scratch:
        compiled = measure_python("-m", "xag2qs", "compile", *source, "-o", Path(scratch) / "out")
    figures = {column: compiled.result[key] for column, key in _KEYS.items()}
    figures[SPACETIME] = figures["Toffoli depth"] * figures["qubits"]
    figures |= {"seconds": compiled.seconds, "MB": compiled.megabytes}
    if verify:
        verified = measure_python("-m", "xag2qs", "verify", *source, "--require-proof")
        figures["seconds to verify"] = verified.seconds
    return figures

"""Point additions, each run in kickmix against Python's integers, and whole runs of Shor."""

from __future__ import annotations

import json
import runpy
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path
from random import Random
from typing import NamedTuple

from benchmarks.jobs import IN_PLACE, WORKLOADS
from benchmarks.process import measure_python
from benchmarks.tables import Cell, Target, print_table, print_targets, progress
from xag2qs._logic.gf2 import transposed
from xag2qs._shor.logarithm import CURVES, Curve

_INPUTS = 256
# At a rate of 0.1%, more failures have a chance of one in 7,000.
_MOST_FAILURES = 3
_RATE = "--failure-rate 1e-3"
_CURVES = {
    "small": Curve("small", 2**32 - 5, 0, 0, (0x12345678, 0x9ABCDEF0), 0),
    "secp256k1": CURVES["secp256k1"],
    "p256": CURVES["P-256"],
}


class _Job(NamedTuple):
    name: str
    options: str
    toffolis: int
    qubits: int
    seconds: int = 240


_JOBS = [
    _Job("small", "", 50_000, 240),
    _Job("secp256k1", "", 2_700_000, 1_700),
    _Job("p256", "", 2_800_000, 1_700),
    *(_Job("secp256k1", _RATE, 1_200_000, qubits) for qubits in (1_570, 1_400, 1_321)),
    _Job("p256", _RATE, 1_900_000, 1_500),
    _Job("window", "--update b", 4_000_000, 8_400, 120),
    _Job("shor", "--curve secp256k1", 45_000_000, 1_450, 300),
    _Job("shor", "--curve P-256", 45_000_000, 1_450, 300),
    _Job("shor", "--factor N2048", 2_500_000_000, 8_400),
]


def add_arguments(parser: ArgumentParser) -> None:
    names = dict.fromkeys(job.name for job in _JOBS)
    parser.add_argument("--only", nargs="+", choices=names, help="only these jobs")


def run(arguments: Namespace) -> bool:
    rows: list[list[Cell]] = []
    targets, is_sound = list[Target](), True
    for job in _JOBS:
        if job.name in (arguments.only or [job.name]):
            progress(name := " ".join([job.name, *job.options.split(), f"on {job.qubits:,}"]))
            with tempfile.TemporaryDirectory() as scratch:
                path = Path(scratch) / "addition.kmx"
                seconds, megabytes, cost = measure_python("-m", "xag2qs", *_command(job, path))
                wrong = None
                if job.name in _CURVES:
                    check = "-m", __name__, job.name, str(path), str(cost["qubits"])
                    wrong = measure_python(*check).result["wrong"]
                    is_sound &= wrong <= _MOST_FAILURES * ("failure_rate" in cost)
            figures = cost["toffoli_count"], cost["qubits"], seconds, megabytes
            rows.append([name, *figures, wrong])
            limits = zip(("Toffolis", "qubits", "seconds", "MB"), (*job[2:], 4_000), strict=True)
            targets += [
                Target(f"{name}: {what}", limit, figure)
                for (what, limit), figure in zip(limits, figures, strict=True)
            ]
    print_table("Shor", ["job", "Toffolis", "qubits", "seconds", "MB", f"wrong of {_INPUTS}"], rows)
    print_targets(targets)
    return is_sound


def _command(job: _Job, path: Path) -> list[str]:
    options = [*job.options.split(), "--max-qubits", str(job.qubits), "--json"]
    if job.name == "shor":
        number = str(runpy.run_path(str(WORKLOADS / "residues.py"))["N2048"])
        return ["shor", *(word.replace("N2048", number) for word in options)]
    options += IN_PLACE.split()
    if job.name == "window":
        return ["estimate", f"{WORKLOADS / 'residues.py'}:window", *options]
    return ["compile", f"{WORKLOADS / 'elliptic.py'}:{job.name}", "-o", str(path), *options]


def wrong_additions(curve: Curve, path: Path, qubits: int) -> int:
    """How many random inputs the file leaves with a wrong sum, a phase or an ancilla."""
    import kickmix

    rng, width = Random(0), curve.prime.bit_length()
    points = [(rng.randrange(curve.prime), rng.randrange(curve.prime)) for _ in range(_INPUTS)]
    sums = [curve.add(point, curve.generator) or point for point in points]
    before, after = (
        transposed([x | y << width for x, y in each], qubits) for each in (points, sums)
    )
    simulator = kickmix.Simulator(batch_size=_INPUTS, seed=1)
    for wire, word in enumerate(before):
        simulator.write_across_shots(kickmix.q(wire), word)
    simulator.do(kickmix.Circuit(path.read_text("utf-8")))
    wrong: int = simulator.read_phase_flipped_across_shots(out=int)
    for wire, word in enumerate(after):
        wrong |= word ^ simulator.read_across_shots(kickmix.q(wire), out=int)
    return wrong.bit_count()


if __name__ == "__main__":  # A process of its own, so that the file adds to no later peak.
    count = wrong_additions(_CURVES[sys.argv[1]], Path(sys.argv[2]), int(sys.argv[3]))
    print(json.dumps({"wrong": count}))

"""Wide sums and steps of modular arithmetic, which need their operations to keep their meaning."""

from __future__ import annotations

from argparse import Namespace

from benchmarks.jobs import IN_PLACE, Job, run_jobs
from benchmarks.jobs import add_arguments as add_arguments

_ON_B = f"{IN_PLACE} --update b"
_JOBS = [
    Job("option.py", "--kind fresh", {"ANDs": 27, "qubits": 27}),
    Job("option.py", "--kind fresh --strategy narrow", {"ANDs": 27, "qubits": 27}),
    Job("integers.py:increment", f"{IN_PLACE} --max-qubits 36", {"ANDs": 130}),
    Job("integers.py:add4096", _ON_B, {"ANDs": 4_095, "seconds": 3}),
    Job("chains.py:recurrence", "--kind fresh", {"seconds": 10}),
    Job("residues.py:butterfly", IN_PLACE, {"ANDs": 250}),
    Job("residues.py:lai_massey", IN_PLACE, {}),
    Job("residues.py:double", IN_PLACE, {"ANDs": 520}),
    Job("residues.py:multiply_add", f"{_ON_B} --max-qubits 1600", {"ANDs": 150_000, "seconds": 20}),
    Job("residues.py:scale_if", f"{_ON_B} --max-qubits 1100", {"ANDs": 50_000, "seconds": 20}),
]


def run(arguments: Namespace) -> bool:
    return run_jobs("Words", _JOBS, arguments)

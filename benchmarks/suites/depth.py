"""Ciphers and an adder with the strategies `shallow` and `spacetime`."""

from __future__ import annotations

from argparse import Namespace

from benchmarks.jobs import IN_PLACE, SPACETIME, Job, run_jobs
from benchmarks.jobs import add_arguments as add_arguments

_LAYERS = "Toffoli depth"
_COMPUTE = "--kind compute --strategy shallow"
_SHALLOW, _LEAST = f"{IN_PLACE} --strategy shallow", f"{IN_PLACE} --strategy spacetime"
_JOBS = [
    Job("aes128.py:permute", _LEAST, {"depth": 2_200, SPACETIME: 55_000}),
    Job("aes128.py:permute", f"{_SHALLOW} --max-qubits 600", {_LAYERS: 130}),
    Job("aes128.py:encrypt", _COMPUTE, {_LAYERS: 40, "depth": 1_100}),
    Job("keccak_f1600.py", _COMPUTE, {_LAYERS: 24, "depth": 600}),
    Job("sha256.py", _COMPUTE, {_LAYERS: 800, "depth": 12_000}),
    Job("integers.py:add256", f"{_SHALLOW} --update b", {_LAYERS: 36, "depth": 500, "ANDs": 2_100}),
    Job("present80.py:permute", _LEAST, {}),
    Job("ascon.py", _LEAST, {}),
]


def run(arguments: Namespace) -> bool:
    jobs = [job._replace(limits={"seconds": 120} | job.limits) for job in _JOBS]
    return run_jobs("Depth", jobs, arguments, ("ANDs", "qubits", _LAYERS, "depth", SPACETIME))

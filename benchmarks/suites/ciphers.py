"""Standard ciphers from plain Python: by default, in place and under a cap, as whole processes."""

from __future__ import annotations

from argparse import Namespace

from benchmarks.jobs import IN_PLACE, Job, run_jobs
from benchmarks.jobs import add_arguments as add_arguments

_JOBS = [
    Job("aes128.py:encrypt", "", {"ANDs": 6_400, "seconds": 6}),
    Job("present80.py:encrypt", "", {"ANDs": 2_108, "seconds": 3}),
    Job("ascon.py", "", {"CNOTs": 65_000, "qubits": 5_800, "T-depth": 200, "seconds": 3}),
    Job("keccak_f1600.py", "", {"CNOTs": 465_000, "qubits": 54_000, "seconds": 20}),
    Job("sha256.py", "", {"ANDs": 22_573, "seconds": 10}),
    Job("integers.py:add", f"{IN_PLACE} --update b", {"ANDs": 31, "qubits": 96}),
    Job("integers.py:add", f"{IN_PLACE} --update b --max-qubits 66", {"ANDs": 62}),
    Job("speck32_64.py:permute", IN_PLACE, {"ANDs": 645, "qubits": 112}),
    Job("speck32_64.py:encrypt", f"{IN_PLACE} --update block --max-qubits 112", {"ANDs": 960}),
    Job("present80.py:permute", IN_PLACE, {"ANDs": 2_108, "qubits": 152}),
    Job("aes128.py:sbox", IN_PLACE, {"ANDs": 32, "qubits": 26}),
    Job("aes128.py:permute", IN_PLACE, {"ANDs": 6_400, "qubits": 280}),
    Job("ascon.py", IN_PLACE, {"ANDs": 4_608, "qubits": 335}),
    Job("keccak_f1600.py", IN_PLACE, {"ANDs": 46_080, "qubits": 1_950}),
    Job("aes128.py:encrypt", "--max-qubits 420", {"ANDs": 13_500}),
    Job("sha256.py", "--max-qubits 1700", {"ANDs": 48_500}),
    Job("aes128_blocks.py:chain", IN_PLACE, {}),
]


def run(arguments: Namespace) -> bool:
    return run_jobs("Ciphers", _JOBS, arguments)

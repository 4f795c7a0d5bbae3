"""First drafts, which should come within 5% of the same functions as an expert writes them."""

from __future__ import annotations

from argparse import Namespace

from benchmarks.jobs import Job, run_jobs
from benchmarks.jobs import add_arguments as add_arguments

_BY_HAND = {
    "cut": 64,
    "knapsack": 67,
    "ordered": 64,
    "add_or_subtract": 31,
    "distance": 63,
    "either": 335,
    "factored": 336,
    "long_product": 303,
}
_JOBS = [
    *(Job(f"spellings.py:{name}", "", {"ANDs": n * 105 // 100}) for name, n in _BY_HAND.items()),
    Job("spellings.py:shared_borrow", "", {"ANDs": 32}),
    Job("spellings.py:energy", "--max-qubits 52", {"ANDs": 2900}),
]


def run(arguments: Namespace) -> bool:
    return run_jobs("Spellings", _JOBS, arguments)

"""The entry points of Shor's algorithm."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Final

from xag2qs._errors import CheckError, LimitError, UsageError
from xag2qs._estimate.machine import DEFAULT_MACHINE, Machine, check_machine
from xag2qs._export.qsharp.project import (
    HEADER,
    NO_ORIGIN,
    Origin,
    log_removal,
    project_files,
    write_project,
)
from xag2qs._export.resources import render
from xag2qs._files import output_suffix, write_folder
from xag2qs._memory import collector_paused
from xag2qs._options import Options, check_integer
from xag2qs._oracle import Oracle
from xag2qs._qdk import decline_telemetry, in_own_process
from xag2qs._shor.cost import ShorCost, caveat, cost_of
from xag2qs._shor.factoring import check_composite, plan_factoring
from xag2qs._shor.logarithm import CURVES, Curve, plan_logarithm
from xag2qs._shor.parts import Settings
from xag2qs._shor.plan import Plan

DEFAULT_FAILURE_RATE: Final = 2e-4
MOST_SIMULATED_BITS: Final = 14


@dataclass(frozen=True, kw_only=True)
class ShorResult:
    """What a simulation found after so many `runs`: two factors, or the logarithm.

    The `answer` was checked classically. It is empty if all runs failed.
    """

    answer: tuple[int, ...]
    runs: int
    text: str

    def summary(self) -> dict[str, object]:
        """All fields, as `--json` prints them."""
        return {**vars(self), "answer": list(self.answer)}


class Shor:
    """A whole run of Shor's algorithm, as `shor` returns it."""

    def __init__(self, plan: Plan, bits: int) -> None:
        self._plan, self._bits = plan, bits

    @property
    def oracles(self) -> tuple[Oracle, ...]:
        """The compiled steps, each of which `verify` can check."""
        return self._plan.oracles

    def cost(self, *, machine: Machine | None = DEFAULT_MACHINE) -> ShorCost:
        """The logical counts, and the physical estimate on `machine` unless that is None."""
        return cost_of(self._plan, machine)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a Q# project folder, whose entry point `Shor.Main()` prints the answer."""
        check_project_path(path)
        log_removal(path, write_project(path, self._files()))

    def run(self, *, seed: int = 0) -> ShorResult:
        """Simulate the Q# in the QDK, until a run gives the answer.

        Raises `LimitError` for numbers of more than 14 bits.
        """
        check_integer("seed", seed)
        check_simulated_size(self._bits)
        answer, runs = in_own_process(_solve_in_the_qdk, self._files(), seed)
        if answer and not self._plan.is_answer(answer):
            raise CheckError(f"the Q# gave {answer} for {self._plan.problem}, which is wrong")
        text = self._plan.sentence(answer) if answer else "No run gave an answer."
        return ShorResult(answer=tuple(answer), runs=runs, text=text)

    def _files(self, origin: Origin = NO_ORIGIN) -> dict[str, str]:
        plan = self._plan
        with collector_paused():
            programs = [oracle._program for oracle in plan.oracles]
            files = project_files(
                programs, [oracle.source for oracle in plan.oracles], origin=origin
            )
        cost = self.cost(machine=None)
        values = {"cost": cost, "caveat": caveat(cost.failure_rate), **plan.values}
        files["src/Shor.qs"] = HEADER + render(f"shor/{plan.template}.qs.j2", **values)
        files["README.md"] = render("shor/README.md.j2", **values) + files["README.md"]
        return files

    def __repr__(self) -> str:
        cost = self.cost(machine=None)
        rate = f", failure rate {cost.failure_rate:.3g}" if cost.failure_rate else ""
        return f"<Shor for {cost.problem}: {cost.qubits} qubits, {cost.toffoli_count} CCZ{rate}>"


def shor(
    *,
    curve: str | None = None,
    factor: int | None = None,
    max_qubits: int | None = None,
    failure_rate: float = DEFAULT_FAILURE_RATE,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
) -> Shor:
    """Compile Shor's algorithm, for a logarithm on a `curve` or for a number to `factor`.

    - `curve` is "secp256k1", "P-256" or "toy". `seed` draws the public key of the example.
    - `max_qubits` caps the whole run. For the curves of 256 bits it is 1,450 by default.
    - `failure_rate` is the share of points on which one addition may be wrong. Factoring is exact.
    - `progress` is called with a few words whenever a new step begins.

    Raises `UsageError` for a number that is even, prime or a perfect power, and `LimitError` if no
    circuit within the cap is found.
    """
    Options(max_qubits=max_qubits, failure_rate=failure_rate, seed=seed)
    bits = problem_bits(curve, factor)
    if factor is not None:
        return Shor(plan_factoring(factor, Settings(max_qubits, seed, progress)), bits)
    named = _curve(curve)
    settings = Settings(max_qubits or named.max_qubits, seed, progress)
    return Shor(plan_logarithm(named, failure_rate, settings), bits)


def shor_cost(*, machine: Machine | None = DEFAULT_MACHINE, **options: Any) -> ShorCost:
    """The cost of one run of Shor's algorithm. `options` are the keywords of `shor`.

    The physical estimate is for `machine`, and is skipped if that is None. Raises `UsageError` and
    `LimitError` as `shor` does.
    """
    if machine is not None:
        check_machine(machine)
    return shor(**options).cost(machine=machine)


def problem_bits(curve: str | None, factor: int | None) -> int:
    """The width of the modulus. Raises `UsageError` unless there is just one sound problem."""
    if (curve is None) == (factor is None):
        raise UsageError("give either a curve or a number to factor")
    if factor is None:
        return _curve(curve).prime.bit_length()
    check_composite(factor)
    return factor.bit_length()


def check_simulated_size(bits: int) -> None:
    if bits > MOST_SIMULATED_BITS:
        raise LimitError(
            f"a modulus of {bits:,} bits is too large to simulate; the limit is "
            f"{MOST_SIMULATED_BITS} bits, as in the number 143 or the curve 'toy'"
        )


def check_project_path(path: str | os.PathLike[str]) -> None:
    if suffix := output_suffix(path):
        raise UsageError(
            f"{os.fspath(path)}: Shor's algorithm cannot be written as {suffix!r}, since Q# "
            "computes its tables; name a project folder, with no suffix or a final /"
        )


def _curve(name: object) -> Curve:
    def plain(text: object) -> str:
        return str(text).lower().replace("-", "")

    for curve in CURVES.values():
        if plain(curve.name) == plain(name):
            return curve
    raise UsageError(f"the curve must be one of {', '.join(map(repr, CURVES))}, not {name!r}")


def _solve_in_the_qdk(files: dict[str, str], seed: int) -> tuple[list[int], int]:
    decline_telemetry()
    from qdk import Context

    with tempfile.TemporaryDirectory() as folder:
        write_folder(folder, files)
        context = Context(project_root=folder)
    context.set_classical_seed(seed % 2**32)
    context.set_quantum_seed(seed % 2**32)
    answer, runs = context.eval("Shor.Solve()")
    return answer, runs

"""The entry point of a whole Grover search."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any, Final

from xag2qs._errors import UsageError
from xag2qs._estimate.search import Fixed, Target, build_search
from xag2qs._estimate.steps import compile_steps
from xag2qs._export.qsharp.project import log_removal, write_project
from xag2qs._files import output_suffix, write_file
from xag2qs._logic.xag import Xag
from xag2qs._memory import collector_paused
from xag2qs._options import check_integer
from xag2qs._oracle import check_output_path
from xag2qs._search.plan import Plan
from xag2qs._search.project import search_files
from xag2qs._search.schedule import schedule
from xag2qs._search.simulate import SearchResult, simulate

DEFAULT_SHOTS: Final = 4

_SUFFIXES: Final = ("", ".bc", ".ll", ".qasm")


@dataclass(frozen=True, kw_only=True)
class GroverSearch(Plan):
    """A whole search, as `grover_search` returns it.

    An iteration is `oracle`, then `diffusion` between two layers of H gates. `schedule` holds the
    iterations of each attempt: one if the number of `solutions` is known, and else many, of which
    a run makes only those up to its first match.
    """

    @property
    def qubits(self) -> int:
        """Those of the Q# program."""
        return max(self.oracle.cost.qubits, self.diffusion.cost.qubits)

    def write(self, path: str | os.PathLike[str], *, version: int | None = None) -> None:
        """Write a Q# project folder or, by suffix, QIR (`.bc`, `.ll`) or OpenQASM (`.qasm`).

        `version` is for QIR, as in `Oracle.qir_text`. QIR and OpenQASM make one attempt, with
        every iteration spelt out, and raise `LimitError` if that is too long. For an unknown
        number of solutions they add a counter of half as many qubits as are searched, and at
        least a third of their shots succeed.
        """
        from xag2qs._export.qasm import qasm_of_run
        from xag2qs._export.qir.module import qir_bitcode_of_run, qir_text_of_run
        from xag2qs._search.unrolled import search_run

        suffix = check_search_path(path, version)
        with collector_paused():
            if not suffix:
                log_removal(path, write_project(path, search_files(self)))
            elif suffix == ".qasm":
                write_file(path, qasm_of_run(search_run(self, whole_ands=True)))
            elif suffix == ".bc":
                write_file(path, qir_bitcode_of_run(search_run(self, whole_ands=False)))
            else:
                write_file(path, qir_text_of_run(search_run(self, whole_ands=False), version or 2))

    def run(self, shots: int = DEFAULT_SHOTS, *, seed: int = 0) -> SearchResult:
        """Simulate the Q# program `shots` times, and check each answer classically.

        Raises `LimitError` for a search over more than 24 bits.
        """
        check_integer("shots", shots, 1)
        check_integer("seed", seed)
        return simulate(self, shots, seed)

    def summary(self) -> dict[str, object]:
        """The size, schedule and costs, as `--json` prints them."""
        return {
            "name": self.oracle.name,
            "search_bits": self.search_bits,
            "solutions": self.solutions,
            "schedule": list(self.schedule),
            "qubits": self.qubits,
            "oracle": asdict(self.oracle.cost),
            "diffusion": asdict(self.diffusion.cost),
        }


def grover_search(
    net: Xag | Callable[..., object],
    *,
    fixed: Fixed = None,
    target: Target = None,
    solutions: int | None = None,
    **options: Any,
) -> GroverSearch:
    """Compile a search for inputs for which `net` gives `target`, by Grover's algorithm.

    `fixed` and `target` are as for `search_network`. `solutions` is how many such inputs there
    are, or None if that is unknown; it is not checked. `options` are keywords of `compile`, and a
    cap on qubits holds for the whole search. Raises `UsageError` if it is plain that every input
    matches, or none.
    """
    oracle, diffusion = compile_steps(build_search(net, fixed, target), solutions, options)
    attempts = schedule(oracle.source.input_count, solutions, oracle.options.seed)
    return GroverSearch(oracle=oracle, diffusion=diffusion, solutions=solutions, schedule=attempts)


def check_search_path(path: str | os.PathLike[str], version: int | None = None) -> str:
    """The suffix that chooses the form of the output."""
    if (suffix := output_suffix(path)) not in _SUFFIXES:
        raise UsageError(
            f"{os.fspath(path)}: a search cannot be written as {suffix!r}; "
            f"use {', '.join(_SUFFIXES[1:])}, or for a Q# project folder no suffix or a final /"
        )
    return check_output_path(path, version=version)

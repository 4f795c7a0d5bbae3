"""A compiled oracle, and the forms in which it is written out."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import TYPE_CHECKING, Any, Final

from xag2qs._circuit.cost import Cost
from xag2qs._circuit.program import Program
from xag2qs._errors import UsageError
from xag2qs._files import output_suffix, write_file
from xag2qs._logic.xag import Xag
from xag2qs._memory import collector_paused
from xag2qs._options import Options, check_choice

if TYPE_CHECKING:
    from qdk import Context

QIR_VERSIONS: Final = (1, 2)
_SUFFIXES: Final = ("", ".qs", ".bc", ".ll", ".qasm", ".kmx")

Rewrites = Sequence[tuple[Xag, Xag]]  # each before and after


class Oracle:
    """A compiled oracle, as `compile` returns it.

    `source` is the network that was given, and `network` the one that the circuit was built
    from, after optimisation.
    """

    def __init__(
        self, source: Xag, network: Xag, options: Options, program: Program, rewrites: Rewrites = ()
    ) -> None:
        self.source = source
        self.network = network
        self.options = options
        self._program = program
        self._rewrites = rewrites

    @property
    def name(self) -> str:
        """The name of the Q# operation."""
        return self._program.name

    @property
    def cost(self) -> Cost:
        return self._program.cost

    @property
    def failure_rate(self) -> float:
        """The share of uniformly random inputs on which it may be wrong: 0 if it is exact."""
        return self._program.failure_rate

    def summary(self) -> dict[str, int | float | str]:
        """The name, size, main options and cost, as `--json` prints them."""
        approximate = {
            "expected_toffoli_count": self.cost.expected_toffoli_count,
            "failure_rate": self.failure_rate,
        }
        return {
            "name": self.name,
            "inputs": self.network.input_count,
            "outputs": self.network.output_count,
            "and_count": self.network.and_count,
            "strategy": self.options.strategy,
            "kind": self.options.kind,
            "profile": self.options.profile,
            "and_gate": self.options.and_gate,
            **asdict(self.cost),
            "toffoli_count": self.cost.toffoli_count,
            **(approximate if self.failure_rate else {}),
        }

    def qsharp(self) -> str:
        """One self-contained Q# file."""
        from xag2qs._export.qsharp.project import single_file

        with collector_paused():
            return single_file(self._program)

    def qir(self, *, library: bool = False, functions: bool = False) -> bytes:
        """QIR 2 bitcode, whose entry point applies the oracle to the input `options.prepare`.

        With `library`, the module has no entry point, and defines the oracle as a function
        `<name>__body(x, y, ancillas, result)` for other modules to link. With `functions`,
        operations stay functions and repeats stay loops, which the target must support.
        """
        from xag2qs._export.qir.module import qir_bitcode

        with collector_paused():
            return qir_bitcode(
                self._program, self.options.prepare, library=library, functions=functions
            )

    def qir_text(self, *, version: int = 2, library: bool = False, functions: bool = False) -> str:
        """The module of `qir` as LLVM text: version 2 has opaque pointers, 1 typed ones."""
        from xag2qs._export.qir.module import qir_text

        check_choice("the QIR version", version, QIR_VERSIONS)
        with collector_paused():
            return qir_text(
                self._program,
                self.options.prepare,
                version=version,
                library=library,
                functions=functions,
            )

    def qasm(self, *, library: bool = False) -> str:
        """An OpenQASM 3 program that applies the oracle to the input `options.prepare`.

        It ends in a measurement. With `library`, it only applies the oracle, so that it can be
        part of another circuit.
        """
        from xag2qs._export.qasm import qasm_text

        with collector_paused():
            return qasm_text(self._program, self.options.prepare, library=library)

    def load(self, context: Context | None = None) -> Any:
        """Load the oracle into the user's QDK session, or into `context`; return the callable."""
        from xag2qs._export.qsharp.session import load_program

        return load_program(self._program, context)

    def write(
        self,
        path: str | os.PathLike[str],
        *,
        version: int | None = None,
        library: bool = False,
        functions: bool = False,
    ) -> None:
        """Write a Q# project folder or, by suffix, `.qs`, QIR (`.bc`, `.ll`), `.qasm` or `.kmx`.

        `version` and `functions` are for QIR, and `library` for QIR and OpenQASM: see `qir`,
        `qir_text` and `qasm`.

        The output appears whole or not at all. Raises `UsageError` for an unknown suffix, and
        `OutputError` if `path` cannot be written, or is a folder in which it would replace
        files that it did not write, or that were edited.
        """
        suffix = check_output_path(path, version=version, library=library, functions=functions)
        if suffix == ".qs":
            write_file(path, self.qsharp())
        elif suffix == ".bc":
            write_file(path, self.qir(library=library, functions=functions))
        elif suffix == ".ll":
            write_file(
                path, self.qir_text(version=version or 2, library=library, functions=functions)
            )
        elif suffix == ".qasm":
            write_file(path, self.qasm(library=library))
        elif suffix == ".kmx":
            from xag2qs._export.kmx import kmx_text

            with collector_paused():
                write_file(path, kmx_text(self._program))
        else:
            from xag2qs._export.qsharp.project import log_removal

            log_removal(path, write_oracles([self], path))

    def __repr__(self) -> str:
        cost = self.cost
        gates = f"{cost.ccz_count} CCZ" if self.options.and_gate == "ccz" else f"{cost.t_count} T"
        gates += f", {cost.ccz_count} CCZ" * (self.options.and_gate == "t" and cost.ccz_count > 0)
        rate = f", failure rate {self.failure_rate:.3g}" if self.failure_rate else ""
        return (
            f"<Oracle {self.name}: kind {self.options.kind}, {cost.qubits} qubits, {gates}{rate}>"
        )

    def _repr_html_(self) -> str:
        from xag2qs._export.pictures.display import oracle_html

        return oracle_html(self._program)


def write_oracles(
    oracles: Sequence[Oracle], path: str | os.PathLike[str], command: str = ""
) -> list[str]:
    """Write a Q# project, and return the operations that this removed. `command` made it."""
    from xag2qs._export.qsharp.project import Origin, project_files, write_project

    origin = Origin("sh", [command]) if command else Origin("python", [*map(_call_of, oracles)])
    programs, sources = [each._program for each in oracles], [each.source for each in oracles]
    with collector_paused():
        return write_project(path, project_files(programs, sources, origin=origin))


def _call_of(oracle: Oracle) -> str:
    keywords = [f"name={oracle.name!r}"]
    for field in fields(Options):
        value = getattr(oracle.options, field.name)
        if value != field.default and (value or field.default):
            keywords.append(f"{field.name}={field.name if isinstance(value, Xag) else repr(value)}")
    return f"xag2qs.compile(net, {', '.join(keywords)})"


def check_oracle(oracle: object) -> None:
    if not isinstance(oracle, Oracle):
        raise UsageError(
            f"expected an Oracle, such as xag2qs.compile returns, not {type(oracle).__name__}"
        )


def check_output_path(
    path: str | os.PathLike[str],
    *,
    version: int | None = None,
    library: bool = False,
    functions: bool = False,
) -> str:
    """The suffix that chooses the form of the output, which the options for QIR must suit."""
    suffix = output_suffix(path)
    name = os.fspath(path)
    if suffix not in _SUFFIXES:
        raise UsageError(
            f"{name}: unknown suffix {suffix!r}; "
            f"use {', '.join(_SUFFIXES[1:])}, or for a Q# project folder none or a final /"
        )
    if version is not None:
        check_choice("the QIR version", version, QIR_VERSIONS)
    if version is not None and suffix not in (".bc", ".ll"):
        raise UsageError(f"{name}: a QIR version applies only to QIR output; use .bc or .ll")
    if functions and suffix not in (".bc", ".ll"):
        raise UsageError(f"{name}: the form with functions applies only to QIR; use .bc or .ll")
    if library and suffix not in (".bc", ".ll", ".qasm"):
        raise UsageError(
            f"{name}: the library form applies only to QIR and OpenQASM; use .bc, .ll or .qasm"
        )
    if suffix == ".bc" and version == 1:
        raise UsageError(
            f"{name}: QIR 1 has typed pointers, which the LLVM in pyqir cannot write as bitcode; "
            "write .ll, and assemble it with the llvm-as of LLVM 14 or older"
        )
    return suffix

"""An oracle as a QIR module: a program of the adaptive or the base profile, or a library."""

from __future__ import annotations

from xag2qs._circuit.calls import inlined
from xag2qs._circuit.program import ADJOINT, Program
from xag2qs._export.gates import Run, headline, lower, run_on_input
from xag2qs._export.qir.functions import ENTRY_POINT, Function
from xag2qs._export.qir.text import module_text
from xag2qs._export.qsharp.names import joined_name


def qir_text(program: Program, prepare: int, *, version: int = 2, library: bool = False) -> str:
    """LLVM text whose entry point prepares an input, applies the oracle and records the outputs.

    The output is one array, labelled `y`, of the results `y[0]`, `y[1]`, ..., which are the bits of
    f(prepare). A sign gives the one result f(prepare) XOR f(0): see `run_on_input`.
    """
    if not library:
        return qir_text_of_run(run_on_input(program, prepare), version)
    return module_text(program.name, [headline(program)], _library_functions(program), version)


def qir_bitcode(program: Program, prepare: int, *, library: bool = False) -> bytes:
    """The module of `qir_text` as bitcode, which has version 2."""
    if not library:
        return qir_bitcode_of_run(run_on_input(program, prepare))
    return _bitcode(program.name, _library_functions(program))


def qir_text_of_run(run: Run, version: int = 2) -> str:
    return module_text(run.name, run.comments, [_entry_point(run)], version)


def qir_bitcode_of_run(run: Run) -> bytes:
    return _bitcode(run.name, [_entry_point(run)])


def _bitcode(name: str, functions: list[Function]) -> bytes:
    from xag2qs._export.qir.bitcode import module_bitcode

    return module_bitcode(name, functions)


def _entry_point(run: Run) -> Function:
    return Function(ENTRY_POINT, run.circuit, run.operations, run.recorded)


def _library_functions(program: Program) -> list[Function]:
    # The suffixes are QIR's own, and keep an oracle named `sin` apart from the C library.
    circuits = {"body": inlined(program.circuit)}
    if adjoint := program.form(ADJOINT):
        circuits["adj"] = inlined(adjoint)
    alias = joined_name(program.name)
    return [
        Function(
            f"{program.name}__{suffix}",
            circuit,
            list(lower(circuit)),
            alias=alias and f"{alias}__{suffix}",
            garbage=program.signature.sizes.get("garbage"),
        )
        for suffix, circuit in circuits.items()
    ]

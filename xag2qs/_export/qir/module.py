"""An oracle as a QIR module: a program of the adaptive or the base profile, or a library."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from xag2qs._circuit.calls import inlined
from xag2qs._circuit.program import ADJOINT, Program
from xag2qs._circuit.signature import Role
from xag2qs._circuit.steering import check_no_arguments
from xag2qs._errors import UsageError
from xag2qs._export.gates import Run, headline, lower, run_on_input
from xag2qs._export.qir.definitions import Definitions
from xag2qs._export.qir.functions import ENTRY_POINT, Function
from xag2qs._export.qir.instructions import TYPES
from xag2qs._export.qir.text import module_text
from xag2qs._export.qsharp.names import joined_name


def qir_text(
    program: Program,
    prepare: int,
    *,
    version: int = 2,
    library: bool = False,
    functions: bool = False,
) -> str:
    """LLVM text whose entry point prepares an input, applies the oracle and records the outputs.

    The output is one array, labelled `y`, of the results `y[0]`, `y[1]`, ..., which are the bits of
    f(prepare). A sign gives the one result f(prepare) XOR f(0): see `run_on_input`.
    """
    if library:
        return library_text([program], version=version, functions=functions)
    if not functions:
        return qir_text_of_run(run_on_input(program, prepare), version)
    circuit, definitions = program.circuit, Definitions(TYPES[version])
    check_no_arguments(circuit)
    run = run_on_input(replace(program, circuit=replace(circuit, steps=[], calls=())), prepare)
    # The gates that make a sign visible come once before the oracle, and once after it.
    before = len(run.operations) // (2 if program.signature.meaning.outputs is Role.SIGN else 1)
    main = Function(ENTRY_POINT, circuit, run.operations[:before], run.recorded)
    callee, later = definitions.function(circuit, program.name), run.operations[before:]
    main, comments = (
        replace(main, callee=callee, later=later),
        [headline(program), *run.comments[1:]],
    )
    return module_text(program.name, comments, [main], version, definitions=definitions)


def qir_bitcode(
    program: Program, prepare: int, *, library: bool = False, functions: bool = False
) -> bytes:
    """The module of `qir_text` as bitcode, which has version 2."""
    if library:
        return library_bitcode([program], functions=functions)
    if functions:
        return _assembled(program.name, qir_text(program, prepare, functions=True))
    return qir_bitcode_of_run(run_on_input(program, prepare))


def library_text(programs: Sequence[Program], *, version: int = 2, functions: bool = False) -> str:
    """A module with no entry point, which defines each oracle for other modules to link."""
    definitions = Definitions(TYPES[version]) if functions else None
    defined, comments = [*_library_functions(programs, definitions)], [*map(headline, programs)]
    return module_text(programs[0].name, comments, defined, version, definitions=definitions)


def library_bitcode(programs: Sequence[Program], *, functions: bool = False) -> bytes:
    if functions:
        return _assembled(programs[0].name, library_text(programs, functions=True))
    return _bitcode(programs[0].name, [*_library_functions(programs, None)])


def qir_text_of_run(run: Run, version: int = 2) -> str:
    return module_text(run.name, run.comments, [_entry_point(run)], version)


def qir_bitcode_of_run(run: Run) -> bytes:
    return _bitcode(run.name, [_entry_point(run)])


def _bitcode(name: str, functions: list[Function]) -> bytes:
    from xag2qs._export.qir.bitcode import module_bitcode

    return module_bitcode(name, functions)


def _entry_point(run: Run) -> Function:
    return Function(ENTRY_POINT, run.circuit, run.operations, run.recorded)


def _assembled(name: str, text: str) -> bytes:
    import pyqir

    return pyqir.Module.from_ir(pyqir.Context(), text, name).bitcode


def _library_functions(
    programs: Sequence[Program], definitions: Definitions | None
) -> Iterator[Function]:
    names = [program.name for program in programs]
    spellings = [name.replace("_", "") for name in names]
    for program in programs:
        if names.count(name := program.name) > 1:
            raise UsageError(f"two oracles of one module cannot both be named {name!r}; rename one")
        alias = joined_name(name) if spellings.count(name.replace("_", "")) == 1 else None
        # The suffixes are QIR's own, and keep an oracle named `sin` apart from the C library.
        for suffix, circuit in ("body", program.circuit), ("adj", program.form(ADJOINT)):
            if not circuit:
                continue
            check_no_arguments(circuit)
            own = name + " adj" * (suffix == "adj")
            callee = definitions.function(circuit, own) if definitions else None
            flat = circuit if callee else inlined(circuit)
            yield Function(
                f"{name}__{suffix}",
                flat,
                [] if callee else list(lower(flat)),
                alias=alias and f"{alias}__{suffix}",
                garbage=program.signature.sizes.get("garbage"),
                callee=callee,
            )

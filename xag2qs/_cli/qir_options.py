"""The options that choose among the forms of QIR and OpenQASM output."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TypedDict

from xag2qs._errors import UsageError
from xag2qs._files import output_suffix
from xag2qs._oracle import QIR_VERSIONS

_QIR_SUFFIXES = (".bc", ".ll")


class QirKeywords(TypedDict):
    version: int | None
    library: bool
    functions: bool


def add_qir_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("QIR and OpenQASM output")
    group.add_argument(
        "--qir-version",
        type=int,
        choices=QIR_VERSIONS,
        help="2 has opaque pointers; 1 has typed pointers, needs .ll, and suits Azure Quantum "
        "(default: 2)",
    )
    group.add_argument(
        "--qir-library",
        action="store_true",
        help="define each oracle as a function for other modules to link, with no entry point",
    )
    group.add_argument(
        "--qir-functions",
        action="store_true",
        help="keep operations as functions and repeats as loops, for a module of any size",
    )
    group.add_argument(
        "--qasm-library",
        action="store_true",
        help="write OpenQASM that only applies the oracle: no preparation, no final measurement",
    )


def qir_keywords(arguments: Namespace) -> QirKeywords:
    """The keywords for `Oracle.write` and `check_output_path`."""
    output, suffix = arguments.output, output_suffix(arguments.output)
    if arguments.qir_library and suffix not in _QIR_SUFFIXES:
        hint = ", or --qasm-library" if suffix == ".qasm" else ""
        raise UsageError(
            f"{output}: --qir-library applies only to QIR output; use .bc or .ll{hint}"
        )
    if arguments.qir_functions and suffix not in _QIR_SUFFIXES:
        raise UsageError(f"{output}: --qir-functions applies only to QIR output; use .bc or .ll")
    if arguments.qasm_library and suffix != ".qasm":
        raise UsageError(f"{output}: --qasm-library applies only to OpenQASM output; use .qasm")
    library = arguments.qir_library or arguments.qasm_library
    return {
        "version": arguments.qir_version,
        "library": library,
        "functions": arguments.qir_functions,
    }


def qir_notes(arguments: Namespace) -> list[str]:
    """What to tell a user who has written QIR without choosing its version."""
    if output_suffix(arguments.output) not in _QIR_SUFFIXES or arguments.qir_version:
        return []
    if getattr(arguments, "qir_functions", False):
        return []  # Azure Quantum's targets have no functions or loops in either version.
    return ["This is QIR 2. Azure Quantum's targets need QIR 1: write .ll with --qir-version 1."]

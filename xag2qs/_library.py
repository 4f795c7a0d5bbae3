"""Several oracles as one library: a Q# project or a QIR module."""

from __future__ import annotations

import os
from collections.abc import Iterable

from xag2qs._errors import UsageError
from xag2qs._files import output_suffix, write_file
from xag2qs._memory import collector_paused
from xag2qs._oracle import Oracle, check_oracle, check_output_path, write_oracles


def write_library(
    oracles: Iterable[Oracle],
    path: str | os.PathLike[str],
    *,
    version: int | None = None,
    functions: bool = False,
) -> None:
    """Write a Q# project folder at `path`: an operation for each of `oracles`, a README and tests.

    With the suffix `.bc` or `.ll`, write one QIR module with a function for each, as `library`
    does in `Oracle.qir`. `version` and `functions` are for that. The oracles may differ in kind
    and in every other option.

    Raises `UsageError` if two have the same name. Raises `OutputError` if the folder cannot be
    written, is not a generated project, or has a generated file that was edited. Other files stay.
    The logger `xag2qs` warns of any operation that the folder had and no longer has.
    """
    from xag2qs._export.qir.module import library_bitcode, library_text
    from xag2qs._export.qsharp.project import log_removal

    check_library_path(path)
    suffix = check_output_path(path, version=version, functions=functions)
    if not isinstance(oracles, Iterable):
        raise UsageError(f"expected a list of oracles, not {type(oracles).__name__}")
    members = list(oracles)
    if not members:
        raise UsageError("a library needs at least one oracle")
    for oracle in members:
        check_oracle(oracle)
    programs = [oracle._program for oracle in members]
    with collector_paused():
        if suffix == ".bc":
            write_file(path, library_bitcode(programs, functions=functions))
        elif suffix == ".ll":
            write_file(path, library_text(programs, version=version or 2, functions=functions))
        else:
            log_removal(path, write_oracles(members, path))


def check_library_path(path: str | os.PathLike[str]) -> None:
    if (suffix := output_suffix(path)) not in ("", ".bc", ".ll"):
        raise UsageError(
            f"{os.fspath(path)}: a library of oracles is a Q# project folder or a QIR module; "
            f"leave out the suffix {suffix!r}, add a final /, or use .bc or .ll"
        )

"""Several oracles as one Q# library project."""

from __future__ import annotations

import os
from collections.abc import Iterable

from xag2qs._errors import UsageError
from xag2qs._files import output_suffix
from xag2qs._oracle import Oracle, check_oracle, write_oracles


def write_library(oracles: Iterable[Oracle], path: str | os.PathLike[str]) -> None:
    """Write a Q# project folder at `path`: an operation for each of `oracles`, a README and tests.

    The oracles may differ in kind and in every other option.

    Raises `UsageError` if two have the same name. Raises `OutputError` if the folder cannot be
    written, is not a generated project, or has a generated file that was edited. Other files stay.
    The logger `xag2qs` warns of any operation that the folder had and no longer has.
    """
    from xag2qs._export.qsharp.project import log_removal

    check_library_path(path)
    if not isinstance(oracles, Iterable):
        raise UsageError(f"expected a list of oracles, not {type(oracles).__name__}")
    members = list(oracles)
    if not members:
        raise UsageError("a library needs at least one oracle")
    for oracle in members:
        check_oracle(oracle)
    log_removal(path, write_oracles(members, path))


def check_library_path(path: str | os.PathLike[str]) -> None:
    if suffix := output_suffix(path):
        raise UsageError(
            f"{os.fspath(path)}: a library of oracles is a Q# project folder; "
            f"leave out the suffix {suffix!r}, or add a final /"
        )

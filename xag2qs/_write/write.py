"""Write a network in the format that a path's suffix names."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import Final

from xag2qs._errors import UsageError
from xag2qs._files import output_suffix, write_file
from xag2qs._logic.blocks import flattened, lowered
from xag2qs._logic.xag import Xag
from xag2qs._write.aiger import ascii_aiger, binary_aiger
from xag2qs._write.bristol import bristol_fashion
from xag2qs._write.verilog import verilog

_WRITERS: Final[dict[str, Callable[[Xag], str | bytes]]] = {
    "verilog": verilog,
    "bristol": bristol_fashion,
    "aiger": binary_aiger,
    "aiger-ascii": ascii_aiger,
}
_HIERARCHICAL: Final = ("verilog",)
_SUFFIXES: Final = {
    ".v": "verilog",
    ".txt": "bristol",
    ".bristol": "bristol",
    ".aig": "aiger",
    ".aag": "aiger-ascii",
}
SUFFIX_HELP: Final = ".v is Verilog, .txt or .bristol Bristol Fashion, .aig or .aag AIGER"


def write_network(net: Xag, path: str | os.PathLike[str], format: str | None = None) -> None:
    """Write `net` to the file `path`, whole or not at all.

    `format` is "verilog", "bristol", "aiger" or "aiger-ascii". By default the suffix tells:
    .v, .txt or .bristol, .aig, .aag. Verilog has a module for each block; the other formats
    cannot hold blocks, so these are dissolved into gates.

    Raises `UsageError` for an unknown format, and `OutputError` if the file cannot be written.
    """
    if not isinstance(net, Xag):
        raise UsageError(f"expected a network, not {type(net).__name__}")
    output_suffix(path)  # Refuses what is no path, also where the format is given.
    if format is None:
        format = check_network_path(path)
    if not isinstance(format, str) or format not in _WRITERS:
        raise UsageError(f"unknown format {format!r}; choose from {', '.join(_WRITERS)}")
    if not net.output_ports:
        raise UsageError(f"the network {net.name!r} has no outputs")
    write_file(path, _WRITERS[format](lowered(net) if format in _HIERARCHICAL else flattened(net)))


def check_network_path(path: str | os.PathLike[str]) -> str:
    """The format that the suffix names. Call it before long work, to refuse a bad path early."""
    suffix = output_suffix(path)
    if suffix not in _SUFFIXES:
        raise UsageError(f"cannot tell a format from the name {os.fspath(path)}: {SUFFIX_HELP}")
    return _SUFFIXES[suffix]

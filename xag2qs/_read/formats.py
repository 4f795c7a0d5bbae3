"""The table of file formats, and how a file's format is recognised."""

from __future__ import annotations

import os
import re
from collections.abc import Callable
from importlib import import_module
from typing import Any, Final, NamedTuple

from xag2qs._read.source import Source, split_spec


class Format(NamedTuple):
    """`reader` is "module:function" within this package; the function takes a `Source`.

    If the format has `options`, which are fields of `Choices`, the function takes those too.
    `definitions` names the function that lists the modules of a further file.
    """

    reader: str
    suffixes: tuple[str, ...]
    recognises: Callable[[Source], bool]
    options: tuple[str, ...] = ()
    definitions: str | None = None


def _text_matches(pattern: str) -> Callable[[Source], bool]:
    return lambda source: re.search(pattern, source.text) is not None


_DESIGN = ("top", "files")
_BLANK = r"(?:\s|#.*+)*+"
_BRISTOL_START = rf"\A{_BLANK}\d++[ \t]++\d++[ \t]*+(?:#.*+)?\n{_BLANK}\d"
# A first line of two plain numbers is a Bristol file, even one that is cut off before its gates.
_BRISTOL_LINE = rf"\A{_BLANK}\d++[ \t]++\d++[ \t]*+(?:#.*+)?(?:\n|\Z)"
_DIMACS_BLANK = r"(?:\s|c.*+)*+"
# Clauses without a header, as MaxSAT now writes them, must not pass for a table.
_CLAUSES = rf"(?:(?:h[ \t]++)?(?:-?[1-9]\d*+[ \t]++)++0[ \t]*+(?:\n|\Z){_DIMACS_BLANK})++\Z"
_VALUE = r"(?:0[xXbB][0-9a-fA-F_]++|[0-9a-fA-F]++(?:\.0++)?|TRUE|FALSE)\b"
_BETWEEN_VALUES = r"(?:[\s,;|\[\]{}()]|#.*+)"
# Values up to the end of the file, after a few lines of titles or a row's label; or an array.
_TABLE = (
    rf"\A(?!{_BRISTOL_LINE})(?:{_BLANK}.*+\n){{0,4}}?(?:\w++[(\[]\w++[)\]])?"
    rf"{_BETWEEN_VALUES}*+{_VALUE}(?:{_BETWEEN_VALUES}++{_VALUE})++{_BETWEEN_VALUES}*+\Z"
    r"|=\s*+(?:new \w++\[\d*+\])?[\w.!&]*+\s*+[\[({][\s\[({]*+(?:\w++\) ?)?[0-9]\w*+\s*+[,:]"
    rf'|=\s*+\w++\.fromhex\(|\A{_BLANK}\{{\s*+"?\d\w*+"?\s*+:'
)


def _is_aiger(source: Source) -> bool:
    return bool(re.match(rb"aig \d", source.data) or re.match(r"\s*+aag\s++\d", source.text))


def _by_name_only(source: Source) -> bool:
    return False


# Content is tried in this order. A binary format must come first: it has no `text`.
TABLE: Final = {
    "aiger": Format("aiger:read_aiger", (".aig", ".aag"), _is_aiger),
    "cnf": Format(
        "cnf:read_cnf",
        (".cnf", ".dimacs", ".xcnf", ".wcnf"),
        _text_matches(rf"(?i)\A{_DIMACS_BLANK}(?:p[ \t]++w?cnf\b|{_CLAUSES})"),
    ),
    "yosys-json": Format(
        "yosys.json_file:read_json",
        (),  # A list of values may have the suffix .json too.
        _text_matches(r'\A\s*+\{\s*+"(?:creator|modules)"'),
        _DESIGN,
        "yosys.json_file:json_definitions",
    ),
    "real": Format(
        "circuits.revlib:read_real",
        (".real",),
        _text_matches(rf"(?i)\A{_BLANK}\.(?:version|numvars|variables)\s"),
    ),
    "qc": Format(
        "circuits.revlib:read_qc",
        (".qc",),
        # It has the header of a `.tfc`, and gates by other names.
        _text_matches(
            rf"(?im)\A{_BLANK}\.v\s(?s:.*?)^[ \t]*+(?:[hxz]|tof|c?not|[tp]\*?(?=\s++\w++$))\s"
        ),
    ),
    "tfc": Format("circuits.revlib:read_tfc", (".tfc",), _text_matches(rf"(?i)\A{_BLANK}\.v\s")),
    "qasm": Format(
        "circuits.qasm:read_qasm",
        (".qasm", ".qasm2", ".qasm3"),
        _text_matches(r"\A(?:\s|//.*+)*+OPENQASM\s"),
    ),
    "kmx": Format(
        "circuits.kmx:read_kmx", (".kmx",), _text_matches(rf"\A{_BLANK}(?:APPEND_TO_)?REGISTER\s")
    ),
    "eqn": Format("eqn:read_eqn", (".eqn",), _text_matches(rf"\A{_BLANK}(?:IN|OUT)ORDER\s*+=")),
    "pla": Format(
        "pla:read_pla",
        (".pla",),
        # A title or a name may come first.
        _text_matches(rf"(?i)\A{_BLANK}(?:.++{_BLANK}){{0,3}}?\.(?:[iop]|type|ilb|ob|mv)\s++[^(]"),
    ),
    "blif": Format(
        "blif.read:read_blif",
        (".blif", ".eblif"),
        _text_matches(rf"(?i)\A{_BLANK}\.(?:model|inputs|outputs|names|search)\s"),
        _DESIGN,
        "blif.read:blif_definitions",
    ),
    "bench": Format(
        "bench:read_bench", (".bench",), _text_matches(rf"(?i)\A{_BLANK}(?:IN|OUT)PUT[ \t]*+\(")
    ),
    "bristol-old": Format(
        "bristol:read_old",
        (),
        # A gate follows the second line, where Bristol Fashion lists its outputs.
        _text_matches(rf"{_BRISTOL_START}.*+\n{_BLANK}[\d \t]++[A-Za-z]"),
    ),
    "bristol": Format("bristol:read_fashion", (), _text_matches(_BRISTOL_START)),
    "slp": Format(
        "slp.read:read_slp",
        (".slp", ".circ"),
        _text_matches(r"(?im)^[ \t]*+(?:%NCFF|begin[ \t]++(?:circuit|SLP)\b)"),
        _DESIGN,
        "slp.read:slp_definitions",
    ),
    "verilog": Format(
        "verilog.read:read_verilog",
        (".v", ".sv", ".vg", ".vh", ".svh", ".verilog"),
        _text_matches(r"(?m)(?:^|\*[/)])[ \t]*+module\s++[\\A-Za-z_]"),
        (*_DESIGN, "parameters"),
        "verilog.read:verilog_definitions",
    ),
    "table": Format(
        "sheets.read:read_table",
        (".table", ".csv", ".tsv", ".tt", ".truth"),
        _text_matches(_TABLE),
        ("table_layout", "table_base"),
    ),
    "expression": Format("expression:read_expression", (".expr",), _by_name_only),
}
# Reading a program runs it, so it is never chosen from content. It takes a path, not a `Source`.
NAMES: Final = tuple(sorted([*TABLE, "python", "qsharp"]))


def names_python(path: str) -> bool:
    """Whether the path is `file.py` or `file.py:function`."""
    return re.search(r"(?i)\.py(?::[\w.]*+)?\Z", path) is not None


def names_qsharp(path: str) -> bool:
    """Whether the path is `file.qs` or the folder of a project, with or without `:Function`."""
    file, _ = split_spec(path)
    return file.lower().endswith(".qs") or os.path.isfile(os.path.join(file, "qsharp.json"))


def function(name: str) -> Callable[..., Any]:
    """The function that a format names. Each reader is imported only when it is needed."""
    module, attribute = name.split(":")
    found: Callable[..., Any] = getattr(import_module(f"{__package__}.{module}"), attribute)
    return found


def recognised(source: Source) -> Format | None:
    """The format that the file's suffix names, or else the one that its content shows."""
    by_suffix = (each for each in TABLE.values() if source.suffix in each.suffixes)
    by_content = (each for each in TABLE.values() if each.recognises(source))
    return next(by_suffix, None) or next(by_content, None)


def detect(source: Source) -> Format:
    if found := recognised(source):
        return found
    raise source.error(
        "cannot tell the format from the suffix or the content; "
        f"name it with --format ({', '.join(NAMES)})"
    )

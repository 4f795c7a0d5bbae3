"""The files that `--with` adds to a design."""

from __future__ import annotations

import re
from collections.abc import Iterable

from xag2qs._logic.xag import Xag
from xag2qs._read import formats
from xag2qs._read.choices import Choices
from xag2qs._read.hierarchy import Definition, build_design, by_name, choose_top
from xag2qs._read.source import Source, load

_LIBERTY = re.compile(r"(?m)^[ \t]*+(?:library|cell)\s*+\([^()]*+\)\s*+\{")
_GENLIB = re.compile(r"(?m)^[ \t]*+GATE[ \t]++\S++\s++[0-9.]++\s++\S+?\s*+=")


def is_cell_library(source: Source) -> bool:
    """Both kinds of library may have the suffix `.lib`."""
    return bool(_LIBERTY.search(source.text) or _GENLIB.search(source.text))


def definitions_in(source: Source) -> list[Definition]:
    if is_cell_library(source):
        from xag2qs._read.libraries.genlib import genlib_definitions
        from xag2qs._read.libraries.liberty import liberty_definitions

        return (liberty_definitions if _LIBERTY.search(source.text) else genlib_definitions)(source)
    known = formats.recognised(source)
    if known is None or known.definitions is None:
        raise source.error(
            "a further file must be Verilog, BLIF, Yosys's JSON, a straight-line program, "
            "or a Liberty or genlib library"
        )
    found: list[Definition] = formats.function(known.definitions)(source)
    return found


def further_definitions(choices: Choices) -> list[Definition]:
    return [each for path in choices.files for each in definitions_in(load(path))]


def read_design(
    source: Source, listed: Iterable[Definition], choices: Choices, top: str | None = None
) -> Xag:
    """`top` is the one that the file itself marks, if any."""
    definitions = by_name(listed)
    top = choose_top(source, definitions, choices.top or top)
    if any(kind not in definitions for each in definitions.values() for kind in each.uses):
        from xag2qs._read.libraries.genlib import built_in_cells

        definitions = built_in_cells() | definitions
    return build_design(definitions, top, choices)

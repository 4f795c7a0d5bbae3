"""The genlib format of SIS and ABC, and the gates that need no library."""

from __future__ import annotations

import re
from functools import cache

from xag2qs._read.hierarchy import Definition, by_name
from xag2qs._read.libraries.cells import CONSTANTS, NAME, LibraryCell, cell_grammar
from xag2qs._read.source import Source

_GRAMMAR = cell_grammar(and_precedence=3, xor_precedence=2)  # as in ABC
_GATE = re.compile(
    r'\#.*+|(?<!\S)(GATE|LATCH)\s++(?:"?([^\s"]++)"?\s++\S++\s++([^\s=]++)\s*+=([^;=]*+);)?'
)
# The single-bit cells of Yosys, and the constants that ABC adds to a library without any.
_BUILT_IN = """
GATE $_BUF_ 0 Y=A;               GATE $_NOT_ 0 Y=!A;
GATE $_AND_ 0 Y=A*B;             GATE $_NAND_ 0 Y=!(A*B);
GATE $_OR_ 0 Y=A+B;              GATE $_NOR_ 0 Y=!(A+B);
GATE $_XOR_ 0 Y=A^B;             GATE $_XNOR_ 0 Y=!(A^B);
GATE $_ANDNOT_ 0 Y=A*!B;         GATE $_ORNOT_ 0 Y=A+!B;
GATE $_MUX_ 0 Y=A^(S*(A^B));     GATE $_NMUX_ 0 Y=!A^(S*(A^B));
GATE $_AOI3_ 0 Y=!(A*B+C);       GATE $_OAI3_ 0 Y=!((A+B)*C);
GATE $_AOI4_ 0 Y=!(A*B+C*D);     GATE $_OAI4_ 0 Y=!((A+B)*(C+D));
GATE $_MUX4_ 0 Y=!T*(!S*A+S*B)+T*(!S*C+S*D);
GATE _const0_ 0 z=CONST0;        GATE _const1_ 0 z=CONST1;
"""


def genlib_definitions(source: Source) -> list[Definition]:
    """A gate with several outputs has one entry for each."""
    cells: dict[str, LibraryCell] = {}
    for line, match in source.matches(_GATE):
        keyword, name, output, formula = match.groups()
        if not keyword:
            continue
        if not name:
            raise source.error(f"expected '{keyword} name area output=formula;'", line)
        cell = cells.setdefault(name, LibraryCell(source, name, line, _GRAMMAR))
        if keyword == "LATCH":
            cell.refusal = "is a latch, and an oracle holds no state"
        if output not in cell.formulas:
            cell.outputs.append(output)
            cell.formulas[output] = formula, line
        pins = [pin for pin in re.findall(NAME, formula) if pin not in CONSTANTS]
        cell.inputs = list(dict.fromkeys(cell.inputs + pins))
    return [cell.definition() for cell in cells.values()]


@cache
def built_in_cells() -> dict[str, Definition]:
    return by_name(genlib_definitions(Source("<built-in cells>", _BUILT_IN.encode())))

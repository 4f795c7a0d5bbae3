"""The functions of the cells in a Liberty file. Timing and power are skipped."""

from __future__ import annotations

import re
from typing import NamedTuple

from xag2qs import _limits as limits
from xag2qs._read.hierarchy import Definition
from xag2qs._read.libraries.cells import LibraryCell, cell_grammar
from xag2qs._read.source import Source

_GRAMMAR = cell_grammar(and_precedence=2, xor_precedence=3)
_STRING = r'"(?:[^"\\]++|\\(?s:.))*+"'
_ITEM = re.compile(
    rf"""/\*(?s:.*?)(?:\*/|\Z) | //.*+ | {_STRING}
    | \b(?P<attribute>direction|function|three_state)\s*+:[\s\\]*+(?P<value>{_STRING}|[^;\n}}]*+)
    | \b(?P<group>\w++)\s*+\((?P<names>[^()]*+)\)[\s\\]*+\{{ | (?P<end>\}})""",
    re.VERBOSE,
)
_NO_STATE = "and an oracle holds no state"
_REFUSED_GROUPS = {
    **dict.fromkeys(("ff", "ff_bank"), f"is a flip-flop, {_NO_STATE}"),
    **dict.fromkeys(("latch", "latch_bank", "statetable"), f"is a latch, {_NO_STATE}"),
    **dict.fromkeys(("bus", "bundle"), "has a bus of pins; give it as a Verilog module"),
}


class _Group(NamedTuple):
    kind: str
    names: list[str]


def liberty_definitions(source: Source) -> list[Definition]:
    cells: list[LibraryCell] = []
    groups: list[_Group] = []
    for line, item in source.matches(_ITEM):
        if item["group"]:
            group = _Group(item["group"], re.findall(r'[^\s",]+', item["names"]))
            if group.kind == "cell":
                cells.append(LibraryCell(source, "".join(group.names), line, _GRAMMAR))
            elif groups and groups[-1].kind == "cell":
                cells[-1].refusal = _REFUSED_GROUPS.get(group.kind, cells[-1].refusal)
                cells[-1].supplies += group.names if group.kind == "pg_pin" else []
            groups.append(group)
            source.check(limits.NESTING, len(groups), line)
        elif item["end"]:
            if not groups:
                raise source.error("this brace closes nothing", line)
            groups.pop()
        elif item["attribute"] and [group.kind for group in groups[-2:]] == ["cell", "pin"]:
            for pin in groups[-1].names:
                _add_attribute(cells[-1], pin, item["attribute"], item["value"].strip('" \t'), line)
    if groups:
        raise source.error("the file ends inside a group", source.last_line)
    return [cell.definition() for cell in cells]


def _add_attribute(cell: LibraryCell, pin: str, attribute: str, value: str, line: int) -> None:
    if attribute == "function":
        cell.formulas[pin] = value, line
    elif attribute == "three_state":
        cell.refusal = "can float (z), and an oracle cannot"
    elif value in ("input", "output"):
        (cell.inputs if value == "input" else cell.outputs).append(pin)

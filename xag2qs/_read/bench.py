"""The ISCAS `.bench` format, with ABC's `LUT`, `MUX`, `vdd` and `gnd`."""

from __future__ import annotations

import re

from xag2qs import _limits as limits
from xag2qs._arithmetic.tables import add_table
from xag2qs._logic.xag import FALSE, TRUE, Xag
from xag2qs._read import gates
from xag2qs._read.netlist import Netlist
from xag2qs._read.ports import named_ports
from xag2qs._read.source import Source, quoted

_NAME = r"[^\s(),=]++"
_PORT = re.compile(rf"(?i)(INPUT|OUTPUT) ?\( ?({_NAME}) ?\)")
_PORT_LINE = re.compile(r"(?im)^[ \t]*+(?:IN|OUT)PUT[ \t]*+\(")
_GATE = re.compile(
    rf"({_NAME}) ?= ?(\w++)(?: 0[xX]([0-9a-fA-F]++))? ?"
    rf"(?:\( ?((?:{_NAME}(?: ?, ?{_NAME})*+)?) ?\))?"
)
_UNARY = {**gates.UNARY, "buff": gates.buffer, "inv": gates.invert}
_WIDE = {**gates.WIDE, "nxor": gates.WIDE["xnor"]}
_SELECTS: dict[str, gates.Gate] = {"mux": Xag.add_select}
_CONSTANTS: dict[str, gates.Gate] = {"gnd": lambda net: FALSE, "vdd": lambda net: TRUE}


def read_bench(source: Source) -> Xag:
    source.check(limits.PORT_BITS, len(_PORT_LINE.findall(source.text)))
    netlist = Netlist(source, joins_bits=True)
    ports: dict[str, list[tuple[str, int]]] = {"i": [], "o": []}
    defined: set[str] = set()
    for line, words in source.lines("#"):
        text = " ".join(words)
        if match := _GATE.fullmatch(text):
            output, kind, table, listed = match.groups()
            operands = listed.replace(" ", "").split(",") if listed else []
            netlist.drive(output, _gate(source, kind, table, len(operands), line), operands, line)
            if output in _CONSTANTS:
                defined.add(output)
        elif match := _PORT.fullmatch(text):
            ports["o" if match[1][0] in "oO" else "i"].append((match[2], line))
        else:
            raise source.error(
                f"expected INPUT(name), OUTPUT(name) or name = GATE(names), found {quoted(text)}",
                line,
            )
    # ABC names the constants as operands without defining them.
    for name in sorted(_CONSTANTS.keys() - defined - {name for name, _ in ports["i"]}):
        netlist.drive(name, _CONSTANTS[name], (), 1)
    return netlist.build(source.stem, named_ports(ports["i"]), named_ports(ports["o"]))


def _gate(source: Source, name: str, table: str | None, count: int, line: int) -> gates.Gate:
    kind = name.lower()
    if "dff" in kind or "latch" in kind:
        what = "flip-flop" if "dff" in kind else "latch"
        raise source.error(f"{quoted(name)} makes a {what}, and an oracle holds no state", line)
    if (kind == "lut") != (table is not None):
        raise source.error("a LUT, and no other gate, takes a table: LUT 0x8 (a, b)", line)
    if table is not None:
        return _lut(source, int(table, 16), count, line)
    for known, fits, needs in (
        (_WIDE, count > 0, "one or more inputs"),
        (_UNARY, count == 1, "one input"),
        (_SELECTS, count == 3, "a selector, then the inputs for its 1 and its 0"),
        (_CONSTANTS, count == 0, "no inputs"),
    ):
        if kind in known:
            if not fits:
                raise source.error(f"{name} takes {needs}, found {count}", line)
            return known[kind]
    kinds = ", ".join([*_WIDE, *_UNARY, *_SELECTS, *_CONSTANTS, "lut"]).upper()
    raise source.error(f"expected a gate ({kinds}), found {quoted(name)}", line)


def _lut(source: Source, table: int, count: int, line: int) -> gates.Gate:
    """The first operand is the least significant bit of the index into the table."""
    source.check(limits.LUT_INPUTS, count, line)
    if table.bit_length() > 1 << count:
        raise source.error(
            f"a LUT of {count} inputs has {1 << count} bits, found {table.bit_length()}", line
        )
    return lambda net, *literals: add_table(net, literals, [table])[0]

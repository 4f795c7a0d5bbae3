"""What one cell of Yosys's JSON reads, and how its outputs follow from that."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Final

from xag2qs import _limits as limits
from xag2qs._arithmetic import words
from xag2qs._arithmetic.tables import add_table, tables_of
from xag2qs._logic.simulation import all_ones
from xag2qs._logic.xag import FALSE, RESULT, Xag
from xag2qs._read import gates
from xag2qs._read.resolver import Literals, Step, gate_step
from xag2qs._read.source import quoted
from xag2qs._read.yosys.operators import ARITHMETIC, OPERATORS, TABLE_INPUTS, Word

# The number of a wire's bit, or one of "0", "1", "x" and "z".
Bit = int | str

LATCH: Final = "is a latch, as some path leaves it unassigned, and an oracle holds no state"
COPIES: Final = ("$_BUF_", "$buf", "$pos")
SUMS: Final = ("$add", "$sub")
_BITWISE: Final[dict[str, gates.Gate]] = {
    **dict.fromkeys(COPIES, gates.buffer),
    "$not": gates.invert,
    **{f"${kind}": gates.WIDE[kind] for kind in ("and", "or", "xor", "xnor")},
}
_OUTPUTS: Final = ("Y", "X", "CO", "Q", "RD_DATA")
_SHIFTS: Final = {"$shl": -1, "$sshl": -1, "$shr": 1, "$sshr": 1}


class UnsupportedError(Exception):
    """Says what the cell's output is, in words that can follow the output's name."""


class Cell:
    def __init__(self, fields: dict[str, Any]) -> None:
        self.kind: str = fields["type"]
        self.place: str = fields["attributes"].get("src", "")
        self.parameters: dict[str, str] = fields["parameters"]
        self.ports: dict[str, list[Bit]] = fields["connections"]
        directions = fields.get("port_directions")
        self.inputs: list[Bit] = []
        self.outputs: list[Bit] = []
        for port, bits in self.ports.items():
            is_input = directions.get(port) == "input" if directions else port not in _OUTPUTS
            (self.inputs if is_input else self.outputs).extend(bits)

    def number(self, parameter: str) -> int:
        return int(self.parameters.get(parameter, "0").replace("x", "0"), 2)

    def is_signed(self, port: str) -> bool:
        joint = self.kind in ARITHMETIC or self.kind in _BITWISE or self.kind in (*SUMS, "$alu")
        deciding = "AB" if joint and "B" in self.ports else port
        return all(self.number(f"{name}_SIGNED") for name in deciding)

    def word(self, port: str, known: Literals) -> Word:
        return Word([known[bit] for bit in self.ports.get(port, ())], self.is_signed(port))

    def extended(self, port: str, index: int) -> Bit:
        bits = self.ports[port]
        if index < len(bits):
            return bits[index]
        return bits[-1] if bits and self.is_signed(port) else "0"


def step_for(cell: Cell, index: int) -> Step:
    """The step that gives one output bit.

    Cells go bit by bit where they can, so a bus may feed itself, as a carry chain does.
    """
    if sliced := _slice(cell, index):
        gate, bits = sliced
        return gate_step(gate, bits, cell.outputs[index])
    if cell.kind in ("$mem", "$mem_v2"):
        return _read_only_memory(cell, index // cell.number("WIDTH"))
    if cell.kind not in OPERATORS:
        raise UnsupportedError(_fault(cell.kind))
    if cell.kind in ("$eq", "$ne", "$eqx", "$nex") and "x" in cell.inputs:
        raise UnsupportedError("compares with unknown (x) bits")
    operator, width = OPERATORS[cell.kind], len(cell.outputs)

    def compute(net: Xag, known: Literals) -> list[int]:
        result = operator(net, cell.word("A", known), cell.word("B", known), width)
        return words.resize(result, width)

    return Step(cell.inputs, cell.outputs, compute)


def _slice(cell: Cell, index: int) -> tuple[gates.Gate, list[Bit]] | None:
    kind, ports, width = cell.kind, cell.ports, len(cell.outputs)
    if kind in _BITWISE:
        return _BITWISE[kind], [cell.extended(port, index) for port in "AB" if port in ports]
    if kind in ("$mux", "$pmux"):
        default = ports["A"][index]
        pairs = zip(ports["S"], ports["B"][index::width], strict=True)
        cases = [(condition, bit) for condition, bit in pairs if bit != "x" and condition != "0"]
        if chosen := [bit for condition, bit in cases if condition == "1"]:
            return gates.buffer, chosen[:1]
        if default == "x" and cases:
            default = cases.pop()[1]
        return _one_of, [default, *(bit for case in cases for bit in case)]
    if kind == "$lut":
        count = len(ports["A"])
        if count > limits.LUT_INPUTS.most:
            raise UnsupportedError(f"comes from a LUT of over {limits.LUT_INPUTS.most} inputs")
        table = cell.number("LUT") & all_ones(count)
        return lambda net, *bits: add_table(net, bits, [table])[0], ports["A"]
    if kind == "$fa":
        is_sum = (index < width // 2) == (next(p for p in ports if p in "XY") == "Y")
        bits = [ports[port][index % (width // 2)] for port in "ABC"]
        return gates.WIDE["xor"] if is_sum else Xag.add_majority, bits
    if kind == "$bwmux":
        return Xag.add_select, [ports[port][index] for port in "SBA"]
    if kind == "$bmux":
        count = len(ports["S"])
        return (
            lambda net, *bits: _chosen(net, bits[:count], [[bit] for bit in bits[count:]])[0],
            ports["S"] + ports["A"][index::width],
        )
    if kind in _SHIFTS and set(ports["B"]) <= {"0", "1"}:
        origin = index + _SHIFTS[kind] * int("".join(map(str, reversed(ports["B"]))) or "0", 2)
        outside = origin < 0 or (kind == "$shr" and origin >= max(width, len(ports["A"])))
        return gates.buffer, ["0" if outside else cell.extended("A", origin)]
    return None


def _one_of(net: Xag, default: int, *cases: int) -> int:
    """`cases` has conditions, of which at most one holds, and their values in turn."""
    if len(cases) == 2:
        return net.add_select(cases[0], cases[1], default)
    # Cases with one value share one AND.
    conditions: dict[int, int] = {}
    for condition, value in zip(cases[::2], cases[1::2], strict=True):
        conditions[value] = net.add_xor(conditions.get(value, FALSE), condition)
    # Sums are chosen among by selects of their own, so that they can be joined.
    sums = [value for value in conditions if net.kinds[value >> 1] == RESULT and value != default]
    if net.kinds[default >> 1] == RESULT:
        for value in sums:
            default = net.add_select(conditions.pop(value), value, default)
    elif len(sums) > 1:
        chosen, when = sums[0], conditions.pop(sums[0])
        for value in sums[1:]:
            chosen = net.add_select(conditions[value], value, chosen)
            when = net.add_xor(when, conditions.pop(value))
        conditions[chosen] = when
    changes = [net.add_and(when, net.add_xor(value, default)) for value, when in conditions.items()]
    return words.parity(net, [default, *changes])


def _chosen(net: Xag, address: Sequence[int], options: list[list[int]]) -> list[int]:
    for bit in address:
        pairs = zip(options[::2], options[1::2], strict=True)
        options = [words.select(net, bit, odd, even) for even, odd in pairs]
    return options[0]


def _read_only_memory(cell: Cell, port: int) -> Step:
    if cell.number("WR_PORTS") or cell.number("RD_CLK_ENABLE"):
        raise UnsupportedError("is read from a memory that is written; an oracle holds no state")
    width, size, address_width = cell.number("WIDTH"), cell.number("SIZE"), cell.number("ABITS")
    content = cell.parameters["INIT"]
    if size * width > limits.GATES.most:
        raise UnsupportedError(f"is read from a memory of over {limits.GATES.most:,} bits")
    if "0" not in content and "1" not in content:
        raise UnsupportedError("is read from a memory that is never given values")
    content = content.replace("x", "0").replace("z", "0").zfill(size * width)
    # An address outside the memory reads unknown bits, so only the low bits matter.
    count = min(address_width, (size - 1).bit_length())
    address = cell.ports["RD_ADDR"][port * address_width :][:count]
    values, offset = [0] * (1 << count), cell.number("OFFSET")
    for row in reversed(range(size)):
        end = len(content) - row * width
        if size <= len(values) or offset + row < len(values):
            values[(offset + row) % len(values)] = int(content[end - width : end], 2)

    def compute(net: Xag, known: Literals) -> list[int]:
        bits = [known[bit] for bit in address]
        if all(bit <= 1 for bit in bits):
            return words.constant(values[sum(bit << i for i, bit in enumerate(bits))], width)
        low, page = bits[:TABLE_INPUTS], 1 << TABLE_INPUTS
        pages = [values[start : start + page] for start in range(0, len(values), page)]
        options = [add_table(net, low, tables_of(part, width)) for part in pages]
        return _chosen(net, bits[TABLE_INPUTS:], options)

    return Step(address, cell.outputs[port * width :][:width], compute)


def _fault(kind: str) -> str:
    if "latch" in kind.lower() or kind == "$sr":
        return LATCH
    if kind.startswith("$") and "ff" in kind.lower():
        return "is a flip-flop, and an oracle holds no state"
    return f"comes from a cell of the type {quoted(kind)}; try Yosys's 'techmap' on it"

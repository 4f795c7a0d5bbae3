"""A cell whose outputs are given as formulas of its inputs."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from xag2qs._arithmetic.tables import add_table
from xag2qs._logic.ports import add_same_outputs, with_same_inputs
from xag2qs._logic.simulation import all_ones, projections
from xag2qs._logic.xag import Xag
from xag2qs._read import gates
from xag2qs._read.covers import TABLE_INPUTS
from xag2qs._read.formula import FormulaParser, Grammar, Infix, Token
from xag2qs._read.hierarchy import Definition
from xag2qs._read.netlist import ONE, ZERO, Netlist
from xag2qs._read.parts import Part, Parts, Pin
from xag2qs._read.ports import Signal, named_ports
from xag2qs._read.source import Source, quoted

NAME = r"[A-Za-z_][\w.\[\]<>]*+"
CONSTANTS = {"CONST0": ZERO, "CONST1": ONE}
_TOKEN = re.compile(rf"{NAME}|\w++|[^\s\\]")


def cell_grammar(*, and_precedence: int, xor_precedence: int) -> Grammar:
    """Liberty and genlib have the same operators, but differ on the order of these two."""
    return Grammar(
        prefixes={"!": 4},
        infixes={
            **dict.fromkeys("+|", Infix(1, "or")),
            **dict.fromkeys("*&", Infix(and_precedence, "and")),
            "^": Infix(xor_precedence, "xor"),
        },
        expected_operator="an operator",
        postfix="'",
        adjacency="*",
    )


@dataclass
class LibraryCell:
    """It is built only if a design uses it, and only then is a `refusal` raised."""

    source: Source
    name: str
    line: int
    grammar: Grammar
    inputs: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)
    supplies: list[str] = field(default_factory=list)
    formulas: dict[str, tuple[str, int]] = field(default_factory=dict)  # each with its line
    refusal: str = ""

    def definition(self) -> Definition:
        return Definition("cell", self.name, self.source.path, self.line, {}, self._build)

    def _build(self, parts: Parts) -> Part:
        if self.refusal:
            raise self.source.error(f"the cell {quoted(self.name)} {self.refusal}", self.line)
        netlist = Netlist(self.source)
        parser = FormulaParser(self.grammar, netlist, _operand)
        for output, (text, line) in self.formulas.items():
            signal = parser.parse(Token(word, line) for word in [*_TOKEN.findall(text), ""])
            netlist.drive(output, gates.buffer, (signal,), line)
        inputs, outputs = (
            named_ports((pin, self.line) for pin in side) for side in (self.inputs, self.outputs)
        )
        part = netlist.build_part(self.name, inputs, outputs)
        part.net, part.is_cell = _with_fewer_ands(part.net), True
        part.pins |= dict.fromkeys(self.supplies, Pin(is_input=True, positions=()))
        return part


def _operand(token: Token) -> Signal | None:
    return CONSTANTS.get(token.text, token.text) if re.fullmatch(NAME, token.text) else None


def _with_fewer_ands(net: Xag) -> Xag:
    """Libraries write XORs and multiplexers as sums of products, with three ANDs each."""
    count = net.input_count
    if not 0 < count <= TABLE_INPUTS:
        return net
    tables = net.simulate(projections(count), all_ones(count))
    copy = with_same_inputs(net)
    add_same_outputs(copy, net, add_table(copy, copy.input_literals, tables))
    return copy if copy.and_count < net.and_count else net

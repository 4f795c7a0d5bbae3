"""The equation format of SIS and ABC: `INORDER = a b; OUTORDER = y; y = a * !b;`."""

from __future__ import annotations

import re
from collections.abc import Iterator

from xag2qs import _limits as limits
from xag2qs._logic.xag import Xag
from xag2qs._read import gates
from xag2qs._read.formula import FormulaParser, Grammar, Infix, Token
from xag2qs._read.netlist import Netlist
from xag2qs._read.ports import named_ports
from xag2qs._read.source import Source, quoted

_SIGNS = "!~'*&+|^()=;"
_LISTS = ("INORDER", "OUTORDER")
_TOKEN = re.compile(rf"[^\s{re.escape(_SIGNS)}]++|\S")
# Tools disagree on whether XOR binds more tightly than AND. This is the order of algebra.
_GRAMMAR = Grammar(
    prefixes=dict.fromkeys("!~", 4),
    infixes={
        **dict.fromkeys("+|", Infix(1, "or")),
        "^": Infix(2, "xor"),
        **dict.fromkeys("*&", Infix(3, "and")),
    },
    expected_operator="an operator (* + ^) or ';'",
    postfix="'",
)


def read_eqn(source: Source) -> Xag:
    """The equations may come in any order."""
    netlist = Netlist(source, joins_bits=True)
    ports: dict[str, list[tuple[str, int]]] = {name: [] for name in _LISTS}
    # Benchmarks number their signals, so an input may be called 1.
    numbered: set[str] = set()

    def operand(token: Token) -> str | None:
        is_constant = token.text in ("0", "1") and token.text not in numbered
        return None if is_constant or token.text in _SIGNS else token.text

    parser = FormulaParser(_GRAMMAR, netlist, operand)
    for target, *rest in _statements(source):
        if target.text in _SIGNS or rest[0].text != "=":
            raise source.error(f"expected 'name = ...;', found {quoted(target.text)}", target.line)
        if target.text not in ports:
            netlist.drive(target.text, gates.buffer, (parser.parse(rest[1:]),), target.line)
            continue
        for token in rest[1:-1]:
            if token.text in _SIGNS:
                raise parser.unexpected(token, "a name or ';'")
            ports[target.text].append((token.text, token.line))
            numbered.add(token.text)
    if not ports["OUTORDER"]:
        raise source.error("the circuit has no outputs; list them as in 'OUTORDER = y;'")
    return netlist.build(source.stem, *map(named_ports, ports.values()))


def _statements(source: Source) -> Iterator[list[Token]]:
    tokens: list[Token] = []
    for line, words in source.lines("#"):
        texts = _TOKEN.findall(" ".join(words))
        if (tokens[0].text if tokens else texts[0]) in _LISTS:
            end = texts.index(";") if ";" in texts else len(texts)
            source.check(limits.PORT_BITS, len(tokens) + end - 2, line)
        for text in texts:
            if text != ";":
                tokens.append(Token(text, line))
            elif tokens:
                yield [*tokens, Token("", line)]
                tokens = []
    if tokens:
        raise source.error("the file ends inside an equation; close it with ';'", source.last_line)

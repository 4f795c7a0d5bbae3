"""The declarations and statements of a Verilog module."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from xag2qs import _limits as limits
from xag2qs._read import gates
from xag2qs._read.source import quoted
from xag2qs._read.verilog.expression import Constant, Expression, Reference, parse_expression
from xag2qs._read.verilog.scanner import KEYWORDS, NAME, Scanner

# The indices `[left:right]` of a bus, or None for a single bit.
Bounds = tuple[int, int] | None


class Assignment(NamedTuple):
    target: Expression
    value: Expression
    line: int


class Primitive(NamedTuple):
    """A gate such as `nand (y, a, b)`."""

    kind: str
    terminals: list[Expression]
    line: int


class Instance(NamedTuple):
    """A submodule. `connections` is keyed by port name or by position; an open port has []."""

    kind: str
    name: str
    connections: dict[str | int, Expression]
    line: int


class PlainAssignments(NamedTuple):
    """Consecutive statements like `assign y = a & ~b;`, which make up most of a large file.

    Each row has the groups of `_PLAIN_ASSIGNMENTS`. The first starts at `offset`, on `line`.
    """

    rows: list[tuple[str, ...]]
    offset: int
    line: int


@dataclass
class Module:
    name: str
    line: int
    has_implicit_nets: bool
    ports: list[str] = field(default_factory=list)
    # "input" or "output", and the line that says so.
    directions: dict[str, tuple[str, int]] = field(default_factory=dict)
    nets: dict[str, Bounds] = field(default_factory=dict)
    statements: list[Assignment | Primitive | PlainAssignments] = field(default_factory=list)
    instances: dict[str, Instance] = field(default_factory=dict)


_BIT = rf"({NAME}(?:\[[0-9]++\])?+|\\\S++)"
# The first statement of another kind takes the rest of the text with it, which ends the search.
_PLAIN_ASSIGNMENTS = re.compile(
    rf"(assign\s++{_BIT}\s*+=\s*+(~?){_BIT}\s*+(?:([&|^])\s*+(~?){_BIT}\s*+)?;\s*+)|(?s:.*+)"
)
_PLAIN_WIRES = re.compile(rf"wire\s++({NAME}(?:\s*+,\s*+{NAME})*+)\s*+;")
_INSTANCE = re.compile(rf"{_BIT}\s*+(?:#|{_BIT}\s*+[(\[])")
_DIRECTIONS = ("input", "output", "inout")
_NET_KINDS = ("wire", "tri", "logic")
_SUPPLIES = {"supply0": 0, "supply1": 1}


def width_of(bounds: Bounds) -> int:
    return abs(bounds[0] - bounds[1]) + 1 if bounds else 1


def parse_modules(scanner: Scanner) -> list[Module]:
    """All the modules of a file: at least one."""
    modules = [_Parser(scanner).parse()]
    while scanner.token:
        modules.append(_Parser(scanner).parse())
    return modules


def parse_assignment(scanner: Scanner) -> Assignment:
    """Read `target = value`."""
    line = scanner.line
    target = parse_expression(scanner)
    scanner.expect("=")
    return Assignment(target, parse_expression(scanner), line)


class _Parser:
    def __init__(self, scanner: Scanner) -> None:
        self.scanner = scanner
        line, has_implicit_nets = scanner.line, scanner.has_implicit_nets(scanner.start)
        scanner.expect("module")
        self.module = Module(scanner.name().removeprefix("\\"), line, has_implicit_nets)

    def parse(self) -> Module:
        scanner = self.scanner
        self._header()
        while not scanner.accept("endmodule"):
            if not (self._plain_assignments() or self._plain_wires()):
                self._statement()
                scanner.expect(";")
        if scanner.accept(":"):
            scanner.name()
        return self.module

    def _header(self) -> None:
        scanner, ports = self.scanner, self.module.ports
        if scanner.accept("(") and not scanner.accept(")"):
            direction: str | None = None
            bounds: Bounds = None
            while not ports or scanner.accept(","):
                if scanner.token in _DIRECTIONS:
                    direction, bounds = self._net_type()
                ports.append(self._declare(direction, bounds) if direction else scanner.name())
            scanner.expect(")")
        scanner.expect(";")

    def _plain_assignments(self) -> bool:
        text, offset, line = self.scanner.text, self.scanner.start, self.scanner.line
        rows = _PLAIN_ASSIGNMENTS.findall(text, offset) if self.scanner.token == "assign" else []
        while rows and not rows[-1][0]:
            rows.pop()
        if rows:
            self.module.statements.append(PlainAssignments(rows, offset, line))
            end = offset + sum([len(row[0]) for row in rows])
            self.scanner.jump(end, line + text.count("\n", offset, end))
        return bool(rows)

    def _plain_wires(self) -> bool:
        scanner, nets = self.scanner, self.module.nets
        match = _PLAIN_WIRES.match(scanner.text, scanner.start)
        if not match:
            return False
        wires = dict.fromkeys(match[1].replace(",", " ").split())
        if not (wires.keys().isdisjoint(KEYWORDS) and nets.keys().isdisjoint(wires.keys())):
            return False
        nets.update(wires)
        scanner.jump(match.end(), scanner.line + match[0].count("\n"))
        return True

    def _statement(self) -> None:
        scanner, statements = self.scanner, self.module.statements
        token = scanner.token
        if scanner.accept("assign"):
            self._skip_delay()
            statements.append(parse_assignment(scanner))
            while scanner.accept(","):
                statements.append(parse_assignment(scanner))
        elif token in _DIRECTIONS or token in _NET_KINDS or token in _SUPPLIES:
            self._declaration()
        elif token in gates.WIDE or token in gates.UNARY:
            scanner.advance()
            self._skip_delay()
            statements.append(self._primitive(token))
            while scanner.accept(","):
                statements.append(self._primitive(token))
        elif scanner.at_name and _INSTANCE.match(scanner.text, scanner.start):
            kind = scanner.name().removeprefix("\\")
            if scanner.token == "#":
                raise scanner.not_structural("an instance with parameters")
            self._instance(kind)
            while scanner.accept(","):
                self._instance(kind)
        elif token != ";":
            raise scanner.unexpected("a statement or 'endmodule'")

    def _declaration(self) -> None:
        scanner = self.scanner
        supply = _SUPPLIES.get(scanner.token)
        is_variable = scanner.token == "logic"
        direction, bounds = self._net_type()
        while True:
            line, name = scanner.line, self._declare(direction, bounds)
            value: Expression = []
            if supply is not None:
                width = width_of(bounds)
                value = [Constant((supply << width) - supply, width)]
            elif scanner.accept("="):
                if is_variable or direction:
                    raise scanner.not_structural("an initial value")
                value = parse_expression(scanner)
            if value:
                self.module.statements.append(Assignment([Reference(name, None)], value, line))
            if not scanner.accept(","):
                return

    def _net_type(self) -> tuple[str | None, Bounds]:
        """Read the like of `input wire [7:0]`."""
        scanner = self.scanner
        line, keyword = scanner.line, scanner.advance()
        if keyword == "inout":
            raise scanner.source.error("a port must be an input or an output, not inout", line)
        direction = keyword if keyword in _DIRECTIONS else None
        if direction and scanner.token in _NET_KINDS:
            scanner.advance()
        if not scanner.accept("["):
            return direction, None
        left = scanner.index()
        scanner.expect(":")
        right = scanner.index()
        scanner.expect("]")
        scanner.source.check(limits.PORT_WIDTH, width_of((left, right)), line)
        return direction, (left, right)

    def _declare(self, direction: str | None, bounds: Bounds) -> str:
        scanner, module = self.scanner, self.module
        line, name = scanner.line, scanner.name()
        if scanner.token == "[":
            raise scanner.not_structural(f"the array {quoted(name)}")
        if module.nets.setdefault(name, bounds) != bounds:
            raise scanner.source.error(f"{quoted(name)} is declared again with another range", line)
        if direction:
            if name in module.directions:
                raise scanner.source.error(f"the port {quoted(name)} is declared twice", line)
            module.directions[name] = direction, line
        return name

    def _primitive(self, kind: str) -> Primitive:
        scanner = self.scanner
        line = scanner.line
        if scanner.at_name:
            scanner.name()
        if scanner.token == "[":
            raise scanner.not_structural("an array of gates")
        scanner.expect("(")
        terminals = [parse_expression(scanner)]
        while scanner.accept(","):
            terminals.append(parse_expression(scanner))
        scanner.expect(")")
        if len(terminals) < 2:
            raise scanner.source.error(f"the gate '{kind}' needs an output and an input", line)
        return Primitive(kind, terminals, line)

    def _instance(self, kind: str) -> None:
        scanner, instances = self.scanner, self.module.instances
        line, name = scanner.line, scanner.name()
        if name in instances:
            raise scanner.source.error(f"two instances are called {quoted(name)}", line)
        if scanner.token == "[":
            raise scanner.not_structural("an array of instances")
        scanner.expect("(")
        connections: dict[str | int, Expression] = {}
        by_name = scanner.token == "."
        while scanner.accept(",") if connections else scanner.token != ")":
            if by_name:
                port, value = self._named_connection()
                if port in connections:
                    raise scanner.source.error(f"the port {quoted(port)} is connected twice", line)
                connections[port] = value
            else:
                connections[len(connections)] = self._connected()
        scanner.expect(")")
        instances[name] = Instance(kind, name, connections, line)

    def _named_connection(self) -> tuple[str, Expression]:
        scanner = self.scanner
        scanner.expect(".")
        port = scanner.name()
        if scanner.token in (",", ")"):
            raise scanner.not_structural("a connection by its name alone")
        scanner.expect("(")
        value = self._connected()
        scanner.expect(")")
        return port, value

    def _connected(self) -> Expression:
        return [] if self.scanner.token in (",", ")") else parse_expression(self.scanner)

    def _skip_delay(self) -> None:
        """Pass `#2`, `#0.5` or `#(1, 2)`: delays do not change the function."""
        scanner = self.scanner
        if not scanner.accept("#"):
            return
        if scanner.accept("("):
            while scanner.token.isdigit() or scanner.token in (",", ".", ":"):
                scanner.advance()
            scanner.expect(")")
        else:
            scanner.index()
            if scanner.accept("."):
                scanner.index()

"""The QDK's syntax tree of an OpenQASM file, and the values of its constant expressions."""

from __future__ import annotations

import math
import operator
import re
from bisect import bisect_left
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, Final

from xag2qs import _limits as limits
from xag2qs._errors import InputError
from xag2qs._qdk import decline_telemetry
from xag2qs._read.source import Source, quoted

# The tree takes 2 KB for each gate. So where plain gates follow each other, the parser sees the
# first, and in place of the rest one gate of this name, whose argument is its place in `runs`.
RUN: Final = "__xag2qs_run"
_KEYWORDS: Final = "[qc]reg|qubit|bit|barrier|reset|measure|opaque|return|else|input|output"
_QUBIT: Final = r"[A-Za-z_]\w*+\[[0-9]{1,9}\]"
_PLAIN: Final = (
    rf"[ \t]*+(?:(?:neg)?ctrl(?:\([1-9][0-9]{{0,5}}\))? @ )*+(?!(?:{_KEYWORDS})\b)[A-Za-z_]\w*+"
    rf"[ \t]++{_QUBIT}(?:, ?{_QUBIT})*+;[ \t]*+\n++"
)
_RUNS: Final = re.compile(rf"(?ma)^({_PLAIN})((?:{_PLAIN})++)")
_NESTING: Final = limits.Limit(500, "blocks and operators around one place")
_NESTING_MARKS: Final = re.compile(
    r"//.*|/\*(?s:.*?)\*/|[{};]|([-+*/%(~!&|^<>=]|\[(?!\d++\](?!\s*\[))|\b(?:if|for|while)\b)"
)
_CONSTANTS: Final = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau}
_OPERATORS: Final[dict[str, Callable[[Any, Any], Any]]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: int(a / b) if type(a) is type(b) is int else a / b,
    "%": lambda a, b: type(a)(math.fmod(a, b)),
    "**": lambda a, b: type(a)(math.pow(a, b)) if b >= 0 else math.pow(a, b),
    "<<": lambda a, b: a << min(b, 64),
    ">>": operator.rshift,
    "&": operator.and_,
    "|": operator.or_,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}

# A number, the line of a qubit, or the lines of a register, by its name.
Scope = Mapping[str, Any]


def kind(node: object) -> str:
    return type(node).__name__


def _check_nesting(source: Source) -> None:
    """The parser recurses, and would overflow its stack. Each operator may open a level."""
    blocks = operators = 0
    for line, match in source.matches(_NESTING_MARKS):
        blocks += (match[0] == "{") - (match[0] == "}")
        operators = 0 if match[0] == ";" else operators + (match[1] is not None)
        source.check(_NESTING, max(blocks, 0) + operators, line)


class Tree:
    def __init__(self, source: Source) -> None:
        decline_telemetry()
        from qdk.openqasm import parser

        self.source = source
        self.runs: list[str] = []
        text = _RUNS.sub(self._without_run, source.text)
        _check_nesting(source.with_text(text))
        self._data = text.encode()
        self._line_ends = [match.start() for match in re.finditer(b"\n", self._data)]
        parsed = parser.parse(text, includes=lambda _: "")
        if parsed.has_errors:
            fault = next(x for x in parsed.diagnostics if x.severity == parser.Severity.Error)
            line = min(self.line(fault.labels[0]), source.last_line) if fault.labels else None
            raise source.error(" ".join(fault.message.split()), line)
        self.statements: list[Any] = parsed.program.statements
        self._is_version_2 = (parsed.program.version or "").startswith("2")

    def line(self, node: Any) -> int:
        return bisect_left(self._line_ends, node.span.lo) + 1

    def error(self, node: Any, cause: str) -> InputError:
        """`cause` follows the text of the node."""
        text = self._data[node.span.lo : node.span.hi].decode(errors="replace")
        return self.source.error(f"{quoted(' '.join(text.split()))} {cause}", self.line(node))

    def integer(self, node: Any, scope: Scope) -> int:
        value = self.number(node, scope)
        if not isinstance(value, int):
            raise self.error(node, "is no whole number")
        return value

    def number(self, node: Any, scope: Scope) -> float:
        value: object = None
        match kind(node):
            case "IntegerLiteral" | "FloatLiteral" | "BooleanLiteral":
                value = node.value
            case "Identifier":
                value = scope.get(node.name, _CONSTANTS.get(node.name))
            case "ParenExpression":
                value = self.number(node.operand, scope)
            case "UnaryExpression" if node.op.value == "-":
                value = -self.number(node.operand, scope)
            case "BinaryExpression" if node.op.value in _OPERATORS:
                a, b = self.number(node.lhs, scope), self.number(node.rhs, scope)
                is_real = self._is_version_2 and node.op.value == "/"
                with suppress(ArithmeticError, ValueError, TypeError):
                    value = _OPERATORS[node.op.value](float(a) if is_real else a, b)
        if not (isinstance(value, int | float) and abs(value) < 2**64):
            raise self.error(node, "is no number that is known before the circuit runs")
        return value

    def indices(self, node: Any, scope: Scope, size: int = 0) -> Sequence[int]:
        """Those of a set, a range or one index. A range may count from the end of `size`."""
        if kind(node) in ("DiscreteSet", "IndexList"):
            parts = [self.indices(value, scope, size) for value in node.values]
            return parts[0] if len(parts) == 1 else [index for part in parts for index in part]
        if kind(node) != "RangeDefinition":
            return [self.integer(node, scope)]
        step = 1 if node.step is None else self.integer(node.step, scope)
        if not step:
            raise self.error(node, "has a step of zero")
        defaults = (0, -1) if step > 0 else (-1, 0)
        start, end = (
            default if part is None else self.integer(part, scope)
            for part, default in zip((node.start, node.end), defaults, strict=True)
        )
        start, end = (index + size * (index < 0) for index in (start, end))
        self.source.check(limits.GATES, (end - start) // step, self.line(node))
        return range(start, end + (1 if step > 0 else -1), step)

    def _without_run(self, match: re.Match[str]) -> str:
        self.runs.append(match[2])
        return f"{match[1]}{RUN}({len(self.runs) - 1}) $0;" + "\n" * match[2].count("\n")

"""Verilog text as tokens, with comments, attributes and harmless directives removed."""

from __future__ import annotations

import re
from bisect import bisect
from collections.abc import Callable
from typing import Final

from xag2qs._errors import InputError
from xag2qs._read.source import Source, line_at, quoted

NAME: Final = r"[A-Za-z_][A-Za-z0-9_$]*+"

_WORDS = """
    always always_comb always_ff always_latch and assign begin buf bufif0 bufif1 case defparam else
    end endmodule for function generate genvar if initial inout input integer localparam module
    nand negedge nor not notif0 notif1 or output parameter posedge reg signed specify supply0
    supply1 task tri wand wire wor xnor xor
"""
KEYWORDS: Final = frozenset(_WORDS.split())

_SIMPLE_NAME = re.compile(NAME)
_TOKEN = re.compile(
    rf"""\s*+(
        [`$]?{NAME} | \\\S++
        | (?:[0-9][0-9_]*+\s*+)?'[sS]?[bodhBODH]\s*+[0-9A-Za-z_?]++ | [0-9][0-9_]*+
        | [=!]==? | ~[&|^] | \^~ | && | \|\| | <<<? | >>>? | [<>]= | [+-]: | \S | \Z
    )""",
    re.VERBOSE,
)
# Escaped names and strings are matched only so that a comment mark inside them is left alone.
_IGNORED = re.compile(
    r"""
    \\\S*+ | "(?:[^"\\\n]|\\.)*+"?
    | //.*+
    | /\*(?s:.*?)(?:\*/|\Z)
    | \(\*(?!\s*+\))(?:"(?:[^"\\\n]|\\.)*+"?|[^*"]++|\*(?!\)))*+(?:\*\))?
    | `timescale\s*+\d++\s*+\w++\s*+/\s*+\d++\s*+\w++ | `default_nettype\s++\w++
    | `(?:resetall|celldefine|endcelldefine)\b
    """,
    re.VERBOSE,
)
_CLOSERS = {"/*": ("*/", "comment"), "(*": ("*)", "attribute")}


class NotStructuralError(InputError):
    """The text may be valid Verilog, but only a synthesis tool can turn it into gates."""


class Scanner:
    """A cursor over the text. `token` is the next token, and empty at the end of the file."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.text = without_comments(source)
        self.has_implicit_nets = implicit_nets(source)
        self.token = ""
        self.start = self._end = 0
        self.line = 1
        self.advance()

    def advance(self) -> str:
        """Move on by one token, and return the token that was passed."""
        passed = self.token
        match = _TOKEN.match(self.text, self._end)
        assert match, "some alternative matches anywhere"
        start, self._end = match.span(1)
        self.line += self.text.count("\n", self.start, start)
        self.token, self.start = match[1], start
        return passed

    def jump(self, offset: int, line: int) -> None:
        """Go on from an offset of the text, which is on the given line."""
        self.start = self._end = offset
        self.line = line
        self.advance()

    def accept(self, token: str) -> bool:
        found = self.token == token
        if found:
            self.advance()
        return found

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.unexpected(f"'{token}'")

    @property
    def at_name(self) -> bool:
        token = self.token
        return _is_simple(token) or (token.startswith("\\") and len(token) > 1)

    def name(self) -> str:
        """An escaped name keeps its backslash if it needs it, so `\\a[0]` is no bit of bus `a`."""
        if not self.at_name:
            raise self.unexpected("a name")
        name = self.advance()
        return name[1:] if name[0] == "\\" and _is_simple(name[1:]) else name

    def index(self) -> int:
        """A bit index or a bound of a range."""
        sign = -1 if self.accept("-") else 1
        if self.at_name or self.token == "(":
            raise self.not_structural("an index that is not a plain number")
        if not self.token[:1].isdigit():
            raise self.unexpected("an index")
        value = self.source.number(self.token.replace("_", ""), "an index", self.line)
        self.advance()
        return sign * value

    def unexpected(self, expected: str) -> InputError:
        token = self.token
        if not token:
            return self.source.error(
                f"expected {expected}, but the file ends", self.source.last_line
            )
        # No operator can start a module or a statement.
        if token in _OPERATORS and "module'" not in expected:
            return self.not_structural(quoted(token))
        return self.source.error(f"expected {expected}, found {quoted(token)}", self.line)

    def not_structural(self, what: str) -> NotStructuralError:
        cause = f"{what} is beyond structural Verilog"
        return NotStructuralError(cause, self.source.path, self.line)


def without_comments(source: Source) -> str:
    """The text with spaces for all that means nothing, so that every offset stays the same."""

    def blank(match: re.Match[str]) -> str:
        found = match[0]
        if found[0] in '\\"':
            return found
        closer, kind = _CLOSERS.get(found[:2], ("", ""))
        if not found[2:].endswith(closer):
            line = line_at(source.text, match.start())
            raise source.error(f"the {kind} that starts here is never closed", line)
        return spaces_for(found)

    text = source.text
    return _IGNORED.sub(blank, text) if any(mark in text for mark in "/*`") else text


def implicit_nets(source: Source) -> Callable[[int], bool]:
    """Tells whether, at an offset of the text, an undeclared name is a net."""
    offsets, allowed = [], [True]
    if "`default_nettype" in source.text:
        for match in _IGNORED.finditer(source.text):
            if match[0].startswith(("`default_nettype", "`resetall")):
                offsets.append(match.start())
                allowed.append(match[0].split()[-1] != "none")
    return lambda offset: allowed[bisect(offsets, offset)]


def spaces_for(text: str) -> str:
    return "\n".join(" " * len(line) for line in text.split("\n"))


def _is_simple(word: str) -> bool:
    return word not in KEYWORDS and _SIMPLE_NAME.fullmatch(word) is not None


_OPERATORS = {"+", "-", "*", "/", "%", "<", "<=", ">", ">=", "<<", ">>", "<<<", ">>>", "+:", "-:"}

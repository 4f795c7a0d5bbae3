"""Statements as lines of Q#."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import Final

from xag2qs._export.loops import Index, Loop, Statement, moved, numbers_of, shapes_of
from xag2qs._export.qsharp.layout import INDENT, call_lines
from xag2qs._export.qsharp.names import Scope
from xag2qs._export.qsharp.shapes import (
    BIT,
    INDEX,
    NEW_BIT,
    Assignment,
    Branch,
    Conjugation,
    Invocation,
)

_FIELD: Final = re.compile("|".join(map(re.escape, (INDEX, BIT, NEW_BIT))))
_COUNTERS: Final = "ijklnpqr"
_ZERO, _ONE = Index(0), Index(1)
_MOST_RANGES: Final = 8
_LEAST_OFFSET: Final = -2  # `i - 1` reads well, and `i - 1086` does not


def statement_lines(
    statements: Sequence[Statement], bits: int, scope: Scope, depth: int
) -> list[str]:
    """Each of the `bits` measurement results is a variable, unless a loop runs through them."""
    printer = _Printer(scope)
    lines = printer.lines(statements, depth)
    if not printer.bits_are_array:
        return lines
    declaration = f"{INDENT * depth}mutable {printer.bits} = [false, size = {bits}];"
    return [declaration, *printer.lines(statements, depth)]


class _Printer:
    def __init__(self, scope: Scope) -> None:
        self.bits = scope.claim_numbered("m")
        self.bits_are_array = False
        self._scope = scope
        self._counters: list[str] = []
        self._open_loops = 0

    def lines(self, statements: Sequence[Statement], depth: int) -> list[str]:
        return self._block(shapes_of(statements), map(Index, numbers_of(statements)), depth)

    def _block(self, shapes: Sequence[Hashable], indices: Iterator[Index], depth: int) -> list[str]:
        return [line for shape in shapes for line in self._shape(shape, indices, depth)]

    def _shape(self, shape: Hashable, indices: Iterator[Index], depth: int) -> list[str]:
        margin = INDENT * depth
        match shape:
            case Invocation(callee, arguments):
                return call_lines(callee, [self._fill(text, indices) for text in arguments], depth)
            case Assignment(text):
                return [margin + self._fill(text, indices)]
            case Branch(body):
                head = f"{margin}if {self._fill(BIT, indices)} {{"
                lines = self._block(body, indices, depth + 1)
                if len(lines) == 1:
                    return [f"{head} {lines[0].strip()} }}"]
                return [head, *lines, margin + "}"]
            case Conjugation(within, apply):
                return [
                    *(margin + "within {", *self._block(within, indices, depth + 1)),
                    *(margin + "} apply {", *self._block(apply, indices, depth + 1)),
                    margin + "}",
                ]
        assert isinstance(shape, Loop)
        return self._loop(shape, indices, depth)

    def _loop(self, loop: Loop, indices: Iterator[Index], depth: int) -> list[str]:
        rounds, first = next(indices), list(islice(indices, len(loop.strides)))
        counter, rounds_text = "_", f"1..{_text(rounds)}"
        if moves := any(loop.strides):
            counter = self._counter()
            start, step = _plainest_range(first, loop.strides, counter)
            rounds_text = "..-1.." if step < 0 else ".."
            rounds_text = rounds_text.join(
                map(_text, (start, start.plus(rounds.plus(_ONE, -1), step)))
            )
            first = moved(first, loop.strides, _rounds_done(start, step, counter))
        self._open_loops += moves
        body = self._block(loop.body, iter(first), depth + 1)
        self._open_loops -= moves
        return [f"{INDENT * depth}for {counter} in {rounds_text} {{", *body, INDENT * depth + "}"]

    def _counter(self) -> str:
        if self._open_loops == len(self._counters):
            free = (letter for letter in _COUNTERS if letter not in self._scope)
            self._counters.append(self._scope.claim(next(free, "i")))
        return self._counters[self._open_loops]

    def _fill(self, text: str, indices: Iterator[Index]) -> str:
        return _FIELD.sub(lambda field: self._value(field[0], next(indices)), text)

    def _value(self, field: str, index: Index) -> str:
        if field == INDEX:
            return _text(index)
        self.bits_are_array |= bool(index.terms)
        if self.bits_are_array:
            return f"{self.bits}[{_text(index)}]"
        return (
            f"let {self.bits}{index.constant}"
            if field == NEW_BIT
            else f"{self.bits}{index.constant}"
        )


def _plainest_range(first: list[Index], strides: Sequence[int], counter: str) -> tuple[Index, int]:
    """Where the counter starts, and its step, so that the indices have the fewest terms."""

    def clutter(choice: tuple[Index, int]) -> int:
        indices = moved(first, strides, _rounds_done(*choice, counter))
        terms = sum(2 + (stride < 0) for x in indices for stride, _ in x.terms)
        return terms + sum(bool(x.constant) + 2 * (x.constant < _LEAST_OFFSET) for x in indices)

    step = 1 if max(strides) > 0 else -1
    followed = [pair for pair in zip(first, strides, strict=True) if pair[1] == step]
    return min([(_ZERO, 1), *islice(dict.fromkeys(followed), _MOST_RANGES)], key=clutter)


def _rounds_done(start: Index, step: int, counter: str) -> Index:
    return Index(0, ((step, counter),)).plus(start, -step)


def _text(index: Index) -> str:
    added, taken = list[str](), list[str]()
    for stride, counter in (*index.terms, (index.constant, "")):
        factors = [str(abs(stride))] * (abs(stride) != 1 or not counter) + [counter] * bool(counter)
        if stride:
            (added if stride > 0 else taken).append(" * ".join(factors))
    return " - ".join([" + ".join(added) or "0", *taken])

"""AIGER, binary and ASCII, with the header of version 1.9.

The header is `aig` or `aag`, then M I L O A: the largest variable and the counts of inputs,
latches, outputs and ANDs. Version 1.9 may add B C J F: the counts of bad-state properties,
invariant constraints, justice properties and fairness constraints.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from xag2qs import _limits as limits
from xag2qs._logic.xag import Xag
from xag2qs._read import gates
from xag2qs._read.netlist import ZERO, Netlist
from xag2qs._read.ports import PortSignals, check_port_sizes, listed_ports
from xag2qs._read.source import Source, quoted

_SYMBOL = re.compile(r"([iob])([0-9]{1,9})\s+(.+)")
_SEQUENTIAL = {
    2: "latches",
    6: "invariant constraints",
    7: "justice properties",
    8: "fairness constraints",
}
# Indexed by the low bits of the two operands.
_ANDS = [gates.with_inversions(Xag.add_and, a, b) for a in (False, True) for b in (False, True)]
# Seven bits in each byte: enough for any literal within the limits.
_LONGEST_SHIFT = 35


def read_aiger(source: Source) -> Xag:
    """Bad-state properties count as outputs, after the ordinary ones."""
    return _Reader(source).network()


class _Reader:
    """The netlist's signals are the file's literals."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.binary = source.data.startswith(b"aig")
        self.data = source.data if self.binary else source.text.encode()
        self.offset = self.line = self.largest = 0
        self.lines = self._lines()
        self.netlist = Netlist(source)

    def network(self) -> Xag:
        input_count, output_count, and_count, bad_count = self._header()
        header_line = self.line
        self.netlist.drive(0, gates.buffer, (ZERO,), header_line)
        if self.binary:
            inputs = [(2 * index + 2, header_line) for index in range(input_count)]
        else:
            inputs = [(self._definition("an input", 1)[0], self.line) for _ in range(input_count)]
        outputs = [
            (self._literals("an output", 1)[0], self.line) for _ in range(output_count + bad_count)
        ]
        if self.binary:
            self._binary_ands(2 * input_count + 2, and_count)
        else:
            for _ in range(and_count):
                self._add_and(*self._definition("an AND gate", 3))
        for literal, line in dict(outputs).items():
            if literal & 1:
                self.netlist.drive(literal, gates.invert, (literal ^ 1,), line)
        names = self._symbols({"i": input_count, "o": output_count, "b": bad_count})
        return self.netlist.build(
            self.source.stem,
            _ports("x", inputs, names["i"]),
            _ports("y", outputs, names["o"] + names["b"]),
        )

    def _lines(self) -> Iterator[str]:
        """The lines that are not blank, from wherever `offset` stands."""
        data = self.data
        while self.offset < len(data):
            end = data.find(b"\n", self.offset)
            end = len(data) if end < 0 else end
            text = data[self.offset : end].decode("utf-8", "backslashreplace").strip()
            self.offset = end + 1
            self.line += 1
            if text:
                yield text

    def _header(self) -> tuple[int, int, int, int]:
        source = self.source
        text = next(self.lines)
        line = self.line
        magic, *words = text.split()
        if (
            self.binary
            and self.data[: self.offset].endswith(b"\r\n")
            or (magic == "aig" and not self.binary)
        ):
            raise source.error("this binary AIGER file was saved as text, which damages it", line)
        if magic not in ("aag", "aig") or not 5 <= len(words) <= 9:
            raise source.error(
                f"expected 'aag' or 'aig' and the counts M I L O A, found {quoted(text)}", line
            )
        counts = [source.number(word, "a count", line) for word in words] + [0] * 4
        for count in counts:
            source.check(limits.GATES, count, line)
        for index, things in _SEQUENTIAL.items():
            if counts[index]:
                raise source.error(
                    f"the header lists {things} ({counts[index]:,}), and an oracle holds no state",
                    line,
                )
        self.largest, inputs, _, outputs, ands, bad = counts[:6]
        check_port_sizes(source, [(inputs, line), (outputs + bad, line)])
        if self.largest < inputs + ands:
            raise source.error(
                f"{inputs} inputs and {ands} ANDs do not fit the header's {self.largest} variables",
                line,
            )
        return inputs, outputs, ands, bad

    def _literals(self, meaning: str, count: int) -> list[int]:
        source = self.source
        text = next(self.lines, None)
        if text is None:
            raise source.error(f"the file ends before {meaning} that the header counts", self.line)
        words = text.split()
        if len(words) != count:
            shape = "one literal" if count == 1 else f"{count} literals"
            raise source.error(f"expected {meaning}, {shape}, found {quoted(text)}", self.line)
        literals = [source.number(word, meaning, self.line) for word in words]
        if max(literals) >> 1 > self.largest:
            raise source.error(
                f"the header allows literals up to {2 * self.largest + 1}, found {quoted(text)}",
                self.line,
            )
        return literals

    def _definition(self, meaning: str, count: int) -> list[int]:
        literals = self._literals(meaning, count)
        if literals[0] & 1 or not literals[0]:
            raise self.source.error(
                f"{meaning} needs an even literal from 2 up, not {literals[0]}", self.line
            )
        return literals

    def _add_and(self, output: int, a: int, b: int) -> None:
        self.netlist.drive(output, _ANDS[(a & 1) << 1 | b & 1], (a & ~1, b & ~1), self.line)

    def _binary_ands(self, first: int, count: int) -> None:
        start = self.offset
        self.line += 1
        for output in range(first, first + 2 * count, 2):
            try:
                a = output - self._difference()
                b = a - self._difference()
            except IndexError:
                raise self.source.error(
                    f"the file ends after {(output - first) // 2} of the {count} AND gates "
                    "that the header gives"
                ) from None
            if a == output or b < 0:
                raise self.source.error(
                    f"the AND gate before byte {self.offset} is damaged: "
                    "its operands are not earlier literals"
                )
            self._add_and(output, a, b)
        self.line += self.data.count(b"\n", start, self.offset) - 1

    def _difference(self) -> int:
        value = shift = 0
        while True:
            byte = self.data[self.offset]
            self.offset += 1
            value |= (byte & 0x7F) << shift
            if byte < 0x80:
                return value
            shift += 7
            if shift > _LONGEST_SHIFT:
                raise self.source.error(f"the number before byte {self.offset} is too long")

    def _symbols(self, counts: dict[str, int]) -> dict[str, list[str]]:
        """The name of each input, output and property; empty where the file gives none."""
        names = {kind: [""] * count for kind, count in counts.items()}
        for text in self.lines:
            # ABC writes its own data straight after the mark of the comments.
            if text[0] == "c":
                break
            match = _SYMBOL.fullmatch(text)
            if not match:
                raise self.source.error(
                    f"expected a symbol such as 'i0 name', or 'c', found {quoted(text)}", self.line
                )
            kind, index = match[1], int(match[2])
            if index >= counts[kind]:
                raise self.source.error(
                    f"the symbol {kind}{index} is past the {counts[kind]} that the header gives",
                    self.line,
                )
            if names[kind][index]:
                raise self.source.error(f"{kind}{index} is named twice", self.line)
            names[kind][index] = match[3]
        return names


def _ports(stem: str, bits: Sequence[tuple[int, int]], names: Sequence[str]) -> list[PortSignals]:
    return listed_ports(stem, names, [literal for literal, _ in bits], [line for _, line in bits])

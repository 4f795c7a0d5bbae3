"""Espresso's PLA format, for binary-valued functions."""

from __future__ import annotations

import re
from typing import NamedTuple

from xag2qs import _limits as limits
from xag2qs._logic.xag import Xag
from xag2qs._read.covers import add_covers, add_exclusive_covers
from xag2qs._read.ports import PortSignals, check_port_sizes, listed_ports
from xag2qs._read.source import Source, quoted

_TYPES = ("f", "fd", "fr", "fdr", "r", "dr", "esop")
_KEYWORDS = (".i", ".o", ".p", ".ilb", ".ob", ".type", ".phase", ".pair", ".model")
_ENDS = (".e", ".end")
_COUNTERS = {".ilb": ".i", ".ob": ".o"}
_ROW_TEXT = re.compile(r"[-0-4~|]+")
# After -epos or .phase, Espresso lists the complements of outputs, and says so only like this.
_APPLIED_PHASE = re.compile(r"(?m)^[ \t]*#\.phase\b([^#\n]*)")
_INPUT_SYNONYMS = str.maketrans("2", "-")
_OUTPUT_SYNONYMS = str.maketrans("234", "-01")


class _Row(NamedTuple):
    cube: str
    outputs: str
    line: int


def read_pla(source: Source) -> Xag:
    """An output is 1 on its on-set and 0 elsewhere, so a don't-care reads as 0."""
    return _Reader(source).network()


class _Reader:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.keywords: dict[str, tuple[list[str], int]] = {}
        self.counts: dict[str, int] = {}
        self.rows: list[_Row] = []

    def network(self) -> Xag:
        self._parse()
        inputs, outputs = self._ports("x", ".ilb"), self._ports("y", ".ob")
        if not outputs:
            raise self.source.error("the circuit has no outputs", self.keywords[".o"][1])
        kind = self._type()
        if ".phase" in self.keywords:  # It tells a minimiser which polarity to work on.
            self._phases(".phase", *self.keywords[".phase"])
        if "f" in kind and "r" in kind:
            self._check_disjoint()
        net = Xag(self.source.stem)
        columns = [0] * self.counts[".i"]
        for port in inputs:
            added = net.add_input(port.name, len(port.signals))
            for column, literal in zip(port.signals, added, strict=True):
                columns[int(column)] = literal
        selections = [_selection(kind, phase) for phase in self._applied_phases()]
        covers = [
            [row.cube for row in self.rows if row.outputs[output] in marks]
            for output, (marks, _) in enumerate(selections)
        ]
        add = add_exclusive_covers if kind == "esop" else add_covers
        added = add(net, columns, covers)
        sums = [literal ^ inverts for literal, (_, inverts) in zip(added, selections, strict=True)]
        for port in outputs:
            net.add_output(port.name, [sums[int(column)] for column in port.signals])
        return net

    def _parse(self) -> None:
        source = self.source
        pending, start, keyword = "", 0, ""
        names: list[str] = []
        name_count = 0
        for line, words in source.lines("#"):
            keyword = words[0].lower()
            if keyword in _ENDS or (pending and keyword[0] == "."):
                break
            if keyword[0] == ".":
                self._add_keyword(keyword, names := _without_backslash(words[1:]), line)
                name_count = self.counts.get(_COUNTERS.get(keyword, ""), 0)
                continue
            # Text may be a title, or further names of a list that is not yet complete.
            if (not self.counts or len(names) < name_count) and not _is_row(words):
                names += _without_backslash(words)
                continue
            name_count = 0
            # Spaces and bars mean nothing, and a long row may go on over several lines.
            start = start if pending else line
            pending += "".join(words).replace("|", "")
            if pending and len(pending) >= self._row_length(line):
                self._add_row(pending, start)
                pending = ""
        if pending:
            self._add_row(pending, start)
        self._row_length(source.last_line)
        if not (self.rows or ".p" in self.counts or keyword in _ENDS):
            raise source.error("the file ends before its rows", source.last_line)
        if self.counts.get(".p", len(self.rows)) != len(self.rows):
            raise source.error(
                f"'.p' gives {self.counts['.p']} rows, but the file has {len(self.rows)}",
                self.keywords[".p"][1],
            )

    def _add_keyword(self, keyword: str, words: list[str], line: int) -> None:
        source = self.source
        if keyword not in _KEYWORDS:
            raise source.error(
                f"expected a keyword of a binary-valued PLA ({' '.join(_KEYWORDS)} .e), "
                f"found {quoted(keyword)}",
                line,
            )
        if keyword in self.keywords:
            raise source.error(f"'{keyword}' is given twice", line)
        self.keywords[keyword] = words, line
        if keyword in (".i", ".o", ".p"):
            count = source.number(" ".join(words), f"a count after '{keyword}'", line)
            self.counts[keyword] = source.check(limits.GATES, count, line)
            if keyword != ".p":
                check_port_sizes(source, [(count, line)])

    def _row_length(self, line: int) -> int:
        if ".i" not in self.counts or ".o" not in self.counts:
            raise self.source.error("'.i' and '.o' must come before the rows", line)
        return self.counts[".i"] + self.counts[".o"]

    def _add_row(self, text: str, line: int) -> None:
        inputs, outputs = self.counts[".i"], self.counts[".o"]
        cube = text[:inputs].translate(_INPUT_SYNONYMS)
        values = text[inputs:].translate(_OUTPUT_SYNONYMS)
        if len(text) != inputs + outputs or cube.strip("01-") or values.strip("01-~"):
            raise self.source.error(
                f"a row takes {inputs} of 0, 1 or -, then {outputs} of 0, 1, - or ~; "
                f"found {quoted(text)}",
                line,
            )
        self.rows.append(_Row(cube, values, line))

    def _ports(self, stem: str, labeller: str) -> list[PortSignals]:
        """Ports whose signals are the numbers of columns."""
        counter = _COUNTERS[labeller]
        count = self.counts[counter]
        names, line = self.keywords.get(labeller, ([""] * count, self.keywords[counter][1]))
        if len(names) != count:
            raise self.source.error(
                f"'{labeller}' lists {len(names)} names, but '{counter}' gives {count}", line
            )
        return listed_ports(stem, names, range(count), [line] * count)

    def _type(self) -> str:
        words, line = self.keywords.get(".type", (["fd"], 0))
        kind = " ".join(words).lower()
        if kind not in _TYPES:
            raise self.source.error(
                f"'.type' takes one of {', '.join(_TYPES)}; found {quoted(kind)}", line
            )
        return kind

    def _applied_phases(self) -> str:
        """For each output, 0 if the rows are those of its complement."""
        found = list(self.source.matches(_APPLIED_PHASE))
        if len(found) > 1:
            raise self.source.error("'#.phase' is given twice", found[1][0])
        for line, match in found:
            return self._phases("#.phase", match[1].split(), line)
        return "1" * self.counts[".o"]

    def _phases(self, keyword: str, words: list[str], line: int) -> str:
        bits = "".join(words)
        if len(bits) != self.counts[".o"] or bits.strip("01"):
            cause = f"'{keyword}' takes a 0 or 1 for each output, found {quoted(bits)}"
            raise self.source.error(cause, line)
        return bits

    def _check_disjoint(self) -> None:
        """Refuse an input that is in both the on-set and the off-set of an output."""
        rows = self.rows
        cubes = ["".join(column) for column in zip(*(row.cube for row in rows), strict=True)]
        values = ["".join(column) for column in zip(*(row.outputs for row in rows), strict=True)]
        meets = [{"0": _rows_with(bits, "0-"), "1": _rows_with(bits, "1-")} for bits in cubes]
        off_sets = [_rows_with(bits, "0") for bits in values]
        for row in rows:
            clashes = 0
            for value, off_set in zip(row.outputs, off_sets, strict=True):
                if value == "1":
                    clashes |= off_set
            for bit, meeting in zip(row.cube, meets, strict=True):
                if bit != "-":
                    clashes &= meeting[bit]
            if clashes:
                other = rows[clashes.bit_length() - 1].line
                raise self.source.error(
                    f"this row makes an output 1 where the row on line {other} makes it 0", row.line
                )


def _is_row(words: list[str]) -> bool:
    return all(map(_ROW_TEXT.fullmatch, words))


def _without_backslash(words: list[str]) -> list[str]:
    return [word for word in words if word != "\\"]


def _selection(kind: str, phase: str) -> tuple[str, bool]:
    """The marks of the rows that make up an output, and whether it is their complement."""
    on, off = ("1", "0") if phase == "1" else ("0", "1")
    listed = "0" if kind in ("r", "dr") else "01" if "r" in kind else "1"
    # Without an on-set in the file, it is all that the other sets leave.
    return (on, False) if on in listed else (off + "-" * ("d" in kind), True)


def _rows_with(column: str, marks: str) -> int:
    """The set of rows, one bit for each, in which the column holds one of `marks`."""
    digits = {ord(mark): "01"[mark in marks] for mark in "01-~"}
    return int(column[::-1].translate(digits), 2)

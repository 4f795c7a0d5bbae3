"""Circuits with a gate on each line: RevLib's `.real`, Maslov's `.tfc`, and QCViewer's `.qc`.

The inputs are the lines that do not start as constants, and the outputs those that are not garbage.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from xag2qs import _limits as limits
from xag2qs._errors import InputError
from xag2qs._logic.xag import Xag
from xag2qs._read.ports import PortSignals
from xag2qs._read.reversible import DEFINED_GATES, CircuitBuilder, Gate, placed
from xag2qs._read.source import Source, quoted

_Lines = Iterator[tuple[int, list[str]]]
# The words after each keyword, and its line.
_Header = dict[str, tuple[list[str], int]]

_REAL_KEYWORDS = (
    ".version",
    ".numvars",
    ".variables",
    ".inputs",
    ".outputs",
    ".constants",
    ".garbage",
)
_TFC_KEYWORDS = (".v", ".i", ".o", ".c", ".ol")
# Buses only group the lines.
_SKIPPED = (".inputbus", ".outputbus", ".model")
_GATE = re.compile(r"(t|f|pi?)([0-9]{0,9})")
_KINDS = {"t": "x", "f": "swap", "p": "peres", "pi": "inverse peres"}
# In `.qc`, a T or P without a number is a phase gate. Zd is the adjoint of Z.
_QC_KINDS = {"h": "h", "swap": "swap", "fred": "swap", "cswap": "swap"}
_QC_KINDS |= dict.fromkeys(["x", "not", "cnot", "cx", "ccx", "tof", "toffoli"], "x")
_QC_KINDS |= dict.fromkeys(["z", "zd", "z*", "cz", "ccz"], "z")
_QC_QUANTUM = re.compile(r"[tpsyv][*d+]?|r[xyz]?(\d*|\(.*)")


class _Module(NamedTuple):
    width: int
    gates: list[Gate]


def read_real(source: Source) -> Xag:
    reader = _Reader(source, source.lines("#"), ".begin", ".end")
    header, names = reader.real_header()
    starts = _for_each_line(source, header, ".constants", len(names), "-01")
    garbage = _for_each_line(source, header, ".garbage", len(names), "-1")
    labels = [_labels(source, header, keyword, names) for keyword in (".inputs", ".outputs")]
    constants = {name: bit for name, bit in zip(names, starts, strict=True) if bit != "-"}
    inputs = {name: labels[0][name] for name in names if name not in constants}
    outputs = {name: labels[1][name] for at, name in enumerate(names) if garbage[at] == "-"}
    return reader.network(inputs, constants, outputs)


def read_tfc(source: Source, is_qc: bool = False) -> Xag:
    reader = _Reader(source, _tfc_lines(source), "begin", "end", is_qc)
    header = reader.header(_TFC_KEYWORDS)
    names = _variables(source, header, ".v")
    inputs, outputs = (_variables(source, header, key, among=names) for key in (".i", ".o"))
    ports = dict(zip(inputs, inputs, strict=True))
    others = [name for name in names if name not in ports]
    starts = _for_each_line(source, header, ".c", len(others), "01")
    constants = dict(zip(others, starts, strict=True))
    return reader.network(ports, constants, _labels(source, header, ".ol", outputs))


def read_qc(source: Source) -> Xag:
    return read_tfc(source, is_qc=True)


def _tfc_lines(source: Source) -> _Lines:
    """Commas or spaces part the names of lines. A label between commas may hold spaces."""
    for line, text in enumerate(re.sub("#.*", "", source.text).split("\n"), 1):
        words = text.replace(",", " ").split()
        if words and words[0].lower() == ".ol" and "," in text:
            labels = (label.strip(' "') for label in " ".join(text.split()[1:]).split(","))
            yield line, [words[0], *(f'"{label}"' for label in labels if label)]
        elif words:
            yield line, words


class _Reader:
    def __init__(
        self, source: Source, lines: _Lines, begin: str, end: str, is_qc: bool = False
    ) -> None:
        self._source, self._lines, self._begin, self._end = source, lines, begin, end
        self._is_qc = is_qc
        self._builder = CircuitBuilder(source)
        self._modules: dict[str, _Module] = {}

    def header(self, keywords: Sequence[str], depth: int = 0) -> _Header:
        source, header = self._source, _Header()
        for line, words in self._lines:
            keyword = words[0].lower()
            if keyword == self._begin and self._is_qc and "(" in "".join(words):
                name, *names = re.sub("[()]", " ", " ".join(words[1:])).split() or [""]
                self._define(name, _variables(source, {".v": (names, line)}, ".v"))
            elif keyword == self._begin:
                return header
            elif keyword == ".module" and ".variables" in keywords:
                if len(words) != 2:
                    raise source.error("'.module' takes a name, and its circuit follows", line)
                source.check(limits.BLOCK_NESTING, depth + 1, line)
                self._define(words[1], self.real_header(depth + 1)[1])
            elif keyword == ".define":  # It only spells out a gate, for its quantum cost.
                next((entry for entry in self._lines if entry[1][0].lower() == ".enddefine"), None)
            elif keyword in header:
                raise source.error(f"'{keyword}' is given twice", line)
            elif keyword in keywords:
                header[keyword] = words[1:], line
            elif keyword not in _SKIPPED:
                cause = f"expected a keyword ({' '.join(keywords)}) or '{self._begin}'"
                raise source.error(f"{cause}, found {quoted(words[0])}", line)
        raise source.error(f"the file ends before '{self._begin}'", source.last_line)

    def real_header(self, depth: int = 0) -> tuple[_Header, list[str]]:
        header = self.header(_REAL_KEYWORDS, depth)
        names = _variables(self._source, header, ".variables")
        if ".numvars" in header and header[".numvars"][0] != [str(len(names))]:
            cause = f"'.numvars' must give the {len(names)} lines that '.variables' lists"
            raise self._source.error(cause, header[".numvars"][1])
        return header, names

    def network(
        self, inputs: Mapping[str, str], constants: Mapping[str, str], outputs: Mapping[str, str]
    ) -> Xag:
        """`inputs` and `outputs` give the names of ports by their lines."""
        builder, names = self._builder, [*inputs, *constants]
        lines = dict(zip(names, builder.add_lines(len(names)), strict=True))
        builder.gates += [(lines[name],) for name, bit in constants.items() if bit == "1"]
        end = self._read_gates(lines, builder.add, builder.gates, limits.GATES)
        for after, words in self._lines:
            cause = f"expected nothing after '{self._end}', found {quoted(words[0])}"
            raise self._source.error(cause, after)
        return builder.build(
            [PortSignals(label, [lines[name]], end) for name, label in inputs.items()],
            [PortSignals(label, [lines[name]], end) for name, label in outputs.items()],
        )

    def _define(self, name: str, names: Sequence[str]) -> None:
        gates: list[Gate] = []
        self._read_gates(
            {name: line for line, name in enumerate(names)}, gates.append, gates, DEFINED_GATES
        )
        self._modules[name] = _Module(len(names), gates)

    def _read_gates(
        self,
        lines: Mapping[str, int],
        add: Callable[[Gate], None],
        added: Sequence[object],
        limit: limits.Limit,
    ) -> int:
        """Returns the line on which they end."""
        spelled = {form.format(x): 2 * lines[x] + 1 for x in lines for form in ("-{}", "{}'")}
        spelled |= {name: 2 * line for name, line in lines.items()}
        kind_of = cache(self._kind)
        for line, (name, *words) in self._lines:
            if name.lower() == self._end:
                return line
            kind, count, width = kind_of(name)
            if not kind:
                raise self._unknown(name, line)
            used = [spelled.get(word, -1) for word in words]
            targets = [lines.get(word, -1) for word in words[-count:]]
            if -1 in used or -1 in targets:
                word = words[used.index(-1) if -1 in used else targets.index(-1) - len(targets)]
                raise self._source.error(f"{quoted(word)} is not a line of the circuit", line)
            if not count <= len({x >> 1 for x in used}) == len(used) == (width or len(used)):
                cause = f"{quoted(name)} takes {max(count, width)} different lines"
                raise self._source.error(f"{cause}, found {quoted(' '.join(words))}", line)
            controls = used[:-count]
            if kind == "module":
                module, _, times = name.partition("^")
                body = placed(self._modules[module].gates, targets, controls)
                self._source.check(limit, len(added) + len(body) * int(times or 1), line)
                for gate in body * int(times or 1):
                    add(gate)
            elif kind.endswith("peres"):
                pair = [
                    Gate("x", targets[1:], [*controls, used[-2]], line, name),
                    Gate("x", targets[:1], controls, line, name),
                ]
                for gate in pair if kind == "peres" else pair[::-1]:
                    add(gate)
            else:
                add(Gate(kind, targets, controls, line, name))
        raise self._source.error(f"the file ends before '{self._end}'", self._source.last_line)

    def _kind(self, name: str) -> tuple[str | None, int, int]:
        """What a gate does, how many targets it has, and how many lines if its name tells."""
        called = re.fullmatch(r"([^^]+)(\^[0-9]{1,9})?", name)
        if called and called[1] in self._modules:
            return "module", max(self._modules[called[1]].width, 1), 0
        name = name.lower()
        match = _GATE.fullmatch(name)
        kind, width = (_KINDS[match[1]], int(match[2] or 0)) if match else (None, 0)
        if self._is_qc:
            kind = None if _QC_QUANTUM.fullmatch(name) else _QC_KINDS.get(name, kind)
        return kind, 1 if kind in ("x", "z", "h") else 2, width

    def _unknown(self, name: str, line: int) -> InputError:
        if self._is_qc and _QC_QUANTUM.fullmatch(name.lower()):
            return self._builder.not_classical(name, line)
        expected = "a Toffoli (t), Fredkin (f) or Peres (p, pi) gate"
        if self._is_qc:
            expected = "a gate such as X, tof, swap, H or Z"
        return self._source.error(f"expected {expected}, or a module, found {quoted(name)}", line)


def _variables(
    source: Source, header: _Header, keyword: str, among: list[str] | None = None
) -> list[str]:
    if keyword not in header:
        if among is None:
            raise source.error(f"no '{keyword}' lists the lines of the circuit")
        return among
    names, line = header[keyword]
    unused = set(among or names)
    source.check(limits.PORT_WIDTH, len(names), line)
    for name in names:
        if name not in unused:
            raise source.error(f"{quoted(name)} is listed twice, or is no line", line)
        unused.remove(name)
    return names


def _for_each_line(source: Source, header: _Header, keyword: str, count: int, marks: str) -> str:
    """One of `marks` for each line; by default, the first."""
    words, line = header.get(keyword, ([marks[0] * count], 0))
    text = "".join(words)
    if len(text) != count or text.strip(marks):
        cause = f"'{keyword}' takes {count} of {' or '.join(marks)}, found {quoted(text)}"
        raise source.error(cause, line)
    return text


def _labels(source: Source, header: _Header, keyword: str, names: list[str]) -> dict[str, str]:
    if keyword not in header:
        return dict(zip(names, names, strict=True))
    words, line = header[keyword]
    labels = [label.strip('"') for label in re.findall(r'"[^"]+"|\S+', " ".join(words))]
    if len(names) == 1 and labels:
        labels = [" ".join(labels)]
    if len(labels) != len(names):
        raise source.error(f"'{keyword}' takes {len(names)} names, found {len(labels)}", line)
    return dict(zip(names, labels, strict=True))

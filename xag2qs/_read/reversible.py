"""Reversible circuits: RevLib's `.real`, and the `.tfc` of Maslov's benchmarks.

The inputs are the lines that do not start as constants, and the outputs those that are not garbage.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from xag2qs import _limits as limits
from xag2qs._logic.xag import Xag
from xag2qs._read import gates
from xag2qs._read.covers import add_all
from xag2qs._read.netlist import ONE, ZERO, Netlist
from xag2qs._read.ports import PortSignals, Signal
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
_TARGET_COUNTS = {"t": 1, "f": 2, "p": 2, "pi": 2}


def read_real(source: Source) -> Xag:
    lines = source.lines("#")
    header = _header(source, lines, _REAL_KEYWORDS, ".begin")
    names = _variables(source, header, ".variables")
    if ".numvars" in header and header[".numvars"][0] != [str(len(names))]:
        cause = f"'.numvars' must give the {len(names)} lines that '.variables' lists"
        raise source.error(cause, header[".numvars"][1])
    starts = _for_each_line(source, header, ".constants", len(names), "-01")
    garbage = _for_each_line(source, header, ".garbage", len(names), "-1")
    labels = [_labels(source, header, keyword, names) for keyword in (".inputs", ".outputs")]
    constants = {name: bit for name, bit in zip(names, starts, strict=True) if bit != "-"}
    inputs = {name: labels[0][name] for name in names if name not in constants}
    outputs = {name: labels[1][name] for at, name in enumerate(names) if garbage[at] == "-"}
    return _network(source, lines, ".end", inputs, constants, outputs)


def read_tfc(source: Source) -> Xag:
    lines = _tfc_lines(source)
    header = _header(source, lines, _TFC_KEYWORDS, "begin")
    names = _variables(source, header, ".v")
    inputs, outputs = (_variables(source, header, key, among=names) for key in (".i", ".o"))
    ports = dict(zip(inputs, inputs, strict=True))
    others = [name for name in names if name not in ports]
    starts = _for_each_line(source, header, ".c", len(others), "01")
    constants = dict(zip(others, starts, strict=True))
    labels = _labels(source, header, ".ol", outputs)
    return _network(source, lines, "end", ports, constants, labels)


def _tfc_lines(source: Source) -> _Lines:
    """Commas or spaces part the names of lines. A label between commas may hold spaces."""
    for line, words in source.lines("#"):
        text = " ".join(words[1:])
        if words[0].lower() == ".ol" and "," in text:
            labels = filter(None, (label.strip(' "') for label in text.split(",")))
            yield line, [words[0], *(f'"{label}"' for label in labels)]
        elif names := " ".join(words).replace(",", " ").split():
            yield line, names


def _header(source: Source, lines: _Lines, keywords: Sequence[str], begin: str) -> _Header:
    header: _Header = {}
    for line, words in lines:
        keyword = words[0].lower()
        if keyword == begin:
            return header
        if keyword == ".define":  # It only spells out a gate, for its quantum cost.
            next((entry for entry in lines if entry[1][0].lower() == ".enddefine"), None)
        elif keyword in header:
            raise source.error(f"'{keyword}' is given twice", line)
        elif keyword in keywords:
            header[keyword] = words[1:], line
        elif keyword not in _SKIPPED:
            cause = f"expected a keyword ({' '.join(keywords)}) or '{begin}'"
            raise source.error(f"{cause}, found {quoted(words[0])}", line)
    raise source.error(f"the file ends before '{begin}'", source.last_line)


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


def _network(
    source: Source,
    lines: _Lines,
    end: str,
    inputs: Mapping[str, str],
    constants: Mapping[str, str],
    outputs: Mapping[str, str],
) -> Xag:
    """`inputs` and `outputs` give the names of ports by their lines."""
    circuit = _Circuit(source)
    circuit.values.update(zip(inputs, inputs, strict=True))
    circuit.values.update((name, ONE if bit == "1" else ZERO) for name, bit in constants.items())
    for line, words in lines:
        if words[0].lower() == end:
            break
        circuit.add_gate(words[0], words[1:], line)
    else:
        raise source.error(f"the file ends before '{end}'", source.last_line)
    for after, words in lines:
        raise source.error(f"expected nothing after '{end}', found {quoted(words[0])}", after)
    return circuit.netlist.build(
        source.stem,
        [PortSignals(label, [name], line) for name, label in inputs.items()],
        [PortSignals(label, [circuit.values[name]], line) for name, label in outputs.items()],
    )


class _Circuit:
    """The value of each line, gate after gate."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.netlist = Netlist(source, joins_bits=True)
        self.values: dict[str, Signal] = {}

    def add_gate(self, name: str, operands: list[str], line: int) -> None:
        match = _GATE.fullmatch(name.lower())
        if match is None:
            cause = "expected a Toffoli (t), Fredkin (f) or Peres (p, pi) gate"
            raise self.source.error(f"{cause}, found {quoted(name)}", line)
        kind, count = match[1], _TARGET_COUNTS[match[1]]
        used = [word if word in self.values else word.lstrip("-").rstrip("'") for word in operands]
        for word in [*used, *operands[-count:]]:
            if word not in self.values:
                raise self.source.error(f"{quoted(word)} is not a line of the circuit", line)
        if (
            len(set(used)) < len(used)
            or int(match[2] or len(used)) != len(used)
            or count > len(used)
        ):
            cause = f"{quoted(name)} takes {max(count, int(match[2] or 0))} different lines"
            raise self.source.error(f"{cause}, found {quoted(' '.join(operands))}", line)
        controls = [
            self.netlist.add(
                gates.buffer if word == plain else gates.invert, [self.values[plain]], line
            )
            for word, plain in zip(operands[:-count], used, strict=False)
        ]
        if kind == "t":
            self._flip(used[-1], controls, line)
            return
        a, b = used[-2:]
        if kind == "f":
            self._flip(a, [self.values[b]], line)
        elif kind == "pi":
            self._flip(a, controls, line)
        self._flip(b, [*controls, self.values[a]], line)
        if kind != "pi":
            self._flip(a, [self.values[b]] if kind == "f" else controls, line)

    def _flip(self, target: str, controls: list[Signal], line: int) -> None:
        self.values[target] = self.netlist.add(_toffoli, [self.values[target], *controls], line)


def _toffoli(net: Xag, target: int, *controls: int) -> int:
    return net.add_xor(target, add_all(net, controls))

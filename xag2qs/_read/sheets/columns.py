"""Tables with a row for each input: some columns give the input, and the others the outputs."""

from __future__ import annotations

import re
from collections.abc import Sequence

from xag2qs._errors import InputError
from xag2qs._logic.xag import Xag
from xag2qs._read.choices import Choices
from xag2qs._read.ports import PortSignals, gathered
from xag2qs._read.sheets.cells import Sheet
from xag2qs._read.sheets.numbers import as_inputs, check_size, counts_up, read_numbers, shown_base
from xag2qs._read.table import network_of_values

Columns = Sequence[Sequence[str]]

_INPUT = re.compile(r"(?i)x|in|input|index|address")
_OUTPUT = re.compile(r"(?i)y|out|output|value|result|\w+(?:\(\D.*\)|\[\D\w*\])")


def leading_inputs(columns: Columns) -> list[list[int]]:
    """The leading columns, if they take all their values together once, and leave an output."""
    inputs, count = [], 1
    for column in columns[:-1]:
        if not (numbers := as_inputs(column)):
            break
        inputs.append(numbers)
        if (count := count * (max(numbers) + 1)) >= len(column):
            return inputs if len(set(zip(*inputs, strict=True))) == count == len(column) else []
    return []


def read_columns(
    sheet: Sheet, columns: Columns, lines: Sequence[int], names: list[str], choices: Choices
) -> Xag:
    """Each column is a port if it has a name. Otherwise the first column is the lowest bit."""
    source = sheet.source
    check_size(source, columns[-1])
    if len(names) > 2 and len(set(names)) < len(names):
        raise source.error("two columns have the same heading; list each input in a row", lines[0])
    inputs, bases = leading_inputs(columns), {shown_base(set(column)) for column in columns}
    count = len(inputs)
    outputs = [read_numbers(sheet, each, choices.table_base, bases) for each in columns[count:]]
    if not inputs:
        raise _fault(sheet, outputs, lines)
    if sheet.keys not in (0, count):
        raise source.error(f"some values of the {sheet.keys} inputs have no row", lines[-1])
    if not choices.table_layout and _may_start_with_output(columns, count, names):
        cause = "the input must come before the output; swap the two"
        raise source.error(f"{cause}, or confirm the order with --table-layout", lines[0])
    if count == 1 and len(leading_inputs(columns[1:])) > 1:
        cause = "the first column may be the input, or only number the rows; remove one of the two"
        raise source.error(cause, lines[0])
    by_input = dict(zip(_packed(inputs), _packed(outputs), strict=True))
    values = [by_input[x] for x in range(len(by_input))]
    net = network_of_values(source, values, sum(map(_width, outputs)))
    if len(columns) == 2 or not names:
        return net
    named = Xag(net.name)
    bits: dict[object, int] = {}
    for port in _ports(names[:count], inputs):
        bits.update(zip(port.signals, named.add_input(port.name, len(port.signals)), strict=True))
    results = named.add_network(net, [bits[bit] for bit in range(len(bits))])
    for port in _ports(names[count:], outputs):
        named.add_output(port.name, [results[int(bit)] for bit in port.signals])
    return named


def _may_start_with_output(columns: Columns, count: int, names: list[str]) -> bool:
    """The outputs of a permutation would also pass for its inputs."""
    if not names or _INPUT.fullmatch(names[0]) or _OUTPUT.fullmatch(names[-1]):
        return False
    is_sorted_by_last = count == 1 and len(columns[0]) > 2 and counts_up(columns[-1])
    is_sorted_by_last = is_sorted_by_last and not counts_up(columns[0])
    return is_sorted_by_last or bool(_OUTPUT.fullmatch(names[0]))


def _width(column: Sequence[int]) -> int:
    return max(column).bit_length() or 1


def _packed(columns: Sequence[list[int]]) -> list[int]:
    packed = columns[-1]
    for column in columns[-2::-1]:
        width = _width(column)
        packed = [high << width | low for high, low in zip(packed, column, strict=True)]
    return packed


def _ports(names: Sequence[str], columns: Sequence[list[int]]) -> list[PortSignals]:
    """Ports whose signals are positions in the packed value."""
    ports, start = [], 0
    for name, width in zip(names, map(_width, columns), strict=True):
        ports.append(PortSignals(name, range(start, start + width), 1))
        start += width
    return gathered(ports)


def _fault(sheet: Sheet, columns: Sequence[list[int]], lines: Sequence[int]) -> InputError:
    """Why the rows are not one for each input, at the first row that shows it."""
    size = len(lines)
    if size < 2 or size.bit_count() > 1:
        cause = f"a truth table has a row for each of 2, 4, 8... inputs, and this has {size:,}"
        return sheet.source.error(cause, lines[-1])
    count = size.bit_length() - 1 if len(columns) > 2 and max(columns[0]) <= 1 else 1
    seen = set()
    for given in zip(*(column[:-1] for column in columns[:count]), strict=True):
        if given in seen or max(given) >= (2 if count > 1 else size):
            break
        seen.add(given)
    cause = f"each row needs an input from 0 to {size - 1}, each once, and then its outputs"
    cause += "; a plain list needs --table-layout values"
    return sheet.source.error(cause, lines[len(seen)])

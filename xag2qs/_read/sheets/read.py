"""The layouts of a table. Where two are plausible, the user has to choose.

A file is one array, or else titles, perhaps a row of headings, and rows of numbers to its end.
"""

from __future__ import annotations

import re

from xag2qs import _limits as limits
from xag2qs._arithmetic.tables import table_network
from xag2qs._errors import InputError
from xag2qs._logic.xag import Xag
from xag2qs._read.choices import Choices
from xag2qs._read.sheets.arrays import read_array
from xag2qs._read.sheets.cells import Row, Sheet, read_sheet, without_comments
from xag2qs._read.sheets.columns import leading_inputs, read_columns
from xag2qs._read.sheets.headings import grid_values, split_labels, split_titles
from xag2qs._read.sheets.numbers import (
    as_inputs,
    check_size,
    counts_up,
    is_bits,
    is_power_of_two,
    read_numbers,
)
from xag2qs._read.source import Source, quoted
from xag2qs._read.table import network_of_values

_MEANINGS = {
    "values": "one list of values",
    "columns": "a row for each input",
    "rows": "a row of inputs above their values",
    "grid": "a list of values, with numbered rows or columns",
    "bit-rows": "a row of bits for each output, with the last input first",
    "bit-rows-ascending": "the same with input 0 first",
}
_BIT_ROW_SUFFIXES = (".truth", ".tt")
_HEX_ROW = re.compile(r"(?:0[xX])?([0-9a-fA-F]+)")
_GROUPED_NUMBERS = re.compile(r"(?:\s*+\d{1,3}(?:,\d{3}){0,2},?(?:\s|\Z)){2,}+\s*+")
# Fewer numbers than this are in order too often by chance.
_FEWEST_INDICES = 4


def read_table(source: Source, choices: Choices) -> Xag:
    text = without_comments(source)
    sheet = read_array(source, text) or read_sheet(source, text)
    if not sheet.rows:
        raise source.error("the file holds no values", source.last_line)
    return _Reader(sheet, choices).read()


class _Reader:
    def __init__(self, sheet: Sheet, choices: Choices) -> None:
        self.sheet, self.source, self.choices = sheet, sheet.source, choices

    def read(self) -> Xag:
        layout, rows = self.choices.table_layout, self.sheet.rows
        if layout in (None, "grid") and (inside := grid_values(rows, layout == "grid")):
            # Numbered columns alone may also be the headings of inputs and outputs.
            if not layout and inside[-1] == rows[-1] and len(leading_inputs(_columns(inside))) > 1:
                raise self._ambiguous(rows[0].line, "columns", "grid")
            return self._values(inside)
        if layout == "grid":
            raise self.source.error("the rows of a grid must be numbered from 0", rows[0].line)
        has_bit_rows = self.source.suffix in _BIT_ROW_SUFFIXES or "bit" in (layout or "")
        titles, rows = split_titles(rows, may_be_named=not has_bit_rows)
        if "bit" in (layout or "") or (
            not layout and (has_bit_rows or not titles) and self._are_bit_rows(rows)
        ):
            return self._bit_rows(rows)
        labels, rows = split_labels(self._without_margin(rows))
        if layout == "values" or (not layout and len(set(labels)) == 1 == len(rows)):
            return self._values(rows)
        if layout == "rows" or labels:
            return self._transposed(rows, labels)
        names = [cell for cell in titles[-1].cells if cell] if titles else []
        if names and not titles[-1].cells[0] and len(names) == len(rows[0].cells) - 1:
            # pandas and R number the rows in a first column with an empty heading.
            firsts = [row.cells[0] for row in rows]
            if counts_up(firsts) or counts_up(firsts, start=1):
                rows = [row._replace(cells=row.cells[1:] or [""]) for row in rows]
        names = self._headings(names, rows[0])
        if layout or len(names) > 1 or self._are_columns(rows):
            self._check_widths(rows, max(2, len(rows[0].cells)), "the input and then its outputs")
            lines = [row.line for row in rows]
            return read_columns(self.sheet, _columns(rows), lines, names, self.choices)
        return self._values(rows)

    def _without_margin(self, rows: list[Row]) -> list[Row]:
        """Whole columns at the sides may be empty, and so may the end of the last row."""
        if len({len(row.cells) + row.empty_end for row in rows}) == 1:
            self._check_widths(rows[:-1], max(len(row.cells) for row in rows), "and none empty")
        while not any(row.cells[0] for row in rows):
            rows = [row._replace(cells=row.cells[1:]) for row in rows]
        return rows

    def _check_widths(self, rows: list[Row], width: int, meaning: str) -> None:
        for row in rows:
            if len(row.cells) != width:
                cause = f"expected {width} values, {meaning}; found {len(row.cells)}"
                raise self.source.error(cause, row.line)

    def _headings(self, cells: list[str], first: Row) -> list[str]:
        """The names of the columns, or none if the line is only a title."""
        if self.sheet.separator and len(cells) > 1 and not any(" " in cell for cell in cells):
            meaning = "one for each heading (a plain list needs --table-layout values)"
            self._check_widths([first], len(cells), meaning)
        return cells if len(cells) == len(first.cells) else []

    def _numbers(self, rows: list[Row]) -> list[int]:
        cells = [cell for row in rows for cell in row.cells]
        check_size(self.source, cells)
        return read_numbers(self.sheet._replace(rows=rows), cells, self.choices.table_base)

    def _values(self, rows: list[Row]) -> Xag:
        return network_of_values(self.source, self._numbers(rows))

    def _ambiguous(self, line: int, *layouts: str) -> InputError:
        options = " or ".join(f"'{layout}' ({_MEANINGS[layout]})" for layout in layouts)
        cause = f"the table can be read in several ways; choose --table-layout {options}"
        return self.source.error(cause, line)

    def _are_columns(self, rows: list[Row]) -> bool:
        """Whether numbers without headings are a row for each input, and not one list."""
        width, line = len(rows[0].cells), rows[0].line
        in_order = len(rows) > 2 and counts_up([row.cells[0] for row in rows])
        if width == 2 and (in_order or self.sheet.keys):
            return True
        self.source.check(limits.TABLE_VALUES, width)
        if _has_index_rows(rows):
            raise self._ambiguous(line, "rows", "values")
        text = "\n".join(self.source.text.split("\n", line - 1)[line - 1 :])
        if re.search(r"\d,\d", text) and _GROUPED_NUMBERS.fullmatch(text):
            cause = "the commas may mark thousands; remove them, or choose --table-layout values"
            raise self.source.error(cause, line)
        if width < 2 or len(rows) < 2 or any(len(row.cells) != width for row in rows):
            return bool(self.sheet.keys) or (in_order and width > 1)
        count = len(leading_inputs(_columns(rows)))
        if self.sheet.keys or not is_power_of_two(width):
            if count == 1:
                raise self._ambiguous(line, "columns", "grid")
            return count > 1 or bool(self.sheet.keys)
        # The table of an operation such as XOR starts both ways with 0, 1, 2...
        if count > 1 or (in_order and not counts_up(rows[0].cells)):
            raise self._ambiguous(line, "columns", "values")
        if width == 2 and (count or _may_be_pairs(self._numbers(rows))):
            raise self._ambiguous(line, "columns", "values")
        if len(leading_inputs([row.cells for row in rows])) > 1:
            raise self._ambiguous(line, "rows", "values")
        return False

    def _transposed(self, rows: list[Row], labels: list[str]) -> Xag:
        """A row for each port. A long table may go on in further bands of the same rows."""
        names = list(dict.fromkeys(labels))
        count = len(names) or (2 if _has_index_rows(rows) else len(rows))
        for at in range(0, len(rows), count):
            band = rows[at : at + count]
            self._check_widths(band, len(band[0].cells), "one for each input")
            if len(band) < count or labels[at : at + count] != names:
                raise self.source.error("each band needs the same rows", band[-1].line)
        ports = [[cell for row in rows[at::count] for cell in row.cells] for at in range(count)]
        lines = [row.line for row in rows[::count] for _ in row.cells]
        return read_columns(self.sheet._replace(keys=0), ports, lines, names, self.choices)

    def _are_bit_rows(self, rows: list[Row]) -> bool:
        words, suffix = [row.cells[0] for row in rows], self.source.suffix
        if any(len(row.cells) > 1 for row in rows) or len(set(map(len, words))) > 1:
            return False
        length = len(words[0].lower().removeprefix("0x"))
        if not (is_power_of_two(length) and all(map(_HEX_ROW.fullmatch, words))):
            return False
        are_bits, may_be_values = all(map(is_bits, words)), is_power_of_two(len(rows))
        if suffix in _BIT_ROW_SUFFIXES:
            if not may_be_values or (are_bits and (suffix == ".truth" or len(rows) < length)):
                return True
            is_ambiguous = are_bits or (len(rows) < 4 * length and not "".join(words).isdigit())
        else:
            is_ambiguous = are_bits and length > 2 and len(rows) < 1 << length
        if is_ambiguous and not (self.choices.table_base and may_be_values):
            self.source.check(limits.TABLE_VALUES, length, rows[0].line)
            layouts = ["bit-rows", "bit-rows-ascending", "values"]
            raise self._ambiguous(rows[0].line, *layouts[: 2 + may_be_values])
        return False

    def _bit_rows(self, rows: list[Row]) -> Xag:
        """The form of ABC's `read_truth` and of the IWLS contests: each row is a truth table."""
        source, texts = self.source, ["".join(cell or "," for cell in row.cells) for row in rows]
        base = self.choices.table_base or (2 if all(map(is_bits, texts)) else 16)
        tables: list[str] = []
        for row, text in zip(rows, texts, strict=True):
            digits = _HEX_ROW.fullmatch(text)
            if digits is None or not (base == 16 or is_bits(text)):
                raise source.error(f"expected a row of bits, found {quoted(text)}", row.line)
            bits = f"{int(text, 16):0{4 * len(digits[1])}b}" if base == 16 else text
            if not is_power_of_two(len(bits)) or len(bits) != len((tables or [bits])[0]):
                cause = f"each row needs the same 2, 4, 8, 16... bits, and this has {len(bits):,}"
                raise source.error(cause, row.line)
            tables.append(bits[::-1] if self.choices.table_layout == "bit-rows-ascending" else bits)
            source.check(limits.TABLE_VALUES, len(bits), row.line)
            source.check(limits.TABLE_BITS, len(bits) * len(tables), row.line)
        net = table_network(len(bits).bit_length() - 1, tuple(int(bits, 2) for bits in tables))
        net.name = source.stem
        return net


def _columns(rows: list[Row]) -> list[list[str]]:
    return [[row.cells[at] for row in rows] for at in range(len(rows[0].cells))]


def _has_index_rows(rows: list[Row]) -> bool:
    """Whether every other row could list inputs."""
    width = len(rows[0].cells)
    if len(rows) % 2 or width < _FEWEST_INDICES or width != len(rows[1].cells):
        return False
    cells = [cell for row in rows[::2] for cell in row.cells]
    is_shuffled = len(set(cells)) == len(cells) > _FEWEST_INDICES and as_inputs(cells)
    return bool(is_shuffled) or counts_up(cells) or counts_up(cells, start=1)


def _may_be_pairs(values: list[int]) -> bool:
    """Whether two columns may hold inputs and values: swapped, counted from 1, or with gaps."""
    firsts, seconds, count = values[::2], values[1::2], len(values) // 2
    is_rising = count >= _FEWEST_INDICES and firsts == sorted(set(firsts))
    if is_rising and firsts[-1] < 2 * count and values != sorted(values):
        return True
    indices = set(range(count + 1))
    found = [len(indices.intersection(column)) for column in (firsts, seconds)]
    return max(found) >= count - 1 if count >= 8 else found[0] == count > 2

"""The text of a table as rows of cells. One separator holds for the whole file."""

from __future__ import annotations

import csv
import re
from itertools import islice
from typing import NamedTuple

from xag2qs import _limits as limits
from xag2qs._errors import InputError
from xag2qs._read.source import Source, line_at, quoted

MOST_TITLE_LINES = 10
# A spreadsheet writes #N/A or #DIV/0!, in its own language, where a formula failed.
_ERROR_CELL = r"(?:(?i:N/[ABD]|NV)|[¡¿]?[^\W\da-z_][^\s,;a-z]{1,15}[!?])(?![^\s,;|\"'])"
# C's #if is no comment, as it decides which values count.
_COMMENT = re.compile(rf"#({_ERROR_CELL})|#(?!if(?:n?def)?\b).*|//.*|/\*(?s:.*?)\*/")
_SEPARATOR_LINE = re.compile(r"""(?im)\A\s*+"?sep=([^\w\n"])"?[,;\t ]*$""")
_RULE = re.compile(
    r"(?m)^(?:[-=+|:_ \t]{3,}+|```\w*+|[ \t]*+\\(?:begin|end)\{.*+)$"
    r"|\\(?:\\|(?:hline|toprule|midrule|bottomrule)\b)|\$(?=.*\$)([^$\n]*+)\$"
)
# This parts the input from the outputs, as in `0 -> 3` or `0 1 | 1`. A line has at most one.
_DIVIDER = r"(?:->|-->|=>|[→↦:=|])"
_LIST_NAME = re.compile(r"(?m)^[^\W\d][\w()\[\] -]*+[:=](?=(?:[ \t,;]*+\d\w*+){4})")
_CALL = re.compile(r"(?<=\w)\([^\W\d][^()\n]*+\)")


class Row(NamedTuple):
    line: int
    cells: list[str]
    empty_end: int = 0  # how many empty cells follow


class Sheet(NamedTuple):
    source: Source
    rows: list[Row]
    separator: str = ""  # empty for spaces
    keys: int = 0  # how many cells stand before the divider
    is_code: bool = False

    def error_at(self, cell: str, cause: str) -> InputError:
        """A row of an array spans lines, so the cell is looked for from the row's start."""
        start = next(row.line for row in self.rows if cell in row.cells)
        lines = enumerate(self.source.text.split("\n")[start - 1 :], start)
        return self.source.error(cause, next((at for at, text in lines if cell in text), start))


def without_comments(source: Source) -> str:
    """The text, line for line. One that is far too long for a table is refused first."""

    def blank(match: re.Match[str]) -> str:
        if match[1]:
            cause = f"a cell holds the spreadsheet error {quoted(match[0])}"
            raise source.error(cause, line_at(source.text, match.start()))
        return " " + "\n" * match[0].count("\n")

    rows = re.finditer(r"(?m)^[^\w\n#/]*+\w.*", source.text)
    if next(islice(rows, limits.TABLE_VALUES.most + MOST_TITLE_LINES, None), None):
        raise source.error(limits.TABLE_VALUES.exceeded())
    most = limits.TABLE_CELLS.most
    if len(source.text) > 2 * most and sum(map(source.text.count, ",;|&\t")) > most:
        raise source.error(limits.TABLE_CELLS.exceeded())
    return _COMMENT.sub(blank, source.text)


def read_sheet(source: Source, text: str) -> Sheet:
    if declared := _SEPARATOR_LINE.match(text):
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    text = _RULE.sub(r"\1", text if text.count(";") > 1 else text.rstrip("; \t\n"))
    if len(_LIST_NAME.findall(text)) == 1:
        text = _LIST_NAME.sub("", text)
    # Unlike the first line, the last is sure to hold values.
    end = text.rstrip(' \t\n,;"')
    before, last = (["", *end.rsplit("\n", 2)])[-2:]
    sides = re.split(_DIVIDER, last, maxsplit=2)
    sample = " ".join(sides) if len(sides) == 2 else last
    if re.fullmatch(r"\s*+\w*+", last):
        sample = before + text[len(end) - len(last) :]
    separator = declared[1] if declared else _separator(source, text, sample)
    if len(sides) == 2:
        text = re.sub(rf"{_DIVIDER}(?!.*?{_DIVIDER})", lambda _: separator or " ", text)
    keys = len(sides[0].split(separator or None)) if len(sides) == 2 else 0
    return Sheet(source, _rows(source, text, separator), separator, keys)


def _separator(source: Source, text: str, sample: str) -> str:
    """Tabs that only align cells are spaces. They differ in number from line to line."""
    if "\t" in sample.strip() and ",\t" not in sample and not re.search("[;|&]", sample):
        counts = {line.count("\t") for line in text.split("\n")} - {0}
        if source.suffix in (".csv", ".tsv") or (len(counts) == 1 and " " not in sample):
            return "\t"
    return next((mark for mark in ";|&," if mark in sample), "")


def _rows(source: Source, text: str, separator: str) -> list[Row]:
    # A heading such as f(a, b) is one cell.
    text = _CALL.sub(lambda call: call[0].replace(separator or " ", "\0"), text)
    lines, rows, count = text.split("\n"), [], 0
    reader = csv.reader(lines, delimiter=separator or ",", skipinitialspace=True, strict=True)
    try:
        for line, cells in enumerate(reader if separator else map(str.split, lines), 1):
            line = reader.line_num or line
            count = source.check(limits.TABLE_CELLS, count + len(cells), line)
            if "\0" in lines[line - 1]:
                cells = [cell.replace("\0", separator or " ") for cell in cells]
            cells, width = [cell.strip(' \t"') for cell in cells], len(cells)
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(Row(line, cells, width - len(cells)))
    except csv.Error as error:
        raise source.error(f"this is not valid CSV: {error}", reader.line_num) from None
    return rows

"""Telling a table's values from the titles, headings and labels around them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import takewhile

from xag2qs._read.sheets.cells import MOST_TITLE_LINES, Row
from xag2qs._read.sheets.numbers import counts_up, is_number, is_power_of_two

_WORD = re.compile(r"(?<![\w.'])[^\W\d]")
# The index of a grid's row or column may have a placeholder for the other half, as in x3 or 3x.
_PLACEHOLDER = re.compile(r"\A[xX_.*?-]|[xX_.*?-]\Z")


def split_titles(rows: list[Row], may_be_named: bool) -> tuple[list[Row], list[Row]]:
    """The lines of text at the top, of which the last may hold headings, and the rest."""
    top = rows[: min(MOST_TITLE_LINES, len(rows) - 1)]
    count = len(list(takewhile(lambda row: _is_title(row, rows[-1]), top)))
    # Headings such as `a b f` are hexadecimal numbers too, but then no other cell is.
    first, rest = rows[count].cells, rows[count + 1 :]
    if may_be_named and is_power_of_two(len(rest)) and all(map(_is_name, filter(None, first))):
        names = {cell for row in rest for cell in row.cells if re.search("(?i)[a-f]", cell)}
        count += not any(re.fullmatch("(?i)[0-9a-f]+", name) for name in names - {"F"})
    return rows[:count], rows[count:]


def _is_name(cell: str) -> bool:
    return cell[:1].isalpha() and (len(cell) <= 3 or not is_number(cell)) and cell != "T"


def _is_title(row: Row, last: Row) -> bool:
    """A row of values with a label or a bad cell is no title."""
    cells = [cell for cell in row.cells if cell]
    if not any(_WORD.search(cell) and not is_number(cell) for cell in cells[:100]):
        return False
    if len(row.cells) == len(last.cells) and is_number(cells[0]) and cells[0][0].isdigit():
        return False
    return 2 * sum(cell[0].isdigit() and is_number(cell) for cell in cells[:100]) <= len(
        cells[:100]
    )


def split_labels(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The labels, such as `S(x)`, if every row has one, and the rows without them."""
    if not all(row.cells[0][:1].isalpha() and len(row.cells) > 2 for row in rows):
        return [], rows
    # A label such as `a` is also a number, but with it the row would have too odd a length.
    if all(is_number(row.cells[0]) for row in rows) and not all(
        is_power_of_two(len(row.cells) - 1) and _is_name(row.cells[0]) for row in rows
    ):
        return [], rows
    labels, rest = [], []
    for row in rows:
        count = 1 + len(list(takewhile(lambda cell: not is_number(cell), row.cells[1:-1])))
        count = count if all(map(_WORD.match, row.cells[:count])) else 1
        labels.append(" ".join(row.cells[:count]))
        rest.append(row._replace(cells=row.cells[count:]))
    return labels, rest


def grid_values(rows: list[Row], is_chosen: bool) -> list[Row] | None:
    """The inside of a grid whose columns, rows or both are numbered, as standards print them."""
    titles, body = split_titles(rows, may_be_named=False)
    for at, heading in enumerate(rows[: len(titles) + 1]):
        width, below = 1 << len(heading.cells).bit_length() - 1, rows[at + 1 :]
        if width < (2 if is_chosen else 4) or not is_power_of_two(len(below)):
            continue
        if _are_indices(heading.cells[-width:], 1) and (inside := _inside(below, width, 1, width)):
            return inside
        is_full = all(len(row.cells) == width and is_number(row.cells[0]) for row in below)
        if is_full and len(heading.cells) <= width + 1 and counts_up(heading.cells[-width:]):
            return below
    # Without numbered columns, only an offset at the start of each row tells it from an input.
    width = len(body[0].cells) - 1
    if is_power_of_two(width) and is_power_of_two(len(body)):
        return _inside(body, width, width, 1 if is_chosen else width)
    return None


def _inside(rows: list[Row], width: int, *steps: int) -> list[Row] | None:
    """The last `width` cells of each row, if the cells before those number the rows."""
    if any(len(row.cells) <= width or any(map(is_number, row.cells[: -width - 1])) for row in rows):
        return None
    if not any(_are_indices([row.cells[-width - 1] for row in rows], step) for step in steps):
        return None
    return [row._replace(cells=row.cells[-width:]) for row in rows]


def _are_indices(cells: Sequence[str], step: int) -> bool:
    return counts_up([_PLACEHOLDER.sub("", cell) for cell in cells], step=step)

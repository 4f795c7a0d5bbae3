"""Telling a table's values from the titles, headings and labels around them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import takewhile

from xag2qs._read.sheets.cells import MOST_TITLE_LINES, Row
from xag2qs._read.sheets.numbers import counts_up, is_number, is_power_of_two

_TELLING_CELLS = 100
_LETTERED = re.compile(r"(?i)(?!0b[01]+\Z)\d*+[a-f][0-9a-f]*+")
_WORD = re.compile(r"(?<![\w.'])[^\W\d]")
# The index of a grid's row or column may have a placeholder for the other half, as in x3 or 3x.
_PLACEHOLDER = re.compile(r"\A[xX_.*?-]|[xX_.*?-]\Z")


def split_titles(rows: list[Row], may_be_named: bool) -> tuple[list[Row], list[Row]]:
    """The lines of text at the top, of which the last may hold headings, and the rest."""
    count = 0
    while count < min(MOST_TITLE_LINES, len(rows) - 1):
        above = rows[count - 1].cells if count else []
        if not _is_title(rows[count].cells, above, len(rows[-1].cells)):
            break
        count += 1
    # Headings such as `a b f` are hexadecimal numbers too, but then no other cell is.
    first, rest = rows[count].cells, rows[count + 1 :]
    if may_be_named and is_power_of_two(len(rest)) and all(map(_is_name, filter(None, first))):
        others = {cell for row in rest for cell in row.cells} - {"F"}
        count += not any(map(_LETTERED.fullmatch, others))
    return rows[:count], rows[count:]


def _is_name(cell: str) -> bool:
    return cell[:1].isalpha() and (len(cell) <= 3 or not is_number(cell)) and cell != "T"


def _is_title(cells: list[str], above: list[str], width: int) -> bool:
    """A row of values with a label or a bad cell is no title."""
    filled = [cell for cell in cells[:_TELLING_CELLS] if cell]
    numbers = [cell[0].isdigit() and is_number(cell) for cell in filled]
    if len(cells) == width and any(numbers if len(above) == width else numbers[:1]):
        return False
    has_word = any(_WORD.search(cell) and not is_number(cell) for cell in filled)
    return has_word and numbers[-2:] != [True, True] and 2 * sum(numbers) <= len(filled)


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

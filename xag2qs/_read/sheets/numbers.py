"""A cell is one number, and a column has one base."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from decimal import Decimal
from itertools import filterfalse

from xag2qs import _limits as limits
from xag2qs._read.sheets.cells import Sheet
from xag2qs._read.source import Source, quoted

# As spreadsheets write them in English, German, French and Spanish.
_TRUTHS = dict.fromkeys(("true", "wahr", "vrai", "verdadero"), 1)
_TRUTHS |= dict.fromkeys(("false", "falsch", "faux", "falso"), 0)
_BARE = re.compile(r"[0-9a-fA-F]{1,600}")
_PREFIXED = re.compile(r"(?ai)(?:0(?=[xb])|([0-9]{1,6})'(?!x))([xhbd])([0-9a-f_]{1,600})")
_BASES = {"x": 16, "h": 16, "b": 2, "d": 10}
_FRACTION = re.compile(r"(?ai)\d{1,600}(?=[.,]|e\+)(?:[.,](\d{1,600}))?(?:e\+(\d{1,2}))?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:[., '][0-9]{3})++")
# Longer bare words may be strings of bytes.
_LONGEST_BARE_HEX = 16
# Of the bytes, six in ten have a letter. Far fewer than this share are typing errors.
_LEAST_SHARE_WITH_LETTERS = 1 / 8


def is_power_of_two(count: int) -> bool:
    return count > 1 and count.bit_count() == 1


def is_bits(cell: str) -> bool:
    return not cell.strip("01")


def is_number(cell: str) -> bool:
    return cell == "T" or _value(cell, 16) is not None or bool(_FRACTION.fullmatch(cell))


def check_size(source: Source, cells: Sequence[str]) -> None:
    """Many different values need many bits, which shows before any cell is converted."""
    source.check(limits.TABLE_VALUES, len(cells))
    if len(cells) * (len(set(cells)).bit_length() - 1) > 2 * limits.TABLE_BITS.most:
        raise source.error(limits.TABLE_BITS.exceeded())


def counts_up(cells: Sequence[str], start: int = 0, step: int = 1) -> bool:
    return any(
        all(_value(cell, base) == start + step * at for at, cell in enumerate(cells))
        for base in (10, 16, 2)
    )


def as_inputs(cells: Sequence[str]) -> list[int] | None:
    """The numbers, if in some base they take all values of some bits. Only one base can fit."""
    distinct = set(cells)
    for base in (10, 16, 2):
        values = {}
        for cell in distinct:
            if (value := _value(cell, base)) is None or value >= len(distinct):
                break
            values[cell] = value
        else:
            count = len(set(values.values()))
            if is_power_of_two(count) and max(values.values()) < count:
                return [values[cell] for cell in cells]
    return None


def shown_base(cells: Collection[str]) -> int | None:
    """The base of a column of different cells, if its bare digits show that it is not 10."""
    if "T" in cells or not all(map(_BARE.fullmatch, filterfalse(str.isdigit, cells))):
        return 2 if "T" in cells else None
    if all(map(is_bits, cells)):
        return 2 if any(cell[0] == "0" and len(cell) > 1 for cell in cells) else None
    words = filterfalse(str.isdigit, cells)
    lettered = sum(not re.fullmatch(r"(?i)0b[01]+|\d+e\d+", word) for word in words)
    many = lettered > max(1, len(cells) * _LEAST_SHARE_WITH_LETTERS)
    widths = set(map(len, cells))
    is_hex = lettered and (many or len(widths) == 1) and max(widths) <= _LONGEST_BARE_HEX
    return 16 if is_hex else None


def read_numbers(
    sheet: Sheet, cells: Sequence[str], base: int | None, beside: Collection[int | None] = ()
) -> list[int]:
    """The values of one column. `beside` holds the bases that the table's columns show."""
    distinct = dict.fromkeys(cells)
    chosen = base or _evident_base(sheet, distinct, beside)
    # Where one cell is 0.000 or 1234.000, the others have three decimals too.
    has_decimals = any(cell.endswith((".000", ",000")) and _is_ungrouped(cell) for cell in distinct)
    values = {}
    for cell in distinct:
        value = _value(cell, chosen)
        if value is None or not (has_decimals or _is_ungrouped(cell)):
            raise sheet.error_at(cell, _not_a_value(cell))
        values[cell] = value
    return [values[cell] for cell in cells]


def _is_ungrouped(cell: str) -> bool:
    return cell.isdigit() or not _THOUSANDS.fullmatch(cell)


def _evident_base(sheet: Sheet, cells: Collection[str], beside: Collection[int | None]) -> int:
    shown = shown_base(cells)
    if set(cells) == {"F"} and 2 in beside:
        return 2
    if shown == 16 or (shown == 2 and not (sheet.is_code or 16 in beside)):
        return shown
    bare = [cell for cell in cells if cell.isdigit()]
    doubtful = [cell for cell in bare if len(cell.lstrip("0")) > 1]
    are_bits = all(map(is_bits, cells)) and not sheet.is_code
    if are_bits and 2 in beside and 16 not in beside and len(set(map(len, cells))) == 1:
        return 2
    if doubtful and (
        any(cell[0] == "0" and len(cell) > 1 for cell in bare)
        or 16 in beside
        or (are_bits and (2 in beside or len(doubtful) > 1 or len(doubtful[0]) > 2))
        or (not sheet.is_code and any(map(_PREFIXED.fullmatch, filterfalse(str.isdigit, cells))))
    ):
        cause = f"{quoted(doubtful[0])} may be decimal or not; name its base with --table-base"
        raise sheet.error_at(doubtful[0], cause)
    return 10


def _value(cell: str, base: int) -> int | None:
    try:
        if (cell.isdigit() and cell.isascii()) or (base == 16 and _BARE.fullmatch(cell)):
            return int(cell, base)
        if prefixed := _PREFIXED.fullmatch(cell):
            value = int(prefixed[3].replace("_", ""), _BASES[prefixed[2].lower()])
            return None if prefixed[1] and value >> int(prefixed[1]) else value
    except ValueError:
        return None
    if base == 10 and (fraction := _FRACTION.fullmatch(cell)):
        # A spreadsheet shows a long number as 1.23E+11, and its other digits are lost.
        is_exact = len(fraction[1] or "") >= int(fraction[2] or 0)
        numerator, denominator = Decimal(cell.replace(",", ".")).as_integer_ratio()
        return numerator if is_exact and denominator == 1 else None
    return int(cell == "T") if base == 2 and cell in ("T", "F") else _TRUTHS.get(cell.lower())


def _not_a_value(cell: str) -> str:
    if not cell:
        return "a cell is empty; give it a value, or for don't-cares write a PLA file"
    if _THOUSANDS.fullmatch(cell):
        return f"{quoted(cell)} may hold decimals or thousands; write it as a plain integer"
    cause = f"expected one value such as 99, 0x63 or 0b1100011, found {quoted(cell)}"
    if _BARE.fullmatch(cell):
        return f"{cause}; name the base of bare digits with --table-base"
    return f"{cause}; for don't-cares, write a PLA file" if cell in "xX-*?" else cause

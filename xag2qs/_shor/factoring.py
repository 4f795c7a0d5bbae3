"""Factoring by the order of a random base, as `templates/shor/factoring.qs.j2` runs it.

A window of exponent bits multiplies by a power of the base. Each row of that product is looked up
by the window and a few bits of the other factor at once (Gidney and Ekerå 2019). The rows are added
as integers and reduced once, so the arithmetic is exact.
"""

from __future__ import annotations

import math
from typing import Final

from xag2qs._arithmetic.modular import least_factor
from xag2qs._errors import UsageError
from xag2qs._export.qsharp.runtime import runtime_source
from xag2qs._options import check_integer
from xag2qs._shor import steps
from xag2qs._shor.parts import Parts, Settings
from xag2qs._shor.plan import CHANCE_OF_A_READING, TOLERANCE_BITS, Plan
from xag2qs._text import counted
from xag2qs._words.row_sums import Windows, row_sizes

_MOST_BITS: Final = 8192
_LONGEST_SHOWN: Final = 64


def check_composite(number: int) -> None:
    """Refuse what has no factors, or none that an order would give."""
    check_integer("the number to factor", number, 2)
    if (width := number.bit_length()) > _MOST_BITS:
        raise UsageError(f"the number to factor has {width:,} bits; the limit is {_MOST_BITS:,}")
    if number % 2 == 0 and number > 2:
        raise UsageError(
            f"{_shown(number)} is even; Shor's algorithm is for odd numbers, so divide out the "
            "factor 2 (give the number itself, and not its size in bits)"
        )
    if _is_prime(number):
        raise UsageError(f"{_shown(number)} is prime, so it has no factors to find")
    for exponent in filter(_is_prime, range(2, width)):
        if (root := _root(number, exponent)) ** exponent == number:
            raise UsageError(
                f"{_shown(number)} is a perfect power, {_shown(root)} ^ {exponent}; Shor's "
                "algorithm is for numbers that are not, so take that root first"
            )


def plan_factoring(number: int, settings: Settings) -> Plan:
    width = number.bit_length()
    bits = 2 * width - 1 + TOLERANCE_BITS
    size, row, short_row, low = Windows.cheapest(width, bits)
    windows, parts = -(-bits // size), Parts(settings)

    # Each product makes a result and erases a factor, and each of those sums its rows twice.
    held = size + 2 * width + low
    for name, each, total in ("add_row", row, width + low), ("add_low_row", short_row, low):
        rows = row_sizes(width, each)
        for length, count in rows.items():
            address = size + length - 1
            parts.look_up(address, total, held - address, 2 * windows * count)
        parts.look_up(size, total, held - size - total, windows)
        calls = windows * rows.total()
        parts.compiled(steps.addition(name, total), held - total, calls, calls)
    parts.compiled(steps.remainders(number, low), size + width, windows, windows)

    effort = max(width // 4, 1)
    # The order lacks an odd prime power d above the effort with a chance of about 4 / d² or less.
    least = effort + 1 | 1
    chance = CHANCE_OF_A_READING * (1 - 2 / least) * (1 - 2**-effort)
    return Plan(
        problem=f"the factors of {_shown(number)}",
        method=f"{windows * size:,} exponent bits make {counted(windows, 'product')}, by windows "
        f"of {size} bits. Each row of a product is looked up by {row} more bits.",
        exponent_bits=windows * size,
        window_bits=size,
        success_probability=chance,
        failure_rate=0,
        parts=parts.listed(),
        oracles=tuple(parts.oracles),
        template="factoring",
        values={
            "number": number,
            "low": low,
            "rows": (row, short_row),
            "effort": effort,
            "runtime": runtime_source(["CreateRowSum"]),
        },
        is_answer=lambda found: min(found) > 1 and math.prod(found) == number,
        sentence=lambda found: f"{number} = {found[0]} x {found[1]}",
    )


def _is_prime(number: int) -> bool:
    return least_factor(number) == number


def _root(number: int, exponent: int) -> int:
    """Rounded down, by Newton's method."""
    root = 1 << -(-number.bit_length() // exponent)
    while (lower := ((exponent - 1) * root + number // root ** (exponent - 1)) // exponent) < root:
        root = lower
    return root


def _shown(number: int) -> str:
    width = number.bit_length()
    return str(number) if width <= _LONGEST_SHOWN else f"a number of {width:,} bits"

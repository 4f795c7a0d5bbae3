"""How bits stand for real numbers, and what is known about a network's real functions."""

from __future__ import annotations

import os
from collections.abc import Sequence
from decimal import ROUND_UP, Context, Decimal
from fractions import Fraction
from typing import Literal, NamedTuple


class Format(NamedTuple):
    """A fixed-point number is its code over 2**fraction. A signed code is in two's complement."""

    width: int
    fraction: int
    signed: bool

    @property
    def name(self) -> str:
        family = "Fixed" if self.signed else "UFixed"
        return f"{family}[{self.width - self.fraction}, {self.fraction}]"

    @property
    def lowest(self) -> int:
        return -(1 << self.width - 1) if self.signed else 0

    @property
    def highest(self) -> int:
        return self.lowest + (1 << self.width) - 1

    @property
    def span(self) -> str:
        """Its range in words, for messages."""
        low, end = (decimal_text(code, self.fraction) for code in (self.lowest, self.highest + 1))
        return f"{low} to just under {end}"

    def code_of(self, bits: int) -> int:
        """The code that the unsigned number `bits` spells."""
        return bits - (1 << self.width) if bits > self.highest else bits


class ErrorBound(NamedTuple):
    """How far one call of `approximate` is from its function, and how that was found."""

    file: str | None  # where the call is
    line: int | None
    domain: tuple[float, float]  # its first and its last input
    tolerance: float
    bound: float
    method: Literal["exhaustive", "interval arithmetic"]
    inputs: int  # how many were tried
    # For each of some equal stretches of the domain: its middle, and the least and the greatest
    # error among the inputs that were tried there.
    profile: Sequence[tuple[float, float, float]] = ()

    @property
    def label(self) -> str:
        return f"{os.path.basename(self.file)}:{self.line}: " if self.file else ""

    @property
    def bound_text(self) -> str:
        """Rounded up."""
        return f"{float(Context(prec=4, rounding=ROUND_UP).create_decimal(self.bound)):.4g}"


def nearest_code(number: Fraction, fraction: int) -> int:
    """A tie goes up."""
    return (2 * number * (1 << fraction) + 1) // 2


def decimal_text(code: int, fraction: int) -> str:
    """The exact value of a code, which never takes more than `fraction` decimal places."""
    digits = Decimal(code * 5**fraction)
    exact = Context(prec=digits.adjusted() + 2)
    return format(digits.scaleb(-fraction, exact).normalize(exact), "f")

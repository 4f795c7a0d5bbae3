"""The largest input that the readers accept, so that a damaged file cannot exhaust the machine."""

from __future__ import annotations

from typing import Final, NamedTuple


class Limit(NamedTuple):
    most: int
    unit: str

    def exceeded(self, found: str = "more") -> str:
        return f"the limit is {self.most:,} {self.unit}; found {found}"


FILE_SIZE: Final = Limit(1 << 30, "bytes in a file")
STATEMENTS: Final = Limit(20_000_000, "lines or semicolons in a file")
GATES: Final = Limit(20_000_000, "gates or signals")
PORT_WIDTH: Final = Limit(1_000_000, "bits in a port or bus")
PORT_BITS: Final = Limit(2_000_000, "bits in all ports together")
LUT_INPUTS: Final = Limit(16, "inputs of a LUT")
NESTING: Final = Limit(10_000, "levels of nesting")
BLOCK_NESTING: Final = Limit(64, "levels of blocks within blocks")
DIGITS: Final = Limit(600, "digits in a decimal number")
TABLE_VALUES: Final = Limit(1 << 20, "values in a truth table")
# A random table takes about one XOR for every four of its bits.
TABLE_BITS: Final = Limit(1 << 22, "bits in a truth table")
TABLE_CELLS: Final = Limit(1 << 23, "cells in the file of a table")

"""A product as like rows, each of which adds or subtracts one factor (Litinski 2024).

With s_j = 2 b_j - 1 and b in two's complement, ab is -(1 - b_0) a plus the sum of s_j a 2^(j - 1),
where the sign of the last row is turned. The running sum is held with its top bit inverted, so that
the carry out of each row is one more bit of it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xag2qs._arithmetic import words
from xag2qs._arithmetic.heap import Number
from xag2qs._logic.operation import Bits, Style
from xag2qs._logic.xag import FALSE, TRUE, Xag
from xag2qs._words.sum import Sum


class SignedRow(NamedTuple):
    """Adds the factor into some places of the product, or subtracts it where a literal is one."""

    places: range
    subtracts: int


@dataclass(frozen=True)
class RowProduct(Sum):
    """One product of two words that share no bit. The second chooses the sign of each row."""

    styles = ()
    is_inline = True

    @property
    def words(self) -> tuple[Number, ...]:
        return self.addends[0].numbers

    @property
    def first_places(self) -> range:
        """Those that start as the complement of (1 - b_0) a, which `first_addend` then negates."""
        return range(min(len(self.words[0].bits), self.width))

    @property
    def first_addend(self) -> list[int]:
        """With a carry of one, for the `first_places` and the place above them."""
        a = self.words[0]
        return [*[FALSE] * (len(a.bits) - 1), int(a.signed), FALSE][: self.width]

    def rows(self) -> Iterator[SignedRow]:
        a, b = self.words
        subtracts = [bit ^ 1 for bit in b.bits[1:]] + [FALSE] * (not b.signed)
        subtracts[-1] ^= b.signed
        for start, bit in enumerate(subtracts[: self.width]):
            yield SignedRow(range(start, min(start + len(a.bits) + 2, self.width)), bit)

    def addend(self, row: SignedRow, flipped: Bits, subtracts: int) -> list[int]:
        """From the bits of the factor, which are inverted where the row `subtracts`."""
        sign = flipped[-1] if self.words[0].signed else subtracts
        return [*flipped, sign ^ 1, FALSE][: len(row.places)]

    @property
    def ends_inverted(self) -> bool:
        """Whether the top bit is left inverted, as no further row takes it."""
        a, b = self.words
        return b.signed and self.width == len(a.bits) + len(b.bits)

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        literals = [FALSE, *(bit for bits in operands for bit in bits)]
        a, b = self.addends[0].on(literals).numbers
        total = [FALSE] * self.width

        def add(places: range, addend: Bits, carry: int) -> None:
            window = total[places.start : places.stop]
            total[places.start : places.stop] = words.add(net, window, addend, carry)[:-1]

        for place in self.first_places:
            is_sign = a.signed and place == len(a.bits) - 1
            total[place] = net.add_and(a.bits[place], b.bits[0] ^ 1) ^ (not is_sign)
        add(range(len(self.first_addend)), self.first_addend, TRUE)
        for row in self.rows():
            subtracts = literals[row.subtracts >> 1] ^ row.subtracts & 1
            flipped = [net.add_xor(bit, subtracts) for bit in a.bits]
            add(row.places, self.addend(row, flipped, subtracts), subtracts)
        total[-1] ^= self.ends_inverted
        return total

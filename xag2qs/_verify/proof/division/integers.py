"""Statements about integers whose bits are signals of a network."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce

from xag2qs._logic.operation import Bits
from xag2qs._logic.values import bits_of
from xag2qs._logic.xag import FALSE, TRUE, Xag


@dataclass(frozen=True)
class Integer:
    """In two's complement. Results grow, so nothing wraps. A comparison gives a literal."""

    net: Xag
    bits: Bits

    @classmethod
    def unsigned(cls, net: Xag, bits: Bits) -> Integer:
        return cls(net, [*bits, FALSE])

    @classmethod
    def odd(cls, net: Xag, bits: Bits) -> Integer:
        """A positive odd number, from its bits above the lowest."""
        return cls(net, [TRUE, *bits, FALSE])

    def __add__(self, other: Integer | int) -> Integer:
        return self._sum(other, FALSE)

    def __sub__(self, other: Integer | int) -> Integer:
        return self._sum(other, TRUE)

    def __neg__(self) -> Integer:
        return self._of(0) - self

    @property
    def doubled(self) -> Integer:
        return Integer(self.net, [FALSE, *self.bits])

    def is_below(self, other: Integer | int) -> int:
        return (self - other).bits[-1]

    def is_centred(self, modulus: int) -> int:
        """Whether it is less than half of an odd modulus away from zero."""
        return self.net.add_and(self.is_below(-(modulus // 2)) ^ 1, self.is_below(modulus // 2 + 1))

    def equals(self, other: Integer | int) -> int:
        return all_true(self.net, (self.net.add_xor(a, b) ^ 1 for a, b in self._pairs(other)))

    def where(self, condition: int, otherwise: Integer | int) -> Integer:
        bits = [self.net.add_select(condition, a, b) for a, b in self._pairs(otherwise)]
        return Integer(self.net, bits)

    def resized(self, width: int) -> list[int]:
        return [*self.bits[:width], *[self.bits[-1]] * (width - len(self.bits))]

    def _of(self, other: Integer | int) -> Integer:
        if isinstance(other, Integer):
            return other
        return Integer(self.net, bits_of(other, other.bit_length() + 1))

    def _pairs(self, other: Integer | int) -> Iterable[tuple[int, int]]:
        """With a bit to spare."""
        other = self._of(other)
        width = max(len(self.bits), len(other.bits)) + 1
        return zip(self.resized(width), other.resized(width), strict=True)

    def _sum(self, other: Integer | int, subtracts: int) -> Integer:
        net, carry, bits = self.net, subtracts, []
        for a, b in self._pairs(other):
            bits.append(net.add_xor(net.add_xor(a, carry), b ^ subtracts))
            carry = net.add_majority(a, b ^ subtracts, carry)
        return Integer(net, bits)


def all_true(net: Xag, literals: Iterable[int]) -> int:
    """A chain from the first on, which a diagram follows in linear time."""
    return reduce(net.add_and, literals, TRUE)

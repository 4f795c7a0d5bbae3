"""The bit heap: a sum of weighted bits, added by full adders at one AND each.

See de Dinechin et al., "Arithmetic core generation using bit heaps", 2013.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from xag2qs._arithmetic.ripples import (
    Gate,
    Term,
    accumulate_columns,
    add_by_tree,
    add_columns,
    adder_count,
)
from xag2qs._logic.gf2 import set_bits
from xag2qs._logic.xag import AND, FALSE, TRUE, XOR, Xag


class Number(NamedTuple):
    """Literals, least significant first; in two's complement if `signed`."""

    bits: Sequence[int]
    signed: bool = False

    def weights(self) -> dict[int, int]:
        """What each literal counts."""
        weights: dict[int, int] = defaultdict(int)
        for place, bit in enumerate(self.bits):
            if bit != FALSE:
                negative = self.signed and place == len(self.bits) - 1
                weights[bit] += -1 << place if negative else 1 << place
        return weights

    def bounds(self) -> tuple[int, int]:
        """Its least and its greatest value, if its literals are independent."""
        weights = self.weights()
        known = weights.pop(TRUE, 0)
        negative = sum(weight for weight in weights.values() if weight < 0)
        return known + negative, known + sum(weights.values()) - negative


class Heap:
    """A sum modulo 2**width. Weights are any integers, and equal bits merge.

    Only `total` makes gates, so a heap also serves to count what a sum would cost.
    """

    def __init__(self, net: Xag, width: int) -> None:
        self.net = net
        self.width = width
        self._offset = 0
        self._weights: dict[Term, int] = defaultdict(int)

    def add_constant(self, value: int) -> None:
        self._offset += value

    def add_bit(self, bit: int, weight: int = 1) -> None:
        self._add(bit & ~1, bit & 1, weight)

    def add_number(self, number: Number, weight: int = 1) -> None:
        for bit, own in number.weights().items():
            self.add_bit(bit, own * weight)

    def add_xor(self, a: int, b: int, weight: int = 1) -> None:
        """Add the bit `a XOR b`."""
        a, b = sorted((a, b))
        if a <= TRUE or a >> 1 == b >> 1:
            self.add_bit(a ^ b, weight)
        else:
            self._add(Gate(XOR, a & ~1, b & ~1), (a ^ b) & 1, weight)

    def add_and(self, a: int, b: int, weight: int = 1) -> None:
        """Add the bit `a AND b`."""
        a, b = sorted((a, b))
        if a <= TRUE or a >> 1 == b >> 1:
            self.add_bit(self.net.add_and(a, b), weight)
        else:
            self._add(Gate(AND, a, b), 0, weight)

    def add_partial_products(self, products: Mapping[tuple[int, int], int]) -> None:
        """Add `a AND b` with its weight, for each pair of literals.

        For bits, 2ab = a + b - (a XOR b). In a product the terms a and b merge into a few, so that
        the partial products need no AND. The cheaper of the two forms is taken.
        """
        direct, free = Heap(self.net, self.width), Heap(self.net, self.width)
        for (a, b), weight in products.items():
            if weight % (1 << self.width):
                direct.add_and(a, b, weight)
                free._add_free_product(a, b, weight)
        self.add_heap(min(direct, free, key=Heap.and_count))

    def add_heap(self, other: Heap, weight: int = 1) -> None:
        self._offset += other._offset * weight
        for term, own in other._weights.items():
            self._weights[term] += own * weight

    def and_count(self) -> int:
        """The most ANDs that `total` takes."""
        columns, offset = self._columns()
        gates = {term[:3] for column in columns for term in column if isinstance(term, Gate)}
        products = sum(kind == AND for kind, _, _ in gates)
        return products + adder_count([len(column) for column in columns], offset)

    def total(self) -> list[int]:
        """Make the adders, and return the `width` bits of the sum."""
        return add_columns(self.net, *self._columns())

    def accumulated(self) -> list[int]:
        """As `total`, but with each row added into the first word in full."""
        return accumulate_columns(self.net, *self._columns())

    def by_tree(self, times: Mapping[int, int]) -> list[int]:
        """As `total`, but with a single ripple, at the end. `times` has the depth of each node."""
        return add_by_tree(self.net, *self._columns(), times)

    def _add(self, term: Term, inverted: int, weight: int) -> None:
        if inverted:
            self._offset += weight
        if term != FALSE:
            self._weights[term] += -weight if inverted else weight

    def _add_free_product(self, a: int, b: int, weight: int) -> None:
        if weight % 2:
            self.add_and(a, b, weight)
        else:
            self.add_bit(a, weight // 2)
            self.add_bit(b, weight // 2)
            self.add_xor(a, b, -weight // 2)

    def _columns(self) -> tuple[list[list[Term]], int]:
        columns: list[list[Term]] = [[] for _ in range(self.width)]
        offset = self._offset
        for term, weight in self._weights.items():
            for place, negative in signed_digits(weight, self.width):
                # Minus a bit is its inverse, minus one.
                offset -= negative << place
                columns[place].append(_inverse(term) if negative else term)
        return columns, offset


def signed_digits(value: int, width: int) -> Iterable[tuple[int, int]]:
    """The places, and whether negative, of the fewest powers of two that sum to `value`.

    The sum is taken modulo 2**width.
    """
    negative, size = int(value < 0), abs(value)
    if size.bit_count() == 1:
        return [(size.bit_length() - 1, negative)] if size.bit_length() <= width else []
    mask = (1 << width) - 1
    # The non-adjacent form is the difference of the bits of 3v and of v, halved.
    changes = 3 * size ^ size
    plus, minus = (3 * size & changes) >> 1 & mask, (size & changes) >> 1 & mask
    if (plus | minus).bit_count() >= (size & mask).bit_count():
        plus, minus = size & mask, 0
    return [(place, minus >> place & 1 ^ negative) for place in set_bits(plus | minus)]


def _inverse(term: Term) -> Term:
    return Gate(term.kind, term.left, term.right, 1) if isinstance(term, Gate) else term ^ 1

"""The widths of Horner's rule on truncated products, and a bound on its rounding error.

Operands are written with the digits -1 and 1. The product of two digits is then an XOR, and leaving
one out errs as much up as down.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Final

# Places above the lowest column of the products at which the coefficients end: the last
# coefficient, and the others.
_COEFFICIENT_PLACES: Final = ((2, 1), (3, 1), (2, 2), (3, 2))
_MOST_GUARD_BITS: Final = 12
# A slope that is a power of two may come out of the fit a little larger.
_NOISE: Final = 1e-12


@dataclass(frozen=True)
class TruncatedProduct:
    """The variable times an operand of `width` bits, the lowest of which counts 2**place.

    Row j takes the variable's digit j from the top, and the operand's bits from `starts[j]` up.
    """

    width: int
    place: int
    cut: int  # the lowest column counts 2**cut
    starts: Sequence[int]
    variable_bits: float  # all that the variable has

    @classmethod
    def of(
        cls, width: int, place: int, cut: int, thinned: int, variable_bits: float
    ) -> TruncatedProduct:
        """The last `thinned` bits of the lowest column are left out too."""
        starts = [cut - place + row + 1 for row in range(width + place - cut - 1)]
        starts = starts[: int(min(variable_bits, len(starts)))]
        for row in range(max(len(starts) - thinned, 0), len(starts)):
            starts[row] += 1
        kept = [max(start, 0) for start in starts if start < width]
        return cls(width, place, cut, kept, variable_bits)

    def column(self, row: int, bit: int) -> int:
        return self.place + bit - row - 1 - self.cut

    @cached_property
    def most(self) -> int:
        """The greatest sum of the bits. The product is the sum, less half of this."""
        return sum(
            (1 << self.column(row, self.width)) - (1 << self.column(row, start))
            for row, start in enumerate(self.starts)
        )

    @property
    def sum_width(self) -> int:
        return self.most.bit_length()

    @property
    def bit_count(self) -> int:
        return sum(self.width - start for start in self.starts)

    @property
    def error(self) -> float:
        rows = sum(math.ldexp((1 << start) - 1, -row - 1) for row, start in enumerate(self.starts))
        unused = 2.0 ** -len(self.starts) - 2.0**-self.variable_bits
        return math.ldexp(rows + unused * (1 << self.width), self.place - 1)


@dataclass(frozen=True)
class Horner:
    """`products[k]` is added to the coefficient k, whose last bit counts 2**places[k]."""

    places: Sequence[int]
    products: Sequence[TruncatedProduct]

    @property
    def result_place(self) -> int:
        """The bits below it are cut off at the end."""
        return max(self.places[0], 0)

    def kept_place(self, power: int) -> int:
        """The lowest bit of a partial sum that is used."""
        return self.places[power] if power else self.result_place

    @property
    def rounding_error(self) -> float:
        """The most that the result differs from the polynomial that the table holds."""
        return self.error_from(0)

    def error_from(self, lowest: int) -> float:
        """The same for the partial sum that ends with the coefficient `lowest`."""
        return sum(
            product.error + (2.0 ** self.kept_place(power) - 2.0**product.cut) / 2
            for power, product in enumerate(self.products[lowest:], lowest)
        )

    @property
    def coefficient_error(self) -> float:
        """The most that rounding the coefficients adds, if the lower ones make up for each."""
        return sum(2.0 ** (place - max(power, 1)) for power, place in enumerate(self.places))

    @property
    def and_count(self) -> int:
        """Roughly, and without the last sum."""
        return sum(each.bit_count - each.sum_width // 2 for each in self.products) + sum(
            each.width for each in self.products[:-1]
        )

    @property
    def held_bits(self) -> int:
        """The coefficients but the constant, and the products."""
        return sum(each.width + each.sum_width for each in self.products)


def cheapest_horner(
    sizes: Sequence[float], budget: float, variable_bits: float, highest_place: float
) -> Horner | None:
    """For operands of these sizes. Its errors fit `budget`, and half a last bit for the result."""

    def planned(cut: int, thinned: int, last: int, other: int) -> Horner:
        places = [int(min(cut + other, highest_place))]
        places += [cut + other] * (len(sizes) - 1) + [cut + last]
        products = []
        for power, (size, place) in enumerate(zip(sizes, places[1:], strict=True)):
            width = max(math.ceil(math.log2(max(size, 2.0**place)) - _NOISE) + 1 - place, 1)
            share = (thinned + power) // len(sizes)
            products.append(TruncatedProduct.of(width, place, cut, share, variable_bits))
        return Horner(places, products)

    def is_within(horner: Horner) -> bool:
        return horner.rounding_error + horner.coefficient_error <= budget + 0.5

    if budget <= 0:
        return None
    found = []
    for places in _COEFFICIENT_PLACES:
        highest = int(min(math.log2(budget) - 1, highest_place))
        cuts = range(highest, highest - _MOST_GUARD_BITS, -1)
        cut = next((cut for cut in cuts if is_within(planned(cut, 0, *places))), None)
        if cut is not None:
            # Each bit that leaves the lowest column errs by half of what it counts.
            full = planned(cut, 0, *places)
            spare = budget + 0.5 - full.rounding_error - full.coefficient_error
            most = min(int(math.ldexp(spare, 1 - cut)), sum(len(p.starts) for p in full.products))
            thinner = (planned(cut, count, *places) for count in range(most, -1, -1))
            found.append(next(filter(is_within, thinner)))
    return min(found, key=lambda each: each.and_count + each.held_bits, default=None)

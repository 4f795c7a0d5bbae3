"""Quotients and inverses modulo an odd number. Undone, a quotient in place is a product."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Final

from xag2qs._arithmetic import modular, words
from xag2qs._arithmetic.tables import add_table, tables_of
from xag2qs._logic.operation import Bits, Decomposition, Operand, Style, block_of
from xag2qs._logic.xag import TRUE, Xag
from xag2qs._words.division import Division, Walk, add_gcd, add_quotient, ands_to_divide
from xag2qs._words.moves import Moves, flips, update
from xag2qs._words.residue_product import ResidueProduct
from xag2qs._words.residues import ResidueOperation, shown

# Up to here a table of the inverses takes fewer ANDs than a GCD.
_WIDEST_TABLE: Final = 12
_LEAST_RATE: Final = 1e-100


@dataclass(frozen=True)
class Dividing(ResidueOperation):
    """Its first operand is promised to have an inverse."""

    def denominator(self, *operands: Any) -> Any:
        return operands[0]

    def assumption(self, net: Xag, operands: Sequence[Bits]) -> tuple[str, int]:
        divisor, modulus, width = operands[0], self.modulus, self.result_width
        if modular.least_factor(modulus) == modulus:
            return "the divisor is not zero", words.any_of(net, divisor)
        if width <= _WIDEST_TABLE:
            table = sum(1 << x for x in range(modulus) if math.gcd(x, modulus) == 1)
            (is_unit,) = add_table(net, divisor, [table])
        else:
            shared, _ = add_gcd(net, divisor, modulus, [width - 1] * 2 * width)
            is_unit = words.any_of(net, shared) ^ 1
        return f"the divisor has an inverse modulo {shown(modulus)}", is_unit


@dataclass(frozen=True)
class ResidueQuotient(Dividing):
    """`b / a`. In place it may fail on the share `rate` of uniformly random operands."""

    rate: float = 0

    name = "divide_mod"
    formula = "b / a"

    @classmethod
    def cheapest(cls, modulus: int, rate: float) -> ResidueQuotient:
        """For a short modulus, nothing is gained by failing."""
        allowed = rate if rate > _LEAST_RATE else 0
        return min(cls(modulus), cls(modulus, allowed), key=lambda each: each.ands_in_place)

    @property
    def operands(self) -> Sequence[Operand]:
        return self.residues("ab")

    @property
    def failure_rate(self) -> float:
        return self.rate

    @cached_property
    def ands_in_place(self) -> int:
        return Walk.of(self.modulus, self.rate).ands if self.rate else ands_to_divide(self.modulus)

    def polynomial(self, *operands: Any) -> Any:
        return operands[1]

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        a, b = operands
        if self.rate:
            return net.add_call(block_of(replace(self, rate=0)), [*a, *b])
        if self.result_width > _WIDEST_TABLE:
            return add_quotient(net, a, b, self.modulus)
        inverse = net.add_call(block_of(ResidueInverse(self.modulus)), a)
        return net.add_call(block_of(ResidueProduct(self.modulus)), [*inverse, *b])

    def candidates(self, updated: Sequence[int]) -> Iterator[Decomposition]:
        if [*updated] == [*range(self.result_width, 2 * self.result_width)]:
            division = Division(self.modulus)
            yield division.by(Walk.of(self.modulus, self.rate)) if self.rate else division.exactly()


@dataclass(frozen=True)
class ResidueInverse(Dividing):
    name = "invert_mod"
    formula = "1 / b"

    @property
    def operands(self) -> Sequence[Operand]:
        return self.residues("b")

    def polynomial(self, *operands: Any) -> Any:
        return 1

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        modulus, width = self.modulus, self.result_width
        if width > _WIDEST_TABLE:
            return add_quotient(net, operands[0], words.constant(1, width), modulus)
        inverses = [pow(x, -1, modulus) if math.gcd(x, modulus) == 1 else 0 for x in range(modulus)]
        return add_table(net, operands[0], tables_of(inverses, width))

    def inverse(self) -> ResidueInverse:
        return self

    def candidates(self, updated: Sequence[int]) -> Iterator[Decomposition]:
        """A one is divided by b, and b times that is a one again."""
        width, quotient = self.result_width, ResidueQuotient(self.modulus)
        result = range(width, 2 * width)
        moves: Moves = [flips(result[:1], [TRUE]), update(quotient, updated, result)]
        moves += [update(quotient, result, updated, backward=True), flips(updated[:1], [TRUE])]
        yield Decomposition(moves, width, result)

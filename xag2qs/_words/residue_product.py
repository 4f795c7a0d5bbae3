"""Products of two residues, and of a residue with a power of a constant."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from xag2qs._arithmetic import modular
from xag2qs._arithmetic.heap import Number
from xag2qs._arithmetic.tables import add_table, tables_of
from xag2qs._logic.operation import Bits, Operand, Style
from xag2qs._logic.xag import Xag
from xag2qs._words import products
from xag2qs._words.residues import ResidueOperation, shown
from xag2qs._words.sum import Addend, add_sum


@dataclass(frozen=True)
class ResidueProduct(ResidueOperation):
    """`a * b`, or the square of `a`. It has no inverse, since an operand can be zero."""

    squares: bool = False

    @property
    def name(self) -> str:
        return "square_mod" if self.squares else "multiply_mod"

    @property
    def formula(self) -> str:
        return "a²" if self.squares else "a b"

    @property
    def operands(self) -> Sequence[Operand]:
        return self.residues("a" if self.squares else "ab")

    def polynomial(self, *operands: Any) -> Any:
        return operands[0] * operands[-1]

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        product = Addend(Number(operands[0]), factor=Number(operands[-1]))
        bits = add_sum(net, [product], ((self.modulus - 1) ** 2).bit_length())
        return modular.reduce(net, Number(bits), self.modulus)

    @cached_property
    def styles(self) -> Sequence[Style]:
        has_rows = self.result_width**2 <= products.MOST_PARTIAL_PRODUCTS
        word = Number(Xag().add_input("a", self.result_width))
        return [Style.ROWS] * (has_rows and products.is_split(word))


@dataclass(frozen=True)
class ResiduePowerMultiple(ResidueOperation):
    """`base**e * b`, for a base with an inverse and a short `e`: one window of an exponent.

    From Gidney, "Windowed quantum arithmetic" (2019).
    """

    base: int
    exponent_bits: int

    @property
    def name(self) -> str:
        return "scale_by_power_mod"

    @property
    def formula(self) -> str:
        return f"{shown(self.base)}^e b"

    @property
    def operands(self) -> Sequence[Operand]:
        return [Operand("e", self.exponent_bits), *self.residues("b")]

    def polynomial(self, *operands: Any) -> Any:
        return pow(self.base, operands[0], self.modulus) * operands[1]

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        e, b = operands
        powers = [pow(self.base, index, self.modulus) for index in range(1 << len(e))]
        factor = add_table(net, e, tables_of(powers, len(b)))
        return ResidueProduct(self.modulus).gates(net, [factor, b], style)

    def inverse(self) -> ResiduePowerMultiple:
        return replace(self, base=pow(self.base, -1, self.modulus))

    @property
    def styles(self) -> Sequence[Style]:
        return ResidueProduct(self.modulus).styles

"""Products of two residues."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from xag2qs._arithmetic import modular
from xag2qs._arithmetic.heap import Number
from xag2qs._logic.operation import Bits, Operand, Style
from xag2qs._logic.xag import Xag
from xag2qs._words import products
from xag2qs._words.residues import ResidueOperation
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

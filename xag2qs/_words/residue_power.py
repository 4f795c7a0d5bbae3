"""The product of a residue with a power of a constant."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Final

from xag2qs._arithmetic import modular, words
from xag2qs._arithmetic.heap import Number
from xag2qs._arithmetic.tables import add_table, tables_of
from xag2qs._logic.operation import Bits, Decomposition, Gates, Operand, Style
from xag2qs._logic.xag import Xag
from xag2qs._words.moves import Moves, Wires, copy_of, undone, update
from xag2qs._words.reductions import Remainders
from xag2qs._words.residue_product import ResidueProduct
from xag2qs._words.residues import ResidueOperation, shown
from xag2qs._words.row_sums import RowSum, Windows
from xag2qs._words.sum import Addend, add_sum

# From here on its gates would take minutes to plan, and its tables are left as formulas.
_LEAST_WIDTH_FOR_FORMULAS: Final = 128
# Tables reduce a product with fewer ANDs than two more products do, but take minutes to build.
_WIDEST_REDUCED_BY_TABLES: Final = 768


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
        is_huge = self._has_formulas and len(b) > _WIDEST_REDUCED_BY_TABLES
        scale = 1 << len(b) * is_huge
        powers = [
            scale * pow(self.base, index, self.modulus) % self.modulus
            for index in range(1 << len(e))
        ]
        factor = add_table(net, e, tables_of(powers, len(b)))
        if is_huge:
            return _reduced_product(net, factor, b, self.modulus)
        return ResidueProduct(self.modulus).gates(net, [factor, b], style)

    def inverse(self) -> ResiduePowerMultiple:
        return replace(self, base=pow(self.base, -1, self.modulus))

    @property
    def styles(self) -> Sequence[Style]:
        return ResidueProduct(self.modulus).styles

    def candidates(self, updated: Sequence[int]) -> Iterator[Decomposition]:
        """Each window of `e` creates a product, and erases `b` as the inverse product."""
        if not self._has_formulas:
            return
        width, modulus, moves = self.result_width, self.modulus, Moves()
        windows, first = Windows.cheapest(width, self.exponent_bits), self.exponent_bits + width
        b, product = updated, range(first, first + width)
        low = range(product.stop, product.stop + windows.low)

        def creating(base: int, e: Wires, factor: Wires, result: Wires) -> Moves:
            def summing(size: int, total: Wires) -> Gates:
                return Gates(RowSum(modulus, base, len(e), size, len(total)), [*e, *factor, *total])

            splitting = update(Remainders(modulus, len(low)), total := [*result, *low])
            return [
                summing(windows.row, total),
                splitting,
                *undone([summing(windows.short_row, low)]),
            ]

        for start in range(0, self.exponent_bits, windows.exponent):
            e = range(self.exponent_bits)[start : start + windows.exponent]
            base = pow(self.base, 1 << start, modulus)
            moves += creating(base, e, b, product)
            moves += undone(creating(pow(base, -1, modulus), e, product, b))
            moves += [copy_of(product, b), copy_of(b, product)]
        yield Decomposition(moves, low.stop - first)

    @property
    def _has_formulas(self) -> bool:
        return self.result_width >= _LEAST_WIDTH_FOR_FORMULAS and self.modulus % 2 == 1


def _reduced_product(net: Xag, a: Bits, b: Bits, modulus: int) -> list[int]:
    """Three calls of one multiplier, whose few distinct parts are quick to build (Montgomery 1985).

    The result is a b / 2^n, so `a` must make up for that.
    """
    width = len(b)

    def product(x: Bits, y: Bits) -> list[int]:
        return net.add_call(multiplier, [*x, *y])

    multiplier = Xag("multiply_words")
    x, y = (Number(multiplier.add_input(name, width)) for name in "ab")
    multiplier.add_output("result", add_sum(multiplier, [Addend(x, factor=y)], 2 * width))
    whole = product(a, b)
    quotient = product(whole[:width], words.constant(pow(modulus, -1, 1 << width), width))[:width]
    multiple = product(quotient, words.constant(modulus, width))
    return modular.subtract(net, whole[width:], multiple[width:], modulus)

"""Adds a multiple of a residue, of its square or of a product into another, on few qubits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice
from typing import Any

from xag2qs._arithmetic.heap import Number
from xag2qs._arithmetic.multiples import cheapest_windows
from xag2qs._logic.operation import Bits, Decomposition, Operand, Style, block_of
from xag2qs._logic.xag import FALSE, Xag
from xag2qs._words.adders import bit_on
from xag2qs._words.moves import Moves, Wires, bits_on, undone, update
from xag2qs._words.product_rows import building_product, building_square
from xag2qs._words.reductions import adding_bits, adding_windows, dividing
from xag2qs._words.residue_multiple import ResidueMultiple
from xag2qs._words.residue_product import ResidueProduct
from xag2qs._words.residue_sum import ResidueSum
from xag2qs._words.residues import ResidueOperation, shown
from xag2qs._words.sum import Addend, sum_move


@dataclass(frozen=True)
class ResidueAccumulation(ResidueOperation):
    """`b + factor * term`. The term is built as an integer, reduced, added and taken apart."""

    factor: int
    term: str  # "u", "uu" or "uv"

    @property
    def name(self) -> str:
        return {"u": "add_multiple_mod", "uu": "add_square_mod", "uv": "add_product_mod"}[self.term]

    @property
    def formula(self) -> str:
        return f"b + {shown(self.factor)} {' '.join(self.term)}"

    @property
    def operands(self) -> Sequence[Operand]:
        return self.residues("uvb" if self.term == "uv" else "ub")

    def polynomial(self, *operands: Any) -> Any:
        second = 1 if self.term == "u" else operands[-2]
        return operands[-1] + self.factor * operands[0] * second

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        term = [bit for bits in operands[:-1] for bit in bits]
        if self.term != "u":
            term = net.add_call(block_of(ResidueProduct(self.modulus, self.term == "uu")), term)
        if self.factor != 1:
            term = net.add_call(block_of(ResidueMultiple(self.modulus, self.factor)), term)
        return net.add_call(block_of(ResidueSum(self.modulus)), [*term, *operands[-1]])

    @property
    def ands_in_place(self) -> int:
        width = self.result_width
        if self.term == "u":
            return ResidueMultiple(self.modulus, self.factor).ands_in_place + 4 * width
        rows = width * width * (2 if self.term == "uv" else 1)
        return rows + width * width * (1 + (self.factor != 1)) // 2 + 12 * width

    def candidates(self, updated: Sequence[int]) -> Iterator[Decomposition]:
        width, floor = self.result_width, len(self.operands) * self.result_width
        if updated[0] != floor - width:
            return
        u, v, spare = range(width), range(width, 2 * width), count(floor)
        if self.term == "u":
            multiple = ResidueMultiple(self.modulus, self.factor)
            total: Wires = [*islice(spare, width + multiple.quotient_width)]
            moves = multiple.reducing(u, total)
        else:
            product = [*islice(spare, 2 * width + 1)]
            moves = (
                building_square(u, product)
                if self.term == "uu"
                else building_product(u, v, product)
            )
            total = self._folded(product[1:], spare, moves)
            moves += dividing(total, self.modulus)
        add = update(ResidueSum(self.modulus), total[:width], updated)
        yield Decomposition([*moves, add, *undone(moves)], next(spare) - floor)

    def _folded(self, product: Wires, spare: Iterator[int], moves: Moves) -> Wires:
        """Add the moves that leave a congruent number with few more bits, and return its wires."""
        modulus, width = self.modulus, self.result_width
        rest, largest = (1 << width) % modulus, (modulus - 1) ** 2
        low = width if self.factor == 1 else 0
        # For a modulus near a power of two, the high word times the difference is a few rows.
        while low and rest.bit_length() < width // 4 and len(product) > width + 2:
            largest = (1 << width) - 1 + (largest >> width) * rest
            high, product = product[width:], _extended(product[:width], largest, spare)
            moves.append(sum_move(product, [Addend(Number(bits_on(high)), rest)]))
        if len(product) > width + 2 or not low:
            places = range(low, len(product))
            weights = {bit_on(product[i]): (self.factor << i) % modulus for i in places}
            largest = (1 << low) - 1 + sum(weights.values())
            product = _extended(product[:low], largest, spare)
            if windows := cheapest_windows(weights, len(product), in_rows=True):
                moves += adding_windows(windows, product, (1 << low) - 1)
            else:
                moves.append(adding_bits(weights, FALSE, product))
        return _extended(product, largest // modulus << width | 1 << width, spare)


def _extended(wires: Wires, largest: int, spare: Iterator[int]) -> Wires:
    return [*wires, *islice(spare, max(largest.bit_length() - len(wires), 0))]

"""Moves that build a number which is congruent to a product, and bring it below the modulus."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

from xag2qs._arithmetic.heap import Number
from xag2qs._arithmetic.modular import reduce, width_of
from xag2qs._arithmetic.multiples import Window, WindowSum
from xag2qs._arithmetic.tables import algebraic_normal_form
from xag2qs._arithmetic.words import constant
from xag2qs._circuit.executor import Executor
from xag2qs._logic.gf2 import set_bits, transposed
from xag2qs._logic.operation import (
    Bits,
    Decomposition,
    Gates,
    Move,
    Operand,
    Style,
    WordOperation,
    block_of,
)
from xag2qs._logic.xag import TRUE, Xag
from xag2qs._words.adders import bit_on, invert, wire_of
from xag2qs._words.carries import Carries
from xag2qs._words.moves import Moves, Wires, bits_on, copy_of, either, flips, update
from xag2qs._words.sum import Addend, adding_move, sum_move


@dataclass(frozen=True)
class WindowUpdate(WindowSum):
    """In place, each bit of the table is a parity of products of the window's bits.

    So the entry takes no wires, and the products are measured out.
    """

    def candidates(self, updated: Sequence[int]) -> Iterator[Decomposition]:
        if (size := len(self.weights)) == updated[0]:
            yield Decomposition([Gates(self._plan, range(size + self.width))])

    def _plan(self, executor: Executor, ancillas: float, backward: bool) -> None:
        size, sums = len(self.weights), [0]
        for weight in self.weights:
            sums += [total + weight for total in sums]
        monomials, products = [TRUE], []
        for wire in range(size):
            for other in [*monomials]:
                products += [(wire, wire_of(other), executor.wires.allocate())] if other > 1 else []
                monomials.append(bit_on(products[-1][-1] if other > 1 else wire))
        forms = (algebraic_normal_form(table, size) for table in transposed(sums, self.width))
        addend = [[monomials[term] for term in set_bits(form)] for form in forms]
        total = range(size, size + self.width)
        for product in products:
            executor.compute(*product)
        invert(executor, total if backward else ())
        Carries(executor, total, addend).add(ancillas - len(products))
        invert(executor, total if backward else ())
        for product in reversed(products):
            executor.uncompute(*product)


@dataclass(frozen=True)
class Remainders(WordOperation):
    """A total modulo an odd number, and then its low bits. Together they tell the total."""

    modulus: int
    low_bits: int

    name = "remainders"
    summary = "A total modulo an odd number, and modulo a power of two."
    is_final = True

    @property
    def operands(self) -> Sequence[Operand]:
        return [Operand("total", self.result_width, self.modulus << self.low_bits)]

    @property
    def result_width(self) -> int:
        return width_of(self.modulus) + self.low_bits

    def value(self, *operands: int) -> int:
        low = operands[0] % (1 << self.low_bits)
        return operands[0] % self.modulus | low << width_of(self.modulus)

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        return [*reduce(net, Number(operands[0]), self.modulus), *operands[0][: self.low_bits]]

    def candidates(self, updated: Sequence[int]) -> Iterator[Decomposition]:
        """The total less its remainder is a multiple of the modulus, whose low bits tell which."""
        size, end = self.low_bits, len(updated)
        low, quotient = range(end, end + size), updated[-size:]
        scale = pow(self.modulus, -1, 1 << size)
        addends = [Addend(Number(bits_on(low)), scale), Addend(Number([TRUE]))]
        addends.append(Addend(Number(bits_on(updated[: min(size, end - size)])), -scale))
        moves: Moves = [copy_of(updated[:size], low), *dividing(updated, self.modulus)]
        moves += [sum_move(quotient, addends), copy_of(low, quotient), copy_of(quotient, low)]
        yield Decomposition(moves, size)


def adding_windows(windows: Sequence[Window], total: Wires, most: int) -> Moves:
    """Add weighted bits, each `bit_on` a wire, into a total that is at `most` so large."""
    tops = accumulate((sum(weight for _, weight in each) for each in windows), initial=most)
    widths = [top.bit_length() for top in tops]
    moves: Moves = []
    for window, before, width in zip(windows, widths, widths[1:], strict=False):
        wires, weights = [wire_of(bit) for bit, _ in window], tuple(weight for _, weight in window)
        if before:
            moves.append(update(WindowUpdate(weights, width, width), wires, total[:width]))
        else:
            moves.append(
                Move("create", block_of(WindowSum(weights, 0, width)), wires, total[:width])
            )
    inverted = [wire_of(bit) for window in windows for bit, _ in window if bit & 1]
    inversion = flips(inverted, [TRUE] * len(inverted))
    return [inversion, *moves, inversion]


def adding_bits(weights: Mapping[int, int], offset: int, total: Wires) -> Move:
    terms = [*weights.items(), (TRUE, offset)]
    addends = [Addend(Number([bit]), weight) for bit, weight in terms if weight]
    return sum_move(total, addends)


def dividing(total: Wires, modulus: int, offset: int = 0) -> Moves:
    """Add `offset`, and leave the remainder on the low wires and the inverted quotient on the rest.

    Nothing is restored until the end: where a step has gone below zero, the next one adds.
    """
    width = width_of(modulus)
    top = len(total) - width - 1
    start = 0 if offset else top
    first = constant(offset - (modulus << top) >> start, len(total) - start)
    moves: Moves = [adding_move(total[start:], first)]
    for place in reversed(range(top)):
        addend = either(modulus, -modulus, bit_on(total[place + width + 1]), width + 1)
        moves.append(adding_move(total[place : place + width + 1], addend))
    return [*moves, adding_move(total[:width], either(modulus, 0, bit_on(total[width]), width))]

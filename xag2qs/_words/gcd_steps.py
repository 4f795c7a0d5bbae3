"""The steps of two binary GCDs on odd numbers. An operand is such a number without its lowest bit.

Of the sum and the difference of two odd numbers, just one has an odd half. A step takes that half,
and adds or subtracts by complementing, at one AND for each bit.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Final

from xag2qs._arithmetic import words
from xag2qs._arithmetic.heap import Number
from xag2qs._logic.gf2 import set_bits
from xag2qs._logic.operation import Bits, Decomposition, Operand, Style, WordOperation, block_of
from xag2qs._logic.xag import TRUE, Xag
from xag2qs._words.adders import bit_on
from xag2qs._words.comparison import Swap, carry_move
from xag2qs._words.moves import Moves, Wires, bits_on, flips, flips_by, update
from xag2qs._words.sum import Addend, add_sum, adding_move

# Each width is an operation of its own, so they are rounded up to about so many different ones.
_WIDTHS: Final = 64
# The bits that the larger number loses in a step of `WalkStep`, as measured on random walks.
_MEAN_LOSS: Final = 0.41
_DEVIATION_OF_LOSS: Final = 0.365
# Each adds a product of two parities into some bits. Bit 6 is the constant. Found by annealing.
_PACKING: Final = ((8, 62, 20), (41, 43, 53), (59, 114, 43), (113, 72, 54))
_PARITY_THAT_IS_CLEARED: Final = 122


@dataclass(frozen=True)
class GcdStep(WordOperation):
    """For u <= w, puts half of w ± u in the place of w, and then the two in order.

    The result is u, w, whether it subtracted, and whether it swapped, which only a difference does.
    """

    width: int

    name = "gcd_step"
    summary = "One step of a binary GCD, with its two decisions."
    is_final = True

    @property
    def operands(self) -> Sequence[Operand]:
        return [Operand("u", self.width), Operand("w", self.width), Operand("decisions", 2, 1)]

    @property
    def result_width(self) -> int:
        return 2 * self.width + 2

    def assumption(self, net: Xag, operands: Sequence[Bits]) -> tuple[str, int]:
        return "u <= w", words.less_than(net, operands[1], operands[0]) ^ 1

    def value(self, *operands: int) -> int:
        u, w = (2 * operand + 1 for operand in operands[:2])
        subtracts = (u ^ w) >> 1 & 1
        w = (w - u if subtracts else w + u) // 2
        decisions = subtracts | (w < u) << 1
        return (decisions << self.width | max(u, w) // 2) << self.width | min(u, w) // 2

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        u, w, _ = operands
        w, subtracts = _add_half(net, u, w, signed=False)
        swaps = words.less_than(net, w, u)
        return [*net.add_network(block_of(Swap(self.width)), [swaps, *u, *w]), subtracts, swaps]

    def candidates(self, updated: Sequence[int]) -> Iterator[Decomposition]:
        u, (subtracts, swaps) = updated[: self.width], updated[-2:]
        moves, w = _halving(u, updated[self.width : -2], subtracts, signed=False)
        complement = flips_by(TRUE, w)
        moves += [complement, carry_move(swaps, w, bits_on(u)), complement]
        moves.append(update(Swap(self.width), [swaps], [*u, *w]))
        yield Decomposition(moves, 0, [*u, *w, subtracts, swaps])


def gcd_widths(bits: int) -> list[int]:
    """Of the operands of each `GcdStep` that it takes from (x, N) to (1, 1), if N has so many bits.

    With v = (w - u) / 2, each step halves uv, which starts below N² / 8. And w <= 2uv + 1.
    """
    return _rounded([*range(2 * bits - 3, 0, -1)], bits - 1)


@dataclass(frozen=True)
class WalkStep(WordOperation):
    """For signed s and t: half of t ± s, and then whether it subtracted.

    Two numbers that take turns so end at ±1 with no comparison, but with no bound on their steps.
    """

    width: int

    name = "walk_step"
    summary = "One step of a binary GCD on signed numbers, with its decision."
    is_final = True

    @property
    def operands(self) -> Sequence[Operand]:
        return [Operand("s", self.width), Operand("t", self.width), Operand("decision", 1, 1)]

    @property
    def result_width(self) -> int:
        return self.width + 1

    def value(self, *operands: int) -> int:
        size = 1 << self.width
        s, t = (2 * (x - size * (2 * x >= size)) + 1 for x in operands[:2])
        subtracts = (s ^ t) >> 1 & 1
        return (t - s if subtracts else t + s) // 4 % size + size * subtracts

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        t, subtracts = _add_half(net, operands[0], operands[1], signed=True)
        return [*t, subtracts]

    def candidates(self, updated: Sequence[int]) -> Iterator[Decomposition]:
        moves, t = _halving(range(self.width), updated[:-1], updated[-1], signed=True)
        yield Decomposition(moves, 0, [*t, updated[-1]])


def walk_widths(bits: int, failure_rate: float) -> list[int]:
    """As `gcd_widths`, for `WalkStep`, and too few for at most that share of random inputs.

    The lost bits are a sum of many small terms. A walk crosses a bound at some step more often than
    at a given one, by a factor that was measured to be below the root of `bits`.
    """
    deviations = -NormalDist().inv_cdf(min(failure_rate / math.sqrt(bits), 0.1))
    widths: list[int] = []
    while True:
        steps = len(widths)
        lost = _MEAN_LOSS * steps - deviations * _DEVIATION_OF_LOSS * math.sqrt(steps)
        if bits - lost <= 1:
            return _rounded(widths, bits)
        widths.append(math.ceil(bits - lost))


@dataclass(frozen=True)
class TapePacking(WordOperation):
    """A permutation that leaves its last bit zero on the decisions of three `GcdStep`s."""

    name = "pack_decisions"
    summary = "Packs the decisions of three steps of a GCD into five bits."
    operands = (Operand("decisions", 6),)
    result_width = 6
    is_final = True

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        bits = [*operands[0], TRUE]

        def parity(mask: int) -> int:
            return words.parity(net, [bits[place] for place in set_bits(mask)])

        for left, right, targets in _PACKING:
            product = net.add_and(parity(left), parity(right))
            for place in set_bits(targets):
                bits[place] = net.add_xor(bits[place], product)
        return [*bits[:5], parity(_PARITY_THAT_IS_CLEARED)]


def _rounded(widths: Sequence[int], most: int) -> list[int]:
    unit = max(round(most / _WIDTHS), 1)
    return [min(width + -width % unit, most) for width in widths]


def _add_half(net: Xag, u: Bits, w: Bits, signed: bool) -> tuple[list[int], int]:
    subtracts = net.add_xor(u[0], w[0])
    carry, *addend = (net.add_xor(bit, subtracts) for bit in u)
    numbers = Number(w[1:], signed), Number(addend, signed), Number([carry])
    *low, top = add_sum(net, [Addend(number) for number in numbers], len(w))
    return [*low, top if signed else net.add_xor(top, subtracts)], subtracts


def _halving(u: Wires, w: Wires, subtracts: int, signed: bool) -> tuple[Moves, Wires]:
    """The moves of `_add_half`, and where its result is. The lowest wire becomes the highest."""
    complement, half = flips_by(bit_on(subtracts), u), [*w[1:], w[0]]
    carry, *addend = bits_on(u)
    return [
        flips([subtracts] * 2, bits_on([u[0], w[0]])),
        complement,
        flips([w[0]] * 2, [carry, bit_on(w[-1]) * signed]),
        adding_move(half, addend + addend[-1:] * signed, carry),
        flips([w[0]], [bit_on(subtracts) * (not signed)]),
        complement,
    ], half

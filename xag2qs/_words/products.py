"""Products on the bit heap: by partial products, and by Karatsuba's method where it pays."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from typing import Final

from xag2qs._arithmetic.heap import Heap, Number
from xag2qs._arithmetic.multiples import add_weighted_bits
from xag2qs._logic.xag import FALSE, TRUE


@dataclass(frozen=True)
class Tuning:
    """The operand widths from which each method is used."""

    # Below this, Karatsuba's method saves a few ANDs, but its circuit cannot be made narrow.
    split_bits: int = 40
    # A product that has been split is wide anyway, so its parts split as long as ANDs are saved.
    split_again_bits: int = 24
    # The parts of a square cost half as much, and the sums around them do not.
    split_square_bits: int = 56
    # Parts this wide are blocks, so that a network of a million ANDs is built from a few thousand.
    block_bits: int = 120


_TUNING: Final = Tuning()
# The most products of two bits that one sum adds row by row. Past that it is always split.
MOST_PARTIAL_PRODUCTS: Final = 200**2


def add_product(heap: Heap, a: Number, b: Number, weight: int = 1, splits: bool = True) -> None:
    """Add `weight * a * b`.

    For n bits this takes n² + 3n - 1 ANDs, and about half as many for a square or for the low n
    bits. If it `splits`, a wide product grows as n^1.58, but cannot be erased row by row.
    """
    _add_product(heap, a, b, weight, _TUNING.split_bits if splits else heap.width + 1)


def is_split(*factors: Number) -> bool:
    """Whether Karatsuba's method may be used."""
    return min(map(_unknown_bits, factors)) >= _TUNING.split_bits


def is_block(*factors: Number) -> bool:
    return min(map(_unknown_bits, factors)) >= _TUNING.block_bits


def _add_product(heap: Heap, a: Number, b: Number, weight: int, split_bits: int) -> None:
    if weight % (1 << heap.width) == 0:
        return
    room = heap.width - trailing_zeros(weight)
    a, b = sorted((_trimmed(a, room), _trimmed(b, room)), key=lambda x: len(x.bits))
    short, long = len(a.bits), len(b.bits)
    least = max(_TUNING.split_square_bits, split_bits) if a == b else split_bits
    is_cut = short + long > room + short // 4
    unknown = min(_unknown_bits(a), _unknown_bits(b))
    if not unknown:
        constant, traced = sorted((a, b), key=_unknown_bits)
        factor = constant.weights()[TRUE] * weight
        add_weighted_bits(heap, {bit: own * factor for bit, own in traced.weights().items()})
    elif unknown < (2 * least if is_cut else least):
        _add_schoolbook(heap, a, b, weight)
    elif is_cut and a == b:
        low, high = _halves(a, half := long // 2)
        _add_product(heap, low, low, weight, split_bits)
        _add_product(heap, low, high, weight << half + 1, split_bits)
        _add_product(heap, high, high, weight << 2 * half, split_bits)
    elif is_cut and short > room // 2:
        # The product of the low halves is whole, so it can be split in its turn.
        (a0, a1), (b0, b1) = _halves(a, half := room // 2), _halves(b, half)
        for x, y, shift in (a0, b0, 0), (a0, b1, half), (a1, b0, half), (a1, b1, 2 * half):
            _add_product(heap, x, y, weight << shift, split_bits)
    elif is_cut or 2 * long > 3 * short:
        low, high = _halves(b, half := long // 2)
        _add_product(heap, a, low, weight, split_bits)
        _add_product(heap, a, high, weight << half, split_bits)
    else:
        _add_karatsuba(heap, a, b, weight)


def _add_schoolbook(heap: Heap, a: Number, b: Number, weight: int) -> None:
    products: dict[tuple[int, int], int] = defaultdict(int)
    row = b.weights()
    for left, left_weight in a.weights().items():
        for right, right_weight in row.items():
            products[min(left, right), max(left, right)] += left_weight * right_weight * weight
    heap.add_partial_products(products)


def _add_karatsuba(heap: Heap, a: Number, b: Number, weight: int) -> None:
    """With B = 2**half, ab = (1 + B)(a0 b0 + B a1 b1) - B (a0 - a1)(b0 - b1).

    The inner sums are calls, so that a proof can tell by intervals that they do not wrap.
    """
    from xag2qs._words.sum import Addend, add_sum

    def difference(low: Number, high: Number) -> Number:
        width = max(len(low.bits), len(high.bits)) + 1 + high.signed
        return Number(add_sum(heap.net, [Addend(low), Addend(high, -1)], width), True)

    half = (len(b.bits) + 1) // 2
    (a0, a1), (b0, b1) = _halves(a, half), _halves(b, half)
    signed = a.signed or b.signed
    width = max(2 * half, len(a.bits) + len(b.bits) - half) + 1 + signed
    outer = [Addend(a0, 1, b0), Addend(a1, 1 << half, b1)]
    total = Number(add_sum(heap.net, outer, width, is_part=True), signed)
    heap.add_number(total, weight + (weight << half))
    add_part(heap, difference(a0, a1), difference(b0, b1), -weight << half)


def add_part(heap: Heap, a: Number, b: Number, weight: int) -> None:
    """As `add_product`, for a part of a product that has been split."""
    if not is_block(a, b):
        _add_product(heap, a, b, weight, _TUNING.split_again_bits)
        return
    from xag2qs._words.sum import Addend, add_sum

    bits = add_sum(heap.net, [Addend(a, factor=b)], len(a.bits) + len(b.bits))
    heap.add_number(Number(bits, a.signed or b.signed), weight)


def _halves(number: Number, half: int) -> tuple[Number, Number]:
    return Number(number.bits[:half]), Number(number.bits[half:], number.signed)


def _trimmed(number: Number, room: int) -> Number:
    """The same number modulo 2**room, without the bits that only extend it."""
    bits = list(number.bits[:room])
    signed = number.signed
    if len(bits) == room:
        signed = room > 1 and bits[-1] == bits[-2]
    while signed and len(bits) > 1 and bits[-1] == bits[-2]:
        bits.pop()
    while bits and bits[-1] == FALSE:
        bits.pop()
        signed = False
    return Number(bits, signed)


def _unknown_bits(number: Number) -> int:
    return sum(bit > TRUE for bit in number.bits)


def trailing_zeros(value: int) -> int:
    return (value & -value).bit_length() - 1

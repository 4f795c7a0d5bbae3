"""Yosys's word-level operators, by its rules for width and sign, on the builders for words."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, NamedTuple

from xag2qs._arithmetic import words
from xag2qs._arithmetic.heap import Number
from xag2qs._arithmetic.tables import add_table, tables_of
from xag2qs._logic.xag import FALSE, TRUE, Xag
from xag2qs._words.sum import Addend, add_sum, multiply

# The most address bits that one table takes.
TABLE_INPUTS: Final = 12


class Word(NamedTuple):
    bits: list[int]
    signed: bool

    def resized(self, width: int) -> list[int]:
        return words.resize(self.bits, width, self.signed)

    @property
    def sign(self) -> int:
        return self.bits[-1] if self.signed and self.bits else FALSE

    def trimmed(self) -> list[int]:
        """Without the bits that only extend it, as a 32-bit context adds many."""
        width = len(self.bits)
        while width > 1 and self.bits[width - 1] == (self.bits[width - 2] if self.signed else 0):
            width -= 1
        return self.bits[:width]


# Takes the operands A and B and the width of the result. The caller pads or cuts what it returns.
Operator = Callable[[Xag, Word, Word, int], list[int]]


def _aligned(a: Word, b: Word) -> tuple[list[int], list[int]]:
    width = max(len(a.trimmed()), len(b.trimmed()))
    return a.resized(width), b.resized(width)


def _less(net: Xag, a: Word, b: Word) -> int:
    return words.less_than(net, *_aligned(a, b), a.signed)


def _equal(net: Xag, a: Word, b: Word) -> int:
    return words.equal(net, *_aligned(a, b))


def _truth(net: Xag, a: Word) -> int:
    return words.any_of(net, a.bits)


def _divide(net: Xag, a: Word, b: Word, width: int) -> list[list[int]]:
    # The most negative number over -1 needs one more bit.
    dividend = a.resized(len(a.trimmed()) + a.signed)
    results = words.divide(net, dividend, b.trimmed(), a.signed)
    return [words.resize(bits, width, a.signed) for bits in results]


def _power(net: Xag, a: Word, b: Word, width: int) -> list[int]:
    one = words.constant(1, width)
    result, square = one, a.resized(width)
    for index, bit in enumerate(b.trimmed()):
        if index:
            square = multiply(net, square, square, width)
        result = multiply(net, result, words.select(net, bit, square, one), width)
    # A negative power is zero, except of 1 and -1, whose powers depend on the lowest bit alone.
    is_unit = _equal(net, a, Word([TRUE, FALSE], a.signed))
    if a.signed:
        is_unit = net.add_or(is_unit, words.all_of(net, a.bits))
    return words.select(net, net.add_and(b.sign, is_unit ^ 1), [FALSE] * width, result)


def _shift_left(net: Xag, a: Word, b: Word, width: int) -> list[int]:
    return words.shift_left(net, a.resized(width), b.bits)


def _shift_right(net: Xag, a: Word, b: Word, width: int, fill: int = FALSE) -> list[int]:
    return words.shift_right(net, a.resized(max(width, len(a.bits))), b.bits, fill)[:width]


def _shift(net: Xag, a: Word, b: Word, width: int) -> list[int]:
    """To the right, or to the left by a negative amount."""
    amount = b.trimmed()
    if b.sign == FALSE:
        return _shift_right(net, a, b, width)
    right = _shift_right(net, a, Word(amount[:-1], False), width)
    left = _shift_left(net, a, Word(words.negate(net, amount), False), width)
    return words.select(net, b.sign, left, right)


def _looked_up(net: Xag, a: Word, b: Word, width: int) -> list[int] | None:
    """A shifted constant is a table, and is how Yosys writes a LUT. None for other operands."""
    variables = sorted({bit & ~1 for bit in b.bits} - {FALSE})
    if max(a.bits) > TRUE or not 0 < len(variables) <= TABLE_INPUTS:
        return None
    return add_table(net, variables, tables_of(_constant_parts(a, b, variables, width), width))


def _logical_shift_right(net: Xag, a: Word, b: Word, width: int) -> list[int]:
    extended, amount = Word(a.resized(max(width, len(a.bits))), False), Word(b.bits, False)
    return _looked_up(net, extended, amount, width) or _shift_right(net, a, b, width)


def _part_select(net: Xag, a: Word, b: Word, width: int) -> list[int]:
    """Bits outside `a` are unknown, so the high bits of the amount do not matter."""
    if table := _looked_up(net, a, b, width):
        return table
    stages = (len(a.bits) - 1).bit_length()
    if b.sign == FALSE or width == 1:
        b = Word(b.resized(stages), False)
    return _shift(net, Word(a.bits, False), b, width)


def _constant_parts(a: Word, b: Word, variables: list[int], width: int) -> list[int]:
    """The constant `a`, shifted by `b`, for each value of the variables that `b` is made of."""
    value = int("".join(map(str, reversed(a.bits))), 2)
    parts = []
    for row in range(1 << len(variables)):
        levels = dict(zip(variables, words.constant(row, len(variables)), strict=True))
        bits = [levels.get(bit & ~1, 0) ^ bit & 1 for bit in b.bits]
        amount = sum(bit << place for place, bit in enumerate(bits))
        amount -= (b.signed and bits[-1]) << len(bits)
        parts.append(value >> amount if amount >= 0 else value << min(-amount, width))
    return parts


# These are signed only if both operands are.
ARITHMETIC: Final[dict[str, Operator]] = {
    "$mul": lambda net, a, b, width: multiply(net, a.resized(width), b.resized(width), width),
    "$div": lambda net, a, b, width: _divide(net, a, b, width)[0],
    "$mod": lambda net, a, b, width: _divide(net, a, b, width)[1],
    "$lt": lambda net, a, b, _: [_less(net, a, b)],
    "$gt": lambda net, a, b, _: [_less(net, b, a)],
    "$le": lambda net, a, b, _: [_less(net, b, a) ^ 1],
    "$ge": lambda net, a, b, _: [_less(net, a, b) ^ 1],
    **dict.fromkeys(("$eq", "$eqx"), lambda net, a, b, _: [_equal(net, a, b)]),
    **dict.fromkeys(("$ne", "$nex"), lambda net, a, b, _: [_equal(net, a, b) ^ 1]),
}
OPERATORS: Final[dict[str, Operator]] = {
    **ARITHMETIC,
    "$neg": lambda net, a, _, width: add_sum(net, [Addend(Number(*a), -1)], width),
    "$pow": _power,
    "$shl": _shift_left,
    "$sshl": _shift_left,
    "$shr": _logical_shift_right,
    "$sshr": lambda net, a, b, width: _shift_right(net, a, b, width, a.sign),
    "$shift": _shift,
    "$shiftx": _part_select,
    "$logic_not": lambda net, a, *_: [_truth(net, a) ^ 1],
    "$logic_and": lambda net, a, b, _: [net.add_and(_truth(net, a), _truth(net, b))],
    "$logic_or": lambda net, a, b, _: [net.add_or(_truth(net, a), _truth(net, b))],
    "$reduce_and": lambda net, a, *_: [words.all_of(net, a.bits)],
    "$reduce_or": lambda net, a, *_: [_truth(net, a)],
    "$reduce_bool": lambda net, a, *_: [_truth(net, a)],
    "$reduce_xor": lambda net, a, *_: [words.parity(net, a.bits)],
    "$reduce_xnor": lambda net, a, *_: [words.parity(net, a.bits) ^ 1],
}

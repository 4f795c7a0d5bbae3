"""The operations that may have been applied to the words that are known.

Each guess has `operands`, a `width`, its `values` in the simulation, and a way to add its gates.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import combinations, permutations, product
from typing import Final

import numpy as np

from xag2qs._arithmetic import words
from xag2qs._arithmetic.heap import Number
from xag2qs._logic.xag import Xag
from xag2qs._optimize.lifting.signals import Values
from xag2qs._words.sum import Addend, add_sum

_WIDEST_DIVISOR: Final = 16  # The proof grows exponentially with it.


@dataclass(frozen=True, eq=False)
class Word:
    bits: Sequence[int]
    signed: bool
    values: Values


Term = tuple[Word, ...]  # a word, or the product of two
Numbers = dict[Word, Number]  # the operands, in the network that gets the gates


@dataclass(frozen=True)
class SumOf:
    terms: tuple[Term, ...]
    signs: tuple[int, ...] = (1,)

    @property
    def operands(self) -> Term:
        return tuple(word for term in self.terms for word in term)

    @cached_property
    def width(self) -> int:
        sizes = (1 << sum(len(word.bits) for word in term) for term in self.terms)
        return (sum(sizes) - 1).bit_length()

    def values(self) -> Values:
        total = np.zeros_like(self.terms[0][0].values)
        for (word, *factor), sign in zip(self.terms, self.signs, strict=True):
            total = total + sign * (word.values * factor[0].values if factor else word.values)
        return total

    def add_to(self, net: Xag, numbers: Numbers, width: int = 0) -> list[int]:
        addends = [
            Addend(numbers[word], sign, *(numbers[each] for each in factor))
            for (word, *factor), sign in zip(self.terms, self.signs, strict=True)
        ]
        return add_sum(net, addends, width or self.width)


@dataclass(frozen=True)
class Select:
    condition: Word
    if_true: SumOf
    if_false: SumOf

    @property
    def operands(self) -> Term:
        return *self.if_true.operands, *self.if_false.operands, self.condition

    @property
    def width(self) -> int:
        return max(self.if_true.width, self.if_false.width)

    def values(self) -> Values:
        return np.where(self.condition.values, self.if_true.values(), self.if_false.values())

    def add_to(self, net: Xag, numbers: Numbers) -> list[int]:
        a, b = (each.add_to(net, numbers, self.width) for each in (self.if_true, self.if_false))
        return words.select(net, numbers[self.condition].bits[0], a, b)


@dataclass(frozen=True)
class Applied:
    on_values: Callable[[Values, Values], Values]
    on_bits: Callable[[Xag, Number, Number], list[int]]
    operands: Term
    width: int
    divides: bool = False

    def values(self) -> Values:
        return self.on_values(*(word.values for word in self.operands))

    def add_to(self, net: Xag, numbers: Numbers) -> list[int]:
        return self.on_bits(net, *(numbers[word] for word in self.operands))


Guess = SumOf | Select | Applied


def of_one_word(a: Word) -> Iterator[Guess]:
    yield SumOf(((a,),), (-1,))
    yield SumOf(((a, a),))


def of_two_words(a: Word, b: Word) -> Iterator[Guess]:
    """Both are signed, or both unsigned."""
    yield SumOf(((a, b),))
    yield from _signed_sums(((a,), (b,)))
    yield Applied(np.equal, _equal, (a, b), 1)
    for x, y in (a, b), (b, a):
        yield Applied(np.less, _less, (x, y), 1)
        if not a.signed and len(y.bits) <= _WIDEST_DIVISOR:
            yield Applied(_quotient_value, _quotient, (x, y), len(x.bits), divides=True)
            yield Applied(_remainder_value, _remainder, (x, y), len(y.bits), divides=True)
        if not a.signed and 1 << len(y.bits) == (width := len(x.bits)):
            yield Applied(partial(_rotated_value, width), _rotated, (x, y), width)


def selects(condition: Word, a: Word, b: Word) -> Iterator[Guess]:
    """Synthesis shares the adders of two branches, so that neither sum need show."""
    plain, sums = (SumOf(((a,),)), SumOf(((b,),))), _signed_sums(((a,), (b,)))
    negated = plain[0], SumOf(((a,),), (-1,))
    for sides in (
        permutations(negated) if a is b else (*permutations(plain), *permutations(sums, 2))
    ):
        yield Select(condition, *sides)


def longer_sums(known: Sequence[Word], products: Sequence[Term]) -> Iterator[Guess]:
    """Synthesis merges these into one tree of adders, in which their parts do not show."""
    terms = [*products, *((word,) for word in known)]
    alike = ([(x,) for x in known if len(x.bits) == len(word.bits)] for word in known)
    for whole in (products, terms, *alike):
        if len(whole) > 3:
            yield SumOf(tuple(whole), (1,) * len(whole))
    for count in 2, 3:
        for some in combinations(terms, count):
            yield from _signed_sums(some)


def _signed_sums(terms: tuple[Term, ...]) -> list[SumOf]:
    return [SumOf(terms, signs) for signs in product((1, -1), repeat=len(terms))][:-1]


def _aligned(a: Number, b: Number) -> list[list[int]]:
    return [words.resize(x.bits, max(len(a.bits), len(b.bits)), x.signed) for x in (a, b)]


def _equal(net: Xag, a: Number, b: Number) -> list[int]:
    return [words.equal(net, *_aligned(a, b))]


def _less(net: Xag, a: Number, b: Number) -> list[int]:
    left, right = _aligned(a, b)
    return [words.less_than(net, left, right, a.signed)]


def _quotient(net: Xag, a: Number, b: Number) -> list[int]:
    return words.divide(net, a.bits, b.bits)[0]


def _remainder(net: Xag, a: Number, b: Number) -> list[int]:
    return words.divide(net, a.bits, b.bits)[1]


def _rotated(net: Xag, a: Number, b: Number) -> list[int]:
    """Plain selects, since SAT cannot follow the parities of `words.rotate`."""
    bits = list(a.bits)
    for place, bit in enumerate(b.bits):
        bits = words.select(net, bit, bits[-1 << place :] + bits[: -1 << place], bits)
    return bits


def _rotated_value(width: int, a: Values, b: Values) -> Values:
    return np.asarray(a << b | a >> width - b)


def _quotient_value(a: Values, b: Values) -> Values:
    return np.where(b, a // np.maximum(b, 1), -1)


def _remainder_value(a: Values, b: Values) -> Values:
    return np.where(b, a % np.maximum(b, 1), a)

"""What the calls of a network say: r = P(operands) - modulus * q, and the interval that r is in.

All of it rests on lemmas: that the gates of some blocks give their operations' values.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice, pairwise

from xag2qs._arithmetic.heap import Number
from xag2qs._arithmetic.multiples import WindowSum
from xag2qs._logic.blocks import maker_of
from xag2qs._logic.operation import WordOperation
from xag2qs._logic.xag import FALSE, Call, Xag
from xag2qs._prove.polynomials import Polynomial, node_weights, polynomial_of, run, unknown
from xag2qs._words.products import trailing_zeros
from xag2qs._words.sum import Addend, Sum


def addends_in(operation: WordOperation | None, arguments: Sequence[int]) -> list[Addend] | None:
    """What an operation adds up modulo a power of two, if that is all that it does."""
    if isinstance(operation, Sum):
        literals = [FALSE, *arguments]
        return [addend.on(literals) for addend in operation.addends]
    if isinstance(operation, WindowSum):
        bits = iter(arguments)
        window = [Addend(Number(list(islice(bits, 1))), weight) for weight in operation.weights]
        return [*window, Addend(Number(list(bits)))]
    return None


def total_of(net: Xag, addends: Sequence[Addend]) -> Polynomial:
    return Polynomial.sum(
        polynomial_of(net, number) * weight * (polynomial_of(net, factor) if factor else 1)
        for number, weight, factor in addends
    )


@dataclass(eq=False)
class Word:
    """The results of a call. Its low `width` bits are a number from `low` to `high`.

    That number is signed if `low` is negative, and then the bits above repeat its sign. Otherwise
    they are the constant `top`. It is the sum of the addends and `offset`, unless it `wraps`.
    """

    net: Xag
    call: Call
    addends: Sequence[Addend]
    width: int
    low: int
    high: int
    top: int = 0
    offset: int = 0
    wraps: bool = False
    sources: set[Word] = field(default_factory=set)  # whose intervals gave its own

    @cached_property
    def value(self) -> Polynomial:
        quotient = Polynomial.variable(unknown(self.call.nodes.start), self.wraps << self.width)
        return total_of(self.net, self.addends) + self.offset - quotient

    @cached_property
    def first(self) -> int:
        """The lowest place that is not constant."""
        places = (trailing_zeros(weight) for key, weight in self.value.terms.items() if key)
        return min([self.width, *places])

    @property
    def cuts(self) -> set[int]:
        places = 0, self.first, self.width - (self.low < 0), self.width, len(self.call.nodes)
        return {self.call.nodes.start + place for place in places}

    def constants(self, cuts: set[int]) -> dict[int, Polynomial]:
        """The runs between `cuts` that are constant, or repeat the sign."""
        start, values = self.call.nodes.start, {}
        known = self.value.terms.get((), 0) % (1 << self.first) | self.top << self.width
        sign = Polynomial.variable(run(start + self.width - 1), self.low < 0)
        for low, high in pairwise(sorted(cuts)):
            ones = (1 << high - low) - 1
            if not self.first <= low - start < self.width:
                repeated = sign * ones * (low - start >= self.width)
                values[run(low, high - low)] = repeated + (known >> low - start & ones)
        return values

    def lowest_run(self, cuts: set[int]) -> dict[int, Polynomial]:
        """The lowest unknown run between `cuts`, as the value less the runs above it."""
        first, stop = (self.call.nodes.start + place for place in (self.first, self.width))
        weights = {
            run(low, high - low): (-1 if high == stop and self.low < 0 else 1) << low - first
            for low, high in pairwise(sorted(cut for cut in cuts if first <= cut <= stop))
        }
        if not weights:
            return {}
        sign = weights.pop(lowest := min(weights))
        terms = [(monomial, weight >> self.first) for monomial, weight in self.value.terms.items()]
        terms += (((variable,), -weight) for variable, weight in weights.items())
        return {lowest: Polynomial(terms) * sign}


class Meanings:
    """The network may grow between questions."""

    def __init__(self, net: Xag) -> None:
        self.net = net
        self._words: dict[int, Word] = {}
        self._seen = 0

    def word_at(self, node: int) -> Word | None:
        """For the node of a call."""
        while self._seen <= node:
            call, self._seen = self.net.calls.get(self._seen), self._seen + 1
            if call and (addends := addends_in(call.block.notes.operation, call.arguments)):
                self._words[call.nodes.start] = self._sum(call, addends)
        return self._words.get(node)

    def bounds(self, number: Number, sources: set[Word]) -> tuple[int, int]:
        """The words whose intervals are used join `sources`."""
        weights = node_weights(number)
        low = high = weights.pop(0, 0)
        groups: dict[int, dict[int, int]] = defaultdict(dict)
        for node, weight in weights.items():
            maker = maker_of(self.net, node)
            groups[maker][node - maker] = weight
        for maker, places in groups.items():
            ends = _bounds_of_bits(places)
            if (word := self.word_at(maker)) and (tighter := _bounds_in(word, places)) != ends:
                ends = max(ends[0], tighter[0]), min(ends[1], tighter[1])
                sources.add(word)
            low, high = low + ends[0], high + ends[1]
        return low, high

    def _sum(self, call: Call, addends: Sequence[Addend]) -> Word:
        low, high, sources = 0, 0, set[Word]()
        for number, weight, factor in addends:
            factors = self.bounds(factor, sources) if factor else (1,)
            corners = [x * y for x in self.bounds(number, sources) for y in factors]
            if factor == number:
                corners = [max(corner, 0) for corner in corners]
            low += min(corner * weight for corner in corners)
            high += max(corner * weight for corner in corners)
        full, top = len(call.nodes), 0
        offset = -(high >> full << full)
        if low + offset >= 0:
            width = (low ^ high).bit_length()
            top = high + offset >> width
            offset -= top << width
        else:
            width = max(~(low + offset), high + offset).bit_length() + 1
        if width > full:
            return Word(self.net, call, addends, full, 0, (1 << full) - 1, wraps=True)
        ends = low + offset, high + offset
        return Word(self.net, call, addends, width, *ends, top, offset, sources=sources)


def _bounds_of_bits(weights: dict[int, int]) -> tuple[int, int]:
    negative = sum(weight for weight in weights.values() if weight < 0)
    return negative, sum(weights.values()) - negative


def _bounds_in(word: Word, places: dict[int, int]) -> tuple[int, int]:
    """Of weighted bits of a word. Its interval tells, if they are a multiple of its top bits."""
    width, constant = word.width, 0
    weights = {place: weight for place, weight in places.items() if place < width}
    for place in places.keys() - weights.keys():
        if word.low < 0:
            weights[width - 1] = weights.get(width - 1, 0) + places[place]
        constant += places[place] * (word.top >> place - width & 1)
    shift = min(weights, default=0)
    pattern = {place: 1 << place - shift for place in range(shift, width)}
    if word.low < 0:
        pattern[width - 1] *= -1
    unit = weights[shift] * pattern[shift] if weights else 0
    if weights == {place: unit * weight for place, weight in pattern.items()}:
        low, high = sorted((unit * (word.low >> shift), unit * (word.high >> shift)))
    else:
        low, high = _bounds_of_bits(weights)
    return constant + low, constant + high

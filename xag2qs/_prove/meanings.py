"""What the calls of a network say: r = P(operands) - modulus * q, and the interval that r is in.

All of it rests on lemmas: that the gates of some blocks give their operations' values.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import islice, pairwise
from typing import Final

from xag2qs._arithmetic.heap import Number
from xag2qs._arithmetic.multiples import WeightedSum, WindowSum
from xag2qs._logic.blocks import maker_of
from xag2qs._logic.operation import WordOperation
from xag2qs._logic.selects import branches_of
from xag2qs._logic.xag import FALSE, TRUE, Call, Promise, Xag
from xag2qs._prove.polynomials import (
    Polynomial,
    node_weights,
    nodes_of,
    polynomial_of,
    run,
    start_of,
    unknown,
)
from xag2qs._words.products import trailing_zeros
from xag2qs._words.residue_quotient import Dividing
from xag2qs._words.residues import ResidueOperation
from xag2qs._words.sum import Addend, Sum

_MOST_ODD_TERMS: Final = 4
_DEEPEST_CHOICE: Final = 8  # of choices among choices that no sum has read

_Interval = tuple[int, int]


def addends_in(operation: WordOperation | None, arguments: Sequence[int]) -> list[Addend] | None:
    """What an operation adds up modulo a power of two, if that is all that it does."""
    if isinstance(operation, Sum):
        literals = [FALSE, *arguments]
        return [addend.on(literals) for addend in operation.addends]
    if not isinstance(operation, WindowSum | WeightedSum):
        return None
    bits = iter(arguments)
    addends = [Addend(Number([next(bits)]), weight) for weight in operation.weights]
    if isinstance(operation, WindowSum):
        return [*addends, Addend(Number(list(bits)))]
    return [*addends, Addend(Number([TRUE]), operation.offset)]


def formula_in(operation: WordOperation | None) -> ResidueOperation | None:
    """The operation, if it is a polynomial in residues."""
    is_one = isinstance(operation, ResidueOperation) and operation.is_algebraic(operation.modulus)
    return operation if is_one and isinstance(operation, ResidueOperation) else None


def value_or_zero(formula: ResidueOperation, *operands: int) -> int:
    """Zero where a divisor has no inverse."""
    is_defined = math.gcd(formula.denominator(*operands), formula.modulus) == 1
    return formula.value(*operands) if is_defined else 0


def operands_in(operation: WordOperation, arguments: Iterable[int]) -> list[list[int]]:
    bits = iter(arguments)
    return [list(islice(bits, operand.width)) for operand in operation.operands]


def total_of(net: Xag, addends: Sequence[Addend]) -> Polynomial:
    return Polynomial.sum(
        polynomial_of(net, number) * weight * (polynomial_of(net, factor) if factor else 1)
        for number, weight, factor in addends
    )


@dataclass(eq=False)
class Word:
    """Some nodes, the low `width` of which are a number from `low` to `high`.

    That number is signed if `low` is negative, and then the bits above repeat its sign. Otherwise
    they are the constant `top`. It differs from the `polynomial` by a multiple of the `modulus`.
    """

    nodes: range
    width: int
    low: int
    high: int
    top: int = 0
    polynomial: Callable[[], Polynomial] = Polynomial
    modulus: int = 0
    lemma: Xag | None = None  # the block that must give its operation's value
    sources: set[Word] = field(default_factory=set)  # whose intervals gave its own
    divisor: Polynomial | None = None  # if the polynomial is this unit times the number

    @classmethod
    def exact(cls, nodes: range, ends: _Interval, value: Callable[[], Polynomial]) -> Word:
        """For a value that fits the nodes."""
        low, high = ends
        if low < 0 <= high:
            return cls(nodes, max(~low, high).bit_length() + 1, low, high, 0, value)
        width = (low ^ high).bit_length()
        top, base = (high >> width) % (1 << len(nodes) - width), high >> width << width
        return cls(nodes, width, low - base, high - base, top, lambda: value() - base)

    @cached_property
    def value(self) -> Polynomial:
        return self.polynomial() - Polynomial.variable(unknown(self.nodes.start), self.modulus)

    @cached_property
    def first(self) -> int:
        """The lowest place that is not constant."""
        places = (trailing_zeros(weight) for key, weight in self.value.terms.items() if key)
        return min([self.width, *places])

    @property
    def cuts(self) -> set[int]:
        places = 0, self.first, self.width - (self.low < 0), self.width, len(self.nodes)
        return {self.nodes.start + place for place in places}

    def constants(self, cuts: set[int]) -> dict[int, Polynomial]:
        """The runs between `cuts` that are constant, or repeat the sign."""
        start, values = self.nodes.start, {}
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
        first, stop = (self.nodes.start + place for place in (self.first, self.width))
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

    def lowest_bit(self) -> Polynomial | None:
        """The first that is not constant, if it is the XOR of a few products of bits."""
        odd = [key for key, weight in self.value.terms.items() if weight >> self.first & 1]
        if len(odd) > _MOST_ODD_TERMS or not all(nodes_of(x) for key in odd for x in key):
            return None
        parity = Polynomial()
        for key in odd:
            term = Polynomial([(tuple(sorted({run(start_of(x)) for x in key})), 1)])
            parity += term - 2 * term * parity
        return parity

    def with_sign(self, sign: int) -> Word:
        """Its interval in one of two cases."""
        half = 1 << self.width - 1
        low, high = (self.low + half, half - 1) if sign else (0, self.high)
        return replace(self, width=self.width - 1, low=low, high=high, top=-sign)

    def bounds(self, places: dict[int, int]) -> _Interval:
        """Of some weighted bits. Its interval tells, if they are a multiple of its top bits."""
        width, constant = self.width, 0
        weights = {place: weight for place, weight in places.items() if place < width}
        for place in places.keys() - weights.keys():
            if self.low < 0:
                weights[width - 1] = weights.get(width - 1, 0) + places[place]
            constant += places[place] * (self.top >> place - width & 1)
        shift = min(weights, default=0)
        pattern = {place: 1 << place - shift for place in range(shift, width)}
        if self.low < 0:
            pattern[width - 1] *= -1
        unit = weights[shift] * pattern[shift] if weights else 0
        if weights == {place: unit * weight for place, weight in pattern.items()}:
            low, high = sorted((unit * (self.low >> shift), unit * (self.high >> shift)))
        else:
            low, high = _bounds_of_bits(weights)
        return constant + low, constant + high


class Meanings:
    """The network may grow between questions."""

    def __init__(
        self,
        net: Xag,
        promises: Iterable[Promise],
        is_below: Callable[[Sequence[int], int], bool],
    ) -> None:
        """An operation on residues means something only where its operands are shown to be such."""
        self.net, self._is_below = net, is_below
        self._words: dict[int, Word] = {}  # by input, and by the node of a call
        self._choices: dict[Number, Word | None] = {}
        self._seen = self._depth = 0
        self.may_divide: Callable[[Call], bool] = lambda _: False
        for _, start, width, limit in promises:
            nodes = range(start + 1, start + 1 + width)
            self._words.update(dict.fromkeys(nodes, Word(nodes, width, 0, limit - 1)))

    def state(self, word: Word) -> None:
        """For a call of no operation."""
        self._words[word.nodes.start] = word

    def word_at(self, node: int) -> Word | None:
        while self._seen <= node:
            call, self._seen = self.net.calls.get(self._seen), self._seen + 1
            if call and (word := self._sum(call) or self._residue(call)):
                self._words[call.nodes.start] = word
        return self._words.get(maker_of(self.net, node))

    def bounds(
        self, number: Number, sources: set[Word], case: dict[Word, Word] | None = None
    ) -> _Interval:
        """The words whose intervals are used join `sources`. A `case` narrows some of them."""
        weights = node_weights(number)
        low = high = weights.pop(0, 0)
        groups: dict[Word | None, dict[int, int]] = defaultdict(dict)
        for node, weight in weights.items():
            word = self.word_at(node)
            groups[word][node - word.nodes.start if word else node] = weight
        for word, places in groups.items():
            ends = _bounds_of_bits(places)
            if word and (tighter := (case or {}).get(word, word).bounds(places)) != ends:
                ends = max(ends[0], tighter[0]), min(ends[1], tighter[1])
                sources.add(word)
            low, high = low + ends[0], high + ends[1]
        if None in groups and (choice := self._choice(Number(tuple(number.bits), number.signed))):
            low, high = max(low, choice.low), min(high, choice.high)
            sources.add(choice)
        return low, high

    def _choice(self, number: Number) -> Word | None:
        """Only the interval of a number that is one of two others."""
        if number in self._choices:
            return self._choices[number]
        self._choices[number], sources = None, set[Word]()
        if self._depth < _DEEPEST_CHOICE and (branches := branches_of(self.net, number.bits)):
            self._depth += 1
            ends = [self.bounds(Number(bits, number.signed), sources) for bits in branches]
            self._depth -= 1
            low, high = min(ends[0][0], ends[1][0]), max(ends[0][1], ends[1][1])
            self._choices[number] = Word(range(0), 0, low, high, sources=sources)
        return self._choices[number]

    def _residue(self, call: Call) -> Word | None:
        if not (operation := formula_in(call.block.notes.operation)):
            return None
        operands, modulus = operands_in(operation, call.arguments), operation.modulus
        if not all(self._is_below(bits, modulus) for bits in operands):
            return None

        def value() -> Polynomial:
            words = [polynomial_of(self.net, Number(bits)) for bits in operands]
            return Polynomial.of(operation.polynomial(*words))

        word = Word(call.nodes, len(call.nodes), 0, modulus - 1, 0, value, modulus, call.block)
        if isinstance(operation, Dividing):
            word.divisor = polynomial_of(self.net, Number(operands[0]))
        return word if word.divisor is None or self.may_divide(call) else None

    def _sum(self, call: Call) -> Word | None:
        if not (given := addends_in(call.block.notes.operation, call.arguments)):
            return None
        net, nodes, size = self.net, call.nodes, 1 << len(call.nodes)
        for addends, signed in self._readings(given, call):
            sources = {signed} if signed else set()
            cases = [{signed: signed.with_sign(bit)} for bit in (0, 1)] if signed else [{}]
            ends = [self._interval(addends, sources, case) for case in cases]
            for base in (0, -size // 2):
                offsets = [-((low - base) // size) * size for low, _ in ends]
                low = min(low + offset for (low, _), offset in zip(ends, offsets, strict=True))
                high = max(high + offset for (_, high), offset in zip(ends, offsets, strict=True))
                if high < base + size:
                    sign = Number([2 * signed.nodes[signed.width - 1]] if signed else [])
                    whole = [Addend(Number([TRUE]), offsets[0]), *addends]
                    whole.append(Addend(sign, offsets[-1] - offsets[0]))
                    word = Word.exact(nodes, (low, high), partial(total_of, net, whole))
                    return replace(word, lemma=call.block, sources=sources)
        return Word(
            nodes, len(nodes), 0, size - 1, 0, partial(total_of, net, given), size, call.block
        )

    def _readings(
        self, addends: list[Addend], call: Call
    ) -> Iterator[tuple[list[Addend], Word | None]]:
        """Ways in which a sum may be shown not to wrap: as it is, signed, or by cases of a sign."""
        width = len(call.nodes)
        yield addends, None
        if any(len(each.number.bits) == width for each in addends):
            numbers = (Number(x.bits, x.signed or len(x.bits) == width) for x, _, _ in addends)
            yield [x._replace(number=y) for x, y in zip(addends, numbers, strict=True)], None
        for node in sorted({literal >> 1 for literal in call.arguments}):
            if (word := self.word_at(node)) and word.low < 0 and node == word.nodes[word.width - 1]:
                yield addends, word

    def _interval(
        self, addends: Sequence[Addend], sources: set[Word], case: dict[Word, Word]
    ) -> _Interval:
        """Apart from `interval_of`, so that a fault in the rewrites cannot prove itself."""
        low = high = 0
        for number, weight, factor in addends:
            factors = self.bounds(factor, sources, case) if factor else (1,)
            corners = [x * y for x in self.bounds(number, sources, case) for y in factors]
            if factor == number:
                corners = [max(corner, 0) for corner in corners]
            low += min(corner * weight for corner in corners)
            high += max(corner * weight for corner in corners)
        return low, high


def lemmas_under(words: set[Word]) -> set[Xag]:
    pending, found = list(words), set(words)
    while pending:
        pending += (new := pending.pop().sources - found)
        found |= new
    return {word.lemma for word in found if word.lemma}


def _bounds_of_bits(weights: dict[int, int]) -> _Interval:
    negative = sum(weight for weight in weights.values() if weight < 0)
    return negative, sum(weights.values()) - negative

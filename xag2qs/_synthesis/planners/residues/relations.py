"""How one word of a formula follows from others, as its values at random points tell."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations_with_replacement, product
from random import Random
from typing import Final, NamedTuple

from xag2qs._arithmetic.modular import least_factor
from xag2qs._arithmetic.words import constant
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.planners.residues.formula import Part, ResidueFormula, Word, constant_in

Monomial = tuple[Word, ...]
Polynomial = Mapping[Monomial, int]

_SPARE_POINTS: Final = 24
# A false relation is confirmed with a chance of e to the minus this.
_CERTAINTY: Final = 40
_MOST_POINTS: Final = 20_000
_DRAWS_FOR_A_POINT: Final = 50


class Relation(NamedTuple):
    """`result = slope * operand + rest`, where neither polynomial reads those two words."""

    operand: Word
    result: Word
    slope: Polynomial
    rest: Polynomial


class Points:
    """The words of a part at random points at which all divisors have inverses."""

    def __init__(self, formula: ResidueFormula, part: Part, watch: Watch, count: int = 0) -> None:
        self._formula, self._part, self._watch = formula, part, watch
        self._modulus, self._free = formula.modulus, (*part.before, *part.kept)
        self._degrees = dict.fromkeys(self._free, _Degrees(1, 0))
        self._steps = []
        for word, step in formula.steps.items():
            unknown = [x for x in step.operands if constant_in(x) is None]
            if word not in self._degrees and all(x in self._degrees for x in unknown):
                operands = [self._degrees.get(x, _Degrees(0, 0)) for x in step.operands]
                top, bottom = (
                    step.operation.polynomial(*operands),
                    step.operation.denominator(*operands),
                )
                self._degrees[word] = top * (
                    _Degrees(bottom.bottom, bottom.top) if bottom != 1 else 1
                )
                self._steps.append((word, step))
        wanted = count or (len(self._free) + 2) ** 2 // 2 + len(part.made) + _SPARE_POINTS
        watch.spend(4 * wanted * len(self._degrees))
        draws = self._draws(Random(count), wanted * _DRAWS_FOR_A_POINT)
        self._points = [point for _, point in zip(range(wanted), draws, strict=False)]
        self.are_enough = len(self._points) == wanted

    def relations(
        self, old: Word, others: Sequence[Word], words: Sequence[Word]
    ) -> Iterator[Relation]:
        """Between `old` and each of `words`, in either direction, if `others` are at hand."""
        known, derived = set(others), []
        for word in self._part.made:
            operands = self._formula.steps[word].operands
            if word not in known and all(
                x in known or constant_in(x) is not None for x in operands
            ):
                known.add(word)
                derived.append((word,))
        affine: list[Monomial] = [(), *((word,) for word in others)]
        quadratic = [*affine, *combinations_with_replacement(others, 2), *derived]
        rests = self._spanned([], quadratic)

        def with_multiples(word: Word) -> list[_Row]:
            return self._spanned(rests, [(word, *each) for each in affine])

        forward = with_multiples(old)
        for new in (word for word in words if word not in known and word != old):
            for operand, result in (old, new), (new, old):
                rows = forward if operand == old else with_multiples(new)
                row = self._reduced(rows, (result,))
                if not any(row.values):
                    terms = {m: -c % self._modulus for m, c in row.terms.items() if m != (result,)}
                    slope = {m[1:]: c for m, c in terms.items() if c and operand in m}
                    rest = {m: c for m, c in terms.items() if c and operand not in m}
                    yield from [Relation(operand, result, slope, rest)] * bool(slope)
                    break

    def is_unit(self, polynomial: Polynomial) -> bool:
        """Whether it has an inverse wherever the promises hold."""
        modulus, values = self._modulus, self._values(polynomial)
        if not any(polynomial):
            return math.gcd(values[0], modulus) == 1
        # It is matched with the difference of two words, or of a word and a constant.
        steps = (at for at, x in enumerate(values) if math.gcd(x - values[0], modulus) == 1)
        if (step := next(steps, None)) is None:
            return False
        slope, first = pow(values[step] - values[0], -1, modulus), self._points[0]
        for word, other in product(self._degrees, [(), *self._degrees]):
            gaps = [point[word] - point.get(other, 0) for point in (first, self._points[step])]
            scale = (gaps[1] - gaps[0]) * slope
            offset = 0 if other else (gaps[0] - scale * values[0]) % modulus
            pairs = zip(self._points, values, strict=True)
            misses = ((p[word] - p.get(other, offset) - scale * x) % modulus for p, x in pairs)
            is_multiple = math.gcd(scale, modulus) == 1 and not any(misses)
            if is_multiple and self._formula.is_unit(
                word, other or (*constant(offset, len(word)),)
            ):
                return True
        return False

    def confirm(self, relations: Sequence[Relation]) -> bool:
        """On so many fresh points that no polynomial of such a degree vanishes on all by chance.

        By the bound of Schwartz and Zippel or, for a small field, that of Reed-Muller codes.
        """
        degrees, field = self._degrees, least_factor(self._modulus)
        degree = 0
        for operand, result, slope, rest in relations:
            monomials = [*((operand, *m) for m in slope), *rest]
            terms = (math.prod([degrees[x] for x in m], start=_Degrees(0, 0)) for m in monomials)
            degree = max(degree, sum(terms, degrees[result]).top)
        if any(any(relation.slope) for relation in relations):
            degree += 2 * max(max(each.top, each.bottom) for each in degrees.values())
        if degree < field:
            chance = 1 - degree / field
        elif field == self._modulus:
            chance = field ** -min(len(self._free), -(-degree // (field - 1)))
        else:
            chance = 2 ** -min(degree, _CERTAINTY)
        if chance * _MOST_POINTS < _CERTAINTY:
            return False
        fresh = Points(self._formula, self._part, self._watch, math.ceil(_CERTAINTY / chance))
        return fresh.are_enough and all(map(fresh._holds, relations))

    def _holds(self, relation: Relation) -> bool:
        operand, result, slope, rest = relation
        terms = {(operand, *m): c for m, c in slope.items()} | {**rest, (result,): -1}
        return self.is_unit(slope) and not any(self._values(terms))

    def _draws(self, rng: Random, count: int) -> Iterator[dict[Word, int]]:
        modulus = self._modulus
        words = [x for _, step in self._steps for x in step.operands]
        constants = {x: value for x in words if (value := constant_in(x)) is not None}
        for _ in range(count):
            point = constants | {word: rng.randrange(modulus) for word in self._free}
            with suppress(ValueError):  # A divisor has no inverse.
                for word, (operation, operands, _) in self._steps:
                    point[word] = operation.value(*(point[x] for x in operands))
                yield point

    def _values(self, polynomial: Polynomial) -> list[int]:
        terms = polynomial.items()
        return [
            sum(c * math.prod(point[x] for x in m) for m, c in terms) % self._modulus
            for point in self._points
        ]

    def _spanned(self, rows: Sequence[_Row], monomials: Sequence[Monomial]) -> list[_Row]:
        """Gaussian elimination, in which a pivot is what its row shares with the modulus."""
        modulus, rows = self._modulus, list(rows)
        for monomial in monomials:
            values, terms, _ = self._reduced(rows, monomial)
            shared = math.gcd(modulus, *values)
            pivots = (at for at, x in enumerate(values) if x and math.gcd(x, modulus) == shared)
            if (pivot := next(pivots, None)) is not None:
                scale = pow(values[pivot] // shared, -1, modulus // shared)
                terms = {m: c * scale % modulus for m, c in terms.items()}
                rows.append(_Row([x * scale % modulus for x in values], terms, pivot))
        return rows

    def _reduced(self, rows: Sequence[_Row], monomial: Monomial) -> _Row:
        self._watch.spend((len(rows) / 4 + 2) * len(self._points))
        modulus, values, terms = self._modulus, self._values({monomial: 1}), {monomial: 1}
        for row in rows:
            if times := values[row.pivot] % modulus // row.values[row.pivot]:
                values = [x - times * y for x, y in zip(values, row.values, strict=True)]
                terms |= {m: (terms.get(m, 0) - times * c) % modulus for m, c in row.terms.items()}
        return _Row([x % modulus for x in values], terms, 0)


@dataclass(frozen=True)
class _Degrees:
    """Bounds for those of a numerator and a denominator. An int is a constant."""

    top: int
    bottom: int

    def __add__(self, other: _Degrees | int) -> _Degrees:
        other = _Degrees(0, 0) if isinstance(other, int) else other
        top = max(self.top + other.bottom, other.top + self.bottom)
        return _Degrees(top, self.bottom + other.bottom)

    def __mul__(self, other: _Degrees | int) -> _Degrees:
        other = _Degrees(0, 0) if isinstance(other, int) else other
        return _Degrees(self.top + other.top, self.bottom + other.bottom)

    __radd__ = __sub__ = __rsub__ = __add__
    __rmul__ = __mul__


class _Row(NamedTuple):
    values: list[int]
    terms: dict[Monomial, int]  # the polynomial that has those values
    pivot: int

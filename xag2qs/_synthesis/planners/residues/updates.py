"""The operations in place that carry out one relation between registers."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from math import gcd
from typing import NamedTuple

from xag2qs._arithmetic.words import constant
from xag2qs._synthesis.planners.residues.formula import ResidueFormula, Word, constant_in
from xag2qs._synthesis.planners.residues.relations import Monomial, Polynomial, Relation
from xag2qs._words.residue_accumulation import ResidueAccumulation
from xag2qs._words.residue_multiple import ResidueMultiple
from xag2qs._words.residue_product import ResidueProduct
from xag2qs._words.residue_quotient import ResidueInverse, ResidueQuotient
from xag2qs._words.residue_sum import ResidueSum
from xag2qs._words.residues import ResidueOperation


class Update(NamedTuple):
    """An operation on the last of some registers, or without one, a copy into a new register.

    A register is known by the word that it held when the relation began.
    """

    operation: ResidueOperation | None
    registers: tuple[Word, ...]
    backward: bool = False


def undone(updates: Sequence[Update]) -> list[Update]:
    return [each._replace(backward=not each.backward) for each in reversed(updates)]


def ands_of(updates: Sequence[Update]) -> int:
    """An estimate, by which the search steers."""
    return sum(each.operation.ands_in_place for each in updates if each.operation)


class Updater:
    """Makes the updates of the register `target`, while those `held` are at hand."""

    def __init__(self, formula: ResidueFormula, target: Word, held: Collection[Word]) -> None:
        self._formula, self._modulus = formula, formula.modulus
        self._target, self._held = target, held

    def updates(self, relation: Relation) -> list[Update] | None:
        operand, _, slope, rest = relation
        modulus, scale, product = self._modulus, slope.get((), 0), list[Update]()
        if any(slope):
            pivots = [m for m in slope if m and gcd(slope[m], modulus) == 1]
            if not (pivots and modulus % 2):
                return None
            pivot = min(pivots, key=lambda m: min(slope[m], modulus - slope[m]))
            scale, others = slope[pivot], {m: c for m, c in slope.items() if m != pivot}
            shift = Updater(self._formula, pivot[0], self._held)._added(self._over(others, scale))
            multiply = Update(ResidueQuotient(modulus), (*pivot, self._target), backward=True)
            product = [*shift, multiply, *undone(shift)]
        updates = product + min(self._ways(scale, rest), key=ands_of)
        return updates if operand == self._target else undone(updates)

    def _ways(self, scale: int, rest: Polynomial) -> Iterator[list[Update]]:
        """A coefficient may be taken out, and a register or a constant may be subtracted from."""
        modulus = self._modulus
        for outer in dict.fromkeys(
            [1, *(c for m, c in rest.items() if gcd(c, modulus) == 1 and m)]
        ):
            terms, inner = self._over(rest, outer), scale * pow(outer, -1, modulus)
            yield self._scaled(inner) + self._added(terms) + self._scaled(outer)
            for m, c in terms.items():
                if not m or (len(m) == c == 1 and m[0] in self._held):
                    flip = Update(ResidueSum(modulus, True, None if m else c), (*m, self._target))
                    others = self._added({key: terms[key] for key in terms if key != m})
                    yield [*self._scaled(-inner), flip, *others, *self._scaled(outer)]

    def _over(self, terms: Polynomial, divisor: int) -> Polynomial:
        inverse = pow(divisor, -1, self._modulus)
        return {m: c * inverse % self._modulus for m, c in terms.items()}

    def _scaled(self, factor: int) -> list[Update]:
        factor %= self._modulus
        return [Update(ResidueMultiple(self._modulus, factor), (self._target,))] * (factor != 1)

    def _added(self, terms: Polynomial) -> list[Update]:
        made: dict[Word, list[Update]] = {}
        pairs = [(self._factored(m), c) for m, c in terms.items()]
        for word in (word for monomial, _ in pairs for word in monomial):
            self._create(word, made)
        creation = [update for updates in made.values() for update in updates]
        sums = [update for m, c in pairs for update in self._term(m, c, self._target)]
        return creation + sums + undone(creation)

    def _factored(self, monomial: Monomial) -> Monomial:
        """A product that is only added needs no register."""
        if len(monomial) == 1 and monomial[0] not in self._held:
            operation, operands, _ = self._formula.steps[monomial[0]]
            if isinstance(operation, ResidueProduct):
                return operands[0], operands[-1]
        return monomial

    def _term(self, monomial: Monomial, factor: int, target: Word) -> list[Update]:
        modulus, registers = self._modulus, (*dict.fromkeys(monomial), target)
        if not monomial:
            return [Update(ResidueSum(modulus, constant=factor), registers)]
        size = min(factor, modulus - factor)
        whole = ResidueAccumulation(
            modulus, size, "uv" if len(registers) > 2 else "u" * len(monomial)
        )
        add = ResidueSum(modulus)
        if len(monomial) == 1 and size * add.ands_in_place <= whole.ands_in_place:
            return [Update(add, registers, size != factor)] * size
        return [Update(whole, registers, size != factor)]

    def _create(self, word: Word, made: dict[Word, list[Update]]) -> None:
        """Enter what puts a word on a register of its own, after what does so for its operands."""
        if word in self._held or word in made:
            return
        if constant_in(word) is not None:
            made[word] = [Update(None, (word,))]
            return
        operation, operands, _ = self._formula.steps[word]
        for operand in operands:
            self._create(operand, made)
        if isinstance(operation, ResidueProduct):
            made[word] = self._term((operands[0], operands[-1]), 1, word)
        elif isinstance(operation, ResidueMultiple):
            made[word] = self._term(operands, operation.factor, word)
        elif isinstance(operation, ResidueInverse):
            self._create(one := (*constant(1, len(word)),), made)
            quotient = Update(ResidueQuotient(self._modulus), (*operands, word))
            made[word] = [Update(None, (one, word)), quotient]
        else:
            copy = Update(None, (operands[-1], word))
            made[word] = [copy, Update(operation, (*operands[:-1], word))]

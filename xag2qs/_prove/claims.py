"""Settles claims about the words of one network, by substitution, intervals and SAT."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Sequence
from functools import cache
from typing import Final, NamedTuple

from xag2qs._arithmetic.heap import Number
from xag2qs._logic.promises import add_promises_kept
from xag2qs._logic.xag import FALSE, TRUE, Promise, Xag
from xag2qs._prove.clauses import Encoding
from xag2qs._prove.meanings import Meanings, Word, lemmas_under
from xag2qs._prove.polynomials import Polynomial, nodes_of, polynomial_of
from xag2qs._prove.substitution import Substitution
from xag2qs._prove.sums import TooManyTermsError

_MOST_LEFT_BITS: Final = 10  # in a remainder that SAT is to show zero
_CONFLICTS: Final = 300_000


class Lemmas(NamedTuple):
    holds: Callable[[Xag], bool]  # whether a block is proved to give its operation's value
    deadline: Callable[[], float]


class _Gates(NamedTuple):
    """A network as the solver sees it, with the results of all calls free."""

    kinds: Sequence[int]
    lefts: Sequence[int]
    rights: Sequence[int]


class Claims:
    """True is a proof for the inputs that keep the promises, and false says nothing.

    The network may grow between questions, and gets some dead gates.
    """

    def __init__(self, net: Xag, lemmas: Lemmas, promises: Iterable[Promise] = ()) -> None:
        self.net, self._lemmas = net, lemmas
        self._is_below = cache(self._prove_below)
        self.meanings = Meanings(net, promises, self.is_below)
        self.substitution = Substitution(self.meanings, lemmas.deadline)

    def remainder(
        self,
        polynomial: Polynomial,
        modulus: int,
        kept: Container[int] = (),
        is_wanted: Callable[[Polynomial], bool] = lambda left: not left,
    ) -> Polynomial | None:
        """A congruent polynomial in earlier signals. Lemmas are proved only if it is wanted."""
        try:
            left, words = self.substitution.remainder(polynomial, modulus, kept)
        except TooManyTermsError:
            return None
        return left if is_wanted(left) and self._rest_on(words) else None

    def is_zero(self, polynomial: Polynomial, modulus: int, kept: Container[int] = ()) -> bool:
        """A few bits may be left, such as whether a sum wrapped and whether it was reduced."""
        if modulus % 2 == 0 < modulus & modulus - 1:
            polynomial, modulus = 2 * polynomial, 2 * modulus  # so that a word can be halved

        def vanishes(left: Polynomial) -> bool:
            return not left or (not kept and self._vanishes(left, modulus))

        return self.remainder(polynomial, modulus, kept, vanishes) is not None

    def are_equal(
        self, ours: Sequence[int], theirs: Sequence[int], modulus: int, kept: Container[int] = ()
    ) -> bool:
        """Two words are equal if they are congruent, and both below the modulus."""
        a, b = (polynomial_of(self.net, Number(bits)) for bits in (ours, theirs))
        return self.is_zero(a - b, modulus, kept) and all(
            self.is_below(bits, modulus) for bits in (ours, theirs)
        )

    def is_below(self, bits: Sequence[int], limit: int) -> bool:
        return limit >= 1 << len(bits) or self._is_below(tuple(bits), limit)

    def is_false(self, literal: int) -> bool:
        if literal <= TRUE:
            return literal == FALSE
        encoding, words = self._encoded([literal])
        with encoding.solver as solver:
            answer = solver.solve([encoding.literal(literal)], _CONFLICTS, self._lemmas.deadline())
        return answer is False and self._rest_on(words)

    def follows(self, promised: int, literal: int) -> bool:
        """From the gates alone, so nothing that is claimed of a call can be its own reason."""
        net = self.net
        encoding = Encoding(_Gates(net.kinds, net.lefts, net.rights), "cadical")
        with encoding.solver as solver:
            assumed = [encoding.literal(promised), encoding.literal(literal ^ 1)]
            return solver.solve(assumed, _CONFLICTS, self._lemmas.deadline()) is False

    def _prove_below(self, bits: tuple[int, ...], limit: int) -> bool:
        words: set[Word] = set()
        if self.meanings.bounds(Number(bits), words)[1] < limit:
            return self._rest_on(words)
        return self.is_false(self._add_below(bits, limit) ^ 1)

    def _vanishes(self, left: Polynomial, modulus: int) -> bool:
        """On each value that its bits can take together."""
        variables = sorted(left.variables)
        if len(variables) > _MOST_LEFT_BITS or any(len(nodes_of(x)) != 1 for x in variables):
            return False
        literals = [2 * nodes_of(variable).start for variable in variables]
        encoding, words = self._encoded(literals)
        bits = [encoding.literal(literal) for literal in literals]
        with encoding.solver as solver:
            while answer := solver.solve((), _CONFLICTS, self._lemmas.deadline()):
                values = [Polynomial.of(solver.value(bit)) for bit in bits]
                if left.substituted(dict(zip(variables, values, strict=True))) % modulus:
                    return False
                solver.add_clause([-bit if solver.value(bit) else bit for bit in bits])
        return answer is False and self._rest_on(words)

    def _encoded(self, literals: Sequence[int]) -> tuple[Encoding, set[Word]]:
        """The gates under some literals, and the intervals of the words that those read."""
        net = self.net
        encoding = Encoding(_Gates(net.kinds, net.lefts, net.rights), "cadical")
        for literal in literals:
            encoding.literal(literal)
        found = (self.meanings.word_at(node) for node in list(encoding.variables))
        words = [word for word in dict.fromkeys(found) if word]
        for word in words:
            bits, base = [2 * node for node in word.nodes], word.top << word.width
            if word.low < 0:
                bits[-1], base = bits[-1] ^ 1, 1 << len(bits) - 1
            above, below = (self._add_below(bits, base + end) for end in (word.low, word.high + 1))
            encoding.solver.add_clause([encoding.literal(net.add_and(above ^ 1, below))])
        return encoding, set(words)

    def _add_below(self, bits: Sequence[int], limit: int) -> int:
        return add_promises_kept(self.net, bits, [Promise("", 0, len(bits), limit)])

    def _rest_on(self, words: set[Word]) -> bool:
        return all(map(self._lemmas.holds, lemmas_under(words)))

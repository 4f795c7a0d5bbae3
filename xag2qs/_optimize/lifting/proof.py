"""Proves that gates of a netlist give the bits of an operation that was built beside them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache
from itertools import takewhile
from typing import Final

from xag2qs._arithmetic.heap import Heap
from xag2qs._arithmetic.words import all_of
from xag2qs._logic.cones import cone, fanins, nearest_gates
from xag2qs._logic.simulation import all_ones, projections, simulate_gates
from xag2qs._logic.xag import FALSE, Xag
from xag2qs._optimize.adder_trees.extraction import Operands, extract_sum
from xag2qs._optimize.diagrams.budget import Budget, OverBudgetError
from xag2qs._prove.clauses import Encoding
from xag2qs._prove.sums import ProvedSum, TooManyTermsError

Pair = tuple[int, int]  # of literals that should be equal

_CONFLICTS: Final = 3_000
_CONFLICTS_FOR_A_STEP: Final = 30_000
_MOST_TERMS_LEFT: Final = 200
_WORK_PER_CONFLICT: Final = 20
_GATES_PER_OPERAND: Final = 4
_LEAVES_AT_ONCE: Final = 15


class LiftProver:
    """Each pair that is proved is a lemma for the later ones."""

    def __init__(self, net: Xag, budget: Budget) -> None:
        self._net, self._budget, self._encoding = net, budget, Encoding(net, "minisat")

    def proved(
        self, pairs: Sequence[Pair], operands: Sequence[int], find_lemmas: Callable[[], None]
    ) -> set[Pair]:
        """SAT takes them in turn. From one that even lemmas leave open, all inputs are tried."""
        proved, lemmas_once = set[Pair](), cache(find_lemmas)
        for index, pair in enumerate(pairs):
            if (differs := self._can_differ(self._encoding, pair)) is None:
                lemmas_once()
                differs = self._can_differ(self._encoding, pair)
            if differs is None and self._holds_above(pair, operands):
                proved |= self._learn({pair})
            elif differs is None:
                rest = self._by_all_values(pairs[index:], set(operands))
                return proved | self._learn(rest or self._by_all_values(pairs[index:], set()))
            elif not differs:
                proved.add(pair)
        return proved

    def learn_steps(self, pairs: Iterable[Pair]) -> None:
        """Keep those that hold, of pairs that each lead to the next."""
        for pair in pairs:
            if self._can_differ(self._encoding, pair, _CONFLICTS_FOR_A_STEP) is None:
                break

    def learn_sum(self, pairs: Sequence[Pair], operands: Sequence[int]) -> None:
        """Prove by algebra that the two sides of the pairs are words with the same polynomial."""
        net, word = self._net, [old for old, _ in pairs]
        with suppress(OverBudgetError, TooManyTermsError):
            share = self._budget.share(self._budget.steps // 2)
            if not (theirs := extract_sum(net, word, Operands(net, given=operands), share)):
                return
            pairs = pairs[: len(theirs.word)]
            ours = ProvedSum(net, [new for _, new in pairs])
            weights = {min(term): weight for term, weight in ours.terms.items() if term}
            gates = cone(net, weights, set(operands))
            ours.add(ours.identity(weights, gates, 10 * len(gates)))
            # Where synthesis has blurred some adders, their terms are left. They must add up to 0.
            left = Counter(theirs.terms)
            left.subtract(ours.terms)
            terms = {term: ours.signed(weight) for term, weight in left.items() if weight}
            if len(terms) <= _MOST_TERMS_LEFT:
                heap = Heap(net, len(pairs))
                for term, weight in terms.items():
                    heap.add_bit(all_of(net, [2 * node for node in sorted(term)]), weight)
                zeros = [(bit, FALSE) for bit in heap.total()]
                proved = self.proved(zeros, [], lambda: None)
                width = len(list(takewhile(proved.__contains__, zeros)))
                self._learn(set(pairs[:width]))

    def _can_differ(
        self, encoding: Encoding, pair: Pair, conflicts: int = _CONFLICTS
    ) -> bool | None:
        solver = encoding.solver
        before = solver.conflicts
        differs = encoding.can_differ(*pair, conflicts, self._budget.deadline)
        work = _WORK_PER_CONFLICT * (solver.conflicts - before) + solver.variable_count // 10
        self._budget.spend(50 + work)
        return differs

    def _holds_above(self, pair: Pair, operands: Sequence[int]) -> bool:
        """Ask again without most gates under the operands, in which the solver may get lost."""
        encoding = Encoding(self._net, "cadical")
        near = nearest_gates(self._net, operands, _GATES_PER_OPERAND * len(operands)).gates
        far = set(cone(self._net, operands)).difference(near)
        encoding.variables.update(zip(far, encoding.solver.new_variables(len(far)), strict=True))
        with encoding.solver:
            return bool(far) and self._can_differ(encoding, pair) is False

    def _learn(self, pairs: set[Pair]) -> set[Pair]:
        for pair in sorted(pairs):
            a, b = map(self._encoding.literal, pair)
            self._encoding.solver.add_clause([a, -b])
            self._encoding.solver.add_clause([-a, b])
        return pairs

    def _by_all_values(self, pairs: Sequence[Pair], cut: set[int]) -> set[Pair]:
        """The pairs that agree on all values of `cut` and of the inputs, if the work allows."""
        net = self._net
        gates = cone(net, (literal >> 1 for pair in pairs for literal in pair), cut)
        leaves = {node for gate in gates for node in fanins(net, gate)}.difference(gates)
        leaves |= {literal >> 1 for pair in pairs for literal in pair} - {0, *gates}
        if len(pairs) << max(len(leaves) - _LEAVES_AT_ONCE, 0) > self._budget.steps:
            return set()
        # In a Gray code one leaf changes at a time, and most often one with few gates above it.
        above = {leaf: _gates_above(net, gates, leaf) for leaf in sorted(leaves)}
        order = sorted(above, key=lambda leaf: len(above[leaf]))
        slow, fast = order[:-_LEAVES_AT_ONCE], order[-_LEAVES_AT_ONCE:]
        work = sum(len(above[x]) + len(pairs) << index for index, x in enumerate(reversed(slow)))
        if work >= self._budget.steps:
            return set()
        words = dict.fromkeys([0, *slow], 0) | dict(zip(fast, projections(len(fast)), strict=True))
        ones, left = all_ones(len(fast)), set(pairs)
        for step in range(1, 1 + (1 << len(slow))):
            self._budget.spend(len(gates) + len(pairs))
            simulate_gates(net, gates, words, ones)
            left = {
                (a, b) for a, b in left if words[a >> 1] ^ words[b >> 1] == ones * (a & 1 ^ b & 1)
            }
            if not left or step >> len(slow):
                break
            leaf = slow[(step & -step).bit_length() - 1]
            words[leaf] ^= ones
            gates = above[leaf]
        return left


def _gates_above(net: Xag, gates: Sequence[int], leaf: int) -> list[int]:
    found = {leaf: None}
    for gate in gates:
        if net.lefts[gate] >> 1 in found or net.rights[gate] >> 1 in found:
            found[gate] = None
    return list(found)[1:]

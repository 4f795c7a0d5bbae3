"""Simulation of a growing network of calls, to propose which words are equal."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from random import Random
from typing import Final

from xag2qs._logic.blocks import maker_of
from xag2qs._logic.gf2 import transposed
from xag2qs._logic.promises import promises_of
from xag2qs._logic.simulation import random_patterns, simulate_gates
from xag2qs._logic.xag import AND, FALSE, INPUT, RESULT, TRUE, Assumption, Call, Xag
from xag2qs._prove.meanings import addends_in, formula_in, operands_in, value_or_zero

_CASES: Final = 256
_RARE_CASES: Final = 16  # a gate is seldom true if it is so in fewer
_MOST_CANDIDATES: Final = 4
_MOST_DRAWS: Final = 40
# A gate that is seldom true makes all that follows look alike. So in the upper half of the cases it
# is a new input, as the results of blocks without a polynomial are in all.
_TRUE_CASES: Final = (1 << _CASES) - 1
_FREE_CASES: Final = _TRUE_CASES << _CASES
_ONES: Final = _TRUE_CASES | _FREE_CASES


class Likeness:
    def __init__(self, net: Xag, assumptions: Sequence[Assumption]) -> None:
        """Cases that break the assumptions are drawn anew, as a quotient means nothing there."""
        self._net, self._rng = net, Random(0)
        words = self._below_limits(random_patterns(net.input_count, _CASES, self._rng))
        for _ in range(_MOST_DRAWS):
            broken = 0
            for holds in (each.holds for each in assumptions):
                broken |= holds.simulate(words[: holds.input_count], _TRUE_CASES)[0] ^ _TRUE_CASES
            if not broken:
                break
            words = self._below_limits([x ^ self._rng.getrandbits(_CASES) & broken for x in words])
        self._words = dict(enumerate([0, *(word << _CASES | word for word in words)]))
        # For each half of the cases, by their words.
        self._literals = {
            half: defaultdict[int, list[int]](list) for half in (_FREE_CASES, _TRUE_CASES)
        }
        self._entered, self._left_out = 0, set[int]()

    def leave_out(self, nodes: Sequence[int]) -> None:
        self._left_out.update(nodes)

    def values(self, literals: Sequence[int]) -> tuple[int, ...]:
        self._catch_up(self._entered)
        return tuple(self._word(literal) & _TRUE_CASES for literal in literals)

    def numbers(self, bits: Sequence[int]) -> list[int]:
        """The value of a word in each case."""
        return transposed(self.values(bits), _CASES)

    def words_like(self, ours: Sequence[int]) -> list[tuple[int, ...]]:
        """Earlier literals with the same values. Each is the nearest to its neighbour."""
        self._catch_up(ours[0] >> 1)
        return [*dict.fromkeys(x for half in self._literals for x in self._like(ours, half))]

    def _below_limits(self, words: list[int]) -> list[int]:
        for _, start, width, limit in promises_of(self._net):
            values = transposed(words[start : start + width], _CASES)
            # A residue is often promised not to be zero.
            values = [value % limit or self._rng.randrange(limit) for value in values]
            words[start : start + width] = transposed(values, width)
        return words

    def _like(self, ours: Sequence[int], half: int) -> Iterator[tuple[int, ...]]:
        wanted = [self._word(literal) & half for literal in ours]
        options = [self._literals[half].get(word, []) for word in wanted]
        if not all(options):
            return
        is_constant = [word in (0, half) for word in wanted]
        anchor = min(reversed(range(len(ours))), key=lambda i: (is_constant[i], len(options[i])))
        for start in options[anchor][:_MOST_CANDIDATES]:
            theirs = {anchor: start}
            for step, places in (1, range(anchor + 1, len(ours))), (-1, range(anchor)[::-1]):
                for place in places:
                    last, before = theirs[place - step], theirs.get(place - 2 * step, FALSE)
                    has_stride = min(last, before) > TRUE and abs(last - before) > 2
                    near = 2 * (last & ~1) - (before & ~1) if has_stride else last + 2 * step
                    is_likely = 0 < near >> 1 < self._entered and (
                        has_stride or self._is_beside(near, last)
                    )
                    if is_likely and (self._word(near) ^ wanted[place]) & half in (0, half):
                        theirs[place] = near ^ (self._word(near) & half != wanted[place])
                    elif is_constant[place]:
                        theirs[place] = int(wanted[place] == half)
                    else:
                        theirs[place] = min((abs(x - near), x) for x in options[place])[1]
            yield tuple(theirs[place] for place in range(len(ours)))

    def _is_beside(self, literal: int, other: int) -> bool:
        """Whether both are results of one call."""
        net, node = self._net, literal >> 1
        return net.kinds[node] == RESULT and maker_of(net, node) == maker_of(net, other >> 1)

    def _word(self, literal: int) -> int:
        return self._words[literal >> 1] ^ (_ONES if literal & 1 else 0)

    def _results_of(self, call: Call) -> list[int]:
        given, operation = list(map(self._word, call.arguments)), call.block.notes.operation
        if formula := formula_in(operation):
            operands = [transposed(words, 2 * _CASES) for words in operands_in(formula, given)]
            return transposed(
                list(map(partial(value_or_zero, formula), *operands)), len(call.nodes)
            )
        if addends_in(operation, call.arguments):
            return call.block.simulate(given, _ONES)
        return [self._rng.getrandbits(2 * _CASES) for _ in call.nodes]

    def _catch_up(self, offered: int) -> None:
        """Simulate all nodes, and offer those before `offered` as matches."""
        net, words = self._net, self._words
        for node in range(len(words), net.node_count):
            if call := net.calls.get(node):
                words.update(zip(call.nodes, self._results_of(call), strict=True))
            elif net.kinds[node] == INPUT:
                words[node] = self._rng.getrandbits(2 * _CASES)
            elif net.kinds[node] != RESULT:
                simulate_gates(net, (node,), words, _ONES)
                if net.kinds[node] == AND and (words[node] >> _CASES).bit_count() < _RARE_CASES:
                    words[node] ^= self._rng.getrandbits(_CASES) << _CASES
        for node in range(self._entered, offered):
            for literal in () if node in self._left_out else (2 * node, 2 * node + 1):
                for half, literals in self._literals.items():
                    literals[self._word(literal) & half].append(literal)
        self._entered = offered

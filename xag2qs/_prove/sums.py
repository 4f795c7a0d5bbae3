"""Proves sums by computer algebra, where SAT would not end.

A word is a polynomial in its bits, modulo a power of two. Putting each gate's own polynomial in its
place rewrites that towards the inputs, as in Ciesielski et al., "Verification of gate-level
arithmetic circuits by function extraction" (2015). The caller picks the gates, which decides
whether the polynomials stay small. No choice can make them wrong.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Final, NamedTuple

import numpy as np

from xag2qs._logic.gf2 import set_bits
from xag2qs._logic.linear import gate_or_spelt_xor
from xag2qs._logic.window import Replacement, Window
from xag2qs._logic.xag import XOR, Xag

Monomial = frozenset[int]  # a product of nodes; each is 0 or 1, so none needs a power
Polynomial = dict[Monomial, int]

ONE: Final[Monomial] = frozenset()
_LARGEST_VALUE: Final = 1 << 62  # that the transform of a table may meet


class TooManyTermsError(Exception):
    """The gates do not add up to something small."""


class Identity(NamedTuple):
    """A polynomial that is zero on every input. Only this module makes one."""

    terms: Polynomial


class ProvedSum:
    """`terms` equal the number whose bits are `word`, modulo 2**len(word), on every input."""

    def __init__(self, net: Xag, word: Sequence[int]) -> None:
        self.net, self.word, self.modulus = net, word, 1 << len(word)
        self.terms = self._of_word()

    def identity(self, weights: Mapping[int, int], gates: Iterable[int], most: int) -> Identity:
        """A weighted sum of nodes once `gates` have given way to their operands, minus that sum."""
        start = {frozenset([node]): weight for node, weight in weights.items()}
        terms = self._rewritten(start, gates, most)
        self._add(terms, start, -1)
        return Identity(terms)

    def table_identity(self, weights: Mapping[int, int], cut: Sequence[int], most: int) -> Identity:
        """A weighted sum of nodes in terms of a cut below them, minus that sum."""
        small = {node: self.signed(w) for node, w in weights.items() if w % self.modulus}
        unit = math.gcd(*small.values()) or 1
        if sum(map(abs, small.values())) << len(cut) >= unit * _LARGEST_VALUE:
            raise TooManyTermsError
        tables = Window.above(self.net, cut, list(small)).truth_tables(self.net)
        modulus = min(self.modulus // math.gcd(unit, self.modulus), _LARGEST_VALUE)
        summands = tuple((tables[node], weight // unit) for node, weight in small.items())
        terms = {
            frozenset([cut[index] for index in indices]): unit * weight
            for indices, weight in terms_of_tables(summands, len(cut), modulus, most)
        }
        self._add(terms, {frozenset([node]): weight for node, weight in small.items()}, -1)
        return Identity(terms)

    def signed(self, weight: int) -> int:
        """The equal weight that is nearest to zero."""
        return min(weight % self.modulus, weight % self.modulus - self.modulus, key=abs)

    def add(self, identity: Identity, times: int = 1, factor: Monomial = ONE) -> None:
        self._add(self.terms, identity.terms, times, factor)

    def as_identity(self) -> Identity:
        """The terms minus the word, for another sum of the same network and width."""
        terms = dict(self.terms)
        self._add(terms, self._of_word(), -1)
        return Identity(terms)

    def replacements(self, leaves: Sequence[int], part: Xag) -> list[Replacement]:
        """Lets `part` compute the word from the nodes `leaves`. It must give the same terms."""
        other = ProvedSum(part, part.output_literals)
        terms = other._rewritten(other.terms, part.gates(), 10 * part.node_count)
        nodes = {x >> 1: leaf for x, leaf in zip(part.input_literals, leaves, strict=True)}
        difference = dict(self.terms)
        for monomial, weight in terms.items():
            self._add(difference, {frozenset(nodes[node] for node in monomial): weight}, -1)
        if difference or other.modulus != self.modulus:
            raise AssertionError("a rebuilt sum has another polynomial")
        places = {bit >> 1: place for place, bit in enumerate(self.word)}
        roots = [node for node in places if node and node not in leaves]

        def build(copy: Xag, fed: list[int]) -> list[int]:
            bits = copy.add_network(part, fed)
            return [bits[places[root]] ^ self.word[places[root]] & 1 for root in roots]

        return [Replacement(Window(leaves, roots, roots), build), *self._last_carry()]

    def _last_carry(self) -> list[Replacement]:
        """Logic above the word may read the carry into its top bit. That bit gives it back."""
        top = self.word[-1] >> 1
        kind, other, carry = gate_or_spelt_xor(self.net, top)
        if kind != XOR or carry >> 1 in (bit >> 1 for bit in self.word):
            return []
        window = Window([top, other >> 1], [carry >> 1], [carry >> 1])
        return [Replacement(window, lambda copy, fed: [copy.add_xor(*fed) ^ (other ^ carry) & 1])]

    def _of_word(self) -> Polynomial:
        terms: Polynomial = {}
        for place, bit in enumerate(self.word):
            self._add(terms, _of_literal(bit), 1 << place)
        return terms

    def _add(self, terms: Polynomial, more: Polynomial, times: int, factor: Monomial = ONE) -> None:
        modulus = self.modulus
        for monomial, weight in more.items():
            product = monomial | factor
            if total := (terms.get(product, 0) + times * weight) % modulus:
                terms[product] = total
            else:
                terms.pop(product, None)

    def _rewritten(self, terms: Polynomial, gates: Iterable[int], most: int) -> Polynomial:
        """Put each gate's polynomial in its place, the latest first."""
        nodes, modulus = frozenset(gates), self.modulus
        # Each term waits under the latest of its gates, or else under 0.
        waiting: dict[int, Polynomial] = defaultdict(lambda: defaultdict(int))
        for monomial, weight in terms.items():
            waiting[max(monomial & nodes, default=0)][monomial] += weight
        for node in sorted(nodes, reverse=True):
            due = [(m - {node}, w) for m, w in waiting.pop(node, {}).items() if w % modulus]
            if len(due) > most:
                raise TooManyTermsError
            gate = _of_gate(self.net, node)
            for rest, weight in due:
                for monomial, own in gate.items():
                    product = monomial | rest
                    waiting[max(product & nodes, default=0)][product] += weight * own
        return {m: weight % modulus for m, weight in waiting[0].items() if weight % modulus}


def _of_literal(literal: int) -> Polynomial:
    if literal <= 1:
        return {ONE: literal}
    node = frozenset([literal >> 1])
    return {ONE: 1, node: -1} if literal & 1 else {node: 1}


def _of_gate(net: Xag, node: int) -> Polynomial:
    """A gate's operands are two different nodes, and those of an XOR are not inverted."""
    left, right = _of_literal(net.lefts[node]), _of_literal(net.rights[node])
    product = {a | b: u * v for a, u in left.items() for b, v in right.items()}
    if net.kinds[node] == XOR:
        return left | right | dict.fromkeys(product, -2)
    return product


@lru_cache(maxsize=512)
def terms_of_tables(
    summands: tuple[tuple[int, int], ...], count: int, modulus: int, most: int
) -> list[tuple[list[int], int]]:
    """The variables and the weight of each term in a sum of truth tables with weights.

    That is the Möbius transform over the integers.
    """
    values = np.zeros(1 << count, np.int64)
    for table, weight in summands:
        packed = np.frombuffer(table.to_bytes(len(values) // 8 + 1, "little"), np.uint8)
        values += np.unpackbits(packed, count=len(values), bitorder="little") * np.int64(weight)
    for index in range(count):
        halves = values.reshape(-1, 2, 1 << index)
        halves[:, 1] -= halves[:, 0]
    if len(masks := np.flatnonzero(values % modulus)) > most:
        raise TooManyTermsError
    return [(list(set_bits(mask)), int(values[mask])) for mask in masks.tolist()]

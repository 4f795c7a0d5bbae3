"""Rewrites a polynomial towards the inputs: the latest call, adder or gate gives way first.

Each step keeps the value, so no choice of steps can make the result wrong. See Ciesielski et al.,
"Verification of gate-level arithmetic circuits by function extraction" (2015).
"""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable, Container, Iterable
from heapq import heappop, heappush
from typing import Final, NamedTuple

from xag2qs._logic.blocks import maker_of
from xag2qs._logic.window import Window
from xag2qs._logic.xag import AND, FALSE, INPUT, RESULT, XOR, Xag
from xag2qs._prove.meanings import Meanings, Word
from xag2qs._prove.polynomials import (
    Monomial,
    Polynomial,
    ends_of,
    nodes_of,
    run,
    start_of,
    times,
    unknown,
)
from xag2qs._prove.sums import TooManyTermsError, terms_of_tables

_MOST_TABLE_INPUTS: Final = 8
_MOST_TERMS: Final = 400_000  # that one step may make
_MOST_DEGREE: Final = 12  # of a term with a gate in it

_Terms = Iterable[tuple[Monomial, int]]


class _Adder(NamedTuple):
    """The sum bit, inverted or not, is `addends` less twice the `carry`."""

    inverted: int
    addends: tuple[int, int, int]
    carry: int


class Substitution:
    """The network may grow between questions."""

    def __init__(self, meanings: Meanings, deadline: Callable[[], float]) -> None:
        self.net, self.meanings, self._deadline = meanings.net, meanings, deadline
        self._adders: dict[int, _Adder] = {}  # by the node of the sum
        self._sums: dict[int, int] = {}  # by the node of the carry
        self._xors: dict[tuple[int, int], int] = {}
        self._supports: list[frozenset[int] | None] = [frozenset()]  # None if too large for a table

    def remainder(
        self, polynomial: Polynomial, modulus: int, kept: Container[int] = ()
    ) -> tuple[Polynomial, set[Word]]:
        """What is left modulo `modulus`, and the words that this rests on.

        Modulo the modulus of a division, it may have been multiplied by units.
        The gates and calls that are `kept` stay variables. So does a carry that does not cancel.
        """
        self._catch_up()
        queue, used = _Queue(self.net, modulus, self._sums, kept), set[Word]()
        queue.add(polynomial.terms.items())
        while due := queue.pop():
            if time.monotonic() > self._deadline():
                raise TimeoutError
            node, terms = due
            if self.net.kinds[node] == RESULT:
                queue.stay(node)
                word = self.meanings.word_at(node)
                if word and word.divisor is not None:
                    queue.add(_without_quotient(word, [*terms, *queue.drain()], modulus, used))
                else:
                    queue.add(_without_word(word, terms, modulus, used) if word else terms)
            elif (value := self._value_of(node, may_tabulate=not kept)) is None:
                queue.stay(node)
                queue.add(terms)
            else:
                if len(terms) * len(value) > _MOST_TERMS:
                    raise TooManyTermsError
                bit = run(node)
                for monomial, weight in terms:
                    rest = tuple([x for x in monomial if x != bit])
                    if len(rest) > _MOST_DEGREE:
                        raise TooManyTermsError
                    queue.add([(times(rest, own), weight * w) for own, w in value])
        return Polynomial(queue.rest.items()).in_disjoint_runs(modulus), used

    def is_deep(self, node: int) -> bool:
        """Whether it reads too many inputs and results of calls for a table."""
        self._catch_up()
        return self._supports[node] is None

    def _value_of(self, node: int, may_tabulate: bool) -> list[tuple[Monomial, int]] | None:
        net, support = self.net, self._supports[node]
        if adder := self._adders.get(node):
            sign = 1 - 2 * adder.inverted
            terms = [term for bit in adder.addends for term in _of_literal(bit, sign)]
            return [*terms, *_of_literal(adder.carry, -2 * sign), ((), adder.inverted)]
        if support is None and node in self._sums:
            return None
        a, b = net.lefts[node], net.rights[node]
        if support and may_tabulate and support != {a >> 1, b >> 1}:
            cut = sorted(support)
            table = Window.above(net, cut, [node]).truth_tables(net)[node]
            found = terms_of_tables(((table, 1),), len(cut), 1 << 32, 1 << len(cut))
            return [(tuple([run(cut[i]) for i in indices]), weight) for indices, weight in found]
        product = [(times(x, y), u * v) for x, u in _of_literal(a) for y, v in _of_literal(b)]
        if net.kinds[node] == AND:
            return product
        return [*_of_literal(a), *_of_literal(b), (product[0][0], -2)]

    def _catch_up(self) -> None:
        net, supports = self.net, self._supports
        new = range(len(supports), net.node_count)
        for node in new:
            if net.kinds[node] in (INPUT, RESULT):
                supports.append(frozenset([node]))
                continue
            a, b = net.lefts[node] >> 1, net.rights[node] >> 1
            left, right = supports[a], supports[b]
            both = left and right and left | right
            supports.append(both if both and len(both) <= _MOST_TABLE_INPUTS else None)
            if net.kinds[node] == XOR:
                self._xors[a, b] = self._xors[b, a] = node
        for node in new:
            if net.kinds[node] == AND:
                self._find_adder(node)

    def _find_adder(self, node: int) -> None:
        """As `full_adder` makes them: the carry is c + (a + c)(b + c), or ab if there is no c."""
        net, xors = self.net, self._xors
        p, q = net.lefts[node], net.rights[node]
        inverted = (p ^ q) & 1
        if net.kinds[p >> 1] == net.kinds[q >> 1] == XOR:
            ours, theirs = ({net.lefts[x >> 1] >> 1, net.rights[x >> 1] >> 1} for x in (p, q))
            for c in ours & theirs if ours != theirs else ():
                (a,), (b,) = ours - {c}, theirs - {c}
                total, carry = xors.get((p >> 1, b)) or xors.get((q >> 1, a)), xors.get((node, c))
                if total and carry:
                    addends = 2 * a | p & 1, 2 * b | q & 1, 2 * c
                    self._adders[total] = _Adder(inverted, addends, 2 * carry)
                    self._sums[carry] = total
                    return
        if (total := xors.get((p >> 1, q >> 1))) and total not in self._adders:
            self._adders[total], self._sums[node] = _Adder(inverted, (p, q, FALSE), 2 * node), total


class _Queue:
    """Each term waits under the latest of its gates and calls. A carry comes after its sum."""

    def __init__(self, net: Xag, modulus: int, sums: dict[int, int], kept: Container[int]) -> None:
        self._net, self._modulus, self._sums, self._kept = net, modulus, sums, kept
        self.rest: dict[Monomial, int] = {}
        self._waiting = {0: self.rest}
        self._turns: list[tuple[int, int]] = []
        self._staying: set[int] = set()

    def stay(self, node: int) -> None:
        self._staying.add(node)

    def add(self, terms: _Terms) -> None:
        net, sums = self._net, self._sums
        for monomial, weight in terms:
            turn = latest = 0
            for variable in monomial:
                node = maker_of(net, start_of(variable))
                if net.kinds[node] >= AND and node not in self._staying and node not in self._kept:
                    own = 2 * min(node, sums[node]) - 1 if node in sums else 2 * node
                    if own > turn:
                        turn, latest = own, node
            if (bucket := self._waiting.get(latest)) is None:
                bucket = self._waiting[latest] = {}
                heappush(self._turns, (-turn, latest))
            if total := (bucket.get(monomial, 0) + weight) % self._modulus:
                bucket[monomial] = total
            else:
                bucket.pop(monomial, None)

    def drain(self) -> list[tuple[Monomial, int]]:
        terms = [term for bucket in self._waiting.values() for term in bucket.items()]
        for bucket in self._waiting.values():
            bucket.clear()
        return terms

    def pop(self) -> tuple[int, list[tuple[Monomial, int]]] | None:
        while self._turns:
            _, node = heappop(self._turns)
            if terms := self._waiting.pop(node):
                return node, list(terms.items())
        return None


def _without_word(word: Word, terms: _Terms, modulus: int, used: set[Word]) -> _Terms:
    """The runs above the lowest cancel if the terms read the word as a whole."""
    polynomial, nodes = Polynomial(terms), word.nodes
    ends = ends_of(polynomial.variables) | polynomial.parity_cuts(modulus)
    cuts = word.cuts | {end for end in ends if end in nodes}
    polynomial = polynomial.split(cuts) % modulus
    if not polynomial:
        return ()
    given = polynomial
    polynomial, lowest = polynomial.substituted(word.constants(cuts)), word.lowest_run(cuts)
    for variable, value in lowest.items():
        if len(nodes_of(variable)) == 1:
            polynomial += _completion(polynomial, word, variable, modulus)
        size = len(value.terms)
        if sum(size ** each.count(variable) for each in polynomial.terms) > 4 * _MOST_TERMS:
            raise TooManyTermsError
    polynomial = polynomial.substituted(lowest) % modulus
    if unknown(nodes.start) in polynomial.variables:  # Nothing else could cancel its quotient.
        return given.terms.items()
    used.add(word)
    return polynomial.terms.items()


def _without_quotient(word: Word, terms: _Terms, modulus: int, used: set[Word]) -> _Terms:
    """All terms are multiplied by a power of the divisor, so they are zero just if they were."""
    whole, polynomial = run(word.nodes.start, len(word.nodes)), Polynomial(terms)
    if modulus != word.modulus or word.divisor is None or whole not in polynomial.variables:
        return polynomial.terms.items()
    used.add(word)
    by_degree: dict[int, list[tuple[Monomial, int]]] = defaultdict(list)
    for monomial, weight in polynomial.terms.items():
        by_degree[monomial.count(whole)].append(
            (tuple([x for x in monomial if x != whole]), weight)
        )
    total, power, dividend = Polynomial(), Polynomial.of(1), word.polynomial()
    for degree in range(max(by_degree) + 1):
        total = (total * word.divisor + Polynomial(by_degree[degree]) * power) % modulus
        power *= dividend
    return total.terms.items()


def _completion(polynomial: Polynomial, word: Word, bit: int, modulus: int) -> Polynomial:
    """A multiple of zero that lets a word be read as a whole, though its lowest `bit` is amiss.

    In c w² + d w, the two lowest bits of w have the weights c + d and 4c + 2d, so c (bit² - bit)
    is missing. Where w is halved, its lowest bit is the parity of its value.
    """
    own = [x for x in polynomial.variables if start_of(x) in word.nodes]
    above = next((x for x in own if start_of(x) == start_of(bit) + 1), None)
    if start_of(bit) + 2 >= word.nodes.start + word.width:
        return Polynomial()
    excess: list[tuple[Monomial, int]] = []
    is_squared = False
    for monomial, weight in polynomial.terms.items():
        if bit in monomial or above in monomial:
            rest = tuple([x for x in monomial if start_of(x) not in word.nodes])
            if len(monomial) == len(rest) + 1:
                excess.append((rest, -2 * weight if bit in monomial else weight))
            else:
                is_squared = True
    halves = []
    for rest, weight in (Polynomial(excess) % modulus).terms.items():
        twice = (weight + modulus // 2) % modulus - modulus // 2
        if twice % 2 > modulus % 2:
            return Polynomial()
        halves.append((rest, (twice + twice % 2 * modulus) // 2))
    if is_squared:
        return Polynomial(halves) * Polynomial([((bit, bit), 1), ((bit,), -1)])
    parity = word.lowest_bit() if halves else None
    return (
        Polynomial() if parity is None else Polynomial(halves) * (Polynomial.variable(bit) - parity)
    )


def _of_literal(literal: int, weight: int = 1) -> list[tuple[Monomial, int]]:
    terms = [((run(literal >> 1),), -weight if literal & 1 else weight)] if literal > 1 else []
    return [*terms, ((), weight)] if literal & 1 else [*terms]

"""Polynomials over the integers, in the signals of a network.

A variable is a run of nodes, read as an unsigned number, so a product of two wide words is one
term. A run of one node is a bit, which equals its own square.
"""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Final

from xag2qs._arithmetic.heap import Number
from xag2qs._logic.blocks import maker_of
from xag2qs._logic.xag import INPUT, RESULT, Xag

Monomial = tuple[int, ...]  # variables in rising order

_SHIFT: Final = 32
_LENGTH: Final = (1 << _SHIFT) - 1


def run(start: int, length: int = 1) -> int:
    return start << _SHIFT | length


def unknown(number: int) -> int:
    """A variable for an integer that no signals spell. It starts at node 0."""
    return number + 2


def start_of(variable: int) -> int:
    return variable >> _SHIFT


def nodes_of(variable: int) -> range:
    start = variable >> _SHIFT
    return range(start, start + (variable & _LENGTH) if start else 0)


def times(a: Monomial, b: Monomial) -> Monomial:
    if not a or not b:
        return a or b
    return tuple(sorted([*a, *(x for x in b if x & _LENGTH != 1 or x not in a)]))


class Polynomial:
    """`terms` holds the weight of each monomial, and no zeros. Arithmetic takes ints too."""

    __slots__ = ("terms",)

    def __init__(self, terms: Iterable[tuple[Monomial, int]] = ()) -> None:
        weights: dict[Monomial, int] = defaultdict(int)
        for monomial, weight in terms:
            weights[monomial] += weight
        self.terms = {monomial: weight for monomial, weight in weights.items() if weight}

    @staticmethod
    def of(value: Polynomial | int) -> Polynomial:
        return value if isinstance(value, Polynomial) else Polynomial([((), value)])

    @staticmethod
    def variable(variable: int, weight: int = 1) -> Polynomial:
        return Polynomial([((variable,), weight)])

    @staticmethod
    def sum(parts: Iterable[Polynomial]) -> Polynomial:
        return Polynomial(term for part in parts for term in part.terms.items())

    def __add__(self, other: Polynomial | int) -> Polynomial:
        return Polynomial.sum([self, Polynomial.of(other)])

    def __mul__(self, other: Polynomial | int) -> Polynomial:
        theirs = Polynomial.of(other).terms.items()
        return Polynomial((times(a, b), u * v) for a, u in self.terms.items() for b, v in theirs)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Polynomial:
        return self * -1

    def __sub__(self, other: Polynomial | int) -> Polynomial:
        return self + -other

    def __rsub__(self, other: int) -> Polynomial:
        return -self + other

    def __mod__(self, modulus: int) -> Polynomial:
        return Polynomial((monomial, weight % modulus) for monomial, weight in self.terms.items())

    def __bool__(self) -> bool:
        return bool(self.terms)

    @property
    def variables(self) -> set[int]:
        return {variable for monomial in self.terms for variable in monomial}

    def centred(self, modulus: int) -> Polynomial:
        """With the weights of its variables nearest to zero."""
        half = modulus // 2
        terms = self.terms.items()
        return Polynomial((key, (w + half) % modulus - half if key else w) for key, w in terms)

    def bounds(self) -> tuple[int, int] | None:
        """Term by term. None if it has an unknown."""
        if not all(map(nodes_of, self.variables)):
            return None
        ends = [
            weight * math.prod((1 << len(nodes_of(x))) - 1 for x in monomial)
            for monomial, weight in self.terms.items()
            if monomial
        ]
        constant = self.terms.get((), 0)
        return constant + sum(min(x, 0) for x in ends), constant + sum(max(x, 0) for x in ends)

    def substituted(self, values: Mapping[int, Polynomial]) -> Polynomial:
        products: dict[Monomial, Polynomial] = {(): Polynomial.of(1)}
        terms: list[tuple[Monomial, int]] = []
        for monomial, weight in self.terms.items():
            replaced = tuple([x for x in monomial if x in values])
            rest = tuple([x for x in monomial if x not in values])
            for count in range(len(replaced)):
                if (head := replaced[: count + 1]) not in products:
                    products[head] = products[head[:-1]] * values[head[-1]]
            terms += ((times(rest, m), weight * w) for m, w in products[replaced].terms.items())
        return Polynomial(terms)

    def split(self, cuts: Iterable[int]) -> Polynomial:
        """The same value, with a new run starting at each of the nodes `cuts`."""
        places, values = sorted(set(cuts)), {}
        for variable in self.variables:
            nodes = nodes_of(variable)
            if inner := places[bisect_right(places, nodes.start) : bisect_left(places, nodes.stop)]:
                values[variable] = Polynomial(
                    ((run(start, stop - start),), 1 << start - nodes.start)
                    for start, stop in pairwise([nodes.start, *inner, nodes.stop])
                )
        return self.substituted(values) if values else self

    def parity_cuts(self, modulus: int) -> set[int]:
        """Above the lowest bit of each run that counts only modulo two, where x² is x."""
        halves = (key for key, weight in self.terms.items() if 2 * weight == modulus)
        return {start_of(x) + 1 for key in halves for x in key}

    def in_disjoint_runs(self, modulus: int) -> Polynomial:
        """A normal form. Products go first, since they may cancel before they are cut to bits."""
        result = self % modulus
        result = result.split(result.parity_cuts(modulus)) % modulus
        for degree in (2, 1):
            runs = {x for monomial in result.terms if len(monomial) >= degree for x in monomial}
            result = result.split(ends_of(runs)) % modulus
        return result


def ends_of(variables: Iterable[int]) -> set[int]:
    return {end for nodes in map(nodes_of, variables) for end in (nodes.start, nodes.stop)}


def node_weights(number: Number) -> dict[int, int]:
    """What each node counts. Node 0 stands for the constant one."""
    weights: dict[int, int] = defaultdict(int)
    for literal, weight in number.weights().items():
        weights[0] += weight * (literal & 1)
        if literal >> 1:
            weights[literal >> 1] += -weight if literal & 1 else weight
    return weights


def polynomial_of(net: Xag, number: Number) -> Polynomial:
    """Inputs, and the results of one call, are joined into runs where their weights allow it."""
    weights = node_weights(number)
    constant = weights.pop(0, 0)
    runs: list[list[int]] = []
    for node, weight in sorted(weights.items()):
        continues = net.kinds[node] == net.kinds[node - 1] == INPUT or (
            net.kinds[node] == RESULT and maker_of(net, node) != node
        )
        if continues and weight == 2 * weights.get(node - 1, weight):
            runs[-1][1] += 1
        else:
            runs.append([node, 1])
    return Polynomial([((), constant), *(((run(*each),), weights[each[0]]) for each in runs)])

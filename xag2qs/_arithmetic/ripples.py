"""Add up columns of bits with the fewest adders, one ripple of carries after another.

Any order of full adders takes the same ANDs. In this one each ripple adds a row to one running
sum, so few signals are live between two ripples, and a ripple's carries follow from its results.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from heapq import heapify, heappop, heappush
from typing import NamedTuple, TypeVar

from xag2qs._logic.xag import AND, FALSE, TRUE, Xag


class Gate(NamedTuple):
    """A bit that is made only when an adder takes it."""

    kind: int  # AND or XOR
    left: int
    right: int
    inverted: int = 0


Term = int | Gate
_Bit = TypeVar("_Bit")


def full_adder(net: Xag, a: int, b: int, carry: int) -> tuple[int, int]:
    """The sum bit and the carry: one AND."""
    return net.add_xor(net.add_xor(a, carry), b), net.add_majority(a, b, carry)


def adder_count(heights: Sequence[int], offset: int) -> int:
    """The ANDs that `add_columns` spends on adders, for columns of these heights."""
    adders = carries = 0
    for place, height in enumerate(heights[:-1]):
        adders += (height + carries) // 2
        carries = (height + carries + (offset >> place & 1)) // 2
    return adders


def add_columns(net: Xag, columns: Sequence[Sequence[Term]], offset: int) -> list[int]:
    """A bit for each column, of `offset` plus the sum in which `columns[i]` counts 2**i."""
    state: list[_Column] = []
    carries = 0
    for place, terms in enumerate(columns):
        one = offset >> place & 1
        state.append(_Column(net, terms, carries, one))
        carries = (len(terms) + carries + one) // 2
    for place, column in enumerate(state[:-1]):
        while len(column.held) + len(column.terms) > 1:
            _ripple(state, place + 1, column.add_three())
        if column.increment:
            _ripple(state, place + 1, column.parity())
    return [column.parity() ^ column.increment for column in state]


def accumulate_columns(net: Xag, columns: Sequence[Sequence[Term]], offset: int) -> list[int]:
    """As `add_columns`, but each ripple runs to the top, so that it can update the sum in place.

    The first term of each column starts that sum.
    """
    total = [_made(net, terms[0]) if terms else offset >> i & 1 for i, terms in enumerate(columns)]
    offset &= sum(1 << place for place, terms in enumerate(columns) if terms)
    for start, terms, first in rows_of([terms[1:] for terms in columns], offset):
        term, carry = _made(net, terms[0]), _made(net, first)
        for place, above in enumerate(terms[1:], start):
            total[place], carry = full_adder(net, total[place], term, carry)
            term = _made(net, above)
        total[-1] = net.add_xor(total[-1], net.add_xor(term, carry))
    return total


def add_by_tree(
    net: Xag, columns: Sequence[Sequence[Term]], offset: int, times: Mapping[int, int]
) -> list[int]:
    """As `add_columns`, but the earliest bits of a column meet first, until two rows are left.

    See Oklobdzija, Villeger and Liu (1996). Only a carry takes a layer of ANDs.
    """

    def time_of(term: Term) -> int:
        if not isinstance(term, Gate):
            return times.get(term >> 1, 0)
        return max(time_of(term.left), time_of(term.right)) + (term.kind == AND)

    rows, carries = list[list[int]](), list[tuple[int, int]]()
    for place, terms in enumerate(columns):
        waiting = carries + [(time_of(term), _made(net, term)) for term in terms]
        waiting += [(0, TRUE)] * (offset >> place & 1)
        size, carries = 2 if place else 3, []
        waiting += [(0, FALSE)] * max(size - len(waiting), (size - len(waiting)) % 2)
        heapify(waiting)
        while len(waiting) > size:
            (_, c), (_, a), (time, b) = (heappop(waiting) for _ in range(3))
            bit, carry = full_adder(net, a, b, c)
            heappush(waiting, (time, bit))
            carries.append((time + 1, carry))
        rows.append([bit for _, bit in waiting])
    total, carry = [], rows[0].pop(0)
    for a, b in rows:
        bit, carry = full_adder(net, a, b, carry)
        total.append(bit)
    return total


def rows_of(
    columns: Sequence[Sequence[_Bit]], offset: int
) -> Iterator[tuple[int, list[_Bit | int], _Bit | int]]:
    """The fewest rows that make up the sum: the place where each starts, its bits, and a carry."""
    waiting = [deque[_Bit | int](terms) for terms in columns]
    for place, terms in enumerate(waiting):
        terms.extend([TRUE] * (offset >> place & 1))
    for start, lowest in enumerate(waiting):
        while lowest:
            bits = [terms.popleft() if terms else FALSE for terms in waiting[start:]]
            yield start, bits, lowest.popleft() if lowest else FALSE


def _made(net: Xag, term: Term) -> int:
    if not isinstance(term, Gate):
        return term
    add = net.add_and if term.kind == AND else net.add_xor
    return add(term.left, term.right) ^ term.inverted


class _Column:
    def __init__(self, net: Xag, terms: Sequence[Term], carries: int, one: int) -> None:
        self.net = net
        self.terms = deque(terms)
        self.held: list[int] = []  # the running sum, and perhaps a carry that found no term
        self.carries_due = carries
        # A constant one takes the free place of a half adder, or else needs no gate at all:
        # x + 1 is NOT x, with the carry x.
        self.increment = one
        if (len(terms) + carries) % 2 == 0:
            self.terms.append(one)
            self.increment = 0

    def add_three(self) -> int:
        """Run one adder, and return its carry."""
        while len(self.held) < 3:
            self.held.insert(len(self.held) - 1, self._next_term())
        bit, carry = full_adder(self.net, *self.held)
        self.held = [bit]
        return carry

    def parity(self) -> int:
        """Sum what is left without carries."""
        total = FALSE
        while self.held or self.terms:
            total = self.net.add_xor(total, self.held.pop() if self.held else self._next_term())
        self.held = [total]
        return total

    def _next_term(self) -> int:
        return _made(self.net, self.terms.popleft())


def _ripple(state: Sequence[_Column], start: int, carry: int) -> None:
    for place in range(start, len(state) - 1):
        column = state[place]
        column.held.append(carry)
        column.carries_due -= 1
        # The first carry starts the running sum, unless that leaves each later one a term to meet.
        wanted = column.carries_due + 2 if len(column.held) == 1 else 3 - len(column.held)
        if len(column.terms) < wanted:
            return
        carry = column.add_three()
    top = state[-1]
    top.held = [top.net.add_xor(top.held[0], carry) if top.held else carry]

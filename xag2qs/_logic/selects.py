"""Reads a word of gates as a choice between two words, as a branch leaves it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from xag2qs._logic.xag import AND, FALSE, XOR, Xag


def branches_of(net: Xag, bits: Sequence[int]) -> tuple[list[int], list[int]] | None:
    """Two words of earlier signals, one of which it always equals."""
    conditions = Counter(
        x >> 1 for bit in set(bits) for _, *operands in _products(net, bit) for x in operands
    )
    for condition, count in conditions.most_common(1):
        if count > 1:
            low, high = ([_where(net, bit, 2 * condition + i) for bit in bits] for i in (0, 1))
            return low, high
    return None


def choices_of(net: Xag, literal: int) -> Iterator[tuple[int, int, int]]:
    """Each way to read it as a condition, what it is if that holds, and what it is if not."""
    for _, *operands in _products(net, literal):
        for condition in (x ^ flip for x in operands for flip in (0, 1)):
            sides = _where(net, literal, condition), _where(net, literal, condition ^ 1)
            if literal not in sides:
                yield condition, *sides


def _products(net: Xag, literal: int) -> Iterator[tuple[int, int, int]]:
    """Each way to read it as rest + ab."""
    node, kinds, lefts, rights = literal >> 1, net.kinds, net.lefts, net.rights
    if kinds[node] == AND:
        yield literal & 1, lefts[node], rights[node]
    elif kinds[node] == XOR and kinds[product := rights[node] >> 1] == AND:
        yield lefts[node] ^ literal & 1, lefts[product], rights[product]


def _where(net: Xag, literal: int, condition: int) -> int:
    """An equal literal, if the condition is true. It is the same one unless that is a choice."""
    for rest, *operands in _products(net, literal):
        if condition ^ 1 in operands:
            return rest
        if condition in operands:
            other = sum(operands) - condition
            node, pair = other >> 1, (net.lefts[other >> 1], net.rights[other >> 1])
            if rest >> 1 == FALSE:
                return other ^ rest
            if net.kinds[node] == XOR and rest & ~1 in pair:
                return sum(pair) - (rest & ~1) ^ (rest ^ other) & 1
    return literal

"""Bit-parallel simulation. A word is an integer with one bit for each case.

A truth table is the word for all cases in their natural order.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from random import Random

from xag2qs._logic.cones import Graph, cone
from xag2qs._logic.values import value_of
from xag2qs._logic.xag import AND


def projections(count: int) -> list[int]:
    """The truth tables of `count` variables: case i is the input i."""
    tables: list[int] = []
    for index in range(count):
        size = 1 << index
        tables = [table | table << size for table in tables]
        tables.append((1 << size) - 1 << size)
    return tables


# For hot loops. Callers share the list, so they must not change it.
cached_projections = lru_cache(maxsize=32)(projections)


def all_ones(count: int) -> int:
    """The truth table of the constant one, as a function of `count` variables."""
    return (1 << (1 << count)) - 1


def all_inputs(count: int, batch_bits: int) -> Iterator[list[int]]:
    """Every value of `count` inputs in turn, as words of 2**`batch_bits` cases."""
    low, ones = projections(batch_bits)[:count], all_ones(batch_bits)
    high = count - len(low)
    for batch in range(1 << high):
        yield low + [ones * (batch >> index & 1) for index in range(high)]


def with_input_inverted(table: int, index: int, count: int) -> int:
    """The truth table of the same function with a NOT on one of its `count` inputs."""
    high = table & cached_projections(count)[index]
    return high >> (1 << index) | (table ^ high) << (1 << index)


def random_patterns(count: int, cases: int, rng: Random) -> list[int]:
    """Random inputs. Half are mostly zeros or mostly ones, which wide ANDs and carries need."""
    size = cases // 16
    ones = (1 << size) - 1
    words = []
    for _ in range(count):
        word = rng.getrandbits(cases - 8 * size)
        for draws in (2, 3, 5, 8):
            rare = ones
            for _ in range(draws):
                rare &= rng.getrandbits(size)
            word = (word << size | rare) << size | rare ^ ones
        words.append(word)
    return words


def first_case(words: Sequence[int], cases: int) -> int:
    """The value that `words` spell in the first of the set `cases`."""
    position = (cases & -cases).bit_length() - 1
    return value_of(word >> position & 1 for word in words)


def simulate_gates(net: Graph, gates: Iterable[int], words: dict[int, int], ones: int) -> None:
    """Add the word of each gate to `words`, which holds by node those of all else they read."""
    kinds, lefts, rights = net.kinds, net.lefts, net.rights
    for node in gates:
        a, b = lefts[node], rights[node]
        left = words[a >> 1] ^ ones if a & 1 else words[a >> 1]
        right = words[b >> 1] ^ ones if b & 1 else words[b >> 1]
        words[node] = left & right if kinds[node] == AND else left ^ right


class Simulation:
    """The words of a network that may still grow, worked out on demand."""

    def __init__(self, net: Graph, inputs: Iterable[int], words: Iterable[int], cases: int) -> None:
        """`inputs` are the input literals, and `words` their values."""
        self._net = net
        self.cases = cases
        self.ones = (1 << cases) - 1
        self.words = {0: 0} | {x >> 1: word for x, word in zip(inputs, words, strict=True)}

    def word(self, literal: int) -> int:
        node, words = literal >> 1, self.words
        if node not in words:
            simulate_gates(self._net, cone(self._net, (node,), words), words, self.ones)
        return words[node] ^ self.ones if literal & 1 else words[node]

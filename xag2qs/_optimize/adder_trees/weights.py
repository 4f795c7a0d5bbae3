"""Tells the signals between adders from those inside them, however synthesis has blurred both.

Inverting a signal between adders moves the word by the same weight in every case.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from random import Random
from typing import Final

import numpy as np

from xag2qs._logic.simulation import simulate_gates
from xag2qs._logic.xag import Xag
from xag2qs._optimize.adder_trees.tuning import TUNING
from xag2qs._optimize.diagrams.budget import Budget

_CASES: Final = 64  # for each node: its lane of a simulation word
_LANE: Final = (1 << _CASES) - 1


class Weights:
    """Measures the `gates` of a word on demand. They are sorted, and all else counts as free."""

    def __init__(
        self, net: Xag, word: Sequence[int], gates: list[int], free: Sequence[int], budget: Budget
    ) -> None:
        self._net, self._word, self._gates = net, word, gates
        self._budget = budget
        cases, rng = _CASES * TUNING.nodes_per_simulation, Random(0)
        self._ones = (1 << cases) - 1
        self._words = {node: rng.getrandbits(cases) for node in free} | {0: 0}
        simulate_gates(net, gates, self._words, self._ones)
        self._weights: dict[int, int] = {}

    def of(self, gate: int) -> int:
        """What the gate counts in the word, or 0 if its effect varies. Takes work."""
        if gate not in self._weights:
            self._budget.spend(2 * len(self._gates) + 10 * len(self._word))
            position = bisect_left(self._gates, gate)
            self._measure(position - position % TUNING.nodes_per_simulation)
        return self._weights[gate]

    def _measure(self, start: int) -> None:
        stop = start + TUNING.nodes_per_simulation
        words, were_set = dict(self._words), 0
        for lane, node in enumerate(self._gates[start:stop]):
            simulate_gates(self._net, (node,), words, self._ones)
            were_set |= words[node] & _LANE << _CASES * lane
            words[node] ^= _LANE << _CASES * lane
        simulate_gates(self._net, self._gates[stop:], words, self._ones)
        rows, borrow = [], 0
        for bit in self._word:
            # Subtract the word with the node clear from the word with the node set.
            old, new = (each[bit >> 1] ^ self._ones * (bit & 1) for each in (self._words, words))
            swapped = (old ^ new) & were_set
            high, low = new ^ swapped, old ^ swapped
            digit = (high ^ low ^ borrow).to_bytes(self._ones.bit_length() // 8, "little")
            rows.append(np.frombuffer(digit, np.uint64))
            borrow = ~high & low | ~(high ^ low) & borrow
        digits = np.array(rows)
        is_steady = ((digits == 0) | (digits == _LANE)).all(axis=0)
        for lane, node in enumerate(self._gates[start:stop]):
            places = np.flatnonzero(digits[:, lane]).tolist() if is_steady[lane] else []
            self._weights[node] = sum(1 << place for place in places)

"""Reduced ordered binary decision diagrams with complement edges.

From Bryant, "Graph-based algorithms for Boolean function manipulation" (1986).
"""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

import numpy as np

from xag2qs._logic.xag import FALSE, TRUE, XOR, Xag
from xag2qs._optimize.diagrams.budget import Budget, OverBudgetError
from xag2qs._optimize.diagrams.nodes import apply, compact, fill_slots
from xag2qs._optimize.diagrams.tuning import TUNING

_COMPILED_STEPS_FOR_EACH_STEP = 12
_STEPS_TO_START = 100
_FIRST_ROOM = 1 << 11


class Bdd:
    """The outputs of a network under an order of its inputs, which lists the top level first.

    Edges are literals, as in a network. Equal functions have equal edges.
    """

    def __init__(self, net: Xag, order: Sequence[int], budget: Budget, most_nodes: int = 0) -> None:
        budget.spend(_STEPS_TO_START)
        self._most_nodes = most_nodes or TUNING.most_bdd_nodes
        self.order = list(order)
        bottom = len(order)
        variables = [(level, FALSE, TRUE) for level in range(bottom)]
        self._nodes = np.array([(bottom, FALSE, FALSE), *variables], np.int32)
        self._count = bottom + 1
        self._edges = np.zeros(net.node_count, np.int32)
        inputs = net.input_literals
        self._edges[[inputs[index] >> 1 for index in order]] = range(2, 2 * self._count, 2)
        self._add_gates(net, budget)
        outputs = np.array(net.output_literals, np.int32)
        roots = self._edges[outputs >> 1] ^ outputs & 1
        kept = compact(self._nodes, self._count, roots)
        budget.spend(kept // 4)
        self.roots: list[int] = roots.tolist()
        self.levels, self.lows, self.highs = (column.tolist() for column in self._nodes[:kept].T)

    def layers(self) -> list[list[int]]:
        """The nodes of each level."""
        layers: list[list[int]] = [[] for _ in self.order]
        for node, level in enumerate(self.levels[1:], 1):
            layers[level].append(node)
        return layers

    def order_by_influence(self) -> list[int]:
        """The inputs, first those that change the outputs most often."""
        layers = self.layers()
        whole, cases = 1 << len(layers), TUNING.influence_samples
        odds = {FALSE: 0, TRUE: whole}
        samples = {FALSE: 0, TRUE: (1 << cases) - 1}
        draw = Random(0).getrandbits
        for layer in reversed(layers):
            word = draw(cases)
            for node in layer:
                low, high = self.lows[node], self.highs[node]
                samples[2 * node] = samples[high] & word | samples[low] & ~word
                samples[2 * node + 1] = samples[2 * node] ^ samples[TRUE]
                odds[2 * node] = odds[low] + odds[high] >> 1
                odds[2 * node + 1] = whole - odds[2 * node]
        reach = [0] * len(self.levels)
        for root in self.roots:
            reach[root >> 1] = whole
        influence = dict.fromkeys(self.order, 0)
        for index, layer in zip(self.order, layers, strict=True):
            for node in layer:
                low, high = self.lows[node], self.highs[node]
                # The exact odds see rare differences, and the samples those that cancel out.
                sampled = (samples[low] ^ samples[high]).bit_count() * whole // cases
                influence[index] += reach[node] * max(abs(odds[low] - odds[high]), sampled // 2)
                reach[low >> 1] += reach[node] >> 1
                reach[high >> 1] += reach[node] >> 1
        return sorted(self.order, key=lambda index: -influence[index])

    def _add_gates(self, net: Xag, budget: Budget) -> None:
        gates, edges = net.gates(), self._edges
        last_readers = {x >> 1: node for node in gates for x in (net.lefts[node], net.rights[node])}
        last_readers.update((literal >> 1, 0) for literal in net.output_literals)
        stack = np.zeros((len(self.order) + 1, 5), np.int32)
        self._make_room(_FIRST_ROOM)
        for node in gates:
            left, right, is_xor = net.lefts[node], net.rights[node], int(net.kinds[node] == XOR)
            failures = 0
            while True:
                a, b = int(edges[left >> 1]) ^ left & 1, int(edges[right >> 1]) ^ right & 1
                edge, self._count, steps = apply(
                    self._nodes, self._slots, self._cache, stack, self._count, is_xor, a, b
                )
                budget.spend(3 + steps // _COMPILED_STEPS_FOR_EACH_STEP)
                if edge >= 0:
                    break
                self._make_room(len(self._nodes) * (2 if failures else 1))
                failures += 1
            edges[node] = edge
            for operand in (left >> 1, right >> 1):
                if last_readers[operand] == node:
                    edges[operand] = FALSE

    def _make_room(self, room: int) -> None:
        """Drop the nodes that no gate needs any more, and leave at least half of the room free."""
        self._count = compact(self._nodes, self._count, self._edges)
        while room < 2 * self._count:
            room *= 2
        if room > self._most_nodes:
            raise OverBudgetError
        kept, self._nodes = self._nodes[: self._count], np.zeros((room, 3), np.int32)
        self._nodes[: self._count] = kept
        self._slots = np.zeros(2 * room, np.int32)
        self._cache = np.zeros((room // 2, 3), np.int32)
        fill_slots(self._nodes, self._slots, self._count)

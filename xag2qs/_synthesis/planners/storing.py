"""Keeps each AND operand on a wire of its own, so that no parity grows, however dense the network.

XORs run as the network spells them. Any other value is measured out once nothing reads it, and its
sign is passed down to the ANDs on the way back (Gidney's spooky pebbling). That way back takes no
CNOT at all.
"""

from __future__ import annotations

from collections import defaultdict

from xag2qs._circuit.executor import NEVER, Condition, Executor
from xag2qs._logic.cones import cone
from xag2qs._logic.xag import AND, INPUT
from xag2qs._synthesis.planners.routing.density import operand_nodes


def store_operands(executor: Executor) -> None:
    """The plan, for a flat network in the adaptive profile."""
    _Storing(executor).run()


class _Storing:
    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._net = net = executor.task.net
        self._wires = {literal >> 1: wire for wire, literal in enumerate(net.input_literals)}
        self._flips = bytearray(net.node_count)  # a wire stays inverted until it is read otherwise
        self._pinned = operand_nodes(net, net.gates()).union(self._wires)
        self._signs: defaultdict[int, Condition] = defaultdict(int)

    def run(self) -> None:
        net, executor = self._net, self._executor
        gates, readers = net.gates(), defaultdict(list)
        for index, literal in enumerate(net.output_literals):
            if executor.task.writes:
                readers[literal >> 1].append((index, literal & 1))
            else:
                self._add_sign(literal >> 1, executor.sign_of(index, literal & 1))
        for index, flip in readers.pop(0, ()):
            executor.add_into(executor.target(index), (), flip)
        self._forward(gates if executor.task.writes else sorted(cone(net, self._pinned)), readers)
        for node in reversed(gates):
            self._take_back(node)
        for literal in net.input_literals:
            executor.negate(self._signs[literal >> 1], self._wire(literal))

    def _forward(self, gates: list[int], readers: dict[int, list[tuple[int, int]]]) -> None:
        net, executor, wires, pinned = self._net, self._executor, self._wires, self._pinned
        kinds, lefts, rights, flips = net.kinds, net.lefts, net.rights, self._flips
        last_use = {x >> 1: node for node in gates for x in (lefts[node], rights[node])}
        for node in [*wires, *gates]:
            a, b = lefts[node] >> 1, rights[node] >> 1
            dying = [x for x in (a, b) if x and last_use[x] == node and x not in pinned]
            if kinds[node] == AND:
                wires[node] = executor.wires.allocate()
                executor.compute(self._wire(lefts[node]), self._wire(rights[node]), wires[node])
            elif kinds[node] != INPUT:
                sources = wires[a], wires[b]
                wires[node] = wires.pop(dying.pop()) if dying else executor.wires.allocate()
                executor.add_into(wires[node], sources)
                flips[node] = flips[a] ^ flips[b]
            for index, flip in readers.get(node, ()):
                executor.add_into(executor.target(index), (wires[node],), flip ^ flips[node])
            for done in dying if node in last_use or node in pinned else [*dying, node]:
                self._measure(done)

    def _take_back(self, node: int) -> None:
        if node in self._wires:
            self._measure(node)
        if sign := self._signs.pop(node, NEVER):
            a, b = self._net.lefts[node], self._net.rights[node]
            if self._net.kinds[node] == AND:
                self._executor.negate_product(sign, self._wire(a), self._wire(b))
            else:
                self._add_sign(a >> 1, sign)
                self._add_sign(b >> 1, sign)

    def _measure(self, node: int) -> None:
        self._add_sign(node, self._executor.measure(self._wire(2 * node)))
        del self._wires[node]

    def _add_sign(self, node: int, sign: Condition) -> None:
        earlier = self._signs[node]
        self._signs[node] = self._executor.combine((earlier, sign)) if earlier else sign

    def _wire(self, literal: int) -> int:
        """The wire of a node, inverted or not as the literal is."""
        node = literal >> 1
        if self._flips[node] != literal & 1:
            self._flips[node] ^= 1
            self._executor.add_into(self._wires[node], (), 1)
        return self._wires[node]

"""The board of the pebble game: the nodes of a network that are worth a wire.

Inputs are always at hand, so a node is only a parity of ANDs, written as a mask. A mask of one
bit is an AND, and signals that differ by inputs alone are one node.
"""

from __future__ import annotations

from collections.abc import Sequence

from xag2qs._circuit.task import Task
from xag2qs._logic.gf2 import set_bits
from xag2qs._logic.xag import AND

# The pebbled nodes after each step. Before the first there are none.
Play = Sequence[frozenset[int]]


def ands_in(node: int) -> list[int]:
    return [1 << bit for bit in set_bits(node)]


class Game:
    """What has to be done on one network, and with which moves.

    Outputs are served term by term: each AND in them is added into y or gives its sign
    by a CZ. With `keeps_outputs`, for a task that creates them, they end up pebbled instead.
    """

    def __init__(self, task: Task, keeps_outputs: bool = False) -> None:
        self.task = task
        self.net = net = task.net
        self.keeps_outputs = keeps_outputs
        self.measures = task.measures
        self.writes = task.writes and not keeps_outputs
        self.given = task.floor if self.writes else task.x_width  # wires that take no pebble
        self.floor = task.floor

        # The vector of a signal has a bit for each input, and above those its mask.
        self.vectors = [0] * len(net.kinds)
        self.gates: dict[int, int] = {}  # the network's node for each AND
        children = self._read_network()
        self.outputs = [self.node(literal) for literal in net.output_literals]
        self.operands = {node: children[node] for node in self.gates}
        terms = {term for output in self.outputs for term in ands_in(output)}
        self.terms = set() if keeps_outputs else terms

        read = set(self.outputs) if keeps_outputs else set()
        for node in reversed(children):
            if node in read or node in self.terms:
                read.update(children[node])
        # The nodes that can take a pebble, children first.
        self.children = {node: pair for node, pair in children.items() if node in read}
        self.ands = [node for node in self.children if node in self.gates]
        # Terms that nothing reads need a wire for a moment at most.
        self.leaves = sorted(self.terms - read)

    def node(self, literal: int) -> int:
        return self.vectors[literal >> 1] >> self.net.input_count

    @property
    def least_cost(self) -> int:
        """The AND gates of a play that makes no move twice."""
        ways = 1 if self.measures or self.keeps_outputs else 2
        return ways * (len(self.ands) + len(self.leaves) * self.writes)

    def layers(self) -> list[list[int]]:
        """The ANDs that take a pebble, by depth."""
        depths = {0: 0}
        for node, (a, b) in self.children.items():
            depths[node] = max(depths[a], depths[b]) + (node in self.gates)
        return [
            [node for node in self.ands if depths[node] == depth]
            for depth in range(1, max(depths.values()) + 1)
        ]

    def first_steps(self) -> int:
        """The length of play to try first: a step for each layer, there and back."""
        return max(len(self.layers()) * (1 if self.keeps_outputs else 2), 1)

    def plain_play(self) -> tuple[Play, int]:
        """A pebble on every AND, there and back, and how many it takes. Not for `keeps_outputs`."""
        states = [frozenset[int]()]
        for layer in self.layers():
            states.append(states[-1].union(layer))
        return states[1:] + states[-2::-1], len(self.ands) + (self.writes and bool(self.leaves))

    def _read_network(self) -> dict[int, tuple[int, int]]:
        net, vectors = self.net, self.vectors
        for wire, literal in enumerate(net.input_literals):
            vectors[literal >> 1] = 1 << wire
        children: dict[int, tuple[int, int]] = {}
        for gate in net.gates():
            a, b = net.lefts[gate], net.rights[gate]
            if net.kinds[gate] == AND:
                vectors[gate] = 1 << net.input_count + len(self.gates)
                self.gates[self.node(2 * gate)] = gate
            else:
                vectors[gate] = vectors[a >> 1] ^ vectors[b >> 1]
            if node := self.node(2 * gate):
                children.setdefault(node, (self.node(a), self.node(b)))
        return children

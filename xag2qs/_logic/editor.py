"""A network that can be edited in place."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Final

from xag2qs._logic.copying import copied, finish_copy, input_copies, start_copy
from xag2qs._logic.xag import AND, CONSTANT, FALSE, TRUE, XOR, Xag

OUTPUT: Final = -1  # a node that only holds a literal, so that outputs count as readers


class Editor:
    """The nodes of a flat network, each with its readers. Any node can be replaced by a literal.

    Nodes keep the numbers that they have in the source, and new ones follow in no topological
    order. A gate that loses its last reader becomes a `CONSTANT` that nothing refers to. Unlike in
    an `Xag`, an XOR may have inverted operands, and an edit may leave a gate that `fold` removes.
    `levels` bounds the AND depth of each node for as long as no node is replaced by a deeper one.
    """

    def __init__(self, net: Xag) -> None:
        self.source = net
        self.gates = net.gates()  # those of the source, whether or not they are still there
        self.is_edited = False
        self.kinds = list(net.kinds)
        self.lefts = list(net.lefts)
        self.rights = list(net.rights)
        self.levels = net.levels()
        self.readers: list[set[int]] = [set() for _ in self.kinds]
        for node in self.gates:
            self.readers[self.lefts[node] >> 1].add(node)
            self.readers[self.rights[node] >> 1].add(node)
        self._outputs = [self._append(OUTPUT, bit, bit) >> 1 for bit in net.output_literals]

    def fanout(self, node: int) -> int:
        return len(self.readers[node])

    def add(self, kind: int, a: int, b: int) -> int:
        """The literal of a new gate, unless the gate is trivial."""
        folded = _folded(kind, a, b)
        return self._append(kind, a, b) if folded is None else folded

    def add_parity(self, literals: Iterable[int]) -> int:
        total = FALSE
        for literal in literals:
            total = self.add(XOR, total, literal)
        return total

    def add_network(self, part: Xag, inputs: Sequence[int]) -> list[int]:
        """The outputs of `part` on `inputs`, in new gates."""
        copies = input_copies(part, inputs)
        for node in part.gates():
            a, b = copied(copies, part.lefts[node]), copied(copies, part.rights[node])
            copies[node] = self.add(part.kinds[node], a, b)
        return [copied(copies, literal) for literal in part.output_literals]

    def replace(self, node: int, literal: int) -> None:
        """Make the readers of `node` read `literal`, and drop what is then unused."""
        lefts, rights, readers = self.lefts, self.rights, self.readers
        for reader in readers[node]:
            if lefts[reader] >> 1 == node:
                lefts[reader] = literal ^ lefts[reader] & 1
            if rights[reader] >> 1 == node:
                rights[reader] = literal ^ rights[reader] & 1
        self.is_edited = True
        readers[literal >> 1] |= readers[node]
        readers[node] = set()
        self.drop_unused([node])

    def drop_unused(self, nodes: Iterable[int]) -> None:
        """Remove those of `nodes` that are gates without readers, and what only they needed."""
        kinds, readers = self.kinds, self.readers
        pending = list(nodes)
        for node in pending:
            if kinds[node] >= AND and not readers[node]:
                kinds[node] = CONSTANT
                for operand in self.lefts[node] >> 1, self.rights[node] >> 1:
                    readers[operand].discard(node)
                    pending.append(operand)

    def fold(self, node: int) -> bool:
        """Replace a gate that has a constant operand or the same one twice."""
        folded = _folded(self.kinds[node], self.lefts[node], self.rights[node])
        if folded is not None:
            self.replace(node, folded)
        return folded is not None

    def network(self) -> Xag:
        """The graph as a network, with the name and ports of its source."""
        kinds, lefts, rights = self.kinds, self.lefts, self.rights
        net, copies = start_copy(self.source)
        # The source's order is kept where possible: it decides how long qubits stay in use.
        pending = [lefts[node] >> 1 for node in reversed(self._outputs)]
        pending += [node for node in reversed(self.gates) if kinds[node] >= AND]
        while pending:
            node = pending.pop()
            if node in copies:
                continue
            left, right = lefts[node], rights[node]
            a, b = copies.get(left >> 1), copies.get(right >> 1)
            if a is None or b is None:
                pending += node, right >> 1, left >> 1
            else:
                add = net.add_and if kinds[node] == AND else net.add_xor
                copies[node] = add(a ^ left & 1, b ^ right & 1)
        return finish_copy(net, self.source, copies, [lefts[node] for node in self._outputs])

    def _append(self, kind: int, a: int, b: int) -> int:
        node = len(self.kinds)
        self.kinds.append(kind)
        self.lefts.append(a)
        self.rights.append(b)
        self.levels.append(max(self.levels[a >> 1], self.levels[b >> 1]) + (kind == AND))
        self.readers.append(set())
        self.readers[a >> 1].add(node)
        self.readers[b >> 1].add(node)
        return 2 * node


def _folded(kind: int, a: int, b: int) -> int | None:
    """What a gate with a constant operand, or with the same node twice, comes to."""
    if a > b:
        a, b = b, a
    if a > TRUE and a >> 1 != b >> 1:
        return None
    if kind == XOR:
        return a ^ b
    return b if a in (TRUE, b) else FALSE

"""The values that are on wires, and the signs that measuring others out has left."""

from __future__ import annotations

from collections import defaultdict

from xag2qs._circuit.circuit import Step
from xag2qs._circuit.executor import NEVER, Condition, Executor
from xag2qs._synthesis.folding import fold_operands


class Store:
    """Each wire holds one node. Other nodes are present as parities of wires, which is free.

    Measuring a node out leaves a sign on the states where it is one. A sign on an XOR is a sign
    on each operand; a sign on an AND is taken back by a CZ on its operands.
    """

    def __init__(self, executor: Executor) -> None:
        self.terms: dict[int, set[int]] = {0: set()}  # the wires of each node that is present
        self.unwanted: set[int] = set()  # present only for as long as that takes no wire
        self.signs: dict[int, Condition] = {}  # when each node is yet to be negated
        self.held: dict[int, int] = {}  # the node on each wire that may change
        self.fixed: set[int] = set()  # nodes on wires that may not
        self._net, self._executor = executor.task.net, executor
        self._users: defaultdict[int, set[int]] = defaultdict(set)
        for wire, literal in enumerate(self._net.input_literals):
            self.terms[literal >> 1] = {wire}
            self.fixed.add(literal >> 1)

    def add_xor(self, node: int, a: int, b: int) -> None:
        self.terms[node] = wires = self.terms[a] ^ self.terms[b]
        users = self._users
        for wire in wires:
            users[wire].add(node)

    def add_and(self, node: int) -> None:
        folding, a, b = self._fold(node)
        wire = self._executor.wires.allocate()
        self._executor.linear(folding)
        self._executor.compute(a, b, wire)
        self._executor.linear(reversed(folding))
        self.terms[node] = {wire}
        self.held[wire] = node

    def give_up(self, node: int) -> None:
        """Free a node's wire, unless a wanted node needs it and so takes it over."""
        self.unwanted.add(node)
        wires = self.terms[node]
        if len(wires) != 1 or self.held.get(wire := min(wires)) != node:
            return
        users = self._users[wire]
        if heirs := users - self.unwanted:
            self._exchange(wire, min([(len(self.terms[heir]), heir) for heir in heirs])[1])
            return
        for user in (node, *users):
            self._forget(user)
        del self.held[wire]
        self.add_sign(node, self._executor.measure(wire))

    def drop(self, node: int) -> None:
        if node in self.terms and node not in self.fixed:
            self.give_up(node)
            if node in self.terms:
                self._forget(node)

    def fix(self, node: int) -> int | None:
        """Put a node on a wire for good. None if it is a parity of wires that are fixed already."""
        if not self._take_wire(node):
            return None
        (wire,) = self.terms[node]
        del self.held[wire]
        self.fixed.add(node)
        return wire

    def add_sign(self, node: int, condition: Condition) -> None:
        if node in self.fixed:
            self._executor.negate(condition, min(self.terms[node]))
        elif node and (total := self._executor.combine((self.signs.pop(node, NEVER), condition))):
            self.signs[node] = total

    def pass_sign_down(self, node: int) -> None:
        """Move the sign of an XOR to its operands."""
        if condition := self.signs.pop(node, NEVER):
            self.add_sign(self._net.lefts[node] >> 1, condition)
            self.add_sign(self._net.rights[node] >> 1, condition)

    def take_sign_back(self, node: int) -> None:
        """Clear the sign of an AND whose operands are present."""
        folding, a, b = self._fold(node)
        self._executor.linear(folding)
        self._executor.negate_product(self.signs.pop(node), a, b)
        self._executor.linear(reversed(folding))

    def _fold(self, node: int) -> tuple[list[Step], int, int]:
        a, b = self._net.lefts[node], self._net.rights[node]
        # A long parity is made once and left in place, which shortens its neighbours too.
        for operand in (a >> 1, b >> 1):
            if len(self.terms[operand]) > 2:
                self._take_wire(operand)
        return fold_operands(self.terms[a >> 1], self.terms[b >> 1], a & 1, b & 1)

    def _take_wire(self, node: int) -> bool:
        choices = [(len(self._users[w]), w) for w in self.terms[node] if w in self.held]
        if choices and self.held[wire := min(choices)[1]] != node:
            self._exchange(wire, node)
        return bool(choices)

    def _exchange(self, wire: int, node: int) -> None:
        """Make `wire` hold `node`, and express what it held through that."""
        terms, users = self.terms, self._users
        others = terms[node] - {wire}
        self._executor.add_into(wire, sorted(others))
        affected = users[wire]
        affected.add(self.held[wire])
        for user in affected:
            terms[user] ^= others
        for other in others:
            users[other] ^= affected
        affected.remove(node)
        self.held[wire] = node

    def _forget(self, node: int) -> None:
        self.unwanted.discard(node)
        users = self._users
        for wire in self.terms.pop(node):
            users[wire].discard(node)

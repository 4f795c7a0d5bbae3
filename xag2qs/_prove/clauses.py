"""Logic as clauses: Tseitin's encoding, as far as questions reach."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal

from xag2qs._logic.blocks import maker_of, operands_of
from xag2qs._logic.cones import Graph, cone
from xag2qs._logic.xag import AND, Xag
from xag2qs._prove.solver import Solver


class Encoding:
    """A network in a solver. It may grow between questions. The results of blocks are free."""

    def __init__(self, net: Graph, engine: Literal["cadical", "minisat"]) -> None:
        self._net = net
        self.solver = Solver(engine)
        self.variables = {0: -self.solver.true}  # by node

    def literal(self, literal: int) -> int:
        """The solver's literal for one of the network."""
        if isinstance(net := self._net, Xag) and net.calls:
            self._add_through_sums(net, literal >> 1)
        self.add_gates(cone(self._net, (literal >> 1,), self.variables), self.variables)
        return self._signed(literal, self.variables)

    def add_gates(
        self, gates: Iterable[int], variables: dict[int, int], net: Graph | None = None
    ) -> None:
        """Encode `gates` into `variables`. An operand that is not there yet is free."""
        net, solver = net or self._net, self.solver
        for node in gates:
            add = solver.add_and if net.kinds[node] == AND else solver.add_xor
            variables[node] = add(
                self._signed(net.lefts[node], variables), self._signed(net.rights[node], variables)
            )

    def can_differ(self, a: int, b: int, conflicts: int, deadline: float) -> bool | None:
        """Whether two literals differ on some input; None if the search was cut off."""
        left, right = self.literal(a), self.literal(b)
        for assumptions in ([left, -right], [-left, right]):
            answer = self.solver.solve(assumptions, conflicts, deadline)
            if answer is not False:
                return answer
            self.solver.add_clause(-literal for literal in assumptions)
        return False

    def witness(self, inputs: Iterable[int]) -> int:
        """The value of the literals `inputs` in the solution just found."""
        variables = (self.variables.get(literal >> 1) for literal in inputs)
        return sum(
            self.solver.value(variable) << index
            for index, variable in enumerate(variables)
            if variable
        )

    def _add_through_sums(self, net: Xag, root: int) -> None:
        """Encode what `root` depends on, with the gates of each sum in place of its call."""
        variables, found, pending = self.variables, set[int](), [root]
        while pending:
            node = maker_of(net, pending.pop())
            call = net.calls.get(node)
            is_open = call.block.is_inline if call else net.kinds[node] >= AND
            if is_open and node not in variables and node not in found:
                found.add(node)
                pending += (literal >> 1 for literal in operands_of(net, node))
        for node in sorted(found):
            if (call := net.calls.get(node)) is None:
                self.add_gates([node], variables)
                continue
            given = (self._signed(literal, variables) for literal in call.arguments)
            inner = {0: variables[0]} | dict(enumerate(given, 1))
            gates = call.block.live_nodes()
            self.add_gates([x for x in gates if x not in call.block.calls], inner, call.block)
            results = [self._signed(literal, inner) for literal in call.block.output_literals]
            variables.update(zip(call.nodes, results, strict=True))

    def _signed(self, literal: int, variables: dict[int, int]) -> int:
        if literal >> 1 not in variables:
            variables[literal >> 1] = self.solver.new_variable()
        return -variables[literal >> 1] if literal & 1 else variables[literal >> 1]

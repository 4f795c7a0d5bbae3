"""Proves a circuit that calls a few adders and comparisons, by a decision diagram.

Lifted, its carries stay chains of gates. The symbolic replay would spell each as a long parity.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from xag2qs._logic.ports import with_same_inputs
from xag2qs._logic.promises import add_promises_kept, all_promises_of
from xag2qs._logic.xag import FALSE, Xag
from xag2qs._verify.proof.diagrams import solve_by_diagram
from xag2qs._verify.proof.lifting import Lifting, Parity, UnprovedError, parity_of


class RippleLifting(Lifting):
    """For the inputs that keep all promises. Past the deadline comes a `TimeoutError`."""

    def __init__(self, block: Xag, deadline: float) -> None:
        net, self._deadline = with_same_inputs(block), deadline
        x, y = net.input_literals, net.add_input("y", block.output_count)
        self._promised = add_promises_kept(net, x, all_promises_of(block))
        super().__init__(net, x, y, net.add_network(block, x, flatten=True))

    def _results(self, block: Xag, held: Sequence[Parity]) -> list[Parity]:
        arguments = self._literals(held)
        self._require_false(add_promises_kept(self._net, arguments, all_promises_of(block)) ^ 1)
        return [*map(parity_of, self._net.add_network(block, arguments, flatten=True))]

    def _require_equal(self, ours: Sequence[Parity], theirs: Sequence[Parity]) -> None:
        differences = self._literals(a ^ b for a, b in zip(ours, theirs, strict=True))
        self._require_false(reduce(self._net.add_or, differences, FALSE))

    def _require_false(self, literal: int) -> None:
        fault = self._net.add_and(self._promised, literal)
        if solve_by_diagram(self._net, fault, self._deadline) is not None:
            raise UnprovedError

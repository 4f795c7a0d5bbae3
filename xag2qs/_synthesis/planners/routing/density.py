"""Notices when parities keep growing, as they do behind a cipher's wide linear layers."""

from __future__ import annotations

import math
from collections.abc import Sequence

from xag2qs._logic.xag import AND, Xag

# Sets up to this size are no concern, and pay off what larger ones have run up.
_HARMLESS_SIZE = 8
# How much may run up on the first route that is tried, and on the last that saves wires.
LOW_TOLERANCE = 2_000
HIGH_TOLERANCE = 50_000


class DenseError(Exception):
    """The route would take too long to find, and too many CNOTs."""


class DensityGauge:
    """A leaky bucket for the sizes of sets."""

    def __init__(self, tolerance: float = math.inf) -> None:
        self._tolerance, self.excess = tolerance, 0

    def add(self, size: int) -> None:
        if self.excess or size > _HARMLESS_SIZE:
            self.excess = max(self.excess + size - _HARMLESS_SIZE, 0)
            if self.excess > self._tolerance:
                raise DenseError


def is_cheap_to_store(net: Xag, gates: Sequence[int]) -> bool:
    """Whether a wire for each operand is hardly more than one for each AND."""
    operands = operand_nodes(net, gates).difference(literal >> 1 for literal in net.input_literals)
    ands = [net.kinds[node] for node in gates].count(AND)
    return 0 < 10 * len(operands) <= 11 * ands


def operand_nodes(net: Xag, gates: Sequence[int]) -> set[int]:
    ands = [node for node in gates if net.kinds[node] == AND]
    return {net.lefts[node] >> 1 for node in ands} | {net.rights[node] >> 1 for node in ands}

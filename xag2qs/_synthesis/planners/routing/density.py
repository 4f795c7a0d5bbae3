"""Notices when parities keep growing, as they do behind a cipher's wide linear layers."""

from __future__ import annotations

import math
from collections.abc import Sequence

from xag2qs._logic.xag import AND, RESULT, XOR, Xag

# Sets up to this size are no concern, and pay off what larger ones have run up.
_HARMLESS_SIZE = 8
# How much may run up on the first route that is tried, and on the last that saves wires.
LOW_TOLERANCE = 2_000
HIGH_TOLERANCE = 50_000
# An XOR of a set past this size counts as long, and so many terms of those take about a second.
LONG_PARITY, _MOST_LONG_TERMS = 256, 4_000_000
# CNOTs that may go into reading the outputs out, beyond a few for each gate.
_MOST_READOUT_TERMS, _READOUT_TERMS_FOR_A_GATE = 1_000_000, 16


class DenseError(Exception):
    """The route would take too long to find, and too many CNOTs."""


class DensityGauge:
    """A leaky bucket for the sizes of sets."""

    def __init__(self, tolerance: float = math.inf) -> None:
        self._tolerance, self.excess = tolerance, 0
        self._long_terms = 0

    def add_xor(self, size: int) -> None:
        """A long chain of dense XORs, as in a CRC, takes quadratic time before any AND reads it."""
        self._long_terms += size
        if self._long_terms > _MOST_LONG_TERMS and self._tolerance < math.inf:
            raise DenseError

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


def has_long_readouts(net: Xag, gates: Sequence[int]) -> bool:
    """Whether many outputs share long chains of XORs, as running parities do.

    A route adds up each output by itself, and so would take quadratically many CNOTs.
    """
    most = _MOST_READOUT_TERMS + _READOUT_TERMS_FOR_A_GATE * len(gates)
    # No parity has more terms than there are nodes besides the XORs.
    longest = net.node_count - net.kinds.count(XOR)
    if net.output_count * longest <= most:
        return False
    inner, lengths = read_by_products(net, gates), [0] * net.node_count
    for node in gates:
        if net.kinds[node] == XOR and not inner[node]:
            lengths[node] = 1 + max(lengths[net.lefts[node] >> 1], lengths[net.rights[node] >> 1])
    return sum(min(lengths[literal >> 1], longest) for literal in net.output_literals) > most


def read_by_products(net: Xag, gates: Sequence[int]) -> bytearray:
    """For each node, whether an AND or a call reads it, through XORs or not."""
    kinds, lefts, rights = net.kinds, net.lefts, net.rights
    read = bytearray(len(kinds))
    for node in reversed(gates):
        if kinds[node] == RESULT:
            for literal in net.calls[node].arguments:
                read[literal >> 1] = 1
        elif read[node] or kinds[node] == AND:
            read[lefts[node] >> 1] = read[rights[node] >> 1] = 1
    return read


def operand_nodes(net: Xag, gates: Sequence[int]) -> set[int]:
    ands = [node for node in gates if net.kinds[node] == AND]
    return {net.lefts[node] >> 1 for node in ands} | {net.rights[node] >> 1 for node in ands}

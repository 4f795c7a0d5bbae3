"""Looks for a fault on rare inputs, in arithmetic that SAT could not compare as a whole."""

from __future__ import annotations

from random import Random
from typing import Final

from xag2qs._logic.blocks import flattened, operands_of
from xag2qs._logic.simulation import Simulation, random_patterns
from xag2qs._logic.xag import AND, Xag
from xag2qs._prove.check import Equivalence, refuted_by
from xag2qs._prove.clauses import Encoding

_CASES: Final = 1024
_MOST_GATES: Final = 500_000
_MOST_SIGNALS: Final = 16
_CONFLICTS: Final = 500


def rare_difference(a: Xag, b: Xag, deadline: float) -> Equivalence | None:
    """Try inputs that set some gates of `b` which random inputs leave at zero."""
    if b.and_count + b.xor_count > _MOST_GATES:
        return None
    net = flattened(b)
    x = net.input_literals
    simulation = Simulation(net, x, random_patterns(len(x), _CASES, Random(0)), _CASES)
    ands = [2 * node for node in net.gates() if net.kinds[node] == AND]
    rare = [literal for literal in ands if not simulation.word(literal)]
    inner, levels = {x for bit in rare for x in operands_of(net, bit >> 1)}, net.levels()
    rare = [literal for literal in rare if literal not in inner]
    shallowest = sorted(rare, key=lambda literal: levels[literal >> 1])[:_MOST_SIGNALS]
    encoding = Encoding(net, "minisat")
    with encoding.solver as solver:
        for literal in dict.fromkeys(shallowest + rare[-_MOST_SIGNALS:]):
            if solver.solve([encoding.literal(literal)], _CONFLICTS, deadline):
                value = encoding.witness(x)
                if a.evaluate(value) != b.evaluate(value):
                    return refuted_by(a, b, value)
    return None

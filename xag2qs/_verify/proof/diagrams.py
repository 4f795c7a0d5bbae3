"""Settles claims about a few chains of carries, which take SAT long and a decision diagram not."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Final

from xag2qs._logic.blocks import flattened
from xag2qs._logic.ports import with_outputs, with_same_inputs
from xag2qs._logic.promises import add_promises_kept
from xag2qs._logic.xag import FALSE, Assumption, Promise, Xag

_MOST_GATES: Final = 100_000
_MOST_NODES: Final = 1 << 23
_STEPS: Final = 20_000_000  # of a few microseconds


def is_zero_by_diagram(
    claims: Xag, promises: Sequence[Promise | Assumption], words: Sequence[int], deadline: float
) -> bool:
    """The first inputs are words of these widths. Their bits are woven, the top ones first."""
    from xag2qs._optimize.diagrams.bdd import Bdd
    from xag2qs._optimize.diagrams.budget import Budget, OverBudgetError

    net = with_same_inputs(claims)
    kept = add_promises_kept(net, net.input_literals, promises)
    faults = [net.add_and(kept, bit) for bit in net.add_network(claims, net.input_literals)]
    net = with_outputs(net, faults)
    # A single bit is taken to choose between words, so it comes before them all.
    places = [place if width > 1 else net.input_count for width in words for place in range(width)]
    places += range(net.input_count - len(places))
    order = sorted(range(len(places)), key=lambda index: -places[index])
    with suppress(OverBudgetError):
        if net.and_count + net.xor_count <= _MOST_GATES:
            return set(Bdd(flattened(net), order, Budget(_STEPS, deadline), _MOST_NODES).roots) == {
                FALSE
            }
    return False

"""Brings two sums of a chain of `elif`s under one select, where they can be joined.

S if c else (T if d else R) is (S if c else T) if c or d else R.
"""

from __future__ import annotations

from collections.abc import Iterator

from xag2qs._logic.blocks import copy_nodes
from xag2qs._logic.copying import copied, finish_copy, start_copy
from xag2qs._logic.selects import choices_of
from xag2qs._logic.xag import Xag
from xag2qs._words.sum import sum_in


def regrouped(net: Xag) -> Xag:
    """`net`, or a copy with that rule applied where R is no sum, or S and T are the same one."""
    results = {node for call in net.calls.values() if sum_in(call.block) for node in call.nodes}

    def chains(node: int) -> Iterator[tuple[int, int, int, int, int]]:
        for c, first, other in choices_of(net, 2 * node):
            for d, second, rest in choices_of(net, other) if first >> 1 in results else ():
                if first == second or (second >> 1 in results and rest >> 1 not in results):
                    yield c, first, d, second, rest

    found = {node: chain for node in net.live_nodes() if (chain := next(chains(node), None))}
    if not found:
        return net
    copy, copies = start_copy(net)
    for node in net.live_nodes():
        if node in found:
            c, first, d, second, rest = (copied(copies, x) for x in found[node])
            sums = copy.add_select(c, first, second)
            copies[node] = copy.add_select(copy.add_or(c, d), sums, rest)
        else:
            copy_nodes(copy, net, [node], copies)
    return finish_copy(copy, net, copies)

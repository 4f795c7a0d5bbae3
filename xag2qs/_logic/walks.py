"""The walks behind a network's own counts and values. Each sees through calls."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

from xag2qs._logic.nodes import AND, INPUT, RESULT, XOR

if TYPE_CHECKING:
    from xag2qs._logic.xag import Xag

_KnownLevels = dict[tuple["Xag", tuple[int, ...]], list[int]]


def needed_nodes(net: Xag) -> list[int]:
    kinds, lefts, rights = net.kinds, net.lefts, net.rights
    needed = bytearray(len(kinds))
    for literal in net.output_literals:
        needed[literal >> 1] = 1
    nodes = []
    for node in range(len(kinds) - 1, 0, -1):
        if needed[node] and kinds[node] != INPUT:
            needed[lefts[node] >> 1] = needed[rights[node] >> 1] = 1
            if kinds[node] != RESULT:
                nodes.append(node)
            elif not lefts[node]:
                nodes.append(node)
                for literal in net.calls[node].arguments:
                    needed[literal >> 1] = 1
    nodes.reverse()
    return nodes


def node_values(net: Xag, inputs: Sequence[int], ones: int) -> list[int]:
    """As `Xag.simulate`, for each node. One that no output depends on is zero."""
    kinds, lefts, rights = net.kinds, net.lefts, net.rights
    values = [0] * len(kinds)
    for literal, word in zip(net.input_literals, inputs, strict=True):
        values[literal >> 1] = word
    for node in net.live_nodes():
        a, b, kind = lefts[node], rights[node], kinds[node]
        if kind == XOR:
            values[node] = values[a >> 1] ^ values[b >> 1]
        elif kind == AND:
            left = values[a >> 1] ^ ones if a & 1 else values[a >> 1]
            values[node] = left & (values[b >> 1] ^ ones if b & 1 else values[b >> 1])
        else:
            block, arguments, nodes, _ = net.calls[node]
            words = [values[x >> 1] ^ (ones if x & 1 else 0) for x in arguments]
            values[node : nodes.stop] = block.simulate(words, ones)
    return values


def call_counts(net: Xag) -> dict[Xag, int]:
    direct: dict[Xag, Counter[Xag]] = {}

    def visit(part: Xag) -> None:
        nodes = part.live_nodes() if part.calls else ()
        called = Counter(part.calls[node].block for node in nodes if node in part.calls)
        for block in called:
            if block not in direct:
                visit(block)
        direct[part] = called

    visit(net)
    totals = Counter({net: 1})
    for part in reversed(direct):
        for block, times in direct[part].items():
            totals[block] += times * totals[part]
    return {block: totals[block] for block in direct if block is not net}


def levels_of(net: Xag, inputs: Sequence[int], known: _KnownLevels) -> list[int]:
    kinds, lefts, rights = net.kinds, net.lefts, net.rights
    levels = [0] * len(kinds)
    for literal, level in zip(net.input_literals, inputs, strict=True):
        levels[literal >> 1] = level
    for node in net.live_nodes():
        if kinds[node] == RESULT:
            block, arguments, nodes, _ = net.calls[node]
            given = [levels[literal >> 1] for literal in arguments]
            levels[node : nodes.stop] = output_levels(block, given, known)
            continue
        a, b = levels[lefts[node] >> 1], levels[rights[node] >> 1]
        levels[node] = (a if a > b else b) + (kinds[node] == AND)
    return levels


def output_levels(net: Xag, inputs: Sequence[int], known: _KnownLevels) -> list[int]:
    # Only differences of levels matter, so a block that is called again is seldom walked again.
    lowest = min(inputs, default=0)
    key = net, tuple([level - lowest for level in inputs])
    if key not in known:
        levels = levels_of(net, key[1], known)
        known[key] = [levels[literal >> 1] for literal in net.output_literals]
    return [level + lowest for level in known[key]]

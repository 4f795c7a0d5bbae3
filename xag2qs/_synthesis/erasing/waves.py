"""Reorders the stages of a network so that those which can run side by side stand together.

A wave is the stages that are equally far from the end, such as the S-boxes of one round. Those of
them that only add into other wires become one stage, as the F of a Feistel round. One by one, each
would leave the wires in a basis that the next has to undo.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from contextlib import suppress
from itertools import accumulate, groupby, pairwise

from xag2qs._logic.xag import XOR
from xag2qs._synthesis.contest import StuckError
from xag2qs._synthesis.erasing.embedding import Embedding, Routines, embed
from xag2qs._synthesis.erasing.ordering import measured_order
from xag2qs._synthesis.frontier import Wiring


def in_waves(embedding: Embedding, routines: Routines, apart: Container[int]) -> Embedding:
    """The same embedding, if waves would take more wires.

    The operations `apart`, such as those of a key schedule, share no stage with the others.
    """
    order, wiring = embedding.order, embedding.order.wiring
    stages = [order.operations[start:stop] for start, stop in pairwise(embedding.cuts)]
    adds = [not x.shape.block and x.shape.adds_only for x, _ in embedding.stages]
    waves = [
        (-height, stage[0] in apart, is_adding)
        for height, stage, is_adding in zip(_heights(wiring, stages), stages, adds, strict=True)
    ]
    turns, merged = sorted(range(len(stages)), key=waves.__getitem__), list[list[int]]()
    for (*_, is_adding), group in groupby(turns, waves.__getitem__):
        wave = list(group)
        merged += [wave] if is_adding else ([index] for index in wave)
    operations = [node for index in turns for node in stages[index]]
    if operations != order.operations:
        order = measured_order(wiring, operations, routines.watch)
    for groups in merged, [[index] for index in turns]:
        cuts = [0, *accumulate(sum(len(stages[index]) for index in each) for each in groups)]
        if order is embedding.order and cuts == embedding.cuts:
            break
        if max(order.widths[cut] for cut in cuts) <= max(embedding.widths):
            rounds = {index for index, each in enumerate(groups) if len(each) > 1}
            with suppress(StuckError):
                again = embed(wiring, order, cuts, routines, rounds)
                only_add = all(again.stages[index][0].shape.adds_only for index in rounds)
                if only_add and again.widths[-1] <= embedding.widths[-1]:
                    return again
    return embedding


def _heights(wiring: Wiring, stages: Sequence[Sequence[int]]) -> list[int]:
    """For each stage, the most stages on a path from it to the end."""
    heights, found = [0] * wiring.net.node_count, []

    def hand_down(nodes: Iterable[int]) -> None:
        for node in nodes:
            for literal in wiring.operands(node):
                heights[literal >> 1] = max(heights[literal >> 1], heights[node])

    for stage, xors in zip(stages[::-1], _xors_after(wiring, stages)[::-1], strict=True):
        hand_down(reversed(xors))
        results = [node for operation in stage for node in wiring.results(operation)]
        found.append(1 + max(heights[node] for node in results))
        for operation in stage:
            heights[operation] = found[-1]
        hand_down(stage)
        hand_down(reversed(xors))
    return found[::-1]


def _xors_after(wiring: Wiring, stages: Sequence[Sequence[int]]) -> list[list[int]]:
    """For each stage, the XORs that it makes possible."""
    net, last = wiring.net, [-1] * wiring.net.node_count
    for index, stage in enumerate(stages):
        for operation in stage:
            for node in wiring.results(operation):
                last[node] = index
    xors: list[list[int]] = [[] for _ in stages]
    for node in net.live_nodes():
        if net.kinds[node] == XOR:
            last[node] = max(last[net.lefts[node] >> 1], last[net.rights[node] >> 1])
            if last[node] >= 0:
                xors[last[node]].append(node)
    return xors

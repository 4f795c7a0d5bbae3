"""Makes a block of each S-box among plain gates, so that it can be given another circuit."""

from __future__ import annotations

import math
from functools import cache, partial
from typing import Final

from xag2qs._arithmetic.sboxes.best import MOST_INPUTS
from xag2qs._logic.ports import with_origin
from xag2qs._logic.window import Replacement, Window, with_replacements
from xag2qs._logic.xag import Xag
from xag2qs._optimize.diagrams.budget import Budget
from xag2qs._optimize.rewriting.clusters import inner_clusters, input_clusters
from xag2qs._optimize.rewriting.normal_form import Wiring, add_wired, normal_form, normal_network

_WORK: Final = 3_000_000


def with_sboxes_called(net: Xag) -> Xag:
    """The flat `net`, or a copy in which equal S-boxes of several layers call one block."""

    @cache
    def block_for(count: int, tables: tuple[int, ...]) -> Xag:
        block = normal_network(*examples[count, tables])
        block.name = "substitution"
        return block

    def call(
        cluster: Window, block: Xag, wiring: Wiring, copy: Xag, leaves: list[int]
    ) -> list[int]:
        caller = Xag()
        caller.add_output("y", caller.add_call(block, caller.add_input("x", len(cluster.leaves))))
        return add_wired(copy, caller, wiring, leaves)

    is_one = net.input_count <= MOST_INPUTS
    clusters = input_clusters(net) if is_one else inner_clusters(net, Budget(_WORK, math.inf))
    examples: dict[tuple[int, tuple[int, ...]], tuple[Xag, Wiring]] = {}
    replacements = []
    for cluster in clusters:
        part, count = cluster.network(net), len(cluster.leaves)
        if len(cluster.roots) <= count <= MOST_INPUTS:
            tables, wiring = normal_form(part)
            examples.setdefault((count, tables), (part, wiring))
            build = partial(call, cluster, block_for(count, tables), wiring)
            replacements.append(Replacement(cluster, build))
    return with_origin(with_replacements(net, replacements), net) if replacements else net

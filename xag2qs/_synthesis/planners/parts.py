"""Serves the outputs from one independent part after another, so that all share their ancillas.

The S-boxes of one layer are such parts, and so are terms that only meet in an XOR at the end.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Final, NamedTuple

from xag2qs._circuit.executor import Executor, Plan
from xag2qs._circuit.task import Task
from xag2qs._logic.blocks import copy_nodes, operands_of, results_of
from xag2qs._logic.copying import copy_gate, start_copy
from xag2qs._logic.xag import FALSE, RESULT, XOR, Xag
from xag2qs._synthesis.planners.routing.density import read_by_products
from xag2qs._synthesis.routine import execute

# Parts run in sequence, which adds up their T-depths. So they must save a fair share of the rows.
_LEAST_SAVING: Final = 0.15
# Each part copies the XORs that lead to the outputs.
_MOST_PARTS: Final = 64
_LINEAR: Final = -1


class Part(NamedTuple):
    """`net` reads all inputs, and gives a term of each of some outputs."""

    net: Xag
    outputs: list[int]


def independent_parts(net: Xag, whole_outputs: bool) -> list[Part]:
    """None if they would save too little. With `whole_outputs`, no two share an output."""
    nodes, kinds, calls = net.live_nodes(), net.kinds, net.calls
    inner = read_by_products(net, nodes)
    joined = [node for node in nodes if whole_outputs or inner[node] or kinds[node] != XOR]
    components = _components(net, joined)
    rows: Counter[int] = Counter()
    for name, group in groupby([n for n in joined if kinds[n] != XOR], components.__getitem__):
        rows[name] += sum([calls[n].block.and_count if n in calls else inner[n] for n in group])
    largest = max(rows.values(), default=0)
    if rows.total() - largest < max(2, _LEAST_SAVING * rows.total()):
        return []
    bins = _packed(rows, max(largest, rows.total() / _MOST_PARTS))
    owners = {node: bins[component] for node, component in enumerate(components) if component}
    members: defaultdict[int, list[int]] = defaultdict(list)
    for node in joined:
        members[owners.get(node, _LINEAR)].append(node)
    sums = sorted(set(nodes).difference(joined))
    parts = []
    for index in range(max(bins.values()) + 1):
        part, terms = _terms(net, members, index, sums)
        served = {
            output: literal
            for output, x in enumerate(net.output_literals)
            if (literal := terms[x >> 1] ^ (x & (owners.get(x >> 1, 0) == index))) != FALSE
        }
        if served:
            part.add_output("y", list(served.values()))
            parts.append(Part(part, list(served)))
    return parts


def plan_in_parts(parts: Sequence[Part], plan_for: Callable[[Task], Plan]) -> Plan:
    def plan(executor: Executor) -> None:
        task = executor.task
        for net, outputs in parts:
            own = replace(task, net=net)
            circuit = execute(plan_for(own), own).body
            y = [executor.y[i] if task.erases else executor.target(i) for i in outputs]
            executor.run(circuit, [*range(task.x_width), *y[: circuit.outputs]])
        for output in range(task.net.output_count):
            executor.target(output)

    return plan


def _components(net: Xag, nodes: Sequence[int]) -> list[int]:
    """For each node, the first that is joined with it, or zero if it is linear in the inputs."""
    parents = [0] * net.node_count

    def root(node: int) -> int:
        while parents[node] != node:
            parents[node] = node = parents[parents[node]]
        return node

    kinds, lefts, rights = net.kinds, net.lefts, net.rights
    for node in nodes:
        a, b = parents[lefts[node] >> 1], parents[rights[node] >> 1]
        if kinds[node] == RESULT:
            roots = [root(x >> 1) for x in operands_of(net, node) if parents[x >> 1]]
            first = min(roots, default=node)
            for member in (*roots, *results_of(net, node)):
                parents[member] = first
        elif a and b and a != b:
            a, b = root(a), root(b)
            parents[a] = parents[b] = parents[node] = a if a < b else b
        else:
            parents[node] = a or b or (0 if kinds[node] == XOR else node)
    for node, parent in enumerate(parents):
        parents[node] = parents[parent]
    return parents


def _packed(sizes: Counter[int], capacity: float) -> dict[int, int]:
    """The bin of each item, filled in order."""
    bins, index, filled = {}, 0, 0
    for item, size in sizes.items():
        if filled + size > capacity:
            index, filled = index + 1, 0
        bins[item], filled = index, filled + size
    return bins


def _terms(
    net: Xag, members: Mapping[int, list[int]], index: int, sums: list[int]
) -> tuple[Xag, Mapping[int, int]]:
    """A copy of one part, and its share of each node. What is linear belongs to the first."""
    part, copies = start_copy(net)
    copy_nodes(part, net, members[_LINEAR], copies)
    foreign = dict.fromkeys(copies if index else (), FALSE)
    copy_nodes(part, net, members[index], copies)
    terms = defaultdict(int, copies | foreign)
    for node in sums:
        terms[node] = copy_gate(part, net, node, terms)
    return part, terms

"""Walks from some nodes towards the inputs. They serve a flat `Xag` and an `Editor` alike."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

from xag2qs._logic.xag import AND, XOR, Xag


class Graph(Protocol):
    """The nodes of a network without calls. A node is a gate if its kind is `AND` or above."""

    @property
    def kinds(self) -> Sequence[int]: ...
    @property
    def lefts(self) -> Sequence[int]: ...
    @property
    def rights(self) -> Sequence[int]: ...


class Nearest(NamedTuple):
    """Gates in no topological order, and all else that they read."""

    leaves: list[int]
    gates: list[int]


def fanins(net: Graph, gate: int) -> tuple[int, int]:
    """The two nodes that a gate reads."""
    return net.lefts[gate] >> 1, net.rights[gate] >> 1


def count_ands(net: Graph, nodes: Iterable[int]) -> int:
    kinds = net.kinds
    return [kinds[node] for node in nodes].count(AND)


def cone(
    net: Graph,
    roots: Iterable[int],
    leaves: Container[int] = (),
    urgency: Sequence[int] | None = None,
) -> list[int]:
    """The gates above `leaves` that the nodes `roots` depend on, each after its operands.

    The walk is depth first. It takes the roots in turn, and goes into the left operand first,
    unless the right one has the higher `urgency`. It stops at the results of calls.
    """
    kinds, lefts, rights = net.kinds, net.lefts, net.rights
    seen: set[int] = set()
    order = []
    pending = list(roots)[::-1]  # ~node stands for a gate whose operands are done
    while pending:
        node = pending.pop()
        if node < 0:
            order.append(~node)
        elif node not in leaves and node not in seen and AND <= kinds[node] <= XOR:
            seen.add(node)
            a, b = lefts[node] >> 1, rights[node] >> 1
            pending += (~node, a, b) if urgency and urgency[b] > urgency[a] else (~node, b, a)
    return order


def depth_first(net: Graph, roots: Iterable[int], urgency: Sequence[int]) -> list[int]:
    """The whole cone of `roots`, going into the operand of higher `urgency` first."""
    return cone(net, roots, urgency=urgency)


def nearest_gates(
    net: Graph, roots: Iterable[int], most: int, is_leaf: Callable[[int], bool] = lambda _: False
) -> Nearest:
    """At most so many gates from `roots` down, breadth first."""
    queue = list(dict.fromkeys(roots))
    seen, leaves, gates = set(queue), [], list[int]()
    for node in queue:
        if net.kinds[node] < AND or len(gates) == most or is_leaf(node):
            leaves.append(node)
            continue
        gates.append(node)
        for operand in fanins(net, node):
            if operand not in seen:
                seen.add(operand)
                queue.append(operand)
    return Nearest(leaves, gates)


def fanout_counts(net: Xag) -> list[int]:
    """For each node, how many outputs and live gates read it."""
    lefts, rights = net.lefts, net.rights
    counts = [0] * net.node_count
    for node in net.gates():
        counts[lefts[node] >> 1] += 1
        counts[rights[node] >> 1] += 1
    for literal in net.output_literals:
        counts[literal >> 1] += 1
    return counts


def mffc(
    net: Graph, roots: Iterable[int], fanout: Callable[[int], int], leaves: Container[int] = ()
) -> Iterator[int]:
    """The maximum fanout-free cone: `roots`, then the gates above `leaves` that only they need.

    Each gate comes after all that read it. `fanout` gives the number of a node's readers.
    """
    kinds, lefts, rights = net.kinds, net.lefts, net.rights
    freed = list(roots)
    lost_readers = dict.fromkeys(freed, -len(kinds))  # so that no root is freed a second time
    for node in freed:
        yield node
        a, b = lefts[node] >> 1, rights[node] >> 1
        for operand in (a, b) if a != b else (a,):
            if kinds[operand] >= AND and operand not in leaves:
                lost = lost_readers[operand] = lost_readers.get(operand, 0) + 1
                if lost == fanout(operand):
                    freed.append(operand)


def input_supports(net: Xag) -> list[int]:
    """For each node, the mask of the inputs that it reads."""
    supports = [0] * net.node_count
    for index, literal in enumerate(net.input_literals):
        supports[literal >> 1] = 1 << index
    for node in net.gates():
        supports[node] = supports[net.lefts[node] >> 1] | supports[net.rights[node] >> 1]
    return supports


def narrow_supports(net: Xag, most: int) -> dict[int, frozenset[int]]:
    """The input nodes under each gate that reads at most so many. Unlike masks, they stay small."""
    kinds, supports = net.kinds, dict[int, frozenset[int]]()
    for node in net.gates():
        a, b = (supports.get(x) if kinds[x] >= AND else frozenset((x,)) for x in fanins(net, node))
        if a and b and len(support := a if b <= a else a | b) <= most:
            supports[node] = support
    return supports


def required_levels(net: Xag) -> list[int]:
    """For each node, the AND depth that it can have without making the network deeper."""
    required = [net.and_depth] * net.node_count
    for node in reversed(net.gates()):
        limit = required[node] - (net.kinds[node] == AND)
        for operand in fanins(net, node):
            required[operand] = min(required[operand], limit)
    return required

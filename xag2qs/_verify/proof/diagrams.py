"""Settles claims about a few chains of carries, which take SAT long and a decision diagram not."""

from __future__ import annotations

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from typing import Final

from xag2qs._logic.blocks import flattened
from xag2qs._logic.cones import cone, fanins
from xag2qs._logic.copying import copied, copy_gate
from xag2qs._logic.ports import with_outputs
from xag2qs._logic.promises import add_promises_kept
from xag2qs._logic.xag import FALSE, TRUE, Assumption, Promise, Xag

_MOST_GATES: Final = 100_000
_MOST_NODES: Final = 1 << 23
_STEPS: Final = 20_000_000  # of a few microseconds
_LEAST_SELECTED_BITS: Final = 12


def is_zero_by_diagram(
    claims: Xag, promises: Sequence[Promise | Assumption], widths: Sequence[int], deadline: float
) -> bool:
    """The first inputs are words of these widths. Among long parities, no selector stands out."""
    net, ports = Xag(), [*widths, claims.input_count - sum(widths)]
    x = [bit for width in ports if width for bit in net.add_input("x", width)]
    kept = add_promises_kept(net, x, promises)
    fault = reduce(net.add_or, net.add_network(claims, x), FALSE)
    net = with_outputs(net, [net.add_and(kept, fault)])
    with suppress(TimeoutError):
        if net.and_count + net.xor_count <= _MOST_GATES:
            net = flattened(net)
            return solve_by_diagram(net, net.output_literals[0], deadline, most_selectors=0) is None
    return False


def solve_by_diagram(
    net: Xag, literal: int, deadline: float, most_selectors: int = 8
) -> set[int] | None:
    """The inputs that are one in some case where a literal of a flat network is true.

    None if it is never true. The bits of the ports are woven, the top ones first, so a ripple takes
    a few nodes for each bit. A diagram that is too large or too late raises `TimeoutError`.
    """
    from xag2qs._optimize.diagrams.bdd import Bdd
    from xag2qs._optimize.diagrams.budget import Budget, OverBudgetError

    if literal == FALSE:
        return None
    part, nodes = _with_selectors_guessed(net, literal, most_selectors)
    try:
        diagram = Bdd(part, range(len(nodes)), Budget(_STEPS, deadline), _MOST_NODES)
    except OverBudgetError:
        raise TimeoutError from None
    (edge,), ones = diagram.roots, set[int]()
    if edge == FALSE:
        return None
    while edge != TRUE:
        low, high = (edges[edge >> 1] ^ edge & 1 for edges in (diagram.lows, diagram.highs))
        if low == FALSE:
            ones.add(2 * nodes[diagram.levels[edge >> 1]])
        edge = low or high
    return ones


def _with_selectors_guessed(net: Xag, literal: int, most: int) -> tuple[Xag, list[int]]:
    """The cone of a literal, and the node that each of its inputs stands for, from the top down.

    A signal that a whole word reads, such as the last carry of a comparison, would give each bit a
    diagram of its own. So it becomes an input, and the literal is true only if that is as computed.
    """
    gates = cone(net, [literal >> 1])
    readers = Counter(node for gate in gates for node in fanins(net, gate))
    busiest = readers.most_common(most)
    selectors = [node for node, count in busiest if count >= _LEAST_SELECTED_BITS]
    leaves = {literal >> 1, *readers}.difference(gates, selectors)
    nodes = selectors + sorted(leaves, key=lambda node: (-_place_of(net, node), node))
    part, is_guessed = Xag(), TRUE
    copies = dict(zip(nodes, part.add_input("x", len(nodes)), strict=True)) | {0: FALSE}
    for gate in sorted(gates):
        own = copy_gate(part, net, gate, copies)
        is_guessed = part.add_and(is_guessed, part.add_xor(copies.setdefault(gate, own), own) ^ 1)
    part.add_output("y", part.add_and(is_guessed, copied(copies, literal)))
    return part, nodes


def _place_of(net: Xag, node: int) -> int:
    """In its port. A port of one bit is taken to choose between words, so it is above them all."""
    ports = net.input_ports
    bits = ports[bisect_right(ports, 2 * node, key=lambda port: port.literals[0]) - 1].literals
    return node - (bits[0] >> 1) if len(bits) > 1 else net.node_count

"""Proves a prefix circuit of carries in linear time, by naming the places that each gate spans."""

from __future__ import annotations

from xag2qs._logic.blocks import operands_of
from xag2qs._logic.xag import AND, XOR, Xag


def gives_all_carries(net: Xag) -> bool:
    """Whether the outputs are the carries of `carry + a + b`, for the ports in that order.

    Some places either all pass their carry on, or else give out a carry of their own.
    """
    (carry,), a, b = (port.literals for port in net.input_ports)
    places = {(x, y): range(i, i + 1) for i, (x, y) in enumerate(zip(a, b, strict=True))}
    passes: dict[int, range] = {}
    gives = {carry: range(-1, 0)} | {x: place for (x, _), place in places.items()}

    def selected(high: int, product: int) -> range | None:
        """For `high ^ product`, if that is `low if passing else high`."""
        if high not in gives or product & 1 or net.kinds[product >> 1] != AND:
            return None
        passing, both = sorted(operands_of(net, product >> 1), key=lambda x: x not in passes)
        if passes.get(passing) != gives[high] or both & 1 or net.kinds[both >> 1] != XOR:
            return None
        low, other = sorted(operands_of(net, both >> 1), key=lambda x: x == high)
        return _joined(gives.get(low), gives[high]) if other == high else None

    for node in net.gates():
        x, y = net.lefts[node], net.rights[node]
        if net.kinds[node] == AND:
            ours, theirs = passes.get(x), passes.get(y)
            if span := _joined(ours, theirs) or _joined(theirs, ours):
                passes[2 * node] = span
        elif (x, y) in places:
            passes[2 * node] = places[x, y]
        elif span := selected(x, y) or selected(y, x):
            gives[2 * node] = span
    return [gives.get(x) for x in net.output_literals] == [range(-1, i + 1) for i in range(len(a))]


def _joined(low: range | None, high: range | None) -> range | None:
    return range(low.start, high.stop) if low and high and low.stop == high.start else None

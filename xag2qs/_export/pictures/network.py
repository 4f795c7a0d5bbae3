"""A network as a layered picture, with signals flowing from left to right."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Final

from xag2qs._export.pictures.sizes import check_network_size
from xag2qs._export.pictures.svg import (
    BLUE,
    GREY,
    INK,
    MARGIN,
    ORANGE,
    WHITE,
    Canvas,
    Key,
    bit_labels,
    box_width,
    shown,
    summary_html,
)
from xag2qs._logic.blocks import flattened
from xag2qs._logic.xag import AND, Port, Xag

_MOST_IN_NOTEBOOK: Final = 80  # Gates and port bits together.
_RADIUS: Final = 10
_SWEEPS: Final = 12

# A place in the picture: a layer and a node. Beyond the node's own layer it is a point that the
# node's signal passes. Output bit i has the node ~i.
_Place = tuple[int, int]
_Links = dict[_Place, list[_Place]]


def network_svg(net: Xag) -> str:
    """The network's gates, those of its blocks included."""
    check_network_size(net)
    canvas = Canvas(shown(net.name), _figures(net))
    flat = flattened(net)
    _paint(canvas, flat, flat.gates())
    keys: list[Key] = [(_and_gate, "AND"), (_xor_gate, "XOR"), (_inverted_edge, "inverted")]
    canvas.legend(keys)
    return canvas.svg()


def network_html(net: Xag) -> str:
    small = net.and_count + net.xor_count + net.input_count + net.output_count <= _MOST_IN_NOTEBOOK
    return summary_html(
        f"Network {shown(net.name)}",
        _widths(net.input_ports),
        _widths(net.output_ports),
        _figures(net),
        network_svg(net) if small else None,
    )


def _widths(ports: Sequence[Port]) -> list[tuple[str, int]]:
    return [(port.name, port.width) for port in ports]


def _and_nodes(net: Xag) -> set[int]:
    return {node for node, kind in enumerate(net.kinds) if kind == AND}


def _figures(net: Xag) -> list[tuple[str, int]]:
    blocks = [("blocks", len(net.block_counts()))] if net.calls else []
    return [("ANDs", net.and_count), ("XORs", net.xor_count), ("AND-depth", net.and_depth), *blocks]


class _Layout:
    """Sugiyama's method: layers, then an order in each, then heights.

    All edges from one node share a track, which they leave just before their ends.
    """

    def __init__(self, net: Xag, gates: list[int]) -> None:
        # The literals that each gate and output reads.
        self.operands = {node: [net.lefts[node], net.rights[node]] for node in gates}
        self.operands |= {~bit: [literal] for bit, literal in enumerate(net.output_literals)}
        self.layer_of = layer_of = {literal >> 1: 0 for literal in net.input_literals}
        readers: dict[int, list[int]] = defaultdict(list)
        for node, literals in self.operands.items():
            layer_of[node] = 1 + max(layer_of.setdefault(literal >> 1, 0) for literal in literals)
            for literal in literals:
                readers[literal >> 1].append(node)
        # Inputs, and gates on inputs alone, wait until they are needed: that spares long edges.
        first_gates = [node for node in gates if layer_of[node] == 1]
        for node in [*first_gates, *(readers.keys() - self.operands.keys())]:
            layer_of[node] = min(layer_of[reader] for reader in readers[node]) - 1
        self.before: _Links = {}
        for node, layer in layer_of.items():
            literals = self.operands.get(node, [])
            self.before[layer, node] = [(layer - 1, literal >> 1) for literal in literals]
            end = max((layer_of[reader] for reader in readers[node]), default=0)
            for passed in range(layer + 1, end):
                self.before[passed, node] = [(passed - 1, node)]
        last = max(layer_of.values(), default=0)
        self.after: _Links = {place: [] for place in self.before}
        self.layers: list[list[_Place]] = [[] for _ in range(last + 1)]
        for place, sources in self.before.items():
            self.layers[place[0]].append(place)
            for source in sources:
                self.after[source].append(place)
        self.heights: dict[_Place, float] = {}
        self._order()
        self._space()

    def _order(self) -> None:
        """Sort each layer by the mean rank of its neighbours, to and fro, and keep the best."""
        for layer in self.layers:
            self._rank(layer)
        best, fewest = [list(layer) for layer in self.layers], self._crossings()
        for sweep in range(2 * _SWEEPS):
            links = self.after if sweep % 2 else self.before
            for layer in self.layers[:: -1 if sweep % 2 else 1]:
                if sweep % 4 > 1:
                    layer.reverse()  # Breaks ties the other way.
                wanted = {place: self._mean(links[place] or [place]) for place in layer}
                layer.sort(key=wanted.__getitem__)
                self._rank(layer)
            for layer in self.layers:
                self._swap_neighbours(layer)
            if (crossings := self._crossings()) < fewest:
                best, fewest = [list(layer) for layer in self.layers], crossings
        self.layers = best

    def _swap_neighbours(self, layer: list[_Place]) -> None:
        heights = self.heights
        for rank in range(len(layer) - 1):
            upper, lower = layer[rank : rank + 2]
            gain = sum(
                (heights[a] > heights[b]) - (heights[a] < heights[b])
                for links in (self.before, self.after)
                for a in links[upper]
                for b in links[lower]
            )
            if gain > 0:
                layer[rank : rank + 2] = lower, upper
        self._rank(layer)

    def _rank(self, layer: list[_Place]) -> None:
        self.heights.update((place, rank) for rank, place in enumerate(layer))

    def _mean(self, places: list[_Place]) -> float:
        return sum(self.heights[place] for place in places) / len(places)

    def _crossings(self) -> int:
        count = 0
        for layer in self.layers:
            seen: list[float] = []
            for place in layer:
                for rank in sorted(self.heights[source] for source in self.before[place]):
                    position = bisect_right(seen, rank)
                    count += len(seen) - position
                    seen.insert(position, rank)
        return count

    def _space(self) -> None:
        """Move each place towards its neighbours, as far as the order and the gaps allow."""
        packed = []
        for layer in self.layers:
            room = [15 if self.layer_of[node] == column else 6 for column, node in layer]
            offsets = list(accumulate((a + b for a, b in pairwise(room)), initial=0))[: len(layer)]
            packed.append((layer, offsets))
            self.heights.update(
                (place, offset - offsets[-1] / 2)
                for place, offset in zip(layer, offsets, strict=True)
            )
        for sweep in range(2 * _SWEEPS):
            for layer, offsets in packed[:: -1 if sweep % 2 else 1]:
                wanted = [
                    self._mean(self.before[place] + self.after[place] or [place]) - offset
                    for place, offset in zip(layer, offsets, strict=True)
                ]
                for place, offset, shift in zip(layer, offsets, _rising(wanted), strict=True):
                    self.heights[place] = offset + shift


def _rising(values: list[float]) -> list[float]:
    """The nearest sequence that never falls, by pooling neighbours that do."""
    pools: list[tuple[float, int]] = []
    for total in values:
        count = 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            earlier_total, earlier_count = pools.pop()
            total, count = total + earlier_total, count + earlier_count
        pools.append((total, count))
    return [total / count for total, count in pools for _ in range(count)]


def _paint(canvas: Canvas, net: Xag, gates: list[int]) -> None:
    layout = _Layout(net, gates)
    nodes = (literal >> 1 for literal in net.input_literals)
    labels = {0: "0", **dict(zip(nodes, bit_labels(_widths(net.input_ports)), strict=True))}
    labels |= {~bit: label for bit, label in enumerate(bit_labels(_widths(net.output_ports)))}
    halves = {node: box_width(label) // 2 for node, label in labels.items()}
    top = canvas.bottom + 30 - min(layout.heights.values(), default=0)
    ys = {place: round(top + height) for place, height in layout.heights.items()}
    ands = _and_nodes(net)
    start = MARGIN  # The right edge of the layer before.
    for column, layer in enumerate(layout.layers):
        own = [node for _, node in layer if layout.layer_of[node] == column]
        half = max((halves.get(node, _RADIUS) for node in own), default=0)
        # Steep edges get more room, or they would merge.
        rise = max((abs(ys[p] - ys[q]) for p in layer for q in layout.before[p]), default=0)
        end = start + (max(26, 16 + rise // 2) if column else 0)
        x = end + half + (6 if column else 0)
        for place in layer:
            node, y = place[1], ys[place]
            heights = [ys[source] for source in layout.before[place]]
            if layout.after[place]:
                canvas.line([(x, y), (x + half, y)], GREY)
            literals = layout.operands.get(node, []) if node in own else [0]
            edges = sorted(zip(heights, literals, strict=True))
            for index, (height, literal) in enumerate(edges):
                entry = y + 10 * index - 5 * (len(edges) - 1)
                canvas.curve(start, height, end, entry, GREY)
                canvas.line([(end, entry), (x, entry)], GREY)
                if literal & 1:
                    canvas.circle(x - halves.get(node, _RADIUS - 1) - 4, entry, 3.5, ORANGE)
            if node in own and node in labels:
                canvas.box(x, y, labels[node], INK, "#fff1c2" if node < 0 else WHITE)
            elif node in own:
                (_and_gate if node in ands else _xor_gate)(canvas, x, y)
        start = x + half


def _and_gate(canvas: Canvas, x: float, y: float) -> None:
    canvas.circle(x, y, _RADIUS, BLUE, "#d6e8fc")
    canvas.line([(x - 4, y + 4), (x, y - 5), (x + 4, y + 4)], BLUE)


def _xor_gate(canvas: Canvas, x: float, y: float) -> None:
    canvas.plus(x, y, INK, _RADIUS)


def _inverted_edge(canvas: Canvas, x: float, y: float) -> None:
    canvas.line([(x - 10, y), (x + 6, y)], GREY)
    canvas.circle(x + 6, y, 3.5, ORANGE)

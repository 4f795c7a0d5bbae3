"""Which ANDs of a stage run side by side, and what the wires must hold meanwhile.

Masks are over the atoms of the stage, as in `Recovery`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_
from random import Random
from typing import Final, NamedTuple

from xag2qs._logic.gf2 import Span, combination, set_bits
from xag2qs._logic.xag import TRUE
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.erasing.recovery import Recovery
from xag2qs._synthesis.erasing.stages import Shape

_TRIES: Final = 12  # at each number of wires
_NARROWING: Final = 0.98


class Layers(NamedTuple):
    wires: int
    products: list[list[int]]


class Dependencies:
    """The products that a stage needs, and the quadratic steps of its way back."""

    def __init__(self, shape: Shape, recovery: Recovery) -> None:
        self.shape, self._recovery = shape, recovery
        self.inputs = [2 << bit for bit in range(shape.inputs)]
        self.ports = [*self.inputs[: shape.kept], *shape.formula.outputs]
        forward, back = shape.formula.products, recovery.formula([]).products
        signals = Span([TRUE, *self.inputs, *shape.formula.parities]).basis
        signals += filter(Span(signals).add, map(self.atom, range(len(forward))))
        ways = Span()
        masks = [mask for mask in signals if ways.add(self.way(mask))]
        self.products: dict[int, tuple[int, int]] = {}
        self.back: dict[int, tuple[int, int]] = {}  # by their bit in a way, with operands as masks
        read = [*self.inputs, *shape.formula.outputs]
        for mask in read:
            for index in set(set_bits(mask >> 1 + shape.inputs)).difference(self.products):
                self.products[index] = forward[index]
                read += forward[index]
            for bit in set(set_bits(self.way(mask))).difference(self.back):
                if bit > len(self.ports):
                    operands = back[bit - 1 - len(self.ports)]
                    a, b = (combination(masks, ways.coordinates(each)) for each in operands)
                    self.back[bit] = a, b
                    read += (a, b)
        self.signals = Span([TRUE, *read])
        self.held = [*self.ports, *(mask for pair in self.back.values() for mask in pair)]

    def atom(self, product: int) -> int:
        return 2 << self.shape.inputs + product

    def way(self, mask: int) -> int:
        """Over the constant, the ports, and the products of the way back."""
        return self._recovery.formula([mask]).outputs[0]

    def operands(self, products: Iterable[int]) -> list[int]:
        return [mask for product in products for mask in self.products[product]]

    def needed(self, done: Iterable[int], waiting: Iterable[int]) -> Span:
        """The parts that exist so far of all that is still to be read."""
        known = sum(self.inputs) | sum(map(self.atom, done))
        return Span(mask & known for mask in (*self.operands(waiting), *self.held))

    def back_levels(self) -> list[list[int]]:
        """The products of the way back, from those of the ports on."""
        levels: dict[int, int] = {}
        for bit, (a, b) in sorted(self.back.items()):
            levels[bit] = (
                max(levels.get(x, -1) for x in set_bits(self.way(a) | self.way(b) | 1)) + 1
            )
        count = max(levels.values(), default=-1) + 1
        return [[bit for bit in levels if levels[bit] == level] for level in range(count)]


def fewest_layers(stage: Dependencies, wires: float, rng: Random, watch: Watch) -> Layers | None:
    """Within so many wires, and then on as few as that number of layers allows."""
    best: Layers | None = None
    while True:
        tries = filter(None, (_filled(stage, wires, rng, watch) for _ in range(_TRIES)))
        found = min(tries, key=lambda each: (len(each.products), each.wires), default=None)
        if found is None or (best and len(found.products) > len(best.products)):
            return best
        best, wires = found, math.floor(found.wires * _NARROWING)


def _filled(stage: Dependencies, wires: float, rng: Random, watch: Watch) -> Layers | None:
    """Each layer takes what fits: first what heads the longest chains, and then shares most."""
    reads = {index: (a | b) >> 1 + stage.shape.inputs for index, (a, b) in stage.products.items()}
    heights = dict.fromkeys(sorted(reads, reverse=True), 0)
    for index in heights:
        for below in set_bits(reads[index]):
            heights[below] = max(heights[below], heights[index] + 1)
    done, layers, peak = list[int](), list[list[int]](), len(stage.inputs)
    while reads:
        watch.spend(10 * len(reads) + 2 * len(stage.held))
        missing, held = reduce(or_, (1 << index for index in reads)), len(stage.needed(done, reads))
        ready = [index for index in reads if not reads[index] & missing]
        layer, span = list[int](), Span()
        while ready:
            watch.spend(4 * len(ready))
            news = {index: _new(span, stage.products[index]) for index in ready}
            index = max(ready, key=lambda x: (heights[x], rng.random() + 0.4 * news[x]))  # noqa: B023
            ready.remove(index)
            if (count := held + 3 * (len(layer) + 1) - len(span) - news[index]) <= wires:
                layer.append(index)
                peak = max(peak, count)
                for mask in stage.products[index]:
                    span.add(mask & ~TRUE)
        if not layer:
            return None
        layers.append(layer)
        done += layer
        for index in layer:
            del reads[index]
    return Layers(peak, layers) if peak <= wires else None


def _new(span: Span, operands: Sequence[int]) -> int:
    """How many of two operands can stand on wires that are held anyway."""
    a, b = (mask & ~TRUE for mask in operands)
    return sum(bool(span.remainder(mask)) for mask in (a, b, a ^ b)) * 2 // 3

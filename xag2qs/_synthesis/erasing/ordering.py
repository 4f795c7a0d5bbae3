"""Orders the ANDs and calls so that few signals are live as often as can be, and cuts it there."""

from __future__ import annotations

import heapq
import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Final

from xag2qs._logic.gf2 import Span
from xag2qs._logic.xag import XOR
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.frontier import Frontier, Wiring


@dataclass(frozen=True)
class _Tuning:
    """All but the last three are numbers of operations."""

    short_stage: int = 64  # an order with no longer stage is not improved on
    horizon: int = 512  # how far ahead to look for a narrower place
    longest_stage: int = 2048
    longest_sbox: int = 256  # several on the same inputs count as one
    most_sbox_ports: int = 20
    most_growth: float = 1.5  # of the live set on the way, over its size at either end
    near_peak: float = 0.9  # of the greatest width


_TUNING: Final = _Tuning()
_WORK_FOR_AN_OPERATION: Final = 25


@dataclass
class Order:
    """`widths[i]` is the rank of the live signals after `i` operations."""

    wiring: Wiring
    operations: list[int]
    widths: list[int]

    def level_cuts(self) -> list[int]:
        """The places that are as narrow as the start. Between them, a bijection is a bijection."""
        return [place for place, width in enumerate(self.widths) if width <= self.widths[0]]

    @cached_property
    def valley_cuts(self) -> list[int]:
        """The narrow places of a network that grows or shrinks as it goes."""
        cuts = [0]
        while cuts[-1] < len(self.operations):
            cuts.append(_next_valley(self, cuts[-1]))
        return cuts

    @property
    def peaks_midway(self) -> bool:
        """Whether it holds far more on the way than at either end."""
        return max(self.widths) > _TUNING.most_growth * max(self.widths[0], self.widths[-1])

    @property
    def peak(self) -> int:
        """About the wires that it takes, if nothing that dies at a cut can be erased."""
        lost = peak = 0
        for start, stop in pairwise(self.valley_cuts):
            peak = max(peak, lost + self.widths[start] + stop - start)
            lost += max(self.widths[start] - self.widths[stop], 0)
        return peak


def best_order(wiring: Wiring, watch: Watch) -> Order:
    """The network's own order, or one that finishes each S-box or adder before the next."""
    orders: list[Order] = []
    for order in _orders(wiring, watch):
        given = order
        order = _narrower(order, _just_in_time(given, given.valley_cuts), watch)
        if not orders and order.peaks_midway:
            order = _narrower(order, _schedule_in_time(given), watch)
        orders.append(order)
        if max((b - a for a, b in pairwise(order.valley_cuts)), default=0) <= _TUNING.short_stage:
            break
    return min(orders, key=lambda order: (order.peak, -len(order.valley_cuts)))


def _narrower(order: Order, other: Sequence[int] | None, watch: Watch) -> Order:
    if not other:
        return order
    return min(order, measured_order(order.wiring, other, watch), key=lambda each: each.peak)


def own_order(wiring: Wiring, watch: Watch) -> Order:
    return measured_order(wiring, wiring.operations, watch)


def _orders(wiring: Wiring, watch: Watch) -> Iterator[Order]:
    net = wiring.net
    yield own_order(wiring, watch)
    if not net.calls:
        clustered = _clustered(wiring, range(net.node_count), watch)
        if clustered.operations != wiring.operations:
            yield clustered
        levels = net.levels()
        by_level = [2 * level + (net.kinds[node] == XOR) for node, level in enumerate(levels)]
        yield _clustered(wiring, by_level, watch)


class _Cluster:
    """A few operations, and the span of what they read and make."""

    def __init__(self, wiring: Wiring) -> None:
        self.size = self._ports = 0
        self._wiring, self._signals = wiring, Span()

    @property
    def is_sbox(self) -> bool:
        """Whether it has few ports, and at least as many ANDs."""
        return 0 < self._ports <= self.size and not self.is_too_wide

    @property
    def is_full(self) -> bool:
        return self.size >= (_TUNING.longest_sbox if self.is_sbox else _TUNING.short_stage)

    @property
    def is_too_wide(self) -> bool:
        return self._ports > _TUNING.most_sbox_ports

    def add(self, operation: int) -> None:
        self.size += 1
        if not self.is_too_wide:
            hashes, signals = self._wiring.hashes, self._signals
            self._ports += sum(
                signals.add(hashes[x >> 1]) for x in self._wiring.operands(operation)
            )
            signals.add(hashes[operation])

    def spans(self, operation: int) -> bool:
        """Whether an operation could join without a new port."""
        hashes, operands = self._wiring.hashes, self._wiring.operands(operation)
        return not any(self._signals.remainder(hashes[literal >> 1]) for literal in operands)


class _Walk:
    """Runs operations, each after those that it needs, and notes the widths."""

    def __init__(self, wiring: Wiring, watch: Watch) -> None:
        self.frontier = Frontier(wiring)
        self.frontier.settle()
        self.order = Order(wiring, [], [self.frontier.width])
        self._wiring, self._watch = wiring, watch

    def run(self, operation: int) -> None:
        self._watch.spend(_WORK_FOR_AN_OPERATION * len(self._wiring.results(operation)))
        self.frontier.run(operation)
        self.frontier.settle()
        self.order.operations.append(operation)
        self.order.widths.append(self.frontier.width)

    def first_needed(self, node: int) -> int:
        """An operation that can run now, and that `node` is or needs."""
        wiring, exists = self._wiring, self.frontier.exists
        while missing := [x >> 1 for x in wiring.operands(node) if not exists[x >> 1]]:
            node = min(missing)
        return node


def measured_order(wiring: Wiring, operations: Sequence[int], watch: Watch) -> Order:
    walk = _Walk(wiring, watch)
    for operation in operations:
        walk.run(operation)
    return walk.order


def _clustered(wiring: Wiring, priorities: Sequence[int], watch: Watch) -> Order:
    """Once an AND has widened the frontier, go on with its neighbours until that is undone."""
    walk = _Walk(wiring, watch)
    frontier, exists = walk.frontier, walk.frontier.exists
    for seed in sorted(wiring.operations, key=priorities.__getitem__):
        while not exists[seed]:
            width, neighbours, cluster = (
                frontier.width,
                [(priorities[seed], seed)],
                _Cluster(wiring),
            )
            while neighbours and not cluster.is_full:
                if exists[neighbours[0][1]]:
                    heapq.heappop(neighbours)
                    continue
                operation = walk.first_needed(neighbours[0][1])
                # An S-box may widen the frontier for good, so it ends when its ports are used up.
                if cluster.is_sbox and not cluster.spans(operation):
                    heapq.heappop(neighbours)
                    continue
                walk.run(operation)
                if frontier.width <= width and not cluster.is_sbox:
                    break
                cluster.add(operation)
                for node in [*(x >> 1 for x in wiring.operands(operation)), *frontier.latest]:
                    for reader in wiring.readers[node]:
                        if not exists[reader]:
                            heapq.heappush(neighbours, (priorities[reader], reader))
    return walk.order


def _just_in_time(order: Order, places: Sequence[int], due: float = math.inf) -> list[int] | None:
    """Put stages off until one that narrows the frontier needs them, as a key schedule can be.

    The stages from the place `due` on keep their turn as well.
    """
    wiring, net, cuts = order.wiring, order.wiring.net, list(pairwise(places))
    stages = [order.operations[start:stop] for start, stop in cuts]
    narrows = [order.widths[stop] < order.widths[start] or start >= due for start, stop in cuts]
    if not any(narrows):
        return None
    stage_of = {
        node: index
        for index, stage in enumerate(stages)
        for operation in stage
        for node in wiring.results(operation)
    }
    seen = bytearray(net.node_count)
    taken: list[int] = []
    for root in sorted(range(len(stages)), key=lambda index: not narrows[index]):
        needed, pending = set(), [stages[root][0]]
        while pending:
            if seen[node := pending.pop()]:
                continue
            seen[node] = 1
            if node in stage_of and stage_of[node] not in needed:
                needed.add(stage_of[node])
                for operation in stages[stage_of[node]]:
                    pending += (literal >> 1 for literal in wiring.operands(operation))
                    for result in wiring.results(operation):
                        seen[result] = 1
            elif net.kinds[node] == XOR:
                pending += (net.lefts[node] >> 1, net.rights[node] >> 1)
        taken += sorted(needed)
    return None if taken == sorted(taken) else [node for index in taken for node in stages[index]]


def _schedule_in_time(order: Order) -> list[int] | None:
    """Round keys that are all made in advance leave no valleys, since each adds to the width."""
    breaks, widths, cuts = _ripple_ends(order), order.widths, [0]
    while (start := cuts[-1]) < len(order.operations):
        cuts.append(
            next(_sbox_ends(order, start, len(widths)), breaks[bisect_right(breaks, start)])
        )
    near_peak = _TUNING.near_peak * max(widths)
    descents = (a for a, b in pairwise(cuts) if widths[a] > max(near_peak, widths[b]))
    return _just_in_time(order, cuts, next(descents, math.inf))


def _ripple_ends(order: Order) -> list[int]:
    """Where an operation does not read the one before it, as between two adders."""
    wiring, net = order.wiring, order.wiring.net
    latest = [0] * net.node_count  # the last operation that a node is a parity of
    for node in net.live_nodes():
        if net.kinds[node] == XOR:
            latest[node] = max(latest[net.lefts[node] >> 1], latest[net.rights[node] >> 1])
        else:
            for result in wiring.results(node):
                latest[result] = node
    breaks = (
        place
        for place, (before, operation) in enumerate(pairwise(order.operations), 1)
        if all(latest[literal >> 1] != before for literal in wiring.operands(operation))
    )
    return [*breaks, len(order.operations)]


def _sbox_ends(order: Order, start: int, stop: int) -> Iterator[int]:
    """The places before `stop` up to which the operations from `start` on make a whole S-box."""
    cluster, last = _Cluster(order.wiring), len(order.operations)
    for place in range(start + 1, min(start + _TUNING.longest_sbox + 1, stop)):
        cluster.add(order.operations[place - 1])
        if cluster.is_too_wide:
            return
        if cluster.is_sbox and (place == last or not cluster.spans(order.operations[place])):
            yield place


def _next_valley(order: Order, start: int) -> int:
    """An S-box has narrow places of its own, but a cut there would strand what it reads."""
    widths, end = order.widths, _next_bottom(order, start)
    if order.wiring.net.calls:
        return end
    places = _sbox_ends(order, start, end if widths[end] <= widths[start] else len(widths))
    return next((p for p in places if widths[p] <= widths[start] or p >= end), end)


def _next_bottom(order: Order, start: int) -> int:
    widths, last = order.widths, len(order.operations)
    ends = range(start + 1, min(start + _TUNING.longest_stage, last) + 1)
    for end in ends:
        width = widths[end]
        if end == last or width == widths[start] == widths[end - 1]:
            return end
        is_bottom = widths[end - 1] >= width < widths[end + 1]
        if is_bottom and (
            width <= widths[start] or width <= min(widths[end : end + _TUNING.horizon])
        ):
            return end
    return min(ends, key=lambda end: (widths[end] - widths[start]) / (end - start))

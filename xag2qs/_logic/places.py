"""Traces the ANDs of a network back to the lines of the user's code.

While `recording`, a reader notes the line of each gate. Rewrites then change the network, but
most signals keep their values. What has changed between two such signals is shared out among the
lines that stood there, by the ANDs that each had.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from random import Random
from typing import Final

from xag2qs._logic.blocks import maker_of, operands_of, results_of
from xag2qs._logic.simulation import random_patterns
from xag2qs._logic.walks import node_values
from xag2qs._logic.xag import AND, Place, Xag

_CASES: Final = 1024
_MOST_SIMULATED_GATES: Final = 2_000_000

Shares = dict[Place, float]


class _Placed(Xag):
    def __init__(self, name: str, where: Callable[[], Place]) -> None:
        super().__init__(name)
        self._where = where
        self.places: dict[int, Place] = {}  # of ANDs and calls

    def add_call(self, block: Xag, inputs: Sequence[int], place: Place | None = None) -> list[int]:
        self.places[self.node_count] = self._where()
        return super().add_call(block, inputs, place)

    def _append(self, kind: int, a: int, b: int, table: dict[int, int]) -> int:
        if kind == AND:
            self.places[self.node_count] = self._where()
        return super()._append(kind, a, b, table)

    def _take_gates_over(self, other: Xag, inputs: Sequence[int]) -> bool:
        return False


_RECORDED: Final[ContextVar[list[_Placed] | None]] = ContextVar("recorded", default=None)


def new_network(name: str, where: Callable[[], Place]) -> Xag:
    """For a reader. `where` gives the line that it has reached."""
    if (recorded := _RECORDED.get()) is None:
        return Xag(name)
    recorded.append(net := _Placed(name, where))
    return net


@contextmanager
def recording() -> Iterator[Callable[[Xag], Shares]]:
    """Gives a function that tells the ANDs for each line, of a network that is read meanwhile."""
    recorded: list[_Placed] = []
    token = _RECORDED.set(recorded)

    @cache
    def ands_by_line(net: Xag) -> Shares:
        written = net
        while written.origin:
            written = written.origin.net
        if not isinstance(written, _Placed):  # It is a copy, such as a design that was flattened.
            alike = (x for x in reversed(recorded) if _outline(x) == _outline(net))
            written = next(alike, written)
        return _shared_out(net, written, ands_by_line) if isinstance(written, _Placed) else {}

    try:
        yield ands_by_line
    finally:
        _RECORDED.reset(token)


def _outline(net: Xag) -> Hashable:
    return net.name, net.input_count, net.output_count


def _shared_out(net: Xag, written: _Placed, of_block: Callable[[Xag], Shares]) -> Shares:
    ands_of = cache(lambda block: block.and_count)

    def ands(part: Xag, node: int) -> int:
        call = part.calls.get(node)
        return ands_of(call.block) if call else part.kinds[node] == AND

    regions = _Regions(written, net)
    # For each region, what its products and blocks had, and what the rest had. None is all.
    had: dict[Hashable, list[Shares]] = defaultdict(
        lambda: [defaultdict(float), defaultdict(float)]
    )
    for node in written.live_nodes():
        if count := ands(written, node):
            block = written.calls[node].block if node in written.calls else None
            inner = of_block(block) if block and not block.notes.operation else None
            is_rest = not block or (block.is_inline and block.name == "add")
            for place, share in (inner or {written.places[node]: count}).items():
                had[regions.of(written, node)][is_rest][place] += share
                had[None][is_rest][place] += share
    has: Counter[Hashable] = Counter()
    for node in net.live_nodes():
        has[region if (region := regions.of(net, node)) in had else None] += ands(net, node)
    shares: Shares = defaultdict(float)
    for region, count in has.items():
        products, rest = had[region]
        # Sums and selects can shrink to nothing, while a product or block keeps most of its ANDs.
        kept = min(sum(products.values()), count) if rest else count
        for lines, own in (products, kept), (rest, count - kept):
            total = sum(lines.values())
            for place, share in lines.items():
                shares[place] += own * share / total
    return shares


class _Regions:
    """Of two equal networks. A node is with its twin, or else with the nodes that read it."""

    def __init__(self, a: Xag, b: Xag) -> None:
        self._leaders: dict[Hashable, Hashable] = {}
        self._is_one = a.and_count == b.and_count or a.and_count > _MOST_SIMULATED_GATES
        if self._is_one:
            return
        inputs = random_patterns(a.input_count, _CASES, Random(0))
        ours, theirs = _signals(a, inputs), _signals(b, inputs)
        # Signals that look alike are told apart by their order, if each network has as many.
        twins = [
            ((a, x), (b, y))
            for value, nodes in ours.items()
            if len(nodes) == len(theirs[value])
            for x, y in zip(nodes, theirs[value], strict=True)
        ]
        matched = {each for pair in twins for each in pair}
        for pair in twins:
            self._join(*((net, maker_of(net, node)) for net, node in pair))
        for net in a, b:
            for node in net.live_nodes():
                for read in (x >> 1 for x in operands_of(net, node)):
                    if net.kinds[read] >= AND and (net, read) not in matched:
                        self._join((net, maker_of(net, read)), (net, node))

    def of(self, net: Xag, node: int) -> Hashable:
        return 0 if self._is_one else self._leader((net, node))

    def _leader(self, member: Hashable) -> Hashable:
        leaders = self._leaders
        while (above := leaders.get(member, member)) != member:
            leaders[member] = member = leaders.get(above, above)
        return member

    def _join(self, first: Hashable, second: Hashable) -> None:
        self._leaders[self._leader(first)] = self._leader(second)


def _signals(net: Xag, inputs: Sequence[int]) -> dict[int, list[int]]:
    """The nodes, by their simulated values or the inverse of those."""
    ones, nodes = (1 << _CASES) - 1, defaultdict(list)
    values = node_values(net, inputs, ones)
    for node in (result for each in net.live_nodes() for result in results_of(net, each)):
        nodes[min(values[node], values[node] ^ ones)].append(node)
    return nodes

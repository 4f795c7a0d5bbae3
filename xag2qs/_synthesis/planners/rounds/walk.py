"""Follows a network in the order in which it was written, with its live signals on the wires."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Sequence
from itertools import compress, count
from typing import NamedTuple

from xag2qs._logic.blocks import operands_of
from xag2qs._logic.gf2 import Span
from xag2qs._logic.xag import XOR, Xag
from xag2qs._synthesis.contest import StuckError
from xag2qs._synthesis.linear_maps import Cnot
from xag2qs._synthesis.planners.rounds.constants import Constants, Flips
from xag2qs._synthesis.planners.rounds.mixing import Mix, change_to, swaps_in_two_layers
from xag2qs._synthesis.planners.rounds.parts import Part, Substitution


class Applied(NamedTuple):
    """A function on some wires. If it updates none, its results are added into the last ones."""

    function: Xag | Substitution | Mix
    updated: tuple[int, ...]
    wires: list[int]


Action = Applied | Flips | list[Cnot]


class _Event(NamedTuple):
    """An XOR, or a part. That may be added into other signals, which it reads last."""

    reads: Sequence[int]
    makes: Sequence[int]
    part: Part | None = None


class _Layer(NamedTuple):
    before: Flips
    parts: list[Applied]
    after: Flips


class Walk:
    """Raises `StuckError` unless each part replaces as many signals as it makes."""

    def __init__(self, net: Xag, parts: Sequence[Part], finals: Sequence[int]) -> None:
        inputs = [literal >> 1 for literal in net.input_literals]
        self.actions: list[Action] = []
        self.constants = Constants(len(inputs))
        self._atoms = {node: frozenset([node]) for node in inputs}  # what each is the XOR of
        self._held = inputs  # the node on each wire
        self._wires = {node: wire for wire, node in enumerate(inputs)}
        self._clock = count()
        self._ages = [next(self._clock) for _ in inputs]
        events = _events(net, parts, finals)
        reads = [*(node for each in events for node in each.reads), *(x >> 1 for x in finals)]
        self._turns = Counter({node: -turn for turn, node in enumerate(reversed(reads))})
        self._last_turns = Counter({node: turn for turn, node in enumerate(reads)})
        self._layer, self._busy = _Layer(Flips(), [], Flips()), set[int]()
        self._follow(events, Counter(reads))
        self._hold(nodes := [literal >> 1 for literal in finals], nodes)
        ends = [self._wires[node] for node in nodes]
        self.actions += [self.constants.setting(ends, finals), swaps_in_two_layers(ends)]

    def _follow(self, events: Sequence[_Event], due: Counter[int]) -> None:
        live, is_stale = dict.fromkeys(self._held), False
        for reads, makes, part in events:
            due.subtract(reads)
            if part:
                if is_stale or not self._wires.keys() >= {*reads}:
                    self._hold(live, reads)
                self._apply(part, reads, makes, [not due[node] for node in reads])
            else:
                self._atoms[makes[0]] = self._atoms[reads[0]] ^ self._atoms[reads[1]]
            for node in reads:
                if not due[node]:
                    live.pop(node, None)
            live.update(dict.fromkeys(makes))
            is_stale = not part

    def _hold(self, nodes: Iterable[int], ports: Sequence[int] = ()) -> None:
        """Of nodes that depend on one another, the `ports` and the longest-lived get the wires."""
        bits = dict[int, int]()

        def mask(node: int) -> int:
            return sum(bits.setdefault(x, 1 << len(bits)) for x in self._atoms.get(node, ()))

        span, basis = Span(map(mask, self._held)), Span()
        parities = {
            x: 1 << self._wires[x] if x in self._wires else span.solve(mask(x)) for x in nodes
        }
        ranked = [*ports, *sorted(parities, key=self._last_turns.__getitem__, reverse=True)]
        chosen = {node for node in ranked if basis.add(parities[node] or 0)}
        if None in parities.values() or len(chosen) < len(self._held) or not chosen >= {*ports}:
            raise StuckError
        wanted = [node for node in parities if node in chosen]
        rows = [parities[node] or 0 for node in wanted]
        turns = [self._turns[node] for node in wanted]
        first, mixes, last, places = change_to(rows, turns, self._ages)
        self._end_layer()
        self.actions += [first, *(Applied(x, (*range(len(w)),), w) for x, w in mixes), last]
        self.constants.follow(first, mixes, last)
        self._put(wanted, places)

    def _end_layer(self) -> None:
        """Parts that stand side by side come in the order of their wires, between their X gates."""
        before, parts, after = self._layer
        self.actions += [
            before,
            *sorted(parts, key=lambda part: (not part.updated, part.wires[-1])),
            after,
        ]
        self._layer, self._busy = _Layer(Flips(), [], Flips()), set()

    def _put(self, nodes: Sequence[int], wires: Sequence[int]) -> None:
        for node, wire in zip(nodes, wires, strict=True):
            if self._held[wire] != node:
                self._wires.pop(self._held[wire])
                self._held[wire], self._wires[node], self._ages[wire] = (
                    node,
                    wire,
                    next(self._clock),
                )

    def _apply(
        self, part: Part, reads: Sequence[int], makes: Sequence[int], dies: list[bool]
    ) -> None:
        adds = len(reads) > len(part.arguments)
        updated = tuple(range(len(part.arguments), len(reads)) if adds else compress(count(), dies))
        if len(updated) != len(makes) or len(set(reads)) < len(reads):
            raise StuckError
        wires = [self._wires[node] for node in reads]
        if not self._busy.isdisjoint(wires):
            self._end_layer()
        self._busy.update(wires)
        targets = [wires[place] for place in updated]
        self._layer.before.extend(self.constants.setting(wires, part.arguments))
        self._layer.parts.append(Applied(part.function, () if adds else updated, wires))
        self._layer.after.extend(self.constants.after(part, targets, adds))
        self._atoms.update((node, frozenset([node])) for node in makes)
        self._put(makes, targets)


def _events(net: Xag, parts: Sequence[Part], finals: Sequence[int]) -> list[_Event]:
    """In the order of their last nodes, but each after what it reads."""
    inner = {node for part in parts for node in part.inner}
    xors = (node for node in net.live_nodes() if net.kinds[node] == XOR and node not in inner)
    operands = {node: [x >> 1 for x in operands_of(net, node)] for node in xors}
    readers = defaultdict[int, list[int]](list)
    for node, pair in operands.items():
        for operand in pair:
            readers[operand].append(node)
    for part in parts:
        for literal in part.arguments:
            readers[literal >> 1].append(max(part.results))
    for literal in finals:
        readers[literal >> 1].append(net.node_count)
    events = []
    for part in parts:
        reads, makes = [x >> 1 for x in part.arguments], part.results
        sums = [readers[x][0] for x in makes if len(readers[x]) == 1 and readers[x][0] in operands]
        if len(set(sums)) == len(makes):
            others = [sum(operands[x]) - node for x, node in zip(sums, makes, strict=True)]
            if [max(readers[node]) for node in others] == sums:
                reads, makes = reads + others, sums
                for node in sums:
                    del operands[node]
        events.append(_Event(reads, makes, part))
    events += [_Event(pair, [node]) for node, pair in operands.items()]
    return _in_order(events, [x >> 1 for x in net.input_literals])


def _in_order(events: Sequence[_Event], inputs: Sequence[int]) -> list[_Event]:
    """An event that comes before what it reads waits for that."""
    made, waiting, ordered = set(inputs), defaultdict[int, list[_Event]](list), []
    for first in sorted(events, key=lambda event: max(event.makes)):
        ready = deque([first])
        while ready:
            event = ready.popleft()
            if (missing := next((x for x in event.reads if x not in made), None)) is not None:
                waiting[missing].append(event)
                continue
            ordered.append(event)
            made.update(event.makes)
            ready += (other for node in event.makes for other in waiting.pop(node, ()))
    if waiting:
        raise StuckError
    return ordered

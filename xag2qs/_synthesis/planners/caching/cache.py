"""Treats the wires as a cache: computes nodes on demand, and evicts those it will miss least."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from xag2qs._logic.xag import AND, Xag
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.planners.caching.store import Store
from xag2qs._synthesis.planners.caching.timeline import CHECKPOINT, FORWARD, Timeline

WORK_FOR_A_GATE = 12
_LARGE_CACHE = 2000


class NoFitError(Exception):
    """The wires ran out, or the work that was allowed."""

    def __init__(self, time: int, ands: int) -> None:
        super().__init__(time, ands)
        self.time, self.ands = time, ands


@dataclass(frozen=True)
class Policy:
    """A use of a node is worth (1 + `cuts` * reach / wires) / distance ** `patience`."""

    cuts: float = 8.0
    patience: float = 0.5
    forward: float = 16.0  # a factor for uses on the way forward


@dataclass(frozen=True)
class Limits:
    wires: int
    ands: int
    watch: Watch


class Cache:
    def __init__(
        self,
        net: Xag,
        timeline: Timeline,
        effort: Sequence[int],
        store: Store,
        policy: Policy,
        limits: Limits,
    ) -> None:
        self.now = 0
        self.ands = 0
        self.wires = limits.wires
        self._net, self._effort, self._store = net, effort, store
        self._positions, self._policy, self._limits = timeline.positions, policy, limits
        # A run that is far behind the pace that its limit asks for is given up early.
        self._head_start = timeline.and_count + limits.ands // 16
        self._pace = 1.3 * max(limits.ands - timeline.and_count, 0) / max(len(timeline.events), 1)
        self._pins = [0] * len(net.kinds)
        self._waits: dict[int, list[int]] = {}  # where the running sweep reads a node, last first
        self._position = 0
        self._victims: list[int] = []
        self._scale = policy.cuts / max(limits.wires, 1)
        # A checkpoint only pays if it is worth about as much as an operand.
        self._uses = [
            [use for use in uses if use.reason != CHECKPOINT or use.reach * self._scale >= 0.5]
            for uses in timeline.uses
        ]
        self._expiries = [uses[0].until if uses else -1 for uses in self._uses]
        self._expiring = defaultdict(list)
        for node, expiry in enumerate(self._expiries):
            self._expiring[expiry].append(node)

    def advance(self) -> None:
        for node in self._expiring.get(self.now, ()):
            self._store.drop(node)
        self.now += 1

    def bring(self, nodes: Sequence[int], upcoming: Iterable[Sequence[int]]) -> None:
        """Have `nodes` present, and with them as many `upcoming` ones as there is room for."""
        terms = self._store.terms
        if any(node not in terms for node in nodes):
            cone: set[int] = set()
            self._gather(nodes, cone, len(self._pins))
            # Nodes that share a cone are cheaper together.
            room = (self.wires - len(self._store.held)) // 2
            room -= sum(self._net.kinds[node] == AND for node in cone) // 4
            for later in upcoming if room > 0 else ():
                room -= self._gather(later, cone, room)
                if room <= 0:
                    break
            self._sweep(sorted(cone, key=self._positions.__getitem__), nodes)
        for node in nodes:
            self._compute(node)
            self._pin(node)
        for node in nodes:
            self._pins[node] -= 1

    def make(self, node: int) -> None:
        """Compute a gate whose operands are present."""
        a, b = self._net.lefts[node] >> 1, self._net.rights[node] >> 1
        store = self._store
        if self._net.kinds[node] != AND:
            self._limits.watch.work += WORK_FOR_A_GATE
            store.add_xor(node, a, b)
            return
        self.ands += 1
        self._limits.watch.spend(WORK_FOR_A_GATE)
        if self.ands > min(self._limits.ands, self._head_start + self._pace * self.now):
            raise NoFitError(self.now, self.ands)
        self._pin(a)
        self._pin(b)
        while len(store.held) >= self.wires:
            self._evict()
        self._pins[a] -= 1
        self._pins[b] -= 1
        store.add_and(node)

    def _pin(self, node: int) -> None:
        self._pins[node] += 1
        self._store.unwanted.discard(node)

    def _gather(self, nodes: Sequence[int], cone: set[int], room: int) -> int:
        """Add what is missing for `nodes` to `cone`, unless it has more ANDs than `room`."""
        terms, net = self._store.terms, self._net
        pending, found, ands = list(nodes), set(), 0
        while pending:
            node = pending.pop()
            if node not in terms and node not in cone and node not in found:
                found.add(node)
                ands += net.kinds[node] == AND
                if ands > room:
                    return ands
                pending += (net.lefts[node] >> 1, net.rights[node] >> 1)
        cone |= found
        return ands

    def _sweep(self, cone: Sequence[int], roots: Sequence[int]) -> None:
        net, store = self._net, self._store
        waits = self._waits = {node: [len(cone)] for node in roots}
        for position in range(len(cone) - 1, -1, -1):
            for operand in (net.lefts[cone[position]] >> 1, net.rights[cone[position]] >> 1):
                waits.setdefault(operand, []).append(position)
        store.unwanted.difference_update(waits)
        for position, node in enumerate(cone):
            self._position = position
            self._compute(node)
            for operand in (net.lefts[node] >> 1, net.rights[node] >> 1):
                waits[operand].pop()
                if not waits[operand]:
                    del waits[operand]
                    if self._expiries[operand] < self.now:
                        store.drop(operand)
        self._waits = {}

    def _compute(self, root: int) -> None:
        """Depth first, with the harder operand first and pinned while the other is made."""
        terms, net, effort = self._store.terms, self._net, self._effort
        stack = [root]
        while stack:
            node = stack[-1]
            if node < 0:
                self._pins[~stack.pop()] -= 1
            elif node in terms:
                stack.pop()
            else:
                a, b = net.lefts[node] >> 1, net.rights[node] >> 1
                if a in terms and b in terms:
                    self.make(stack.pop())
                    continue
                if effort[b] > effort[a]:
                    a, b = b, a
                if a in terms:
                    self._pin(a)
                    stack += (~a, b)
                else:
                    stack.append(a)

    def _evict(self) -> None:
        store = self._store
        while self._victims:
            node = self._victims.pop()
            if node in store.terms and not self._pins[node] and node not in self._waits:
                if node not in store.fixed:
                    store.give_up(node)
                return
        candidates = store.terms.keys() - store.fixed - store.unwanted
        self._limits.watch.work += 2 * len(candidates)
        ranked = sorted(
            (self._worth(node), node)
            for node in candidates
            if not self._pins[node] and not store.held.keys().isdisjoint(store.terms[node])
        )
        if not ranked:
            raise NoFitError(self.now, self.ands)
        store.give_up(ranked[0][1])
        # Ranking is slow, and the next few victims would be the same.
        batch = len(ranked) // (16 if len(ranked) < _LARGE_CACHE else 5)
        self._victims = [node for _, node in ranked[batch:0:-1]]

    def _worth(self, node: int) -> float:
        if node in self._waits:
            return 1e9 / (self._waits[node][-1] - self._position + 1)
        uses, now, policy = self._uses[node], self.now, self._policy
        while uses and uses[-1].until < now:
            uses.pop()
        best = 0.0
        for _, when, reason, reach in uses[-4:]:
            worth = reach * self._scale + (reason != CHECKPOINT)
            if reason == FORWARD:
                worth *= policy.forward
            worth /= (when - now + 1 if when > now else 1) ** policy.patience
            if worth > best:
                best = worth
        return best

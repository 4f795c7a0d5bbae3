"""Finds clusters: many gates that are all functions of the same few signals, as in an S-box."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Final

from xag2qs._logic.cones import cone, count_ands, fanins, narrow_supports
from xag2qs._logic.cuts import narrowest_cut
from xag2qs._logic.editor import Editor
from xag2qs._logic.window import Window
from xag2qs._logic.xag import AND, XOR, Xag
from xag2qs._optimize.diagrams.budget import Budget
from xag2qs._optimize.resubstitution.triage import Triage, TriageTuning

_AND_VOTES: Final = 3  # for a leaf that would complete an AND, where an XOR gives one


@dataclass(frozen=True)
class ClusterTuning:
    """What counts as a cluster, and how long one is looked for."""

    input_leaves: int = 16  # at most, for a cluster that starts at the network's inputs
    inner_leaves: int = 12  # at most, for any other
    open_groups: int = 64  # of the latest clusters that share an input, which an output may join
    fewest_ands: int = 4
    visits: int = 4  # a gate that this many searches have passed over starts none of its own
    settled_density: float = 1.0  # such a cluster is final: its neighbours do not explore it again
    cut_gates: int = 120  # how far below the leaves a narrower cut is looked for
    triage: TriageTuning = TriageTuning(patience=4, retry=256)


def inner_clusters(
    net: Xag,
    budget: Budget,
    pays: Callable[[Window], bool] = bool,
    tuning: ClusterTuning = ClusterTuning(),
) -> list[Window]:
    """Disjoint clusters anywhere in `net` that hold many ANDs for their leaves and roots.

    Where clusters do not pay, others like them are not looked for. A step is a microsecond.
    """
    graph, triage = Editor(net), Triage(net, tuning.triage)
    found: list[Window] = []
    settled: set[int] = set()
    visits: Counter[int] = Counter()
    for seed in graph.gates:
        if net.kinds[seed] != AND or visits[seed] >= tuning.visits or not triage.admits(seed):
            continue
        if budget.exhausted:
            break
        cluster, reached = _densest_around(graph, fanins(graph, seed), settled, budget, tuning)
        if not cluster and (cut := _cut_below_layer(graph, seed, budget, tuning)):
            cluster, _ = _densest_around(graph, cut, settled, budget, tuning)
        visits.update(reached)
        visits.update(dict.fromkeys(cluster.gates if cluster else reached, tuning.visits))
        if cluster:
            found.append(cluster)
            if _density(graph, cluster) >= tuning.settled_density:
                settled.update(cluster.gates)
            if pays(cluster):
                triage.reward(seed)
    return _disjoint(sorted(found, key=partial(_density, graph), reverse=True))


def input_clusters(net: Xag, tuning: ClusterTuning = ClusterTuning()) -> list[Window]:
    """Disjoint clusters whose leaves are inputs: all of `net`, or else groups of its outputs."""
    supports = narrow_supports(net, tuning.input_leaves)
    driven = (supports[x >> 1] for x in net.output_literals if x >> 1 in supports)
    groups = _grouped(dict.fromkeys(driven), tuning)
    if not groups:
        return []
    # A gate is listed under its rarest input, as one that all groups share would list them all.
    uses = Counter(leaf for group in groups for leaf in group)
    listed: defaultdict[int, list[int]] = defaultdict(list)
    for gate, support in supports.items():
        listed[min(support, key=uses.__getitem__)].append(gate)
    graph = Editor(net)
    clusters = [
        _trimmed(graph, (x for leaf in group for x in listed[leaf] if supports[x] <= group))
        for group in groups
    ]
    clusters = [cluster for cluster in clusters if count_ands(net, cluster.gates) > 1]
    return _disjoint(sorted(clusters, key=lambda cluster: -count_ands(net, cluster.gates)))


def _grouped(supports: Iterable[frozenset[int]], tuning: ClusterTuning) -> list[set[int]]:
    """Unions of supports. Each, widest first, joins the first that it overlaps and fits into."""
    groups: list[set[int]] = []
    holders: defaultdict[int, list[int]] = defaultdict(list)  # the groups that have each input
    for support in sorted(supports, key=len, reverse=True):
        near = sorted({x for leaf in support for x in holders[leaf][-tuning.open_groups :]})
        fitting = (x for x in near if len(support | groups[x]) <= tuning.input_leaves)
        index = next(fitting, len(groups))
        if index == len(groups):
            groups.append(set())
        for leaf in support - groups[index]:
            holders[leaf].append(index)
        groups[index] |= support
    return groups


def _trimmed(graph: Editor, region: Iterable[int]) -> Window:
    """The region without the XORs at its rim that only add leaves or roots."""
    kinds, inside = graph.kinds, set(region)
    reads: Counter[int] = Counter(operand for node in inside for operand in fanins(graph, node))
    for node in sorted(inside, reverse=True):
        a, b = fanins(graph, node)
        if kinds[node] == XOR and not reads[node] and not (a in inside and b in inside):
            inside.remove(node)
            reads.subtract((a, b))
    for node in sorted(inside):
        a, b = fanins(graph, node)
        if kinds[node] == XOR and inside.isdisjoint((a, b)) and 1 in (reads[a], reads[b]):
            inside.remove(node)
            reads.subtract((a, b))
    gates = sorted(inside)
    roots = [node for node in gates if reads[node] < graph.fanout(node)]
    leaves = sorted(node for node, count in reads.items() if count and node not in inside)
    return Window(leaves, gates, roots)


def _density(graph: Editor, cluster: Window) -> float:
    """Highest for one S-box: a part of it has many roots, and two of them have more leaves."""
    leaves, ands = len(cluster.leaves), count_ands(graph, cluster.gates)
    return (ands - leaves + 1) / ((leaves + 2) * (leaves + len(cluster.roots)))


def _is_convex(graph: Editor, cluster: Window, budget: Budget) -> bool:
    """Whether no leaf depends on the cluster's own gates."""
    between = cone(graph, cluster.leaves, range(cluster.gates[0]))
    budget.steps -= len(between)
    return set(cluster.gates).isdisjoint(between)


def _disjoint(clusters: Iterable[Window]) -> list[Window]:
    kept: list[Window] = []
    taken: set[int] = set()
    for cluster in clusters:
        if taken.isdisjoint(cluster.gates):
            taken.update(cluster.gates)
            kept.append(cluster)
    return kept


def _cut_below_layer(graph: Editor, seed: int, budget: Budget, tuning: ClusterTuning) -> list[int]:
    """The few nodes, if there are any, that the ANDs next below `seed` are all functions of."""
    near, operands = [seed], set[int]()
    for node in near:
        if node != seed and graph.kinds[node] == AND:
            operands.update(fanins(graph, node))
        elif graph.kinds[node] >= AND:
            below = (x for x in fanins(graph, node) if graph.levels[x] == graph.levels[seed] - 1)
            near += (operand for operand in below if operand not in near)
        if len(near) > 3 * tuning.inner_leaves:
            return []
    budget.steps -= 3 * tuning.cut_gates
    cut = narrowest_cut(graph, operands, tuning.cut_gates)
    return cut if len(cut) < min(len(operands), tuning.inner_leaves) else []


def _densest_around(
    graph: Editor, leaves: Iterable[int], settled: set[int], budget: Budget, tuning: ClusterTuning
) -> tuple[Window | None, set[int]]:
    """Start from `leaves` and add more. Returns the gates reached as well."""
    region = _Region(graph, leaves, settled)
    best, best_density, ands = None, 0.0, 0
    for _ in range(4 * tuning.inner_leaves):
        budget.steps -= 30
        if region.and_count >= max(ands + 1, tuning.fewest_ands, len(region.leaves)):
            cluster, ands = _trimmed(graph, region.gates), region.and_count
            budget.steps -= 50 + 3 * len(region.gates)
            density = _density(graph, cluster)
            if (density > best_density or best is None) and _is_convex(graph, cluster, budget):
                best, best_density = cluster, density
        if len(region.leaves) >= tuning.inner_leaves or not region.grow():
            # Leaves that are functions of a few earlier nodes hide how narrow the cluster is.
            cut = narrowest_cut(graph, region.leaves, tuning.cut_gates)
            budget.steps -= 3 * tuning.cut_gates + 2 * len(region.gates)
            if len(cut) > len(region.leaves) - 2:
                break
            region, ands = _Region(graph, cut, settled), 0
    return best, region.gates


class _Region:
    """Some leaves, and every gate that follows from them alone and is not `settled`."""

    def __init__(self, graph: Editor, leaves: Iterable[int], settled: set[int]) -> None:
        self._graph, self._settled = graph, settled
        self.leaves: set[int] = set()
        self.gates: set[int] = set()
        self.and_count = 0
        self._known: set[int] = set()
        self._votes: dict[int, int] = {}  # how much each outside node is wanted as a leaf
        for leaf in leaves:
            self._add(leaf)

    def grow(self) -> bool:
        """Add the leaf that completes the most gates, the earliest among equals."""
        if not self._votes:
            return False
        most = max(self._votes.values())
        self._add(min(node for node, votes in self._votes.items() if votes == most))
        return True

    def _add(self, leaf: int) -> None:
        graph, known, votes = self._graph, self._known, self._votes
        kinds, lefts, rights = graph.kinds, graph.lefts, graph.rights
        self.leaves.add(leaf)
        pending = [leaf]
        for node in pending:
            if node in known:
                continue
            known.add(node)
            votes.pop(node, None)
            for reader in graph.readers[node]:
                if reader in self._settled or kinds[reader] < AND:
                    continue
                other = (lefts[reader] ^ rights[reader]) >> 1 ^ node
                if other in known:
                    # A leaf turns into a gate once both its operands are in the region.
                    self.leaves.discard(reader)
                    self.gates.add(reader)
                    self.and_count += kinds[reader] == AND
                    pending.append(reader)
                elif reader in self.leaves:
                    self._trade(reader, other, pending)
                else:
                    weight = _AND_VOTES if kinds[reader] == AND else 1
                    votes[other] = votes.get(other, 0) + weight
            if node in self.leaves and kinds[node] >= AND:
                a, b = fanins(graph, node)
                if (a in known) != (b in known):
                    self._trade(node, b if a in known else a, pending)

    def _trade(self, leaf: int, operand: int, pending: list[int]) -> None:
        """Taking a leaf's one missing operand in its place costs nothing. For an XOR, do so now."""
        if self._graph.kinds[leaf] == XOR:
            self.leaves.add(operand)
            pending.append(operand)
        else:
            self._votes[operand] = self._votes.get(operand, 0) + 2 * _AND_VOTES

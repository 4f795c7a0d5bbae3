"""Sweeps of resubstitution: a gate is rebuilt from the divisors in a small window around it.

After Testa, Soeken, Riener, Amarù and De Micheli, "A logic synthesis toolbox for reducing the
multiplicative complexity in logic networks" (2020). Work is counted, so the result is repeatable.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass
from itertools import cycle, islice
from random import Random

from xag2qs._logic.cones import fanins
from xag2qs._logic.editor import Editor
from xag2qs._logic.xag import AND, TRUE, XOR, Xag
from xag2qs._optimize.resubstitution.merge import merged
from xag2qs._optimize.resubstitution.shape import Shape, frees_and, shape_around
from xag2qs._optimize.resubstitution.solve import ChainTuning, Recipe, Resubstitution
from xag2qs._optimize.resubstitution.triage import Triage, TriageTuning


@dataclass(frozen=True)
class ResubstitutionTuning:
    """Work is in units of about a microsecond."""

    leaves: tuple[int, ...] = (6, 8, 5, 12, 7, 10)  # the cut size of each sweep, in turn
    sweeps: int = 1 << 30  # at most
    plain_sweeps: int = 2  # these only remove ANDs; later ones also vary the network
    large: int = 1 << 60  # from so many ANDs, a plain sweep without a gain ends the pass
    idle_sweeps: int = 12  # so many without a gain end the pass,
    idle_work: int = 2_000_000  # and so does this much work without a real gain,
    real_gain: float = 0.001  # which is this share of the ANDs
    searched_share: float = 0.3  # of the new windows in a later sweep: varying is cheaper
    remembered_shapes: int = 50_000
    work_per_and: int = 240
    extra_work: int = 800_000  # at most; small networks get more for each AND
    tidying_share: float = 0.125  # of the budget, on top of it, for removing XORs
    chains: ChainTuning = ChainTuning()
    triage: TriageTuning = TriageTuning()

    def budget(self, ands: int) -> int:
        extra = min(40 * ands * ands, 4000 * ands, self.extra_work)
        return 20_000 + self.work_per_and * ands + extra


def resubstitute(
    net: Xag,
    keep_depth: bool = False,
    deadline: float = math.inf,
    tuning: ResubstitutionTuning = ResubstitutionTuning(),
    is_merged: bool = False,
) -> Xag:
    """An equivalent network with no more ANDs, and with `keep_depth` no more AND depth."""
    budget = tuning.budget(net.and_count)
    best = net = net if is_merged else merged(net, keep_depth)
    count = net.and_count
    sweeper = _Sweeper(keep_depth, deadline, tuning)
    idle, limit, graph = 0, min(budget, tuning.idle_work), None
    for turn, leaves in enumerate(islice(cycle(tuning.leaves), tuning.sweeps)):
        if sweeper.work >= limit or idle == tuning.idle_sweeps or not count:
            break
        if time.monotonic() > deadline:
            return best
        graph = Editor(net)
        sweeper.reduce(graph, leaves, turn >= tuning.plain_sweeps, budget)
        idle += 1
        if graph.is_edited:
            net = merged(graph.network(), keep_depth)
            if (new_count := net.and_count) < count:
                if count - new_count > tuning.real_gain * count:
                    limit = min(budget, sweeper.work + tuning.idle_work)
                best, count, idle = net, new_count, 0
        if idle and turn < tuning.plain_sweeps and count >= tuning.large:
            break
    if not tuning.tidying_share:
        return best
    if graph is None or graph.is_edited or graph.source is not best:
        graph = Editor(best)
    sweeper.shorten(graph, sweeper.work + int(budget * tuning.tidying_share))
    return graph.network() if graph.is_edited else best


class _Sweeper:
    """Visits each gate of a graph, until its `work` reaches a limit."""

    def __init__(self, keep_depth: bool, deadline: float, tuning: ResubstitutionTuning) -> None:
        self._tuning = tuning
        self._deadline = deadline
        self.work = 0
        self._keep_depth = keep_depth
        self._rng = Random(0)
        self._answers: dict[Shape, Recipe | None] = {}

    def reduce(self, graph: Editor, leaves: int, vary: bool, limit: int) -> None:
        """Remove ANDs. With `vary`, also make changes that leave their number as it is."""
        kinds, answers, tuning = graph.kinds, self._answers, self._tuning
        self.work += 10 * len(graph.gates)
        limit += 10 * len(graph.gates)  # a sweep that was set up is worth starting
        triage = Triage(graph.source, tuning.triage)
        for root in graph.gates:
            if kinds[root] < AND or graph.fold(root) or not triage.admits(root):
                continue
            if kinds[root] == XOR and not frees_and(graph, root):
                continue
            if self.work >= limit or time.monotonic() > self._deadline:
                return
            nodes, shape = shape_around(graph, root, leaves)
            self.work += 15 + 2 * len(nodes)
            solver = None
            if shape not in answers and (not vary or self._rng.random() < tuning.searched_share):
                if len(answers) == tuning.remembered_shapes:
                    answers.clear()
                solver = Resubstitution(shape, self._tuning.chains)
                answers[shape] = solver.improve()
            recipe = answers.get(shape)
            if recipe is None and vary:
                solver = solver or Resubstitution(shape, self._tuning.chains)
                recipe = solver.vary(self._rng)
            if solver:
                self.work += solver.work
            if recipe:
                triage.reward(root)
                self._apply(graph, root, nodes, recipe)

    def shorten(self, graph: Editor, limit: int) -> None:
        """Remove XORs."""
        kinds, readers = graph.kinds, graph.readers
        triage = Triage(graph.source, self._tuning.triage)
        for root in graph.gates:
            if kinds[root] != XOR or graph.fold(root) or not triage.admits(root):
                continue
            if self.work >= limit or time.monotonic() > self._deadline:
                return
            operands = fanins(graph, root)
            if any(kinds[node] == XOR and len(readers[node]) == 1 for node in operands):
                nodes, shape = shape_around(graph, root, self._tuning.leaves[0])
                solver = Resubstitution(shape, self._tuning.chains)
                if recipe := solver.shorten():
                    triage.reward(root)
                    self._apply(graph, root, nodes, recipe)
                self.work += 2 * len(nodes) + solver.work

    def _apply(self, graph: Editor, root: int, nodes: list[int], recipe: Recipe) -> None:
        if not self._keep_depth or recipe_level(graph, nodes, recipe) <= graph.levels[root]:
            graph.replace(root, add_recipe(graph, nodes, recipe))


def recipe_level(graph: Editor, nodes: list[int], recipe: Recipe) -> int:
    """The AND depth of a recipe over `nodes`: each link of its chain lies under one more AND."""
    return max(
        max((graph.levels[nodes[p]] for p in terms), default=0) + (index + 1) // 2
        for index, terms in enumerate(recipe)
    )


def add_recipe(graph: Editor, nodes: list[int], recipe: Recipe) -> int:
    parities = [[2 * nodes[p] or TRUE for p in terms] for terms in recipe]
    literal = graph.add_parity(parities.pop())
    while parities:
        product = graph.add(AND, graph.add_parity(parities.pop()), literal)
        literal = graph.add_parity([*parities.pop(), product])
    return literal

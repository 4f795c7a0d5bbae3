"""Level 2: the default, the other passes, then annealing until it stalls or the time is up."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Final

from xag2qs._logic.xag import Xag
from xag2qs._memory import collector_paused
from xag2qs._optimize.annealing.annealer import Annealer
from xag2qs._optimize.default.pipeline import run_default_passes
from xag2qs._optimize.default.steps import Steps
from xag2qs._optimize.diagrams.resynthesize import resynthesize
from xag2qs._optimize.proved_search import ProvedSearch, size
from xag2qs._optimize.rewriting.collapse import CollapseTuning, collapse
from xag2qs._optimize.rewriting.quadratic import reduce_quadratic
from xag2qs._optimize.sat_sweeping import sweep

_Pass = Callable[[Xag, bool, float], Xag]


@dataclass(frozen=True)
class PortfolioTuning:
    """A share is the most of the whole time that one step may take."""

    quadratic_share: float = 0.05
    diagram_share: float = 0.15
    collapse_share: float = 0.4
    sweep_share: float = 0.1
    xor_share: float = 0.05  # kept for cutting XORs at the end
    worth_a_round: float = 0.9  # the share of the ANDs that a round must get below to be repeated
    collapse: CollapseTuning = CollapseTuning(work=3_000_000, work_per_saved_and=10_000)
    most_ands_for_two_starts: int = 15_000
    rounds_per_proof: int = 4
    proofs_before_other_passes: int = 2  # and then at three times as many
    polishing_rounds: int = 60  # for each distinct S-box,
    polishing_work: int = 2000  # and rounds times ANDs


TUNING: Final = PortfolioTuning()


class Portfolio:
    """Decides which steps `search` takes."""

    def __init__(self, search: ProvedSearch, jobs: int, rng: Random) -> None:
        self._search, self._rng = search, rng
        self._new_annealer = partial(Annealer, search.keep_depth, jobs, rng)

    def improve(self) -> None:
        source = self._search.best
        if not self._search.follow_default():
            self._default_in_windows()
        self._apply("sums of products", reduce_quadratic, TUNING.quadratic_share)
        self._apply("decision diagrams", resynthesize, TUNING.diagram_share)
        if source.and_count <= TUNING.most_ands_for_two_starts:
            # The first passes can blur a structure that the network as read still shows.
            self._apply("decision diagrams", resynthesize, TUNING.diagram_share / 2, source)
        self._apply("truth tables", self._collapse, TUNING.collapse_share)
        self._apply("SAT sweeping", sweep, TUNING.sweep_share)
        if self._search.best.and_count > 1:
            annealer = self._new_annealer()
            self._anneal(annealer)
            self._cut_xors(annealer)

    def _default_in_windows(self) -> None:
        """What there is time for, if the default as a whole takes too long."""

        def one_round(window: Xag, deadline: float) -> Xag:
            return run_default_passes(window, search.keep_depth, Steps(keeps=False), deadline)

        search, before = self._search, math.inf
        while search.has_time(search.end) and search.best.and_count < TUNING.worth_a_round * before:
            before = search.best.and_count
            search.apply_locally("default passes", one_round, search.end, self._rng)

    def _anneal(self, annealer: Annealer) -> None:
        def rounds(net: Xag, deadline: float) -> Xag:
            for _ in range(TUNING.rounds_per_proof):
                if time.monotonic() < deadline and not annealer.stalled:
                    net = annealer.cut_ands(net, deadline)
            return net

        search, proofs, next_look = self._search, 0, TUNING.proofs_before_other_passes
        end = search.end - TUNING.xor_share * search.seconds
        while search.has_time(end) and not annealer.stalled:
            search.apply_locally("annealing", rounds, end, self._rng)
            proofs += 1
            if annealer.stalled or proofs == next_look:
                # The walk has changed the structure, so the passes that see further may gain.
                before, next_look = search.best.and_count, 3 * proofs
                self._apply("SAT sweeping", sweep, TUNING.sweep_share)
                self._apply("decision diagrams", resynthesize, TUNING.diagram_share / 2)
                if search.best.and_count < before:
                    annealer.note_gain()

    def _cut_xors(self, annealer: Annealer) -> None:
        search = self._search
        while search.has_time(search.end):
            before = size(search.best)
            search.apply_locally("cutting XORs", annealer.cut_xors, search.end, self._rng)
            if size(search.best) >= before:
                break

    def _collapse(self, net: Xag, keep_depth: bool, deadline: float) -> Xag:
        def polish(block: Xag) -> Xag:
            annealer, ands = self._new_annealer(), max(block.and_count, 1)
            for _ in range(min(TUNING.polishing_rounds, TUNING.polishing_work // ands)):
                if time.monotonic() < deadline:
                    block = annealer.cut_ands(block, deadline)
            return block

        return collapse(net, keep_depth, deadline, polish, TUNING.collapse)

    def _apply(self, stage: str, run_pass: _Pass, share: float, old: Xag | None = None) -> None:
        search = self._search
        old = old or search.best
        if search.has_time(search.pass_deadline(1)):
            search.report(stage)
            with collector_paused():
                search.offer(
                    stage, run_pass(old, search.keep_depth, search.pass_deadline(share)), old
                )

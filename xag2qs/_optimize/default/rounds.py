"""The default goes on in rounds until the network rests."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Final

from xag2qs._logic.blocks import flattened
from xag2qs._logic.ports import cleaned
from xag2qs._logic.xag import Xag
from xag2qs._optimize.default.pipeline import DefaultTuning, run_default_passes
from xag2qs._optimize.default.steps import Proof, Steps
from xag2qs._optimize.diagrams.budget import Budget
from xag2qs._optimize.interrupts import interrupt_deferred
from xag2qs._optimize.resubstitution.merge import merged
from xag2qs._optimize.resubstitution.resubstitute import resubstitute


@dataclass(frozen=True)
class RoundTuning:
    """Work is in units of about a microsecond."""

    word_work: int = 7_000_000  # for the search for sums and words: at most,
    word_work_per_and: int = 1_200  # and of that for sums,
    lifting_work: int = 4_000_000  # and for words
    work: int = 7_000_000  # for all rounds, the first included
    work_per_and: int = 200  # in a round, besides resubstitution
    observing_work_per_and: int = 2_000
    real_gain: float = 0.01  # the share of the ANDs that earns another round,
    large_gain: float = 0.03  # even when the work is spent: the next gains far less
    fewest_ands: int = 32  # below which loading numpy and a SAT solver takes longer than all else
    # Other cuts than in the first round find other things.
    passes: DefaultTuning = DefaultTuning(
        second=replace(DefaultTuning.second, leaves=(10, 6, 12, 8, 5, 7)), diagram_ands=range(0)
    )

    def work_of_round(self, ands: int) -> int:
        return self.passes.second.budget(ands) + self.work_per_and * ands

    def observing_work(self, ands: int, spare: int) -> int:
        """For don't-cares, if there is enough to visit every gate."""
        return work if (work := self.observing_work_per_and * ands) <= spare else 0


TUNING: Final = RoundTuning()


def optimize_by_default(
    net: Xag,
    keep_depth: bool = False,
    progress: Callable[[str], None] | None = None,
    deadline: float = math.inf,
) -> Xag:
    """An equivalent of the flat `net` with no more ANDs, and with `keep_depth` no more depth."""
    steps = Steps(progress, keeps=False)
    return cleaned(run_default_rounds(steps.note("optimising", net), keep_depth, steps, deadline))


def run_default_rounds(source: Xag, keep_depth: bool, steps: Steps, deadline: float) -> Xag:
    """The default's result. `steps` gets the way to it, for a proof to follow."""
    net, before = run_default_passes(source, keep_depth, steps, deadline), source.and_count
    work = TUNING.work - TUNING.work_of_round(before)

    def goes_on() -> bool:
        is_affordable = TUNING.work_of_round(net.and_count) <= work
        least = TUNING.real_gain if is_affordable else TUNING.large_gain
        return 0 < net.and_count <= (1 - least) * before and time.monotonic() < deadline

    # The source shows its words best, and then no step before needs a proof.
    budget = Budget(TUNING.word_work, deadline)
    may_have_words = goes_on() and net.and_count >= TUNING.fewest_ands
    for start_anew in (_with_sums_rebuilt, _with_words_lifted) if may_have_words else ():
        new = start_anew(source, keep_depth, way := steps.side_way(), budget)
        if new.and_count < net.and_count and not (keep_depth and new.and_depth > source.and_depth):
            net, steps[:] = new, way
    work -= (TUNING.word_work - budget.steps) // 2  # Those steps are quicker.
    while goes_on():
        before = net.and_count
        work -= TUNING.work_of_round(before)
        new = _later_round(net, keep_depth, way := steps.side_way(), deadline, work)
        work -= TUNING.observing_work(before, work)
        if new.and_count < before:  # or else it may only have added XORs
            net = new
            steps += way
    return net


def _with_words_lifted(source: Xag, keep_depth: bool, steps: Steps, budget: Budget) -> Xag:
    with interrupt_deferred():
        from xag2qs._optimize.lifting.lift import lifted
        from xag2qs._words.simplify import simplified

    plain = steps.note("equal parities", merged(source, keep_depth))
    net = steps.note("lifting", lifted(plain, budget.share(TUNING.lifting_work)), Proof.AS_MADE)
    if net is plain:
        return source
    net = steps.note("rules for words", simplified(net), Proof.WORDS)
    net = steps.note("words as gates", flattened(net), Proof.AS_MADE)
    if net.and_count >= plain.and_count:
        return source
    return run_default_passes(net, keep_depth, steps, budget.deadline)


def _with_sums_rebuilt(source: Xag, keep_depth: bool, steps: Steps, budget: Budget) -> Xag:
    with interrupt_deferred():
        from xag2qs._optimize.adder_trees.rebuild import rebuild_adder_trees

    share = budget.share(TUNING.word_work_per_and * source.and_count)
    new = rebuild_adder_trees(cleaned(source), share, keep_depth)
    return steps.note("adder trees", new, Proof.AS_MADE)


def _later_round(net: Xag, keep_depth: bool, steps: Steps, deadline: float, spare: int) -> Xag:
    """With no `spare` work, it only merges equal signals and resubstitutes."""
    if net.and_count < TUNING.fewest_ands:
        return run_default_passes(net, keep_depth, steps, deadline)
    with interrupt_deferred():
        from xag2qs._optimize.sat_sweeping import SweepTuning, sweep

    tuning = SweepTuning(work=TUNING.observing_work(net.and_count, spare))
    net = steps.note("SAT sweeping", sweep(net, keep_depth, deadline, tuning))
    if spare >= 0:
        return run_default_passes(net, keep_depth, steps, deadline, TUNING.passes)
    shorter = replace(TUNING.passes.second, extra_work=0)
    return steps.note("resubstitution", resubstitute(net, keep_depth, deadline, shorter))

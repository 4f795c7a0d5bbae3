"""The default goes on in rounds until the network rests."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final

from xag2qs._logic.blocks import flattened
from xag2qs._logic.ports import cleaned
from xag2qs._logic.xag import Xag
from xag2qs._optimize.default.pipeline import DefaultTuning, run_default_passes
from xag2qs._optimize.default.steps import Proof, Steps
from xag2qs._optimize.interrupts import interrupt_deferred
from xag2qs._optimize.resubstitution.merge import merged


@dataclass(frozen=True)
class RoundTuning:
    """Work is in units of about a microsecond."""

    lifting_work: int = 4_000_000
    adder_tree_work: int = 7_000_000  # at most,
    adder_tree_work_per_and: int = 1_500  # and for a small network
    work: int = 8_000_000  # for all rounds, the first included
    work_per_and: int = 200  # in a round, besides resubstitution
    observing_work_per_and: int = 2_000
    real_gain: float = 0.01  # the share of the ANDs that earns another round,
    large_gain: float = 0.03  # even when the work is spent: the next gains far less
    fewest_ands: int = 32  # below which loading numpy and a SAT solver takes longer than all else
    passes: DefaultTuning = DefaultTuning(diagram_ands=range(0))

    def work_of_round(self, ands: int) -> int:
        return self.passes.second.budget(ands) + self.work_per_and * ands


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
        has_gained = TUNING.fewest_ands <= net.and_count <= (1 - least) * before
        return has_gained and time.monotonic() < deadline

    # The source shows its words best, and then no step before needs a proof.
    for start_anew in (_with_words_lifted, _with_sums_rebuilt) if goes_on() else ():
        new = start_anew(source, keep_depth, way := steps.side_way(), deadline)
        if new.and_count < net.and_count and not (keep_depth and new.and_depth > source.and_depth):
            net, steps[:] = new, way
    while goes_on():
        before = net.and_count
        work -= TUNING.work_of_round(before)
        if (observing := TUNING.observing_work_per_and * before) > work:
            observing = 0
        work -= observing
        new = _later_round(net, keep_depth, way := steps.side_way(), deadline, observing)
        if new.and_count < before:  # or else it may only have added XORs
            net = new
            steps += way
    return net


def _with_words_lifted(source: Xag, keep_depth: bool, steps: Steps, deadline: float) -> Xag:
    with interrupt_deferred():
        from xag2qs._optimize.lifting.lift import lifted
        from xag2qs._words.simplify import simplified

    plain = steps.note("equal parities", merged(source, keep_depth))
    net = steps.note("lifting", lifted(plain, TUNING.lifting_work, deadline), Proof.AS_MADE)
    if net is plain:
        return source
    net = steps.note("rules for words", simplified(net), Proof.WORDS)
    net = steps.note("words as gates", flattened(net), Proof.AS_MADE)
    if net.and_count >= plain.and_count:
        return source
    return run_default_passes(net, keep_depth, steps, deadline)


def _with_sums_rebuilt(source: Xag, keep_depth: bool, steps: Steps, deadline: float) -> Xag:
    with interrupt_deferred():
        from xag2qs._optimize.adder_trees.rebuild import rebuild_adder_trees

    work = min(TUNING.adder_tree_work_per_and * source.and_count, TUNING.adder_tree_work)
    new = rebuild_adder_trees(cleaned(source), keep_depth, deadline, work)
    return steps.note("adder trees", new, Proof.AS_MADE)


def _later_round(net: Xag, keep_depth: bool, steps: Steps, deadline: float, work: int) -> Xag:
    with interrupt_deferred():
        from xag2qs._optimize.sat_sweeping import SweepTuning, sweep

    net = steps.note("SAT sweeping", sweep(net, keep_depth, deadline, SweepTuning(work=work)))
    return run_default_passes(net, keep_depth, steps, deadline, TUNING.passes)

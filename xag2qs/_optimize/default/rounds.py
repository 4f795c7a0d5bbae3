"""The default goes on in rounds until the network rests, or until its work is spent.

What a round may take follows from the number of ANDs, so large networks get few rounds or none.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final, NamedTuple

from xag2qs._logic.ports import cleaned
from xag2qs._logic.xag import Xag
from xag2qs._optimize.default.pipeline import (
    Accept,
    DefaultTuning,
    by_diagrams,
    run_default_passes,
)
from xag2qs._optimize.interrupts import interrupt_deferred
from xag2qs._optimize.resubstitution.resubstitute import ResubstitutionTuning, resubstitute
from xag2qs._optimize.resubstitution.solve import ChainTuning
from xag2qs._optimize.rewriting.rewrite import rewrite

ADDER_TREES: Final = "adder trees"


@dataclass(frozen=True)
class RoundTuning:
    """Work is in units of about a microsecond."""

    work: int = 7_000_000  # for all rounds, the first included
    work_per_and: int = 300  # in a round, besides resubstitution
    least_work: int = 200_000  # of a round
    adder_tree_work: int = 500_000
    diagram_work: int = 600_000
    sweeping_work_per_and: int = 2_000
    real_gain: float = 0.01  # the share of the ANDs that earns another round
    fewest_ands: int = 32  # below which loading numpy and a SAT solver takes longer than all else
    passes: DefaultTuning = DefaultTuning(diagram_ands=range(0))
    chain_leaves: tuple[int, ...] = (8, 16)
    varying: ResubstitutionTuning = ResubstitutionTuning(
        leaves=(10, 6, 12, 8),
        plain_sweeps=1,
        idle_work=300_000,
        extra_work=300_000,
        chains=ChainTuning(summed_factors=40),
    )

    def work_of_round(self, ands: int) -> int:
        return max(self.passes.second.budget(ands) + self.work_per_and * ands, self.least_work)


TUNING: Final = RoundTuning()


class Step(NamedTuple):
    stage: str
    network: Xag


class Steps(list[Step]):
    """The results of passes, in their order."""

    def note(self, stage: str, new: Xag) -> Xag:
        self.append(Step(stage, new))
        return new


def optimize_by_default(
    net: Xag,
    keep_depth: bool = False,
    progress: Callable[[str], None] | None = None,
    deadline: float = math.inf,
) -> Xag:
    """An equivalent of the flat `net` with no more ANDs, and with `keep_depth` no more depth."""

    def accept(stage: str, new: Xag) -> Xag:
        if progress:
            progress(f"{stage}: {new.and_count:,} ANDs")
        return new

    accept("optimising", net)
    return cleaned(run_default_rounds(net, keep_depth, accept, deadline))


def run_default_rounds(source: Xag, keep_depth: bool, accept: Accept, deadline: float) -> Xag:
    """The way to the default's result, for a proof to follow. `ADDER_TREES` starts it anew."""
    before = source.and_count
    work = TUNING.work - TUNING.work_of_round(before) - TUNING.adder_tree_work
    net, is_second = run_default_passes(source, keep_depth, accept, deadline), True
    while TUNING.fewest_ands <= net.and_count <= (1 - TUNING.real_gain) * before:
        work -= TUNING.work_of_round(net.and_count)
        if work < 0 or time.monotonic() >= deadline:
            break
        before = net.and_count
        # The source shows its adders best, and then no step before this one needs a proof.
        if (
            is_second
            and (new := _with_sums_rebuilt(source, keep_depth, deadline)).and_count < before
        ):
            net = accept(ADDER_TREES, new)
        is_second = False
        sweeping = TUNING.sweeping_work_per_and * net.and_count
        if may_sweep := sweeping <= work:
            work -= sweeping
        steps = _later_round(net, keep_depth, deadline, may_sweep)
        if steps[-1].network.and_count < net.and_count:  # or else it may only have added XORs
            for step in steps:
                net = accept(*step)
            has_gained = net.and_count <= (1 - TUNING.passes.diagram_gain) * before
            if has_gained and work >= TUNING.diagram_work:
                work -= TUNING.diagram_work
                net = accept("decision diagrams", by_diagrams(net, keep_depth, deadline))
    return net


def _with_sums_rebuilt(net: Xag, keep_depth: bool, deadline: float) -> Xag:
    with interrupt_deferred():
        from xag2qs._optimize.adder_trees.rebuild import rebuild_adder_trees

    return rebuild_adder_trees(cleaned(net), keep_depth, deadline, TUNING.adder_tree_work)


def _later_round(net: Xag, keep_depth: bool, deadline: float, may_sweep: bool) -> Steps:
    with interrupt_deferred():
        from xag2qs._optimize.sat_sweeping import SweepTuning, sweep

    steps = Steps()
    net = run_default_passes(net, keep_depth, steps.note, deadline, TUNING.passes)
    net = steps.note("cut rewriting", rewrite(net, keep_depth, deadline))
    if may_sweep:
        tuning = SweepTuning(
            work=TUNING.sweeping_work_per_and * net.and_count, chain_leaves=TUNING.chain_leaves
        )
        net = steps.note("SAT sweeping", sweep(net, keep_depth, deadline, tuning))
    steps.note("resubstitution", resubstitute(net, keep_depth, deadline, TUNING.varying))
    return steps

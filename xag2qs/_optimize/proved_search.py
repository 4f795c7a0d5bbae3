"""The best network so far, which changes only by steps that are proved in time.

No pass is trusted. What it gives is kept only as far as `_prove` shows it equal to what it got.
"""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Final

from xag2qs._logic.ports import cleaned
from xag2qs._logic.window import Replacement, with_replacements
from xag2qs._logic.xag import Xag
from xag2qs._memory import collector_paused
from xag2qs._optimize.default.retracing import prove_steps
from xag2qs._optimize.default.rounds import run_default_rounds
from xag2qs._optimize.default.steps import Steps
from xag2qs._optimize.partition import random_partition
from xag2qs._prove.evidence import fingerprint, record_proof
from xag2qs._prove.steps import check_step

# A network and a deadline, to a network that should be equal.
Step = Callable[[Xag, float], Xag]


@dataclass(frozen=True)
class ProofTuning:
    """How time is kept for proofs. A walk is the time that one visit of every node takes."""

    share: float = 0.25  # of the whole time, for one proof at most
    default_share: float = 0.15  # for all steps of the default
    least_share: float = 0.08  # for that of a pass,
    share_per_gain: float = 4  # plus so many times the share of ANDs that the pass saved
    reserve: float = 0.35  # of the time that is left, which a pass leaves for its proof
    walks_per_step: int = 12  # that cannot be cut short, so no step starts with less time
    walks_per_proof: int = 100  # as a rule
    walks_per_default: int = 50  # at least
    walks_to_finish: int = 6
    window_gates: int = 8000  # local steps on a far larger network are proved window by window


TUNING: Final = ProofTuning()


class ProvedSearch:
    """`best` is proved equal to the flat `source`, or to the default's result, at any moment."""

    def __init__(
        self, net: Xag, keep_depth: bool, deadline: float, progress: Callable[[str], None] | None
    ) -> None:
        self._start = time.monotonic()
        self.best = self.source = cleaned(net)
        self._proved_from = fingerprint(self.source)
        walk = time.monotonic() - self._start
        self._seconds_per_node = walk / self.source.node_count
        self.keep_depth, self._progress = keep_depth, progress
        self.seconds, self.end = deadline - self._start, deadline - TUNING.walks_to_finish * walk

    @property
    def needs_windows(self) -> bool:
        """A window knows nothing of the depth around it, so `keep_depth` rules windows out."""
        return self.best.node_count > 2 * TUNING.window_gates and not self.keep_depth

    def result(self) -> Xag:
        """The best network, with the evidence of its proof."""
        record_proof(self._proved_from, self.best)
        return self.best

    def has_time(self, deadline: float) -> bool:
        return time.monotonic() + TUNING.walks_per_step * self._walk(self.best) < deadline

    def pass_deadline(self, share: float) -> float:
        """When a pass that may take a share of the whole time must stop."""
        now = time.monotonic()
        return now + min(share * self.seconds, (1 - TUNING.reserve) * (self.end - now))

    def offer(self, stage: str, new: Xag, old: Xag | None = None) -> None:
        """Keep any gain that is proved of what a pass made of `best`, or of an earlier `old`."""
        if size(new) < size(self.best):
            gain = 1 - new.and_count / max(self.best.and_count, 1)
            share = min(TUNING.share, TUNING.least_share + TUNING.share_per_gain * gain)
            proved = self._proved(stage, old or self.best, new, share)
            self.best = min(self.best, proved, key=size)

    def follow_default(self) -> bool:
        """Go on from the default's result, and say whether there was time to reach it.

        Its steps are proved if a share of the time suffices. Else `verify` has to retrace them, as
        at level 1. It cannot retrace a run that was cut short, so only proved steps of that count.
        """
        deadline = self.pass_deadline(1)
        if time.monotonic() + TUNING.walks_per_default * self._walk(self.best) > deadline:
            return False
        self.report("default passes")
        with collector_paused():
            end = run_default_rounds(self.source, self.keep_depth, steps := Steps(), deadline)
            is_done = (now := time.monotonic()) < deadline
            self.report("default passes, proving")
            last = min(now + TUNING.default_share * self.seconds, self.end)
            checked = prove_steps(self.source, steps, last)
            if checked.is_refuted:
                _warn_of("the default")
            elif is_done and not checked.is_whole:
                self._proved_from, self.best = fingerprint(end), cleaned(end)
                return True
            if not self.keep_depth or checked.network.and_depth <= self.source.and_depth:
                self.best = min(cleaned(checked.network), self.best, key=size)
        return is_done

    def apply_locally(self, stage: str, step: Step, end: float, rng: Random) -> None:
        """Run a step that looks only nearby, and keep what is proved even if it gains nothing."""
        net = self.best
        if not self.needs_windows:
            self.best = self._proved_step(stage, step, net, end)
            return
        # Within a window the leaves are free, so the proof meets few signals that look alike.
        windows, replacements = random_partition(net, TUNING.window_gates, rng), []
        try:
            for window in rng.sample(windows, len(windows)):
                if time.monotonic() < end:
                    part = self._proved_step(stage, step, window.network(net), end)
                    replacements.append(Replacement.by_network(window, part))
        finally:
            with collector_paused():
                self.best = with_replacements(net, replacements)

    def report(self, stage: str) -> None:
        if self._progress:
            self._progress(
                f"{stage}: {self.source.and_count:,} -> {self.best.and_count:,} ANDs, "
                f"{time.monotonic() - self._start:.0f} of {self.seconds:.0f} s"
            )

    def _walk(self, net: Xag) -> float:
        return self._seconds_per_node * net.node_count

    def _proved_step(self, stage: str, step: Step, old: Xag, end: float) -> Xag:
        self.report(stage)
        usual = TUNING.walks_per_proof * self._walk(old)
        reserve = min(usual, TUNING.reserve * (end - time.monotonic()))
        with collector_paused():
            return self._proved(stage, old, step(old, end - reserve))

    def _proved(self, stage: str, old: Xag, new: Xag, share: float = TUNING.share) -> Xag:
        """What can be proved of a step: `new`, `old`, or a mix of them."""
        if new is old:
            return old
        self.report(f"{stage}, proving")
        deadline = min(time.monotonic() + share * self.seconds, self.end)
        with collector_paused():
            checked = check_step(old, new, deadline)
        if checked.is_refuted:
            _warn_of(stage)
            return old
        if checked.is_whole:
            return new
        is_too_deep = self.keep_depth and checked.network.and_depth > old.and_depth
        return old if is_too_deep else min(old, checked.network, key=size)


def _warn_of(stage: str) -> None:
    warnings.warn(f"a step of {stage} was wrong and is left out; report this", stacklevel=1)


def size(net: Xag) -> tuple[int, int]:
    """What the optimiser lowers, most important first."""
    return net.and_count, net.xor_count

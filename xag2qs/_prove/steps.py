"""Proves one step of an optimiser. Both networks share most signals, so no large miter arises."""

from __future__ import annotations

import time
from dataclasses import replace
from random import Random
from typing import Final, NamedTuple

from xag2qs._logic.ports import add_same_outputs, cleaned
from xag2qs._logic.xag import Xag
from xag2qs._prove.check import compare_by_position
from xag2qs._prove.sweeper import Effort, Sweeper
from xag2qs._prove.symmetry import are_equal_counters

_EXHAUSTIVE_INPUTS: Final = 16
_LEAST_SECONDS: Final = 1
_EFFORT: Final = Effort(ands=80, conflicts=300, rare=True)


class CheckedStep(NamedTuple):
    """`network` is proved equal to the old one, and has as much of the new one as was proved."""

    network: Xag
    is_whole: bool = False
    is_refuted: bool = False


def check_step(old: Xag, new: Xag, deadline: float, by_algebra: bool = False) -> CheckedStep:
    """Compare two flat networks with the same ports, until `time.monotonic()` passes `deadline`.

    `by_algebra` is a hint that the step only regroups sums of products.
    """
    if time.monotonic() >= deadline:
        return CheckedStep(old)
    proved, start = old, time.monotonic()
    if old.input_count > _EXHAUSTIVE_INPUTS:
        # Each signal of the old network gives way to one of the new that is proved equal to it.
        sweeper = Sweeper(old, Random(0), replace(_EFFORT, only_algebra=by_algebra), deadline)
        wanted = sweeper.add(new, prove=False)
        reached = sweeper.add(old, prove=True)
        if reached == wanted or are_equal_counters(old, new, deadline):
            return CheckedStep(new, is_whole=True)
        proved = cleaned(add_same_outputs(sweeper.net, old, reached))
    seconds = deadline - time.monotonic()
    if new.and_count < old.and_count and 2 * proved.and_count <= old.and_count + new.and_count:
        # Most of the gain is safe, and the rest is not worth a long search.
        seconds = min(seconds, max(time.monotonic() - start, _LEAST_SECONDS))
    status = compare_by_position(new, proved, time_limit=seconds).status if seconds > 0 else None
    if status == "proved":
        return CheckedStep(new, is_whole=True)
    return CheckedStep(proved, is_refuted=status == "refuted")

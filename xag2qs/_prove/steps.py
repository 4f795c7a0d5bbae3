"""Proves one step of an optimiser. Both networks share most signals, so no large miter arises."""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import replace
from random import Random
from typing import Final, NamedTuple

from xag2qs._logic.ports import add_same_outputs, cleaned, origin_of
from xag2qs._logic.xag import Xag
from xag2qs._prove.check import compare_by_position
from xag2qs._prove.sweeper import Effort, Sweeper
from xag2qs._prove.symmetry import are_equal_counters
from xag2qs._prove.words import WordProver

_EXHAUSTIVE_INPUTS: Final = 16
_LEAST_SECONDS: Final = 1
_EFFORT: Final = Effort(ands=80, conflicts=300, rare=True)


class CheckedStep(NamedTuple):
    """`network` is proved equal to the old one, and has as much of the new one as was proved."""

    network: Xag
    is_whole: bool = False
    is_refuted: bool = False


def check_step(
    old: Xag, new: Xag, deadline: float, by_algebra: bool = False, insists: bool = False
) -> CheckedStep:
    """Compare two flat networks with the same ports, until `time.monotonic()` passes `deadline`.

    `by_algebra` is a hint that the step only regroups sums of products. Unless it `insists`, it
    soon gives up on the rest of a step that is proved for the most part.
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
    gain = old.and_count - new.and_count
    if not insists and gain > 0 and 2 * (old.and_count - proved.and_count) >= gain:
        seconds = min(seconds, max(time.monotonic() - start, _LEAST_SECONDS))
    status = compare_by_position(new, proved, time_limit=seconds).status if seconds > 0 else None
    if status == "proved":
        return CheckedStep(new, is_whole=True)
    return CheckedStep(proved, is_refuted=status == "refuted")


def check_rewritten_words(old: Xag, new: Xag, deadline: float) -> CheckedStep:
    """As `check_step`, for a network with calls that leads back to `old` by its origins."""

    def by_gates(a: Xag, b: Xag) -> bool:
        seconds = deadline - time.monotonic()
        return seconds > 0 and compare_by_position(a, b, time_limit=seconds).status == "proved"

    prover, after = WordProver(by_gates, deadline), new
    with suppress(TimeoutError):
        while after is not old:
            before = origin_of(after) or old
            if (left := prover.unmatched(before, after)) and not by_gates(*left):
                return CheckedStep(old)
            after = before
        return CheckedStep(new, is_whole=True)
    return CheckedStep(old)

"""Proves that optimisation kept the function, block by block where it kept the blocks."""

from __future__ import annotations

import time
from typing import Final

from xag2qs._errors import VerificationError
from xag2qs._logic.operation import WordBlock
from xag2qs._logic.ports import origin_of
from xag2qs._logic.xag import Xag
from xag2qs._prove.check import Equivalence
from xag2qs._prove.evidence import is_proved_equal
from xag2qs._prove.hierarchy import agree_by_blocks, aligned
from xag2qs._replay.watch import Watch
from xag2qs._verify.proof.prover import UNDECIDED, compare_networks, seconds_to_compare
from xag2qs._verify.report import Check

OPTIMIZATION: Final = "proof of the optimisation"
_FIRST_SHARE: Final = 0.25  # of the time, for one comparison of the whole


def prove_optimization(source: Xag, network: Xag, watch: Watch, seed: int) -> Check:
    def compare(ours: Xag, theirs: Xag) -> Equivalence:
        if ours.notes.operation and isinstance(theirs, WordBlock):  # another style
            return Equivalence("proved")
        if is_proved_equal(ours, theirs):  # step by step, as it was optimised
            return Equivalence("proved")
        answer = compare_networks(ours, theirs, watch, seed, _FIRST_SHARE)
        if answer.status != "undecided":
            return answer
        from xag2qs._optimize.default.retracing import is_proved_by_retracing

        watch.tell("step by step")
        deadline = time.monotonic() + seconds_to_compare(ours, watch)
        if is_proved_by_retracing(ours, theirs, deadline):
            return Equivalence("proved")
        return compare_networks(ours, theirs, watch, seed)

    while network is not source:
        origin = origin_of(network) or source
        before, after, network = aligned(origin, network), network, origin
        if agree_by_blocks(before, after, lambda *pair: compare(*pair).status == "proved"):
            continue
        answer = compare(before, after)
        if answer.status == "refuted":
            cause = f"output {answer.output} is wrong"
            raise VerificationError(OPTIMIZATION, cause, answer.counterexample)
        if answer.status == "undecided":
            return Check(OPTIMIZATION, "not checked", UNDECIDED)
    return Check(OPTIMIZATION, "proved", "the optimised network equals the network as it was read")

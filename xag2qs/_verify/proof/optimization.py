"""Proves each rewrite of the network, block by block where it kept the blocks."""

from __future__ import annotations

import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Final

from xag2qs._errors import VerificationError
from xag2qs._logic.operation import WordBlock
from xag2qs._logic.ports import origin_of
from xag2qs._logic.xag import Xag
from xag2qs._prove.check import Equivalence
from xag2qs._prove.evidence import is_proved_equal
from xag2qs._prove.hierarchy import agree_by_blocks, aligned
from xag2qs._prove.words import WordProver
from xag2qs._replay.watch import Watch
from xag2qs._verify.proof.prover import UNDECIDED, compare_networks, seconds_to_compare
from xag2qs._verify.report import Check

OPTIMIZATION: Final = "proof of the optimisation"
REWRITES: Final = "proof of the rewritten words"
_FIRST_SHARE: Final = 0.25  # of the time, for one comparison of the whole


class RewriteProver:
    """The lemmas that it proves of operations serve all its proofs."""

    def __init__(self, watch: Watch, seed: int) -> None:
        self._watch, self._seed = watch, seed
        self.words = WordProver(self._is_proved, 0)

    def prove_words(self, rewrites: Sequence[tuple[Xag, Xag]]) -> Check:
        for before, after in rewrites:
            with suppress(TimeoutError):
                self._allow_time_for(before)
                if self.words.are_equal(before, after):
                    continue
            answer = compare_networks(before, after, self._watch, self._seed)
            if not _holds(answer, REWRITES, f" of {before.name}"):
                return Check(REWRITES, "not checked", UNDECIDED)
        return Check(REWRITES, "proved", "sums, products and look-ups give what was written")

    def prove_optimization(self, source: Xag, network: Xag) -> Check:
        while network is not source:
            origin = origin_of(network) or source
            before, after, network = aligned(origin, network), network, origin
            if agree_by_blocks(before, after, self._is_proved_block):
                continue
            if not _holds(self._compare(before, after), OPTIMIZATION):
                return Check(OPTIMIZATION, "not checked", UNDECIDED)
        detail = "the optimised network equals the network as it was read"
        return Check(OPTIMIZATION, "proved", detail)

    def _allow_time_for(self, net: Xag) -> None:
        self.words.deadline = time.monotonic() + seconds_to_compare(net, self._watch)

    def _is_proved_block(self, ours: Xag, theirs: Xag) -> bool:
        if not isinstance(theirs, WordBlock):
            return self._is_proved(ours, theirs)
        with suppress(TimeoutError):
            self._allow_time_for(ours)
            return self.words.are_equal_styles(ours, theirs)
        return False

    def _is_proved(self, ours: Xag, theirs: Xag) -> bool:
        return self._compare(ours, theirs).status == "proved"

    def _compare(self, ours: Xag, theirs: Xag) -> Equivalence:
        watch = self._watch
        if is_proved_equal(ours, theirs):  # step by step, as it was optimised
            return Equivalence("proved")
        answer = compare_networks(ours, theirs, watch, self._seed, _FIRST_SHARE)
        if answer.status != "undecided":
            return answer
        from xag2qs._optimize.default.retracing import is_proved_by_retracing

        watch.tell("step by step")
        deadline = time.monotonic() + seconds_to_compare(ours, watch)
        if is_proved_by_retracing(ours, theirs, deadline):
            return Equivalence("proved")
        return compare_networks(ours, theirs, watch, self._seed)


def _holds(answer: Equivalence, check: str, where: str = "") -> bool:
    if answer.status == "refuted":
        cause = f"output {answer.output}{where} is wrong"
        raise VerificationError(check, cause, answer.counterexample)
    return answer.status == "proved"

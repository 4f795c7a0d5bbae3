"""Proves each rewrite of the network, block by block where it kept the blocks."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from typing import Final

from xag2qs._arithmetic.prefix import Lookahead
from xag2qs._errors import VerificationError
from xag2qs._logic.operation import WordBlock
from xag2qs._logic.ports import origin_of
from xag2qs._logic.xag import Xag
from xag2qs._prove.check import Equivalence, compare_by_position
from xag2qs._prove.evidence import is_proved_equal
from xag2qs._prove.hierarchy import agree_by_blocks, aligned
from xag2qs._prove.rare import rare_difference
from xag2qs._prove.words import WordProver
from xag2qs._replay.algebra import Algebra
from xag2qs._replay.functions import Callees, Functions
from xag2qs._replay.watch import Watch
from xag2qs._verify.proof.division.quotients import DivisionProver
from xag2qs._verify.report import Check

OPTIMIZATION: Final = "proof of the optimisation"
REWRITES: Final = "proof of the rewritten words"
UNDECIDED: Final = "undecided when the time ran out"

_SAT_SECONDS: Final = 40.0
_SAT_SECONDS_PER_NODE: Final = 20e-6
_FIRST_SHARE: Final = 0.25  # of the time, for one comparison of the whole


def seconds_to_compare(net: Xag, watch: Watch) -> float:
    """The time that is left, or without a limit a time of its own."""
    own_seconds = _SAT_SECONDS + _SAT_SECONDS_PER_NODE * net.node_count
    return watch.seconds_left() if watch.time_limit else own_seconds


def compare_networks(a: Xag, b: Xag, watch: Watch, seed: int = 0, share: float = 1) -> Equivalence:
    """`compare_by_position`, in a share of the time for it."""
    seconds = share * seconds_to_compare(a, watch)
    return compare_by_position(a, b, time_limit=seconds, seed=seed, progress=watch.tell)


class RewriteProver:
    """The lemmas that it proves of operations serve all its proofs."""

    def __init__(self, watch: Watch, seed: int) -> None:
        self._watch, self._seed = watch, seed
        self._is_proved = cache(self._prove_equal)
        self.divisions = DivisionProver(watch)
        self.words = WordProver(self._is_proved, 0, self.divisions)

    def prove_words(self, rewrites: Sequence[tuple[Xag, Xag]]) -> Check:
        for before, after in rewrites:
            left: tuple[Xag, Xag] | None = before, after
            with self.in_time_for(before):
                left = self.words.unmatched(before, after)
            if left is None:
                continue
            answer = self._on_rare_inputs(before, after)
            if answer is None:
                answer = compare_networks(*left, self._watch, self._seed)
            if not _holds(answer, REWRITES, f" of {before.name}"):
                return Check(REWRITES, "not checked", UNDECIDED)
        return Check(REWRITES, "proved", "sums, products and look-ups give what was written")

    def prove_optimization(self, source: Xag, network: Xag) -> Check:
        while network is not source:
            origin = origin_of(network) or source
            if self._are_equal_words(origin, network):
                network = origin
                continue
            before, after, network = aligned(origin, network), network, origin
            if agree_by_blocks(before, after, self._is_proved_block):
                continue
            answer = self._on_rare_inputs(before, after) if after.calls else None
            if not _holds(self._compare(before, after) if answer is None else answer, OPTIMIZATION):
                return Check(OPTIMIZATION, "not checked", UNDECIDED)
        detail = "the optimised network equals the network as it was read"
        return Check(OPTIMIZATION, "proved", detail)

    @contextmanager
    def in_time_for(self, net: Xag) -> Iterator[None]:
        """A proof on words is given up when its time is over."""
        self.words.deadline = time.monotonic() + seconds_to_compare(net, self._watch)
        with suppress(TimeoutError):
            yield

    def gives_its_value(self, block: Xag) -> bool:
        with self.in_time_for(block):
            return self.words.gives_its_value(block)
        return False

    def _on_rare_inputs(self, before: Xag, after: Xag) -> Equivalence | None:
        deadline = time.monotonic() + _FIRST_SHARE * seconds_to_compare(after, self._watch)
        return rare_difference(before, after, deadline)

    def _are_equal_words(self, before: Xag, after: Xag) -> bool:
        """For a rewrite that has made operations of its own: sums, or ripples among gates."""
        ours, theirs = ({x.notes.operation for x in net.call_counts()} for net in (before, after))
        if not (made := theirs - ours - {None}):
            return False
        with self.in_time_for(before):
            if not all(isinstance(each, Lookahead) for each in made):
                return self.words.are_equal(before, after)
            callees = Callees({}, frozenset())
            a, b = (Functions(net, Algebra(), callees, self._watch) for net in (before, after))
            return a.outputs() == b.outputs()
        return False

    def _is_proved_block(self, ours: Xag, theirs: Xag) -> bool:
        if not isinstance(theirs, WordBlock):
            return self._is_proved(ours, theirs)
        with self.in_time_for(ours):
            return self.words.are_equal_styles(ours, theirs)
        return False

    def _prove_equal(self, ours: Xag, theirs: Xag) -> bool:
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

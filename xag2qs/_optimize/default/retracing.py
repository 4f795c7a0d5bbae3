"""Proves a result of the default by going its way again, where one comparison would not end."""

from __future__ import annotations

from xag2qs._logic.blocks import flattened
from xag2qs._logic.xag import Xag
from xag2qs._memory import collector_paused
from xag2qs._optimize.default.rounds import run_default_rounds
from xag2qs._optimize.default.steps import Proof, Steps
from xag2qs._prove.evidence import fingerprint, is_proved_equal
from xag2qs._prove.steps import CheckedStep, check_rewritten_words, check_step


def is_proved_by_retracing(source: Xag, result: Xag, deadline: float) -> bool:
    """Whether the default leads from `source` to `result`, by steps that are all proved in time.

    It may also lead to a network from which level 2 went on, and which that proved `result` from.
    """
    if source.calls or result.calls:
        return False
    with collector_paused():
        for keep_depth in (False, True):
            end = run_default_rounds(source, keep_depth, steps := Steps(), deadline)
            if fingerprint(end) == fingerprint(result) or is_proved_equal(end, result):
                return prove_steps(source, steps, deadline).is_whole
    return False


def prove_steps(source: Xag, steps: Steps, deadline: float) -> CheckedStep:
    """The passes only suggest the networks in between. The checker compares each with the next."""
    old = source
    for new, proof in steps:
        if new is not old and proof is not Proof.AS_MADE:
            if proof is Proof.WORDS:
                checked = check_rewritten_words(old, new, deadline)
            else:
                checked = check_step(old, new, deadline, proof is Proof.PRODUCTS, insists=True)
            if not checked.is_whole:
                return checked._replace(network=flattened(checked.network))
        old = new
    return CheckedStep(old, is_whole=True)

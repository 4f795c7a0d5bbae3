"""Proves a result of the default by going its way again, where one comparison would not end."""

from __future__ import annotations

from xag2qs._logic.xag import Xag
from xag2qs._memory import collector_paused
from xag2qs._optimize.default.pipeline import PAIRING
from xag2qs._optimize.default.rounds import ADDER_TREES, Steps, run_default_rounds
from xag2qs._prove.evidence import fingerprint
from xag2qs._prove.steps import check_step


def is_proved_by_retracing(source: Xag, result: Xag, deadline: float) -> bool:
    """Whether the default makes `result` of `source`, by steps that are all proved in time.

    The passes only suggest the networks in between. The checker compares each with the next,
    except for a rebuilt sum, which `_prove.sums` proves by algebra as it is made.
    """
    if source.calls or result.calls:
        return False
    with collector_paused():
        for keep_depth in (False, True):
            steps = Steps()
            run_default_rounds(source, keep_depth, steps.note, deadline)
            if fingerprint(steps[-1].network) == fingerprint(result):
                return _are_proved(source, steps, deadline)
    return False


def _are_proved(source: Xag, steps: Steps, deadline: float) -> bool:
    """The steps from the last one back, to the source or to the sums rebuilt from it."""
    olds = [source, *(step.network for step in steps[:-1])]
    for old, (stage, new) in reversed(list(zip(olds, steps, strict=True))):
        if stage == ADDER_TREES:
            break
        if new is not old and not check_step(old, new, deadline, stage == PAIRING).is_whole:
            return False
    return True

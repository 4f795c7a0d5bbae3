"""The checks of a circuit that was compiled with a failure rate. None of them is a proof."""

from __future__ import annotations

from random import Random
from typing import Final

from xag2qs._replay.contract import Contract
from xag2qs._replay.failures import CONFIDENCE, Failures, measure_failures
from xag2qs._replay.watch import Watch
from xag2qs._verify.report import Check, FailureRate

_FEWEST_CASES: Final = 1 << 10
_MOST_CASES: Final = 1 << 16
# So many would fail at the full rate, if the cases suffice.
_EXPECTED_FAILURES: Final = 30


class FailureCounts:
    def __init__(self, body: Contract, seed: int, watch: Watch) -> None:
        self._body, self._watch = body, watch
        self._rng = Random(f"inputs that compiling has not seen, {seed}")
        self._of_body = Failures(0, 0)

    def check(self, contract: Contract) -> Check:
        """The body gets enough inputs to bound its rate."""
        contract.check_form()
        is_body, allowed = contract is self._body, contract.failure_rate
        cases = max(min(int(_EXPECTED_FAILURES / allowed), _MOST_CASES) * is_body, _FEWEST_CASES)
        found = measure_failures(contract, cases, self._rng, self._watch)
        self._of_body = found if is_body else self._of_body
        detail = (
            f"outputs, inputs, ancillas or phase were wrong on {found.failed:,} of "
            f"{found.inputs:,} uniformly random inputs, where a share of {allowed:.3g} may be"
        )
        return Check(f"replay{contract.suffix}", "sampled", detail)

    @property
    def rate(self) -> FailureRate:
        found = self._of_body
        return FailureRate(self._body.failure_rate, *found, found.bound, CONFIDENCE)

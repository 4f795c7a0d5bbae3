"""Measures how often a circuit fails that is allowed to, on uniformly random inputs."""

from __future__ import annotations

import math
from random import Random
from typing import Final, NamedTuple

from xag2qs._errors import VerificationError
from xag2qs._logic.gf2 import transposed
from xag2qs._logic.promises import add_promises_kept, promises_of
from xag2qs._logic.simulation import first_case
from xag2qs._logic.xag import Xag
from xag2qs._replay.concrete import failing_cases
from xag2qs._replay.contract import Contract
from xag2qs._replay.watch import Watch

CONFIDENCE: Final = 0.95
# A sound circuit is refused with this chance.
_FALSE_ALARM: Final = 1e-7


class Failures(NamedTuple):
    """Of `inputs` that keep the promises, `failed` left a wrong output, phase or ancilla."""

    failed: int
    inputs: int

    @property
    def bound(self) -> float:
        """The rate is below this, with the `CONFIDENCE` (Clopper and Pearson)."""
        low, high = 0.0, 1.0
        for _ in range(50):
            middle = (low + high) / 2
            is_likely = _chance_of_at_most(self.failed, self.inputs, middle) > 1 - CONFIDENCE
            low, high = (middle, high) if is_likely else (low, middle)
        return high


def uniform_inputs(net: Xag, cases: int, rng: Random) -> tuple[list[int], int]:
    """A word for each input bit, within the limits, and the cases that keep all other promises."""
    words = [rng.getrandbits(cases) for _ in range(net.input_count)]
    for _, start, width, limit in promises_of(net):
        words[start : start + width] = transposed(
            [rng.randrange(limit) for _ in range(cases)], width
        )
    test = Xag("promises")
    x = test.add_input("x", len(words))
    test.add_output("kept", add_promises_kept(test, x, net.notes.assumptions))
    return words, test.simulate(words, (1 << cases) - 1)[0]


def measure_failures(contract: Contract, cases: int, rng: Random, watch: Watch) -> Failures:
    """Raises `VerificationError` if there are more than the contract's rate can explain."""
    words, promised = uniform_inputs(contract.net, cases, rng)
    words += [rng.getrandbits(cases)] * contract.functors.controlled
    failing = promised & failing_cases(contract, words, cases, rng, watch)
    failed, inputs, rate = failing.bit_count(), promised.bit_count(), contract.failure_rate
    if 1 - _chance_of_at_most(failed - 1, inputs, rate) < _FALSE_ALARM:
        cause = f"{failed:,} of {inputs:,} random inputs fail, where a share of {rate:.3g} may"
        raise VerificationError(f"replay{contract.suffix}", cause, first_case(words, failing))
    return Failures(failed, inputs)


def working_input(contract: Contract) -> list[int]:
    """The bits of an input that keeps the promises, and on which the circuit does not fail."""
    rng, cases, draws = Random(0), 256, 32
    words, promised = uniform_inputs(contract.net, cases, rng)
    # A wrong phase shows in half of all draws of the measurement results.
    repeated = [sum(word << cases * draw for draw in range(draws)) for word in words]
    failing = failing_cases(contract, repeated, cases * draws, rng, Watch())
    for draw in range(draws):
        promised &= ~(failing >> cases * draw)
    return [word >> (promised & -promised or 1).bit_length() - 1 & 1 for word in words]


def _chance_of_at_most(count: int, trials: int, rate: float) -> float:
    if rate >= 1:
        return float(count >= trials)
    return math.fsum(
        math.exp(
            math.lgamma(trials + 1)
            - math.lgamma(hits + 1)
            - math.lgamma(trials - hits + 1)
            + hits * math.log(rate)
            + (trials - hits) * math.log1p(-rate)
        )
        for hits in range(count + 1)
    )

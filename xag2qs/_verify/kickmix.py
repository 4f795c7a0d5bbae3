"""Runs a circuit as `.kmx` in kickmix's simulator, which shares no code with our replays."""

from __future__ import annotations

from random import Random
from typing import Final

from xag2qs._errors import VerificationError
from xag2qs._export.kmx import run_in_kickmix
from xag2qs._logic.simulation import first_case
from xag2qs._replay.cases import QUICK, Cases
from xag2qs._replay.concrete import expected_on
from xag2qs._replay.contract import Contract
from xag2qs._replay.promises import NO_INPUT_KNOWN
from xag2qs._verify.report import Check

KICKMIX: Final = "kickmix"
_MOST_STEPS: Final = 3_000_000


def check_in_kickmix(contract: Contract, rng: Random) -> Check:
    if (steps := contract.step_count()) > _MOST_STEPS:
        return Check(KICKMIX, "not checked", f"{steps:,} gates are too many to write out")
    cases = Cases.of(contract, QUICK)
    if not cases.are_known:
        return Check(KICKMIX, "not checked", NO_INPUT_KNOWN)
    for words in cases.batches(rng):
        before, after, sign = expected_on(contract, words, cases.batch_size, rng)
        wires, negated = run_in_kickmix(
            contract.circuit, before, cases.batch_size, rng.getrandbits(32)
        )
        for wrong, cause in (
            *contract.differences(wires, after),
            ((negated ^ sign) * contract.has_exact_phase, "the phase is wrong"),
        ):
            if wrong:
                raise VerificationError(KICKMIX, cause, first_case(words, wrong))
    return Check(
        KICKMIX,
        "exhaustive" if cases.exhaustive else "sampled",
        f"outputs, inputs, ancillas and phase of the .kmx circuit on {cases}",
    )

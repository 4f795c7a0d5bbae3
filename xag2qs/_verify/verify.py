"""Runs every check on an oracle."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from random import Random
from typing import Final, get_args

from xag2qs._circuit.calls import operations_of
from xag2qs._circuit.formula import FormulaCircuit
from xag2qs._logic.promises import all_promises_of, assumptions_of
from xag2qs._memory import collector_paused
from xag2qs._options import check_search
from xag2qs._oracle import Oracle, check_oracle
from xag2qs._replay.cases import THOROUGH, Cases
from xag2qs._replay.concrete import replay_on_cases
from xag2qs._replay.contract import Contract, contracts_of_operation, contracts_of_program
from xag2qs._replay.promises import NO_INPUT_KNOWN, check_promises_can_be_kept
from xag2qs._replay.watch import Watch
from xag2qs._text import counted
from xag2qs._verify.failures import FailureCounts
from xag2qs._verify.report import Check, Coverage, Method, Verification, check_of

_MOST_STEPS_THROUGH_CALLS: Final = 20_000_000


def verify(
    oracle: Oracle,
    seed: int = 0,
    *,
    time_limit: float | None = None,
    progress: Callable[[str], None] | None = None,
) -> Verification:
    """Check `oracle` against the function as it was traced or read, before any rewrite.

    Raises `VerificationError`, with a counterexample where there is one, if a check fails. What is
    not done after `time_limit` seconds is reported as not checked, so test `proved` as well.
    Without a limit, each use of SAT or the simulator gets 40 seconds, or more for a huge network.

    `seed` decides the inputs that are sampled. `progress` is given a status line now and then.
    """
    # Not at the top, so that importing the package stays quick.
    from xag2qs._export.kmx import has_kickmix
    from xag2qs._verify.emitted import simulate_oracle
    from xag2qs._verify.kickmix import KICKMIX, check_in_kickmix
    from xag2qs._verify.proof.optimization import OPTIMIZATION, REWRITES, RewriteProver
    from xag2qs._verify.proof.placement import outlined
    from xag2qs._verify.proof.prover import Prover
    from xag2qs._verify.simulate import SIMULATOR

    check_oracle(oracle)
    check_search(seed, time_limit, None)
    source, network = oracle.source, oracle.network
    check_promises_can_be_kept(all_promises_of(source), source.input_count)
    watch, rng = Watch(time_limit, progress), Random(seed)
    with collector_paused():
        watch.begin("building the adjoint and controlled forms")
        forms = list(contracts_of_program(oracle._program, network))
        outlines = list(map(outlined, forms))
        operations = operations_of(*(form.circuit for form in outlines))
        blocks = [each for operation in operations for each in contracts_of_operation(operation)]
        as_read = [replace(form, net=source) for form in forms]
        if as_read[0].failure_rate:
            counts = FailureCounts(as_read[0], seed, watch)

            def replay(each: Contract) -> Check:
                return counts.check(each) if each.failure_rate else _replay(each, rng, watch)

            checks = _on_all("replay", replay, blocks, as_read, watch)
            return Verification((*checks,), assumptions_of(source), (), counts.rate)
        checks = _on_all("replay", lambda each: _replay(each, rng, watch), blocks, as_read, watch)
        if any(isinstance(operation.circuit, FormulaCircuit) for operation in operations):
            unread = Check("look-ups", "not checked", "Q# computes their tables from formulas")
            return Verification((*checks, unread), assumptions_of(source))
        rewriting = RewriteProver(watch, seed)
        proofs = _on_all("proof", Prover(watch, rewriting).prove, blocks, outlines, watch)
        if oracle._rewrites:
            proofs += _in_time(REWRITES, lambda: [rewriting.prove_words(oracle._rewrites)], watch)
        if network is not source:
            proofs += _in_time(
                OPTIMIZATION, lambda: [rewriting.prove_optimization(source, network)], watch
            )
        checks += [replace(proof, method=Method.PROOF) for proof in proofs]
        if has_kickmix():
            checks += _in_time(KICKMIX, lambda: [check_in_kickmix(as_read[0], rng)], watch)
        checks += _in_time(SIMULATOR, lambda: simulate_oracle(oracle, seed, watch), watch)
    bounds = source.notes.error_bounds
    return Verification((*checks, *map(check_of, bounds)), assumptions_of(source), bounds)


def _in_time(name: str, run: Callable[[], list[Check]], watch: Watch) -> list[Check]:
    watch.begin(name)
    try:
        watch.seconds_left()
        return run()
    except TimeoutError:
        return [Check(name, "not checked", "the time ran out")]


def _on_all(
    name: str,
    check: Callable[[Contract], Check],
    blocks: Sequence[Contract],
    forms: Sequence[Contract],
    watch: Watch,
) -> list[Check]:
    """One line for the circuits of all blocks, and one for each form of the oracle."""

    def on(contract: Contract) -> Check:
        return _in_time(name + contract.suffix, lambda: [check(contract)], watch)[0]

    parts = [on(contract) for contract in blocks]
    summary = [_summary(f"{name} of the blocks", parts)] if parts else []
    return summary + [on(form) for form in forms]


def _summary(name: str, parts: Sequence[Check]) -> Check:
    """As strong as the weakest part."""
    weakest = max(parts, key=lambda part: get_args(Coverage).index(part.coverage))
    if weakest.coverage == "not checked":
        count = sum(part.coverage == weakest.coverage for part in parts)
        detail = f"{count:,} of {len(parts):,} left open, first {weakest.name}: {weakest.detail}"
        return Check(name, weakest.coverage, detail)
    detail = f"{counted(len(parts), 'circuit')} of operations and adjoints, each against its block"
    return Check(name, weakest.coverage, detail)


def _replay(contract: Contract, rng: Random, watch: Watch) -> Check:
    name = f"replay{contract.suffix}"
    contract.check_form()
    if contract.circuit.calls and (steps := contract.step_count()) > _MOST_STEPS_THROUGH_CALLS:
        return Check(name, "not checked", f"{steps:,} gates are too many to replay as a whole")
    cases = Cases.of(contract, THOROUGH)
    if not cases.are_known:
        return Check(name, "not checked", NO_INPUT_KNOWN)
    replay_on_cases(contract, cases, rng, watch)
    return Check(
        name,
        "exhaustive" if cases.exhaustive else "sampled",
        f"outputs, inputs, ancillas and phase on {cases}, with sampled measurement results",
    )

"""The `@Test` operations of a generated project, with expected values from the source network."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product
from random import Random
from typing import NamedTuple

from xag2qs._circuit.calls import step_count
from xag2qs._circuit.program import Program
from xag2qs._circuit.signature import Role, Signature
from xag2qs._export.qsharp.arguments import instances
from xag2qs._export.resources import render
from xag2qs._logic.promises import all_promises_of
from xag2qs._logic.simulation import first_case, projections, random_patterns
from xag2qs._logic.xag import Xag
from xag2qs._replay.promises import has_known_inputs, keep_promises

# The simulator's time goes with steps, cases and rounds. Case counts are powers of two.
_MOST_TESTED_STEPS = 2_000_000
_MOST_SMALL_STEPS = 2000
_SMALL_CASES = 32
_LARGE_CASES = 4
# A missing fix-up shows only after one of a measurement's two results.
_MOST_ROUNDS = 12
_STEPS_IN_ALL_ROUNDS = 12_000

_TESTED_VALUES = 3  # of the classical arguments
_MOST_ENUMERATED_INPUTS = 16
_SAMPLED_CANDIDATES = 256


class _Test(NamedTuple):
    form: str
    parameters: str
    statements: list[str]  # which cancel, if the oracle is right


def is_testable(program: Program) -> bool:
    """Blocks can describe far more gates than any simulator gets through."""
    return not program.circuit.calls or step_count(program.circuit) <= _MOST_TESTED_STEPS


def tests_source(tested: Sequence[tuple[Program, Xag]]) -> str:
    """Tests of each program against the network that it was made from."""
    oracles, unknown = list[dict[str, object]](), []
    for program, source in tested:
        if not has_known_inputs(all_promises_of(source), source.input_count):
            unknown.append(program.name)
            continue
        steps, role = step_count(program.circuit), program.signature.meaning.outputs
        rounds = max(1, min(_MOST_ROUNDS, _STEPS_IN_ALL_ROUNDS // (steps + 1)))
        cases = instances(source, program.signature, _TESTED_VALUES, Random(0))
        oracles += (
            {
                "name": program.name + f"_Value{number}" * bool(prefix),
                "tests": list(_tests(program.name, prefix, signature)),
                "inputs": net.input_count,
                "outputs": net.input_count + signature.y_width
                if role is Role.REPLACING
                else net.output_count,
                "has_promises": bool(all_promises_of(net)),
                "rounds": 1 if program.circuit.profile == "base" else rounds,
                "rows": _rows(signature, net, small=steps <= _MOST_SMALL_STEPS),
            }
            for number, (prefix, net, signature) in enumerate(cases, 1)
        )
    return render("qsharp/tests.qs.j2", oracles=oracles, unknown=unknown)


def _tests(name: str, prefix: str, signature: Signature) -> Iterator[_Test]:
    meaning = signature.meaning
    arguments, changed = ("x, y", "y") if signature.has_y else ("x", "x")
    if signature.has_y and meaning.outputs is Role.REPLACING:
        arguments, changed = f"x, y[...{signature.y_width - 1}]", "x + y"
    callee = f"Oracles.{name}.{'With' * meaning.leaves_garbage}{name}"
    if meaning.leaves_garbage:
        arguments = "x, AddRegister(_, y)"
    for adjoint, controlled in product(
        (False, True)[: 2 - meaning.self_adjoint],
        (False, True)[: 1 + (meaning.controllable or meaning.leaves_garbage)],
    ):
        functors = ["Controlled"] * controlled + ["Adjoint"] * adjoint
        call = _call(" ".join([*functors, callee]), prefix + arguments, controlled)
        if meaning.outputs is Role.SIGN:
            expect = f"ApplyToEach({'CZ(control, _)' if controlled else 'Z'}, expected);"
        else:
            adder = "Controlled " * controlled + "AddRegister"
            expect = _call(adder, f"expected, {changed}", controlled)
        yield _Test(
            "".join(functors) or "Body",
            f"{'control' if controlled else '_'}, x, {'y' if signature.has_y else '_'}, expected",
            [expect, call] if adjoint else [call, expect],
        )


def _call(callee: str, arguments: str, controlled: bool) -> str:
    if controlled:
        arguments = f"[control], ({arguments})" if "," in arguments else f"[control], {arguments}"
    return f"{callee}({arguments});"


def _rows(signature: Signature, net: Xag, small: bool) -> list[str]:
    """Q# tuples of x, the y to start from, and what the oracle adds: to y, the sign or x."""
    rng = Random(0)
    if small and net.input_count <= _MOST_ENUMERATED_INPUTS:
        candidates, inputs = 1 << net.input_count, projections(net.input_count)
    else:
        candidates = _SAMPLED_CANDIDATES
        inputs = random_patterns(net.input_count, candidates, rng)
    ones = (1 << candidates) - 1
    inputs = keep_promises(list(inputs), all_promises_of(net), ones)
    added = net.simulate(inputs, ones)
    role = signature.meaning.outputs
    if role is Role.REPLACING:
        before, after, _ = signature.mapping(inputs, (), added)
        added = [old ^ new for old, new in zip(before, after, strict=True)]
    count = min(candidates, _SMALL_CASES if small else _LARGE_CASES)
    rows = []
    for case in _choose_cases(added, candidates, count, rng):
        start = rng.getrandbits(len(added)) if role is Role.ADDED else 0
        rows.append(f"({first_case(inputs, case):#x}L, {start:#x}L, {first_case(added, case):#x}L)")
    return rows


def _choose_cases(outputs: list[int], candidates: int, count: int, rng: Random) -> list[int]:
    """One-bit masks: half at random, then any that show an output's rare value, then any."""
    spare = [1 << case for case in rng.sample(range(candidates), count)]
    cases = spare[: count // 2]
    chosen, everything = sum(cases), (1 << candidates) - 1
    for wanted in [*(word ^ flip for word in outputs for flip in (0, everything)), *spare]:
        if wanted and not wanted & chosen and len(cases) < count:
            cases.append(wanted & -wanted)
            chosen |= cases[-1]
    return sorted(cases)

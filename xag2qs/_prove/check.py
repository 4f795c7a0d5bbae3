"""Whether two networks compute the same function."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from random import Random
from typing import Literal

from xag2qs import _limits as limits
from xag2qs._errors import UsageError
from xag2qs._logic.blocks import flattened
from xag2qs._logic.ports import with_outputs
from xag2qs._logic.simulation import all_inputs, first_case, random_patterns
from xag2qs._logic.xag import Xag
from xag2qs._memory import collector_paused
from xag2qs._options import DEFAULT_TIME_LIMIT
from xag2qs._prove.clauses import Encoding
from xag2qs._prove.hierarchy import agree_by_blocks, have_same_glue
from xag2qs._prove.sweeper import Effort, Sweeper

_Progress = Callable[[str], None]


@dataclass(frozen=True)
class CheckTuning:
    """Exhaustive simulation comes first if it is cheap, and after one sweep if it is bearable."""

    inputs_at_once: int = 13  # so many take all their values in one simulation
    cheap: int = 500_000  # gates times simulations
    gates_per_second: int = 100_000  # that can be copied and simulated, on a slow machine
    bearable: int = 50_000_000
    first_effort: Effort = Effort(ands=80, conflicts=300, rare=False)
    most_window_ands: int = 640  # the effort grows with each sweep, up to this
    output_conflicts: int = 20  # times those of a question in the sweep


TUNING = CheckTuning()


@dataclass(frozen=True)
class Equivalence:
    """The answer of `check_equivalence`. Test `status`: the answer itself is not true or false.

    If it is "refuted", the output bit at position `output` differs for the input `counterexample`.
    Both count the bits of the first network. The answer is about the inputs that meet the
    `assumptions`, which are the promises of both networks in words.
    """

    status: Literal["proved", "refuted", "undecided"]
    counterexample: int | None = None
    output: int | None = None
    assumptions: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        raise UsageError('an equivalence check has three answers; test `.status == "proved"`')


def compare_by_position(
    a: Xag,
    b: Xag,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
) -> Equivalence:
    """Compare `a` and `b` bit for bit by position, on all inputs, whatever they promise.

    `check_equivalence` is the public function, which heeds names and promises.
    """
    check_sizes(a, b)
    deadline = time.monotonic() + (time_limit or DEFAULT_TIME_LIMIT)
    try:
        with collector_paused():
            rng = Random(seed)
            if agree_by_blocks(a, b, partial(_is_proved, rng, deadline, progress)):
                return Equivalence("proved")
            value = _find_difference(a, b, rng, deadline, progress)
    except TimeoutError:
        return Equivalence("undecided")
    return Equivalence("proved") if value is None else refuted_by(a, b, value)


def refuted_by(a: Xag, b: Xag, value: int) -> Equivalence:
    difference = a.evaluate(value) ^ b.evaluate(value)
    assert difference, "a counterexample must show a difference"
    return Equivalence("refuted", value, (difference & -difference).bit_length() - 1)


def check_sizes(a: Xag, b: Xag) -> None:
    for what, ours, theirs in (
        ("input", a.input_count, b.input_count),
        ("output", a.output_count, b.output_count),
    ):
        if ours != theirs:
            raise UsageError(
                f"the networks cannot be compared: the first has {ours:,} {what} bits "
                f"and the second {theirs:,}"
            )


def _find_difference(
    a: Xag, b: Xag, rng: Random, deadline: float, progress: _Progress | None
) -> int | None:
    """An input on which the networks differ, None if there is none, or a TimeoutError."""
    a, b = _flattened(a, deadline), _flattened(b, deadline)
    work = a.node_count + b.node_count << max(a.input_count - TUNING.inputs_at_once, 0)
    if work <= TUNING.cheap:
        return _by_all_inputs(a, b, deadline)
    if have_same_glue(a, b):
        return None
    effort = TUNING.first_effort
    cases = effort.cases_for(a)
    value = _by_simulation(a, b, random_patterns(a.input_count, cases, rng), cases)
    if value is not None or _are_equal_counters(a, b, deadline):
        return value
    return _by_sweeps(a, b, rng, deadline, progress, is_bearable=work <= TUNING.bearable)


def _flattened(net: Xag, deadline: float) -> Xag:
    """Dissolving calls cannot be interrupted, so it starts only if there is time for it."""
    if net.calls:
        gates = net.and_count + net.xor_count
        if gates > min(limits.GATES.most, (deadline - time.monotonic()) * TUNING.gates_per_second):
            raise TimeoutError
    return flattened(net)


def _is_proved(rng: Random, deadline: float, progress: _Progress | None, a: Xag, b: Xag) -> bool:
    """A part has half of the time left, so that the whole can still be tried without it."""
    with suppress(TimeoutError):
        return _find_difference(a, b, rng, (time.monotonic() + deadline) / 2, progress) is None
    return False


def _are_equal_counters(a: Xag, b: Xag, deadline: float) -> bool:
    """Two ways of counting share no signals, so sweeping is hopeless on them."""
    if a.output_count > 2 * a.input_count.bit_length():
        return False
    from xag2qs._prove.symmetry import are_equal_counters

    return are_equal_counters(a, b, deadline)


def _by_sweeps(
    a: Xag, b: Xag, rng: Random, deadline: float, progress: _Progress | None, is_bearable: bool
) -> int | None:
    effort = TUNING.first_effort
    total = a.output_count

    def watch(share: float) -> None:
        _check_clock(deadline)
        if progress:
            proved = f"{total - a.output_count:,} of {total:,} outputs proved"
            progress(f"{proved}, round {turn + 1}: {share:.0%}")

    for turn in count():
        watch(0)
        sweeper = Sweeper(a, rng, effort, deadline)
        ours = sweeper.add(a, turn > 0, lambda share: watch(share / 2))
        theirs = sweeper.add(b, True, lambda share: watch((1 + share) / 2))
        outputs = zip(ours, theirs, strict=True)
        pairs = [(x, y) for x, y in dict.fromkeys(outputs) if x != y]
        word = sweeper.signatures.word
        for x, y in pairs:
            if cases := word(x) ^ word(y):
                return first_case([word(bit) for bit in sweeper.net.input_literals], cases)
        value, pairs = _by_sat(
            sweeper.net, pairs, TUNING.output_conflicts * effort.conflicts, deadline
        )
        if value is not None:
            return value
        if not pairs:
            break
        _check_clock(deadline)
        a, b = (with_outputs(sweeper.net, side) for side in zip(*pairs, strict=True))
        if is_bearable:
            return _by_all_inputs(a, b, deadline)
        ands = min(2 * effort.ands, TUNING.most_window_ands)
        effort = replace(effort, ands=ands, conflicts=3 * effort.conflicts, rare=True)
    return None


def _by_simulation(a: Xag, b: Xag, words: Sequence[int], cases: int) -> int | None:
    ones = (1 << cases) - 1
    for x, y in zip(a.simulate(words, ones), b.simulate(words, ones), strict=True):
        if x != y:
            return first_case(words, x ^ y)
    return None


def _by_all_inputs(a: Xag, b: Xag, deadline: float) -> int | None:
    low = min(a.input_count, TUNING.inputs_at_once)
    for words in all_inputs(a.input_count, low):
        _check_clock(deadline)
        if (value := _by_simulation(a, b, words, 1 << low)) is not None:
            return value
    return None


def _by_sat(
    net: Xag, pairs: list[tuple[int, int]], conflicts: int, deadline: float
) -> tuple[int | None, list[tuple[int, int]]]:
    """An input on which a pair differs, if one is found, and the pairs that are not proved."""
    if not pairs:
        return None, []
    encoding = Encoding(net, "cadical")
    left: list[tuple[int, int]] = []
    for pair in pairs:
        _check_clock(deadline)
        # One hard output should not use up the time of the next sweep, nor starve the others.
        share = conflicts if not left else conflicts // len(pairs) + 1
        differs = encoding.can_differ(*pair, share, deadline)
        if differs:
            return encoding.witness(net.input_literals), pairs
        if differs is None:
            left.append(pair)
    return None, left


def _check_clock(deadline: float) -> None:
    if time.monotonic() >= deadline:
        raise TimeoutError

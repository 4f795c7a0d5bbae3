"""The optimiser's entry point."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import TYPE_CHECKING

from xag2qs._errors import UsageError, VerificationError
from xag2qs._logic.ports import cleaned
from xag2qs._logic.promises import with_inherited_promises
from xag2qs._logic.simulation import first_case, random_patterns
from xag2qs._logic.xag import Xag
from xag2qs._memory import collector_paused
from xag2qs._optimize.hierarchy import Part, distinct_parts, reassembled, starting_points
from xag2qs._optimize.interrupts import interrupt_deferred
from xag2qs._options import DEFAULT_TIME_LIMIT, LEVELS, check_choice, check_network, check_search

if TYPE_CHECKING:
    from concurrent.futures import Executor

_CASES = 2048
_SURCHARGE_OF_CALLS = 1.03

_Progress = Callable[[str], None]


def optimize(
    net: Xag,
    level: int = 1,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    jobs: int | None = None,
    keep_depth: bool = False,
    progress: _Progress | None = None,
    executor: Executor | None = None,
) -> Xag:
    """A network equivalent to `net`, with the same ports and no more ANDs.

    `level` 1 is quick, and deterministic unless `time_limit` cuts it short. Level 2 searches on
    `jobs` cores until nothing helps or so many seconds are up, 60 by default; Ctrl-C ends it with
    the best network so far.
    It goes on from the result of level 1, and proves each step that it takes from there. Its first
    run compiles the search, which the limit does not count.
    With `keep_depth` the AND depth does not rise. `progress` is given a status line now and then.

    Blocks stay blocks. Each distinct one is optimised once, with a share of the time limit, and
    on `executor` if one is given. The executor is left open, and does not change the result.

    `seed` decides its random choices. Raises `UsageError` for a level or a limit out of range.
    """
    check_network(net)
    check_choice("level", level, LEVELS)
    check_search(seed, time_limit, jobs)
    check_executor(executor)
    first, *others = optimised_forms(
        with_inherited_promises(net), level, time_limit, seed, jobs, keep_depth, progress, executor
    )
    # Its calls leave `compile` more circuits to choose from, which is worth a few ANDs.
    close = [form for form in others if form.and_count <= _SURCHARGE_OF_CALLS * first.and_count]
    return close[0] if close else first


def optimised_forms(
    net: Xag,
    level: int,
    time_limit: float | None,
    seed: int,
    jobs: int | None,
    keep_depth: bool,
    progress: _Progress | None,
    executor: Executor | None,
) -> list[Xag]:
    """One or two results of `optimize`, of which a second has more ANDs and keeps more calls."""
    if level == 0:
        return [cleaned(net)]
    request = _Request(level, keep_depth, seed, jobs or os.cpu_count() or 1)
    deadline = time.monotonic() + (time_limit or (DEFAULT_TIME_LIMIT if level == 2 else math.inf))
    try:
        deadline += prepare(level, progress)
    except KeyboardInterrupt:
        return [cleaned(net)]
    with collector_paused():
        starts = starting_points(net, level)
    forms: list[Xag] = []
    for index, start in enumerate(starts):
        share = (deadline - time.monotonic()) / (len(starts) - index)
        form = _optimize_parts(start, request, time.monotonic() + share, progress, executor)
        if not forms and start is not net and form.and_count >= net.and_count:
            form = cleaned(net)
        if not forms or form.and_count < forms[0].and_count:
            forms.insert(0, form)
    return forms


def _optimize_parts(
    net: Xag,
    request: _Request,
    deadline: float,
    progress: _Progress | None,
    executor: Executor | None,
) -> Xag:
    if not net.calls:
        return _optimize_flat(net, request, deadline - time.monotonic(), progress).network
    with collector_paused():
        parts = distinct_parts(net)
    if executor is None:
        results = _optimize_in_turn(parts, request, deadline, progress)
    else:
        results = _optimize_on(executor, parts, request, deadline, progress)
    with collector_paused():
        result = reassembled(net, parts, results)
        # No part is deeper than it was, but its longest path may join other ends.
        return cleaned(net) if request.keep_depth and result.and_depth > net.and_depth else result


def prepare(level: int, progress: _Progress | None = None) -> float:
    """Load what `level` needs. Return the seconds spent on compiling, which no limit counts."""
    if level < 2:
        return 0.0
    with interrupt_deferred():
        from xag2qs._optimize.loading import load_search
    return load_search(progress)


def check_executor(executor: object) -> None:
    if executor is not None:
        from concurrent.futures import Executor

        if not isinstance(executor, Executor):
            raise UsageError(
                "executor must be a concurrent.futures.Executor, such as Dask's "
                f"client.get_executor(), not {type(executor).__name__}"
            )


@dataclass(frozen=True)
class _Request:
    level: int
    keep_depth: bool
    seed: int
    jobs: int


@dataclass(frozen=True)
class _Outcome:
    network: Xag
    interrupted: bool = False


def _optimize_in_turn(
    parts: Sequence[Part], request: _Request, deadline: float, progress: _Progress | None
) -> list[Xag]:
    results, weights = [part.network for part in parts], _weights(parts)
    for index, part in enumerate(parts):
        # The time that a part leaves unused goes to those after it.
        share = (deadline - time.monotonic()) * weights[index] / sum(weights[index:])
        report = progress and partial(_report_on, part, progress)
        outcome = _optimize_flat(part.network, request, share, report)
        results[index] = outcome.network
        if outcome.interrupted:
            break
    return results


def _report_on(part: Part, progress: _Progress, status: str) -> None:
    progress(f"{part.network.name}: {status}")


def _optimize_on(
    executor: Executor,
    parts: Sequence[Part],
    request: _Request,
    deadline: float,
    progress: _Progress | None,
) -> list[Xag]:
    from concurrent.futures import as_completed

    results, weights = [part.network for part in parts], _weights(parts)
    # An executor does not tell how many tasks it runs at once, so the shares fit even one by one.
    seconds = deadline - time.monotonic()
    shares = [seconds * weight / sum(weights) for weight in weights]
    pending = {
        executor.submit(_optimize_flat, part.network, request, shares[index], None): index
        for index, part in enumerate(parts)
    }
    try:
        for future in as_completed(list(pending)):
            results[pending.pop(future)] = future.result().network
            if progress:
                progress(f"optimised {len(parts) - len(pending)} of {len(parts)} blocks")
    except KeyboardInterrupt:
        if request.level == 1:
            raise
    finally:
        for future in pending:
            future.cancel()
    return results


def _weights(parts: Sequence[Part]) -> list[float]:
    """Each part's due. The root leaves some time to those that add little to the whole."""
    return [(1 + part.runs * part.network.and_count) ** 0.5 for part in parts]


def _optimize_flat(
    net: Xag, request: _Request, seconds: float, progress: _Progress | None
) -> _Outcome:
    deadline = time.monotonic() + seconds
    if request.level == 1:
        from xag2qs._optimize.default.rounds import optimize_by_default

        with collector_paused():
            best = optimize_by_default(net, request.keep_depth, progress, deadline)
            _check(net, best)
        return _Outcome(best)
    search, interrupted = None, True
    with suppress(KeyboardInterrupt):
        deadline += prepare(request.level)  # An executor's worker may not have done so yet.
        with interrupt_deferred():
            from xag2qs._optimize.portfolio import Portfolio
            from xag2qs._optimize.proved_search import ProvedSearch

        search = ProvedSearch(net, request.keep_depth, deadline, progress)
        Portfolio(search, request.jobs, Random(request.seed)).improve()
        interrupted = False
    if search is None:
        return _Outcome(cleaned(net), interrupted)
    try:
        with interrupt_deferred(), collector_paused():
            _check(net, search.result())
    except KeyboardInterrupt:
        interrupted = True
    return _Outcome(search.best, interrupted)


def _check(net: Xag, result: Xag) -> None:
    """Each change was proved. This guards against a slip in carrying one out."""
    words, ones = random_patterns(net.input_count, _CASES, Random(0)), (1 << _CASES) - 1
    pairs = zip(net.simulate(words, ones), result.simulate(words, ones), strict=True)
    for index, (old, new) in enumerate(pairs):
        if old != new:
            cause = f"the optimiser changed output {index}; use level 0, and report this"
            raise VerificationError("optimiser", cause, first_case(words, old ^ new))

"""Trying caps, in this process or on an executor."""

from __future__ import annotations

import operator
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Executor, Future, as_completed
from dataclasses import replace
from typing import Final

from xag2qs._circuit.cost import Cost
from xag2qs._compile import oracle_of
from xag2qs._errors import LimitError
from xag2qs._explore.caps import Outcome, best_points, next_caps
from xag2qs._explore.front import Point, Stop
from xag2qs._logic.xag import Xag
from xag2qs._options import DEPTH_STRATEGIES, Options
from xag2qs._replay.watch import Watch

# Under a time limit each cap after the first gets this share, to leave time for the others.
_SHARE_OF_A_CAP: Final = 1 / 8
_LEAST_SECONDS: Final = 0.1


def try_cap(forms: Sequence[Xag], options: Options) -> Outcome:
    """The task of a worker. The circuit stays there, and only its cost comes back."""
    try:
        return oracle_of(forms, "Point", options, Watch(options.time_limit)).cost
    except LimitError as error:
        # A copy, since the traceback would keep the whole search alive.
        return LimitError(str(error), error.fewest_qubits, error.impossible)


class Sweep:
    """Tries caps in rounds. A round is chosen only once the one before it is complete."""

    def __init__(
        self,
        forms: Sequence[Xag],
        options: Options,
        deadline: float | None,
        progress: Callable[[str], None] | None,
    ) -> None:
        self.outcomes: dict[int | None, Outcome] = {}
        self._forms, self._deadline, self._progress = forms, deadline, progress
        self._least_volume: Outcome | None = None
        self._by_depth = options.strategy in DEPTH_STRATEGIES
        limit = options.time_limit
        left = deadline and max(deadline - time.monotonic(), _LEAST_SECONDS)
        self._first = replace(options, jobs=1, time_limit=left)
        self._later = replace(self._first, time_limit=limit and limit * _SHARE_OF_A_CAP)

    def run(self, executor: Executor | None, points: int) -> Stop | None:
        # With no first circuit there is nothing to keep, so whatever stops it is passed on.
        self._report([self._first.max_qubits])
        first = try_cap(self._forms, self._first)
        if isinstance(first, LimitError):
            raise first
        self.outcomes[self._first.max_qubits] = first
        try:
            self._try(executor, next_caps(self.outcomes, points, self._by_depth))
            self._try(executor, self._caps_of_least_volume(executor))
            while caps := next_caps(self.outcomes, points, self._by_depth):
                self._try(executor, caps)
        except KeyboardInterrupt:
            return "interrupt"
        except TimeoutError:
            return "time_limit"
        except (BrokenExecutor, MemoryError):
            return "lost_worker"
        return None

    def front(self) -> list[Point]:
        """A cap need not lead to the circuit of the least volume, which may then beat its point."""
        least = self._least_volume

        def is_beaten(cost: Cost) -> bool:
            if not isinstance(least, Cost):
                return False
            ours, theirs = ((each.qubits, each.toffoli_count) for each in (cost, least))
            return ours != theirs and all(map(operator.le, theirs, ours))

        points = best_points(self.outcomes, self._by_depth)
        return [point for point in points if not is_beaten(point.cost)] or points

    def _caps_of_least_volume(self, executor: Executor | None) -> list[int]:
        if self._first.strategy != "compact":
            return []
        self._report([self._first.max_qubits])
        task = self._forms, replace(self._later, strategy="narrow")
        seconds = self._seconds_left()
        if executor is None:
            least = try_cap(*task)
        else:
            future = executor.submit(try_cap, *task)
            try:
                least = future.result(seconds)
            finally:
                future.cancel()
        self._least_volume = least
        known = {point.cost.qubits for point in best_points(self.outcomes, self._by_depth)}.union(
            self.outcomes
        )
        return [least.qubits] if isinstance(least, Cost) and least.qubits not in known else []

    def _try(self, executor: Executor | None, caps: Sequence[int]) -> None:
        if executor is None:
            self._try_here(caps)
        elif caps:
            self._try_on(executor, caps)

    def _try_here(self, caps: Sequence[int]) -> None:
        for cap in caps:
            self._report([cap])
            self.outcomes[cap] = try_cap(self._forms, replace(self._later, max_qubits=cap))

    def _try_on(self, executor: Executor, caps: Sequence[int]) -> None:
        seconds = self._seconds_left()
        self._report(caps)
        pending: dict[Future[Outcome], int] = {}
        try:
            for cap in caps:
                options = replace(self._later, max_qubits=cap)
                pending[executor.submit(try_cap, self._forms, options)] = cap
            for future in as_completed(list(pending), seconds):
                self.outcomes[pending.pop(future)] = future.result()
                if pending:
                    self._report(list(pending.values()))
        finally:
            for future in pending:
                future.cancel()

    def _seconds_left(self) -> float | None:
        """Raises `TimeoutError` if there are none."""
        if self._deadline is None:
            return None
        if (seconds := self._deadline - time.monotonic()) <= 0:
            raise TimeoutError
        return min(seconds, threading.TIMEOUT_MAX)

    def _report(self, caps: Sequence[int | None]) -> None:
        if self._progress is None:
            return
        trying = ", ".join("no cap" if cap is None else str(cap) for cap in caps)
        front = best_points(self.outcomes, self._by_depth)
        found = (
            f"{len(front)} on the front, down to {front[0].cost.qubits} qubits; " if front else ""
        )
        self._progress(f"explore: {found}trying {trying}")

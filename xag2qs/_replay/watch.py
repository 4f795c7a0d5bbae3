"""Keeps a long job within its time and its budget of work, and tells what it is at."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import Final, TypeVar

_Item = TypeVar("_Item")

_CHUNK: Final = 500


class OutOfWorkError(Exception):
    """More work was done than had been allowed."""


class Watch:
    """Work is counted, not timed, so that a search repeats. Its unit is about a microsecond."""

    def __init__(
        self, time_limit: float | None = None, progress: Callable[[str], None] | None = None
    ) -> None:
        self.time_limit = time_limit
        self.deadline = time.monotonic() + (time_limit or math.inf)
        self.progress = progress or (lambda _: None)
        self._stage = ""
        self.work = 0.0
        self.budget = math.inf  # for the choice of one circuit
        self._most_work = math.inf

    @property
    def is_late(self) -> bool:
        return time.monotonic() >= self.deadline

    def begin(self, stage: str) -> None:
        self._stage = stage
        self.progress(stage)

    def tell(self, detail: str) -> None:
        self.progress(f"{self._stage}: {detail}")

    def seconds_left(self) -> float:
        """Raises `TimeoutError` if none are."""
        if (left := self.deadline - time.monotonic()) <= 0:
            raise TimeoutError
        return left

    @property
    def work_left(self) -> float:
        return self._most_work - self.work

    def spend(self, work: float) -> None:
        """Count work that is about to be done. Raises `OutOfWorkError` or `TimeoutError`."""
        if work > self.work_left:
            self.work = max(self.work, self._most_work + 1)
            raise OutOfWorkError
        self.work += work
        self.seconds_left()

    @contextmanager
    def allowing(self, work: float, regardless: bool = False) -> Iterator[None]:
        """Allow so much more work, but unless `regardless` no more than is allowed already."""
        outer = self._most_work
        self._most_work = self.work + work if regardless else min(self.work + work, outer)
        try:
            yield
        finally:
            self._most_work = outer

    def each(self, items: Sequence[_Item]) -> Iterator[_Item]:
        """`items`, with a look at the clock now and then."""
        return chain.from_iterable(self._chunks(items))

    def _chunks(self, items: Sequence[_Item]) -> Iterator[Sequence[_Item]]:
        for start in range(0, len(items), _CHUNK):
            self.seconds_left()
            yield items[start : start + _CHUNK]

"""`range`, with ends or members that may be traced."""

from __future__ import annotations

from typing import Any, NoReturn

from xag2qs._errors import UsageError
from xag2qs._python.branches.operators import all_of, is_traced


class TracedRange:
    """A range with a traced end, which serves only `in`."""

    def __init__(self, start: Any, stop: Any, step: Any = 1) -> None:
        if is_traced(step):
            self._refuse()
        self._start, self._stop, self._step = start, stop, range(0, 0, step).step

    def __contains__(self, x: Any) -> Any:
        start, stop, step = self._start, self._stop, self._step
        ends = [start <= x, x < stop] if step > 0 else [stop < x, x <= start]
        return all_of([*ends, (x - start) % abs(step) == 0])

    def _refuse(self, *_: object) -> NoReturn:
        raise UsageError(
            "a loop cannot have a traced length; write `for i in range(most):`, and in it "
            "`if i >= n: break`"
        )

    __iter__ = __reversed__ = __len__ = __getitem__ = __eq__ = __hash__ = __repr__ = _refuse


def range_of(*args: Any) -> Any:
    """`range(...)`."""
    if not is_traced(args):
        return range(*args)
    return TracedRange(*args) if len(args) > 1 else TracedRange(0, *args)

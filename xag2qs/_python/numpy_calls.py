"""numpy's functions and methods, for arrays that may hold traced values."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

from xag2qs._python.branches.contents import is_array
from xag2qs._python.branches.indexing import picked
from xag2qs._python.scalar import Scalar


def numpy_replacement(function: Any, builtin: Callable[[Any], Any]) -> Any:
    """What to call in place of `function`. `builtin` gives the traced form of `min` or `max`."""
    numpy = sys.modules.get("numpy")
    if numpy is None:
        return function

    def clipped(x: Any, low: Any, high: Any) -> Any:
        raised = x if low is None else builtin(max)(x, low)
        return raised if high is None else builtin(min)(raised, high)

    if function is numpy.where:
        return partial(_item_by_item, function, (3, picked))
    if function is numpy.clip:
        return partial(_item_by_item, function, (3, clipped))
    if function is numpy.maximum or function is numpy.minimum:
        extreme = builtin(max if function is numpy.maximum else min)
        return partial(_item_by_item, function, (2, extreme))
    return function


def _item_by_item(function: Any, choice: tuple[int, Any], *args: Any, **options: Any) -> Any:
    """A function of numpy that chooses, and so would ask a traced value for its truth."""
    numpy, (count, choose_one) = sys.modules["numpy"], choice
    if options or len(args) != count or not any(map(_holds_scalars, args)):
        return function(*args, **options)
    return numpy.frompyfunc(choose_one, count, 1)(*(numpy.asarray(x, dtype=object) for x in args))


def _holds_scalars(x: Any) -> bool:
    if is_array(x):
        return x.dtype == object and any(map(_holds_scalars, x.flat))
    return any(map(_holds_scalars, x)) if isinstance(x, list | tuple) else isinstance(x, Scalar)

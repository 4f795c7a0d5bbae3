"""`int(x)` and `float(x)`, for an argument that may be traced."""

from __future__ import annotations

import math
from typing import Any

from xag2qs._python.fixed import Real
from xag2qs._python.floats import to_float
from xag2qs._python.word import Word, make


def as_int(*args: Any, **options: Any) -> Any:
    if len(args) == 1 and _is_traced_number(args[0]):
        return make(Word, math.trunc(args[0])._value)
    return int(*args, **options)


def as_float(x: Any = 0.0, /) -> Any:
    return to_float(x) if _is_traced_number(x) else float(x)


def _is_traced_number(x: object) -> bool:
    return isinstance(x, Word | Real) and not x._value.known

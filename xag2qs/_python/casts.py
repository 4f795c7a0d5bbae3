"""`int(x)` and `float(x)`, for an argument that may be traced."""

from __future__ import annotations

from typing import Any

from xag2qs._errors import UsageError
from xag2qs._python.scalar import Scalar
from xag2qs._python.word import Word, make


def as_int(*args: Any, **options: Any) -> Any:
    if len(args) == 1 and isinstance(args[0], Word) and not args[0]._value.known:
        return make(Word, args[0]._value)
    return int(*args, **options)


def as_float(x: Any = 0.0, /) -> Any:
    if isinstance(x, Scalar) and not x._value.known:
        raise UsageError(
            "a traced value cannot be a float; use UFixed or Fixed, and approximate(f, x, ...)"
        )
    return float(x)

"""Calls of numpy in the user's code, whose arguments may be traced. This imports no numpy."""

from __future__ import annotations

import sys
from functools import partial
from typing import Any, Final

# Those that are also functions, and would not see that an argument is traced.
_METHODS: Final = ("all", "any", "argmax", "argmin", "clip", "dot", "max", "mean", "min", "sum")


def numpy_replacement(function: Any) -> Any:
    """What to call in place of `function`."""
    numpy = sys.modules.get("numpy")
    if numpy is None:
        return function
    owner, name = getattr(function, "__self__", None), getattr(function, "__name__", "")
    if type(owner) is numpy.ndarray and name in _METHODS:
        return partial(_call, getattr(numpy, name), owner)
    if isinstance(function, type):
        is_number = issubclass(function, (numpy.number, numpy.bool_))
        return partial(_convert, function) if is_number else function
    if isinstance(owner, numpy.ufunc) or vars(numpy).get(name) is function:
        return partial(_call, function)
    return function


def traced_array(x: Any) -> Any:
    """An array of objects as one that keeps numpy's meaning. Anything else stays as it is."""
    if "numpy" not in sys.modules or type(x) is not sys.modules["numpy"].ndarray:
        return x
    from xag2qs._python.arrays.traced import as_traced

    return as_traced(x)


def _convert(kind: Any, x: Any = 0) -> Any:
    converted = _call(sys.modules["numpy"].array, x, dtype=kind)
    return converted[()] if hasattr(converted, "ndim") else converted


def _call(function: Any, *args: Any, **options: Any) -> Any:
    from xag2qs._python.arrays.traced import call

    return call(function, *args, **options)

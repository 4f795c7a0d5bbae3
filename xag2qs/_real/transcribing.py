"""A copy of a function in which `math` and the builtins call numpy, to show its formula."""

from __future__ import annotations

import builtins
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial, reduce
from types import CellType, CodeType, FunctionType, MethodType, SimpleNamespace
from typing import Any, Final

import numpy as np


def transcribed(function: Any, record: Callable[..., Any], is_term: Callable[[Any], bool]) -> Any:
    """`record(name, x)` applies a function that numpy lacks. `is_term` tells what is no number."""

    def for_terms(original: Any, stand_in: Any) -> Any:
        def call(*args: Any, **options: Any) -> Any:
            args = tuple(list(x) if isinstance(x, Iterator) else x for x in args)
            items = (y for x in args for y in (x if isinstance(x, list | tuple) else [x]))
            return (stand_in if any(map(is_term, items)) else original)(*args, **options)

        return call

    special = {getattr(math, name): partial(record, own) for name, own in _SPECIAL.items()}
    # By id, since not every global can be hashed.
    copies: dict[int, Any] = {id(f): for_terms(f, g) for f, g in (_STAND_INS | special).items()}
    copies[id(math)] = SimpleNamespace(**{k: copies.get(id(x), x) for k, x in vars(math).items()})

    def copy(x: Any) -> Any:
        if id(x) in copies:
            return copies[id(x)]
        if isinstance(x, partial):
            return partial(copy(x.func), *map(copy, x.args), **x.keywords)
        if isinstance(x, MethodType):
            return MethodType(copy(x.__func__), x.__self__)
        if not isinstance(x, FunctionType) or str(x.__module__).startswith(_LEFT_ALONE):
            return x
        cells = tuple(CellType() for _ in x.__closure__ or ())
        made = copies[id(x)] = FunctionType(x.__code__, dict(x.__globals__), closure=cells)
        made.__defaults__ = tuple(map(copy, x.__defaults__ or ()))
        made.__kwdefaults__ = x.__kwdefaults__
        for cell, original in zip(cells, x.__closure__ or (), strict=True):
            with suppress(ValueError):  # It is empty.
                cell.cell_contents = copy(original.cell_contents)
        visible = vars(builtins) | x.__globals__
        for name in _names(x.__code__) & visible.keys():
            made.__globals__[name] = copy(visible[name])
        return made

    return copy(function)


def _names(code: CodeType) -> set[str]:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _extreme(choose: Any, *args: Any) -> Any:
    return reduce(choose, args[0] if len(args) == 1 else args)


_LEFT_ALONE: Final = ("numpy", "scipy", "xag2qs")
_SPECIAL: Final = {"erf": "erf", "erfc": "erfc", "gamma": "gamma", "lgamma": "gammaln"}
_SAME: Final = (
    "cbrt ceil cos cosh degrees exp exp2 expm1 fabs floor log10 log1p log2 radians sin sinh sqrt "
    "tan tanh trunc"
)
_INVERSE: Final = "sin cos tan tan2 sinh cosh tanh"
_STAND_INS: Final[dict[Any, Any]] = {
    **{getattr(math, name): getattr(np, name) for name in _SAME.split()},
    **{getattr(math, f"a{name}"): getattr(np, f"arc{name}") for name in _INVERSE.split()},
    math.copysign: lambda x, y: np.where(y < 0, -abs(x), abs(x)),
    math.fmod: lambda x, y: x - y * np.trunc(x / y),
    math.fsum: sum,
    math.hypot: lambda *sides: reduce(np.hypot, sides, 0.0),
    math.log: lambda x, base=None: np.log(x) if base is None else np.log(x) / np.log(base),
    math.pow: np.power,
    float: lambda x: x,
    int: np.trunc,
    max: partial(_extreme, np.maximum),
    min: partial(_extreme, np.minimum),
    round: lambda x: np.rint(x),
}

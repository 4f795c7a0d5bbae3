"""Records what a function does with its argument, so that it can be run on intervals."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any, Final

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from xag2qs._real.transcribing import transcribed

# The name of a numpy function, and its operands: a float in hexadecimal, or the place of an
# earlier operation. The first operation gives the argument, and the last the result.
Operation = tuple[str, tuple[int | str, ...]]
Formula = tuple[Operation, ...]


_MOST_PATHS: Final = 256


def formula_of(function: Callable[[Any], Any]) -> Formula | None:
    """None if the function does more with its argument than apply numpy's functions to it."""
    tape = _Tape()
    try:
        _record(tape, "positive", function(_Term(tape, 0)))
    except Exception:
        return None
    return tuple(tape.operations)


def transcribed_formula_of(function: Callable[[Any], Any]) -> Formula | None:
    """That of a function that uses `math` or `if`. It runs once for each way through it."""
    tape, paths = _Tape(), count()
    copy = transcribed(function, partial(_record, tape), lambda x: isinstance(x, _Term))

    def value(fixed: list[tuple[_Term, bool]]) -> Any:
        if next(paths) == _MOST_PATHS:
            raise OverflowError
        made = tape.decisions = list(fixed)
        tape.reached = 0
        try:
            result = copy(_Term(tape, 0))
        except (ValueError, ZeroDivisionError):
            result = math.nan
        while len(made) > len(fixed):
            condition, _ = made.pop()
            result = _record(tape, "where", condition, result, value([*made, (condition, False)]))
        return result

    try:
        _record(tape, "positive", value([]))
    except Exception:
        return None
    return tuple(tape.operations)


class _Tape:
    def __init__(self) -> None:
        self.operations: list[Operation] = [("argument", ())]
        self.places: dict[Operation, int] = {}
        # The way taken at each branch, if branches are followed, and how many this run has met.
        self.decisions: list[tuple[_Term, bool]] | None = None
        self.reached = 0

    def decide(self, condition: _Term) -> bool:
        if self.decisions is None or self.reached == _MOST_PATHS:
            raise TypeError("a branch on the argument")
        if self.reached == len(self.decisions):
            self.decisions.append((condition, True))
        self.reached += 1
        return self.decisions[self.reached - 1][1]


def _record(tape: _Tape, name: str, *operands: Any) -> _Term:
    operation = name, tuple(map(_reference, operands))
    if operation not in tape.places or name == "positive":
        tape.places[operation] = len(tape.operations)
        tape.operations.append(operation)
    return _Term(tape, tape.places[operation])


def _reference(operand: Any) -> int | str:
    if isinstance(operand, _Term):
        return operand.place
    if isinstance(operand, np.ndarray | np.generic):
        operand = operand.item()
    if not isinstance(operand, numbers.Real):
        raise TypeError(operand)
    return float(operand).hex()


class _Term(NDArrayOperatorsMixin):
    def __init__(self, tape: _Tape, place: int) -> None:
        self.tape, self.place = tape, place

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **options: Any) -> Any:
        options.pop("out", None)  # `t += 1` makes a new term.
        if method != "__call__" or options:
            return NotImplemented
        return _record(self.tape, ufunc.__name__, *operands)

    def __array_function__(self, function: Any, _: Any, operands: Any, options: Any) -> Any:
        if function in _REWRITTEN:
            return _REWRITTEN[function](*operands, **options)
        if function in (np.where, np.sinc) and not options:
            return _record(self.tape, function.__name__, *operands)
        return NotImplemented

    def __bool__(self) -> bool:
        return self.tape.decide(self)


def _clip(a: Any, a_min: Any, a_max: Any) -> Any:
    a = a if a_min is None else np.maximum(a, a_min)
    return a if a_max is None else np.minimum(a, a_max)


def _polyval(p: Any, x: Any) -> Any:
    total = 0.0
    for coefficient in p:
        total = total * x + coefficient
    return total


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for condition, choice in zip(condlist[::-1], choicelist[::-1], strict=True):
        default = np.where(condition, choice, default)
    return default


def _interp(x: Any, xp: Any, fp: Any) -> Any:
    total = fp[0]
    for start, stop, low, high in zip(xp, xp[1:], fp, fp[1:], strict=False):
        total = total + (_clip(x, start, stop) - start) * (high - low) / (stop - start)
    return total


_REWRITTEN: dict[object, Callable[..., Any]] = {
    np.clip: _clip,
    np.polyval: _polyval,
    np.select: _select,
    np.interp: _interp,
    np.round: lambda a: np.rint(a),
    np.zeros_like: lambda a: 0.0,
    np.ones_like: lambda a: 1.0,
}

"""What numpy's functions give on Python's numbers, where numpy would ask them for their truth.

Any other function of numpy serves as it is, on arrays of objects.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any, Final

import numpy as np

from xag2qs._errors import UsageError
from xag2qs._python.branches.builtins import replacement
from xag2qs._python.branches.indexing import picked
from xag2qs._python.branches.operators import all_of, any_of, literal_of, negation
from xag2qs._python.floats import Float
from xag2qs._python.path_proofs import never
from xag2qs._python.word import truth

_min, _max, _sorted = map(replacement, (min, max, sorted))


def _divide(operation: Callable[[Any, Any], Any], a: Any, b: Any) -> Any:
    """numpy does not fail on a zero: integers give 0, and floats an infinity."""
    is_zero = negation(b)
    if never(literal_of(is_zero)):
        return operation(a, b)
    if operation is operator.truediv or any(isinstance(x, Float | float) for x in (a, b)):
        raise UsageError(
            "numpy would give an infinity where this divisor is 0; assume that it is not"
        )
    result = operation(a, b | is_zero)
    return result if operation is operator.mod else picked(is_zero, 0, result)


OPERATORS: Final[dict[Callable[..., Any], Any]] = {
    operator.add: np.add,
    operator.sub: np.subtract,
    operator.mul: np.multiply,
    operator.truediv: np.divide,
    operator.floordiv: np.floor_divide,
    operator.mod: np.remainder,
    operator.pow: np.power,
    operator.lshift: np.left_shift,
    operator.rshift: np.right_shift,
    operator.and_: np.bitwise_and,
    operator.or_: np.bitwise_or,
    operator.xor: np.bitwise_xor,
    operator.invert: np.invert,
    operator.neg: np.negative,
    operator.pos: np.positive,
    operator.abs: np.absolute,
    operator.lt: np.less,
    operator.le: np.less_equal,
    operator.gt: np.greater,
    operator.ge: np.greater_equal,
    operator.eq: np.equal,
    operator.ne: np.not_equal,
}
# By the name of the ufunc.
ON_ITEMS: Final[dict[str, Callable[..., Any]]] = {
    **{ufunc.__name__: operation for operation, ufunc in OPERATORS.items()},
    "logical_and": lambda a, b: truth(a) & truth(b),
    "logical_or": lambda a, b: truth(a) | truth(b),
    "logical_xor": lambda a, b: truth(a) ^ truth(b),
    "logical_not": negation,
    "minimum": _min,
    "maximum": _max,
    "square": lambda x: x * x,
    "sign": lambda x: (x > 0) - (x < 0),
    "bitwise_count": lambda x: x.bit_count(),
    "floor": math.floor,
    "ceil": math.ceil,
    "trunc": math.trunc,
    "rint": round,
}
# These differ from Python's operators, unless the array is one of objects.
ON_NUMBERS: Final[dict[str, Callable[..., Any]]] = {
    OPERATORS[operation].__name__: partial(_divide, operation)
    for operation in (operator.truediv, operator.floordiv, operator.mod)
}


def each(function: Callable[..., Any], *arrays: Any) -> Any:
    return np.frompyfunc(function, len(arrays), 1)(*arrays)


def _along(
    function: Callable[[list[Any]], Any], a: Any, axis: Any = None, *, keepdims: bool = False
) -> Any:
    """`function` of the items along some axes."""
    a = np.asarray(a, dtype=object)
    axes = list(range(a.ndim)) if axis is None else [i % a.ndim for i in np.atleast_1d(axis)]
    moved = np.moveaxis(a, axes, range(-len(axes), 0))
    result = np.empty(moved.shape[: a.ndim - len(axes)], dtype=object)
    for place in np.ndindex(result.shape):
        result[place] = function(list(moved[(*place, ...)].flat))
    return np.expand_dims(result, axes) if keepdims else result[()]


def _clip(a: Any, a_min: Any = None, a_max: Any = None, *, min: Any = None, max: Any = None) -> Any:
    for choose, end in ((_max, a_min), (_max, min), (_min, a_max), (_min, max)):
        a = a if end is None else each(choose, np.asarray(a, dtype=object), end)
    return a


def _where(condition: Any, *choices: Any) -> Any:
    if not choices:
        raise UsageError(
            "a traced value cannot decide how many items there are; give np.where three"
        )
    return each(picked, condition, *choices)


def _sort(a: Any, axis: int = -1) -> Any:
    result = np.array(a, dtype=object)
    rows = np.moveaxis(result, axis, -1)
    for place in np.ndindex(rows.shape[:-1]):
        rows[place] = _sorted(rows[place])
    return result


def _place_of(extreme: Callable[..., Any], items: list[Any]) -> Any:
    return extreme(range(len(items)), key=items.__getitem__)


ON_ARRAYS: Final[dict[Callable[..., Any], Callable[..., Any]]] = {
    np.all: partial(_along, all_of),
    np.any: partial(_along, any_of),
    np.argmax: partial(_along, partial(_place_of, _max)),
    np.argmin: partial(_along, partial(_place_of, _min)),
    np.array_equal: lambda a, b: (
        np.shape(a) == np.shape(b) and _along(all_of, each(operator.eq, a, b))
    ),
    np.clip: _clip,
    np.count_nonzero: partial(_along, lambda items: sum(map(truth, items))),
    np.isin: lambda a, items: each(lambda x: any_of(x == y for y in np.ravel(items).tolist()), a),
    np.sort: _sort,
    np.where: _where,
    **dict.fromkeys((np.max, np.amax), partial(_along, _max)),
    **dict.fromkeys((np.min, np.amin), partial(_along, _min)),
}

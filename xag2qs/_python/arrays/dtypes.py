"""numpy's scalars with traced values: a word or a float that remembers its dtype.

Where a traced value decides the type, there are several, and any step that tells them apart is
refused. Each is the name of a dtype, or Python's own `bool`, `int` or `float`.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, Final

import numpy as np

from xag2qs._errors import UsageError
from xag2qs._python.arrays.float_sums import FloatSum
from xag2qs._python.exact import shown
from xag2qs._python.floats import Float, Precision, to_float, without_rounding
from xag2qs._python.path_proofs import within
from xag2qs._python.scalar import Scalar, as_in_numpy
from xag2qs._python.word import Bit, Int, UInt, Word, make, sized, standing_for, value_of

Dtypes = frozenset[Any]
OBJECT: Final[Dtypes] = frozenset({"object"})
BOOL: Final[Dtypes] = frozenset({"bool"})
_BINARY: Final = "add sub mul truediv floordiv mod pow lshift rshift and or xor"


def dtypes_of(x: Any) -> Dtypes:
    """What plain Python may hold in the place of a scalar."""
    if isinstance(x, np.generic):
        return frozenset({x.dtype.name})
    if not isinstance(x, Scalar):
        return frozenset({type(x)}) if type(x) in (bool, int, float) else OBJECT
    if x._dtypes:
        return x._dtypes
    if isinstance(x, Word) and type(x) is Bit:
        return frozenset({x._python_type} if x._python_type else {bool, int})
    if isinstance(x, Float):
        return frozenset({float, int} if x._may_be_int else {float})
    return frozenset({int}) if isinstance(x, Word) else OBJECT


def plain(x: Any) -> Any:
    """Python's own number for a scalar of numpy, as `x.item()` gives it."""
    if isinstance(x, np.generic):
        return x.item()
    if not isinstance(x, _NumpyScalar):
        return x
    number = x._python_kind._from_code(x._value)
    if type(number) is not Bit:
        return number
    are_bools = {np.dtype(each).kind == "b" for each in x._dtypes}
    return standing_for(None if len(are_bools) > 1 else bool if True in are_bools else int, number)


def cast(x: Any, dtypes: Dtypes) -> Any:
    """`x` as a scalar of `dtypes`. An integer wraps, as in `astype`."""
    if dtypes == OBJECT:
        return x
    if isinstance(x, FloatSum):
        if dtypes - OBJECT == {"float64"} and (dtypes > OBJECT or not x.is_exact):
            return x
        x = x.as_float()
    x, (first, *others) = plain(x), sorted(map(np.dtype, dtypes - OBJECT), key=str)
    if len(dtypes) > 1:
        for dtype in (first, *others):
            x = _unchanged(x, dtype)
    elif not isinstance(x, Scalar):
        is_wrapped = type(x) is int and first.kind in "iu"
        return np.array(x % 2**64 if is_wrapped else x).astype(first)[()]
    elif first.kind == "b":
        x = make(Bit, x._truth())
    elif first.kind == "f":
        x = to_float(x, _precision(first))
    else:
        x, kind = x.__trunc__() if isinstance(x, Float) else x, _word_type(first)
        x = x if kind._holds(value_of(x)) else kind.wrap(x)
    return _tagged(x, dtypes)


def fitted(x: Any, dtype: np.dtype[Any]) -> Any:
    """A Python int that is to become a `dtype`, where numpy would not wrap it."""
    value = within(x._value, *_word_type(dtype)._code_range())
    if not _word_type(dtype)._holds(value):
        raise UsageError(
            f"a value from {shown(value.low)} to {shown(value.high)} may not fit numpy's {dtype}; "
            "use a wider dtype, or Python's ints, with int(c) or dtype=object"
        )
    return x if value is x._value else type(x)._from_code(value)


def chosen(choices: Sequence[Any], choose: Callable[[list[Any]], Any]) -> Any:
    """As `Scalar._chosen`."""
    dtypes = frozenset().union(*map(dtypes_of, choices))
    numbers = [plain(x) for x in choices]
    result = choose([Bit(x) if type(x) is bool else x for x in numbers])
    return _tagged(result, dtypes) if isinstance(result, Word | Float) else result


def unseen(x: Any) -> Any:
    """`x` in a list that numpy makes an array of by itself, as in `matrix @ items`."""
    if x._dtypes or x._value.known or not isinstance(x, Word | Float):
        return x
    return _tagged(x, OBJECT | {"int64" if isinstance(x, Word) else "float64"})


def boxed(x: object) -> Any:
    array = np.empty((), dtype=object)
    array[()] = x
    return array


def _unchanged(x: Any, dtype: np.dtype[Any]) -> Any:
    reason = (
        f"this may be numpy's {dtype} or of another type, and the result depends on which; "
        "make an array with np.array(items, dtype=...), or use Python's numbers, with int(x)"
    )
    if dtype.kind == "f":
        with without_rounding(reason):
            to_float(x, _precision(dtype))
    elif not isinstance(x, Float | float):
        kind = Bit if dtype.kind == "b" else _word_type(dtype)
        if not kind._holds(within(value_of(x), *kind._code_range())):
            raise UsageError(reason)
    return x


def _word_type(dtype: np.dtype[Any]) -> type[Word]:
    if dtype.kind not in "iu":
        raise UsageError(f"an array of {dtype} holds no traced values")
    return sized(Int if dtype.kind == "i" else UInt, 8 * dtype.itemsize)


def _precision(dtype: np.dtype[Any]) -> Precision:
    if dtype.itemsize > 8:
        raise UsageError(f"an array of {dtype} holds no traced values; use float64")
    facts = np.finfo(dtype)
    return Precision(facts.nmant + 1, facts.maxexp - 1, facts.nmant - facts.minexp)


def _tagged(x: Any, dtypes: Dtypes) -> Any:
    if not isinstance(x, Scalar):
        x = to_float(x) if isinstance(x, float) else make(Word, value_of(x))
    kind: Any = type(x)
    return _numpy_type(kind, dtypes)._from_code(x._value)


@cache
def _numpy_type(kind: Any, dtypes: Dtypes) -> Any:
    facts = {"_dtypes": dtypes, "_python_kind": kind, "__hash__": kind.__hash__}
    if issubclass(kind, Word):
        facts["_declared"] = kind._declared or kind
    return type(kind.__name__, (_NumpyScalar, kind), facts)


class _NumpyScalar(Scalar):
    """Goes before a word or a float, and gives it the operators of numpy."""

    __slots__ = ()
    _python_kind: Any

    def item(self) -> Any:
        return plain(self)

    def astype(self, dtype: Any) -> Any:
        return cast(self, frozenset({np.dtype(dtype).name}))

    def all(self) -> Any:
        return cast(self, BOOL)

    any = all


def _operator(name: str, is_reflected: bool = False) -> Callable[..., Any]:
    operation = getattr(operator, f"__{name}__")
    order = -1 if is_reflected else 1
    return lambda *operands: as_in_numpy(operation, *operands[::order])


for _name in f"{_BINARY} lt le gt ge eq ne neg abs invert".split():
    setattr(_NumpyScalar, f"__{_name}__", _operator(_name))
for _name in _BINARY.split():
    setattr(_NumpyScalar, f"__r{_name}__", _operator(_name, is_reflected=True))

"""Arrays of traced values that compute as numpy's arrays of numbers do.

Each call is made twice. On ones in place of the traced values, numpy itself gives the dtype of the
result. On arrays of Python's numbers it gives the exact value, which is then cast to that dtype.
Wrapping once at the end is the same as wrapping each sum and product.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any, Final

import numpy as np

from xag2qs._errors import UsageError
from xag2qs._python.arrays.dtypes import BOOL, OBJECT, Dtypes, boxed, cast, dtypes_of, fitted, plain
from xag2qs._python.arrays.functions import ON_ARRAYS, ON_ITEMS, ON_NUMBERS, OPERATORS, each
from xag2qs._python.floats import UNORDERED, without_rounding
from xag2qs._python.scalar import Scalar
from xag2qs._python.word import Word

_MAKERS: Final = (np.array, np.asarray, np.asanyarray)


class TracedArray(np.ndarray[Any, Any]):
    """An array of objects that stands for one of `dtypes`."""

    dtypes: Dtypes = OBJECT

    def __array_finalize__(self, source: object) -> None:
        self.dtypes = getattr(source, "dtypes", OBJECT)

    def __array_ufunc__(self, ufunc: Any, method: str, *args: Any, **options: Any) -> Any:
        return call(ufunc if method == "__call__" else getattr(ufunc, method), *args, **options)

    def __array_function__(self, function: Any, _: Any, args: Any, options: Any) -> Any:
        return call(function, *args, **options)

    def __setitem__(self, key: Any, value: Any) -> None:
        if self.dtypes != OBJECT:
            value = _cast(_numbers(_in_range(value, self.dtypes)), self.dtypes)
        super().__setitem__(key, value)

    def astype(self, dtype: Any, *_: Any, **__: Any) -> Any:
        return _cast(_numbers(self), frozenset({np.dtype(dtype).name}))

    def tolist(self) -> Any:
        return _numbers(self).tolist()

    def item(self, *place: Any) -> Any:
        return _numbers(self).item(*place)

    def tobytes(self, *_: Any, **__: Any) -> Any:
        raise UsageError("an array of traced values has no bytes; write bytes(array.tolist())")

    def fill(self, value: Any) -> None:
        self[...] = value

    def sort(self, *args: Any, **options: Any) -> None:
        self[...] = call(np.sort, self, *args, **options)


def _in_place(operation: Callable[[Any, Any], Any], array: TracedArray, other: Any) -> TracedArray:
    array[...] = operation(array, other)
    return array


def _method(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *args, **options: function(*args, **options)


for _name in ("all", "any", "argmax", "argmin", "clip", "dot", "mean"):
    setattr(TracedArray, _name, _method(getattr(np, _name)))
for _name in [
    "add",
    "sub",
    "mul",
    "truediv",
    "floordiv",
    "mod",
    "pow",
    "lshift",
    "rshift",
    "and",
    "or",
    "xor",
]:
    _operation = getattr(operator, f"__{_name}__")
    setattr(TracedArray, f"__i{_name}__", _method(partial(_in_place, _operation)))


def operate(operation: Callable[..., Any], *operands: Any) -> Any:
    """One of Python's operators."""
    if any(isinstance(x, list | tuple) for x in operands) and operation is operator.mul:
        return NotImplemented
    return call(OPERATORS[operation], *operands)


def as_traced(x: Any) -> Any:
    """An array of objects as one whose comparisons are traced. Anything else stays as it is."""
    if type(x) is not np.ndarray or x.dtype != object:
        return x
    view = x.view(TracedArray)
    # Where the items remember their dtype, the array has only lost it.
    found = {getattr(item, "_dtypes", None) or OBJECT for item in x.flat if type(item) is not int}
    view.dtypes = frozenset().union(*found) if found and OBJECT not in found else OBJECT
    return view


def call(function: Any, *args: Any, **options: Any) -> Any:
    """A function of numpy, a ufunc, or a method of one."""
    if not any(map(_needs_tracing, _leaves([*args, *options.values()]))):
        stored = {name: _mapped(_storage, x) for name, x in options.items()}
        return as_traced(function(*_mapped(_storage, args), **stored))
    if isinstance(function, np.ufunc) and not function.signature:
        _on_items(function, OBJECT)
    if (out := options.pop("out", None)) is not None:
        return _stored(call(function, *args, **options), out[0] if type(out) is tuple else out)
    args = _mapped(as_traced, args)
    if function is np.mean:
        total = call(np.sum, *args, **options)
        return total / (np.size(args[0]) // np.size(total))
    trials = _trials(function, args, options)
    given, example = trials[0]
    if example is None or isinstance(example, list) or _is_view(example, given[0]):
        return _in_memory(function, args, options)
    dtypes = frozenset().union(*(_result_dtypes(result) for _, result in trials))
    if dtypes != OBJECT:
        is_declared = function in _MAKERS and (len(args) > 1 or "dtype" in options)
        args = _in_range(args[0], dtypes, is_declared), *(_in_range(x, dtypes) for x in args[1:])
    result = _exact(function, args, options, dtypes, trials)
    return _cast(result, dtypes) if isinstance(example, np.ndarray | np.generic) else result


def _exact(
    function: Any, args: Any, options: dict[str, Any], dtypes: Dtypes, trials: list[Any]
) -> Any:
    """The value of a call, before it is cast to `dtypes`."""
    if function in _MAKERS:
        return np.array(_numbers(args[0]), dtype=object, ndmin=options.get("ndmin", 0))
    ufunc = getattr(function, "__self__", function)
    options = {name: _numbers(x) for name, x in options.items() if name != "dtype"}
    if not isinstance(ufunc, np.ufunc) or ufunc.signature:
        with without_rounding(None if dtypes == OBJECT else UNORDERED):
            return ON_ARRAYS.get(function, function)(*map(_numbers, args), **options)
    on_items = _on_items(ufunc, dtypes)
    if function is not ufunc:
        repeated = getattr(np.frompyfunc(on_items, 2, 1, identity=None), function.__name__)
        if options.pop("where", True) is not True:
            raise UsageError("where= takes no traced values; write np.where(condition, items, 0)")
        with without_rounding(None if dtypes == OBJECT else UNORDERED):
            return repeated(np.asarray(_numbers(args[0])), *map(_numbers, args[1:2]), **options)
    if options:
        raise UsageError(f"np.{ufunc.__name__} takes no {next(iter(options))}= with traced values")
    # numpy turns all operands into floats if one is, and also for / and for int64 with uint64.
    floats = set(dtypes)
    if dtypes == BOOL:
        sums = (np.add(given[0], given[-1]) for given, _ in trials if _has_float(given))
        floats = set().union(*map(_result_dtypes, sums))
    if floats and all(np.dtype(name).kind == "f" for name in floats):
        args = [_cast(_numbers(x), frozenset(floats)) for x in args]
    with without_rounding(UNORDERED if dtypes > OBJECT else None):
        return each(on_items, *map(_numbers, args))


def _has_float(operands: Any) -> bool:
    return any(np.asarray(x).dtype.kind == "f" for x in operands)


def _on_items(ufunc: np.ufunc, dtypes: Dtypes) -> Callable[..., Any]:
    name = "logical_not" if ufunc is np.invert and dtypes == BOOL else ufunc.__name__
    if name not in ON_ITEMS:
        raise UsageError(
            f"np.{name} takes no traced value; use operators, or approximate(f, x, ...)"
        )
    return ON_NUMBERS[name] if name in ON_NUMBERS and dtypes != OBJECT else ON_ITEMS[name]


def _trials(function: Any, args: Any, options: dict[str, Any]) -> list[tuple[Any, Any]]:
    """For each choice of dtypes: arguments without traced values, and their result."""
    sets = list({_dtypes(x): None for x in _leaves([*args, *options.values()]) if _is_ours(x)})
    trials, failure = [], None
    for picks in product(*(sorted(dtypes, key=str) for dtypes in sets)):
        stand_in = partial(_stand_in, dict(zip(sets, picks, strict=True)))
        given = _mapped(stand_in, args)
        try:
            with np.errstate(all="ignore"):
                result = function(*given, **{k: _mapped(stand_in, v) for k, v in options.items()})
            trials.append((given, result))
        except (TypeError, OverflowError) as error:
            failure = error  # Python gives no result with these dtypes.
    if failure and not trials:
        raise failure
    return trials


def _stand_in(picks: dict[Dtypes, Any], x: Any) -> Any:
    if not _is_ours(x):
        return x
    pick = picks[_dtypes(x)]
    if isinstance(x, np.ndarray) or pick == "object":
        return np.ones(np.shape(x.view(np.ndarray)) if isinstance(x, np.ndarray) else (), pick)
    return pick(1) if isinstance(pick, type) else np.ones((), pick)[()]


def _result_dtypes(result: Any) -> Dtypes:
    if isinstance(result, np.ndarray | np.generic):
        return frozenset({result.dtype.name})
    return OBJECT


def _in_range(x: Any, dtypes: Dtypes, is_declared: bool = False) -> Any:
    """`x`, whose Python ints must fit: those in a list an int64, and one by itself the result."""
    if isinstance(x, list | tuple) and not is_declared:
        dtypes = frozenset({"int64"})

    def checked(leaf: Any) -> Any:
        if isinstance(leaf, Word) and not leaf._dtypes:
            for dtype in map(np.dtype, dtypes):
                leaf = fitted(leaf, dtype) if dtype.kind in "iu" else leaf
        return leaf

    return _mapped(checked, x)


def _is_view(result: Any, source: Any) -> bool:
    are_arrays = isinstance(result, np.ndarray) and isinstance(source, np.ndarray)
    return are_arrays and np.may_share_memory(result, source)


def _in_memory(function: Any, args: Any, options: dict[str, Any]) -> Any:
    """A call that gives views of its first argument, or changes that in place."""
    dtypes = getattr(args[0], "dtypes", OBJECT)
    options = {name: x for name, x in options.items() if name != "dtype"}
    args = args[:1] if function in _MAKERS else args
    result = function(*_mapped(_storage, args), **options)
    if result is None and dtypes != OBJECT:
        args[0][...] = args[0]
    return _mapped(lambda x: _viewed(x, dtypes) if isinstance(x, np.ndarray) else x, result)


def _stored(result: Any, out: Any) -> Any:
    if out.dtype != object:
        raise UsageError("an array of numbers holds no traced values; write a = a + x, not a += x")
    out[...] = result
    return out


def _needs_tracing(x: Any) -> bool:
    if not isinstance(x, np.ndarray):
        return isinstance(x, Scalar)
    is_typed = getattr(x, "dtypes", OBJECT) != OBJECT
    return is_typed or (x.dtype == object and any(isinstance(item, Scalar) for item in x.flat))


def _is_ours(x: Any) -> bool:
    return isinstance(x, TracedArray) or _needs_tracing(x)


def _dtypes(x: Any) -> Dtypes:
    return as_traced(x).dtypes if isinstance(x, np.ndarray) else dtypes_of(x)


def _leaves(x: Any) -> Iterator[Any]:
    if isinstance(x, list | tuple):
        for item in x:
            yield from _leaves(item)
    else:
        yield x


def _mapped(function: Callable[[Any], Any], x: Any) -> Any:
    if not isinstance(x, list | tuple):
        return function(x)
    items = [_mapped(function, item) for item in x]
    return items if isinstance(x, list) else tuple(items)


def _storage(x: Any) -> Any:
    return x.view(np.ndarray) if isinstance(x, TracedArray) else x


def _viewed(array: Any, dtypes: Dtypes) -> TracedArray:
    view: TracedArray = array.view(TracedArray)
    view.dtypes = dtypes
    return view


def _numbers(x: Any) -> Any:
    """`x` with Python's numbers in place of numpy's, and with every traced value in an array."""
    if isinstance(x, TracedArray):
        return _storage(x) if x.dtypes == OBJECT else _each(plain, _storage(x))
    if isinstance(x, Scalar):
        return boxed(plain(x))
    if not isinstance(x, list | tuple) or not any(map(_is_ours, _leaves(x))):
        return plain(x)
    if any(isinstance(item, list | tuple | np.ndarray) for item in x):
        return [_numbers(item) for item in x]
    return np.fromiter(map(plain, x), dtype=object)


def _cast(x: Any, dtypes: Dtypes) -> Any:
    if isinstance(x, list | tuple):
        x = np.array(x, dtype=object)
    if not isinstance(x, np.ndarray) or not x.ndim:
        return cast(x[()] if isinstance(x, np.ndarray) else x, dtypes)
    return _viewed(_each(lambda item: cast(item, dtypes), x), dtypes)


def _each(function: Callable[[Any], Any], array: Any) -> Any:
    return np.fromiter(map(function, array.flat), dtype=object).reshape(array.shape)

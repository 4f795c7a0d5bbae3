"""Python's builtins and the methods of its containers, for arguments that may be traced."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial, reduce
from itertools import accumulate, starmap
from types import BuiltinMethodType, MethodWrapperType
from typing import Any, Final, NamedTuple

from xag2qs._errors import UsageError
from xag2qs._python import exact
from xag2qs._python.branches.aliases import changing
from xag2qs._python.branches.indexing import entry_or, item, picked
from xag2qs._python.branches.operators import (
    Truth,
    all_of,
    any_of,
    choose,
    equal,
    is_traced,
    less,
    literal_of,
    negation,
)
from xag2qs._python.casts import as_float, as_int
from xag2qs._python.helpers import concat, isqrt
from xag2qs._python.numpy_calls import numpy_replacement
from xag2qs._python.path_proofs import never
from xag2qs._python.word import Bytes, Int, UInt, Word, make, sized, truth, value_of

_MISSING: Final = object()
_MOST_CANDIDATES: Final = 4096
_Key = Callable[[Any], Any] | None


class Filtered(NamedTuple):
    """An item of a comprehension, which is there only if a traced condition holds."""

    is_kept: Truth
    value: Any


def filtered(consumer: object, test: object, value: Callable[[], Any]) -> list[object]:
    """The items that one round of a comprehension gives to the function that it is passed to."""
    if not any(consumer is known for known in (sum, len, any, all, min, max, next)):
        return [value()] if keeps(test) else []
    bit = truth(test)
    if isinstance(bit, bool):
        return [value()] if bit else []
    return [Filtered(bit, choose(bit, value, None))]


def keeps(test: object) -> bool:
    """The filter of a comprehension whose items are all needed."""
    bit = truth(test)
    if isinstance(bit, bool):
        return bit
    raise UsageError(
        "a traced value cannot decide how many items there are; write `x if c else 0`, or pass "
        "the comprehension straight to sum, len, any, all, min, max or next"
    )


def replacement(function: Any) -> Any:
    """What to call in place of a builtin function, class or method."""
    if id(function) in _FUNCTIONS:
        return _FUNCTIONS[id(function)]
    if (replaced := numpy_replacement(function, replacement)) is not function:
        return replaced
    if not isinstance(function, (BuiltinMethodType, MethodWrapperType)):
        return function
    owner, name = function.__self__, function.__name__
    if owner is int and name == "from_bytes":
        return _from_bytes
    if getattr(owner, "__name__", None) == "math" and name not in _EXACT_MATH:
        advice = _MATH_ADVICE.get(
            name, "use approximate(f, x, ...) for a real function, or a table"
        )
        return _refusing(function, f"math.{name} cannot take a traced value; {advice}")
    if name == "__getitem__" and type(owner) in (list, tuple, bytes, dict):
        return partial(item, owner)
    if name in _CHANGING_METHODS:
        changing(owner)
    if isinstance(owner, dict) and name == "get":
        return partial(entry_or, owner)
    if isinstance(owner, list | tuple) and name in _SEQUENCE_METHODS:
        return partial(_SEQUENCE_METHODS[name], owner)
    return function


def _or_else(x: Any, neutral: object) -> Any:
    return picked(x.is_kept, x.value, neutral) if type(x) is Filtered else x


def _truth_or(x: Any, neutral: bool) -> Any:
    return picked(x.is_kept, truth(x.value), neutral) if type(x) is Filtered else x


def _sum(items: Iterable[Any], /, start: Any = 0) -> Any:
    return sum((_or_else(x, 0) for x in items), start)


def length(items: list[Any], /) -> Any:
    """`len` of a comprehension with a filter."""
    return sum(x.is_kept if type(x) is Filtered else 1 for x in items)


def _next(items: Any, default: Any = _MISSING, /) -> Any:
    first = next(items) if default is _MISSING else next(items, default)
    candidates = []
    while type(first) is Filtered:
        candidates.append(first)
        if len(candidates) > _MOST_CANDIDATES:
            raise UsageError(f"next can search {_MOST_CANDIDATES:,} items for a traced match")
        first = next(items, default)
    if first is _MISSING:
        _require_one(candidates, "next(..., default)")
        first = candidates.pop().value
    for candidate in reversed(candidates):
        first = picked(candidate.is_kept, candidate.value, first)
    return first


def _require_one(candidates: list[Filtered], advice: str) -> None:
    if not never(literal_of(any_of(x.is_kept for x in candidates)) ^ 1):
        raise UsageError(f"for some input there may be no such item; write {advice}")


def _extreme(
    builtin: Callable[..., Any], *args: Any, key: _Key = None, default: Any = _MISSING
) -> Any:
    """`min` or `max`. Of equal items the first is taken."""
    items = list(args[0] if len(args) == 1 else args)
    if not items:
        return builtin(*args) if default is _MISSING else default
    if key is None and set(map(type, items)) == {int}:
        return builtin(items)
    entries = [x if type(x) is Filtered else Filtered(True, x) for x in items]
    ranks = [key(x.value) if key else x.value for x in entries]
    found, best, best_rank = entries[0].is_kept, entries[0].value, ranks[0]
    for (is_kept, value), rank in zip(entries[1:], ranks[1:], strict=True):
        beats = less(rank, best_rank) if builtin is min else less(best_rank, rank)
        wins = all_of([is_kept, any_of([negation(found), beats])])
        chosen = picked(wins, value, best)
        if key is None and found is True and is_kept is True:
            chosen = _bounded(builtin, chosen, value, best)
        best, best_rank = chosen, picked(wins, rank, best_rank) if key else chosen
        found = any_of([found, is_kept])
    if default is _MISSING:
        _require_one(entries, f"{builtin.__name__}(..., default=0)")
        return best
    return picked(found, best, default)


def _bounded(builtin: Callable[..., Any], chosen: Any, a: Any, b: Any) -> Any:
    """`chosen`, which is the `min` or `max` of `a` and `b`, with the bounds that follow."""
    if not (isinstance(chosen, Word) and is_traced(chosen)):
        return chosen
    x, y = value_of(a), value_of(b)
    narrow = exact.narrowed(chosen._value, builtin(x.low, y.low), builtin(x.high, y.high))
    return make(type(chosen), narrow)


def _sorted(iterable: Iterable[Any], /, *, key: _Key = None, reverse: bool = False) -> list[Any]:
    items = list(iterable)
    ranks = [key(x) for x in items] if key else items
    if not is_traced(ranks):
        return [items[i] for i in sorted(range(len(items)), key=ranks.__getitem__, reverse=reverse)]
    count = len(items)
    # Only swaps of neighbours keep items of equal rank in order, which matters with a key.
    neighbours = ((i, i + 1) for step in range(count) for i in range(step % 2, count - 1, 2))
    for i, j in neighbours if key else _merge_exchange(count):
        swap = less(ranks[i], ranks[j]) if reverse else less(ranks[j], ranks[i])
        for row in (items, ranks) if key else (items,):
            row[i], row[j] = picked(swap, row[j], row[i]), picked(swap, row[i], row[j])
    return items


def _merge_exchange(count: int) -> Iterator[tuple[int, int]]:
    """The comparators of Batcher's sorting network (Knuth, volume 3, algorithm 5.2.2M)."""
    top = (1 << (count - 1).bit_length()) // 2
    stride = top
    while stride:
        span, side, distance = top, 0, stride
        while distance:
            yield from ((i, i + distance) for i in range(count - distance) if i & stride == side)
            span, side, distance = span // 2, stride, span - stride
        stride //= 2


def _sort(items: list[Any], **options: Any) -> None:
    items[:] = _sorted(items, **options)


def _count(items: Any, x: Any) -> Any:
    if not is_traced([x, items]):
        return items.count(x)
    return sum(truth(equal(entry, x)) for entry in items)


def _index(items: Any, x: Any, *span: int) -> Any:
    if span or not is_traced([x, items]):
        return items.index(x, *span)
    matches = [Filtered(truth(equal(entry, x)), place) for place, entry in enumerate(items)]
    _require_one(matches, "`items.index(x) if x in items else default`")
    return _next(iter(matches[:-1]), len(items) - 1)


def _pow(base: Any, exp: Any, mod: Any = None) -> Any:
    if isinstance(base, int) and mod is not None and is_traced([exp, mod]):
        base = make(Word, value_of(base))
    return pow(base, exp, mod)


def _bytes(*args: Any, **options: Any) -> Any:
    if len(args) != 1 or not isinstance(args[0], list | tuple | Iterator):
        return bytes(*args, **options)
    items = list(args[0])
    return Bytes(map(sized(UInt, 8), items)) if is_traced(items) else bytes(items)


def _from_bytes(bytes: Any, byteorder: Any = "big", *, signed: bool = False) -> Any:
    items = list(bytes) if isinstance(bytes, Iterator) else bytes
    if not is_traced(items):
        return int.from_bytes(items, byteorder, signed=signed)
    word = concat(Bytes(map(sized(UInt, 8), items)).lowest_first(byteorder))
    return sized(Int, word._width).wrap(word) if signed else word


def _with_function(builtin: Callable[..., Any], *args: Any, **options: Any) -> Any:
    """A builtin such as `map`, which may be given another, such as `max`."""
    return builtin(*map(replacement, args), **options)


def _refusing(function: Callable[..., Any], advice: str) -> Callable[..., Any]:
    def call(*args: Any, **options: Any) -> Any:
        args = tuple(list(x) if isinstance(x, Iterator) else x for x in args)
        if is_traced(args):
            raise UsageError(advice)
        return function(*args, **options)

    return call


_DIGITS: Final = "a traced value has no digits; use x.bit_count(), x.bit_length() or x >> i & 1"
_ADVICE: Final[dict[Callable[..., Any], str]] = {
    range: "a loop cannot have a traced length; write `for i in range(most):`, and in it "
    "`if i >= n: break`",
    bin: _DIGITS,
    oct: _DIGITS,
    hex: _DIGITS,
    chr: "a traced value cannot be a character; compare it with ord(...) instead",
    bytearray: "a bytearray holds no traced values; use a list",
    set: "a set holds no traced values; for distinct items write "
    "all(a != b for a, b in itertools.combinations(items, 2))",
}
_REPLACED: Final[dict[Callable[..., Any], Callable[..., Any]]] = {
    all: lambda items, /: all_of(_truth_or(x, True) for x in items),
    any: lambda items, /: any_of(_truth_or(x, False) for x in items),
    bool: lambda x=False, /: truth(x),
    bytes: _bytes,
    float: as_float,
    int: as_int,
    math.isqrt: lambda x, /: isqrt(x) if is_traced(x) else math.isqrt(x),
    max: partial(_extreme, max),
    min: partial(_extreme, min),
    next: _next,
    pow: _pow,
    sorted: _sorted,
    sum: _sum,
    **{builtin: partial(_with_function, builtin) for builtin in (accumulate, map, reduce, starmap)},
    **{function: _refusing(function, advice) for function, advice in _ADVICE.items()},
}
_EXACT_MATH: Final = ("prod", "floor", "ceil", "trunc")
_EUCLID: Final = "write Euclid's steps in `for _ in range(most_rounds):`, with `if not b: break`"
_MATH_ADVICE: Final = {
    "gcd": _EUCLID,
    "lcm": _EUCLID,
    **dict.fromkeys(("comb", "factorial", "perm"), "index a list of its values, as in table[x]"),
}
# By id, since not everything that can be called can be hashed.
_FUNCTIONS: Final = {id(function): replaced for function, replaced in _REPLACED.items()}
_SEQUENCE_METHODS: Final[dict[str, Callable[..., Any]]] = {
    "count": _count,
    "index": _index,
    "sort": _sort,
}
_CHANGING_METHODS: Final = frozenset(
    name
    for kind, unchanging in ((list, tuple), (deque, tuple), (dict, Mapping))
    for name in vars(kind)
    if not hasattr(unchanging, name) and name != "copy"
)

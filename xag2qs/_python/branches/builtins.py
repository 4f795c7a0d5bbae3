"""Python's builtins and the methods of its containers, for arguments that may be traced."""

from __future__ import annotations

import math
import struct
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from itertools import chain, repeat
from types import BuiltinMethodType, MethodDescriptorType, MethodWrapperType
from typing import Any, Final, NamedTuple

from xag2qs._errors import UsageError
from xag2qs._logic.xag import FALSE
from xag2qs._python import exact
from xag2qs._python.branches import buffers, classes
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
    search,
)
from xag2qs._python.branches.packing import STRUCT_FUNCTIONS
from xag2qs._python.branches.ranges import range_of
from xag2qs._python.branches.searching import searching
from xag2qs._python.branches.sets import set_of, size_of
from xag2qs._python.branches.texts import joined_text, text_of
from xag2qs._python.casts import as_float, as_int
from xag2qs._python.failures import as_sequence, raise_if_handled
from xag2qs._python.floats import UNORDERED, without_rounding
from xag2qs._python.helpers import isqrt
from xag2qs._python.numpy_calls import numpy_replacement
from xag2qs._python.path_proofs import never
from xag2qs._python.word import Word, make, truth, value_of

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
    if (replaced := numpy_replacement(function)) is not function:
        return replaced
    if isinstance(function, MethodDescriptorType) and function.__objclass__ in (int, list):
        return partial(_unbound, function)
    if not isinstance(function, (BuiltinMethodType, MethodWrapperType)):
        return function
    owner, name = function.__self__, function.__name__
    if owner is int and name == "from_bytes":
        return buffers.from_bytes
    if isinstance(owner, str) and name == "format":
        return partial(text_of, function)
    if isinstance(owner, str) and name == "join":
        return partial(joined_text, owner)
    if isinstance(owner, bytes) and name == "join":
        return partial(buffers.joined, owner)
    if isinstance(owner, struct.Struct) and name in STRUCT_FUNCTIONS:
        return partial(STRUCT_FUNCTIONS[name], owner.format)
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
    if isinstance(owner, list | tuple | bytes) and name in _SEQUENCE_METHODS:
        return partial(_SEQUENCE_METHODS[name], owner)
    return function


def _unbound(method: Any, owner: Any, /, *args: Any, **options: Any) -> Any:
    """A method that is called through its class, as in `int.bit_count(x)`."""
    bound = getattr(owner, method.__name__) if isinstance(owner, Word) else method.__get__(owner)
    return replacement(bound)(*args, **options)


def _or_else(x: Any, neutral: object) -> Any:
    return picked(x.is_kept, x.value, neutral) if type(x) is Filtered else x


def _truth_or(x: Any, neutral: bool) -> Any:
    return picked(x.is_kept, truth(x.value), neutral) if type(x) is Filtered else x


def _truths(items: Iterable[Any], neutral: bool) -> Iterable[Any]:
    if isinstance(items, Iterator):
        return map(_truth_or, items, repeat(neutral))
    return [_truth_or(x, neutral) for x in items]


def _sum(items: Iterable[Any], /, start: Any = 0) -> Any:
    terms = [_or_else(x, 0) for x in items]
    # From 3.12 on, Python's sum makes up for some of its rounding.
    with without_rounding(UNORDERED if sys.version_info >= (3, 12) else None):
        return sum(terms, start)


def length(items: list[Any], /) -> Any:
    """`len` of a comprehension with a filter."""
    return sum(x.is_kept if type(x) is Filtered else 1 for x in items)


def _next(items: Any, default: Any = _MISSING, /) -> Any:
    first = next(items) if default is _MISSING else next(items, default)
    if type(first) is not Filtered:
        return first
    candidates = []
    with searching(chain([first], items), _is_dropped) as drawn:
        while type(first := next(iter(drawn), default)) is Filtered:
            candidates.append(first)
            if len(candidates) > _MOST_CANDIDATES:
                raise UsageError(f"next can search {_MOST_CANDIDATES:,} items for a traced match")
    if first is _MISSING:
        _require_one(candidates, StopIteration(), "next(..., default)")
        first = candidates.pop().value
    return _first(candidates, first)


def _first(candidates: list[Filtered], otherwise: Any) -> Any:
    for candidate in reversed(candidates):
        otherwise = picked(candidate.is_kept, candidate.value, otherwise)
    return otherwise


def _is_dropped(x: Any) -> int:
    return literal_of(x.is_kept) ^ 1 if type(x) is Filtered else FALSE


def _require_one(candidates: list[Filtered], failure: Exception, advice: str) -> None:
    is_empty = literal_of(any_of(x.is_kept for x in candidates)) ^ 1
    raise_if_handled(lambda: is_empty, failure)
    if not never(is_empty):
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
        _require_one(
            entries, ValueError("the sequence is empty"), f"{builtin.__name__}(..., default=0)"
        )
        return best
    return picked(found, best, default)


def _bounded(builtin: Callable[..., Any], chosen: Any, a: Any, b: Any) -> Any:
    """`chosen`, which is the `min` or `max` of `a` and `b`, with the bounds that follow."""
    if not (isinstance(chosen, Word) and is_traced(chosen)) or float in (type(a), type(b)):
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


def _count(items: Any, x: Any, *span: int) -> Any:
    if span or not is_traced([x, items]):
        return buffers.as_python(items).count(x, *span)
    return sum(truth(equal(entry, x)) for entry in items)


def _index(items: Any, x: Any, *span: int) -> Any:
    if span or not is_traced([x, items]):
        return buffers.as_python(items).index(x, *span)
    matches = [Filtered(truth(equal(entry, x)), place) for place, entry in enumerate(items)]
    advice = "`items.index(x) if x in items else default`"
    _require_one(matches, ValueError("the item is not in the list"), advice)
    return _first(matches[:-1], len(items) - 1)


def _pow(base: Any, exp: Any, mod: Any = None) -> Any:
    if isinstance(base, int) and mod is not None and is_traced([exp, mod]):
        base = make(Word, value_of(base))
    return pow(base, exp, mod)


def _refusing(function: Callable[..., Any], advice: str) -> Callable[..., Any]:
    def call(*args: Any, **options: Any) -> Any:
        args = tuple(list(x) if isinstance(x, Iterator) else x for x in args)
        if is_traced(args):
            raise UsageError(advice)
        return function(*args, **options)

    return call


_REPLACED: Final[dict[Callable[..., Any], Callable[..., Any]]] = {
    all: lambda items, /: negation(search(_truths(items, True), False)),
    any: lambda items, /: search(_truths(items, False), True),
    bool: lambda x=False, /: truth(x),
    bytes: buffers.as_bytes,
    bytearray: buffers.as_bytearray,
    memoryview: buffers.as_view,
    ord: buffers.code_of,
    frozenset: partial(set_of, kind=frozenset),
    set: set_of,
    len: size_of,
    iter: lambda x, /, *rest: iter(as_sequence(x), *rest),
    range: range_of,
    hasattr: classes.has_attribute,
    id: classes.identity_of,
    isinstance: classes.is_instance,
    type: classes.type_of,
    chr: _refusing(chr, "a traced value cannot be a character; compare it with ord(...) instead"),
    **{getattr(struct, name): replaced for name, replaced in STRUCT_FUNCTIONS.items()},
    **{function: partial(text_of, function) for function in (bin, oct, hex, str, repr, format)},
    float: as_float,
    int: as_int,
    math.isqrt: lambda x, /: isqrt(x) if is_traced(x) else math.isqrt(x),
    max: partial(_extreme, max),
    min: partial(_extreme, min),
    next: _next,
    pow: _pow,
    sorted: _sorted,
    sum: _sum,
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

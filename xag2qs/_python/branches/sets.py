"""Sets of traced values, which can be counted, searched and compared."""

from __future__ import annotations

from collections.abc import Iterable, Set
from typing import Any, NoReturn

from xag2qs._errors import UsageError
from xag2qs._python.branches.aliases import check_identity
from xag2qs._python.branches.operators import all_of, contains, is_traced, negation
from xag2qs._python.failures import as_sequence
from xag2qs._python.word import truth


class Distinct:
    """What stands for a set. Its items may repeat, since the input decides which are equal."""

    def __init__(self, items: list[Any]) -> None:
        self._items = items

    def size(self) -> Any:
        return sum(negation(contains(x, self._items[:i])) for i, x in enumerate(self._items))

    def issubset(self, other: Iterable[Any]) -> Any:
        others = _items_of(other)
        return all_of(contains(x, others) for x in self._items)

    def issuperset(self, other: Iterable[Any]) -> Any:
        return Distinct(_items_of(other)).issubset(self._items)

    def isdisjoint(self, other: Iterable[Any]) -> Any:
        return all_of(negation(contains(x, self._items)) for x in _items_of(other))

    def union(self, *others: Iterable[Any]) -> Distinct:
        return Distinct([x for part in (self._items, *others) for x in _items_of(part)])

    __le__, __ge__, __or__, __ror__ = issubset, issuperset, union, union

    def __eq__(self, other: Any) -> Any:
        if not isinstance(other, Set | Distinct):
            return False
        return all_of([self.issubset(other), self.issuperset(other)])

    def __ne__(self, other: Any) -> Any:
        return negation(self == other)

    def __contains__(self, x: object) -> Any:
        return truth(contains(x, self._items))

    def __bool__(self) -> bool:
        return True

    def _refuse(self, *_: object) -> NoReturn:
        raise UsageError(
            "the input decides how many items this set has, so it serves only len, `in`, ==, <=, "
            ">= and |; for anything else keep a list"
        )

    __iter__ = __len__ = __hash__ = __sub__ = __rsub__ = __and__ = __rand__ = _refuse
    __xor__ = __rxor__ = __lt__ = __gt__ = __ior__ = __repr__ = _refuse
    add = discard = remove = update = pop = copy = intersection = difference = _refuse


def set_of(items: Iterable[Any] = (), /, kind: Any = set) -> Any:
    """`set(items)`."""
    if type(items) is Distinct:
        return items
    if isinstance(items, Set | dict | range):
        return kind(items)
    listed = list(items)
    for x in listed:
        check_identity(x)
    return Distinct(listed) if is_traced(listed) else kind(listed)


def size_of(x: Any, /) -> Any:
    """`len(x)`."""
    return x.size() if type(x) is Distinct else len(as_sequence(x))


def added(items: Any, x: Any) -> Any:
    """The set after `items.add(x)`, for a variable that is the only way to reach it."""
    if type(items) is Distinct or is_traced(x):
        return Distinct([*_items_of(items), x])
    check_identity(x)
    items.add(x)
    return items


def _items_of(x: Iterable[Any]) -> list[Any]:
    return x._items if isinstance(x, Distinct) else list(x)

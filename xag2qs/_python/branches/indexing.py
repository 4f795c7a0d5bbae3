"""`table[x]` and `table[x] = y` for a traced `x`."""

from __future__ import annotations

import array
from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any, Final

from xag2qs._errors import UsageError
from xag2qs._logic.xag import TRUE
from xag2qs._python import exact
from xag2qs._python.blame import users_place
from xag2qs._python.branches.aliases import changing, check_identity, record_choice
from xag2qs._python.branches.contents import is_array, parts_of, rebuilt
from xag2qs._python.branches.effects import storing
from xag2qs._python.branches.merging import Condition, merge_values
from xag2qs._python.branches.operators import contains, equal, is_traced, literal_of
from xag2qs._python.exact import shown
from xag2qs._python.failures import raise_if_handled
from xag2qs._python.helpers import lookup, select
from xag2qs._python.path_proofs import never, within
from xag2qs._python.scalar import Scalar, is_numpy
from xag2qs._python.word import Bit, Word, make

_SEQUENCES: Final = (list, tuple, bytes, bytearray, range, deque, str, array.array)
# A dict is read as a table if it has a key for at least one in so many values of the index.
_DENSE: Final = 4


def item(container: Any, key: Any) -> Any:
    """`container[key]`."""
    if is_array(key) and is_array(container) and is_traced(key):
        if any(getattr(place, "_dtypes", None) == {"bool"} for place in key.flat):
            raise UsageError("a traced mask cannot drop items; write np.where(mask, items, 0)")
        return rebuilt(container, [item(container, place) for place in key])
    if type(key) is int or not isinstance(key, Scalar | tuple) or not is_traced(key):
        return container[key]
    if isinstance(container, Mapping):
        is_missing = literal_of(contains(key, container.keys())) ^ 1
        if not hasattr(container, "__missing__"):
            raise_if_handled(lambda: is_missing, KeyError(key))
        if not never(is_missing):
            raise UsageError("the dict may lack this traced key; write table.get(key, default)")
        return entry_or(container, key, next(reversed(list(container.values())), None))
    if is_array(container) and isinstance(key, tuple):
        if any(isinstance(part, slice) for part in key[:-1]):
            raise UsageError("a traced index cannot follow a slice; write table.T[x]")
        for part in key:
            container = item(container, part)
        return container
    if isinstance(key, Word) and (isinstance(container, _SEQUENCES) or is_array(container)):
        return _entry(list(container), _position(key, len(container)))
    return container[key]


def entry_or(table: Mapping[Any, Any], key: Any, default: Any = None) -> Any:
    """`table.get(key, default)`."""
    if not is_traced(key):
        check_identity(key)
        return table.get(key, default)
    if isinstance(key, Word):
        low, high = key._value.low, key._value.high
        if high - low < _DENSE * len(table):
            return _entry([table.get(k, default) for k in range(low, high + 1)], key - low)
    chosen = default
    for candidate, value in table.items():
        if value is not default:
            chosen = picked(equal(key, candidate), value, chosen)
    return chosen


def picked(test: object, if_true: object, if_false: object) -> Any:
    """`if_true if test else if_false`, for values that are already there."""
    literal = literal_of(test)
    if literal <= TRUE:
        return if_true if literal else if_false
    return merge_values(Condition(literal, *users_place()), if_true, if_false)


class Items:
    """Takes the place of a container in `container[key] = value` and `container[key] += value`."""

    def __init__(self, container: Any) -> None:
        self._container = storing(container)

    def __getitem__(self, key: Any) -> Any:
        return changing(item(self._container, key))

    def __setitem__(self, key: Any, value: Any) -> None:
        container = self._container
        if is_array(container) and container.dtype != object and is_traced(value):
            raise UsageError("an array of numbers holds no traced values; give it dtype=object")
        if isinstance(container, bytearray | array.array) and is_traced(value):
            name = type(container).__name__
            raise UsageError(f"this {name} holds no traced values; copy it into a list first")
        if not (isinstance(key, Word) and is_traced(key)):
            container[key] = value
        elif isinstance(container, list | deque) or is_array(container):
            position = _position(key, len(container))
            for place in range(len(container)):
                self[place] = picked(position == place, value, container[place])
        elif isinstance(container, dict):
            if not never(literal_of(contains(key, container)) ^ 1):
                raise UsageError("a traced value cannot add a key to a dict; fill the dict first")
            for candidate, old in container.items():
                container[candidate] = picked(equal(key, candidate), value, old)
        else:
            container[key] = value


def _position(index: Word, length: int) -> Word:
    """`index`, counted from the start."""
    raise_if_handled(
        lambda: literal_of((index >= length) | (index < -length)), IndexError("index out of range")
    )
    value = within(index._value, -length, length - 1)
    if value.high >= length or value.low < -length:
        reach = value.high if value.high >= length else value.low
        raise UsageError(
            f"the index can reach {shown(reach)}, but the table has {length:,} entries; "
            "pad the table, narrow the index, or test it first"
        )
    position = make(Word, within(value, 0, length - 1))
    if position._value.low < 0:
        position = select(position < 0, position + length, position)
    return make(Word, exact.narrowed(position._value, 0, length - 1))


def _entry(entries: Sequence[Any], position: Word) -> Any:
    """The entry at a position that is in range. Rows and objects are looked up part by part."""
    first = entries[0]
    if all(entry is first for entry in entries):
        return first
    if set(map(type, entries)) == {int}:
        return lookup(entries, position)
    if all(isinstance(entry, bool) for entry in entries):
        return lookup([Bit(int(entry)) for entry in entries], position)
    rows: list[Any] = [parts_of(entry) for entry in entries]
    if all(row is None for row in rows):
        return _plain_entry(entries, position)
    layouts = {
        (type(entry), row and (tuple(row) if isinstance(row, dict) else len(row)) or 0)
        for entry, row in zip(entries, rows, strict=True)
    }
    if len(layouts) > 1:
        raise UsageError("a traced index needs entries of one type and length; pad the short ones")
    if isinstance(rows[0], dict):
        made = rebuilt(
            first, {key: _entry([row[key] for row in rows], position) for key in rows[0]}
        )
    else:
        made = rebuilt(first, [_entry(column, position) for column in zip(*rows, strict=True)])
    if not isinstance(made, tuple):
        record_choice(made, [(TRUE, entry) for entry in entries])
    return made


def _plain_entry(entries: Sequence[Any], position: Word) -> Any:
    if any(isinstance(entry, Scalar) and not isinstance(entry, Word) for entry in entries):
        return lookup(entries, position)
    for entry in entries:
        if not (isinstance(entry, float) or is_numpy(entry) or hasattr(entry, "__index__")):
            advice = "; call each, and index the results" if callable(entry) else ""
            raise UsageError(
                f"a traced index can choose among numbers, but not a {type(entry).__name__}{advice}"
            )
    return lookup(entries, position)

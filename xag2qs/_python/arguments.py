"""What a block does to the lists and records that it is given.

It works on copies. Where it returns a copy that it has changed, the caller's own gets the results.
Any other change cannot leave the block, so the caller's item is refused if it is used again.
"""

from __future__ import annotations

from collections.abc import Iterator, MutableSequence, Sequence
from typing import Any, NamedTuple

from xag2qs._errors import UsageError
from xag2qs._python import shapes
from xag2qs._python.blame import TraceError, users_place
from xag2qs._python.branches.aliases import changing
from xag2qs._python.branches.contents import is_array, is_record
from xag2qs._python.branches.merging import Unmerged

# The way to an item, from the list of all arguments or from the result.
_Path = tuple[int, ...]


class Changes(NamedTuple):
    items: frozenset[_Path] = frozenset()  # those of the arguments that were set
    returned: frozenset[tuple[_Path, _Path]] = frozenset()  # results that are arguments

    def either(self, other: Changes | None) -> Changes:
        """What holds on two ways through a block."""
        return Changes(self.items | other.items, self.returned & other.returned) if other else self


class Copies:
    """The arguments of a block, as they are before it runs."""

    def __init__(self, ports: Sequence[shapes.Shape], arguments: Sequence[object]) -> None:
        self._groups = list(_groups(_as_group(ports), arguments))

    def changes(self, shape: shapes.Shape, result: object) -> Changes:
        items: set[_Path] = set()
        for path, group, x, before in self._groups:
            now = shapes.items_of(group, x) or ()
            for place, item in enumerate(before):
                if len(now) != len(before) or now[place] is not item:
                    items.add((*path, place))
        paths = {id(x): path for path, _, x, _ in self._groups if not isinstance(x, tuple)}
        found = ((path, id(x)) for path, _, x, _ in _groups(shape, result))
        return Changes(frozenset(items), frozenset((p, paths[x]) for p, x in found if x in paths))


def with_changes(
    name: str,
    changes: Changes,
    ports: Sequence[shapes.Shape],
    arguments: Sequence[object],
    shape: shapes.Shape,
    result: object,
) -> object:
    """Bring the changes to the caller's `arguments`. Returns the result that the caller gets."""
    if not changes.items and not changes.returned:
        return result
    groups = {path: (group, x) for path, group, x, _ in _groups(_as_group(ports), arguments)}
    own = {path: pair for path, pair in groups.items() if _can_change(pair[1])}
    changed = {path[:-1] for path in changes.items} & own.keys()
    for path in changed:
        if sum(x is own[path][1] for _, x in own.values()) > 1:
            raise UsageError(f"the block {name} changes a list that it gets twice; pass copies")
        changing(own[path][1])
    lost = Unmerged(
        TraceError(
            f"the block {name} changes its argument, which is used again after this call; let it "
            "return the changed list, or pass a copy, as in list(state)",
            *users_place(),
        )
    )
    for path in changes.items:
        if path[:-1] in changed:
            _set(*own[path[:-1]], path[-1], lost)
    returned = dict(changes.returned)

    def shared(path: _Path, shape: shapes.Shape, value: Any) -> object:
        if not isinstance(shape, shapes.Group):
            return value
        pairs = enumerate(shapes.paired(shape, value))
        items = [shared((*path, place), *pair) for place, pair in pairs]
        if returned.get(path) not in own:
            return shapes.assembled(shape, items)
        group, x = own[returned[path]]
        for place, item in enumerate(items):
            if (*returned[path], place) in changes.items:
                _set(group, x, place, item)
            elif isinstance(x, list):
                x[place] = item
        return x

    return shared((), shape, result)


def _as_group(ports: Sequence[shapes.Shape]) -> shapes.Group:
    return shapes.Group(tuple, list(ports), 0)


def _groups(
    shape: shapes.Shape, value: Any, path: _Path = ()
) -> Iterator[tuple[_Path, shapes.Group, Any, list[object]]]:
    """Each list, tuple and record in `value`, with its items."""
    if isinstance(shape, shapes.Group):
        is_listed = is_array(value) or isinstance(value, MutableSequence)
        items = list(value if is_listed else shapes.items_of(shape, value) or ())
        yield path, shape, value, items
        for place, (inner, item) in enumerate(zip(shape.items, items, strict=False)):
            yield from _groups(inner, item, (*path, place))


def _can_change(x: Any) -> bool:
    return isinstance(x, MutableSequence) or is_record(x) or is_array(x)


def _set(group: shapes.Group, x: Any, place: int, item: object) -> None:
    if isinstance(x, list):
        list.__setitem__(x, place, item)
    elif isinstance(x, MutableSequence):
        x[place] = item
    elif is_array(x):
        x[place : place + 1].fill(item)
    else:
        object.__setattr__(x, group.names[place], item)

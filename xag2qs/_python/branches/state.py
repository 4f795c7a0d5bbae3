"""A snapshot of every variable and object that running code can reach."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from random import Random
from types import FunctionType
from typing import Any

from xag2qs._python.blame import TraceError
from xag2qs._python.branches.contents import (
    Contents,
    Progress,
    are_same,
    contents_of,
    is_atomic,
    is_users_function,
    referents,
    refill,
)
from xag2qs._python.exact import Value


@dataclass
class State:
    """All tables go by an object's id."""

    objects: dict[int, Any] = field(default_factory=dict)
    contents: dict[int, Contents] = field(default_factory=dict)
    # Why the contents could not be merged. That matters only if the object is still in use.
    conflicts: dict[int, TraceError] = field(default_factory=dict)
    # The words that have tighter bounds on the path to this state.
    narrowed: dict[int, Value] = field(default_factory=dict)

    @classmethod
    def of(cls, roots: Iterable[object], earlier: State | None = None) -> State:
        """What `roots` lead to, and the present contents of the objects in an `earlier` state."""
        state = cls()
        for x, contents in reachable(roots):
            if contents is not None:
                state.add(x, contents)
            elif isinstance(x, FunctionType) and is_users_function(x):
                # Any global may be assigned, though only those that the code names are followed.
                state._add_as_it_is(x.__globals__)
        for x in earlier.objects.values() if earlier else ():
            state._add_as_it_is(x)
        return state

    def add(self, x: object, contents: Contents) -> None:
        self.objects[id(x)] = x
        self.contents[id(x)] = contents

    def is_present(self) -> bool:
        """Whether nothing has changed since."""
        return all(
            (present := contents_of(x)) is None or are_same(self.contents[key], present)
            for key, x in self.objects.items()
        )

    def restore(self) -> list[object]:
        """Put all contents back. Returns the iterators that have moved on, since they cannot be."""
        moved = []
        for key, x in self.objects.items():
            contents, present = self.contents[key], contents_of(x)
            if present is None or are_same(contents, present):
                continue
            if isinstance(contents, Progress) and isinstance(x, Random):
                x.setstate(contents.mark)
            elif isinstance(contents, Progress):
                moved.append(x)
            else:
                refill(x, contents)
        return moved

    def _add_as_it_is(self, x: object) -> None:
        if id(x) not in self.objects and (contents := contents_of(x)) is not None:
            self.add(x, contents)


def reachable(
    roots: Iterable[object], is_deep: bool = True
) -> Iterator[tuple[object, Contents | None]]:
    """Each object that `roots` lead to, with its contents. Numbers and texts are left out.

    Unless `is_deep`, only the objects that wrap others, such as iterators, are looked into.
    """
    seen: dict[int, object] = {}
    pending = list(roots)
    while pending:
        x = pending.pop()
        if id(x) in seen or is_atomic(type(x)):
            continue
        seen[id(x)] = x
        contents = contents_of(x)
        yield x, contents
        if not is_deep and not isinstance(x, Iterator | tuple | memoryview | partial):
            continue
        following = referents(x, contents)
        # Asking once for each type passes quickly over a long table of numbers.
        if not all(map(is_atomic, set(map(type, following)))):
            pending += following

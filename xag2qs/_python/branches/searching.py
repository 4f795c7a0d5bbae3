"""`any`, `all`, `next` and `in`, which stop drawing items where a traced value says so.

The tracer draws them all. So what the later items did is taken back for the inputs on which Python
would have stopped, or else refused.
"""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from types import CellType, FunctionType, GeneratorType
from typing import Any

from xag2qs._errors import UsageError
from xag2qs._logic.xag import TRUE
from xag2qs._python.blame import users_place
from xag2qs._python.branches.contents import (
    Progress,
    are_same,
    contents_of,
    is_record,
    is_users_function,
    names_in,
    refill,
)
from xag2qs._python.branches.merging import Condition, merge_values
from xag2qs._python.branches.state import State, reachable
from xag2qs._python.scalar import Scalar
from xag2qs._python.session import current_run


@contextmanager
def searching(items: Iterable[Any], goes_on: Callable[[Any], int]) -> Iterator[Iterable[Any]]:
    """Gives `items`. `goes_on` gives the literal that says whether Python looks past an item."""
    if not isinstance(items, Iterator):
        yield items
        return
    search, run = _Search(items, goes_on), current_run()
    run.conditions.append(search.conditions)
    try:
        yield search
    finally:
        run.conditions.remove(search.conditions)
    search.finish()


class _Search:
    def __init__(self, items: Iterator[Any], goes_on: Callable[[Any], int]) -> None:
        self._items, self._goes_on = items, goes_on
        self._last: list[object] = []
        self._literals: list[int] = []
        self._start = State()
        self._variables: list[CellType] = []
        self._values: list[list[Any]] = []  # of the variables, at each of the literals

    def __iter__(self) -> _Search:
        return self

    def __next__(self) -> Any:
        if self._last and (literal := self._goes_on(self._last.pop())) > TRUE:
            if not self._literals:
                self._look_around()
            self._literals.append(literal)
            self._values.append([contents_of(cell) for cell in self._variables])
        self._last = [next(self._items)]
        return self._last[0]

    def conditions(self) -> list[int]:
        return self._literals

    def finish(self) -> None:
        for key, x in self._start.objects.items():
            before, now = self._start.contents[key], contents_of(x)
            if isinstance(x, Iterator) and isinstance(before, Progress):
                if before != now or x is self._items:
                    current_run().spent[key] = x
            elif not isinstance(x, CellType) and now is not None and not are_same(before, now):
                raise UsageError(
                    "a traced value decides where this search stops, so its items cannot change a "
                    f"{type(x).__name__}; write a `for` loop with `if` and `break`"
                )
        for place, cell in enumerate(self._variables):
            value: Any = contents_of(cell)
            for literal, values in zip(self._literals[::-1], self._values[::-1], strict=True):
                if value and values[place] and value[0] is not values[place][0]:
                    condition = Condition(literal, *users_place())
                    value = [merge_values(condition, value[0], values[place][0])]
                    refill(cell, value)

    def _look_around(self) -> None:
        near = list(reachable([self._items], is_deep=False))
        if not any(_may_have_effects(x) for x, _ in near):
            # A snapshot of all that the items read would make nested searches quadratic.
            for x, contents in near:
                if isinstance(contents, Progress):
                    self._start.add(x, contents)
            return
        self._start = State.of([self._items])
        objects = self._start.objects.values()
        own = {id(cell) for x in objects if isinstance(x, GeneratorType) for cell in _own_cells(x)}
        self._variables = [x for x in objects if isinstance(x, CellType) and id(x) not in own]


def _may_have_effects(x: object) -> bool:
    """Whether a part of an iterator may run code that changes something."""
    if not isinstance(x, FunctionType):
        return (
            callable(x) and not isinstance(x, Scalar) or (isinstance(x, Iterator) and is_record(x))
        )
    if not is_users_function(x):
        return x.__globals__.get("__package__") != __package__ or x.__closure__ is not None
    calls = ("assign", "callee", "consumer", "printed")
    return x.__name__ != "<genexpr>" or any(name in calls for name in names_in(x.__code__))


def _own_cells(generator: object) -> list[CellType]:
    """The variables that end with a generator, such as those of its loops."""
    parts = gc.get_referents(generator)
    code = getattr(generator, "gi_code", None)
    functions = [x for x in parts if isinstance(x, FunctionType) and x.__code__ is code]
    enclosed = {id(cell) for function in functions for cell in function.__closure__ or ()}
    return [x for x in parts if functions and isinstance(x, CellType) and id(x) not in enclosed]

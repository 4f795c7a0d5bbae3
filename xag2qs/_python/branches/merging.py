"""Merge the values and the states of two paths, with one select for each bit that differs."""

from __future__ import annotations

import array
from collections.abc import Iterator
from enum import Enum
from types import CellType
from typing import Any, NamedTuple, NoReturn

from xag2qs._errors import UsageError
from xag2qs._python.blame import TraceError
from xag2qs._python.branches.aliases import record_choice
from xag2qs._python.branches.buffers import ByteArray
from xag2qs._python.branches.contents import (
    Contents,
    Progress,
    are_same,
    is_array,
    is_atomic,
    parts_of,
    rebuilt,
)
from xag2qs._python.branches.state import State
from xag2qs._python.byte_strings import Bytes
from xag2qs._python.helpers import select
from xag2qs._python.identity import is_shown
from xag2qs._python.path_proofs import never
from xag2qs._python.scalar import Scalar, is_numpy
from xag2qs._python.session import current_run
from xag2qs._python.word import Bit, UInt, from_literals, sized


class Condition(NamedTuple):
    """A literal, and the place of the branch that it comes from."""

    literal: int
    file: str | None
    line: int | None

    def refusal(self, cause: str) -> TraceError:
        return TraceError(f"this branch depends on a traced value, {cause}", self.file, self.line)


class Unmerged:
    """Stands for a value that no select can give. It may be printed, and is refused if used."""

    def __init__(self, refusal: TraceError, text: str = "<traced>") -> None:
        self.refusal, self._text = refusal, text

    def __repr__(self) -> str:
        return self._text if is_shown() else self.refuse()

    def __format__(self, _: str) -> str:
        return repr(self)

    def refuse(self, *_: object) -> NoReturn:
        raise self.refusal

    def __getattr__(self, name: str) -> NoReturn:
        self.refuse()


_BINARY = "add sub mul truediv floordiv mod divmod pow matmul lshift rshift and or xor"
_OTHERS = "eq ne lt le gt ge neg pos abs invert bool index float hash len iter call"
for _name in (
    *(side + name for name in _BINARY.split() for side in ("", "r")),
    *f"{_OTHERS} contains getitem setitem".split(),
):
    setattr(Unmerged, f"__{_name}__", Unmerged.refuse)


def merge_values(condition: Condition, if_true: object, if_false: object) -> Any:
    """`if_true if condition else if_false`, for values of any kind."""
    return _Merger(condition, State(), State()).values(if_true, if_false)


def merge_states(condition: Condition, if_true: State, if_false: State) -> State:
    """The state that is `if_true` where the condition holds, and `if_false` elsewhere."""
    merger = _Merger(condition, if_true, if_false)
    merged = merger.merged
    for side in (if_true, if_false):
        merged.objects |= side.objects
        merged.contents |= side.contents
        merged.conflicts |= side.conflicts
    for key, x in if_true.objects.items():
        first, second = if_true.contents[key], if_false.contents.get(key)
        if second is not None and not are_same(first, second):
            merger.change(x, first, second)
    return merged


class _Merger:
    def __init__(self, condition: Condition, if_true: State, if_false: State) -> None:
        self._condition = condition
        self._bit = from_literals(current_run().net, [condition.literal])
        self._if_true, self._if_false = if_true, if_false
        self._done: dict[tuple[int, int], tuple[object, object, object]] = {}
        self.merged = State()

    def change(self, x: object, first: Contents, second: Contents) -> None:
        """Merge the two contents that one object has."""
        if isinstance(x, CellType) and not (first and second):
            # Python would not let the path that lacks the variable read it.
            self.merged.add(x, first or second)
        elif cause := _obstacle(x, first, second):
            self.merged.conflicts[id(x)] = self._condition.refusal(cause)
        else:
            self.merged.add(x, self._parts(first, second))

    def values(self, a: Any, b: Any) -> object:
        if a is b or type(a) is Unmerged:
            return a
        if type(b) is Unmerged:
            return b
        if (
            type(a) is type(b)
            and isinstance(a, _IMMUTABLE)
            and not isinstance(a, Scalar)
            and a == b
        ):
            return a
        if _is_number(a) and _is_number(b):
            return self._numbers(a, b)
        if (a is None or b is None) and never(self._condition.literal ^ (b is None)):
            return b if a is None else a
        if (id(a), id(b)) not in self._done:
            # What contains itself meets this entry. Holding `a` and `b` keeps their ids in use.
            self._done[id(a), id(b)] = a, b, self._unmerged(a, b)
            self._done[id(a), id(b)] = a, b, self._structures(a, b)
        return self._done[id(a), id(b)][2]

    def _numbers(self, a: Any, b: Any) -> object:
        if isinstance(a, bool) and isinstance(b, bool):
            a, b = Bit(a), Bit(b)
        a, b = _narrowed_in(self._if_true, a), _narrowed_in(self._if_false, b)
        try:
            return select(self._bit, a, b)
        except UsageError as error:
            return Unmerged(self._condition.refusal(f"and its values cannot be merged: {error}"))

    def _structures(self, a: Any, b: Any) -> object:
        a, b = (Bytes(map(sized(UInt, 8), x)) if type(x) is bytes else x for x in (a, b))
        first, second = _parts_in(self._if_true, a), _parts_in(self._if_false, b)
        alike = (
            type(a) is type(b)
            or (is_array(a) and is_array(b))
            or {type(a), type(b)} == {list, tuple}
        )
        if first is None or second is None or not alike or not _match(first, second):
            return self._unmerged(a, b)
        if isinstance(a, dict) and list(first) != list(second):
            cause = "and leaves dicts whose keys differ in order; list them in one order"
            return Unmerged(self._condition.refusal(cause))
        for side, x in ((self._if_true, a), (self._if_false, b)):
            if id(x) in side.conflicts:
                return Unmerged(side.conflicts[id(x)])
        parts = self._parts(first, second)
        made = rebuilt(a, parts)
        if not isinstance(made, tuple):
            literal = self._condition.literal
            record_choice(made, [(literal, a), (literal ^ 1, b)])
        return made

    def _parts(self, first: Any, second: Any) -> Contents:
        if isinstance(first, dict):
            return {key: self.values(item, second[key]) for key, item in first.items()}
        return [self.values(a, b) for a, b in zip(first, second, strict=True)]

    def _unmerged(self, a: object, b: object) -> Unmerged:
        advice = "only numbers, and lists, tuples and objects of one shape, can be selected"
        if isinstance(a, str | Enum):
            advice = "number the cases instead, as an IntEnum does"
        if callable(a):
            advice = "call each function inside its side of the branch"
        if a is None or b is None:
            advice = "give a number on every path, with a flag if it may be missing"
        found = f"{_described(self._if_true, a)} or {_described(self._if_false, b)}"
        return Unmerged(self._condition.refusal(f"and leaves either {found}; {advice}"))


_IMMUTABLE = int | float | str | bytes | range


def _is_number(x: object) -> bool:
    if isinstance(x, Scalar | int | float):
        return True
    return not is_array(x) and (is_numpy(x) or hasattr(type(x), "__index__"))


def _narrowed_in(state: State, x: Any) -> object:
    return type(x)._from_code(state.narrowed[id(x)]) if id(x) in state.narrowed else x


def _parts_in(state: State, x: Any) -> list[Any] | dict[Any, Any] | None:
    """The parts that `x` has in `state`."""
    parts, saved = parts_of(x), state.contents.get(id(x))
    if parts is None or saved is None or isinstance(saved, Progress):
        return parts
    if is_array(x):
        then = x.copy()
        State({id(then): then}, {id(then): saved}).restore()
        return list(then)
    return saved


def _match(first: Contents, second: Contents) -> bool:
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys()
    return len(first) == len(second)


def unseen_change(x: object) -> str:
    """Why a branch cannot use an iterator, or an object whose state cannot be read."""
    name = type(x).__name__
    if isinstance(x, Iterator) and not hasattr(x, "write"):
        return "so it cannot draw from an iterator; make a list first, or draw before the branch"
    return (
        f"so it cannot use this {name}, whose state cannot be merged; use it before the branch, or "
        "keep the state in a list"
    )


def _obstacle(x: Any, first: Contents, second: Contents) -> str | None:
    """Why one object cannot hold both contents."""
    name = "bytearray" if type(x) is ByteArray else type(x).__name__
    if isinstance(first, Progress):
        return unseen_change(x)
    if isinstance(x, dict) and _match(first, second) and list(first) != list(second):
        return "so it cannot change the order of a dict's keys; keep the order in a list"
    if isinstance(x, set | bytearray | array.array) or (is_array(x) and x.dtype != object):
        return f"so it cannot change this {name}, which holds no traced values; use a list"
    if _match(first, second):
        return None
    if isinstance(first, dict):
        return (
            "so it cannot add or remove a key, an attribute or a global; set it before the branch"
        )
    return f"so it cannot change the length of a {name}; assign to items of one of fixed length"


def _described(state: State, x: object) -> str:
    if is_atomic(type(x)) and not _is_number(x):
        return repr(x)[:40]
    if callable(x):
        return str(getattr(x, "__name__", "a function"))
    parts = _parts_in(state, x)
    size = f" of {len(parts)}" if isinstance(parts, list) else ""
    return "a number" if _is_number(x) else f"a {type(x).__name__}{size}"

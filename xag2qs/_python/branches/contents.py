"""What Python's objects hold: how to read it, and how to put it back."""

from __future__ import annotations

import array
import copy
import gc
import operator
import sys
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from enum import Enum
from functools import cached_property, lru_cache, partial
from itertools import chain, count, repeat
from random import Random
from types import (
    BuiltinMethodType,
    CellType,
    CodeType,
    FunctionType,
    GeneratorType,
    MemberDescriptorType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any, Final, NamedTuple

from xag2qs._python.blame import is_users_module
from xag2qs._python.numpy_calls import traced_array
from xag2qs._python.scalar import Scalar
from xag2qs._python.session import current_session

_ATOMIC: Final = (int, Scalar, float, str, bytes, range, Enum, type(None))
# The objects of these libraries never change, or only write messages.
_UNCHANGING: Final = frozenset(
    """abc builtins decimal enum fractions functools logging mpmath numpy operator pathlib re struct
    sympy types typing xag2qs""".split()  # noqa: SIM905
)


class Progress(NamedTuple):
    """How far an iterator has come, or how often an opaque object was used.

    Only that of a `Random` can be put back.
    """

    mark: Any


# The items of a sequence or a variable, the entries of a dict, or the attributes of an object.
Contents = list[Any] | dict[Any, Any] | Progress


def is_array(x: object) -> bool:
    numpy = sys.modules.get("numpy")
    return numpy is not None and isinstance(x, numpy.ndarray)


def is_record(x: object) -> bool:
    """Whether `x` is an instance of a user's class, such as a dataclass."""
    if isinstance(x, type | Enum | tuple | Scalar):
        return False
    return type(x) is SimpleNamespace or is_users_module(type(x).__module__)


def is_atomic(kind: type) -> bool:
    return issubclass(kind, _ATOMIC)


@lru_cache(maxsize=1024)
def is_opaque(kind: type) -> bool:
    """Whether objects of this class keep state that cannot be read, as a file or a hash does."""
    if kind in (count, repeat, Random) or issubclass(kind, (*_ATOMIC, *_READABLE)):
        return False
    return kind is memoryview or any(
        _may_change(base) and not _is_written_in_python(base) for base in kind.__mro__
    )


_READABLE: Final = (list, tuple, dict, set, deque, bytearray, array.array, type, BaseException)


@lru_cache(maxsize=1024)
def _may_change(kind: type) -> bool:
    module = str(kind.__module__)
    is_listed = module.lstrip("_").partition(".")[0] in _UNCHANGING
    return not is_listed or module.startswith("numpy.random")


def _is_written_in_python(kind: type) -> bool:
    is_heap_type, is_immutable = (kind.__flags__ >> bit & 1 for bit in (9, 8))
    has_own_layout = isinstance(vars(kind).get("__new__"), BuiltinMethodType)
    return bool(is_heap_type and not is_immutable and not has_own_layout)


def contents_of(x: Any) -> Contents | None:
    """A copy of what can change in `x`. None if nothing can, or if `x` belongs to a library."""
    if isinstance(x, CellType):
        try:
            return [x.cell_contents]
        except ValueError:
            return []
    if isinstance(x, list | deque | bytearray | set):
        return list(x)
    if isinstance(x, dict):
        return dict(x)
    if isinstance(x, tuple | FunctionType):
        return None
    if isinstance(x, array.array):
        return [x.tobytes()]
    if is_array(x):
        return list(x.flat) if x.dtype == object else [x.tobytes()]
    if isinstance(x, type):
        if not is_users_module(x.__module__):
            return None
        # Python adds these two when they are first needed.
        lazy = ("__slotnames__", "__annotations__")
        return {name: member for name, member in vars(x).items() if name not in lazy}
    kind: type = type(x)
    if is_opaque(kind):
        session = current_session()
        return Progress(session.uses.get(id(x), (x, 0))[1] if session else 0)
    if is_record(x) or (_may_change(kind) and _is_written_in_python(kind) and kind is not Random):
        attributes = dict(getattr(x, "__dict__", {}))
        if not is_record(x):  # A library fills its caches whenever it likes.
            for name in list(attributes):
                if isinstance(getattr(kind, name, None), cached_property):
                    del attributes[name]
        for name in _slots(type(x)):
            with suppress(AttributeError):
                attributes[name] = getattr(x, name)
        return attributes
    return _progress(x)


def are_same(a: Contents, b: Contents) -> bool:
    if isinstance(a, Progress) or isinstance(b, Progress):
        return a == b
    if isinstance(a, dict) and isinstance(b, dict):
        mine, theirs = chain(a, a.values()), chain(b, b.values())
        return len(a) == len(b) and all(map(operator.is_, mine, theirs))
    if len(a) == len(b) == 1 and type(a[0]) is type(b[0]) is bytes:
        return a == b
    return len(a) == len(b) and all(map(operator.is_, a, b))


def refill(x: Any, contents: Any) -> None:
    """Put back what `contents_of` gave."""
    if isinstance(x, CellType):
        if contents:
            x.cell_contents = contents[0]
        else:
            del x.cell_contents
    elif isinstance(x, list | bytearray):
        x[:] = contents
    elif isinstance(x, deque | set):
        x.clear()
        (x.extend if isinstance(x, deque) else x.update)(contents)
    elif isinstance(x, dict):
        for key in x.keys() - contents.keys():
            del x[key]
        in_order = list(x) == list(contents)
        for key, item in contents.items():
            if not in_order:
                x.pop(key, None)
            x[key] = item
    elif isinstance(x, array.array):
        x[:] = array.array(x.typecode, *contents)
    elif is_array(x):
        items = (
            contents if x.dtype == object else sys.modules["numpy"].frombuffer(*contents, x.dtype)
        )
        for place, item in enumerate(items):
            x.flat[place] = item
    else:
        _set_attributes(x, contents)


def parts_of(x: Any) -> list[Any] | dict[Any, Any] | None:
    """The parts from which `rebuilt` makes a copy of `x`. None if it has none."""
    if isinstance(x, tuple | list | deque) or (is_array(x) and x.ndim):
        return list(x)
    contents = contents_of(x) if isinstance(x, dict) or is_record(x) else None
    return contents if isinstance(contents, dict) else None


def rebuilt(like: Any, parts: Any) -> Any:
    """A new object of the same kind as `like`."""
    if isinstance(like, tuple):
        return getattr(like, "_make", type(like))(parts)
    if is_array(like):
        return traced_array(sys.modules["numpy"].array(parts, dtype=object))
    made = copy.copy(like)
    refill(made, parts)
    return made


def referents(x: Any, contents: Contents | None) -> Iterable[object]:
    """The objects that code can reach through `x`."""
    if isinstance(x, list | dict | deque | set) and hasattr(x, "__dict__"):
        return [*(x.values() if isinstance(x, dict) else x), vars(x), type(x)]
    if isinstance(contents, dict):
        return [*contents.values(), type(x)]
    if isinstance(contents, list):
        return contents
    if isinstance(x, tuple | frozenset):
        return x
    if isinstance(x, FunctionType):
        if not is_users_function(x):
            return [vars(x)] if "__wrapped__" in vars(x) else ()  # such as a block
        return [*(x.__closure__ or ()), x.__defaults__, x.__kwdefaults__, vars(x), *globals_of(x)]
    if isinstance(x, ModuleType):
        return [vars(x)] if is_users_module(x.__name__) and x.__name__ != "__main__" else ()
    if isinstance(x, BuiltinMethodType):
        return [x.__self__]
    wrappers = (MethodType, partial, property, staticmethod, classmethod)
    if isinstance(x, (Iterator, memoryview, *wrappers)):
        return gc.get_referents(x) if contents or not isinstance(x, Iterator) else ()
    return [*getattr(x, "__dict__", {}).values()] if contents and is_record(x) else ()


def is_users_function(function: FunctionType) -> bool:
    return is_users_module(function.__globals__.get("__name__"))


def globals_of(function: FunctionType) -> list[object]:
    """The global values that a function names."""
    namespace = function.__globals__
    return [namespace[name] for name in names_in(function.__code__) if name in namespace]


@lru_cache(maxsize=1024)
def names_in(code: CodeType) -> tuple[str, ...]:
    inner = [name for c in code.co_consts if isinstance(c, CodeType) for name in names_in(c)]
    return tuple(dict.fromkeys([*code.co_names, *inner]))


def _slots(kind: type) -> list[str]:
    members = (item for base in kind.__mro__ for item in vars(base).items())
    return [
        name
        for name, member in members
        if isinstance(member, MemberDescriptorType) and not name.endswith("__")
    ]


def _set_attributes(x: Any, attributes: dict[str, object]) -> None:
    # The methods of the base class also reach a frozen dataclass.
    base: Any = type if isinstance(x, type) else object
    if isinstance(x, SimpleNamespace):
        base = SimpleNamespace
    present: Any = contents_of(x)
    for name in present.keys() - attributes.keys():
        base.__delattr__(x, name)
    for name, value in attributes.items():
        if name not in present or present[name] is not value:
            base.__setattr__(x, name, value)


def _progress(x: object) -> Progress | None:
    if type(x) is Random:
        return Progress(x.getstate())
    if isinstance(x, GeneratorType):
        if x.gi_running:
            return None
        return Progress([x.gi_frame and x.gi_frame.f_lasti, *map(id, gc.get_referents(x))])
    if isinstance(x, Iterator) and type(x).__module__ in ("builtins", "itertools"):
        return Progress(repr(x) if isinstance(x, count) else operator.length_hint(x))
    return None

"""The annotations of helpers, local variables and fields, which give a word its width.

Python ignores them, so no value ever changes. One that is not sure to fit loses its width instead,
and whatever needs a width refuses it.
"""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import is_dataclass
from types import FunctionType
from typing import Any

from xag2qs._python import shapes
from xag2qs._python.blame import is_users_module
from xag2qs._python.scopes import scope_of
from xag2qs._python.session import current_session
from xag2qs._python.word import Word, make, value_of


def converted(shape: shapes.Shape, value: Any) -> Any:
    """`value` with the widths of `shape`. A list stays the same list."""
    if isinstance(shape, shapes.Group):
        items = shapes.items_of(shape, value)
        if items is None or len(items) != len(shape.items):
            return value
        if type(value) is tuple or hasattr(value, "_make"):
            return getattr(value, "_make", tuple)(map(converted, shape.items, items))
        for place, item in enumerate(items if type(value) is list else ()):
            if type(item) is not int:  # A table of constants outlives the trace.
                value[place] = converted(shape.items[place], item)
        return value
    if type(value) is shape or not issubclass(shape, Word):
        return value
    if not isinstance(value, Word) and (type(value) not in (int, bool) or not _ints_need_widths()):
        return value
    number = value_of(value)
    if shape._holds(number):
        return make(shape, number)
    # A complement is negative, and still has the width of its type.
    keeps_type = isinstance(value, shape) or not isinstance(value, Word)
    return value if keeps_type else make(Word, number)


def declared(annotation: Callable[[], object], value: Any, is_first: bool) -> Any:
    """The value for an annotated variable. A later assignment may give it a narrower word."""
    shape = _shape(annotation, {})
    if shape is None:
        return value
    is_narrower = isinstance(value, Word) and 0 < value._width < shapes.width_of(shape)
    return value if is_narrower and not is_first else converted(shape, value)


def with_fields(record: Any) -> Any:
    """What takes the place of `record` in `record.field = value`."""
    session, kind = current_session(), type(record)
    if session is None or not is_users_module(kind.__module__):
        return record
    if kind not in session.fields:
        session.fields[kind] = _field_shapes(kind)
    return _Fields(record, session.fields[kind]) if session.fields[kind] else record


def _ints_need_widths() -> bool:
    """An int can do more than a constant word, so it stays one unless a width may be read."""
    session = current_session()
    return session is not None and session.reads_widths and not session.run.on_ints


class _Fields:
    def __init__(self, record: object, fields: Mapping[str, shapes.Shape]) -> None:
        object.__setattr__(self, "parts", (record, fields))

    def __getattribute__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "parts")[0], name)

    def __setattr__(self, name: str, value: object) -> None:
        record, fields = object.__getattribute__(self, "parts")
        setattr(record, name, converted(fields[name], value) if name in fields else value)


def converting(function: Callable[..., Any]) -> Callable[..., Any]:
    """A user's function, dataclass or NamedTuple, with its arguments and result converted."""
    positional: Sequence[str] = ()
    declared: dict[str, shapes.Shape] = {}
    if isinstance(function, FunctionType):
        if function.__annotations__:
            declared = _shapes(function.__annotations__, function.__globals__, scope_of(function))
        positional = function.__code__.co_varnames[: function.__code__.co_argcount]
    elif isinstance(function, type) and (is_dataclass(function) or hasattr(function, "_fields")):
        declared = _field_shapes(function)
        positional = list(inspect.signature(function).parameters)

    def convert(name: str, value: object) -> object:
        return converted(declared[name], value) if name in declared else value

    def call(*args: object, **kwargs: object) -> Any:
        named = {name: convert(name, value) for name, value in kwargs.items()}
        result = function(*map(convert, positional, args), *args[len(positional) :], **named)
        return convert("return", result)

    return call if declared else function


def _field_shapes(kind: type) -> dict[str, shapes.Shape]:
    found: dict[str, shapes.Shape] = {}
    for base in reversed(kind.__mro__):
        names = getattr(sys.modules.get(base.__module__), "__dict__", {})
        found |= _shapes(inspect.get_annotations(base), names, {})
    return found


def _shapes(
    annotations: Mapping[str, Any], names: dict[str, Any], scope: shapes.Scope
) -> dict[str, shapes.Shape]:
    def shape(annotation: Any) -> shapes.Shape | None:
        text = getattr(annotation, "__forward_arg__", annotation)
        return _shape(lambda: eval(text, names, scope) if isinstance(text, str) else text, scope)

    return {name: found for name, each in annotations.items() if (found := shape(each))}


def _shape(annotation: Callable[[], object], scope: shapes.Scope) -> shapes.Shape | None:
    # Python lets a helper have any annotations at all.
    with suppress(Exception):
        if shapes.has_width(given := annotation(), scope):
            return shapes.shape_of(given, "", scope)
    return None

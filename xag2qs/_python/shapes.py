"""Annotations as layouts of bits: words, and arrays and tuples of them."""

from __future__ import annotations

import typing
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, fields, is_dataclass
from itertools import islice
from typing import Any

from xag2qs import _limits as limits
from xag2qs._errors import UsageError
from xag2qs._logic.xag import Xag
from xag2qs._python.scalar import Scalar, check_network
from xag2qs._python.word import Bit


class Array:
    """`Array[UInt[8], 16]` annotates a list of 16 bytes: one port, with item 0 lowest."""

    _items: tuple[object, ...] = ()

    def __class_getitem__(cls, key: object) -> type:
        match key:
            case (item, int(length)) if 0 < length <= limits.PORT_WIDTH.most:
                return type("Array", (Array,), {"_items": (item,) * length})
        raise UsageError("Array needs a type and a length, as in Array[UInt[8], 16]")


@dataclass(frozen=True)
class Group:
    """`kind` is list, tuple, a NamedTuple or a dataclass. The last two have `names`."""

    kind: Any
    items: list[Shape]
    width: int
    names: Sequence[str] = ()


Shape = type[Scalar] | Group
# The local names that the annotations of a class may mention.
Scope = Mapping[str, Any]


def shape_of(annotation: Any, place: str, scope: Scope) -> Shape:
    annotation = _without_metadata(annotation)
    is_class = isinstance(annotation, type)
    if annotation is bool:
        return Bit
    if is_class and issubclass(annotation, Scalar) and annotation._width:
        return typing.cast(type[Scalar], annotation)
    kind: Any = tuple
    items: list[Shape] = []
    hints = _field_types(annotation, scope)
    if is_class and issubclass(annotation, Array) and annotation._items:
        kind, items = list, [shape_of(annotation._items[0], place, scope)] * len(annotation._items)
    elif hints:
        kind = annotation
        items = [
            shape_of(hint, f"the field {name} of {place}", scope) for name, hint in hints.items()
        ]
    elif typing.get_origin(annotation) is tuple:
        items = [shape_of(item, place, scope) for item in typing.get_args(annotation)]
    if not items:
        raise UsageError(
            f"{place} needs an annotation with a width, such as Bit, UInt[8], Int[8], "
            "Array[UInt[8], 4] or tuple[UInt[8], Bit]"
        )
    width = sum(map(width_of, items))
    if width > limits.PORT_WIDTH.most:
        raise UsageError(f"{place} has {width:,} bits; the limit is {limits.PORT_WIDTH.most:,}")
    return Group(kind, items, width, list(hints))


def scalars_of(shape: Shape) -> Iterator[type[Scalar]]:
    if isinstance(shape, Group):
        for item in shape.items:
            yield from scalars_of(item)
    else:
        yield shape


def width_of(shape: Shape) -> int:
    return shape.width if isinstance(shape, Group) else shape._width


def unpack(net: Xag, shape: Shape, literals: Iterator[int]) -> object:
    """The argument of this shape that the next `literals` make up."""
    if isinstance(shape, Group):
        return assembled(shape, [unpack(net, item, literals) for item in shape.items])
    return shape._from_literals(net, list(islice(literals, shape._width)))


def assembled(group: Group, items: Sequence[object]) -> object:
    if group.names:
        return group.kind(**dict(zip(group.names, items, strict=True)))
    return group.kind(items)


def pack(net: Xag, shape: Shape, result: Any) -> list[int]:
    """The literals of a result, which must fit its shape."""
    if isinstance(shape, Group):
        return [bit for item, part in paired(shape, result) for bit in pack(net, item, part)]
    scalar = result if type(result) is shape else shape(result)
    check_network(scalar._value, net)
    return scalar._literals()


def items_of(group: Group, value: Any) -> Sequence[object] | None:
    """The items of a value that has the form of `group`, though perhaps not its length."""
    if isinstance(value, tuple | list):
        return value
    if group.names and isinstance(value, group.kind):
        return [getattr(value, name) for name in group.names]
    return None


def paired(group: Group, result: object) -> Iterator[tuple[Shape, object]]:
    items = items_of(group, result)
    if (
        items is None
        and isinstance(result, Iterable)
        and not isinstance(result, Scalar | str | Set | Mapping)
    ):
        items = list(islice(result, limits.PORT_WIDTH.most + 1))
    if items is None or len(items) != len(group.items):
        found = type(result).__name__ if items is None else len(items)
        raise UsageError(f"expected a tuple or list of {len(group.items)} items, not {found}")
    return zip(group.items, items, strict=True)


def has_width(annotation: object, scope: Scope) -> bool:
    """Whether an annotation names a type of this package. A `bool` may be a plain setting."""
    annotation = _without_metadata(annotation)
    if isinstance(annotation, type) and issubclass(annotation, Scalar | Array):
        return True
    is_tuple = typing.get_origin(annotation) is tuple
    parts = typing.get_args(annotation) if is_tuple else _field_types(annotation, scope).values()
    return any(has_width(part, scope) for part in parts)


def _without_metadata(annotation: Any) -> Any:
    """`UInt[8]` for `Annotated[int, UInt[8]]` and `Annotated[UInt, 8]`, which mypy accepts."""
    if typing.get_origin(annotation) is not typing.Annotated:
        return annotation
    base, *notes = typing.get_args(annotation)
    for note in notes:
        if has_width(note, {}):
            return _without_metadata(note)
        if isinstance(note, int | tuple) and has_width(base, {}) and not getattr(base, "_width", 1):
            return base[note]
    return base


def _field_types(annotation: Any, scope: Scope) -> dict[str, Any]:
    """The annotations of the fields of a NamedTuple or a dataclass."""
    if not isinstance(annotation, type):
        return {}
    if is_dataclass(annotation):
        names = [field.name for field in fields(annotation) if field.init]
    elif issubclass(annotation, tuple):
        names = getattr(annotation, "_fields", [])
    else:
        return {}
    hints = typing.get_type_hints(annotation, localns=dict(scope) or None, include_extras=True)
    return {name: hints.get(name) for name in names}

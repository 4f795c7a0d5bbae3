"""The module `struct`, for integers and bytes that may be traced."""

from __future__ import annotations

import re
import struct
import sys
from collections.abc import Iterator
from typing import Any, Final, NamedTuple

from xag2qs._errors import UsageError
from xag2qs._python.branches.buffers import as_bytes, as_python, from_bytes
from xag2qs._python.branches.operators import is_traced
from xag2qs._python.word import Word, truth


class _Field(NamedTuple):
    code: str
    start: int
    size: int
    order: str


def _fields(format: str | bytes) -> Iterator[_Field]:
    """`struct` itself gives each size and alignment."""
    text = format if isinstance(format, str) else format.decode()
    mode = text[0] if text.startswith(tuple("@=<>!")) else "@"
    order = {"<": "little", ">": "big", "!": "big"}.get(mode, sys.byteorder)
    before = mode
    for digits, code in re.findall(r"(\d*)([a-zA-Z?])", text):
        if code in "efdp":
            raise UsageError(f"struct's format {code!r} takes no traced values; use an integer's")
        count, before = int(digits or 1), before + digits + code
        size = struct.calcsize(mode + code)
        start = struct.calcsize(before) - count * size
        if code == "s":
            yield _Field(code, start, count, order)
        elif code != "x":
            yield from (_Field(code, start + i * size, size, order) for i in range(count))


def _pack(format: str | bytes, /, *values: Any) -> Any:
    if not is_traced(values):
        return struct.pack(format, *map(as_python, values))
    packed: list[Any] = [0] * struct.calcsize(format)
    fields = list(_fields(format))
    if len(fields) != len(values):
        raise struct.error(f"pack expected {len(fields)} items for packing (got {len(values)})")
    for (code, start, size, order), value in zip(fields, values, strict=True):
        if code in "sc":
            items = list(value)[:size]
        elif code == "?":
            items = [truth(value)]
        else:
            number: Any = value if isinstance(value, Word) else value.__index__()
            items = list(number.to_bytes(size, order, signed=code.islower()))
        packed[start : start + len(items)] = items
    return as_bytes(packed)


def _pack_into(format: str | bytes, buffer: Any, offset: int, /, *values: Any) -> None:
    packed = _pack(format, *values)
    if not isinstance(buffer, list):
        if is_traced(packed):
            raise UsageError("this buffer holds no traced values; make a bytearray in the function")
        return struct.pack_into(format, buffer, offset, *map(as_python, values))
    buffer[_span(len(packed), buffer, offset)] = packed
    return None


def _unpack(format: str | bytes, buffer: Any, /) -> tuple[Any, ...]:
    if not is_traced(buffer):
        return struct.unpack(format, as_bytes(buffer))
    struct.unpack(format, bytes(len(buffer)))  # raises if the length is wrong
    values = []
    for code, start, size, order in _fields(format):
        items = as_bytes(list(buffer[start : start + size]))
        value = items if code in "sc" else from_bytes(items, order, signed=code.islower())
        values.append(truth(value) if code == "?" else value)
    return tuple(values)


def _unpack_from(format: str | bytes, /, buffer: Any, offset: int = 0) -> tuple[Any, ...]:
    items = as_bytes(buffer)
    return _unpack(format, items[_span(struct.calcsize(format), items, offset)])


def _iter_unpack(format: str | bytes, buffer: Any, /) -> Iterator[tuple[Any, ...]]:
    items, size = as_bytes(buffer), struct.calcsize(format)
    struct.iter_unpack(format, bytes(len(items)))  # raises if the length is wrong
    return iter([_unpack(format, items[at : at + size]) for at in range(0, len(items), size)])


def _span(size: int, buffer: Any, offset: int) -> slice:
    start = offset + len(buffer) if offset < 0 else offset
    if not 0 <= start <= len(buffer) - size:
        raise struct.error(f"a buffer of {len(buffer)} bytes has no {size} at offset {offset}")
    return slice(start, start + size)


STRUCT_FUNCTIONS: Final[dict[str, Any]] = {
    "pack": _pack,
    "pack_into": _pack_into,
    "unpack": _unpack,
    "unpack_from": _unpack_from,
    "iter_unpack": _iter_unpack,
}

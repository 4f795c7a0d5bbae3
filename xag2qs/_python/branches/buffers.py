"""`bytes`, `bytearray` and their kin, for items that may be traced."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, Self

from xag2qs._errors import UsageError
from xag2qs._python.byte_strings import Bytes
from xag2qs._python.helpers import concat
from xag2qs._python.scalar import Scalar
from xag2qs._python.word import Int, UInt, Word, sized


class ByteArray(list[Any]):
    """What stands for a `bytearray` that traced code makes. It merges as a list does."""

    def __init__(self, items: Iterable[Any] = ()) -> None:
        super().__init__(map(_byte, items))

    def __getitem__(self, key: Any) -> Any:
        found = super().__getitem__(key)
        return ByteArray(found) if isinstance(key, slice) else found

    def __setitem__(self, key: Any, value: Any) -> None:
        super().__setitem__(key, ByteArray(value) if isinstance(key, slice) else _byte(value))

    def append(self, item: Any) -> None:
        super().append(_byte(item))

    def insert(self, place: Any, item: Any) -> None:
        super().insert(place, _byte(item))

    def extend(self, items: Iterable[Any]) -> None:
        super().extend(ByteArray(items))

    def copy(self) -> ByteArray:
        return ByteArray(self)

    def __iadd__(self, other: Iterable[Any]) -> Self:  # type: ignore[misc]
        self.extend(other)
        return self

    def __add__(self, other: Any) -> ByteArray:
        return ByteArray([*self, *other])

    def __radd__(self, other: Any) -> Any:
        return as_bytes([*other, *self])

    def __mul__(self, times: Any) -> ByteArray:
        return ByteArray(list(self) * times)

    __rmul__ = __mul__

    def __eq__(self, other: object) -> bool:
        return isinstance(other, BUFFERS) and list(self) == list(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __repr__(self) -> str:
        return repr(list(self) if _holds_traced(self) else as_python(self))

    def __getattr__(self, name: str) -> Any:
        """The other methods of a bytearray leave it as it is, and are those of bytes."""
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(as_bytes(self), name)


BUFFERS = (bytes, bytearray, Bytes, ByteArray)


def as_python(x: Any) -> Any:
    """Python's own bytes or bytearray for a stand-in that holds only constants, and else `x`."""
    if type(x) not in (Bytes, ByteArray) or _holds_traced(x):
        return x
    return (bytes if type(x) is Bytes else bytearray)(list(x))


def as_bytes(*args: Any, **options: Any) -> Any:
    """`bytes(...)`."""
    if len(args) != 1 or not isinstance(args[0], list | tuple | Iterator):
        return bytes(*args, **options)
    items = list(args[0])
    return Bytes(map(sized(UInt, 8), items)) if _holds_traced(items) else bytes(items)


def as_bytearray(*args: Any, **options: Any) -> ByteArray:
    """`bytearray(...)`. It is always a stand-in, since traced values may be stored in it later."""
    return ByteArray(as_bytes(*args, **options))


def as_view(x: Any) -> Any:
    """`memoryview(x)`."""
    if type(x) is ByteArray:
        raise UsageError("a bytearray in traced code has no memoryview; index or slice it itself")
    return x if type(x) is Bytes else memoryview(x)


def from_bytes(bytes: Any, byteorder: Any = "big", *, signed: bool = False) -> Any:
    """`int.from_bytes`."""
    items = list(bytes) if isinstance(bytes, Iterator) else bytes
    if not _holds_traced(items):
        return int.from_bytes(items, byteorder, signed=signed)
    word = concat(Bytes(map(sized(UInt, 8), items)).lowest_first(byteorder))
    return sized(Int, word._width).wrap(word) if signed else word


def joined(separator: bytes, parts: Iterable[Any], /) -> Any:
    """`separator.join(parts)`."""
    items = list(chain.from_iterable((*separator, *part) for part in parts))
    return as_bytes(items[len(separator) :])


def code_of(letter: Any, /) -> Any:
    """`ord(letter)`. A word is the code of a letter already, as the items of a port are."""
    if type(letter) in (Bytes, ByteArray) and len(letter) == 1:
        return letter[0]
    return letter if isinstance(letter, Word) else ord(letter)


def _byte(x: Any) -> Any:
    if isinstance(x, Scalar) and not x._value.known:
        return sized(UInt, 8)(x)  # type: ignore[arg-type]
    return bytes([operator.index(x)])[0]


def _holds_traced(items: Iterable[object]) -> bool:
    return any(isinstance(x, Scalar) and not x._value.known for x in items)

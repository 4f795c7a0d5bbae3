"""What stands for `bytes` whose items may be traced."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import reduce
from typing import Any

from xag2qs._errors import UsageError
from xag2qs._python.word import UInt, Word, sized


class Bytes(tuple[Word, ...]):
    """What stands for `bytes`, whose items may be traced."""

    __hash__ = tuple.__hash__

    def lowest_first(self, byteorder: str) -> Sequence[Word]:
        if byteorder not in ("little", "big"):
            raise UsageError(f"byteorder must be 'little' or 'big', not {byteorder!r}")
        return tuple(self) if byteorder == "little" else tuple(reversed(self))

    def __getitem__(self, key: Any) -> Any:
        found = super().__getitem__(key)
        return Bytes(found) if isinstance(found, tuple) else found

    def __add__(self, other: Any) -> Bytes:
        return Bytes(map(sized(UInt, 8), (*self, *other)))

    def __radd__(self, other: Any) -> Bytes:
        return Bytes(other) + self

    def __mul__(self, times: Any) -> Bytes:
        return Bytes(tuple(self) * times)

    __rmul__ = __mul__

    def ljust(self, width: int, fill: bytes = b" ", /) -> Bytes:
        return self + fill * (width - len(self))

    def rjust(self, width: int, fill: bytes = b" ", /) -> Any:
        return self[::-1].ljust(width, fill)[::-1]

    def startswith(self, prefix: Any, /) -> Any:
        if type(prefix) is tuple:
            return sum(map(self.startswith, prefix)) > 0
        matches = map(operator.eq, self, prefix)
        return len(prefix) <= len(self) and reduce(operator.and_, matches, True)

    def endswith(self, suffix: Any, /) -> Any:
        backward = tuple(x[::-1] for x in suffix) if type(suffix) is tuple else suffix[::-1]
        return self[::-1].startswith(backward)

    def __getattr__(self, name: str) -> Any:
        """The other methods of bytes make text, or a length that depends on the items."""
        if name.startswith("_") or not hasattr(bytes, name):
            raise AttributeError(f"'bytes' object has no attribute {name!r}")
        advice = f"traced bytes have no digits and a fixed length, so no {name}; use their items"
        return getattr(bytes(item._known(advice) for item in self), name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, bytes | tuple) and tuple(self) == tuple(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

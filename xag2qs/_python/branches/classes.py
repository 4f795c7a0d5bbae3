"""Questions about a value's class and identity. A word answers as an int, and bytes as bytes."""

from __future__ import annotations

import sys
from typing import Any

from xag2qs._errors import UsageError
from xag2qs._python.branches.aliases import check_identity
from xag2qs._python.branches.buffers import ByteArray
from xag2qs._python.branches.merging import Unmerged
from xag2qs._python.branches.sets import Distinct
from xag2qs._python.byte_strings import Bytes
from xag2qs._python.floats import Float
from xag2qs._python.scalar import Scalar
from xag2qs._python.word import Bit, Word


def is_instance(x: Any, kinds: Any, /) -> bool:
    """`isinstance(x, kinds)`. A word is also an instance of its own types, such as `UInt`."""
    answers = {isinstance(example, kinds) for example in _examples(x)}
    if len(answers) > 1:
        raise _bool_or_int()
    return answers.pop() or (isinstance(x, Word) and _is_of_own_type(x, kinds))


def type_of(*args: Any, **options: Any) -> Any:
    """`type(x)`."""
    if len(args) != 1:
        return type(*args, **options)
    example, *others = _examples(args[0])
    if others:
        raise _bool_or_int()
    return type(example)


def has_attribute(x: Any, name: str, /) -> bool:
    return hasattr(_examples(x)[0], name)


def identity_of(x: Any, /) -> int:
    """`id(x)`."""
    if isinstance(x, Scalar | Unmerged):
        raise UsageError("a traced value has no identity; compare values with ==")
    check_identity(x)
    return id(x)


def _examples(x: Any) -> list[object]:
    """One of Python's own values for each class that `x` may have there."""
    if type(x) is Unmerged:
        x.refuse()
    if isinstance(x, Scalar) and x._dtypes:
        numpy = sys.modules["numpy"]
        return [t() if isinstance(t, type) else numpy.zeros((), t)[()] for t in x._dtypes]
    if isinstance(x, Float):
        return [0.0, 0] if x._may_be_int else [0.0]
    if isinstance(x, Word):
        return [0, False] if type(x) is Bit else [0]
    stand_ins: dict[type, object] = {Bytes: b"", ByteArray: bytearray(), Distinct: set()}
    return [stand_ins.get(type(x), x)]


def _is_of_own_type(x: Word, kinds: Any) -> bool:
    parts = kinds if isinstance(kinds, tuple) else getattr(kinds, "__args__", None)
    if parts is not None:
        return any(_is_of_own_type(x, part) for part in parts)
    return isinstance(kinds, type) and issubclass(kinds, Scalar) and isinstance(x, kinds)


def _bool_or_int() -> UsageError:
    return UsageError(
        "a Bit stands for a bool or for an int, so its class is not known; ask "
        "isinstance(x, int), or pass int(x)"
    )

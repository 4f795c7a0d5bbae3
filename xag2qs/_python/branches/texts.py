"""Text that mentions a traced value. It may be printed, and is refused if anything reads it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from xag2qs._python.blame import TraceError, users_place
from xag2qs._python.branches.effects import library_call
from xag2qs._python.branches.merging import Unmerged
from xag2qs._python.branches.operators import is_traced
from xag2qs._python.identity import NO_DIGITS
from xag2qs._python.session import showing

_Object = TypeVar("_Object")


def text(make: Callable[[], str]) -> Any:
    """What `make` gives, unless a traced value has gone into it."""
    with showing() as session:
        before = session.placeholders
        made = make()
    if session.placeholders == before or session.is_showing:
        return made
    return Unmerged(TraceError(NO_DIGITS, *users_place()), made)


def text_of(function: Callable[..., str], /, *args: Any, **options: Any) -> Any:
    """A call of `str`, `hex` or their kin."""
    if function in (bin, oct, hex) and is_traced(args):
        function = repr
    return text(lambda: function(*args, **options))


def joined_text(separator: str, parts: Iterable[Any], /) -> Any:
    """`separator.join(parts)`."""
    items = list(parts)
    return text(lambda: separator.join(repr(x) if type(x) is Unmerged else x for x in items))


def is_printer(function: Any) -> bool:
    if function is print or _is_console(getattr(function, "__self__", function)):
        return True
    return getattr(function, "__module__", "") in ("logging", "pprint")


def printing(function: Any, call: Callable[[Any], Any]) -> Any:
    """`call(function)`, for a function that writes. Only the console may get placeholders."""

    def write(*args: Any, **options: Any) -> Any:
        file = options.get("file") or options.get("stream")
        if file is None or _is_console(file):
            return function(*args, **options)
        result = library_call(function, function)(*args, **options)
        if session.placeholders != before:
            raise TraceError(NO_DIGITS, *users_place())
        return result

    with showing() as session:
        before = session.placeholders
        return call(write)


def raised(error: Callable[[], _Object]) -> _Object:
    """The exception of a `raise`, whose message may show traced values."""
    with showing():
        return error()


def _is_console(file: object) -> bool:
    return file is sys.stdout or file is sys.stderr

"""What a traced value answers when it is asked for its text, its hash or its class."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Final, Self

from xag2qs._errors import UsageError
from xag2qs._python.blame import is_users_frame
from xag2qs._python.exact import Value, shown
from xag2qs._python.session import current_session

NO_DIGITS: Final = (
    "a traced value has no digits, so its text can only be printed or logged; "
    "compute with its bits, as in x >> i & 1, x.bit_count() or x.bit_length()"
)


def is_shown() -> bool:
    """Whether a placeholder may go into the text that is being made. If so, it is counted."""
    session = current_session()
    if session is None or not session.is_showing:
        return False
    session.placeholders += 1
    return True


class Identity:
    """A part of every `Scalar`."""

    __slots__ = ()

    if TYPE_CHECKING:
        _value: Value

        def _plain(self) -> object: ...
        def _known(self, advice: str) -> int: ...

    def __hash__(self) -> int:
        self._known(
            "a traced value has no hash, so it cannot be a key or join a set; keep such values "
            "in a list, which `in` and set(items) can search"
        )
        return hash(self._plain())

    def __deepcopy__(self, _: object) -> Self:
        return self

    def __repr__(self) -> str:
        name, session = type(self).__name__, current_session()
        if self._value.known:
            return repr(self._plain()) if session else f"{name}({shown(self._plain())})"
        if session and not is_shown():
            raise UsageError(NO_DIGITS)
        return f"<traced {name}>"

    def __format__(self, spec: str) -> str:
        return format(self._plain(), spec) if spec and self._value.known else repr(self)


class IntIdentity:
    """A part of every `Word`."""

    __slots__ = ()

    if not TYPE_CHECKING:

        @property
        def __class__(self):
            """To traced code a word is an int, also in a `match` and in `singledispatch`."""
            caller = sys._getframe(1)
            if caller.f_globals.get("__name__") in ("abc", "functools"):
                caller = caller.f_back
            return int if current_session() and is_users_frame(caller) else type(self)

        def __getattr__(self, name):
            """Likewise, it has the attributes of an int."""
            if name in ("real", "numerator"):
                return self
            if name in ("imag", "denominator"):
                return getattr(0, name)
            if name == "conjugate":
                return lambda: self
            if name == "as_integer_ratio":
                return lambda: (self, 1)
            raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")

"""What a traced value answers when it is asked for its text, its hash or its class."""

from __future__ import annotations

import sys
from typing import TYPE_CHECKING, Self

from xag2qs._python.blame import is_users_frame, note_suspect
from xag2qs._python.exact import Value, shown
from xag2qs._python.session import current_run


class Identity:
    """A part of every `Scalar`."""

    __slots__ = ()

    if TYPE_CHECKING:
        _value: Value

        def _plain(self) -> object: ...
        def _known(self, advice: str) -> int: ...

    def __hash__(self) -> int:
        self._known("a traced value cannot be a key; a list or a dict can be indexed with one")
        return hash(self._plain())

    def __deepcopy__(self, _: object) -> Self:
        return self

    def __repr__(self) -> str:
        name = type(self).__name__
        if not self._value.known:
            note_suspect()
            return f"<traced {name}>"
        return repr(self._plain()) if current_run().is_check else f"{name}({shown(self._plain())})"

    def __format__(self, spec: str) -> str:
        return format(self._plain(), spec) if spec and self._value.known else repr(self)


class IntIdentity:
    """A part of every `Word`."""

    __slots__ = ()

    if not TYPE_CHECKING:

        @property
        def __class__(self):
            """To `isinstance` in the user's code, a word in a check on plain values is an int."""
            caller = sys._getframe(1)
            if caller.f_globals.get("__name__") in ("abc", "functools"):
                caller = caller.f_back
            if is_users_frame(caller):
                note_suspect()
                if current_run().is_check:
                    return bool if self._width == 1 and not self._signed else int
            return type(self)

        def __getattr__(self, name):
            """Likewise, it has the attributes of an int."""
            if not name.startswith("_") and hasattr(int, name):
                note_suspect()
                if current_run().is_check:
                    return getattr(self._value.low, name)
            raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")

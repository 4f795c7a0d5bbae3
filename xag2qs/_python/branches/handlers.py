"""`try` and `with`: what they may catch, and what they may not."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable
from typing import Any, Final

from xag2qs._errors import Error, UsageError
from xag2qs._python.blame import is_users_module
from xag2qs._python.branches.effects import handing_over
from xag2qs._python.branches.frame import Frame
from xag2qs._python.session import current_run

_TRACED_CLASS: Final = re.compile(
    r"\b(Word|Bit|Bytes|ByteArray|Distinct|Unmerged)\b|\bU?(Int|Fixed)\["
)


class Handler:
    """Stands around the body of a `try`. `caught` gives the classes that its handlers name."""

    def __init__(self, caught: Callable[[], Any] = lambda: BaseException) -> None:
        self._caught = caught
        self._handlers = current_run().handlers

    def __enter__(self) -> Any:
        self._handlers.append(self._caught)

    def __exit__(self, *_: Any) -> Any:
        self._handlers.remove(self._caught)


class Managed(Handler):
    """Takes the place of the manager in a `with`, which may swallow any exception."""

    def __init__(self, manager: Any, frame: Frame | None = None) -> None:
        super().__init__()
        self._manager, self._frame = manager, frame
        self._waiting = frame.waiting() if frame else []

    def __enter__(self) -> Any:
        if not hasattr(self._manager, "__exit__"):
            raise TypeError(f"a {type(self._manager).__name__} is no context manager")
        handing_over([self._manager])
        entered = self._manager.__enter__()
        super().__enter__()
        return entered

    def __exit__(self, *error: Any) -> Any:
        super().__exit__()
        runs_users_code = is_users_module(type(self._manager).__module__) or any(
            hasattr(self._manager, name) for name in ("gen", "thing", "callback")
        )
        if self._frame and runs_users_code and error[0] is None:
            for condition in self._frame.waiting()[len(self._waiting) :]:
                raise condition.refusal(
                    "so it cannot jump out of a `with`; set a variable, and leave after the block"
                )
        return self._manager.__exit__(*error)


def caught() -> None:
    """Starts each handler. An exception that Python would not have raised goes on."""
    error = sys.exception()
    if isinstance(error, Error):
        raise error
    if isinstance(error, TypeError | AttributeError) and _TRACED_CLASS.search(str(error)):
        raise UsageError(
            f"this handler would catch a failure that a traced value caused ({error}); "
            "test with `if` and isinstance instead"
        )

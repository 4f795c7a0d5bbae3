"""Operations on traced values that Python would fail on, for some inputs.

Where no handler is in reach, the inputs are promised not to fail. Under a handler the function runs
once more, for just the inputs that fail there, and on that run the exception is really raised.
"""

from __future__ import annotations

from collections.abc import Callable
from types import FrameType, ModuleType
from typing import TypeVar

from xag2qs._arithmetic.words import all_of
from xag2qs._errors import UsageError
from xag2qs._logic.xag import FALSE
from xag2qs._python.blame import TraceError, users_frames, users_place
from xag2qs._python.identity import IntIdentity
from xag2qs._python.path_proofs import path_conditions
from xag2qs._python.paths import decide
from xag2qs._python.promising import promise
from xag2qs._python.session import Assumed, current_run

_Object = TypeVar("_Object")


def may_fail(literal: int, exception_type: type[Exception], text: str) -> None:
    """Python raises `exception_type` here where `literal` is true. `text` states the opposite."""
    if not is_handled(exception_type):
        promise(literal ^ 1, text)
    elif fails(literal):
        error = exception_type(f"the promise that {text} is broken")
        current_run().broken[id(error)] = error, Assumed(FALSE, text, users_place())
        raise error


def raise_if_handled(literal: Callable[[], int], error: Exception) -> None:
    """Raise `error` for the inputs where `literal()` is true, if a handler may catch it."""
    if is_handled(type(error)) and fails(literal()):
        raise error


def as_sequence(x: _Object) -> _Object:
    """`x`, for `len` or a loop, where an int would fail."""
    if isinstance(x, IntIdentity) and _asks_for_a_sequence():
        raise TypeError("'int' object is not iterable")
    return x


def note_width_read() -> None:
    """Note that the running code does with a word what an int does not allow."""
    run = current_run()
    run.uses_widths = True
    if run.handlers and _asks_for_a_sequence():
        raise UsageError(
            "an int has no bits to read, so Python would catch a TypeError here; "
            "test with `if` and isinstance instead"
        )


def _asks_for_a_sequence() -> bool:
    return is_handled(TypeError) and not is_handled(Exception)


def is_handled(exception_type: type[BaseException] | None = None) -> bool:
    """Whether the user's code might catch this exception, or without one, any."""
    for caught in current_run().handlers:
        try:
            if exception_type is None or issubclass(exception_type, caught()):
                return True
        except (NameError, AttributeError, TypeError):
            return True  # Python finds that out only when an exception comes.
    return any(map(_has_unseen_handler, users_frames()))


def fails(literal: int) -> bool:
    """Whether this run is the one for the inputs that come here with `literal` true.

    On those inputs every branch around this line is taken, so an exception may leave them.
    """
    run = current_run()
    if run.is_check or literal == FALSE:
        return literal != FALSE
    conditions = [x for source in run.conditions for x in source()]
    sources, run.conditions = run.conditions, []
    try:
        is_failing = decide(all_of(run.net, [literal, *conditions]), is_failure=True)
    finally:
        run.conditions = sources
    if is_failing:
        run.certain.update(path_conditions())
    return is_failing


def is_promised_away(error: TraceError) -> bool:
    """Whether `error` is a failure that no handler caught after all. It becomes a promise then."""
    run = current_run()
    if id(error.__cause__) not in run.broken:
        return False
    _, assumed = run.broken[id(error.__cause__)]
    promise(*assumed)
    return True


def _has_unseen_handler(frame: FrameType) -> bool:
    """Code that was not rewritten does not tell what it catches."""
    code = frame.f_code
    if not code.co_exceptiontable or not code.co_name.isidentifier():
        return False
    return not any(isinstance(constant, ModuleType) for constant in code.co_consts)

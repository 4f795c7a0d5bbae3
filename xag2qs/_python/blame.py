"""Tell the user's code from libraries, and find the user's line that a failure belongs to."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import FrameType

from xag2qs._errors import RECORDED, Error, InputError
from xag2qs._python.session import Place, current_session, showing

_PACKAGE = os.path.dirname(os.path.dirname(__file__))


class TraceError(InputError):
    """A failure that already has its place in the user's code."""


def is_users_module(name: object) -> bool:
    """Whether a module is no library, or is in the same package as a traced function."""
    package = str(name).partition(".")[0]
    if package == "xag2qs":
        return False
    file = getattr(sys.modules.get(str(name)), "__file__", None)
    if not isinstance(file, str):
        return package not in sys.stdlib_module_names
    session = current_session()
    return not file.startswith(_libraries()) or bool(session and package in session.packages)


def is_users_frame(frame: FrameType) -> bool:
    return is_users_module(frame.f_globals.get("__name__"))


def users_frames() -> Iterator[FrameType]:
    """The running frames of the user's code, from the innermost up to `from_function`."""
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_globals.get("__name__") != "xag2qs._python.trace":
        if is_users_frame(frame):
            yield frame
        frame = frame.f_back


def users_place() -> Place:
    """The file and the line that the user's code has reached."""
    places = (Place(frame.f_code.co_filename, frame.f_lineno) for frame in users_frames())
    return next(places, Place(None, None))


@contextmanager
def swallowing_nothing() -> Iterator[None]:
    """Raise the first refusal that the user's code catches inside."""
    recorded: list[Error] = []
    token = RECORDED.set(recorded)
    try:
        yield
    except Exception:
        _raise_swallowed(recorded)
        raise
    else:
        _raise_swallowed(recorded)
    finally:
        RECORDED.reset(token)


def _raise_swallowed(recorded: list[Error]) -> None:
    for error in recorded:
        # A traceback starts where its exception was caught.
        if error.__traceback__ and is_users_frame(error.__traceback__.tb_frame):
            raise error


def warn(cause: str, file: str | None, line: int | None) -> None:
    """Warn of a line of the user's, once for each trace."""
    session = current_session()
    if session and (cause, file, line) not in session.warned:
        session.warned.add((cause, file, line))
        warnings.warn_explicit(cause, UserWarning, file or "<unknown>", line or 0)


@contextmanager
def blaming_user(file: str | None, line: int | None = None) -> Iterator[None]:
    """Turn any failure into an `InputError` at the user's innermost line, or else at this one."""
    try:
        yield
    except (KeyboardInterrupt, TraceError):
        raise
    except BaseException as error:
        import traceback

        foreign = ("<frozen", "<string>", *_libraries())
        given = file
        for frame, number in traceback.walk_tb(error.__traceback__):
            name = frame.f_code.co_filename
            if name == given or not name.startswith(foreign):
                file, line = name, number
        with showing():
            cause = str(error)
        if isinstance(error, SyntaxError) and not (error.filename or "<").startswith("<"):
            file, line, cause = error.filename, error.lineno, error.msg
        if isinstance(error, SystemExit):
            cause = f"the code called sys.exit({error.code!r})"
        elif isinstance(error, TypeError) and "pow(): 'int', '" in cause:
            # Before 3.14, Python does not hand pow(7, x, 15) to the exponent.
            cause = "give the base of pow a width, as in pow(UInt[4](7), x, 15)"
        elif isinstance(error, TypeError) and "(__array_ufunc__=None)" in cause:
            cause = (
                "numpy's functions take no traced value; use operators, or approximate(f, x, ...)"
            )
        elif isinstance(error, TypeError) and cause.endswith(("'Bytes'", "'ByteArray'")):
            cause = "a compiled library takes no traced bytes; write that step in Python"
        elif not isinstance(error, Error):
            cause = type(error).__name__ + (f": {cause}" if cause else "")
        cause = "; ".join([cause, *getattr(error, "__notes__", ())])
        raise TraceError(" ".join(cause.splitlines()), file, line) from error


@cache
def _libraries() -> tuple[str, ...]:
    import site
    import sysconfig

    folders = [*map(sysconfig.get_path, ("stdlib", "purelib", "platlib")), *site.getsitepackages()]
    return tuple(folder + os.sep for folder in (_PACKAGE, site.getusersitepackages(), *folders))

"""What one call of `from_function` knows. Nothing in it outlives that call."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from types import CodeType, FunctionType
from typing import Any, NamedTuple

from xag2qs._logic.reals import ErrorBound
from xag2qs._logic.xag import Place as Place
from xag2qs._logic.xag import Xag
from xag2qs._python.exact import CONSTANTS


class Choice(NamedTuple):
    """A new list or object that stands for one of its sources, each under a literal."""

    stand_in: object
    sources: list[tuple[int, object]]


class Ordering(NamedTuple):
    """The meaning of a bit that a comparison gave."""

    bit: object
    lesser: object
    greater: object
    is_strict: bool


class Assumed(NamedTuple):
    """A promise that the running code has made."""

    kept: int  # a literal, which is also true wherever the line is not reached
    text: str
    place: Place


@dataclass
class Run:
    """One run of a function or block."""

    net: Xag = CONSTANTS
    is_check: bool = False  # whether this run is on constants, to check a trace
    on_ints: bool = False  # whether those are Python's own ints
    uses_widths: bool = False  # whether the width of a word has been read
    steps: int = 0  # calls and rounds of loops
    # For each line that branches, the literals that are true on each of its sides.
    sides: dict[Place, list[list[int]]] = field(default_factory=dict)
    # Each gives literals that are true on the path that is being run.
    conditions: list[Callable[[], list[int]]] = field(default_factory=list)
    # An exception that left a branch. It must be reported even if the user's code catches it.
    escaped: BaseException | None = None
    # Each gives the classes that a running `try` or `with` may catch.
    handlers: list[Callable[[], Any]] = field(default_factory=list)
    # The conditions that hold for all inputs of this run, so that an exception may leave them.
    certain: set[int] = field(default_factory=set)
    # By its id, each failure that was raised for a handler, and the promise if none catches it.
    broken: dict[int, tuple[Exception, Assumed]] = field(default_factory=dict)
    spent: dict[int, object] = field(default_factory=dict)  # iterators that a search has drawn from
    orderings: dict[int, Ordering] = field(default_factory=dict)  # by the id of the bit
    choices: dict[int, Choice] = field(default_factory=dict)  # by the id of the stand-in
    chosen: set[int] = field(default_factory=set)  # the ids of all stand-ins and sources
    # The way that code without source takes at each literal that it has branched on.
    decisions: dict[int, bool] = field(default_factory=dict)
    hidden_branch: tuple[Place, bool] | None = None  # the first, and whether it is a failure
    error_bounds: list[ErrorBound] = field(default_factory=list)  # also those of its blocks
    assumed: list[Assumed] = field(default_factory=list)  # also by its blocks


@dataclass
class Session:
    run: Run = field(default_factory=Run)
    # The traces of each block, by function and plain arguments.
    blocks: dict[Hashable, list[Any]] = field(default_factory=dict)
    open_blocks: list[Hashable] = field(default_factory=list)  # those that are being traced
    nesting: dict[Xag, int] = field(default_factory=dict)  # the levels of blocks below a network
    packages: set[str] = field(default_factory=set)  # those that define traced functions
    adopted: dict[int, object] = field(default_factory=dict)  # by id
    rewritten: dict[tuple[str, CodeType], CodeType | None] = field(default_factory=dict)
    own_code: dict[FunctionType, CodeType] = field(default_factory=dict)  # to be put back
    # By id, each function that was called, and what is called in its place.
    callees: dict[int, tuple[object, Any]] = field(default_factory=dict)
    fields: dict[type, dict[str, Any]] = field(default_factory=dict)  # their declared shapes
    # By id, each object whose state cannot be read, and how often it may have changed.
    uses: dict[int, tuple[object, int]] = field(default_factory=dict)
    reads_widths: bool = False  # whether the user's code names an operation that needs a width
    outside_calls: int = 0  # those of libraries that may keep state of their own
    is_showing: bool = False  # whether text is being made that only a person reads
    placeholders: int = 0  # how many traced values have gone into such text
    warned: set[Hashable] = field(default_factory=set)

    @contextmanager
    def running(self, run: Run) -> Iterator[Run]:
        outer = self.run, self.is_showing
        self.run, self.is_showing = run, False
        try:
            yield run
        finally:
            self.run, self.is_showing = outer


_CURRENT: ContextVar[Session | None] = ContextVar("session", default=None)
# A session swaps the code of the user's functions, which all threads share.
_LOCK = threading.RLock()
# A call in rewritten code can take this many frames, and must nest as deeply as it does in Python.
_FRAMES_PER_CALL = 4


def current_session() -> Session | None:
    return _CURRENT.get()


@contextmanager
def showing() -> Iterator[Session]:
    """Let traced values give a placeholder as their text."""
    session = _CURRENT.get() or Session()
    before, session.is_showing = session.is_showing, True
    try:
        yield session
    finally:
        session.is_showing = before


def current_run() -> Run:
    """The run that is being traced. Outside one there are only constants."""
    session = _CURRENT.get()
    return session.run if session else Run()


@contextmanager
def new_session() -> Iterator[Session]:
    session = Session()
    with _LOCK:
        depth = sys.getrecursionlimit()
        if _CURRENT.get() is None:
            sys.setrecursionlimit(_FRAMES_PER_CALL * depth)
        token = _CURRENT.set(session)
        try:
            yield session
        finally:
            _CURRENT.reset(token)
            sys.setrecursionlimit(depth)
            for function, code in session.own_code.items():
                function.__code__ = code

"""A status line for long work."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Final, NoReturn

from xag2qs._text import printable

if TYPE_CHECKING:
    from tqdm import tqdm

# A step that reports nothing itself is shown after so long.
_PATIENCE_SECONDS: Final = 1.0
_TICK_SECONDS: Final = 0.25
_LOCK: Final = threading.RLock()
_OPEN_LINES: Final[list[_Line]] = []


@contextmanager
def status_line(step: str = "working") -> Iterator[Callable[[str], None] | None]:
    """A `progress` callback that rewrites one line of a terminal, or None in a pipe.

    Until it is called, the line names `step`, if that takes long. Of nested steps the innermost
    is shown. The line is wiped at the end, so that results and errors start on a clean one.
    """
    if sys.stderr is None or not sys.stderr.isatty():
        yield None
        return
    line = _Line(step)
    with _LOCK:
        _wipe()
        _OPEN_LINES.append(line)
    try:
        threading.Thread(target=line.tick, daemon=True).start()
        yield line.show
    finally:
        with _LOCK:
            _wipe()
            _OPEN_LINES.remove(line)


def print_aside(*lines: str) -> None:
    """Print to standard error, clear of the status line."""
    with _LOCK:
        _wipe()
        print(*map(printable, lines), sep="\n", file=sys.stderr)


class _Line:
    def __init__(self, status: str) -> None:
        self.status, self.start = status, time.time()
        self.bar: tqdm[NoReturn] | None = None

    def show(self, status: str | None = None) -> None:
        with _LOCK:
            self.status = status or self.status
            if _OPEN_LINES[-1:] == [self]:
                if self.bar is None:
                    self.bar = _bar(self.start)
                self.bar.set_description_str(printable(self.status))

    def tick(self) -> None:
        time.sleep(_PATIENCE_SECONDS)
        while self in _OPEN_LINES:
            self.show()
            time.sleep(_TICK_SECONDS)


def _bar(start: float) -> tqdm[NoReturn]:
    from tqdm import tqdm

    tqdm.set_lock(_LOCK)  # Its own would load multiprocessing.
    bar = tqdm(bar_format="{elapsed} {desc}", leave=False, position=0, nrows=2)
    if bar.ncols is None or bar.ncols < 1:  # The terminal states no size.
        bar.ncols = 79
    bar.start_t = start
    return bar


def _wipe() -> None:
    for line in _OPEN_LINES:
        if line.bar is not None:
            line.bar.set_description_str(f"{line.bar.desc}  ")  # Covers an echoed ^C.
            line.bar.close()
            line.bar = None

"""Which files a reading opened, whoever opened them: a reader, Yosys or the user's own Python."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.util import source_from_cache
from typing import Any

_records: list[set[str]] = []


@contextmanager
def recording_opened_files() -> Iterator[set[str]]:
    """A set that collects the absolute path of each file that is read meanwhile."""
    _listen()
    _records.append(set())
    try:
        yield _records[-1]
    finally:
        _records.pop()


def record_opened(path: str) -> None:
    """Python's own `open` and `import` are seen without this call; another process is not."""
    for record in _records:
        record.add(os.path.realpath(path))


@cache
def _listen() -> None:
    sys.addaudithook(_on_event)  # A hook cannot be removed, so there is only ever one.


def _on_event(event: str, details: tuple[Any, ...]) -> None:
    if event != "open" or not _records:
        return
    file, _, flags = details
    if not isinstance(file, int) and not flags & os.O_WRONLY:
        with suppress(OSError, ValueError):
            path = os.fsdecode(file)
            # An import that finds bytecode does not open the source.
            record_opened(source_from_cache(path) if path.endswith(".pyc") else path)

"""The entry point. It imports next to nothing, so that Ctrl-C is handled from the start."""

from __future__ import annotations

import gc
import sys
from collections.abc import Sequence

from xag2qs._cli.interrupts import end_on_interrupt, is_interrupt, keep_interrupts

# As a shell reports a process that SIGINT ended.
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status. With no `argv`, it owns the process."""
    try:
        return _run_as_process() if argv is None else _run(argv)
    except BaseException as error:
        if not is_interrupt(error):
            raise
        print("xag2qs: interrupted", file=sys.stderr)
        return INTERRUPTED


def _run_as_process() -> int:
    try:
        keep_interrupts()
        # Networks and circuits are many small containers without cycles, so look for those seldom.
        gc.set_threshold(1_000_000, 2, 2)
        return _run(sys.argv[1:])
    finally:
        end_on_interrupt()
        gc.freeze()  # Python's exit would search all that is left for cycles.


def _run(words: Sequence[str]) -> int:
    from xag2qs._cli.dispatch import dispatch

    return dispatch(words)

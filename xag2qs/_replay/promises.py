"""Ports whose type promises a value below a limit. Checks leave the other inputs out."""

from __future__ import annotations

from collections.abc import Sequence

from xag2qs._logic.promises import add_promises_kept as add_promises_kept
from xag2qs._logic.promises import promises_of as promises_of
from xag2qs._logic.xag import Promise


def keep_promises(words: list[int], promises: Sequence[Promise], ones: int) -> list[int]:
    """Bring each value that is too large into range: an odd one to the top, others by its bits."""
    for _, start, width, limit in promises:
        bits = words[start : start + width]
        to_top = _at_least(bits, limit, ones) & bits[0]
        bits = [bit | to_top if limit - 1 >> i & 1 else bit & ~to_top for i, bit in enumerate(bits)]
        for index in reversed(range(width)):
            if not (too_large := _at_least(bits, limit, ones)):
                break
            bits[index] &= ~too_large
        words[start : start + width] = bits
    return words


def _at_least(bits: Sequence[int], limit: int, ones: int) -> int:
    cases = ones
    for index, bit in enumerate(bits):
        cases = cases & bit if limit >> index & 1 else cases | bit
    return cases

"""The width of a word, which is a fact apart from its value.

Bitwise operators hand a declared type on to their result. Two things can then set the result apart
from a plain word of that type: it may be a complement, which is negative, or a mask or a shift may
have cleared its top bits. Each gives a subclass of the declared type.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from xag2qs._python.exact import CONSTANTS, Value, width_for
from xag2qs._python.session import current_run

if TYPE_CHECKING:
    from xag2qs._python.word import Word


def declared_type(x: Word) -> type[Word]:
    return x._declared or type(x)


@cache
def inferred_type(declared: type[Word], reach: int, is_complement: bool) -> type[Word]:
    if reach == declared._width and not is_complement:
        return declared
    facts = {"_declared": declared, "_reach": reach, "_is_complement": is_complement}
    return type("Word" if is_complement else declared.__name__, (declared,), facts)


def inherited_type(value: Value, operands: Sequence[Any], reach: float) -> type[Word] | None:
    """That of the widest operand, if the operands agree on a sign, and `value` belongs to it."""
    words = [x for x in operands if getattr(x, "_width", 0)]
    if len({x._signed for x in words}) != 1:
        return None
    widest = declared_type(max(words, key=lambda x: x._width))
    width, is_complement = widest._width, not widest._holds(value)
    if is_complement:
        # A narrower complement could be filled up with zeros or with ones, so it gives no width.
        is_own = {x._width for x in words if x._is_complement} == {width}
        if not is_own or width_for(value.low, value.high) > width + (value.low < 0):
            return None
    return inferred_type(widest, int(min(max(reach, 1), width)), is_complement)


def reach_of(x: Any, as_mask: bool = False) -> float:
    """How many low bits an operand can set. `as_mask` counts the ones above a negative word.

    It follows from how the operand was written, so a run on constants finds no less than a trace.
    """
    if not hasattr(x, "_value"):
        return int(x).bit_length() if x >= 0 else math.inf
    if not x._width:
        is_unsure = x._value.known and current_run().net is CONSTANTS
        return math.inf if x._value.low < 0 or is_unsure else len(x._value.bits)
    reach: int = x._reach or x._width
    can_be_negative = x._is_complement or (x._signed and reach == x._width)
    return math.inf if as_mask and can_be_negative else reach

"""Q#'s integers, as ints or traced words. They wrap at 64 bits, which is free below that."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any, Final

from xag2qs._logic.xag import TRUE
from xag2qs._python import exact
from xag2qs._python.branches.bounds import record_ordering
from xag2qs._python.branches.operators import literal_of
from xag2qs._python.helpers import select
from xag2qs._python.path_proofs import outside
from xag2qs._python.promising import promise
from xag2qs._python.session import current_run
from xag2qs._python.word import Int, Word, make, value_of

_WIDTH: Final = 64


def wrapped(x: Any) -> Any:
    if isinstance(x, int):
        return (x + 2**63) % 2**64 - 2**63
    value = Int[_WIDTH].wrap(x)._value
    return value.low if value.known else make(Word, value)


def promised(x: Any, size: int, text: str) -> Any:
    """`x`, where Q# fails unless it is from zero to below `size`."""
    value = value_of(x)
    if value.low >= 0 and value.high < size:
        return x
    promise(outside(value, 0, size - 1) ^ 1, text)
    if value.high < 0 or value.low >= size:
        return 0
    low = max(value.low, 0)
    return wrapped(make(Word, exact.bounded(value.net, value.bits, low, min(value.high, size - 1))))


def _truncated(a: Any, b: Any, is_remainder: bool) -> Any:
    """A quotient is rounded toward zero, and a remainder has the sign of the dividend."""
    x, y, net = value_of(a), value_of(b), current_run().net
    if y.low <= 0 <= y.high:
        promise(literal_of(b != 0), "the divisor is not zero")
        if y.known:
            return 0
    sizes = exact.absolute(x), exact.absolute(y)
    size = exact.remainder(*sizes) if is_remainder else exact.divide(*sizes)[0]
    sign = x.sign if is_remainder else net.add_xor(x.sign, y.sign)
    return -make(Word, size) if sign == TRUE else make(Word, exact.negate_if(sign, size, net))


def _shifted(shift: Callable[[Any, Any], Any], a: Any, places: Any) -> Any:
    return shift(a, promised(places, _WIDTH, "a shift is by less than 64 places"))


def _ordered(a: Any, b: Any, is_strict: bool) -> Any:
    bit = a < b if is_strict else a <= b
    record_ordering(bit, a, b, is_strict)
    return bit


ARITHMETIC: Final[dict[str, Callable[..., Any]]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "and": operator.and_,
    "or": operator.or_,
    "xor": operator.xor,
    "sdiv": lambda a, b: _truncated(a, b, False),
    "srem": lambda a, b: _truncated(a, b, True),
    "shl": lambda a, b: _shifted(operator.lshift, a, b),
    "ashr": lambda a, b: _shifted(operator.rshift, a, b),
    "select": select,
    "zext": operator.pos,
}
COMPARISONS: Final[dict[str, Callable[..., Any]]] = {
    "eq": operator.eq,
    "ne": operator.ne,
    "slt": lambda a, b: _ordered(a, b, True),
    "sle": lambda a, b: _ordered(a, b, False),
    "sgt": lambda a, b: _ordered(b, a, True),
    "sge": lambda a, b: _ordered(b, a, False),
}

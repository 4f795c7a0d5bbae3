"""Python's floats, where one meets a traced integer.

A traced float is a fixed-point number that is wide enough for every value that it can have. After
each operation it is rounded as IEEE 754 rounds. That is free while it has at most 53 bits.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from typing import Any, ClassVar, Final, NamedTuple

from xag2qs._arithmetic import words
from xag2qs._errors import UsageError
from xag2qs._logic.xag import FALSE
from xag2qs._python import exact
from xag2qs._python.fixed import Real, as_real, exact_real, on_codes, product
from xag2qs._python.quotients import Quotient, divided
from xag2qs._python.scalar import Scalar, as_in_numpy, is_numpy
from xag2qs._python.word import Word, make


class Precision(NamedTuple):
    digits: int
    most_whole: int  # bits before the point, beyond which it overflows
    most_fraction: int  # bits after the point


DOUBLE: Final = Precision(53, 1023, 1074)
_COMPARISONS: Final = (operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne)
UNORDERED: Final = (
    "the rounding in this sum of floats is not specified, and may decide the result; add them with "
    "+= in a loop, or scale the weights to integers"
)
_WHY_EXACT: ContextVar[str | None] = ContextVar("why_exact", default=None)


@contextmanager
def without_rounding(reason: str | None) -> Iterator[None]:
    """Refuse with `reason` whatever would be rounded. For `UNORDERED`, a sum gets a bound."""
    token = _WHY_EXACT.set(reason or _WHY_EXACT.get())
    try:
        yield
    finally:
        _WHY_EXACT.reset(token)


def operate(operation: Callable[[Any, Any], Any], a: Any, b: Any) -> Any:
    """One of Python's operators, on integers and floats that may be traced."""
    for x in (a, b):
        if not isinstance(x, Word | Float | int | float):
            raise UsageError(f"expected an integer or a float, not {type(x).__name__}")
    if all(not isinstance(x, Scalar) or x._value.known for x in (a, b)):
        return operation(_number(a), _number(b))
    if operation in _COMPARISONS:
        if any(isinstance(x, float) and not math.isfinite(x) for x in (a, b)):
            return operation(*(0 if isinstance(x, Scalar) else x for x in (a, b)))
        return on_codes(operation, as_real(a), as_real(b))
    if operation not in _ARITHMETIC:
        raise UsageError("a float has no bits; write int(x) first")
    if _WHY_EXACT.get() is UNORDERED and operation in (operator.add, operator.sub, operator.mul):
        from xag2qs._python.arrays.float_sums import combined

        return combined(operation, a, b)
    # Python divides two ints exactly, but turns one that meets a float into a float first.
    has_float = any(isinstance(x, Float | float) for x in (a, b))
    x, y = (
        rounded(as_real(each)) if has_float and not isinstance(each, Float) else as_real(each)
        for each in (a, b)
    )
    may_be_int = operation is not operator.truediv and all(map(_may_be_int, (a, b)))
    result = _ARITHMETIC[operation](x, y)
    size = max(-result._value.low, result._value.high) >> result._fraction
    if may_be_int and size > 1 << DOUBLE.digits:
        raise UsageError(_MIXED)
    return _float(rounded(result), may_be_int)


def to_float(x: Any, precision: Precision = DOUBLE) -> Float:
    if isinstance(x, Float) and precision == DOUBLE:
        return _float(x)
    return _float(rounded(as_real(x), precision))


def rounded(x: Real, precision: Precision = DOUBLE) -> Real:
    """`x`, with its leading digits kept and the rest rounded to nearest, where a tie goes even."""
    x = x._as_term()
    if isinstance(x, Quotient):
        # The least quotient gets two digits to spare, and a last one says if anything is left.
        places = precision.digits + 2 + x._top._fraction + len(x._bottom._value.bits)
        kept, is_inexact = x._divide(places)
        x = exact_real(kept << 1 | is_inexact, places + 1)
    zeros = next((place for place, bit in enumerate(x._value.bits) if bit != FALSE), x._fraction)
    code, fraction = make(Word, x._value) >> zeros, x._fraction - zeros
    size = max(-code._value.low, code._value.high)
    if size.bit_length() - fraction > precision.most_whole or fraction > precision.most_fraction:
        raise UsageError("this float may overflow or underflow; use a type such as Fixed[8, 16]")
    if size > 1 << precision.digits:
        if reason := _WHY_EXACT.get():
            raise UsageError(reason)
        code = _with_digits(code, precision.digits)
    return exact_real(code, 0) >> fraction


def _with_digits(code: Word, digits: int) -> Word:
    net, bits, sign = code._value.net, code._value.bits, code._value.sign
    # Bit i is dropped if there is a digit from place i + digits on. A negative power of two seems
    # to have one digit less than it has, which is no matter, since it loses only zeros.
    leading = [net.add_xor(bit, sign) for bit in bits[digits:]]
    dropped = list(accumulate(reversed(leading), net.add_or))[::-1]
    last_kept = [
        net.add_and(net.add_xor(below, here), bit)
        for (below, here), bit in zip(pairwise([*dropped, FALSE]), bits[1:], strict=False)
    ]
    mask = make(Word, exact.from_bits(net, dropped))
    is_odd = make(Word, exact.from_bits(net, [words.parity(net, last_kept)]))
    result = (code + (mask >> 1) + is_odd & ~mask)._value
    ends = (_with_digits_of(end, digits) for end in (code._value.low, code._value.high))
    return make(Word, exact.narrowed(result, *ends))


def _with_digits_of(number: int, digits: int) -> int:
    unit = 1 << max(number.bit_length() - digits, 0)
    return round(Fraction(number, unit)) * unit


def _floor_quotient(a: Real, b: Real) -> Real:
    quotient = on_codes(operator.floordiv, a, b)
    # Python finds it by two rounded steps, which are then too close to miss the integer.
    if len(quotient._value.bits) > DOUBLE.digits - 3:
        raise UsageError("this // of floats may be rounded; write math.floor(a / b)")
    return exact_real(quotient, 0)


def _power(a: Real, b: Real) -> Real:
    if not b._value.known or b._fraction:
        raise UsageError("a real power needs approximate, as in approximate(lambda t: t**0.5, ...)")
    with without_rounding("Python may round a power of a float either way; write x * x"):
        return rounded(Real.__pow__(a, b._value.low))


_ARITHMETIC: Final[dict[object, Callable[[Real, Real], Real]]] = {
    operator.add: lambda a, b: on_codes(operator.add, a, b),
    operator.sub: lambda a, b: on_codes(operator.sub, a, b),
    operator.mod: lambda a, b: on_codes(operator.mod, a, b),
    operator.mul: product,
    operator.truediv: divided,
    operator.floordiv: _floor_quotient,
    operator.pow: _power,
}
_MIXED: Final = (
    "a traced value decides whether this is an int or a float, and only a float is rounded; "
    "write float(x), or 0.0 for 0"
)


def _number(x: Any) -> Any:
    if isinstance(x, Float):
        return float(x)
    return x._value.low if isinstance(x, Word) else x


def _may_be_int(x: object) -> bool:
    return x._may_be_int if isinstance(x, Float) else not isinstance(x, float)


def _both_ways(operation: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    def either(a: Any, b: Any) -> Any:
        if is_numpy(a) or is_numpy(b):
            return as_in_numpy(operation, a, b)
        is_own = all(isinstance(x, Word | Float | int | float) for x in (a, b))
        return operate(operation, a, b) if is_own else NotImplemented

    return either, lambda a, b: either(b, a)


class Float(Real):
    """What stands for a Python float. With a `Fixed` it computes exactly, as a constant does."""

    __slots__ = ()
    _rank = 1
    _may_be_int: ClassVar[bool] = False  # if it was chosen from floats and ints

    __add__, __radd__ = _both_ways(operator.add)
    __sub__, __rsub__ = _both_ways(operator.sub)
    __mul__, __rmul__ = _both_ways(operator.mul)
    __truediv__, __rtruediv__ = _both_ways(operator.truediv)
    __floordiv__, __rfloordiv__ = _both_ways(operator.floordiv)
    __mod__, __rmod__ = _both_ways(operator.mod)
    __pow__, __rpow__ = _both_ways(operator.pow)
    __lt__, __gt__ = _both_ways(operator.lt)
    __le__, __ge__ = _both_ways(operator.le)
    __eq__ = _both_ways(operator.eq)[0]
    __ne__ = _both_ways(operator.ne)[0]
    __hash__ = Real.__hash__

    def __neg__(self) -> Real:
        return _float(super().__neg__(), self._may_be_int)

    def __abs__(self) -> Real:
        return _float(super().__abs__(), self._may_be_int)

    def _converted(self, fraction: int, name: str) -> Real:
        return exact_real(self._code(fraction, "nearest"), fraction)

    @classmethod
    def _chosen(cls, choices: Sequence[Any], choose: Callable[[list[Any]], Any]) -> Any:
        with without_rounding(_MIXED):
            reals = [as_real(x) if isinstance(x, Float) else rounded(as_real(x)) for x in choices]
        return _float(Real._chosen(reals, choose), any(map(_may_be_int, choices)))


def _float(x: Real, may_be_int: bool = False) -> Float:
    return _float_type(x._fraction, may_be_int)._from_code(x._value)


@cache
def _float_type(fraction: int, may_be_int: bool) -> type[Float]:
    return type("float", (Float,), {"_fraction": fraction, "_may_be_int": may_be_int})

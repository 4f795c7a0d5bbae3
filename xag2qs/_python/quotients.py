"""The quotient of two fixed-point numbers, which is exact until it is rounded into a format."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, SupportsIndex

from xag2qs._errors import UsageError
from xag2qs._logic.xag import FALSE
from xag2qs._python import exact
from xag2qs._python.exact import Value
from xag2qs._python.fixed import Real, Rounding, as_real, exact_real, real_operator
from xag2qs._python.path_proofs import never, outside, path_conditions
from xag2qs._python.scalar import nonzero
from xag2qs._python.session import current_run
from xag2qs._python.word import Word, make


def divided(a: Real, b: Real) -> Real:
    """`a / b`. A constant power of two only moves the point."""
    divisor = b._value
    if divisor.known and divisor.low == 0:
        raise ZeroDivisionError("division by zero")
    if divisor.known and divisor.low.bit_count() == 1:
        moved = Real.__lshift__(a, b._fraction + 1 - divisor.low.bit_length())
        return moved if divisor.low > 0 else -moved
    top = exact.negate_if(divisor.sign, a._value, exact.network_of(a._value, divisor))
    bottom = _raised(exact.absolute(nonzero(divisor)))
    return Quotient.of(exact_real(top, a._fraction) << b._fraction, make(Word, bottom))


def _raised(divisor: Value) -> Value:
    """`divisor`, with the greatest power of two that it is proved to reach as its lower bound.

    That bounds the quotient, which a proof through the divider could not.
    """
    if divisor.known or not (path_conditions() or current_run().assumed):
        return divisor
    places = 0
    while 2 << places < divisor.high and never(outside(divisor, 2 << places, divisor.high)):
        places += 1
    return divisor._replace(low=max(divisor.low, 1 << places)) if divisor.high > 1 else divisor


def _parts(x: Any) -> tuple[Real, Any]:
    return (x._top, x._bottom) if isinstance(x, Quotient) else (_exact(as_real(x)._as_term()), 1)


def _exact(x: Real) -> Real:
    return exact_real(x._value, x._fraction)


def _over_one_divisor(operation: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    def method(a: Real, b: Real) -> Any:
        (p, q), (r, s) = _parts(a), _parts(b)
        is_shared = as_real(q)._value == as_real(s)._value
        result = operation(p, r) if is_shared else operation(p * s, r * q)
        if not isinstance(result, Real):
            return result
        return Quotient.of(result, q if is_shared else q * s)

    return real_operator(operation, method)


def _product(a: Real, b: Real) -> Real:
    (p, q), (r, s) = _parts(a), _parts(b)
    return Quotient.of(p * r, q * s)


def _quotient(a: Real, b: Real) -> Real:
    (p, q), (r, s) = _parts(a), _parts(b)
    return divided(p * s, r * q)


class Quotient(Real):
    """A number over a positive integer. Only rounding it builds a divider."""

    __slots__ = ("_bottom", "_top")
    _top: Real
    _bottom: Word
    _rank = 3

    @classmethod
    def of(cls, top: Real, bottom: Word) -> Quotient:
        # The code says only whether the quotient is traced.
        quotient = cls._from_code(bottom._value if top._value.known else top._value)
        quotient._top, quotient._bottom = top, bottom
        return quotient

    __add__, __radd__ = _over_one_divisor(operator.add)
    __sub__, __rsub__ = _over_one_divisor(operator.sub)
    __mul__, __rmul__ = real_operator(operator.mul, _product)
    __truediv__, __rtruediv__ = real_operator(operator.truediv, _quotient)
    __floordiv__, __rfloordiv__ = _over_one_divisor(operator.floordiv)
    __mod__, __rmod__ = _over_one_divisor(operator.mod)
    __lt__, __gt__ = _over_one_divisor(operator.lt)
    __le__, __ge__ = _over_one_divisor(operator.le)
    __eq__ = _over_one_divisor(operator.eq)[0]
    __ne__ = _over_one_divisor(operator.ne)[0]
    __hash__ = Real.__hash__

    def __pow__(self, exponent: SupportsIndex) -> Real:
        return Quotient.of(self._top**exponent, self._bottom**exponent)

    def __lshift__(self, amount: SupportsIndex) -> Real:
        return Quotient.of(self._top << amount, self._bottom)

    def __neg__(self) -> Real:
        return Quotient.of(-self._top, self._bottom)

    def __abs__(self) -> Real:
        return Quotient.of(abs(self._top), self._bottom)

    def __bool__(self) -> bool:
        return bool(self._top)

    def _truth(self) -> Value:
        return self._top._truth()

    def _plain(self) -> Fraction:
        return Fraction(self._top._value.low, self._bottom._value.low << self._top._fraction)

    def _converted(self, fraction: int, name: str) -> Real:
        raise UsageError(
            f"a quotient has any number of bits after the point, and does not fit {name}; "
            f"write {name}.round(...) for the nearest, or {name}.wrap(...) to cut bits off"
        )

    def _code(self, fraction: int, rounding: Rounding = "down") -> Word:
        if rounding == "down":
            return self._divide(fraction)[0]
        # One more bit, and one that says whether anything is left, decide every rounding.
        kept, is_inexact = self._divide(fraction + 1)
        return exact_real(kept << 1 | is_inexact, fraction + 2)._code(fraction, rounding)

    def _divide(self, fraction: int) -> tuple[Word, Word]:
        """The code for `fraction` bits, rounded down, and whether that has changed the value."""
        scaled = self._top << fraction
        whole, bottom = math.floor(scaled)._value, self._bottom._value
        kept, rest = exact.divide(whole, bottom)
        divisors = max(bottom.low, 1), bottom.high
        corners = [end // divisor for end in (whole.low, whole.high) for divisor in divisors]
        kept = exact.narrowed(kept, min(corners), max(corners))
        cut = scaled._value.resized(scaled._fraction) or [FALSE]
        lost = exact.bit_or(rest, exact.from_bits(scaled._value.net, cut))
        return make(Word, kept), make(Word, make(Word, lost)._truth())

    @classmethod
    def _chosen(cls, choices: Sequence[Any], choose: Callable[[list[Any]], Any]) -> Any:
        tops, bottoms = zip(*map(_parts, choices), strict=True)
        return cls.of(Real._chosen(tops, choose), make(Word, choose([*bottoms])._value))

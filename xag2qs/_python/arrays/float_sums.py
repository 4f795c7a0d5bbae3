"""Sums and products of floats in an order that numpy does not state, as in `np.dot`.

Their exact value is traced, with a bound on what rounding may add in any order: see Higham,
"Accuracy and Stability of Numerical Algorithms", 2002, section 3.1. A comparison or a conversion
is refused unless it is proved to be the same throughout that bound.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from xag2qs._errors import UsageError
from xag2qs._python.exact import Value
from xag2qs._python.fixed import Real, Rounding, as_real, exact_real, real_operator
from xag2qs._python.floats import DOUBLE, UNORDERED, Float, to_float
from xag2qs._python.path_proofs import never
from xag2qs._python.quotients import Quotient
from xag2qs._python.word import Word


def combined(operation: Callable[[Any, Any], Any], a: Any, b: Any) -> FloatSum:
    """`a + b`, `a - b` or `a * b`."""
    x, y = FloatSum.of(a), FloatSum.of(b)
    mass = x._mass * y._mass if operation is operator.mul else x._mass + y._mass
    return FloatSum.of(operation(x._exact, y._exact), mass, x._steps + y._steps + 1)


def _sure(low: Word, high: Word) -> Word:
    """What both ends of the bound give."""
    differs: Word = low != high
    if not never(differs._value.bits[0]):
        raise UsageError(UNORDERED)
    return low


def _of_either(x: Any, *dtypes: object) -> Any:
    """A sum does not remember whether it is still numpy's scalar, or has become Python's."""
    from xag2qs._python.arrays.dtypes import cast

    return cast(x, frozenset(dtypes))


def _arithmetic(operation: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    return real_operator(operation, lambda a, b: combined(operation, a, b))


def _comparison(operation: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    def method(a: Real, b: Real) -> Any:
        x, y = FloatSum.of(a), FloatSum.of(b)
        difference, error = x._exact - y._exact, x._error + y._error
        if error:
            _sure(difference < -as_real(error), difference <= as_real(error))
        return _of_either(operation(difference, 0), "bool", bool)

    return real_operator(operation, method)


def _once_settled(operation: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    def either(*operands: Any) -> Any:
        floats = (
            _of_either(x.as_float(), "float64", float) if isinstance(x, FloatSum) else x
            for x in operands
        )
        return operation(*floats)

    return either, lambda a, b: either(b, a)


class FloatSum(Real):
    __slots__ = ("_exact", "_mass", "_steps")
    _exact: Real
    _mass: Fraction  # the greatest value that it would have if no term were negative
    _steps: int  # each of which may round
    _rank = 3

    @classmethod
    def of(cls, x: Any, mass: Fraction | None = None, steps: int = 0) -> FloatSum:
        if isinstance(x, FloatSum):
            return x
        if isinstance(real := as_real(x), Quotient):
            raise UsageError(UNORDERED)
        made = cls._from_code(code := real._value)
        made._exact, made._steps = exact_real(code, real._fraction), steps
        made._mass = mass or Fraction(max(-code.low, code.high), 1 << real._fraction)
        return made

    @property
    def is_exact(self) -> bool:
        return not self._error

    def as_float(self) -> Float:
        if self._error:
            raise UsageError(UNORDERED)
        return to_float(self._exact)

    @property
    def _error(self) -> Fraction:
        if self._mass * (1 << self._exact._fraction) <= 1 << DOUBLE.digits:
            return Fraction(0)
        return self._mass * self._steps * 4 / (1 << DOUBLE.digits)

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _once_settled(operator.truediv)
    __floordiv__, __rfloordiv__ = _once_settled(operator.floordiv)
    __mod__, __rmod__ = _once_settled(operator.mod)
    __pow__, __rpow__ = _once_settled(operator.pow)
    __lt__, __gt__ = _comparison(operator.lt)
    __le__, __ge__ = _comparison(operator.le)
    __eq__ = _comparison(operator.eq)[0]
    __ne__ = _comparison(operator.ne)[0]
    __hash__ = Real.__hash__

    def __neg__(self) -> Real:
        return self.of(-self._exact, self._mass, self._steps)

    def __abs__(self) -> Real:
        return self.of(abs(self._exact), self._mass, self._steps)

    def _truth(self) -> Value:
        return self.as_float()._truth()

    def _plain(self) -> float | Fraction:
        return self.as_float()._plain()

    def _as_term(self) -> Real:
        return self.as_float()

    def _converted(self, fraction: int, name: str) -> Real:
        return exact_real(self._code(fraction, "nearest"), fraction)

    def _code(self, fraction: int, rounding: Rounding = "down") -> Word:
        error = as_real(self._error)
        _sure(
            *(end._code(fraction, rounding) for end in (self._exact - error, self._exact + error))
        )
        return self._exact._code(fraction, rounding)

    @classmethod
    def _chosen(cls, choices: Sequence[Any], choose: Callable[[list[Any]], Any]) -> Any:
        sums = [cls.of(x) for x in choices]
        exact = Real._chosen([x._exact for x in sums], choose)
        return cls.of(exact, max(x._mass for x in sums), max(x._steps for x in sums))

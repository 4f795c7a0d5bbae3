"""`Fixed[i, f]` and `UFixed[i, f]`: real numbers with a fixed number of bits after the point."""

from __future__ import annotations

import math
import numbers
import operator
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache, partial
from typing import TYPE_CHECKING, Any, ClassVar, Final, Literal, Self, SupportsIndex, get_args

from xag2qs._errors import UsageError
from xag2qs._logic.reals import Format, decimal_text, nearest_code
from xag2qs._logic.xag import FALSE
from xag2qs._python import exact
from xag2qs._python.exact import Value
from xag2qs._python.helpers import select
from xag2qs._python.path_proofs import within
from xag2qs._python.scalar import Scalar, as_in_numpy
from xag2qs._python.word import Int, UInt, Word, make, sized, value_of

Rounding = Literal["nearest", "even", "down", "up", "zero"]

_MOST_BITS: Final = 4096  # on either side of the point


def as_real(x: object) -> Real:
    """The exact value of a number. A float is the binary fraction that it holds."""
    if isinstance(x, Real):
        return x
    if isinstance(x, Word) or hasattr(x, "__index__"):
        return exact_real(value_of(x), 0)
    number = _constant(x)
    if number.denominator.bit_count() > 1:
        raise UsageError(f"{x} is no binary fraction; round it first, as in Fixed[8, 16](x)")
    return exact_real(exact.constant(number.numerator), number.denominator.bit_length() - 1)


def _constant(x: Any) -> Fraction:
    if not isinstance(x, numbers.Real):
        raise UsageError(f"expected a Fixed, a UFixed, an integer or a float, not {_name(x)}")
    if not math.isfinite(x):
        raise UsageError(f"a fixed-point number cannot be {x}")
    return Fraction(x) if isinstance(x, numbers.Rational) else Fraction(float(x))


def _name(x: object) -> str:
    return type(x).__name__


def _is_number(x: object) -> bool:
    return isinstance(x, Real | Word | numbers.Real)


def exact_real(code: Word | Value, fraction: int) -> Real:
    if fraction > _MOST_BITS:
        raise UsageError(
            f"this has over {_MOST_BITS:,} bits after the point; results grow until they are "
            "cut with Fixed[i, f].round(x)"
        )
    return _exact_type(fraction)._from_code(code._value if isinstance(code, Word) else code)


def real_operator(
    on_numbers: Callable[[Any, Any], Any], method: Callable[[Real, Real], Any]
) -> tuple[Any, Any]:
    """An operator and its reflection, which leave an operand of a higher rank to its own."""

    def either(a: object, b: object, own: Real) -> Any:
        if getattr(a, "ndim", 0) or getattr(b, "ndim", 0):
            return as_in_numpy(on_numbers, a, b)
        if not all(_is_number(x) and getattr(x, "_rank", 0) <= own._rank for x in (a, b)):
            return NotImplemented
        return method(as_real(a), as_real(b))

    return lambda a, b: either(a, b, a), lambda a, b: either(b, a, a)


def on_codes(operation: Callable[[Any, Any], Any], a: Real, b: Real) -> Any:
    """Bring both operands to the same number of bits after the point, and apply `operation`."""
    fraction = max(a._fraction, b._fraction)
    result = operation(a._code(fraction), b._code(fraction))
    is_real = operation in (operator.add, operator.sub, operator.mod)
    return exact_real(result, fraction) if is_real else result


def _on_codes(operation: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    return real_operator(operation, partial(on_codes, operation))


def product(a: Real, b: Real) -> Real:
    return exact_real(exact.multiply(a._value, b._value), a._fraction + b._fraction)


def _quotient(a: Real, b: Real) -> Real:
    from xag2qs._python.quotients import divided

    return divided(a, b)


if TYPE_CHECKING:

    class _Indexable(type):
        def __getitem__(cls, bits: tuple[int, int]) -> type[Real]: ...

else:
    _Indexable = type


class Real(Scalar, metaclass=_Indexable):
    """A real number in a traced function. One that is no `Fixed` or `UFixed` is exact."""

    __slots__ = ()
    _rank = 2
    _fraction: ClassVar[int] = 0  # the bits after the point

    def __init__(self, x: Any) -> None:
        """Convert `x`, whose value must be sure to stay. Only a float is rounded, to nearest."""
        if not isinstance(x, Scalar) and not hasattr(x, "__index__"):
            code = nearest_code(_constant(x), self._fraction)
            x = exact_real(exact.constant(code), self._fraction)
        name = _name(self)
        real = as_real(x)._converted(self._fraction, name)
        lost = real._fraction - self._fraction
        if self._width and lost > 0 and set(real._value.resized(lost)) != {FALSE}:
            raise UsageError(
                f"a value with {real._fraction} bits after the point does not fit {name}; "
                f"write {name}.round(...) for the nearest, or {name}.wrap(...) to cut bits off"
            )
        self._value = self._fitted(real._code(self._fraction, "down"))

    @classmethod
    def round(cls, x: Any, rounding: Rounding = "nearest") -> Self:
        """`x`, rounded to this type. The result must be sure to fit."""
        return cls._from_code(cls._fitted(as_real(x)._code(cls._fraction, rounding)))

    @classmethod
    def saturate(cls, x: Any, rounding: Rounding = "nearest") -> Self:
        """`x`, rounded to this type. What lies beyond its range becomes the nearer end."""
        code, (low, high) = as_real(x)._code(cls._fraction, rounding), cls._code_range()
        is_low, is_high = code < low, code > high
        end = select(is_low, low, high) if is_high._value.high else low
        return cls.from_bits(cls._word().wrap(select(is_low ^ is_high, end, code)))

    @classmethod
    def wrap(cls, x: Any, rounding: Rounding = "down") -> Self:
        """`x` without the bits that this type lacks, on either side of the point."""
        return cls.from_bits(cls._word().wrap(as_real(x)._code(cls._fraction, rounding)))

    @classmethod
    def from_bits(cls, bits: SupportsIndex) -> Self:
        """The number whose raw word is `bits`, which may be signed or not."""
        family = Int if value_of(bits).low < 0 else UInt
        return cls._from_code(cls._word().wrap(sized(family, cls._word()._width)(bits))._value)

    @property
    def bits(self) -> Word:
        """The raw word: this number times 2**f, as an `Int` or a `UInt`."""
        if not self._width:
            raise UsageError(
                "the result of arithmetic has no format, and so no raw word; "
                "convert it first, as in Fixed[8, 8].round(x).bits"
            )
        return make(self._word(), self._value)

    __add__, __radd__ = _on_codes(operator.add)
    __sub__, __rsub__ = _on_codes(operator.sub)
    __mul__, __rmul__ = real_operator(operator.mul, product)
    __truediv__, __rtruediv__ = real_operator(operator.truediv, _quotient)
    __floordiv__, __rfloordiv__ = _on_codes(operator.floordiv)
    __mod__, __rmod__ = _on_codes(operator.mod)
    __lt__, __gt__ = _on_codes(operator.lt)
    __le__, __ge__ = _on_codes(operator.le)
    __eq__ = _on_codes(operator.eq)[0]
    __ne__ = _on_codes(operator.ne)[0]
    __hash__ = Scalar.__hash__

    def __divmod__(self, other: Any) -> tuple[Any, Any]:
        return self // other, self % other

    def __rdivmod__(self, other: Any) -> tuple[Any, Any]:
        return other // self, other % self

    def __pow__(self, exponent: SupportsIndex) -> Real:
        power = value_of(exponent) if hasattr(exponent, "__index__") else None
        if power is None or not power.known or power.low < 0:
            raise UsageError(
                "an exponent must be a constant int, 0 or more; "
                "for another power write approximate(lambda t: t**p, ...)"
            )
        fraction = exact_real(power, self._fraction * power.low)._fraction
        return exact_real(exact.power(self._value, power), fraction)

    def __lshift__(self, amount: SupportsIndex) -> Real:
        """Times a constant power of two. The point moves, and no bit is lost."""
        places = value_of(amount)
        if not places.known:
            raise UsageError("the point moves only by a constant; multiply by 1 << k instead")
        fraction = self._fraction - places.low
        return exact_real(make(Word, self._value) << max(-fraction, 0), max(fraction, 0))

    def __rshift__(self, amount: SupportsIndex) -> Real:
        return self << -make(Word, value_of(amount))

    def __neg__(self) -> Real:
        return exact_real(-make(Word, self._value), self._fraction)

    def __pos__(self) -> Self:
        return self

    def __abs__(self) -> Real:
        return exact_real(exact.absolute(self._value), self._fraction)

    def __floor__(self) -> Word:
        return self._code(0, "down")

    def __ceil__(self) -> Word:
        return self._code(0, "up")

    def __trunc__(self) -> Word:
        return self._code(0, "zero")

    def __round__(self, ndigits: None = None) -> Word:
        if ndigits is not None:
            raise UsageError("decimal places are not exact in binary; write round(x * 100)")
        return self._code(0, "even")

    def __int__(self) -> int:
        self._known("a traced value is no Python int; math.trunc(x) gives its integer part")
        return self.__trunc__()._value.low

    def __float__(self) -> float:
        self._known(
            "a traced value is no float; for a function of it, write approximate(f, x, ...)"
        )
        return float(self._plain())

    def _plain(self) -> float | Fraction:
        value = Fraction(self._value.low, 1 << self._fraction)
        return float(value) if self._value.low.bit_length() <= 53 else value

    def _as_term(self) -> Real:
        """This number, for code that reads its value. One that is not known exactly refuses."""
        return self

    def _converted(self, fraction: int, name: str) -> Real:
        """What this number becomes on its way into the format `name`, unless it is refused."""
        return self

    def _code(self, fraction: int, rounding: Rounding = "down") -> Word:
        """This number times 2**fraction, as an integer."""
        if rounding not in get_args(Rounding):
            choices = ", ".join(map(repr, get_args(Rounding)))
            raise UsageError(f"rounding must be one of {choices}, not {rounding!r}")
        code, lost = make(Word, self._value), self._fraction - fraction
        if lost <= 0:
            return code << -lost
        kept = code >> lost
        if rounding == "down":
            return kept
        if rounding == "nearest":
            return (code >> lost - 1) + 1 >> 1
        if rounding == "even":
            return code + (kept[0:1] + (1 << lost - 1) - 1) >> lost
        if rounding == "up":
            return code + (1 << lost) - 1 >> lost
        is_inexact: Word = code[0:lost] != 0
        is_negative: Word = code < 0
        return kept + (is_inexact & is_negative)

    @classmethod
    def _format(cls) -> Format:
        return Format(cls._word()._width, cls._fraction, cls._signed)

    @classmethod
    def _word(cls) -> type[Word]:
        if not cls._width:
            name = cls.__name__ if cls.__name__.endswith("Fixed") else "Fixed"
            raise UsageError(f"{name} needs its bits before and after the point: {name}[4, 12]")
        return sized(Int if cls._signed else UInt, cls._width)

    @classmethod
    def _code_range(cls) -> tuple[int, int]:
        return cls._word()._code_range()

    @classmethod
    def _fitted(cls, code: Word) -> Value:
        if cls is _exact_type(cls._fraction):
            return code._value
        low, high = cls._code_range()
        value, name = within(code._value, low, high), cls.__name__
        if value.low < low or value.high > high:
            found = decimal_text(value.low, cls._fraction)
            if not value.known:
                found = f"a value from {found} to {decimal_text(value.high, cls._fraction)}"
            raise UsageError(
                f"{found} does not fit {name}, which holds {cls._format().span}; "
                f"write {name}.saturate(...) or {name}.wrap(...), or use more integer bits"
            )
        return value

    @classmethod
    def _chosen(cls, choices: Sequence[Any], choose: Callable[[list[Any]], Any]) -> Any:
        reals = [as_real(choice) for choice in choices]
        fraction = max(real._fraction for real in reals)
        codes = [real._code(fraction) for real in reals]
        code = value_of(choose(codes))
        if cls._width and fraction == cls._fraction and cls._word()._holds(code):
            return cls._from_code(code)
        return exact_real(code, fraction)


if TYPE_CHECKING:
    # As with words, formats are checked by tracing, and to a type checker all are one type.
    from xag2qs._python.fixed import Real as Fixed
    from xag2qs._python.fixed import Real as UFixed

    __all__ = ["Fixed", "UFixed"]
else:

    class UFixed(Real):
        """`UFixed[i, f]` is an unsigned number with i bits before the point and f after it.

        Sums and products are exact. `UFixed[i, f](x)` converts a value that is sure to stay, and
        `round`, `saturate` and `wrap` convert others. `.bits` is the raw word.
        """

        def __class_getitem__(cls, bits: tuple[int, int]) -> type[Real]:
            return _sized(UFixed, *_checked_bits(bits))

    class Fixed(Real):
        """`Fixed[i, f]` is `UFixed[i, f]` in two's complement. The sign is one of the i."""

        _signed = True

        def __class_getitem__(cls, bits: tuple[int, int]) -> type[Real]:
            return _sized(Fixed, *_checked_bits(bits))


@cache
def _sized(family: type[Real], whole: int, fraction: int) -> type[Real]:
    fields = {"_width": whole + fraction, "_fraction": fraction}
    return type(f"{family.__name__}[{whole}, {fraction}]", (family,), fields)


@cache
def _exact_type(fraction: int) -> type[Real]:
    return type("Real", (Real,), {"_fraction": fraction})


def _checked_bits(bits: object) -> tuple[int, int]:
    match bits:
        case (SupportsIndex() as before, SupportsIndex() as after):
            whole, fraction = operator.index(before), operator.index(after)
            if 0 <= fraction <= _MOST_BITS and -fraction < whole <= _MOST_BITS:
                return whole, fraction
    raise UsageError(
        f"a format is the bits before and after the point, as in Fixed[4, 12], not {bits!r}; "
        f"it needs at least one bit, and at most {_MOST_BITS:,} on either side"
    )

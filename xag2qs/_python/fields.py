"""`GF[p]`: the binary field of the polynomial p."""

from __future__ import annotations

import operator
from functools import cache, partial
from typing import Self, SupportsIndex

from xag2qs._arithmetic import polynomials
from xag2qs._arithmetic.field_products import add_elements, add_linear_map, multiply_by_constant
from xag2qs._errors import UsageError
from xag2qs._python import exact
from xag2qs._python.modular_base import Residue
from xag2qs._python.word import value_of
from xag2qs._words import field

_HIGHEST_DEGREE = 4096


class GF(Residue):
    """`GF[p]` is the binary field of the polynomial whose bits are `p`, with `+ - * / **`.

    An integer stands for the polynomial of its bits, and `.bits` gives it back as a `UInt`. The
    inverse of a traced zero is zero.

    For degree n a product takes about 5n ANDs. Sums, squares and multiples of a constant take none.
    Raises `UsageError` if `p` is reducible, and where two fields are mixed.
    """

    __slots__ = ()
    _example = "GF[0x11B]"

    def __class_getitem__(cls, polynomial: int) -> type[GF]:
        if not isinstance(polynomial, SupportsIndex) or operator.index(polynomial) < 2:
            raise UsageError(
                f"GF needs the bits of a polynomial of degree 1 or more, not {polynomial!r}; "
                "GF[0x11B] is the field of x^8 + x^4 + x^3 + x + 1"
            )
        return _field(operator.index(polynomial))

    @classmethod
    def wrap(cls, x: SupportsIndex) -> Self:
        """The polynomial whose bits are `x`, reduced into this field."""
        value = value_of(x)
        if not cls._modulus:
            return cls(x)
        if value.low < 0:
            raise UsageError("a negative number is no polynomial; take its bits with UInt[n].wrap")
        powers = polynomials.geometric(1, 0b10, len(value.bits), cls._modulus)
        bits = add_linear_map(value.net, value.bits, powers, cls._width)
        return cls._from_literals(value.net, bits)

    def _plus(self, other: Self) -> Self:
        return self._built(add_elements, other)

    _minus = _plus
    __xor__ = __rxor__ = Residue.__add__

    def _times(self, other: Self) -> Self:
        a, b = (other, self) if other._value.known else (self, other)
        if b._value.known:
            return self._constant(polynomials.product(a._value.low, b._value.low, self._modulus))
        if a._value.known:
            factor = a._value.low
            return b._built(partial(multiply_by_constant, factor=factor, modulus=self._modulus))
        return a._built(partial(field.multiply, modulus=self._modulus), b)

    def _power(self, exponent: int) -> Self:
        order = (1 << self._width) - 1
        exponent = exponent % order or order
        if self._value.known:
            return self._constant(polynomials.power(self._value.low, exponent, self._modulus))
        return self._built(partial(field.power, exponent=exponent, modulus=self._modulus))

    def _constant(self, code: int) -> Self:
        return self._from_code(exact.constant(code))


@cache
def _field(polynomial: int) -> type[GF]:
    degree = polynomials.degree(polynomial)
    if degree > _HIGHEST_DEGREE:
        raise UsageError(f"the polynomial has degree {degree:,}; the limit is {_HIGHEST_DEGREE:,}")
    if not polynomials.is_irreducible(polynomial):
        example = next(filter(polynomials.is_irreducible, range(1 << degree | 1, 2 << degree, 2)))
        raise UsageError(
            f"the polynomial {polynomial:#x} is reducible, so it gives no field; "
            f"one of degree {degree} that does is {example:#x}"
        )
    fields = {"_modulus": polynomial, "_width": degree, "__slots__": ()}
    return type(f"GF[{polynomial:#x}]", (GF,), fields)

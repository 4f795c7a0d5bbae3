"""`Mod[N]`: the integers modulo N."""

from __future__ import annotations

import operator
from functools import cache
from math import gcd
from typing import Any, Self, SupportsIndex

from xag2qs._arithmetic import modular, words
from xag2qs._errors import UsageError
from xag2qs._logic.operation import WordOperation, block_of
from xag2qs._logic.xag import Xag
from xag2qs._python import exact
from xag2qs._python.blame import users_place
from xag2qs._python.exact import shown
from xag2qs._python.failures import may_fail
from xag2qs._python.helpers import select
from xag2qs._python.modular_base import Residue
from xag2qs._python.path_proofs import never
from xag2qs._python.scalar import Scalar
from xag2qs._python.word import Word, value_of
from xag2qs._words.residue_multiple import ResidueMultiple
from xag2qs._words.residue_power import ResiduePowerMultiple
from xag2qs._words.residue_product import ResidueProduct
from xag2qs._words.residue_quotient import Dividing, ResidueInverse, ResidueQuotient
from xag2qs._words.residue_sum import ResidueSum

_WIDEST_MODULUS = 16_384
_WIDEST_DIVISOR = 600
# Up to here x ** (N - 2) is left as it is written, since a table may do better with it.
_WIDEST_FERMAT = 4


class Mod(Residue):
    """`Mod[N]` holds 0 to N - 1, with `+ - * / **`. A divisor is promised to have an inverse.

    As a port it promises that the input is below N: other inputs may give any result. `Mod[N](x)`
    converts an integer that is sure to fit, `Mod[N].wrap(x)` reduces any. `.bits` is the `UInt`.

    On n bits a sum takes 3n - 1 ANDs, or 4n - 1 in place. Raises `UsageError` for N below 2, and
    where two moduli are mixed.
    """

    __slots__ = ("_as_power",)
    _as_power: tuple[int, list[Word]]  # only of a traced power of a unit: its base and its digits
    _example = "Mod[15]"

    def __class_getitem__(cls, modulus: int) -> type[Mod]:
        if not isinstance(modulus, SupportsIndex):
            raise UsageError(f"a modulus must be an int, not {type(modulus).__name__}")
        modulus = operator.index(modulus)
        if modulus < 2:
            raise UsageError(f"a modulus must be 2 or more, not {shown(modulus)}")
        if (width := modular.width_of(modulus)) > _WIDEST_MODULUS:
            raise UsageError(f"the modulus has {width:,} bits; the limit is {_WIDEST_MODULUS:,}")
        return _ring(modulus)

    @classmethod
    def wrap(cls, x: SupportsIndex) -> Self:
        """`x % N`, as this type."""
        if not cls._modulus:
            return cls(x)
        return cls._from_code(exact.remainder(value_of(x), exact.constant(cls._modulus)))

    @classmethod
    def _code_range(cls) -> tuple[int, int]:
        return 0, cls._modulus - 1

    @classmethod
    def _operand(cls, x: Any) -> Self:
        if type(x) is cls:
            return x
        return cls(x) if isinstance(x, Scalar) and not isinstance(x, Word) else cls.wrap(x)

    def _plus(self, other: Self) -> Self:
        a, b = (other, self) if other._value.known else (self, other)
        if b._value.known or self._only_wraps or a._value.high + b._value.high < self._modulus:
            return self.wrap(a.bits + b.bits)
        if a._value.known:
            return b._call(ResidueSum(self._modulus, constant=a._value.low))
        if a._value == b._value:
            return a._scaled(2)
        # In `b + a` it is the left operand that is replaced, and a block's last port.
        return b._call(ResidueSum(self._modulus), a)

    def _minus(self, other: Self) -> Self:
        if other._value.known:
            return self._plus(self.wrap(-other._value.low))
        if self._only_wraps:
            return self.wrap(self.bits - other.bits)
        if self._value.known:
            return other._call(ResidueSum(self._modulus, subtracts=True, constant=self._value.low))
        return self._call(ResidueSum(self._modulus, subtracts=True), other)

    def _times(self, other: Self) -> Self:
        a, b = (other, self) if other._value.known else (self, other)
        if a._value.known:
            return b._scaled(a._value.low)
        if self._only_wraps:
            return self.wrap(a.bits * b.bits)
        if a._value == b._value:
            return a._call(ResidueProduct(self._modulus, squares=True))
        for power, factor in (b, a), (a, b):
            if hasattr(power, "_as_power"):
                return factor._scaled_by_power(power)
        return a._call(ResidueProduct(self._modulus), b)

    def _scaled(self, factor: int) -> Self:
        factor %= self._modulus
        is_unit = gcd(factor, self._modulus) == 1
        if self._value.known or factor < 2 or (self._only_wraps and is_unit):
            return self.wrap(self.bits * factor)
        return self._call(ResidueMultiple(self._modulus, factor))

    def _scaled_by_power(self, power: Self) -> Self:
        """Digit by digit. That takes as many products as the power did, and each has an inverse."""
        (base, digits), result = power._as_power, self
        del power._as_power  # For further products it is cheaper to share the power.
        for digit in digits:
            result = result._call(ResiduePowerMultiple(self._modulus, base, len(digit)), digit)
            base = pow(base, 1 << len(digit), self._modulus)
        return result

    def _traced_power(self, digits: list[Word]) -> Self:
        power = super()._traced_power(digits)
        if self._value.known and gcd(self._value.low, self._modulus) == 1:
            power._as_power = self._value.low, digits
        return power

    def _power(self, exponent: int) -> Self:
        name = type(self).__name__
        if self._value.known:
            if exponent < 0 and gcd(self._value.low, self._modulus) > 1:
                raise UsageError(f"{shown(self._value.low)} has no inverse in {name}")
            return type(self)(pow(self._value.low, exponent, self._modulus))
        if exponent < 0:
            return self._inverse(UsageError)._power(-exponent)
        if exponent == self._modulus - 2 and self._width > _WIDEST_FERMAT and self._is_field:
            return self._inverse_or_zero()
        result = self
        for digit in f"{exponent:b}"[1:]:
            result = result._times(result)
            result = result._times(self) if digit == "1" else result
        return result

    def __pow__(self, exponent: SupportsIndex, modulus: SupportsIndex | None = None) -> Self:
        return super(Mod, self if modulus is None else self % modulus).__pow__(exponent)

    def __mod__(self, modulus: SupportsIndex) -> Self:
        if operator.index(modulus) != self._modulus:
            raise UsageError(f"{type(self).__name__} has another modulus; reduce its .bits instead")
        return self

    def _over(self, other: Self) -> Self:
        failure = ZeroDivisionError if self._is_field else UsageError
        if other._value.known:
            return super()._over(other)
        if self._value.known or self._modulus % 2 == 0:
            return self._times(other._inverse(failure))
        return other._dividing(ResidueQuotient(self._modulus), failure, self)

    def _inverse(self, failure: type[Exception]) -> Self:
        """For an even modulus, Newton's method lifts the inverse modulo its odd part."""
        if self._modulus % 2:
            return self._dividing(ResidueInverse(self._modulus), failure)
        twos = (self._modulus & -self._modulus).bit_length() - 1
        odd, inverse = self._modulus >> twos, self.wrap(1)
        may_fail(self._literals()[0] ^ 1, failure, "the divisor is odd")
        if odd > 1:
            low = _ring(odd).wrap(self.bits)._inverse(failure).bits
            inverse = self.wrap(select(low[0], low, low + odd))
        for _ in range((twos - 1).bit_length()):
            inverse *= 2 - self * inverse
        return inverse

    def _inverse_or_zero(self) -> Self:
        """What Fermat's power gives."""
        is_zero = self.bits == 0
        if never(self._is_zero()):
            return self._inverse(UsageError)
        unit = self._from_literals(
            self._value.net, value_of(self.bits | is_zero).resized(self._width)
        )
        inverse = unit._call(ResidueInverse(self._modulus)).bits ^ is_zero
        return self._from_literals(self._value.net, value_of(inverse).resized(self._width))

    def _is_zero(self) -> int:
        """For a difference, the literal compares its operands, as a promise would."""
        net, bits, width = self._value.net, self._literals(), self._width
        call = net.calls.get(bits[0] >> 1)
        operation = call.block.notes.operation if call else None
        if call and isinstance(operation, ResidueSum) and bits == [2 * x for x in call.nodes]:
            if operation.constant is not None:
                root = operation.constant if operation.subtracts else -operation.constant
                return words.equal(
                    net, call.arguments, words.constant(root % operation.modulus, width)
                )
            if operation.subtracts:
                return words.equal(net, call.arguments[:width], call.arguments[width:])
        return words.any_of(net, bits) ^ 1

    def _dividing(self, operation: Dividing, failure: type[Exception], *others: Scalar) -> Self:
        if self._width > _WIDEST_DIVISOR:
            raise UsageError(
                f"a divisor has {self._width:,} bits; the limit is {_WIDEST_DIVISOR:,}"
            )
        text, is_unit = operation.assumption(self._value.net, [self._literals()])
        may_fail(is_unit ^ 1, failure, text)
        return self._call(operation, *others)

    @property
    def _is_field(self) -> bool:
        return modular.least_factor(self._modulus) == self._modulus

    @property
    def _only_wraps(self) -> bool:
        """Modulo a power of two, reducing is free."""
        return self._modulus == 1 << self._width

    def _call(self, operation: WordOperation, *others: Scalar) -> Self:
        def call(net: Xag, *operands: list[int]) -> list[int]:
            ports = operands[::-1] if isinstance(operation, ResiduePowerMultiple) else operands
            arguments = [bit for bits in ports for bit in bits]
            return net.add_call(block_of(operation), arguments, users_place())

        return self._built(call, *others)


@cache
def _ring(modulus: int) -> type[Mod]:
    fields = {"_modulus": modulus, "_width": modular.width_of(modulus), "__slots__": ()}
    return type(f"Mod[{shown(modulus)}]", (Mod,), fields)

"""What residues modulo a number and modulo a polynomial have in common."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Self, SupportsIndex

from xag2qs._errors import UsageError
from xag2qs._logic.xag import Xag
from xag2qs._python import exact
from xag2qs._python.exact import shown
from xag2qs._python.helpers import lookup, select
from xag2qs._python.path_proofs import within
from xag2qs._python.scalar import Scalar
from xag2qs._python.word import UInt, Word, amount_of, from_literals, make, sized, value_of

_WIDEST_EXPONENT_WINDOW = 10


def _both_ways(method: Callable[[Any, Any], Any]) -> tuple[Any, Any]:
    return (
        lambda a, b: method(a, a._operand(b)),
        lambda a, b: method(a._operand(b), a),
    )


class Residue(Scalar):
    """A member of a finite ring. A subclass defines the operations on two of its own members."""

    __slots__ = ()
    _rank = 4
    _modulus: ClassVar[int] = 0
    _example: ClassVar[str]  # a type of the family, for messages

    def __init__(self, x: Scalar | SupportsIndex) -> None:
        """Convert an integer that is sure to be the code of a member."""
        name = type(self).__name__
        if not self._modulus:
            raise UsageError(f"{name} needs a modulus, as in {self._example}")
        if isinstance(x, Scalar) and not isinstance(x, Word):
            if type(x) is not type(self):
                raise UsageError(
                    f"{type(x).__name__} and {name} do not mix; "
                    f"to move the bits from one to the other, write {name}.wrap(x.bits)"
                )
            self._value = x._value
            return
        self._value = value = within(value_of(x), *self._code_range())
        if value.low < 0 or value.high > self._code_range()[1]:
            found = shown(value.low)
            if not value.known:
                found = f"a value from {found} to {shown(value.high)}"
            raise UsageError(f"{found} does not fit {name}; write {name}.wrap(...) to reduce it")

    @property
    def bits(self) -> Word:
        """The `UInt` that stands for this value."""
        return make(sized(UInt, self._width), self._value)

    @classmethod
    def _operand(cls, x: Any) -> Self:
        """What an operator makes of its other operand."""
        return cls(x)

    def _plus(self, other: Self) -> Self:
        raise NotImplementedError

    def _minus(self, other: Self) -> Self:
        raise NotImplementedError

    def _times(self, other: Self) -> Self:
        raise NotImplementedError

    def _power(self, exponent: int) -> Self:
        """For any exponent but zero."""
        raise NotImplementedError

    __add__, __radd__ = _both_ways(lambda a, b: a._plus(b))
    __sub__, __rsub__ = _both_ways(lambda a, b: a._minus(b))
    __mul__, __rmul__ = _both_ways(lambda a, b: a._times(b))
    __truediv__, __rtruediv__ = _both_ways(lambda a, b: a._over(b))

    def _over(self, other: Self) -> Self:
        if other._value.known and other._value.low == 0:
            raise ZeroDivisionError("division by zero")
        return self._times(other._power(-1))

    def __neg__(self) -> Self:
        return type(self)(0)._minus(self)

    def __pos__(self) -> Self:
        return self

    def __pow__(self, exponent: SupportsIndex) -> Self:
        amount = amount_of(exponent)
        if amount.known:
            return self._power(amount.low) if amount.low else type(self)(1)
        exact.check_amount(amount)
        # The powers of a constant come from a table, for as many bits as a product would pay for.
        window = min(2 * self._width.bit_length(), _WIDEST_EXPONENT_WINDOW)
        window = window if self._value.known else 1
        slices = (amount.bits[at : at + window] for at in range(0, len(amount.bits), window))
        return self._traced_power([from_literals(amount.net, bits) for bits in slices])

    def _traced_power(self, digits: list[Word]) -> Self:
        result, base = type(self)(1), self
        for digit in digits:
            if self._value.known:
                factor = lookup([base**index for index in range(1 << len(digit))], digit)
            else:
                factor = select(digit, base, 1)
            result, base = result._times(factor), base._power(1 << len(digit))
        return result

    def __eq__(self, other: object) -> Any:
        if not isinstance(other, Scalar | SupportsIndex):
            return NotImplemented
        return self.bits == self._operand(other).bits

    def __ne__(self, other: object) -> Any:
        equal = self.__eq__(other)
        return equal if equal is NotImplemented else equal ^ 1

    __hash__ = Scalar.__hash__

    def __lt__(self, other: object) -> Any:
        raise UsageError(f"{type(self).__name__} has no order; compare a.bits with b.bits")

    __le__ = __gt__ = __ge__ = __lt__

    def __int__(self) -> int:
        return self._known("a traced value is no Python int; x.bits is its UInt")

    def _built(self, build: Callable[..., Sequence[int]], *others: Scalar) -> Self:
        """The result of `build(net, bits, ...)` on the bits of this value and of `others`."""
        operands: list[Scalar] = [self, *others]
        net: Xag = exact.network_of(*(x._value for x in operands))
        return self._from_literals(net, build(net, *(x._literals() for x in operands)))

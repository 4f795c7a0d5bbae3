"""The integer types that traced functions compute with."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache, partial, reduce
from itertools import accumulate
from typing import TYPE_CHECKING, Any, Self, SupportsIndex

from xag2qs import _limits as limits
from xag2qs._arithmetic import words
from xag2qs._errors import UsageError
from xag2qs._logic.xag import TRUE, Xag
from xag2qs._python import exact
from xag2qs._python.exact import Value, shown
from xag2qs._python.failures import may_fail, note_width_read
from xag2qs._python.identity import IntIdentity
from xag2qs._python.path_proofs import within
from xag2qs._python.scalar import Scalar, check_network
from xag2qs._python.session import current_run

_Operation = Callable[[Value, Value], Value]
_Method = Callable[["Word", SupportsIndex], "Word"]


_constant = lru_cache(maxsize=1024)(exact.constant)


def value_of(x: object) -> Value:
    if isinstance(x, Word):
        return x._value
    if hasattr(x, "__index__"):
        return _constant(operator.index(x))
    advice = "; concat(items) joins bits into a word" if isinstance(x, list | tuple) else ""
    if isinstance(x, float):
        advice = "; to compute with fractions, convert to a type such as Fixed[8, 8] first"
    elif isinstance(x, Scalar):
        advice = "; its raw word is x.bits"
    raise UsageError(f"expected a Bit, UInt, Int or int, not {type(x).__name__}{advice}")


def make(kind: type[Word], value: Value) -> Word:
    word = object.__new__(kind)
    word._value = value
    return word


def truth(x: object) -> bool | Word:
    """`bool(x)`, or a `Bit` if that depends on the input."""
    if not isinstance(x, Scalar) or x._value.known:
        return bool(x)
    check_network(x._value, current_run().net)
    bit = x if isinstance(x, Word) and type(x) is Bit else make(Bit, x._truth())
    is_decided = bit._value.known or bit._value.bits[0] & ~1 in current_run().decisions
    return bool(bit) if is_decided else bit


def amount_of(x: object) -> Value:
    """The value of a shift, an exponent or an index, without a sign if it cannot be negative."""
    value = value_of(x)
    return within(value, 0, value.high) if value.low < 0 else value


def nonzero(divisor: Value, failure: type[Exception] = ZeroDivisionError) -> Value:
    """`divisor`, after noting that Python fails where it is zero."""
    if not divisor.known and divisor.low <= 0 <= divisor.high:
        check_network(divisor, current_run().net)
        is_zero = exact.equal(divisor, _constant(0))
        may_fail(is_zero.bits[0], failure, "the divisor is not zero")
    return divisor


def from_literals(net: Xag, bits: Sequence[int]) -> Word:
    return make(sized(UInt, len(bits)), exact.from_bits(net, bits))


def _bit(net: Xag, literal: int) -> Word:
    return make(Bit, _constant(literal) if literal <= TRUE else Value(net, [literal], 0, 1))


def literals_of(x: object, action: str) -> list[int]:
    """All the bits of `x`, for an `action` whose result depends on the width."""
    note_width_read()
    value = value_of(x)
    if not (isinstance(x, Word) and x._width):
        name = narrowest(value.low, value.high).__name__
        raise UsageError(
            f"{action} needs a width, and plain ints and results of arithmetic have none; "
            f"write {name}(x) to keep every bit, or UInt[n].wrap(x) for the low n"
        )
    return value.resized(x._width)


def narrowest(low: int, high: int) -> type[Word]:
    return sized(Int if low < 0 else UInt, exact.width_for(low, high))


def common_type(value: Value, *operands: object) -> type[Word]:
    """The type of the widest operand, if `value` fits it and the operands agree on a sign."""
    kinds = [type(x) for x in operands if isinstance(x, Word) and x._width]
    if len({kind._signed for kind in kinds}) != 1:
        return Word
    widest = max(kinds, key=lambda kind: kind._width)
    return widest if widest._holds(value) else Word


def _both_ways(method: Callable[[object, object], Word]) -> tuple[_Method, _Method]:
    def forward(a: Word, b: object) -> Any:
        if isinstance(b, (Word, int)):
            return method(a, b)
        # Another type, such as a residue, knows what it makes of an integer.
        return NotImplemented if isinstance(b, Scalar) else _for_each(partial(method, a), b)

    return forward, lambda a, b: _for_each(lambda item: method(item, a), b)


def _for_each(operation: Callable[[object], Word], operand: Any) -> Any:
    """`operation` on an operand, or on each item if that is a numpy array."""
    if type(operand) is int or not getattr(operand, "ndim", 0):
        return operation(operand)
    import numpy

    return numpy.frompyfunc(operation, 1, 1)(operand)


def _arithmetic(operation: _Operation) -> tuple[_Method, _Method]:
    return _both_ways(lambda a, b: make(Word, operation(value_of(a), value_of(b))))


def _bitwise(
    operation: _Operation, gate: Callable[[Xag, int, int], int], on_ints: Callable[[int, int], int]
) -> tuple[_Method, _Method]:
    def method(a: object, b: object) -> Word:
        x, y = value_of(a), value_of(b)
        if type(a) is type(b) is Bit and x.net is y.net:  # Logic written bit by bit is mostly this.
            return _bit(x.net, gate(x.net, x.bits[0], y.bits[0]))
        value = _constant(on_ints(x.low, y.low)) if x.known and y.known else operation(x, y)
        if isinstance(a, Word) and type(a) is type(b):
            return make(type(a), value)
        return make(common_type(value, a, b), value)

    return _both_ways(method)


def _comparison(operation: _Operation, inverted: bool = False) -> tuple[Any, Any]:
    def method(a: object, b: object) -> Word:
        value = operation(value_of(a), value_of(b))
        return from_literals(value.net, [value.bits[0] ^ inverted])

    return _both_ways(method)


def _shift_left(a: object, amount: object) -> Word:
    return make(Word, exact.shift_left(value_of(a), amount_of(amount)))


def _shift_right(a: object, amount: object) -> Word:
    value = exact.shift_right(value_of(a), amount_of(amount))
    return make(common_type(value, a), value)


if TYPE_CHECKING:

    class _Indexable(type):
        def __getitem__(cls, width: int) -> type[Word]: ...

else:
    _Indexable = type


class Word(Scalar, IntIdentity, metaclass=_Indexable):
    """An integer in a traced function. One that is no `UInt` or `Int` is exact and has no width."""

    __slots__ = ()

    def __init__(self, x: SupportsIndex) -> None:
        """Convert `x`, which must be sure to fit."""
        self._value = value = value_of(x)
        name = type(self).__name__
        if not self._holds(value):
            self._value = within(value, *self._code_range())
        if not self._holds(self._value):
            found = shown(value.low)
            if not value.known:
                found = f"a value from {found} to {shown(value.high)}"
            raise UsageError(
                f"{found} does not fit {name}; write {name}.wrap(...) to keep the low bits, "
                f"or use {narrowest(value.low, value.high).__name__}"
            )

    @classmethod
    def wrap(cls, x: SupportsIndex) -> Word:
        """The low bits of `x`, as this type."""
        value = value_of(x)
        if not cls._holds(value):
            value = exact.from_bits(value.net, value.resized(cls._width), cls._signed)
        return make(cls, value)

    @classmethod
    def _holds(cls, value: Value) -> bool:
        if not cls._width:
            raise UsageError(f"{cls.__name__} needs a width, as in {cls.__name__}[8]")
        if cls._signed:
            return exact.width_for(min(value.low, -1), value.high) <= cls._width
        return value.low >= 0 and len(value.bits) <= cls._width

    __add__, __radd__ = _arithmetic(exact.add)
    __sub__, __rsub__ = _arithmetic(exact.subtract)
    __mul__, __rmul__ = _arithmetic(exact.multiply)
    __floordiv__, __rfloordiv__ = _arithmetic(lambda a, b: exact.divide(a, nonzero(b))[0])
    __mod__, __rmod__ = _arithmetic(lambda a, b: exact.remainder(a, nonzero(b)))
    __lshift__, __rlshift__ = _both_ways(_shift_left)
    __rshift__, __rrshift__ = _both_ways(_shift_right)
    __and__, __rand__ = _bitwise(exact.bit_and, Xag.add_and, operator.and_)
    __or__, __ror__ = _bitwise(exact.bit_or, Xag.add_or, operator.or_)
    __xor__, __rxor__ = _bitwise(exact.bit_xor, Xag.add_xor, operator.xor)
    __lt__, __gt__ = _comparison(exact.less_than)
    __ge__, __le__ = _comparison(exact.less_than, inverted=True)
    __eq__ = _comparison(exact.equal)[0]
    __ne__ = _comparison(exact.equal, inverted=True)[0]
    __hash__ = Scalar.__hash__

    def __pow__(self, exponent: SupportsIndex, modulus: SupportsIndex | None = None) -> Word:
        if modulus is None:
            return make(Word, exact.power(self._value, value_of(exponent)))
        divisor = nonzero(value_of(modulus), ValueError)
        return make(Word, exact.modular_power(self._value, value_of(exponent), divisor))

    def __rpow__(self, base: SupportsIndex, modulus: SupportsIndex | None = None) -> Word:
        if modulus is None and isinstance(base, int) and base > 0 and base.bit_count() == 1:
            return 1 << self * (base.bit_length() - 1)
        return make(Word, value_of(base)).__pow__(self, modulus)

    def __divmod__(self, other: SupportsIndex) -> tuple[Word, Word]:
        return self // other, self % other

    def __rdivmod__(self, other: SupportsIndex) -> tuple[Word, Word]:
        return other // self, other % self

    def __truediv__(self, other: object) -> Word:
        raise UsageError("there are no fractions here; write a // b, or convert to a Fixed")

    __rtruediv__ = __truediv__

    def __neg__(self) -> Word:
        return 0 - self

    def __pos__(self) -> Self:
        return self

    def __round__(self) -> Self:
        return self

    __floor__ = __ceil__ = __trunc__ = __round__

    def __abs__(self) -> Word:
        return make(Word, exact.absolute(self._value))

    def __invert__(self) -> Word:
        if not self._width:
            return make(Word, exact.complement(self._value))
        bits = words.invert(literals_of(self, "~x"))
        return make(type(self), exact.from_bits(self._value.net, bits, self._signed))

    def bit_count(self) -> Word:
        """The ones in the absolute value, as `int.bit_count`."""
        net, bits, *_ = exact.absolute(self._value)
        return make(Word, exact.bounded(net, words.popcount(net, bits), 0, len(bits)))

    def bit_length(self) -> Word:
        """The bits that the absolute value needs, as `int.bit_length`: about n ANDs."""
        net, bits, *_ = exact.absolute(self._value)
        # Bit i of `reached` says that the length exceeds i, so each flips the digits in which
        # i + 1 differs from i.
        reached = list(accumulate(reversed(bits), net.add_or))[::-1]
        digits = [
            words.parity(net, reached[(1 << digit) - 1 :: 1 << digit])
            for digit in range(len(bits).bit_length())
        ]
        return make(Word, exact.bounded(net, digits, 0, len(bits)))

    def to_bytes(self, length: int = 1, byteorder: str = "big", *, signed: bool = False) -> Bytes:
        """The bytes, as `int.to_bytes`. The value must be sure to fit."""
        word = sized(Int if signed else UInt, _checked_width(8 * length))(self)
        return Bytes(
            Bytes(word[i : i + 8] for i in range(0, 8 * length, 8)).lowest_first(byteorder)
        )

    def __len__(self) -> int:
        return len(literals_of(self, "len(x)"))

    def __iter__(self) -> Iterator[Word]:
        bits = literals_of(self, "a loop over bits")
        return (_bit(self._value.net, literal) for literal in bits)

    def __getitem__(self, key: SupportsIndex | slice) -> Word:
        """A `Bit`, or a `UInt` for a slice. Bit 0 is the least significant."""
        if isinstance(key, Word) and not key._value.known:
            return (self >> key)[0]
        span = key if isinstance(key, slice) else slice(key, operator.index(key) + 1 or None)
        ends = [operator.index(end) for end in (span.start or 0, span.stop) if end is not None]
        if self._width or len(ends) < 2 or min(ends) < 0 or (span.step or 1) < 0:
            bits = literals_of(self, "an index from the top")
        else:
            bits = self._value.resized(_checked_width(max(*ends, 1)))
        if max(map(abs, ends)) > len(bits) or not bits[span]:
            raise UsageError(
                f"the index is outside the {len(bits)} bits, or selects none; "
                "x[0] is the lowest bit, and x[0:4] the lowest four"
            )
        return from_literals(self._value.net, bits[span])

    def __setitem__(self, key: object, bit: object) -> None:
        raise UsageError("a word cannot change; write bits = list(x), set those, and concat(bits)")

    def __index__(self) -> int:
        return self._known(
            "this needs a Python int, and a traced value is none; for a traced slice, shift and "
            "mask; for a table in code without source, write lookup(table, x)"
        )


if TYPE_CHECKING:
    # Widths are checked by tracing. To a type checker all words are one type, or else `a + b`
    # would be no `UInt`. Unlike an assignment, an import gives a name that can be indexed.
    from xag2qs._python.word import Word as Bit
    from xag2qs._python.word import Word as Int
    from xag2qs._python.word import Word as UInt

    __all__ = ["Bit", "Int", "UInt"]
else:

    class UInt(Word):
        """`UInt[n]` is an unsigned integer of n bits.

        `UInt[n](x)` converts a value that is sure to fit. `UInt[n].wrap(x)` keeps the low n bits.

        A sum or a comparison takes n ANDs, and a product about n². Results are exact and have no
        width. A conversion that may not fit raises `UsageError`.
        """

        def __class_getitem__(cls, width: int) -> type[Word]:
            return sized(UInt, _checked_width(width))

    class Int(Word):
        """`Int[n]` is an integer of n bits in two's complement. It converts as `UInt` does."""

        _signed = True

        def __class_getitem__(cls, width: int) -> type[Word]:
            return sized(Int, _checked_width(width))

    class Bit(UInt):
        """One bit: the same type as `UInt[1]`, and the result of every comparison."""

        _width = 1


class Bytes(tuple[Word, ...]):
    """What stands for `bytes`, whose items may be traced."""

    __hash__ = tuple.__hash__

    def lowest_first(self, byteorder: str) -> Sequence[Word]:
        if byteorder not in ("little", "big"):
            raise UsageError(f"byteorder must be 'little' or 'big', not {byteorder!r}")
        return tuple(self) if byteorder == "little" else tuple(reversed(self))

    def __getitem__(self, key: Any) -> Any:
        found = super().__getitem__(key)
        return Bytes(found) if isinstance(found, tuple) else found

    def __add__(self, other: Any) -> Bytes:
        return Bytes(map(sized(UInt, 8), (*self, *other)))

    def __radd__(self, other: Any) -> Bytes:
        return Bytes(other) + self

    def __mul__(self, times: Any) -> Bytes:
        return Bytes(tuple(self) * times)

    __rmul__ = __mul__

    def ljust(self, width: int, fill: bytes = b" ", /) -> Bytes:
        return self + fill * (width - len(self))

    def rjust(self, width: int, fill: bytes = b" ", /) -> Any:
        return self[::-1].ljust(width, fill)[::-1]

    def startswith(self, prefix: Any, /) -> Any:
        if type(prefix) is tuple:
            return sum(map(self.startswith, prefix)) > 0
        matches = map(operator.eq, self, prefix)
        return len(prefix) <= len(self) and reduce(operator.and_, matches, True)

    def endswith(self, suffix: Any, /) -> Any:
        backward = tuple(x[::-1] for x in suffix) if type(suffix) is tuple else suffix[::-1]
        return self[::-1].startswith(backward)

    def __getattr__(self, name: str) -> Any:
        """The other methods of bytes make text, or a length that depends on the items."""
        if name.startswith("_") or not hasattr(bytes, name):
            raise AttributeError(f"'bytes' object has no attribute {name!r}")
        advice = f"traced bytes have no digits and a fixed length, so no {name}; use their items"
        return getattr(bytes(item._known(advice) for item in self), name)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, bytes | tuple) and tuple(self) == tuple(other)

    def __ne__(self, other: object) -> bool:
        return not self == other


@cache
def sized(family: type[Word], width: int) -> type[Word]:
    if family is UInt and width == 1:
        return Bit
    return type(f"{family.__name__}[{width}]", (family,), {"_width": width})


def _checked_width(width: object) -> int:
    if not hasattr(width, "__index__") or not 0 < operator.index(width) <= limits.PORT_WIDTH.most:
        raise UsageError(f"a width must be from 1 to {limits.PORT_WIDTH.most:,}, not {width!r}")
    return operator.index(width)

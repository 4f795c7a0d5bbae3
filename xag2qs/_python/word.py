"""The integer types that traced functions compute with."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache, partial
from typing import TYPE_CHECKING, Any, ClassVar, Self, SupportsIndex

from xag2qs import _limits as limits
from xag2qs._errors import UsageError
from xag2qs._logic.xag import TRUE, Xag
from xag2qs._python import exact
from xag2qs._python.exact import Value, shown
from xag2qs._python.failures import note_width_read
from xag2qs._python.identity import IntIdentity
from xag2qs._python.path_proofs import within
from xag2qs._python.scalar import Scalar, as_in_numpy, check_network, is_numpy, nonzero
from xag2qs._python.session import current_run
from xag2qs._python.widths import declared_type, inferred_type, inherited_type, reach_of

_Operation = Callable[[Value, Value], Value]
_Method = Callable[["Word", SupportsIndex], "Word"]


_constant = lru_cache(maxsize=1024)(exact.constant)


def value_of(x: object) -> Value:
    if isinstance(x, Word):
        return x._value
    if hasattr(x, "__index__"):
        return _constant(operator.index(x))
    if is_numpy(x) and type(x).__name__ in ("bool", "bool_"):
        return _constant(int(bool(x)))
    advice = "; concat(items) joins bits into a word" if isinstance(x, list | tuple) else ""
    if isinstance(x, float) or type(x).__name__ == "float":
        advice = "; write a // b or int(x) for an integer, or use a type such as Fixed[8, 8]"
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
    is_bool = isinstance(x, Word) and type(x) is Bit and x._python_type is not int
    bit = x if isinstance(x, Word) and is_bool else standing_for(bool, make(Bit, x._truth()))
    is_decided = bit._value.known or bit._value.bits[0] & ~1 in current_run().decisions
    return bool(bit) if is_decided else bit


def amount_of(x: object) -> Value:
    """The value of a shift, an exponent or an index, without a sign if it cannot be negative."""
    value = value_of(x)
    return within(value, 0, value.high) if value.low < 0 else value


def from_literals(net: Xag, bits: Sequence[int]) -> Word:
    return make(sized(UInt, len(bits)), exact.from_bits(net, bits))


def _bit(net: Xag, literal: int) -> Word:
    return make(Bit, _constant(literal) if literal <= TRUE else Value(net, [literal], 0, 1))


def standing_for(python_type: type | None, word: Word) -> Word:
    """`word`. A new `Bit` notes whether it is a bool or an int."""
    if type(word) is Bit:
        vars(word)["_python_type"] = python_type
    return word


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
    if 0 < x._reach < x._width:
        narrow = sized(UInt, x._reach).__name__ + (".wrap" if x._is_complement else "")
        raise UsageError(
            f"{action} needs a width, and a mask or a shift has left {x._reach} of the {x._width} "
            f"bits of this value; write {narrow}(x) or {declared_type(x).__name__}(x) to say which"
        )
    return value.resized(x._width)


def narrowest(low: int, high: int) -> type[Word]:
    return sized(Int if low < 0 else UInt, exact.width_for(low, high))


def common_type(value: Value, *operands: object, reach: float | None = None) -> type[Word]:
    """The type of a result that is made of the bits of `operands`, and has at most `reach`."""
    reach = max(map(reach_of, operands)) if reach is None else reach
    return inherited_type(value, operands, reach) or Word


def _both_ways(
    method: Callable[[object, object], Word], on_numbers: Callable[[Any, Any], Any]
) -> tuple[_Method, _Method]:
    def forward(a: Word, b: object) -> Any:
        if type(b) is int or (isinstance(b, Word) and not b._dtypes):
            return method(a, b)
        return mixed(a, b, b)

    def mixed(a: object, b: object, other: object) -> Any:
        if is_numpy(other):
            return as_in_numpy(on_numbers, a, b)
        if type(other) is not int and isinstance(other, float):
            return _with_floats(on_numbers, a, b)
        # Another type, such as a residue, knows what it makes of an integer.
        is_foreign = isinstance(other, Scalar) and not isinstance(other, Word)
        return NotImplemented if is_foreign else method(a, b)

    return forward, lambda a, b: mixed(b, a, b)


def _with_floats(on_numbers: Callable[[Any, Any], Any], a: object, b: object) -> Any:
    from xag2qs._python.floats import operate

    return operate(on_numbers, a, b)


def _arithmetic(
    operation: _Operation, on_numbers: Callable[[Any, Any], Any]
) -> tuple[_Method, _Method]:
    return _both_ways(lambda a, b: make(Word, operation(value_of(a), value_of(b))), on_numbers)


def _bitwise(
    operation: _Operation, gate: Callable[[Xag, int, int], int], on_ints: Callable[[int, int], int]
) -> tuple[_Method, _Method]:
    def method(a: Any, b: Any) -> Word:
        x, y = value_of(a), value_of(b)
        if type(a) is type(b) is Bit and x.net is y.net:  # Logic written bit by bit is mostly this.
            return standing_for(_python_type(a, b), _bit(x.net, gate(x.net, x.bits[0], y.bits[0])))
        value = _constant(on_ints(x.low, y.low)) if x.known and y.known else operation(x, y)
        if isinstance(a, Word) and type(a) is type(b) and not a._declared:
            return make(type(a), value)
        reach = min(reach_of(a, True), reach_of(b, True)) if on_ints is operator.and_ else None
        return standing_for(_python_type(a, b), make(common_type(value, a, b, reach=reach), value))

    return _both_ways(method, on_ints)


def _python_type(a: object, b: object) -> type | None:
    """That of `a & b`, which is a bool only if both are."""
    first, second = getattr(a, "_python_type", None), getattr(b, "_python_type", None)
    return int if int in (first, second) else first and second


def _comparison(
    operation: _Operation, on_numbers: Callable[[Any, Any], Any], inverted: bool = False
) -> tuple[Any, Any]:
    def method(a: object, b: object) -> Word:
        value = operation(value_of(a), value_of(b))
        return standing_for(bool, _bit(value.net, value.bits[0] ^ inverted))

    return _both_ways(method, on_numbers)


def _shift_left(a: object, amount: object) -> Word:
    return make(Word, exact.shift_left(value_of(a), amount_of(amount)))


def _shift_right(a: object, amount: object) -> Word:
    places = amount_of(amount)
    value = exact.shift_right(value_of(a), places)
    if isinstance(a, Word) and a._is_complement:
        return make(Word, value)  # Python shifts ones in, where its width would give zeros.
    cleared = 0 if isinstance(amount, Word) and places.known else min(places.low, 1 << 64)
    return make(common_type(value, a, reach=reach_of(a, as_mask=True) - cleared), value)


def _power(base: object, exponent: object) -> Word:
    if type(base) is int and base > 0 and base.bit_count() == 1:
        return make(Word, exact.power_of_two(base.bit_length() - 1, amount_of(exponent)))
    return make(Word, exact.power(value_of(base), value_of(exponent)))


_raised, _raised_to = _both_ways(_power, operator.pow)

if TYPE_CHECKING:

    class _Indexable(type):
        def __getitem__(cls, width: int) -> type[Word]: ...

else:
    _Indexable = type


class Word(Scalar, IntIdentity, metaclass=_Indexable):
    """An integer in a traced function. One that is no `UInt` or `Int` is exact and has no width."""

    __slots__ = ()
    _rank = 0
    # These three are set in the types that `widths.py` infers.
    _declared: ClassVar[type[Word] | None] = None
    _reach: ClassVar[int] = 0
    _is_complement: ClassVar[bool] = False
    if TYPE_CHECKING:
        _python_type: type | None

    def __init__(self, x: SupportsIndex) -> None:
        """Convert `x`, which must be sure to fit. `~x` fits the type of `x`."""
        self._value = value = value_of(x)
        name = type(self).__name__
        is_complement = isinstance(x, Word) and x._is_complement
        if is_complement and isinstance(x, self._declared or type(self)) and self._width:
            self._value = value = exact.from_bits(value.net, value.resized(self._width))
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
    def _from_literals(cls, net: Xag, literals: Sequence[int]) -> Any:
        return standing_for(int, super()._from_literals(net, literals))

    def _truth(self) -> Value:
        if self._is_complement and self._width == 1:
            raise UsageError("~x is -1 or -2 for a bit, and so is always true; write `not x`")
        return super()._truth()

    @classmethod
    def _holds(cls, value: Value) -> bool:
        if not cls._width:
            raise UsageError(f"{cls.__name__} needs a width, as in {cls.__name__}[8]")
        if cls._signed:
            return exact.width_for(min(value.low, -1), value.high) <= cls._width
        return value.low >= 0 and len(value.bits) <= cls._width

    __add__, __radd__ = _arithmetic(exact.add, operator.add)
    __sub__, __rsub__ = _arithmetic(exact.subtract, operator.sub)
    __mul__, __rmul__ = _arithmetic(exact.multiply, operator.mul)
    __truediv__, __rtruediv__ = _both_ways(
        partial(_with_floats, operator.truediv), operator.truediv
    )
    __floordiv__, __rfloordiv__ = _arithmetic(
        lambda a, b: exact.divide(a, nonzero(b))[0], operator.floordiv
    )
    __mod__, __rmod__ = _arithmetic(lambda a, b: exact.remainder(a, nonzero(b)), operator.mod)
    __lshift__, __rlshift__ = _both_ways(_shift_left, operator.lshift)
    __rshift__, __rrshift__ = _both_ways(_shift_right, operator.rshift)
    __and__, __rand__ = _bitwise(exact.bit_and, Xag.add_and, operator.and_)
    __or__, __ror__ = _bitwise(exact.bit_or, Xag.add_or, operator.or_)
    __xor__, __rxor__ = _bitwise(exact.bit_xor, Xag.add_xor, operator.xor)
    __lt__, __gt__ = _comparison(exact.less_than, operator.lt)
    __ge__, __le__ = _comparison(exact.less_than, operator.ge, inverted=True)
    __eq__ = _comparison(exact.equal, operator.eq)[0]
    __ne__ = _comparison(exact.equal, operator.ne, inverted=True)[0]
    __hash__ = Scalar.__hash__

    def __pow__(self, exponent: SupportsIndex, modulus: SupportsIndex | None = None) -> Word:
        if modulus is None:
            return _raised(self, exponent)
        divisor = nonzero(value_of(modulus), ValueError)
        return make(Word, exact.modular_power(self._value, value_of(exponent), divisor))

    def __rpow__(self, base: SupportsIndex, modulus: SupportsIndex | None = None) -> Word:
        if modulus is None:
            return _raised_to(self, base)
        return make(Word, value_of(base)).__pow__(self, modulus)

    def __divmod__(self, other: SupportsIndex) -> tuple[Word, Word]:
        return self // other, self % other

    def __rdivmod__(self, other: SupportsIndex) -> tuple[Word, Word]:
        return other // self, other % self

    def __neg__(self) -> Word:
        return 0 - self

    def __pos__(self) -> Self:
        return self

    def __trunc__(self) -> Self:
        return self

    __floor__ = __ceil__ = __trunc__

    def __round__(self, ndigits: int | None = None) -> Word:
        if ndigits is None or ndigits >= 0:
            return self
        unit: int = 10**-ndigits
        kept, rest = divmod(make(Word, self._value), unit)
        is_raised: Word = 2 * rest + (kept & 1) > unit  # A tie goes to even.
        return (kept + is_raised) * unit

    def __abs__(self) -> Word:
        return make(Word, exact.absolute(self._value))

    def __invert__(self) -> Word:
        value = exact.complement(self._value)
        if not self._width:
            return make(Word, value)
        is_complement = not self._signed and value.low < 0
        reach = self._reach or self._width
        return make(inferred_type(declared_type(self), reach, is_complement), value)

    def bit_count(self) -> Word:
        """The ones in the absolute value, as `int.bit_count`."""
        return make(Word, exact.bit_count(self._value))

    def bit_length(self) -> Word:
        """The bits that the absolute value needs, as `int.bit_length`: about n ANDs."""
        return make(Word, exact.bit_length(self._value))

    def to_bytes(self, length: int = 1, byteorder: str = "big", *, signed: bool = False) -> Any:
        """The bytes, as `int.to_bytes`. The value must be sure to fit."""
        from xag2qs._python.byte_strings import Bytes

        word = sized(Int if signed else UInt, _checked_width(8 * length))(self)
        return Bytes(
            Bytes(word[i : i + 8] for i in range(0, 8 * length, 8)).lowest_first(byteorder)
        )

    def __len__(self) -> int:
        return len(literals_of(self, "len(x)"))

    def __iter__(self) -> Iterator[Word]:
        bits = literals_of(self, "a loop over bits")
        return (standing_for(int, _bit(self._value.net, literal)) for literal in bits)

    def __getitem__(self, key: SupportsIndex | slice) -> Word:
        """A `Bit`, or a `UInt` for a slice. Bit 0 is the least significant."""
        if isinstance(key, Word) and not key._value.known:
            return (self >> key)[0]
        span = key if isinstance(key, slice) else slice(key, operator.index(key) + 1 or None)
        ends = [operator.index(end) for end in (span.start or 0, span.stop) if end is not None]
        if len(ends) < 2 or min(ends) < 0 or (span.step or 1) < 0:
            bits = literals_of(self, "an index from the top")
        else:
            note_width_read()
            bits = self._value.resized(self._width or _checked_width(max(*ends, 1)))
        if max(map(abs, ends)) > len(bits) or not bits[span]:
            raise UsageError(
                f"the index is outside the {len(bits)} bits, or selects none; "
                "x[0] is the lowest bit, and x[0:4] the lowest four"
            )
        return standing_for(int, from_literals(self._value.net, bits[span]))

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
        # Whether Python has a bool or an int here, if that is known. numpy tells them apart.
        _python_type = None


@cache
def sized(family: type[Word], width: int) -> type[Word]:
    if family is UInt and width == 1:
        return Bit
    return type(f"{family.__name__}[{width}]", (family,), {"_width": width})


def _checked_width(width: object) -> int:
    if not hasattr(width, "__index__") or not 0 < operator.index(width) <= limits.PORT_WIDTH.most:
        raise UsageError(f"a width must be from 1 to {limits.PORT_WIDTH.most:,}, not {width!r}")
    return operator.index(width)

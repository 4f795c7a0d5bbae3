"""The base of every type that a port can have.

A new type, such as a residue or a fixed-point number, is a subclass in a file of its own. It sets
`_width`, and defines `__init__` and its operators. Ports, arrays, tuples, blocks, `select`,
`lookup` and branches then work with it, since they only move its code about.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Self

from xag2qs._errors import UsageError
from xag2qs._logic.xag import Xag
from xag2qs._python import exact
from xag2qs._python.exact import Value
from xag2qs._python.failures import may_fail
from xag2qs._python.identity import Identity
from xag2qs._python.paths import decide
from xag2qs._python.session import current_run


class Scalar(Identity):
    """A value that is stored as one integer, its code. It is constant if the code is known."""

    __slots__ = ("_value",)
    _value: Value  # the code
    _width: ClassVar[int] = 0  # the bits of a port; zero in a family such as `UInt`
    _signed: ClassVar[bool] = False  # whether the code is in two's complement
    # Of choices that differ in type, the one of the highest rank says how they are selected.
    _rank: ClassVar[int] = 1
    # What plain Python may hold in its place, if that is a scalar of numpy; see `arrays/dtypes.py`.
    _dtypes: ClassVar[frozenset[Any]] = frozenset()
    # Makes numpy's scalars defer to the reflected operators.
    __array_ufunc__: ClassVar[Any] = None

    def __init__(self, x: Any) -> None:
        """Convert `x`, or raise `UsageError` if that could change its value."""
        raise NotImplementedError

    @classmethod
    def _code_range(cls) -> tuple[int, int]:
        """The lowest and the highest code. A port promises to hold no other."""
        low = -(1 << cls._width - 1) if cls._signed else 0
        return low, low + (1 << cls._width) - 1

    @classmethod
    def _chosen(cls, choices: Sequence[Any], choose: Callable[[list[Any]], Any]) -> Any:
        """One of `choices`, of which some have this type. `choose` picks one from integers."""
        from xag2qs._python.word import Word, make, value_of

        codes = [make(Word, cls(choice)._value) for choice in choices]
        return cls._from_code(value_of(choose(codes)))

    def _plain(self) -> object:
        """The Python number that a constant stands for."""
        return self._value.low

    @classmethod
    def _from_code(cls, code: Value) -> Self:
        scalar = object.__new__(cls)
        scalar._value = code
        return scalar

    @classmethod
    def _from_literals(cls, net: Xag, literals: Sequence[int]) -> Self:
        code = exact.from_bits(net, literals, cls._signed)
        low, high = cls._code_range()
        if code.low < low or code.high > high:
            code = exact.narrowed(code, low, high)
        return cls._from_code(code)

    def _literals(self) -> list[int]:
        return self._value.resized(self._width)

    def _known(self, advice: str) -> int:
        """The code of a constant. A traced value is refused, with `advice`."""
        if not self._value.known:
            raise UsageError(advice)
        return self._value.low

    def _truth(self) -> Value:
        """One if the code is not zero, and else zero."""
        return exact.bit_xor(exact.equal(self._value, exact.constant(0)), exact.constant(1))

    def __bool__(self) -> bool:
        if self._value.known:
            return self._value.low != 0
        truth = self._truth()
        check_network(truth, current_run().net)
        return truth.low != 0 if truth.known else decide(truth.bits[0])

    def __array__(self, dtype: object = None, **_: object) -> Any:
        """Makes this one item of a numpy array, although a word is also a sequence of bits."""
        from xag2qs._python.arrays.dtypes import boxed, unseen

        return boxed(self if dtype is not None else unseen(self))


def is_numpy(x: object) -> bool:
    """Whether `x` is an array or a scalar of numpy, or stands for such a scalar."""
    if isinstance(x, Scalar):
        return bool(x._dtypes)
    numpy = sys.modules.get("numpy")
    return numpy is not None and isinstance(x, numpy.ndarray | numpy.generic)


def as_in_numpy(operation: Callable[..., Any], *operands: object) -> Any:
    """What one of Python's operators gives, where an operand is numpy's."""
    from xag2qs._python.arrays.traced import operate

    return operate(operation, *operands)


def nonzero(divisor: Value, failure: type[Exception] = ZeroDivisionError) -> Value:
    """`divisor`, after noting that Python fails where it is zero."""
    if not divisor.known and divisor.low <= 0 <= divisor.high:
        check_network(divisor, current_run().net)
        is_zero = exact.equal(divisor, exact.constant(0))
        may_fail(is_zero.bits[0], failure, "the divisor is not zero")
    return divisor


def check_network(value: Value, net: Xag) -> None:
    """Refuse a value that was traced in another network than `net`."""
    if value.net is not net:
        exact.network_of(value, value._replace(net=net))

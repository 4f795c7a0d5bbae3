"""Exact arithmetic on integers whose bits are literals. Known bounds decide each width."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import accumulate
from math import isqrt, log2
from typing import Final, NamedTuple

from xag2qs import _limits as limits
from xag2qs._arithmetic import modular, words
from xag2qs._arithmetic.heap import Number
from xag2qs._errors import UsageError
from xag2qs._logic.xag import FALSE, TRUE, Xag
from xag2qs._words.sum import Addend, add_sum

# Gates on constant literals fold away, so this network stays empty.
CONSTANTS: Final = Xag("constants")

# Each AND of an adder comes with several XORs.
_MOST_ANDS = limits.GATES.most // 8
# A heap keeps an integer weight for each bit, so its memory grows as the square of its width.
_WIDEST_HEAP = 1 << 14
_LONGEST_TRACED_SHIFT = 1 << 12
_MOST_DIVISION_STEPS = 3
_WIDEST_RESULT = 2 * limits.PORT_WIDTH.most
_CUT = "results grow until they are cut with UInt[n].wrap(x)"


class Value(NamedTuple):
    """An integer from `low` to `high` in the fewest bits; in two's complement if `low < 0`."""

    net: Xag
    bits: Sequence[int]
    low: int
    high: int

    @property
    def known(self) -> bool:
        return self.low == self.high

    @property
    def sign(self) -> int:
        return self.bits[-1] if self.low < 0 else FALSE

    @property
    def number(self) -> Number:
        return Number(self.bits, self.low < 0)

    def resized(self, width: int) -> list[int]:
        return words.resize(self.bits, width, self.low < 0)


def width_for(low: int, high: int) -> int:
    if low < 0:
        return max(~low, high).bit_length() + 1
    return max(high.bit_length(), 1)


def shown(number: object) -> str:
    """A number for a message. Python refuses to write a very long one in decimal."""
    return hex(number) if isinstance(number, int) and number.bit_length() > 64 else str(number)


def constant(number: int) -> Value:
    width = width_for(number, number)
    digits = f"{number & (1 << width) - 1:0{width}b}"
    return Value(CONSTANTS, [*map(int, reversed(digits))], number, number)


def from_bits(net: Xag, bits: Sequence[int], signed: bool = False) -> Value:
    low = int("0" + "".join(["1" if bit == TRUE else "0" for bit in reversed(bits)]), 2)
    high = int("0" + "".join(["0" if bit == FALSE else "1" for bit in reversed(bits)]), 2)
    if signed:
        top = 1 << len(bits) - 1
        low, high = low % top - (high & top), high % top - (low & top)
    return _trimmed(net, bits, low, high)


def bounded(net: Xag, bits: Sequence[int], low: int, high: int) -> Value:
    """The value of `bits`, which are enough for any integer from `low` to `high`."""
    return narrowed(from_bits(net, bits, low < 0), low, high)


def narrowed(a: Value, low: int, high: int) -> Value:
    """`a`, which is known to lie from `low` to `high`."""
    return a if a.known else _trimmed(a.net, a.bits, max(a.low, low), min(a.high, high))


def network_of(*values: Value) -> Xag:
    nets = {value.net for value in values} - {CONSTANTS}
    if len(nets) > 1:
        raise UsageError(
            "a traced value comes from outside this block, or is left over from another call of "
            "from_function; pass it as an argument"
        )
    return nets.pop() if nets else CONSTANTS


def add(a: Value, b: Value) -> Value:
    if max(len(a.bits), len(b.bits)) > _WIDEST_HEAP:
        return _ripple(words.add, a, b, a.low + b.low, a.high + b.high)
    return _sum(
        [Addend(a.number), Addend(b.number)], network_of(a, b), a.low + b.low, a.high + b.high
    )


def subtract(a: Value, b: Value) -> Value:
    if max(len(a.bits), len(b.bits)) > _WIDEST_HEAP:
        return _ripple(words.subtract, a, b, a.low - b.high, a.high - b.low)
    addends = [Addend(a.number), Addend(b.number, -1)]
    return _sum(addends, network_of(a, b), a.low - b.high, a.high - b.low)


def multiply(a: Value, b: Value) -> Value:
    if a.known and b.known:
        _check_width(len(a.bits) + len(b.bits) - 1, "product")
        return constant(a.low * b.low)
    # Karatsuba's method makes a product of two traced values from a few blocks.
    if a.known or b.known or max(len(a.bits), len(b.bits)) > _WIDEST_HEAP:
        _check_operands(a, b, "product")
    corners = [x * y for x in (a.low, a.high) for y in (b.low, b.high)]
    low = max(min(corners), 0) if a == b else min(corners)
    return _sum([Addend(a.number, factor=b.number)], network_of(a, b), low, max(corners))


def power(a: Value, exponent: Value) -> Value:
    if not exponent.known or exponent.low < 0:
        raise UsageError("an exponent must be a constant, 0 or more; for 2 ** x write 1 << x")
    largest = max(-a.low, a.high, 1)
    width = int(min(exponent.low, 1 << 64) * log2(largest))
    _check_width(width, "power")
    if a.known:
        return constant(a.low**exponent.low)
    if width > 2 * _WIDEST_HEAP:
        # Its last product would be refused, but only after the others were built.
        check_ands(width * width // 4, f"a power of {width:,} bits")
    result = constant(1)
    for bit in reversed(exponent.bits):
        result = multiply(result, result)
        result = multiply(result, a) if bit else result
    return result


def power_of_two(places: int, exponent: Value) -> Value:
    """`(1 << places) ** exponent`."""
    _check_shift(exponent.high * places, exponent.known)
    return shift_left(constant(1), multiply(exponent, constant(places)))


def modular_power(a: Value, exponent: Value, modulus: Value) -> Value:
    if a.known and exponent.known and modulus.known:
        return constant(pow(a.low, exponent.low, modulus.low))
    if exponent.known and exponent.low < 0 and modulus.known and modulus.low > 1:
        from xag2qs._python.modular import Mod

        return (
            Mod.__class_getitem__(modulus.low)._from_code(remainder(a, modulus)) ** exponent.low
        )._value
    check_amount(exponent)
    steps = sum(bit != FALSE for bit in exponent.bits) - 1
    steps += 0 if a.known and modulus.known else len(exponent.bits) - 1
    width = len(modulus.bits)
    ands = steps * width * width // (2 if modulus.known else 1)
    check_ands(ands, f"a power modulo {width:,} bits, in {steps:,} products,")
    result, square = remainder(constant(1), modulus), a
    for place, bit in enumerate(exponent.bits):
        square = remainder(multiply(square, square) if place else square, modulus)
        if bit != FALSE:
            product = remainder(multiply(result, square), modulus)
            result = select(from_bits(exponent.net, [bit]), product, result)
    return result


def negate_if(condition: int, a: Value, net: Xag) -> Value:
    if condition == FALSE:
        return a
    most = max(-a.low, a.high)
    return bounded(net, words.negate(net, a.resized(width_for(-1, most)), condition), -most, most)


def absolute(a: Value) -> Value:
    return narrowed(negate_if(a.sign, a, a.net), 0, max(-a.low, a.high))


def divide(a: Value, b: Value) -> tuple[Value, Value]:
    """The quotient, rounded down, and the remainder, as Python's `divmod`."""
    if b.known and b.low == 0:
        raise ZeroDivisionError("division by zero")
    if a.known and b.known:
        return constant(a.low // b.low), constant(a.low % b.low)
    if a.low >= 0 and a.high < b.low:
        return constant(0), a
    net = network_of(a, b)
    if b.known and b.low > 0 and b.low.bit_count() == 1:
        return shift_right(a, constant(b.low.bit_length() - 1)), bit_and(a, constant(b.low - 1))
    _check_operands(a, b, "division")
    # With both signs changed where b < 0, a // b is ~(~a // b) for a negative a.
    dividend, divisor = negate_if(b.sign, a, net), absolute(b)
    negative = Value(net, [dividend.sign], -1, 0) if dividend.low < 0 else constant(0)
    folded = narrowed(bit_xor(dividend, negative), 0, max(~dividend.low, dividend.high))
    quotient_bits, rest_bits = words.divide(net, folded.bits, divisor.bits)
    quotient = bounded(net, quotient_bits, 0, folded.high // max(divisor.low, 1))
    rest = bounded(net, rest_bits, 0, divisor.high - 1)
    rest = narrowed(add(bit_xor(rest, negative), bit_and(divisor, negative)), 0, divisor.high - 1)
    rest = narrowed(negate_if(b.sign, rest, net), min(b.low + 1, 0), max(b.high - 1, 0))
    return bit_xor(quotient, negative), rest


def remainder(a: Value, b: Value) -> Value:
    """`a % b`. Modulo a constant, each bit of a long `a` is reduced by itself, which costs less."""
    if b.known and not a.known and b.low > 2 and b.low.bit_count() > 1:
        from xag2qs._python.modular_plain import as_residue

        if not 0 <= a.low <= a.high < b.low and (residue := as_residue(a, b.low)):
            return residue
    is_long = b.known and not a.known and len(a.bits) > len(b.bits) + _MOST_DIVISION_STEPS
    if not is_long or b.low < 0 or b.low.bit_count() < 2:
        return divide(a, b)[1]
    # Each bit above the modulus adds its residue, of which a third of the signed digits are set.
    ands = (len(a.bits) - len(b.bits)) * len(b.bits) // 3
    check_ands(ands, f"a remainder of {len(a.bits):,} and {len(b.bits):,} bits")
    return bounded(a.net, modular.reduce(a.net, a.number, b.low), 0, b.low - 1)


def square_root(a: Value) -> Value:
    """As `math.isqrt`."""
    if a.low < 0:
        raise UsageError("the square root needs a value that cannot be negative")
    if a.known:
        return constant(isqrt(a.low))
    check_ands(len(a.bits) ** 2 // 8, f"the square root of {len(a.bits):,} bits")
    return bounded(a.net, words.square_root(a.net, a.bits), isqrt(a.low), isqrt(a.high))


def bit_count(a: Value) -> Value:
    net, bits, *_ = absolute(a)
    return bounded(net, words.popcount(net, bits), 0, len(bits))


def bit_length(a: Value) -> Value:
    net, bits, *_ = absolute(a)
    # Bit i of `reached` says that the length exceeds i, so each flips the digits in which i + 1
    # differs from i.
    reached = list(accumulate(reversed(bits), net.add_or))[::-1]
    digits = [
        words.parity(net, reached[(1 << digit) - 1 :: 1 << digit])
        for digit in range(len(bits).bit_length())
    ]
    return bounded(net, digits, 0, len(bits))


def bit_and(a: Value, b: Value) -> Value:
    return _bitwise(Xag.add_and, a, b)


def bit_or(a: Value, b: Value) -> Value:
    return _bitwise(Xag.add_or, a, b)


def bit_xor(a: Value, b: Value) -> Value:
    return _bitwise(Xag.add_xor, a, b)


def complement(a: Value) -> Value:
    """Python's `~a`, which is -a - 1."""
    return narrowed(bit_xor(a, constant(-1)), ~a.high, ~a.low)


def shift_left(a: Value, amount: Value) -> Value:
    check_amount(amount)
    _check_shift(amount.high, amount.known)
    _check_width(len(a.bits) + amount.high, "shift")
    check_shifter(len(a.bits) + amount.high, amount)
    low = a.low << (amount.high if a.low < 0 else amount.low)
    high = a.high << (amount.low if a.high < 0 else amount.high)
    net = network_of(a, amount)
    if amount.known:
        return _trimmed(net, [*[FALSE] * amount.low, *a.bits], low, high)
    bits = words.shift_left(net, a.resized(width_for(low, high)), amount.bits)
    return bounded(net, bits, low, high)


def shift_right(a: Value, amount: Value) -> Value:
    check_amount(amount)
    check_shifter(len(a.bits), amount)
    corners = [x >> k for x in (a.low, a.high) for k in (amount.low, amount.high)]
    net = network_of(a, amount)
    bits = words.shift_right(net, a.bits, amount.bits, a.sign)
    return narrowed(from_bits(net, bits, a.low < 0), min(corners), max(corners))


def check_amount(amount: Value) -> None:
    if amount.low < 0:
        raise UsageError("the amount or index can be negative; convert it with UInt[n].wrap(k)")


def less_than(a: Value, b: Value) -> Value:
    if a.high < b.low or a.low >= b.high:
        return constant(int(a.high < b.low))
    net, x, y, signed = _aligned(a, b)
    return from_bits(net, [words.less_than(net, x, y, signed)])


def equal(a: Value, b: Value) -> Value:
    net, x, y, _ = _aligned(a, b)
    return from_bits(net, [words.equal(net, x, y)])


def select(condition: Value, a: Value, b: Value) -> Value:
    _, x, y, _ = _aligned(a, b)
    net = network_of(condition, a, b)
    bits = words.select(net, condition.bits[0], x, y)
    return bounded(net, bits, min(a.low, b.low), max(a.high, b.high))


def _trimmed(net: Xag, bits: Sequence[int], low: int, high: int) -> Value:
    if low >= high:
        return constant(low)
    return Value(net, list(bits[: width_for(low, high)]), low, high)


def _aligned(a: Value, b: Value) -> tuple[Xag, list[int], list[int], bool]:
    low = min(a.low, b.low)
    width = width_for(low, max(a.high, b.high))
    return network_of(a, b), a.resized(width), b.resized(width), low < 0


def _bitwise(gate: Callable[[Xag, int, int], int], a: Value, b: Value) -> Value:
    net, x, y, signed = _aligned(a, b)
    return from_bits(net, [gate(net, *pair) for pair in zip(x, y, strict=True)], signed)


def _sum(addends: Sequence[Addend], net: Xag, low: int, high: int) -> Value:
    if low == high:
        return constant(low)
    return bounded(net, add_sum(net, addends, width_for(low, high), as_written=True), low, high)


def _ripple(
    build: Callable[[Xag, list[int], list[int]], list[int]], a: Value, b: Value, low: int, high: int
) -> Value:
    net, width = network_of(a, b), width_for(low, high)
    return bounded(net, build(net, a.resized(width), b.resized(width))[:width], low, high)


def check_ands(count: int, operation: str) -> None:
    """Refuse an operation of about `count` ANDs, if it is too large, before it is built."""
    if count > _MOST_ANDS:
        raise UsageError(
            f"{operation} is too wide: it takes about {count:,} ANDs, and the limit is "
            f"{_MOST_ANDS:,} for one operation; {_CUT}"
        )


def check_shifter(width: int, amount: Value) -> None:
    stages = min(sum(bit > TRUE for bit in amount.bits), width.bit_length())
    check_ands(width * stages, f"moving {width:,} bits by a traced amount")


def _check_shift(places: int, is_known: bool) -> None:
    if places > (most := limits.PORT_WIDTH.most if is_known else _LONGEST_TRACED_SHIFT):
        raise UsageError(
            f"this shift can be too long, since the limit is {most:,} places; "
            "keep its low bits, as in x << (k & 31)"
        )


def _check_operands(a: Value, b: Value, name: str) -> None:
    check_ands(len(a.bits) * len(b.bits), f"a {name} of {len(a.bits):,} and {len(b.bits):,} bits")


def _check_width(width: int, name: str) -> None:
    if width > _WIDEST_RESULT:
        raise UsageError(f"this {name} is too wide: the limit is {_WIDEST_RESULT:,} bits; {_CUT}")

"""Arithmetic with few ANDs on words: lists of literals, least significant first.

A docstring's count of ANDs is for n-bit operands. Gates that no output reads cost nothing.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from math import gcd

from xag2qs._arithmetic.heap import Heap
from xag2qs._arithmetic.ripples import full_adder
from xag2qs._logic.xag import FALSE, TRUE, Xag

Bits = Sequence[int]


def constant(value: int, width: int) -> list[int]:
    """The low bits of `value`, in two's complement."""
    return [value >> index & 1 for index in range(width)]


def resize(bits: Bits, width: int, signed: bool = False) -> list[int]:
    """Cut `bits` off, or extend them with zeros or their sign."""
    return [*bits[:width], *[bits[-1] if signed and bits else FALSE] * (width - len(bits))]


def invert(bits: Bits) -> list[int]:
    return [bit ^ 1 for bit in bits]


def all_of(net: Xag, bits: Iterable[int]) -> int:
    return _balanced(net.add_and, bits, TRUE)


def any_of(net: Xag, bits: Iterable[int]) -> int:
    return _balanced(net.add_or, bits, FALSE)


def parity(net: Xag, bits: Iterable[int]) -> int:
    return _balanced(net.add_xor, bits, FALSE)


def add(net: Xag, a: Bits, b: Bits, carry: int = FALSE) -> list[int]:
    """The n + 1 bits of `a + b + carry`: n ANDs."""
    total = []
    for left, right in zip(a, b, strict=True):
        bit, carry = full_adder(net, left, right, carry)
        total.append(bit)
    return [*total, carry]


def subtract(net: Xag, a: Bits, b: Bits, borrow: int = FALSE) -> list[int]:
    """The n bits of `a - b - borrow`, and then the borrow of unsigned operands: n ANDs."""
    *difference, carry = add(net, a, invert(b), borrow ^ 1)
    return [*difference, carry ^ 1]


def negate(net: Xag, a: Bits, condition: int = TRUE) -> list[int]:
    """The n bits of `-a`, or of `a` where `condition` is false: n - 2 ANDs, or n - 1 with one."""
    flipped = [net.add_xor(bit, condition) for bit in a]
    return add(net, flipped, [FALSE] * len(a), condition)[:-1]


def less_than(net: Xag, a: Bits, b: Bits, signed: bool = False) -> int:
    """Whether `a < b`: n ANDs."""
    if signed and a:
        a, b = [*a[:-1], a[-1] ^ 1], [*b[:-1], b[-1] ^ 1]
    return subtract(net, a, b)[-1]


def equal(net: Xag, a: Bits, b: Bits) -> int:
    """Whether `a == b`: n - 1 ANDs."""
    return all_of(net, [net.add_xor(left, right) ^ 1 for left, right in zip(a, b, strict=True)])


def select(net: Xag, condition: int, a: Bits, b: Bits) -> list[int]:
    """`a if condition else b`: n ANDs."""
    return [net.add_select(condition, left, right) for left, right in zip(a, b, strict=True)]


def sum_columns(net: Xag, columns: Sequence[Bits], width: int) -> list[int]:
    """The low bits of the sum in which each literal of `columns[i]` counts 2**i.

    Each full or half adder costs one AND.
    """
    heap = Heap(net, width)
    for place, column in enumerate(columns):
        for bit in column:
            heap.add_bit(bit, 1 << place)
    return heap.total()


def popcount(net: Xag, bits: Bits) -> list[int]:
    """How many of `bits` are set: n ANDs, less the number of ones in n."""
    return sum_columns(net, [bits], max(len(bits).bit_length(), 1))


def add_or_subtract(net: Xag, a: Bits, b: Bits, subtracts: int) -> list[int]:
    """The n bits of `a + b`, or of `a - b` where `subtracts` is true: n - 1 ANDs."""
    total, carry = [], subtracts
    for left, right in zip(a, b, strict=True):
        bit, carry = full_adder(net, left, net.add_xor(right, subtracts), carry)
        total.append(bit)
    return total


def divide(net: Xag, a: Bits, b: Bits, signed: bool = False) -> tuple[list[int], list[int]]:
    """The quotient, as wide as `a` and rounded toward zero, and the remainder, as wide as `b`.

    About n²/2 + 9n/2 ANDs. Unsigned division by zero gives all ones, and the low bits of `a`.
    """
    if signed:
        quotient, rest = divide(net, negate(net, a, a[-1]), negate(net, b, b[-1]))
        return negate(net, quotient, net.add_xor(a[-1], b[-1])), negate(net, rest, a[-1])
    # Whether `b` is below 2**i, for each i.
    below = [TRUE] * (len(b) + 1)
    for index in reversed(range(len(b))):
        below[index] = net.add_and(below[index + 1], b[index] ^ 1)
    # Non-restoring division: where `b` did not fit, `rest` is too small by `b`, and the next step
    # adds instead. After i steps, `b` can fit only if it is below 2**i, so i + 1 bits suffice.
    quotient, rest, fitted = [], [FALSE], TRUE
    for step, bit in enumerate(reversed(a), 1):
        top = min(step, len(b))
        rest = [bit, *rest][: top + 1]
        if below[top] == FALSE:
            quotient.append(FALSE)
            continue
        rest = add_or_subtract(net, rest, resize(b, top + 1), fitted)
        fitted = net.add_and(rest[-1] ^ 1, below[top])
        if step > top:
            fitted = net.add_or(fitted, below[0])
        quotient.append(fitted)
    missing = [net.add_and(bit, fitted ^ 1) for bit in b[: len(rest) - 1]]
    return quotient[::-1], resize(add(net, rest[:-1], missing)[:-1], len(b))


def square_root(net: Xag, a: Bits) -> list[int]:
    """The square root, rounded down, without restoring: about n²/8 + 3n/4 ANDs."""
    digits = resize(a, len(a) + len(a) % 2)
    root: list[int] = []
    rest, fitted = [FALSE, FALSE], TRUE
    for place in reversed(range(0, len(digits), 2)):
        # Subtract 4 root + 1, or add 4 root + 3. Both end in two ones.
        step = [TRUE, TRUE, *(net.add_xor(bit, fitted) for bit in [*root, FALSE])]
        rest = add(net, [*digits[place : place + 2], *rest][: len(step)], step)[:-1]
        fitted = rest[-1] ^ 1
        root.insert(0, fitted)
    return root


def shift_right(net: Xag, bits: Bits, amount: Bits, fill: int = FALSE) -> list[int]:
    """Shift by an unsigned amount, bringing in `fill`: n ANDs for each bit of it that matters."""
    width = len(bits)
    stages = (width - 1).bit_length()
    shifted = list(bits)
    # Long steps come first, so that few gates are left when only the low bits are read.
    for index, bit in reversed(list(enumerate(amount[:stages]))):
        shifted = select(net, bit, shifted[1 << index :] + [fill] * (1 << index), shifted)
    return select(net, any_of(net, amount[stages:]), [fill] * width, shifted)


def shift_left(net: Xag, bits: Bits, amount: Bits) -> list[int]:
    """Shift by an unsigned amount within n bits."""
    width = len(bits)
    stages = (width - 1).bit_length()
    shifted = select(net, any_of(net, amount[stages:]), [FALSE] * width, bits)
    for index, bit in enumerate(amount[:stages]):
        shifted = select(net, bit, ([FALSE] * (1 << index) + shifted)[:width], shifted)
    return shifted


def rotate(net: Xag, bits: Bits, amount: Bits) -> list[int]:
    """Rotate left by an unsigned amount: under n ANDs for each bit of it that matters."""
    width = len(bits)
    rotated = list(bits)
    for index, bit in enumerate(amount):
        step = pow(2, index, width)
        moved = select(net, bit, rotated[-step:] + rotated[:-step], rotated)
        cycles = gcd(step, width)
        for first in range(cycles if step and bit > TRUE else 0):
            # A cycle keeps its parity, which gives one of its bits for free.
            moved[first] = parity(net, rotated[first::cycles] + moved[first + cycles :: cycles])
        rotated = moved
    return rotated


def _balanced(gate: Callable[[int, int], int], bits: Iterable[int], neutral: int) -> int:
    pending = deque(bit for bit in bits if bit != neutral)
    while len(pending) > 1:
        pending.append(gate(pending.popleft(), pending.popleft()))
    return pending[0] if pending else neutral

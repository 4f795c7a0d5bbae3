"""Arithmetic modulo a constant, on residues: words of n bits that are below the modulus."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import accumulate
from random import Random
from typing import Final

from xag2qs._arithmetic import words
from xag2qs._arithmetic.heap import Number, signed_digits
from xag2qs._arithmetic.multiples import WeightedSum, add_weighted_sum
from xag2qs._arithmetic.tables import add_table, tables_of
from xag2qs._arithmetic.words import Bits
from xag2qs._logic.operation import block_of
from xag2qs._logic.xag import Xag

# The last step of a reduction looks up a residue for at most this many leading bits.
_MOST_LEADING_BITS: Final = 7
_MOST_TRIED_DIVISOR: Final = 1000
# A composite number passes each round of the test for primes with a chance below a quarter.
_ROUNDS: Final = 32


def width_of(modulus: int) -> int:
    return (modulus - 1).bit_length()


@lru_cache(maxsize=32)
def least_factor(number: int) -> int:
    """The least prime that divides it. If that is large and not itself, a lower bound."""
    for divisor in range(2, _MOST_TRIED_DIVISOR):
        if number % divisor == 0:
            return divisor
    twos = (number - 1 & 1 - number).bit_length() - 1
    rng = Random(number)  # For any fixed bases, there are composite numbers that pass.
    for _ in range(_ROUNDS):  # the test of Miller and Rabin
        power = pow(rng.randrange(2, number - 1), number >> twos, number)
        squares = accumulate(range(twos - 1), lambda x, _: x * x % number, initial=power)
        if power != 1 and number - 1 not in squares:
            return _MOST_TRIED_DIVISOR
    return number


def add(net: Xag, a: Bits, b: Bits, modulus: int) -> tuple[list[int], int]:
    """`a + b`, and whether it wrapped: 3n - 1 ANDs."""
    total = words.add(net, a, b)
    wrapped = words.less_than(net, total, words.constant(modulus, len(total))) ^ 1
    return add_either(net, total[:-1], wrapped, -modulus, 0), wrapped


def add_constant(net: Xag, a: Bits, addend: int, modulus: int) -> list[int]:
    """`a + addend`, for a residue other than zero: 2n - 2 ANDs."""
    wrapped = words.less_than(net, a, words.constant(modulus - addend, len(a))) ^ 1
    return add_either(net, a, wrapped, addend - modulus, addend)


def subtract(net: Xag, a: Bits, b: Bits, modulus: int) -> list[int]:
    """`a - b`: 2n - 1 ANDs."""
    *difference, wrapped = words.subtract(net, a, b)
    return add_either(net, difference, wrapped, modulus, 0)


def reduce(net: Xag, number: Number, modulus: int, factor: int = 1) -> list[int]:
    """The residue of `factor * number`."""
    width = width_of(modulus)
    bits, most = number.bits, (1 << len(number.bits)) - 1
    while factor != 1 or number.signed or len(bits) >= width + _MOST_LEADING_BITS:
        weights, offset = congruent_weights(number, modulus, factor)
        most = offset + sum(weights.values())
        bits = weighted_sum(net, weights, offset, most.bit_length())
        number, factor = Number(bits), 1
    if most < modulus:
        return words.resize(bits, width)
    # The low bits are less than the modulus, so this sum is at most one modulus too small.
    bits = words.resize(bits, max(len(bits), width))
    low, leading = bits[: width - 1], bits[width - 1 :]
    if most < 2 * modulus:
        low, entry = bits, words.constant(-modulus, width + 1)
    else:
        entries = [(top << width - 1) % modulus - modulus for top in range(1 << len(leading))]
        entry = add_table(net, leading, tables_of(entries, width + 1))
    *rest, negative, _ = words.add(net, words.resize(low, width + 1), entry)
    return add_either(net, rest, negative, modulus, 0)


def congruent_weights(
    number: Number, modulus: int, factor: int, price: Callable[[int], int] | None = None
) -> tuple[dict[int, int], int]:
    """Weights of literals and an offset, all residues, whose sum is `factor * number` in effect.

    Each weight is the one of two with the lower `price`, by default its signed digits.
    """
    width = width_of(modulus) + 1
    price = price or (lambda weight: len(list(signed_digits(weight, width))))
    weights: dict[int, int] = {}
    offset = 0
    for bit, own in number.weights().items():
        weight = own * factor % modulus
        if price(modulus - weight) < price(weight):
            # wx = w - w NOT x.
            offset, bit, weight = offset + weight, bit ^ 1, modulus - weight
        weights[bit] = (weights.get(bit, 0) + weight) % modulus
    return weights, offset % modulus


def weighted_sum(net: Xag, weights: Mapping[int, int], offset: int, width: int) -> list[int]:
    """Within an operation it is a call, which its block dissolves and its proof follows."""
    if not net.notes.operation or not weights:
        return add_weighted_sum(net, weights, offset, max(width, 1))
    return net.add_call(
        block_of(WeightedSum((*weights.values(),), offset, max(width, 1))), [*weights]
    )


def add_either(net: Xag, a: Bits, condition: int, if_true: int, if_false: int) -> list[int]:
    """The low bits of `a` plus one of two constants."""
    choices = (words.constant(value, len(a)) for value in (if_true, if_false))
    return words.add(net, a, words.select(net, condition, *choices))[:-1]

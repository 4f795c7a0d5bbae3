"""Products, powers and inverses in binary fields. Squaring is linear, and so costs no AND."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from math import gcd
from typing import Final

from xag2qs._arithmetic import polynomials
from xag2qs._arithmetic.field_products import (
    add_elements,
    add_linear_map,
    multiply_by_constant,
    multiply_elements,
)
from xag2qs._arithmetic.tables import add_table, tables_of
from xag2qs._arithmetic.words import Bits
from xag2qs._logic.gf2 import Span
from xag2qs._logic.operation import Operand, Style, WordOperation, block_of
from xag2qs._logic.xag import Notes, Xag

# In fields up to this degree a power may come from its table, and no operation is a block.
_MOST_TABLE_DEGREE: Final = 8


@dataclass(frozen=True)
class FieldProduct(WordOperation):
    """The product in the binary field of a polynomial."""

    modulus: int

    @property
    def name(self) -> str:
        return f"multiply_gf{self.result_width}"

    @property
    def summary(self) -> str:
        return f"The product in the binary field of the polynomial {self.modulus:#x}."

    @property
    def operands(self) -> Sequence[Operand]:
        return [Operand(name, self.result_width) for name in "ab"]

    @property
    def result_width(self) -> int:
        return polynomials.degree(self.modulus)

    def value(self, *operands: int) -> int:
        return polynomials.product(operands[0], operands[1], self.modulus)

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        return multiply_elements(net, operands[0], operands[1], self.modulus)


def multiply(net: Xag, a: Bits, b: Bits, modulus: int) -> list[int]:
    """The product of two traced elements."""
    if list(a) == list(b):
        return _frobenius(net, a, 1, modulus)
    if len(a) <= _MOST_TABLE_DEGREE:
        return multiply_elements(net, a, b, modulus)
    return net.add_call(block_of(FieldProduct(modulus)), [*a, *b])


def power(net: Xag, a: Bits, exponent: int, modulus: int) -> list[int]:
    """`a ** exponent`, for an exponent from 1 to 2**n - 1."""
    if exponent.bit_count() == 1:
        return _frobenius(net, a, exponent.bit_length() - 1, modulus)
    if len(a) <= _MOST_TABLE_DEGREE:
        return net.add_network(_power_network(exponent, modulus), a)
    return net.add_call(_power_block(exponent, modulus), a)


@lru_cache(maxsize=64)
def _power_block(exponent: int, modulus: int) -> Xag:
    net = _power_network(exponent, modulus)
    order = (1 << net.input_count) - 1
    if gcd(exponent, order) > 1:
        return net
    block = Xag(net.name)
    block.notes = replace(net.notes, inverse=_power_network(pow(exponent, -1, order), modulus))
    block.add_output("power", block.add_network(net, block.add_input("a", net.input_count)))
    return block


@lru_cache(maxsize=64)
def _power_network(exponent: int, modulus: int) -> Xag:
    size = polynomials.degree(modulus)
    inverts = exponent == (1 << size) - 2
    methods = [_by_tower if inverts and size % 2 == 0 and size > 2 else _by_runs_of_ones]
    if size <= _MOST_TABLE_DEGREE:
        methods = [_by_table] if inverts else [*methods, _by_table]
    candidates = []
    for method in methods:
        net = Xag(f"{'invert' if inverts else 'power'}_gf{size}")
        what = "inverse, or zero," if inverts else f"power {exponent:#x}"
        net.notes = Notes(f"The {what} in the binary field of the polynomial {modulus:#x}.")
        net.add_output("power", method(net, net.add_input("a", size), exponent, modulus))
        candidates.append(net)
    return min(candidates, key=lambda net: net.and_count)


def _frobenius(net: Xag, a: Bits, times: int, modulus: int) -> list[int]:
    """Square `a` that many times."""
    image = polynomials.power(0b10, 1 << times % len(a), modulus)
    return add_linear_map(net, a, polynomials.geometric(1, image, len(a), modulus), len(a))


def _by_table(net: Xag, a: Bits, exponent: int, modulus: int) -> list[int]:
    values = [polynomials.power(value, exponent, modulus) for value in range(1 << len(a))]
    return add_table(net, a, tables_of(values, len(a)))


def _by_runs_of_ones(net: Xag, a: Bits, exponent: int, modulus: int) -> list[int]:
    """A run of k ones in the exponent takes about log k products (Itoh and Tsujii, 1988)."""

    @cache
    def run(length: int) -> list[int]:
        if length == 1:
            return list(a)
        low = 1 if length % 2 else length // 2
        return multiply(net, _frobenius(net, run(length - low), low, modulus), run(low), modulus)

    # The digits are a cycle, so start at a zero, where no run is cut in two.
    digits = f"{exponent:0{len(a)}b}"[::-1]
    start = max(digits.find("0"), 0)
    result: list[int] = []
    for ones in re.finditer("1+", digits[start:] + digits[:start]):
        factor = _frobenius(net, run(len(ones[0])), start + ones.start(), modulus)
        result = multiply(net, result, factor, modulus) if result else factor
    return result


def _by_tower(net: Xag, a: Bits, exponent: int, modulus: int) -> list[int]:
    """The conjugate over the norm: three products and an inverse of half the size."""
    size, half = len(a), len(a) // 2

    def conjugate(value: int) -> int:
        return polynomials.power(value, 1 << half, modulus)

    # The subfield, as the polynomials in one of its elements.
    norms = (polynomials.product(z, conjugate(z), modulus) for z in range(2, 1 << size))
    spans = (Span(polynomials.geometric(1, norm, half, modulus)) for norm in norms)
    span = next(span for span in spans if len(span) == half)
    small = 1 << half | span.coordinates(
        polynomials.product(span.basis[-1], span.basis[1], modulus)
    )
    x_trace = span.coordinates(0b10 ^ conjugate(0b10))
    x_norm = span.coordinates(polynomials.product(0b10, conjugate(0b10), modulus))
    for element in span.basis[:half]:
        span.add(polynomials.product(element, 0b10, modulus))

    # a is low + high x, and its conjugate is (low + high trace) + high x.
    parts = add_linear_map(net, a, [span.coordinates(1 << place) for place in range(size)], size)
    low, high = parts[:half], parts[half:]
    other = add_elements(net, low, multiply_by_constant(net, high, x_trace, small))
    squared = multiply_by_constant(net, _frobenius(net, high, 1, small), x_norm, small)
    norm = add_elements(net, multiply(net, low, other, small), squared)
    scale = power(net, norm, (1 << half) - 2, small)
    inverse = multiply(net, other, scale, small) + multiply(net, high, scale, small)
    return add_linear_map(net, inverse, span.basis, size)

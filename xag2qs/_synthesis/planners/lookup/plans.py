"""Write a table, or apply its sign, as a polynomial in the address bits.

The monomials of the low bits all lie on wires. Those of the high bits are visited depth first, with
one wire for each level. No low bits give the narrowest circuit, with an AND for each entry, as in
Babbush et al., "Encoding electronic spectra in quantum circuits with linear T complexity", 2018.
For signs see Berry et al., "Qubitization of arbitrary basis quantum chemistry", 2019.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Final, NamedTuple

from xag2qs._arithmetic.tables import algebraic_normal_form
from xag2qs._circuit.circuit import CNOT, X
from xag2qs._circuit.executor import Condition, Executor
from xag2qs._logic.gf2 import Span, set_bits, transposed

# In place of a wire: the empty monomial.
_ONE: Final = -1
# Conditions are combined in groups of this many, whose parities many monomials share.
_CONDITIONS_IN_A_GROUP: Final = 8


class _Product(NamedTuple):
    """`first * h + second * h x`, for a high monomial h and the first high bit x."""

    first: int  # polynomials in the low bits
    second: int
    outputs: list[int]


class Monomials:
    """Puts products of wires on wires. If it `keeps` them, they stay until `clear`."""

    def __init__(self, executor: Executor, keeps: bool = False) -> None:
        self.executor, self._keeps = executor, keeps
        self.wires: dict[tuple[int, int], int] = {}

    def product(self, a: int, b: int) -> int:
        if (a, b) not in self.wires:
            self.wires[a, b] = self.executor.wires.allocate()
            self.executor.compute(a, b, self.wires[a, b])
        return self.wires[a, b]

    def drop(self, a: int, b: int) -> None:
        if not self._keeps:
            self.executor.uncompute(a, b, wire := self.wires.pop((a, b)))
            self.executor.wires.release(wire)

    def clear(self) -> None:
        self._keeps = False
        for a, b in reversed(list(self.wires)):
            self.drop(a, b)

    @contextmanager
    def of_low_bits(self, count: int) -> Iterator[list[int]]:
        """A wire for each monomial of the first `count` inputs."""
        wires, pairs = [_ONE], list[tuple[int, int]]()
        for bit in range(count):
            pairs += (new := [(wire, bit) for wire in wires[1:]])
            wires += [bit, *(self.product(*pair) for pair in new)]
        yield wires
        for pair in reversed(pairs):
            self.drop(*pair)


class Split:
    """Each output as a polynomial in `count` bits, of which the first `low` are the low bits."""

    def __init__(self, polynomials: Sequence[int], count: int, low: int) -> None:
        self.polynomials, self.count, self.low = polynomials, count, low
        self._size = 1 << low

    @cached_property
    def coefficients(self) -> dict[int, list[int]]:
        """For each high monomial that occurs, each output's polynomial in the low bits."""
        size, length = self._size, 1 << self.count
        texts = [f"{polynomial:0{length}b}" for polynomial in self.polynomials]
        rows = (
            [int(text[end - size : end], 2) for text in texts] for end in range(length, 0, -size)
        )
        return {high: row for high, row in enumerate(rows) if any(row)}

    @cached_property
    def products(self) -> dict[int, list[_Product]]:
        """For each high monomial without the first high bit, the ANDs for it and its partner."""
        products, zeros = {}, [0] * len(self.polynomials)
        for high in {high & ~1 for high in self.coefficients} if self.low else ():
            firsts = self.coefficients.get(high, zeros) if high else zeros
            seconds = self.coefficients.get(high | 1, zeros)
            span = Span()
            masks = [
                span.coordinates(first & ~1 | (second & ~1) << self._size)
                for first, second in zip(firsts, seconds, strict=True)
            ]
            products[high] = [
                _Product(pair % (1 << self._size), pair >> self._size, list(set_bits(outputs)))
                for pair, outputs in zip(span.basis, transposed(masks, len(span)), strict=True)
                if span.basis
            ]
        return products

    def write(self, monomials: Monomials) -> None:
        """Add the outputs into y, with one AND for each output and each two high monomials."""
        executor = monomials.executor
        y = [executor.target(output) for output in range(len(self.polynomials))]
        rest = list(self.coefficients.get(0, [0] * len(y)))
        paired = {high | 1 for high, products in self.products.items() if products}
        with monomials.of_low_bits(self.low) as lows:
            for high, wire, parent in self._high_monomials(
                monomials, {*self.coefficients, *paired}
            ):
                flips = [term & 1 for term in self.coefficients.get(high, [0] * len(y))]
                if high in paired:
                    products = self.products[high & ~1]
                    _add_products(executor, products, parent, wire, lows, y)
                    # (h + g')(hx + g) is hg + hxg', and also hx + gg', which must be taken back.
                    for first, second, outputs in products:
                        excess = self._times(first, second)
                        for output in outputs:
                            flips[output] ^= 1
                            rest[output] ^= excess
                executor.linear((CNOT, wire, y[i], 0) for i, flip in enumerate(flips) if flip)
            for target, polynomial in zip(y, rest, strict=True):
                _add_polynomial(executor, polynomial, lows, target)

    def negate(self, monomials: Monomials, signs: Sequence[Condition]) -> None:
        """Apply the sign of each output under its condition. Products of two wires are CZs."""
        executor = monomials.executor

        def condition(outputs: int) -> int:
            step = _CONDITIONS_IN_A_GROUP
            return executor.combine(
                executor.combine(
                    signs[start + i] for i in set_bits(outputs >> start & (1 << step) - 1)
                )
                for start in range(0, len(signs), step)
            )

        def negate_row(high: int, wire: int) -> None:
            row = self.coefficients.get(high)
            for other, outputs in zip(
                lows, transposed(row, self._size) if row else (), strict=False
            ):
                if wires := [w for w in (wire, other) if w != _ONE]:
                    negate = executor.negate if len(wires) == 1 else executor.negate_product
                    negate(condition(outputs), *wires)

        with monomials.of_low_bits(self.low) as lows:
            negate_row(0, _ONE)
            for high, wire, _ in self._high_monomials(monomials, self.coefficients):
                negate_row(high, wire)

    def high_monomials_for(self, wanted: Iterable[int]) -> list[int]:
        """Those on the way to the `wanted`, in order. A monomial's parent lacks its lowest bit."""
        found: set[int] = set()
        for high in wanted:
            while high and high not in found:
                found.add(high)
                high &= high - 1
        return sorted(found)

    def _high_monomials(
        self, monomials: Monomials, wanted: Collection[int]
    ) -> Iterator[tuple[int, int, int]]:
        """Each monomial with its wire and its parent's, while these hold them."""
        path = {0: _ONE}

        def last_factor(high: int) -> int:
            return self.low + (high & -high).bit_length() - 1

        def go_back_to(ancestor: int) -> None:
            while (high := next(reversed(path))) != ancestor:
                del path[high]
                if parent := high & high - 1:
                    monomials.drop(path[parent], last_factor(high))

        for high in self.high_monomials_for(wanted):
            go_back_to(parent := high & high - 1)
            factor = last_factor(high)
            path[high] = monomials.product(path[parent], factor) if parent else factor
            yield high, path[high], path[parent]
        go_back_to(0)

    def _times(self, a: int, b: int) -> int:
        tables = [algebraic_normal_form(polynomial, self.low) for polynomial in (a, b)]
        return algebraic_normal_form(tables[0] & tables[1], self.low)


def _add_products(
    executor: Executor,
    products: Sequence[_Product],
    parent: int,
    child: int,
    lows: Sequence[int],
    y: Sequence[int],
) -> None:
    """Add (h + g')(hx + g) into the outputs of each product. `parent` holds h, and `child` hx."""
    holder = executor.wires.allocate() if parent == _ONE else parent
    spare, start = executor.wires.allocate(), int(parent == _ONE)
    # What has been added into the two wires. Only the differences between products are applied.
    in_holder, in_child = start, 0
    for first, second, outputs in products:
        _add_polynomial(executor, in_holder ^ second, lows, holder)
        _add_polynomial(executor, in_child ^ first, lows, child)
        in_holder, in_child = second, first
        executor.compute(holder, child, spare)
        executor.linear((CNOT, spare, y[output], 0) for output in outputs)
        executor.uncompute(holder, child, spare)
    _add_polynomial(executor, in_holder ^ start, lows, holder)
    _add_polynomial(executor, in_child, lows, child)
    executor.wires.release(spare)
    if parent == _ONE:
        executor.wires.release(holder)


def _add_polynomial(executor: Executor, polynomial: int, lows: Sequence[int], target: int) -> None:
    executor.linear(
        (CNOT, lows[term], target, 0) if term else (X, target, 0, 0)
        for term in set_bits(polynomial)
    )

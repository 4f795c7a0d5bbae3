"""Sums of constants that bits switch on, such as a multiple of a wide constant."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Final

from xag2qs._arithmetic.heap import Heap, Number, signed_digits
from xag2qs._arithmetic.ripples import full_adder
from xag2qs._arithmetic.tables import add_monomials, add_parity, algebraic_normal_form
from xag2qs._arithmetic.words import resize
from xag2qs._logic.gf2 import transposed
from xag2qs._logic.operation import Bits, Operand, Style, WordOperation, block_of
from xag2qs._logic.xag import FALSE, Xag

_WIDEST_WINDOW: Final = 8
_XORS_WORTH_AN_AND: Final = 200  # Rows serve wide moduli, whose tables take long to build.

Window = Sequence[tuple[int, int]]  # literals with their weights


@dataclass(frozen=True)
class WindowSum(WordOperation):
    """The low `width` bits of a total so far, plus the weight of each bit of a window."""

    weights: tuple[int, ...]
    total_width: int
    width: int

    @property
    def name(self) -> str:
        return "add_window"

    @property
    def summary(self) -> str:
        return f"Adds any of {len(self.weights)} constants, on {self.width:,} bits."

    @property
    def operands(self) -> Sequence[Operand]:
        ports = Operand("window", len(self.weights)), Operand("total", self.total_width)
        return [port for port in ports if port.width]

    @property
    def result_width(self) -> int:
        return self.width

    @property
    def is_inline(self) -> bool:
        return True

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        total, carry = resize(operands[1] if self.total_width else [], self.width), FALSE
        window = list(zip(operands[0], self.weights, strict=True))
        for place, bit in enumerate(_row(net, window, self.width)):
            total[place], carry = full_adder(net, total[place], bit, carry)
        return total


@dataclass(frozen=True)
class WeightedSum(WordOperation):
    """The low `width` bits of `offset` plus the weight of each bit."""

    weights: tuple[int, ...]
    offset: int
    width: int

    @property
    def name(self) -> str:
        return "add_weights"

    @property
    def summary(self) -> str:
        return f"A sum of any of {len(self.weights):,} constants, on {self.width:,} bits."

    @property
    def operands(self) -> Sequence[Operand]:
        return [Operand("x", len(self.weights))]

    @property
    def result_width(self) -> int:
        return self.width

    @property
    def is_inline(self) -> bool:
        return True

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        weights = dict(zip(operands[0], self.weights, strict=True))
        return add_weighted_sum(net, weights, self.offset, self.width)


def add_weighted_sum(net: Xag, weights: Mapping[int, int], offset: int, width: int) -> list[int]:
    heap = Heap(net, width)
    heap.add_constant(offset)
    add_weighted_bits(heap, weights)
    return heap.total()


def add_weighted_bits(heap: Heap, weights: Mapping[int, int]) -> None:
    """Add each literal with its weight, through tables if that takes fewer ANDs."""
    if windows := cheapest_windows(weights, heap.width):
        heap.add_number(Number(_add_windows(heap.net, windows, heap.width)))
        heap.add_constant(sum(weight for weight in weights.values() if weight < 0))
    else:
        for bit, weight in weights.items():
            heap.add_bit(bit, weight)


def cheapest_windows(weights: Mapping[int, int], width: int, in_rows: bool = False) -> list[Window]:
    """Groups of literals to look up, or none if adding them one by one takes fewer ANDs.

    `in_rows` they take more than on a heap: a row for each bit of the highest column.
    A table on w literals takes 2**w - w - 1 ANDs, and then their sum is one row instead of many.
    See Gidney, "Windowed quantum arithmetic", 2019.
    """
    direct = Heap(Xag(), width)
    for bit, weight in weights.items():
        direct.add_bit(bit, weight)

    def price(split: Sequence[Window]) -> float:
        xors = sum(width << len(window) for window in split) if in_rows else 0
        return _and_count(split, width) + xors / _XORS_WORTH_AN_AND

    # With every weight made positive, no row needs a sign.
    terms = [(bit ^ (weight < 0), abs(weight)) for bit, weight in weights.items() if weight]
    windows = min((_windows(terms, size) for size in range(2, _WIDEST_WINDOW + 1)), key=price)
    columns = Counter(place for _, weight in terms for place, _ in signed_digits(weight, width))
    ands = width * max(columns.values(), default=0) if in_rows else direct.and_count()
    return windows if _and_count(windows, width) < ands else []


def _windows(terms: Window, size: int) -> list[Window]:
    return [terms[start : start + size] for start in range(0, len(terms), size)]


def _and_count(windows: Sequence[Window], width: int) -> int:
    count = most = 0
    for window in windows:
        count += (1 << len(window)) - len(window) - 1
        lowest = min((weight & -weight).bit_length() for _, weight in window)
        is_first, most = not most, most + sum(weight for _, weight in window)
        count += 0 if is_first else max(min(most.bit_length(), width) - lowest, 0)
    return count


def _add_windows(net: Xag, windows: Sequence[Window], width: int) -> list[int]:
    """Within an operation the steps are calls, which its block dissolves and its proof follows."""
    add = net.add_call if net.notes.operation else net.add_network
    total: list[int] = []
    most = ones = 0
    for window in windows:
        bits, weights = zip(*window, strict=True)
        most, ones = most + sum(weights), reduce(or_, weights, ones)
        step = WindowSum(weights, len(total), min(most.bit_length(), width))
        total = add(block_of(step), [*bits, *total])
        total = [bit if ones % (2 << place) else FALSE for place, bit in enumerate(total)]
    return total


def _row(net: Xag, window: Window, width: int) -> Iterator[int]:
    """The low bits of a window's sum, each made when the adder asks for it."""
    sums, monomials = [0], add_monomials(net, [bit for bit, _ in window])
    for _, weight in window:
        sums += [(total + weight) % (1 << width) for total in sums]
    for table in transposed(sums, width):
        yield add_parity(net, monomials, algebraic_normal_form(table, len(window)))

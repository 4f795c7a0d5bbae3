"""The rows of a product with a power, as `CreateRowSum` of the Q# runtime adds them."""

from __future__ import annotations

import math
from collections import Counter
from functools import cached_property
from itertools import compress
from typing import Final, NamedTuple

from xag2qs._arithmetic.modular import width_of
from xag2qs._circuit.circuit import CNOT, CZ_IF, MEASURE, TOFFOLI, Operation, X
from xag2qs._circuit.executor import Executor
from xag2qs._circuit.formula import FormulaCircuit, Unwritten
from xag2qs._circuit.signature import Register, Role, Signature
from xag2qs._errors import LimitError
from xag2qs._logic.values import bits_of
from xag2qs._logic.xag import Notes, Xag

_WIDEST_WINDOW: Final = 7
_CNOTS_FOR_AN_AND: Final = 8  # at most, in an adder or in the walk over a table


class Windows(NamedTuple):
    """The bits of the exponent that one product takes, and those of the factor for one row.

    The rows of the sum are wider than the modulus by `low` bits. Short rows erase as many low bits.
    """

    exponent: int
    row: int
    short_row: int
    low: int

    @classmethod
    def cheapest(cls, width: int, exponent_bits: int) -> Windows:
        low, sizes = (2 * width - 1).bit_length(), range(1, _WIDEST_WINDOW + 1)

        def toffolis(exponent: int, row: int, total: int) -> float:
            entries = 1 << exponent + row - 1
            return (entries + 2 * math.sqrt(entries) + total) / row

        def with_best_rows(exponent: int) -> tuple[float, Windows]:
            wide, short = (
                min((toffolis(exponent, row, total), row) for row in sizes)
                for total in (width + low, low)
            )
            products = -(-exponent_bits // exponent)
            return products * (wide[0] + short[0]), cls(exponent, wide[1], short[1], low)

        return min(map(with_best_rows, sizes[:exponent_bits]))[1]


def row_sizes(width: int, size: int) -> Counter[int]:
    return Counter(min(size, width - start) for start in range(0, width, size))


class RowSum:
    """The plan of a move on an exponent, a factor, and a total of `width` wires that are zero."""

    def __init__(self, modulus: int, base: int, exponent_bits: int, size: int, width: int) -> None:
        self._modulus, self._base, self._size, self._width = modulus, base, size, width
        self._exponent_bits, self._factor_bits = exponent_bits, width_of(modulus)

    @property
    def wire_count(self) -> int:
        return self._exponent_bits + self._factor_bits + self._width

    def __call__(self, executor: Executor, ancillas: float, backward: bool) -> None:
        if not executor.task.measures:
            raise LimitError(
                f"a product with a traced power on {self._factor_bits:,} bits erases its tables by "
                "measurement, so it needs the profile 'adaptive'"
            )
        executor.call(self._operation, range(self.wire_count), backward)

    @cached_property
    def _operation(self) -> Operation:
        block = Xag("sum_rows")
        block.notes = Notes("The rows of a product with a power, from tables that Q# computes.")
        ports = ("exponent", self._exponent_bits), ("factor", self._factor_bits)
        inputs = tuple(Register(*port, Role.KEPT) for port in ports)
        signature = Signature("fresh", inputs, (Register("total", self._width, Role.CREATED),))
        return Operation(block, signature, self._circuit(False), self._circuit(True))

    def _circuit(self, erases: bool) -> FormulaCircuit:
        width = self._width
        counts, ancillas = _select(self._exponent_bits, width, erases)
        for size, rows in row_sizes(self._factor_bits, self._size).items():
            (writing, walk), (erasing, products) = (
                _select(self._exponent_bits + size - 1, width, each) for each in (False, True)
            )
            row = writing + erasing + _ands(width - 1)
            row.update({CNOT: 2 * (width + size), X: 2 * width * erases})
            counts.update({kind: rows * count for kind, count in row.items()})
            ancillas = max(ancillas, width + max(walk, products, width))
        arguments = ["Std.Arithmetic.RippleCarryCGIncByLE", str(self._size)]
        arguments += [f"0x{self._modulus:X}L", f"0x{self._base:X}L"]
        return FormulaCircuit(
            *(self.wire_count - width, width, ancillas, 0, Unwritten()),
            counts=counts,
            call=("CreateRowSum", arguments),
            value=self._value,
            erases=erases,
        )

    def _value(self, x: int) -> int:
        factor, exponent = divmod(x, 1 << self._exponent_bits)
        ones = bits_of(factor, self._factor_bits)
        return 2 * sum(compress(self._weights[exponent], ones)) % (1 << self._width)

    @cached_property
    def _weights(self) -> list[list[int]]:
        modulus, weights = self._modulus, []
        for exponent in range(1 << self._exponent_bits):
            own = [pow(self._base, exponent, modulus) * (modulus + 1 >> 1) % modulus]
            while len(own) < self._factor_bits:
                own.append(2 * own[-1] % modulus)
            weights.append(own)
        return weights


def _select(address: int, width: int, erases: bool) -> tuple[Counter[int], int]:
    """The steps and ancillas of the standard library's `Select`, or of its adjoint."""
    entries = 1 << address
    if not erases:
        return _ands(entries - 2) + Counter({CNOT: entries * width}), address - 1
    products = sum((1 << half) - half - 1 for half in (address // 2, address - address // 2))
    return _ands(products) + Counter({MEASURE: width, CZ_IF: entries}), products


def _ands(count: int) -> Counter[int]:
    """The standard library's AND is a CCZ, and is erased by measurement."""
    return Counter({TOFFOLI: count, MEASURE: count, CZ_IF: count, CNOT: _CNOTS_FOR_AN_AND * count})

"""The product of a residue with a constant.

Reducing leaves a quotient: how often the modulus was taken off. It is erased as a function of the
result, which is far cheaper than running the whole inverse.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import gcd
from typing import Any

from xag2qs._arithmetic import modular, words
from xag2qs._arithmetic.heap import Heap, Number
from xag2qs._logic.operation import Bits, Decomposition, Move, Operand, Style
from xag2qs._logic.xag import TRUE, Xag
from xag2qs._words.residues import ResidueOperation, oracle_move, shown, update_move


@dataclass(frozen=True)
class ResidueMultiple(ResidueOperation):
    factor: int

    @property
    def name(self) -> str:
        return "scale_mod"

    @property
    def formula(self) -> str:
        return f"{shown(self.factor)} b"

    @property
    def operands(self) -> Sequence[Operand]:
        return self.residues("b")

    def polynomial(self, *operands: Any) -> Any:
        return self.factor * operands[0]

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        return modular.reduce(net, Number(operands[0]), self.modulus, self.factor)

    def inverse(self) -> ResidueMultiple | None:
        return None if self.obstacle else replace(self, factor=pow(self.factor, -1, self.modulus))

    @property
    def obstacle(self) -> str | None:
        if (shared := gcd(self.factor, self.modulus)) == 1:
            return None
        return (
            f"{shown(self.factor)} has no inverse modulo {shown(self.modulus)}, since both are "
            f"multiples of {shown(shared)}; so multiplying by it cannot run in place"
        )

    def candidates(self, updated: Sequence[int]) -> Iterator[Decomposition]:
        """The result is created on other wires, and `b` is erased as the inverse multiple of it."""
        if undone := self.inverse():
            width = self.result_width
            result = range(width, 2 * width)
            spare = range(2 * width, 2 * width + max(self._quotient_width, undone._quotient_width))
            back = undone._creating(result, updated, spare)[::-1]
            moves = self._creating(updated, result, spare)
            moves += [move._replace(backward=True) for move in back]
            yield Decomposition(moves, spare.stop - width, result)

    @cached_property
    def _weights(self) -> tuple[dict[int, int], int]:
        """For the literals that the first inputs of any network have."""
        b = Number(Xag().add_input("b", self.result_width))
        return modular.congruent_weights(b, self.modulus, self.factor)

    @property
    def _quotient_width(self) -> int:
        weights, offset = self._weights
        return max((offset + sum(weights.values())) // self.modulus, 1).bit_length()

    def _creating(
        self, b: Sequence[int], result: Sequence[int], spare: Sequence[int]
    ) -> list[Move]:
        """Create the multiple of `b` on the wires `result`. Those in `spare` return to zero."""
        modulus, width = self.modulus, len(b)
        weights, offset = self._weights
        total = [*result, *spare[: self._quotient_width]]

        def divide(net: Xag, _: Bits, dividend: Bits) -> list[int]:
            """Without restoring. Each step leaves its sign, an inverted bit of the quotient."""
            bits, fitted = list(dividend), TRUE
            for place in reversed(range(len(total) - width)):
                window = slice(place, place + width + 1)
                divisor = words.constant(modulus, width + 1)
                bits[window] = words.add_or_subtract(net, bits[window], divisor, fitted)
                fitted = bits[place + width] ^ 1
            return modular.add_either(net, bits[:width], fitted, 0, modulus) + bits[width:]

        def signs(net: Xag, bits: Bits) -> list[int]:
            """The sum less the result is a multiple of the modulus, so its low bits tell which."""
            twos = (modulus & -modulus).bit_length() - 1
            heap = Heap(net, twos + len(total) - width)
            scale = pow(modulus >> twos, -1, 1 << heap.width)
            heap.add_constant(offset * scale)
            for bit, weight in weights.items():
                heap.add_bit(bit, weight * scale % (1 << heap.width))
            heap.add_number(Number(bits[width:]), -scale)
            return words.invert(heap.total()[twos:])

        return [
            oracle_move(
                "create",
                b,
                total,
                lambda n, _: modular.weighted_sum(n, weights, offset, len(total)),
            ),
            update_move([], total, divide),
            oracle_move("erase", [*b, *result], total[width:], signs),
        ]

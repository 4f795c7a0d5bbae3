"""The product of a residue with a constant.

Reducing leaves a quotient: how often the modulus was taken off. It is erased as a function of the
result, which is far cheaper than running the whole inverse.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, Final

from xag2qs._arithmetic import modular
from xag2qs._arithmetic.heap import Number
from xag2qs._arithmetic.multiples import cheapest_windows
from xag2qs._logic.operation import Bits, Decomposition, Operand, Style
from xag2qs._logic.xag import Xag
from xag2qs._words.adders import bit_on, wire_of
from xag2qs._words.moves import Moves, Wires, bits_on, flips, undone, update
from xag2qs._words.reductions import adding_bits, adding_windows, dividing
from xag2qs._words.residue_sum import ResidueSum
from xag2qs._words.residues import ResidueOperation, oracle_move, shown

# Up to here the planners have the time for a heap of bits, which takes fewer ANDs than rows do.
_WIDEST_HEAP: Final = 32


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
        if (shared := math.gcd(self.factor, self.modulus)) == 1:
            return None
        return (
            f"{shown(self.factor)} has no inverse modulo {shown(self.modulus)}, since both are "
            f"multiples of {shown(shared)}; so multiplying by it cannot run in place"
        )

    @property
    def ands_in_place(self) -> int:
        doubling = 2 * self.result_width * abs(self._doublings[0]) if self._doublings else math.inf
        sign = 3 * self.result_width * (self._doublings is not None and self._doublings[1])
        return int(min(doubling + sign, self._ands_to_exchange))

    def candidates(self, updated: Sequence[int]) -> Iterator[Decomposition]:
        """The result is created on other wires, and `b` is erased as the inverse multiple of it."""
        if self._doublings and self.ands_in_place < self._ands_to_exchange:
            yield self._doubling(*self._doublings)
        elif undone_by := self.inverse():
            width = self.result_width
            result = range(width, 2 * width)
            spare = range(2 * width, 2 * width + max(self._spare, undone_by._spare))
            moves = self._creating(updated, result, spare)
            moves += undone(undone_by._creating(result, updated, spare))
            yield Decomposition(moves, spare.stop - width, result)

    @property
    def quotient_width(self) -> int:
        weights, offset = self._weights
        return max((offset + sum(weights.values())) // self.modulus, 1).bit_length()

    def reducing(self, b: Wires, total: Wires) -> Moves:
        """Put the multiple on the low wires of `total`, and the inverted quotient on the others."""
        weights, offset = self._weights
        if windows := cheapest_windows(self._weights_on(b), len(total), self._adds_rows):
            return adding_windows(windows, total, 0) + dividing(total, self.modulus, offset)
        if self._adds_rows:
            return [adding_bits(self._weights_on(b), offset, total), *dividing(total, self.modulus)]
        rows = partial(modular.weighted_sum, weights=weights, offset=offset, width=len(total))
        summing = oracle_move("create", b, total, lambda net, _: rows(net))
        return [summing, *dividing(total, self.modulus)]

    @cached_property
    def _weights(self) -> tuple[dict[int, int], int]:
        """For the literals that the first inputs of any network have."""
        b = Number(bits_on(range(self.result_width)))
        weights, offset = modular.congruent_weights(b, self.modulus, self.factor)
        if cheapest_windows(
            weights, (offset + sum(weights.values())).bit_length(), self._adds_rows
        ):
            # A table gains nothing from few digits, but small weights shorten the quotient.
            return modular.congruent_weights(b, self.modulus, self.factor, price=int)
        return weights, offset

    def _weights_on(self, b: Wires) -> dict[int, int]:
        weights = self._weights[0].items()
        return {bit_on(b[wire_of(bit)]) | bit & 1: weight for bit, weight in weights}

    @property
    def _adds_rows(self) -> bool:
        return self.result_width > _WIDEST_HEAP

    @property
    def _twos(self) -> int:
        return (self.modulus & -self.modulus).bit_length() - 1

    @property
    def _spare(self) -> int:
        return self.quotient_width + self._twos

    @property
    def _ands_to_exchange(self) -> int:
        """About two creations, each of a row for every few bits and for each bit of a quotient."""
        width = self.result_width
        return width * (width // 2 + 2 * width.bit_length())

    @cached_property
    def _doublings(self) -> tuple[int, bool] | None:
        """If the factor is a short power of two or its negative: the exponent, and which."""
        for times in range(self.result_width // 2 * (self.modulus % 2) + 1):
            for exponent in (times, -times):
                if (power := pow(2, exponent, self.modulus)) in (
                    self.factor,
                    self.modulus - self.factor,
                ):
                    return exponent, power != self.factor
        return None

    def _doubling(self, exponent: int, negates: bool) -> Decomposition:
        """2n ANDs for each: the modulus was taken off just if the result is odd."""
        modulus, width = self.modulus, self.result_width
        wires = [*range(width + 1)]
        negation = ResidueSum(modulus, subtracts=True, constant=0)
        moves: Moves = [update(negation, wires[:-1])] if negates else []
        for _ in range(abs(exponent)):
            doubled = [wires[-1], *wires[:-1]] if exponent > 0 else wires
            step = [*dividing(doubled, modulus), flips(doubled[-1:], [bit_on(doubled[0]) ^ 1])]
            moves += step if exponent > 0 else undone(step)
            wires = doubled if exponent > 0 else [*wires[1:], wires[0]]
        return Decomposition(moves, 1, wires[:-1])

    def _creating(self, b: Wires, result: Wires, spare: Wires) -> Moves:
        """Create the multiple of `b` on the wires `result`. Those in `spare` return to zero.

        The sum less the result is a multiple of the modulus, so its low bits tell which.
        """
        twos, quotient = self._twos, spare[: self.quotient_width]
        low = [*spare[len(quotient) :][:twos], *quotient]
        scale = pow(self.modulus >> twos, -1, 1 << len(low))
        weights = self._weights_on(b) | {bit_on(wire): -1 << i for i, wire in enumerate(result)}
        scaled = {bit: weight * scale % (1 << len(low)) for bit, weight in weights.items()}
        total = [*result, *quotient]
        return [
            *self.reducing(b, total),
            adding_bits(scaled, self._weights[1] * scale + (1 << twos), low),
        ]

"""The inverse of an operation on residues, as it follows from the polynomial alone."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xag2qs._logic.operation import Operand
from xag2qs._prove.polynomials import Polynomial, unknown
from xag2qs._words.residues import ResidueOperation


@dataclass(frozen=True)
class Preimage(ResidueOperation):
    """The operand at `place` for which an operation gives what stands there. It has no gates."""

    operation: ResidueOperation
    place: int
    inverse_slope: int

    @classmethod
    def of(cls, operation: ResidueOperation, place: int) -> Preimage | None:
        """None unless the operation is sure to permute the values of that operand."""
        count, modulus = len(operation.operands), operation.modulus
        variables = [Polynomial.variable(unknown(index)) for index in range(count)]
        terms = Polynomial.of(operation.polynomial(*variables)).terms
        slopes = {key: weight for key, weight in terms.items() if unknown(place) in key}
        slope = slopes.get((unknown(place),), 0)
        is_divisor = unknown(place) in Polynomial.of(operation.denominator(*variables)).variables
        if len(slopes) > 1 or is_divisor or math.gcd(slope, modulus) > 1:
            return None
        return cls(modulus, operation, place, pow(slope, -1, modulus))

    @property
    def name(self) -> str:
        return self.operation.name

    @property
    def formula(self) -> str:
        return f"Undoes {self.operation.formula}"

    @property
    def operands(self) -> Sequence[Operand]:
        return self.operation.operands

    def polynomial(self, *operands: Any) -> Any:
        rest = self.operation.polynomial(*operands[: self.place], 0, *operands[self.place + 1 :])
        return (
            operands[self.place] * self.operation.denominator(*operands) - rest
        ) * self.inverse_slope

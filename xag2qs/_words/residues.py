"""What the operations on residues share: their ports, and moves that are built from a formula."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Final, Literal

from xag2qs._arithmetic.modular import width_of
from xag2qs._logic.operation import Bits, Move, Operand, WordOperation
from xag2qs._logic.xag import Xag

_WIDEST_OPTIMISED: Final = 16


@dataclass(frozen=True)
class ResidueOperation(WordOperation):
    modulus: int

    @property
    def formula(self) -> str:
        raise NotImplementedError

    @property
    def summary(self) -> str:
        return f"{self.formula} modulo {shown(self.modulus)}."

    @property
    def result_width(self) -> int:
        return width_of(self.modulus)

    def polynomial(self, *operands: Any) -> Any:
        """The result times `denominator`, up to a multiple of the modulus.

        It takes only `+ - *`, so residues may be ints or polynomials. An exponent must be an int.
        """
        raise NotImplementedError

    def denominator(self, *operands: Any) -> Any:
        """As `polynomial`. It is promised to have an inverse."""
        return 1

    def value(self, *operands: int) -> int:
        inverse = pow(self.denominator(*operands), -1, self.modulus)
        return int(self.polynomial(*operands) * inverse % self.modulus)

    @property
    def is_final(self) -> bool:
        """The optimiser saves an AND or two, which only a short word notices."""
        return self.result_width > _WIDEST_OPTIMISED

    @property
    def ands_in_place(self) -> int:
        """An estimate that takes no gates."""
        raise NotImplementedError

    def is_algebraic(self, modulus: int) -> bool:
        """Whether all its operands are residues of that modulus."""
        return all(operand.limit == self.modulus == modulus for operand in self.operands)

    def residues(self, names: str) -> list[Operand]:
        return [Operand(name, self.result_width, self.modulus) for name in names]


def oracle_move(
    action: Literal["add", "create", "erase"],
    kept: Sequence[int],
    targets: Sequence[int],
    build: Callable[[Xag, Bits], Bits],
) -> Move:
    net = Xag("step")
    net.add_output("y", build(net, net.add_input("kept", len(kept))))
    return Move(action, net, kept, targets)


def update_move(
    kept: Sequence[int], targets: Sequence[int], build: Callable[[Xag, Bits, Bits], Bits]
) -> Move:
    net = Xag("step")
    held = net.add_input("kept", len(kept)) if kept else []
    net.add_output("y", build(net, held, net.add_input("updated", len(targets))))
    return Move("update", net, kept, targets)


def shown(number: int) -> str:
    return hex(number) if number.bit_length() > 64 else str(number)

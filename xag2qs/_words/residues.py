"""What the operations on residues share: their ports, and moves that are built from a formula."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from xag2qs._arithmetic.modular import width_of
from xag2qs._logic.operation import Bits, Move, Operand, WordOperation
from xag2qs._logic.xag import Xag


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

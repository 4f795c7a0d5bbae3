"""Lends the idle wires of a caller to an operation, where a cap leaves it too few ancillas."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Final

from xag2qs._circuit.calls import inlined
from xag2qs._circuit.signature import Signature
from xag2qs._logic.operation import Bits, Move, Operand, Style, WordOperation, block_of
from xag2qs._logic.xag import Xag
from xag2qs._synthesis.blocks import operation
from xag2qs._synthesis.erasing.pipeline import Run
from xag2qs._synthesis.erasing.routines import called_routine
from xag2qs._synthesis.routine import Routine

if TYPE_CHECKING:
    from xag2qs._synthesis.erasing.stage_routines import StageRoutines

# Each number of wires makes an operation of its own, so they are lent in lots.
_LOT: Final = 8


@dataclass(frozen=True)
class Borrowing(WordOperation):
    """An operation with one more port, which is zero before and after."""

    inner: WordOperation
    zeros: int

    is_final = True

    @property
    def name(self) -> str:
        return self.inner.name

    @property
    def summary(self) -> str:
        return self.inner.summary

    @property
    def operands(self) -> Sequence[Operand]:
        return [*self.inner.operands, Operand("zeros", self.zeros, 1)]

    @property
    def result_width(self) -> int:
        return self.inner.result_width

    @property
    def failure_rate(self) -> float:
        return self.inner.failure_rate

    def assumption(self, net: Xag, operands: Sequence[Bits]) -> tuple[str, int] | None:
        return self.inner.assumption(net, operands[:-1])

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        return net.add_call(block_of(self.inner), [bit for bits in operands[:-1] for bit in bits])


class Lender:
    def __init__(self, stages: StageRoutines, ancillas: float) -> None:
        self._stages, self._ancillas = stages, ancillas
        self._routine = cache(self._make_routine)

    def run(self, move: Move) -> Run | None:
        """None if the move has no wires to borrow, or needs none."""
        if not (len(move.idle) >= _LOT and (inner := move.net.notes.operation)):
            return None
        wires = [*move.kept, *move.targets]
        updated = tuple(range(len(move.kept), len(wires)))
        free = self._stages.block_in_place(move.net, updated, ancillas=math.inf)
        if (lacking := free.ancillas - self._ancillas) <= 0:
            return None
        lent = move.idle[: int(min(lacking, len(move.idle) // _LOT * _LOT))]
        routine = self._routine(Borrowing(inner, len(lent)), updated)
        return Run(routine, [*wires, *lent], backward=move.backward)

    def _make_routine(self, borrowing: Borrowing, updated: tuple[int, ...]) -> Routine:
        """With its calls written out, the first ancillas become the new port."""
        inner, zeros, block = block_of(borrowing.inner), borrowing.zeros, block_of(borrowing)
        routine = self._stages.block_in_place(inner, updated, ancillas=self._ancillas + zeros)
        body, adjoint = (
            replace(flat, inputs=flat.inputs + zeros, ancillas=max(flat.ancillas - zeros, 0))
            for flat in map(inlined, (routine.body, routine.adjoint))
        )
        names = [port.name for port in block.input_ports for _ in port.literals]
        signature = Signature.of(block, "inplace", {names[bit] for bit in updated})
        return called_routine(operation(block, signature, body, adjoint))

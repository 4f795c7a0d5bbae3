"""Circuits whose tables are too large to hold, so that only Q# computes their gates."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NoReturn

from xag2qs._circuit.circuit import Circuit, Step
from xag2qs._errors import LimitError


class Unwritten(list[Step]):
    """Steps that cannot be read, so that nothing mistakes them for none."""

    def __iter__(self, *_: object) -> NoReturn:
        raise LimitError(
            "the circuit has tables that are too large to write out; Q# output computes them"
        )

    __len__ = __getitem__ = __reversed__ = __iter__


@dataclass(frozen=True, kw_only=True)
class FormulaCircuit(Circuit):
    """A call of the Q# runtime, which creates `value(x)` on y, or with `erases` takes it back.

    `counts` of Toffolis and measurements are exact, and `estimate` has the QDK confirm them. Those
    of Clifford gates are upper bounds. `call` is the callee, and its arguments before the ports.
    """

    counts: Counter[int]
    call: tuple[str, Sequence[str]]
    value: Callable[[int], int]
    erases: bool

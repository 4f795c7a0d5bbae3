"""The operations that a real function is made of."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from xag2qs._logic.operation import Bits, Form, Operand, Style, WordOperation
from xag2qs._logic.xag import Xag

_STEPS: Final[dict[str, tuple[Form, str]]] = {
    "fold": ("update", "Turns the argument into its distance from a point of symmetry."),
    "locate": (
        "create",
        "Finds the table entry of the argument's segment, and the shift for its size.",
    ),
    "coefficients": ("look up", "Looks up the coefficients of a segment's polynomial."),
    "normalise": ("update", "Shifts the position within a segment to the top."),
    "multiply": ("rows", "A truncated product of two numbers whose digits are -1 and 1."),
    "accumulate": ("update", "Adds a product into the low bits of a coefficient."),
    "carry": ("update", "Adds a carry into the high bits of a coefficient."),
    "unfold": (
        "update",
        "Mirrors the result where the function is odd, and keeps it within its format.",
    ),
}


@dataclass(frozen=True)
class Step(WordOperation):
    """Its gates were fitted to one function, and their name says which step they are."""

    fitted: Xag

    @property
    def name(self) -> str:
        return self.fitted.name

    @property
    def summary(self) -> str:
        return _STEPS[self.name][1]

    @property
    def operands(self) -> Sequence[Operand]:
        return [Operand(port.name, port.width) for port in self.fitted.input_ports]

    @property
    def result_width(self) -> int:
        return self.fitted.output_count

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        return net.add_network(self.fitted, [bit for bits in operands for bit in bits])

    @property
    def form(self) -> Form:
        return _STEPS[self.name][0]

    @property
    def is_final(self) -> bool:
        """The optimiser would save no AND here, and tangle the rows."""
        return self.form in ("update", "rows")

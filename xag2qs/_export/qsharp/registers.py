"""The named registers of an operation, and Q# expressions for some of their qubits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Final, NamedTuple

from xag2qs._export.qsharp.shapes import INDEX

_SHORTEST_SLICE: Final = 3
_SHORTEST_STRIDED_SLICE: Final = 4
# The Q# compiler recurses on each `+`.
_MOST_ADDED_ARRAYS: Final = 48


class Variable(NamedTuple):
    """An array of qubits, or a single qubit."""

    name: str
    width: int
    is_array: bool = True

    @property
    def declaration(self) -> str:
        return f"{self.name} : {'Qubit[]' if self.is_array else 'Qubit'}"


class Expression(NamedTuple):
    """Q# text, and a number for each `INDEX` in it."""

    text: str
    numbers: tuple[int, ...] = ()

    def __str__(self) -> str:
        return self.text.replace(INDEX, "{}").format(*self.numbers)


class Registers:
    """Variables that hold the wires, one after another."""

    def __init__(self, variables: Iterable[Variable]) -> None:
        self._variables = [variable for variable in variables if variable.width]
        self.used: set[str] = set()

    @cached_property
    def _places(self) -> list[tuple[Variable, int]]:
        return [(variable, i) for variable in self._variables for i in range(variable.width)]

    def whole(self) -> str:
        """An array of all the wires."""
        return " + ".join(v.name if v.is_array else f"[{v.name}]" for v in self._variables) or "[]"

    def share_a_variable(self, wire: int, other: int) -> bool:
        return self._places[wire][0] is self._places[other][0]

    def qubit(self, wire: int) -> Expression:
        variable, index = self._places[wire]
        self.used.add(variable.name)
        if not variable.is_array:
            return Expression(variable.name)
        return Expression(f"{variable.name}[{INDEX}]", (index,))

    def array(self, wires: Sequence[int]) -> Expression:
        """An array of these wires in this order, with slices where they lie evenly spaced."""
        parts: list[str] = []
        numbers: list[int] = []
        start = 0
        while start < len(wires):
            count = self._slice_length(wires, start)
            if count:
                text, own = self._slice(wires[start : start + count])
                parts.append(text)
            else:
                text, own = self.qubit(wires[start])
                listed = parts.pop()[1:-1] + ", " if parts and parts[-1].startswith("[") else ""
                parts.append(f"[{listed}{text}]")
            numbers += own
            start += count or 1
        if len(parts) > _MOST_ADDED_ARRAYS:
            return Expression(f"Std.Arrays.Flattened([{', '.join(parts)}])", tuple(numbers))
        return Expression(" + ".join(parts) or "[]", tuple(numbers))

    def listed(self, wires: Sequence[int]) -> Expression:
        """As `array`, but a few wires are spelt out, so that the rounds of a loop look alike."""
        if len(wires) >= _SHORTEST_STRIDED_SLICE:
            return self.array(wires)
        qubits = list(map(self.qubit, wires))
        numbers = tuple([number for qubit in qubits for number in qubit.numbers])
        return Expression(f"[{', '.join(qubit.text for qubit in qubits)}]", numbers)

    def arguments(self, parameters: Iterable[Variable], wires: Sequence[int]) -> list[Expression]:
        """The wires, shared out among the parameters."""
        arguments, first = [], 0
        for parameter in parameters:
            own = wires[first : first + parameter.width]
            arguments.append(self.array(own) if parameter.is_array else self.qubit(own[0]))
            first += parameter.width
        return arguments

    def _slice_length(self, wires: Sequence[int], start: int) -> int:
        """How many wires from `start` a slice should hold; zero if too few."""
        variable = self._places[wires[start]][0]
        stride = wires[start + 1] - wires[start] if start + 1 < len(wires) else 1
        end = start + 1
        while (
            end < len(wires)
            and wires[end] - wires[end - 1] == stride
            and self._places[wires[end]][0] is variable
        ):
            end += 1
        count = end - start
        if not variable.is_array or not stride:
            return 0
        if stride == 1 and (count == variable.width or 1 < count == len(wires)):
            return count
        shortest = _SHORTEST_SLICE if abs(stride) == 1 else _SHORTEST_STRIDED_SLICE
        return count if count >= shortest else 0

    def _slice(self, wires: Sequence[int]) -> Expression:
        (variable, first), (_, last) = self._places[wires[0]], self._places[wires[-1]]
        self.used.add(variable.name)
        if (first, len(wires)) == (0, variable.width):
            return Expression(variable.name)
        stride = wires[1] - wires[0]
        step = "" if stride == 1 else f"{stride}.."
        return Expression(f"{variable.name}[{INDEX}..{step}{INDEX}]", (first, last))

"""The body of an operation: statements where a person could read them, and else a table."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Final, Literal, NamedTuple

from xag2qs._circuit.circuit import AND, Circuit, Operation
from xag2qs._circuit.signature import Signature
from xag2qs._export.loops import Statement, numbers_of
from xag2qs._export.qsharp.layout import INDENT
from xag2qs._export.qsharp.names import Scope
from xag2qs._export.qsharp.nesting import with_call_of
from xag2qs._export.qsharp.printer import statement_lines
from xag2qs._export.qsharp.registers import Registers, Variable
from xag2qs._export.qsharp.statements import Callee, Outline
from xag2qs._export.qsharp.table import table_lines
from xag2qs._logic.xag import Xag

Form = Literal["auto", "statements", "table"]

# Past these nobody reads the statements, and the QDK is slow to load them.
_MOST_READABLE_ANDS: Final = 400
_MOST_READABLE_STEPS: Final = 8000
# A longer circuit may fold into few statements, so its indices are counted instead.
_MOST_FOLDED_STEPS: Final = 400_000
_MOST_READABLE_INDICES: Final = 16_000
# A table loads as fast as one index for so many steps. It would hide any calls.
_STEPS_FOR_AN_INDEX: Final = 8
_FEW_INDICES: Final = 4000  # So few load at once, and are written if loops have spared most.
# Of all operations together. Once they are written, those that do not fold become tables.
_MOST_INDICES_IN_ALL: Final = 100_000
_SAMPLES: Final = 3  # each a sixteenth of a circuit, within these bounds
_SHORTEST_SAMPLE, _LONGEST_SAMPLE = 400, 4000

_CALLED: Final = re.compile(r"\b([A-Za-z]\w*)\(")


class Body(NamedTuple):
    lines: list[str]
    is_table: bool


@dataclass
class BodyWriter:
    """Writes the bodies of one oracle's operations, and notes in `called` what they call."""

    gate: str
    form: Form
    callees: Mapping[Operation, Callee]
    called: set[str] = field(default_factory=set)
    indices: int = 0

    def body(
        self,
        circuit: Circuit,
        parameters: Sequence[Variable],
        scope: Scope,
        depth: int = 1,
        ports: Sequence[Variable] | None = None,
    ) -> Body:
        """`parameters` hold x and y. Statements name the same wires by `ports`, if given."""
        scope, margin = scope.inner(), INDENT * depth
        outline = Outline(circuit) if self._may_fold(circuit) else None
        name = "carries" if outline and outline.ancillas_are_carries else "anc"
        ancillas = Variable(scope.claim(name), circuit.ancillas)
        lines = [f"{margin}use {ancillas.name} = Qubit[{ancillas.width}];"] * bool(ancillas.width)
        registers = Registers([*(ports or parameters), ancillas])
        statements = outline.statements(self.gate, registers, self.callees) if outline else None
        if (size := _size(statements or ())) > self._most_indices(circuit):
            statements = None
        if statements is None:
            variables = [*parameters, ancillas]
            lines += table_lines(circuit, self.gate, variables, self.callees, scope, depth)
        else:
            self.indices += size
            if ports:
                values = Registers(parameters).arguments(ports, range(circuit.wire_count))
                lines[:0] = [
                    f"{margin}let {port.name} = {value};"
                    for port, value in zip(ports, values, strict=True)
                    if port.name in registers.used and port not in parameters
                ]
            lines += statement_lines(statements, circuit.bits, scope, depth)
        self.called.update(_CALLED.findall("\n".join(line for line in lines if "(" in line)))
        return Body(lines, statements is None)

    def calling(self, callee: Callee, inner: Circuit, outer: Circuit) -> tuple[BodyWriter, Circuit]:
        """A writer and a circuit for `outer` that call `callee` where it has the steps `inner`."""
        operation = Operation(Xag(), Signature("xor", (), ()), inner, inner)
        if not (caller := with_call_of(outer, operation)):
            return self, outer
        return replace(self, callees={**self.callees, operation: callee}), caller

    def _most_indices(self, circuit: Circuit) -> float:
        steps = circuit.steps
        if self.form == "statements":
            return math.inf
        if circuit.calls:
            return _MOST_READABLE_INDICES
        is_short = len(steps) <= _MOST_READABLE_STEPS and self.indices < _MOST_INDICES_IN_ALL
        if is_short and sum(step[0] == AND for step in steps) <= _MOST_READABLE_ANDS:
            return math.inf
        most = max(len(steps) / _STEPS_FOR_AN_INDEX, min(len(steps) / 2, _FEW_INDICES))
        return min(most, _MOST_READABLE_INDICES)

    def _may_fold(self, circuit: Circuit) -> bool:
        """Folding a long circuit is slow, so it is first tried on a few stretches."""
        steps = circuit.steps
        if self.form != "auto":
            return self.form == "statements"
        length, most = min(len(steps) // 16, _LONGEST_SAMPLE), self._most_indices(circuit)
        if len(steps) > _MOST_FOLDED_STEPS or length < _SHORTEST_SAMPLE or most == math.inf:
            return len(steps) <= _MOST_FOLDED_STEPS
        # The stretches stand for the whole, of which `within` spares up to a half.
        left = 2 * most * _SAMPLES * length / len(steps)
        registers = Registers([Variable("q", circuit.wire_count)])
        for start in range(length, len(steps) - length, len(steps) // _SAMPLES):
            stretch = Outline(replace(circuit, steps=steps[start : start + length]))
            left -= _size(stretch.statements(self.gate, registers, self.callees))
            if left < 0:
                return False
        return True


def _size(statements: Sequence[Statement]) -> int:
    return max(len(statements), len(numbers_of(statements)))

"""Circuits as LLVM functions that keep their calls and loops.

Each takes `%q`, an array of its wires and then of all ancillas that it and its calls need. Each
kind of step is a small function of that array and some indices.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from itertools import count, islice
from typing import Final, NamedTuple

from xag2qs._circuit.circuit import CALL, COMBINE, CZ_IF, MEASURE, NAMES, WIRE_COUNTS, Z_IF, Circuit
from xag2qs._export.gates import Operation, lower
from xag2qs._export.loops import Index, Loop, Statement, moved, numbers_of, shapes_of, with_loops
from xag2qs._export.qir.instructions import Types, instructions
from xag2qs._export.qsharp.names import Scope, block_name
from xag2qs._export.resources import render

GATHER: Final = "xag2qs.gather"
# For each kind of step with classical bits: how many it reads, and how many it writes.
_BITS: Final = {MEASURE: (0, 1), COMBINE: (2, 1), Z_IF: (1, 0), CZ_IF: (1, 0)}
# A longer circuit takes long to search for loops, and is a flat netlist that has none.
_MOST_FOLDED_STEPS: Final = 400_000


class _Step(NamedTuple):
    function: str
    numbers: int
    has_bits: bool


class _Call(NamedTuple):
    """Its numbers are a first wire, a stride and a count for each run of the callee's array."""

    function: str
    runs: int


class Definitions:
    """The internal functions of one module, each after those that it calls."""

    def __init__(self, types: Types) -> None:
        self.texts = [render("qir/gather.ll.j2", name=GATHER, types=types)]
        self.operations: list[Operation] = []  # all that they hold
        self._types, self._scope = types, Scope()
        self._circuits: dict[int, tuple[str, Circuit]] = {}  # by identity
        self._steps: dict[tuple[int, tuple[Operation, ...]], _Step] = {}

    def function(self, circuit: Circuit, name: str) -> str:
        """The name of the function that applies the circuit, which is defined if need be."""
        if id(circuit) not in self._circuits:
            own = f"xag2qs.{self._scope.claim(name)}"
            self._circuits[id(circuit)] = own, circuit
            statements = self._statements(circuit)
            printer = _Printer(self._types)
            printer.block(shapes_of(statements), map(Index, numbers_of(statements)))
            size = max((call.circuit.qubits for call in circuit.calls), default=0)
            values = {"name": own, "types": self._types, "arguments": size, "bits": circuit.bits}
            self.texts.append(render("qir/circuit.ll.j2", lines=printer.lines, **values))
        return self._circuits[id(circuit)][0]

    def _statements(self, circuit: Circuit) -> list[Statement]:
        calls, free = [], circuit.wire_count
        for call in circuit.calls:
            name = block_name(call.operation.block.name) + " adj" * call.adjoint
            runs = _runs([*call.wires, *range(free, free + call.circuit.qubits - len(call.wires))])
            calls.append(Statement(_Call(self.function(call.circuit, name), len(runs) // 3), runs))
        kinds = dict.fromkeys(step[0] for step in circuit.steps if step[0] != CALL)
        steps = {kind: self._step(kind, circuit) for kind in kinds}
        statements = [
            calls[numbers[0]]
            if kind == CALL
            else Statement(steps[kind], tuple(numbers[: steps[kind].numbers]), True)
            for kind, *numbers in circuit.steps
        ]
        return with_loops(statements) if len(statements) <= _MOST_FOLDED_STEPS else statements

    def _step(self, kind: int, circuit: Circuit) -> _Step:
        wires, (read, written) = WIRE_COUNTS[kind], _BITS.get(kind, (0, 0))
        gates = tuple(lower(replace(circuit, steps=[(kind, 0, 1, 2)], bits=3)))
        if (kind, gates) not in self._steps:
            name = f"xag2qs.{self._scope.claim(f'step {NAMES[kind].lower()}')}"
            self._steps[kind, gates] = _Step(name, wires + read + written, kind in _BITS)
            self.operations += gates
            qubits = [f"{self._types.qubit} %qubit.{wire}" for wire in range(wires)]
            lines = instructions(gates, qubits, lambda _: f"{self._types.result} %result")
            values = {"name": name, "wires": wires, "read": read, "written": written}
            self.texts.append(render("qir/step.ll.j2", types=self._types, lines=lines, **values))
        return self._steps[kind, gates]


def _runs(wires: Sequence[int]) -> tuple[int, ...]:
    numbers: list[int] = []
    for wire in wires:
        if numbers and numbers[-1] == 1:
            numbers[-2:] = wire - numbers[-3], 2
        elif numbers and wire == numbers[-3] + numbers[-2] * numbers[-1]:
            numbers[-1] += 1
        else:
            numbers += wire, 1, 1
    return tuple(numbers)


class _Printer:
    """Each loop runs at least once, so a value that has been computed serves all later lines."""

    def __init__(self, types: Types) -> None:
        self.lines: list[str] = []
        self._types, self._label, self._numbers = types, "entry", count()
        self._values: dict[Index, str] = {}

    def block(self, shapes: Sequence[Hashable], indices: Iterator[Index]) -> None:
        array, result = self._types.qubits, f"{self._types.result} %result"
        for shape in shapes:
            if isinstance(shape, Loop):
                self._loop(shape, indices)
            elif isinstance(shape, _Step):
                numbers = [f"i64 {self._value(x)}" for x in islice(indices, shape.numbers)]
                bits = [f"{self._types.bits} %bits"] * shape.has_bits
                self._call(shape.function, f"{array} %q", result, *bits, *numbers)
            elif isinstance(shape, _Call):
                place = Index(0)
                for _ in range(shape.runs):
                    run = [place, *islice(indices, 3)]
                    numbers = [f"i64 {self._value(index)}" for index in run]
                    self._call(GATHER, f"{array} %arguments", f"{array} %q", *numbers)
                    place = place.plus(run[-1])
                self._call(shape.function, f"{array} %arguments", result)

    def _call(self, function: str, *arguments: str) -> None:
        self.lines.append(f"  call void @{function}({', '.join(arguments)})")

    def _loop(self, loop: Loop, indices: Iterator[Index]) -> None:
        rounds, number = self._value(next(indices)), next(self._numbers)
        head, end, counter = f"loop.{number}", f"done.{number}", f"%i.{number}"
        self.lines += [f"  br label %{head}", "", f"{head}:", ""]
        phi, before, self._label = len(self.lines) - 1, self._label, head
        self.block(loop.body, iter(moved(indices, loop.strides, Index(0, ((1, counter),)))))
        self.lines[phi] = f"  {counter} = phi i64 [0, %{before}], [{counter}.next, %{self._label}]"
        self.lines += [
            f"  {counter}.next = add i64 {counter}, 1",
            f"  {counter}.more = icmp slt i64 {counter}.next, {rounds}",
            f"  br i1 {counter}.more, label %{head}, label %{end}",
            *("", f"{end}:"),
        ]
        self._label = end

    def _value(self, index: Index) -> str:
        match index:
            case Index(constant, ()):
                return str(constant)
            case Index(0, ((1, counter),)):
                return counter
        if index not in self._values:
            *rest, (stride, counter) = index.terms
            instruction = f"mul i64 {counter}, {stride}"
            if rest or index.constant:
                parts = Index(index.constant, tuple(rest)), Index(0, index.terms[-1:])
                instruction = f"add i64 {', '.join(map(self._value, parts))}"
            self._values[index] = f"%n.{next(self._numbers)}"
            self.lines.append(f"  {self._values[index]} = {instruction}")
        return self._values[index]

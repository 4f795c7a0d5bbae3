"""A circuit as Q# statements, written the way a person would."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import Final, NamedTuple

from xag2qs._circuit.circuit import (
    AND,
    CALL,
    CNOT,
    COMBINE,
    CZ,
    CZ_IF,
    MEASURE,
    TOFFOLI,
    UNAND,
    WIRE_COUNTS,
    Z_IF,
    Call,
    Circuit,
    Operation,
    Step,
    X,
    Z,
)
from xag2qs._export.loops import Repeat, Statement, StepLoops, numbers_of, shapes_of, with_loops
from xag2qs._export.qsharp.mirrors import Mirrors, is_self_adjoint
from xag2qs._export.qsharp.registers import Expression, Registers, Variable
from xag2qs._export.qsharp.shapes import BIT, NEW_BIT, Assignment, Branch, Conjugation, Invocation

_DEEPEST_NESTING: Final = 4
_FEWEST_FOR_APPLY_TO_EACH: Final = 3
_FEWEST_FOR_CNOT_EACH: Final = 8
_SHORTEST_PIECE: Final = 4  # of its arrays, that is worth a slice


class Callee(NamedTuple):
    """How a block's operation is declared."""

    name: str
    parameters: list[Variable]


def callee_text(call: Call, callees: Mapping[Operation, Callee]) -> str:
    name = callees[call.operation].name
    return f"Adjoint {name}" if call.adjoint and not is_self_adjoint(call.operation) else name


def _condition(step: Step) -> int | None:
    """The bit on which a step depends."""
    kind, _, b, c = step
    return b if kind == Z_IF else c if kind == CZ_IF else None


def _invocation(callee: str, arguments: Sequence[Expression], is_block: bool = False) -> Statement:
    shape = Invocation(callee, tuple([argument.text for argument in arguments]))
    numbers = tuple([number for argument in arguments for number in argument.numbers])
    return Statement(shape, numbers, is_gate=not is_block)


class Outline:
    """The loops and mirrors of a circuit."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit, self.loops = circuit, StepLoops(circuit)
        self._repeats = list(self.loops.between(0, len(circuit.steps)))
        self.mirrors = Mirrors(circuit, self._repeats)

    @property
    def ancillas_are_carries(self) -> bool:
        """Whether one loop fills about all ancillas, each by an AND with the one before it."""
        return any(map(self._is_ripple, self._repeats))

    def statements(
        self, gate: str, registers: Registers, callees: Mapping[Operation, Callee]
    ) -> list[Statement]:
        """The steps in the same order, and with no gate added. `gate` is the AND."""
        return _Writer(self, gate, registers, callees).block(0, len(self.circuit.steps), 1)

    def _is_ripple(self, repeat: Repeat) -> bool:
        circuit = self.circuit
        steps = circuit.steps[repeat.start : repeat.start + 2 * repeat.period]
        match [step for step in steps if step[0] == AND]:
            case [(_, _, _, carry), (_, a, b, target)] if carry in (a, b) and target == carry + 1:
                is_ancilla = carry >= circuit.inputs + circuit.outputs
                return is_ancilla and 2 * repeat.rounds > circuit.ancillas
        return False


class _Writer:
    def __init__(
        self, outline: Outline, gate: str, registers: Registers, callees: Mapping[Operation, Callee]
    ) -> None:
        self._circuit, self._loops, self._mirrors = outline.circuit, outline.loops, outline.mirrors
        self._registers = registers
        self._callees = callees
        self._gates = {X: "X", Z: "Z", CZ: "CZ", AND: gate, UNAND: f"Adjoint {gate}"}
        self._gates[TOFFOLI] = "CCNOT"
        self._calls: dict[Call, Statement] = {}

    def block(self, start: int, stop: int, depth: int) -> list[Statement]:
        statements: list[Statement] = []
        written = start
        while start < stop and depth <= _DEEPEST_NESTING:
            mirror = self._mirrors.find(start, stop)
            if mirror is None:
                start += 1
                continue
            length, end = mirror
            statements += self._stretch(written, start)
            within = self.block(start, start + length, depth + 1)
            apply = self.block(start + length, end - length, depth + 1)
            shape = Conjugation(shapes_of(within), shapes_of(apply))
            statements.append(Statement(shape, numbers_of(within + apply)))
            written = start = end
        return with_loops([*statements, *self._stretch(written, stop)])

    def _stretch(self, start: int, stop: int) -> Iterator[Statement]:
        """No statement joins gates of two rounds of a loop."""
        repeats = (each for each in self._loops.between(start, stop) if each.period > 1)
        cuts = [cut for each in repeats for cut in range(each.start, each.stop + 1, each.period)]
        for first, last in pairwise([start, *cuts, stop]):
            yield from self._flat(self._circuit.steps[first:last])

    def _flat(self, steps: list[Step]) -> Iterator[Statement]:
        for bit, group in groupby(steps, _condition):
            if bit is None:
                yield from self._unconditional(list(group))
                continue
            gates = [(Z, a, 0, 0) if kind == Z_IF else (CZ, a, b, 0) for kind, a, b, _ in group]
            body = with_loops(list(self._unconditional(gates)))
            yield Statement(Branch(shapes_of(body)), (bit, *numbers_of(body)))

    def _unconditional(self, steps: list[Step]) -> Iterator[Statement]:
        for kind, group in groupby(steps, lambda step: step[0]):
            alike = list(group)
            if kind == CNOT:
                yield from self._cnots([(a, b) for _, a, b, _ in alike])
            elif kind in (X, Z) and len(alike) >= _FEWEST_FOR_APPLY_TO_EACH:
                qubits = self._registers.array([step[1] for step in alike])
                yield _invocation("ApplyToEachA", [Expression(self._gates[kind]), qubits])
            else:
                yield from map(self._single, alike)

    def _single(self, step: Step) -> Statement:
        kind, a, b, c = step
        if kind == CALL:
            return self._call(self._circuit.calls[a])
        if kind == COMBINE:
            return Statement(Assignment(f"{NEW_BIT} = {BIT} != {BIT};"), (c, a, b))
        qubits = [self._registers.qubit(wire) for wire in step[1 : 1 + WIRE_COUNTS[kind]]]
        if kind == MEASURE:
            text, numbers = qubits[0]
            return Statement(Assignment(f"{NEW_BIT} = MeasureOut({text});"), (b, *numbers))
        return _invocation(self._gates[kind], qubits)

    def _call(self, call: Call) -> Statement:
        if call not in self._calls:
            parameters = self._callees[call.operation].parameters
            arguments = self._registers.arguments(parameters, call.wires)
            self._calls[call] = _invocation(callee_text(call, self._callees), arguments, True)
        return self._calls[call]

    def _cnots(self, pairs: list[tuple[int, int]]) -> Iterator[Statement]:
        """One statement for each swap, for words side by side, and for one target or source."""
        qubit, array = self._registers.qubit, self._registers.listed
        start = 0
        while start < len(pairs):
            source, target = pairs[start]
            if _is_swap(pairs, start):
                count = 3
                yield _invocation("SWAP", [qubit(source), qubit(target)])
            elif (count := _layer_length(pairs, start, self._registers)) >= _FEWEST_FOR_CNOT_EACH:
                words = zip(*pairs[start : start + count], strict=True)
                yield _invocation("CnotEach", [array(word) for word in words])
            elif (count := _run_length(pairs, start, shared=1)) > 1:
                sources = [a for a, _ in pairs[start : start + count]]
                yield _invocation("AddParity", [array(sources), qubit(target)])
            elif (count := _run_length(pairs, start, shared=0)) > 1:
                targets = [b for _, b in pairs[start : start + count]]
                yield _invocation("AddToEach", [qubit(source), array(targets)])
            else:
                yield _invocation("CNOT", [qubit(source), qubit(target)])
            start += count


def _is_swap(pairs: list[tuple[int, int]], start: int) -> bool:
    return pairs[start + 1 : start + 3] == [pairs[start][::-1], pairs[start]]


def _layer_length(pairs: list[tuple[int, int]], start: int, registers: Registers) -> int:
    """How many CNOTs from `start` share no wire, and lie mostly on slices: whole words at best."""
    used, whole, end, piece, strides = set[int](), start, start, 0, (0, 0)
    lowest, highest = pairs[start], pairs[start]
    for place in range(start, len(pairs)):
        (a, b), (last_a, last_b) = pairs[place], pairs[place - 1]
        if a in used or b in used or place - end >= 2 * _SHORTEST_PIECE:
            break
        if not all(map(registers.share_a_variable, pairs[start], (a, b))):
            break
        used.update((a, b))
        follows = piece == 1 or (piece and (a - last_a, b - last_b) == strides)
        piece, strides = piece + 1 if follows else 1, (a - last_a, b - last_b)
        lowest, highest = (
            (min(lowest[0], a), min(lowest[1], b)),
            (max(highest[0], a), max(highest[1], b)),
        )
        if piece >= _SHORTEST_PIECE:
            end = place + 1
        if end > start and place - start in (highest[0] - lowest[0], highest[1] - lowest[1]):
            whole = place + 1
    return (whole if whole - start >= _FEWEST_FOR_CNOT_EACH else end) - start


def _run_length(pairs: list[tuple[int, int]], start: int, shared: int) -> int:
    """How many CNOTs from `start` have the same wire at the place `shared`."""
    end = start + 1
    while end < len(pairs) and pairs[end][shared] == pairs[start][shared]:
        if _is_swap(pairs, end):
            break
        end += 1
    return end - start

"""A large circuit as packed integers, for `RunTable` in the Q# library, which gives the format."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import chain

from xag2qs._circuit.circuit import (
    AND,
    CALL,
    CNOT,
    COMBINE,
    CZ_IF,
    TOFFOLI,
    UNAND,
    Call,
    Circuit,
    Operation,
    X,
)
from xag2qs._export.qsharp.layout import INDENT, call_lines
from xag2qs._export.qsharp.names import Scope
from xag2qs._export.qsharp.registers import Registers, Variable
from xag2qs._export.qsharp.statements import Callee, callee_text

# Kinds that only the table has; the others keep their numbers.
_THIRD_ARGUMENT = 10
_PARITY = 11
_REVERSED_PARITY = 12
_CALL = 13
_TWO_CNOTS = 14
_TOFFOLI = 15

_THREE_ARGUMENTS = frozenset((AND, UNAND, COMBINE, CZ_IF, TOFFOLI))
_SHORTEST_PARITY = 3
# The QDK takes over a kilobyte to load an integer, so one holds two CNOTs where their wires fit.
_PAIRED_WIDTH = 14
_WIRE_UNIT, _SECOND_UNIT = 1 << _PAIRED_WIDTH, 1 << 4 + 2 * _PAIRED_WIDTH
_STEPS_PER_LINE = 6


def table_lines(
    circuit: Circuit,
    gate: str,
    variables: Sequence[Variable],
    callees: Mapping[Operation, Callee],
    scope: Scope,
    depth: int,
) -> list[str]:
    """The statements that run the circuit on the wires that `variables` hold."""
    distinct = {(call.operation, call.adjoint): call for call in circuit.calls}
    numbers = {form: number for number, form in enumerate(distinct)}
    called = [numbers[call.operation, call.adjoint] for call in circuit.calls]
    width = max(circuit.wire_count, circuit.bits, len(numbers), 1).bit_length()
    words, wire_lists = _pack(circuit, width, called)
    steps, lists = scope.claim("steps"), scope.claim("wireLists" if called else "parities")
    lines = _array(f"{steps} : Int[]", _rows_of(words, depth), depth)
    lines += _array(f"{lists} : Int[][]", [str(list(wires)) for wires in wire_lists], depth)
    wires = Registers(variables).whole()
    runner, arguments = "RunUnitaryTable", [gate, steps, lists, str(width), wires]
    if circuit.bits:
        runner, arguments = "RunTable", [*arguments, str(circuit.bits)]
    if called:
        runner, arguments = f"{runner}WithCalls", [*arguments, scope.claim("CallBlock")]
        lines += _dispatcher(arguments[-1], distinct.values(), callees, scope, depth)
    return lines + call_lines(runner, arguments, depth)


def _dispatcher(
    name: str, calls: Iterable[Call], callees: Mapping[Operation, Callee], scope: Scope, depth: int
) -> list[str]:
    """An operation that makes a call by its number. QIR generation refuses arrays of callables."""
    margin, number, qubits = INDENT * depth, scope.claim("number"), scope.claim("qubits")
    lines = [f"{margin}operation {name}({number} : Int, {qubits} : Qubit[]) : Unit {{"]
    for place, call in enumerate(calls):
        registers = Registers([Variable(qubits, len(call.wires))])
        arguments = registers.arguments(callees[call.operation].parameters, range(len(call.wires)))
        lines.append(f"{margin}{INDENT}if {number} == {place} {{")
        lines += call_lines(callee_text(call, callees), list(map(str, arguments)), depth + 2)
        lines.append(f"{margin}{INDENT}}}")
    return [*lines, margin + "}"]


def _rows_of(words: list[int], depth: int) -> list[str]:
    """All lines as one text, since a single format is the fastest way to write many numbers."""
    full, rest = divmod(len(words), _STEPS_PER_LINE)
    rows = [", ".join(["%d"] * _STEPS_PER_LINE)] * full + [", ".join(["%d"] * rest)] * bool(rest)
    return [f",\n{INDENT * (depth + 1)}".join(rows) % tuple(words)] if words else []


def _array(declaration: str, rows: list[str], depth: int) -> list[str]:
    margin = INDENT * depth
    if not rows:
        return [f"{margin}let {declaration} = [];"]
    items = margin + INDENT + f",\n{margin}{INDENT}".join(rows)
    return [f"{margin}let {declaration} = [", items, f"{margin}];"]


def _pack(
    circuit: Circuit, width: int, called: Sequence[int]
) -> tuple[list[int], list[tuple[int, ...]]]:
    """Pack the steps, keeping the wires of each distinct parity and call once.

    `called` holds the number of the callee of each of the circuit's calls.
    """
    words: list[int] = []
    wire_lists: dict[tuple[int, ...], int] = {}
    # Fields are placed by multiplying, which Python does faster than shifting.
    a_unit, b_unit = 1 << 4, 1 << width + 4
    pairs = circuit.wire_count <= 1 << _PAIRED_WIDTH
    run: list[int] = []  # the controls of the latest CNOTs, which all act on `target`
    target = -1
    lone = 0  # the wires of the last word, if that is one CNOT, which the next can join
    # The extra step ends the last run, and is dropped again.
    for kind, a, b, c in chain(circuit.steps, [(X, 0, 0, 0)]):
        if target >= 0:
            if b == target and kind == CNOT:
                run.append(a)
                continue
            if len(run) >= _SHORTEST_PARITY:
                parity, lone = _PARITY, 0
                if run[0] > run[-1]:
                    parity = _REVERSED_PARITY
                    run.reverse()
                number = wire_lists.setdefault(tuple(run), len(wire_lists))
                words.append(parity + target * a_unit + number * b_unit)
            else:
                for source in run:
                    if lone:
                        second = (source + target * _WIRE_UNIT) * _SECOND_UNIT
                        words[-1], lone = _TWO_CNOTS + lone * a_unit + second, 0
                    else:
                        words.append(CNOT + source * a_unit + target * b_unit)
                        lone = pairs and source + target * _WIRE_UNIT
        if kind == CNOT:
            run, target = [a], b
            continue
        target, lone = -1, 0
        if kind == X:
            words.append(X + a * a_unit)
            continue
        if kind in _THREE_ARGUMENTS:
            words.append(_THIRD_ARGUMENT + c * a_unit)
            kind = _TOFFOLI if kind == TOFFOLI else kind
        elif kind == CALL:
            number = wire_lists.setdefault(circuit.calls[a].wires, len(wire_lists))
            kind, a, b = _CALL, called[a], number
        words.append(kind + a * a_unit + b * b_unit)
    words.pop()
    return words, list(wire_lists)

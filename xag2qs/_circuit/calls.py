"""The operations that a circuit calls: how often, and their steps written out in place."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence, Set
from dataclasses import replace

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
    Z_IF,
    Call,
    Circuit,
    Operation,
    Step,
    X,
    Z,
    inverse_steps,
)
from xag2qs._circuit.formula import FormulaCircuit
from xag2qs._errors import LimitError

# 20 million steps take about 2 GB.
MOST_INLINED_STEPS = 20_000_000


def calls_made(circuit: Circuit) -> list[Call]:
    """The circuit's own calls, in the order in which it makes them."""
    if not circuit.calls:
        return []
    return [circuit.calls[step[1]] for step in circuit.steps if step[0] == CALL]


def operations_of(*circuits: Circuit) -> list[Operation]:
    """Each operation that the circuits reach, or an adjoint would, after all that it calls."""
    found: dict[Operation, None] = {}

    def visit(circuit: Circuit) -> None:
        for operation in dict.fromkeys(call.operation for call in circuit.calls):
            if operation not in found:
                visit(operation.circuit)
                visit(operation.adjoint)
                found[operation] = None

    for circuit in circuits:
        visit(circuit)
    return list(found)


def run_counts(circuit: Circuit) -> Counter[tuple[Operation, bool]]:
    """How often one run of `circuit` runs each operation (False) and its adjoint (True)."""
    counts = Counter((call.operation, call.adjoint) for call in calls_made(circuit))
    for operation in reversed(operations_of(circuit)):
        for adjoint, form in ((False, operation.circuit), (True, operation.adjoint)):
            if times := counts[operation, adjoint]:
                for call in calls_made(form):
                    counts[call.operation, call.adjoint] += times
    return counts


def step_counts(circuit: Circuit) -> Counter[int]:
    """How many steps of each kind one run takes, those inside calls included."""
    counts = _own_counts(circuit)
    for (operation, adjoint), times in run_counts(circuit).items():
        form = operation.adjoint if adjoint else operation.circuit
        for kind, count in _own_counts(form).items():
            counts[kind] += times * count
    del counts[CALL]
    return counts


def _own_counts(circuit: Circuit) -> Counter[int]:
    if isinstance(circuit, FormulaCircuit):
        return circuit.counts.copy()
    return Counter([step[0] for step in circuit.steps])


def step_count(circuit: Circuit) -> int:
    """The steps of one run, those inside calls included."""
    return step_counts(circuit).total() if circuit.calls else len(circuit.steps)


def inlined(circuit: Circuit, shares_ancillas: bool = True) -> Circuit:
    """The same circuit with no calls: on as many qubits, or with new ancillas for each call."""
    if not circuit.calls:
        return circuit
    if (size := step_count(circuit)) > MOST_INLINED_STEPS:
        raise too_long_to_write_out(size, MOST_INLINED_STEPS)
    steps: list[Step] = []
    wires, bits = circuit.wire_count, 0

    def write_out(part: Circuit, places: Sequence[int], free: int) -> None:
        nonlocal wires, bits
        numbers: dict[Call, int] = {}
        placed = placed_steps(part, places, bits, numbers)
        calls, bits = list(numbers), bits + part.bits
        for step in placed:
            if step[0] == CALL:
                call, first = calls[step[1]], free if shares_ancillas else wires
                beyond = first + call.circuit.ancillas
                wires = max(wires, beyond)
                write_out(call.circuit, [*call.wires, *range(first, beyond)], beyond)
            else:
                steps.append(step)

    write_out(circuit, range(wires), wires)
    ancillas = max(wires, circuit.qubits) - circuit.inputs - circuit.outputs
    return replace(circuit, ancillas=ancillas, bits=bits, steps=steps, calls=())


def with_calls_written_out(circuit: Circuit, positions: Set[int]) -> Circuit:
    """The same circuit, with the steps of the callee in place of the call at each position."""
    steps, calls = list[Step](), dict[Call, int]()
    bits, first, spare = circuit.bits, circuit.wire_count, 0
    for position, step in enumerate(circuit.steps):
        if position in positions:
            inner = (call := circuit.calls[step[1]]).circuit
            steps += placed_steps(
                inner, [*call.wires, *range(first, first + inner.ancillas)], bits, calls
            )
            bits, spare = bits + inner.bits, max(spare, inner.ancillas)
        elif step[0] == CALL:
            steps.append((CALL, calls.setdefault(circuit.calls[step[1]], len(calls)), 0, 0))
        else:
            steps.append(step)
    ancillas = circuit.ancillas + spare
    return replace(circuit, ancillas=ancillas, bits=bits, steps=steps, calls=list(calls))


def too_long_to_write_out(size: int, most: int) -> LimitError:
    return LimitError(
        f"with its blocks written out, the circuit has {size:,} gates, and the limit is "
        f"{most:,}; Q# output keeps the blocks, and so does QIR with --qir-functions"
    )


def placed_steps(
    circuit: Circuit, wires: Sequence[int], first_bit: int, calls: dict[Call, int]
) -> list[Step]:
    """The steps on other wires and bits. Their calls are numbered as in `calls`, which grows."""
    steps = []
    for kind, a, b, c in circuit.steps:
        if kind in (CNOT, CZ):
            steps.append((kind, wires[a], wires[b], 0))
        elif kind in (X, Z):
            steps.append((kind, wires[a], 0, 0))
        elif kind in (AND, UNAND, TOFFOLI):
            steps.append((kind, wires[a], wires[b], wires[c]))
        elif kind in (MEASURE, Z_IF):
            steps.append((kind, wires[a], b + first_bit, 0))
        elif kind == CZ_IF:
            steps.append((kind, wires[a], wires[b], c + first_bit))
        elif kind == COMBINE:
            steps.append((kind, a + first_bit, b + first_bit, c + first_bit))
        else:
            call = circuit.calls[a]
            call = call._replace(wires=tuple([wires[wire] for wire in call.wires]))
            steps.append((kind, calls.setdefault(call, len(calls)), 0, 0))
    return steps


def renumbered(circuit: Circuit, y: Sequence[int]) -> Circuit:
    """The circuit with the wires `y` moved to follow x, and only the calls that it makes."""
    x = range(circuit.inputs)
    if not circuit.calls and list(y) == list(range(len(x), len(x) + len(y))):
        return circuit
    numbers = [0] * circuit.wire_count
    ancillas = sorted(set(range(len(x), len(numbers))).difference(y))
    for number, wire in enumerate([*x, *y, *ancillas]):
        numbers[wire] = number
    calls: dict[Call, int] = {}
    return replace(circuit, steps=placed_steps(circuit, numbers, 0, calls), calls=list(calls))


def inverse(circuit: Circuit) -> Circuit:
    """What undoes a circuit of the base profile."""
    calls = [call._replace(adjoint=not call.adjoint) for call in circuit.calls]
    return replace(circuit, steps=inverse_steps(circuit.steps), calls=calls)

"""An oracle as a Cirq circuit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

import cirq

from xag2qs._circuit.calls import inlined
from xag2qs._circuit.circuit import Circuit, Operation
from xag2qs._circuit.program import Program
from xag2qs._export.gates import (
    Gate,
    MeasureAndReset,
    Subcircuit,
    lower,
    lower_around_calls,
    without_parities,
)

_GATES: Final = {
    "x": cirq.X,
    "z": cirq.Z,
    "h": cirq.H,
    "s": cirq.S,
    "sdg": cirq.S**-1,
    "t": cirq.T,
    "tdg": cirq.T**-1,
    "cx": cirq.CNOT,
    "cz": cirq.CZ,
    "ccx": cirq.TOFFOLI,
}

_Blocks = dict[tuple[Operation, bool], cirq.FrozenCircuit]


def cirq_circuit(program: Program) -> cirq.Circuit:
    circuit = program.circuit
    if circuit.profile == "base":
        operations = list(_unitary(circuit, {}))
    else:
        # Each call of a block would need measurement keys of its own, so blocks are written out.
        operations = list(_dynamic(inlined(circuit), f"{program.name}_m"))
    if program.caveat:
        operations.insert(0, cirq.I(cirq.LineQubit(0)).with_tags(program.caveat.strip()))
    return _on_all_qubits(operations, circuit)


def _on_all_qubits(operations: list[cirq.Operation], circuit: Circuit) -> cirq.Circuit:
    """Cirq knows only the qubits that some gate acts on, so idle ones get the identity."""
    used = {qubit for operation in operations for qubit in operation.qubits}
    idle = [qubit for qubit in cirq.LineQubit.range(circuit.qubits) if qubit not in used]
    return cirq.Circuit(cirq.I.on_each(idle), operations)


def _dynamic(circuit: Circuit, key: str) -> Iterator[cirq.Operation]:
    for part in without_parities(lower(circuit)):
        if isinstance(part, MeasureAndReset):
            yield cirq.measure(cirq.LineQubit(part.wire), key=f"{key}{part.bit}")
            yield cirq.reset(cirq.LineQubit(part.wire))
        elif part.condition is None:
            yield _operation(part)
        else:
            yield _operation(part).with_classical_controls(f"{key}{part.condition}")


def _unitary(circuit: Circuit, blocks: _Blocks) -> Iterator[cirq.Operation]:
    for part in lower_around_calls(circuit):
        if not isinstance(part, Subcircuit):
            yield _operation(part)
            continue
        call = part.call
        if (key := (call.operation, call.adjoint)) not in blocks:
            operations = list(_unitary(call.circuit, blocks))
            blocks[key] = _on_all_qubits(operations, call.circuit).freeze()
        qubits = {cirq.LineQubit(own): cirq.LineQubit(wire) for own, wire in enumerate(part.wires)}
        name = call.operation.block.name + "†" * call.adjoint
        yield cirq.CircuitOperation(blocks[key], qubit_map=qubits).with_tags(name)


def _operation(gate: Gate) -> cirq.Operation:
    return _GATES[gate.name].on(*map(cirq.LineQubit, gate.wires))

"""An oracle as a Qiskit circuit."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Final

from qiskit import circuit as qiskit
from qiskit.circuit.library import get_standard_gate_name_mapping

from xag2qs._circuit.calls import inlined, operations_of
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
from xag2qs._export.ports import named_ports
from xag2qs._export.qsharp.blocks import name_operations
from xag2qs._export.qsharp.names import Scope

_STANDARD_GATES: Final = get_standard_gate_name_mapping()
_ANCILLAS: Final = "ancillas"
_RESULTS: Final = "uncompute"


def qiskit_circuit(program: Program) -> qiskit.QuantumCircuit:
    circuit = program.circuit
    # Qiskit knows gates by their names, and would take an oracle named `swap` for its own.
    name = f"{program.name}_oracle" if program.name in _STANDARD_GATES else program.name
    name += "_approximate" * bool(program.failure_rate)
    ports = named_ports(program.signature, reserved=(_ANCILLAS, _RESULTS))
    registers = [qiskit.QuantumRegister(len(port.wires), port.name) for port in ports]
    if ancillas := circuit.peak_ancillas:
        registers.append(qiskit.AncillaRegister(ancillas, _ANCILLAS))
    result = qiskit.QuantumCircuit(*registers, name=name)
    if program.failure_rate:
        result.metadata = {"failure_rate": program.failure_rate, "caveat": program.caveat.strip()}
    if circuit.profile == "base":
        callees = name_operations(operations_of(circuit), Scope([name]))
        _UnitaryWriter({key: callee.name for key, callee in callees.items()}).write(result, circuit)
    else:
        # A gate cannot measure, so the blocks are written out.
        _write_dynamic(result, list(without_parities(lower(inlined(circuit)))))
    return result


def _write_dynamic(result: qiskit.QuantumCircuit, parts: list[Gate | MeasureAndReset]) -> None:
    if measurements := sum(isinstance(part, MeasureAndReset) for part in parts):
        result.add_register(qiskit.ClassicalRegister(measurements, _RESULTS))
    for part in parts:
        if isinstance(part, MeasureAndReset):
            result.measure(part.wire, part.bit)
            result.reset(part.wire)
        elif part.condition is None:
            _append(result, part)
        else:
            with result.if_test((result.clbits[part.condition], 1)):
                _append(result, part)


def _append(result: qiskit.QuantumCircuit, gate: Gate) -> None:
    getattr(result, gate.name)(*gate.wires)


class _UnitaryWriter:
    """Makes one gate of each block, and one of its adjoint."""

    def __init__(self, names: Mapping[Operation, str]) -> None:
        self._names = names
        self._gates: dict[tuple[Operation, bool], qiskit.Gate] = {}

    def write(self, result: qiskit.QuantumCircuit, circuit: Circuit) -> None:
        for part in lower_around_calls(circuit):
            if isinstance(part, Subcircuit):
                result.append(self._gate(part), part.wires, copy=False)
            else:
                _append(result, part)

    def _gate(self, part: Subcircuit) -> qiskit.Gate:
        operation, _, adjoint = part.call
        if (operation, adjoint) not in self._gates:
            definition = qiskit.QuantumCircuit(len(part.wires))
            self.write(definition, part.call.circuit)
            gate = qiskit.Gate(self._names[operation] + "_dg" * adjoint, len(part.wires), [])
            gate.definition = definition
            self._gates[operation, adjoint] = gate
        return self._gates[operation, adjoint]

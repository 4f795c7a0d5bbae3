"""A reversible circuit of Qiskit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qiskit import circuit as kinds
from qiskit.circuit.library import PermutationGate, get_standard_gate_name_mapping
from qiskit.synthesis import synth_permutation_basic

from xag2qs._errors import InputError, UsageError
from xag2qs._logic.xag import Xag
from xag2qs._memory import collector_paused
from xag2qs._read.circuits.registers import RegisterCircuit
from xag2qs._read.circuits.standard_gates import inverted, recognised, standard_gate
from xag2qs._read.ports import PortSignals
from xag2qs._read.reversible import DEFINED_GATES, Gate, placed
from xag2qs._read.source import Source

_STANDARD = {gate.base_class for gate in get_standard_gate_name_mapping().values()}


def read_qiskit(circuit: object) -> Xag:
    if not isinstance(circuit, kinds.QuantumCircuit):
        raise UsageError(f"expected a QuantumCircuit, not {type(circuit).__name__}")
    try:
        with collector_paused():
            net = _Reader(circuit).network()
    except InputError as error:
        place = "" if error.line is None else f", at circuit.data[{error.line}]"
        raise InputError(f"{error.cause}{place}") from None
    # Qiskit numbers the circuits that have no name, in the order of their making.
    net.name = "circuit" if circuit.name.startswith("circuit-") else circuit.name
    return net


class _Reader:
    """The line of a gate is its index in the circuit."""

    def __init__(self, circuit: Any) -> None:
        self._circuit = circuit
        self._builder = RegisterCircuit(Source("circuit", b""))
        self._index = 0

    def network(self) -> Xag:
        circuit, builder = self._circuit, self._builder
        lines = dict(zip(circuit.qubits, builder.add_lines(circuit.num_qubits), strict=True))
        registers = {register.name: list(register) for register in circuit.qregs}
        if [qubit for qubits in registers.values() for qubit in qubits] != list(circuit.qubits):
            registers = {"q": circuit.qubits}
        for name, qubits in registers.items():
            builder.registers.append(PortSignals(name, [lines[x] for x in qubits], 0))
        for self._index, step in enumerate(circuit.data):
            used = [lines[qubit] for qubit in step.qubits]
            if isinstance(step.operation, kinds.Measure):
                builder.measure(used)
            elif isinstance(step.operation, kinds.Reset):
                builder.reset(used, self._index)
            else:
                for gate in placed(self._body(step.operation), used):
                    builder.add(gate)
        return builder.network()

    def _body(self, operation: Any) -> list[Gate]:
        """Its gates, on the lines 0, 1, ..."""
        if isinstance(operation, kinds.Barrier | kinds.Delay):
            return []
        if isinstance(operation, kinds.AnnotatedOperation):
            return self._modified(operation.base_op, operation.modifiers)
        if isinstance(operation, kinds.ControlledGate):
            count, base = operation.num_ctrl_qubits, operation.base_gate
            # Otherwise it has ancillas, or like CU a phase that its base lacks.
            if operation.num_qubits == count + base.num_qubits and not operation.params:
                return self._modified(base, [kinds.ControlModifier(count, operation.ctrl_state)])
        is_plain = getattr(operation, "ctrl_state", 1) == 1
        if getattr(operation, "base_class", None) in _STANDARD and is_plain:
            if operation.is_parameterized():
                raise self._builder.not_classical(operation.name, self._index)
            if known := standard_gate(operation.name, [*map(float, operation.params)], self._index):
                return known[1]
        if isinstance(operation, PermutationGate):
            return list(self._gates(synth_permutation_basic(operation.pattern)))
        if getattr(operation, "definition", None) is None:
            raise self._builder.not_classical(operation.name, self._index)
        body = list(self._gates(operation.definition))
        return recognised(body, operation.num_qubits, self._index, operation.name)

    def _gates(self, circuit: Any) -> Iterator[Gate]:
        lines = {qubit: line for line, qubit in enumerate(circuit.qubits)}
        if circuit.global_phase and not circuit.parameters:
            yield Gate("phase", [], [], self._index, circuit.name, [float(circuit.global_phase)])
        for step in circuit.data:
            yield from placed(self._body(step.operation), [lines[x] for x in step.qubits])

    def _modified(self, base: Any, modifiers: list[Any]) -> list[Gate]:
        body, width = self._body(base), base.num_qubits
        for modifier in modifiers:
            if isinstance(modifier, kinds.ControlModifier):
                count, state = modifier.num_ctrl_qubits, modifier.ctrl_state
                controls = [2 * at + 1 - (state >> at & 1) for at in range(count)]
                body, width = placed(body, range(count, count + width), controls), count + width
                continue
            power = getattr(modifier, "power", -1)
            if power != int(power):
                raise self._builder.not_classical(f"{base.name}^{power}", self._index)
            self._builder.source.check(DEFINED_GATES, len(body) * abs(int(power)), self._index)
            body = (inverted(body) if power < 0 else body) * abs(int(power))
        return body

"""An oracle as an OpenQASM 3 program."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from xag2qs._circuit.calls import inlined
from xag2qs._circuit.program import Program
from xag2qs._circuit.signature import Register, Role, Signature
from xag2qs._export.gates import (
    Gate,
    MeasureAndReset,
    Operation,
    Run,
    and_gates,
    headline,
    inverse,
    lower,
    run_on_input,
    without_parities,
)
from xag2qs._export.resources import render

_PROGRAM_NOTES = (
    "This program measures its result at the end, so it cannot be the oracle of another circuit.",
    "For that, write it with --qasm-library, or with qasm(library=True).",
)
_LIBRARY_NOTES = {
    "base": "It only applies the oracle, and is unitary. The ancillas start and end in zero.",
    "adaptive": "It only applies the oracle, and measures only to return ancillas to zero.",
}
# OpenQASM cannot mark a qubit as an ancilla, so Qiskit would search over those too.
_SEARCH_NOTES = (
    "A search must leave the ancillas out of its reflection. In Qiskit, that is",
    "grover_operator(oracle, reflection_qubits=list(range({}))).",
)


def qasm_text(program: Program, prepare: int, *, library: bool = False) -> str:
    """A program that prepares an input, applies the oracle and measures into `result`.

    See `run_on_input`. With `library`, it only applies the oracle. Users' names appear only in
    comments, so they can clash with nothing.
    """
    if library:
        circuit = inlined(program.circuit)
        comments = [headline(program), _LIBRARY_NOTES[circuit.profile]]
        if circuit.ancillas and program.signature.meaning.outputs is Role.SIGN:
            comments += [note.format(circuit.inputs) for note in _SEARCH_NOTES]
        operations = list(lower(circuit, whole_ands=True))
        run = Run(program.name, comments, circuit, operations, [], program.signature.garbage_width)
    else:
        run = run_on_input(program, prepare, whole_ands=True)
        first, *others = run.comments
        run = replace(run, comments=[first, *_PROGRAM_NOTES, *others])
    return qasm_of_run(replace(run, comments=[*run.comments, *_port_comments(program.signature)]))


def qasm_of_run(run: Run) -> str:
    """The run's AND gates should be whole: see `lower`."""
    circuit = run.circuit
    # `x` and `y` are taken: they are gates.
    registers = {
        "inputs": circuit.inputs,
        "outputs": circuit.outputs - run.garbage,
        "garbage": run.garbage,
        "ancillas": circuit.ancillas,
    }
    qubits = [f"{name}[{index}]" for name, size in registers.items() for index in range(size)]
    used = {gate.name for gate in run.operations if isinstance(gate, Gate)}
    forward = and_gates(circuit, 0, 1, 2)
    return render(
        "qasm/program.qasm.j2",
        comments=run.comments,
        profile=circuit.profile,
        definitions={
            name: _statements(gates, ("a", "b", "target"))
            for name, gates in (("and_gate", forward), ("and_gate_dg", inverse(forward)))
            if name in used
        },
        registers=registers,
        measurements=sum(isinstance(operation, MeasureAndReset) for operation in run.operations),
        statements=_statements(run.operations, qubits),
        recorded=[qubits[wire] for wire in run.recorded],
    )


def _port_comments(signature: Signature) -> list[str]:
    return [*_ports("inputs", signature.inputs), *_ports("outputs", signature.arrays.get("y", ()))]


def _ports(register: str, ports: Iterable[Register]) -> Iterator[str]:
    first = 0
    for port in ports:
        last = f":{first + port.width - 1}" if port.width > 1 else ""
        note = ", which is updated" if port.role is Role.UPDATED else ""
        yield f"  {register}[{first}{last}] is {json.dumps(port.name)}{note}"
        first += port.width


def _statements(operations: Iterable[Operation], qubits: Sequence[str]) -> Iterator[str]:
    # Qiskit imports no XOR of bits.
    for operation in without_parities(operations):
        if isinstance(operation, MeasureAndReset):
            yield f"m[{operation.bit}] = measure {qubits[operation.wire]};"
            yield f"reset {qubits[operation.wire]};"
            continue
        gate = f"{operation.name} {', '.join([qubits[wire] for wire in operation.wires])};"
        yield gate if operation.condition is None else f"if (m[{operation.condition}]) {{ {gate} }}"

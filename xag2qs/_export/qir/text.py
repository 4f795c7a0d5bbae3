"""A QIR module as LLVM text, with opaque pointers (version 2) or typed ones (version 1)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final, NamedTuple

from xag2qs._export.gates import Combine, Gate, MeasureAndReset
from xag2qs._export.qir.functions import GATES, MEASURE_AND_RESET, READ_RESULT, Function
from xag2qs._export.resources import render


class _Types(NamedTuple):
    qubit: str
    qubits: str
    result: str
    text: str


_TYPES: Final = {
    1: _Types("%Qubit*", "%Qubit**", "%Result*", "i8*"),
    2: _Types("ptr", "ptr", "ptr", "ptr"),
}


def module_text(
    name: str,
    comments: list[str],
    functions: list[Function],
    version: int,
    *,
    with_gates: bool = True,
) -> str:
    """Without gates, the block `body` of each function holds only its final branch."""
    types = _TYPES[version]
    operations = [operation for function in functions for operation in function.operations]
    arities = {GATES[gate.name]: len(gate.wires) for gate in operations if isinstance(gate, Gate)}
    library = not functions[0].is_entry_point
    combines = any(isinstance(operation, Combine) for operation in operations)
    return render(
        "qir/module.ll.j2",
        module_name=name,
        comments=comments,
        functions=functions,
        version=version,
        types=types,
        library=library,
        constant=_constant,
        body=lambda function: _body(function, types) if with_gates else (),
        gates=sorted(arities.items()),
        measurements=sum(isinstance(operation, MeasureAndReset) for operation in operations),
        measure_and_reset=MEASURE_AND_RESET,
        read_result=READ_RESULT,
        flags=_flags(version, library, combines),
    )


def _flags(version: int, library: bool, combines: bool) -> list[str]:
    """An optional capability that is not used has no flag, which would only hinder linking."""
    # The flag `arrays` came with QIR 2.1. QIR 1 has none for what a library's parameters need.
    arrays = library and version == 2
    flags = [
        f'i32 1, !"qir_major_version", i32 {version}',
        f'i32 7, !"qir_minor_version", i32 {int(arrays)}',
        'i32 1, !"dynamic_qubit_management", i1 false',
        'i32 1, !"dynamic_result_management", i1 false',
    ]
    if library:
        flags.append('i32 1, !"ir_functions", i1 true')
    if arrays:
        flags.append('i32 1, !"arrays", i1 true')
    # `xor` is outside the minimal adaptive profile. The QDK asks for it with this same flag.
    if combines:
        flags.append('i32 5, !"int_computations", !{!"i64"}')
    return flags


def _body(function: Function, types: _Types) -> Iterator[str]:
    if function.is_entry_point:
        qubits = [_constant(types.qubit, wire) for wire in range(function.circuit.qubits)]
    else:
        sizes = function.registers.items()
        qubits = [f"{types.qubit} %{name}.{i}" for name, size in sizes for i in range(size)]
    results = branches = 0
    for operation in function.operations:
        if isinstance(operation, Gate):
            arguments = ", ".join([qubits[wire] for wire in operation.wires])
            call = f"  call void @{GATES[operation.name]}({arguments})"
            if operation.condition is None:
                yield call
                continue
            taken, after = f"fix.{branches}", f"next.{branches}"
            branches += 1
            yield f"  br i1 %bit.{operation.condition}, label %{taken}, label %{after}"
            yield f"\n{taken}:\n{call}\n  br label %{after}\n\n{after}:"
        elif isinstance(operation, MeasureAndReset):
            own = function.is_entry_point
            result = _constant(types.result, results) if own else f"{types.result} %result"
            results += 1
            yield f"  call void @{MEASURE_AND_RESET}({qubits[operation.wire]}, {result})"
            yield f"  %bit.{operation.bit} = call i1 @{READ_RESULT}({result})"
        else:
            yield f"  %bit.{operation.bit} = xor i1 %bit.{operation.left}, %bit.{operation.right}"


def _constant(pointer: str, number: int) -> str:
    """The qubit or result of that number, as an argument."""
    return f"{pointer} inttoptr (i64 {number} to {pointer})" if number else f"{pointer} null"

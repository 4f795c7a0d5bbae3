"""A QIR module as LLVM text, with opaque pointers (version 2) or typed ones (version 1)."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate

from xag2qs._export.gates import Combine, Gate, MeasureAndReset
from xag2qs._export.qir.definitions import GATHER, Definitions
from xag2qs._export.qir.functions import GATES, MEASURE_AND_RESET, READ_RESULT, Function
from xag2qs._export.qir.instructions import TYPES, Types, instructions
from xag2qs._export.resources import render


def module_text(
    name: str,
    comments: list[str],
    functions: list[Function],
    version: int,
    *,
    with_gates: bool = True,
    definitions: Definitions | None = None,
) -> str:
    """Without gates, the block `body` of each function holds only its final branch."""
    types = TYPES[version]
    operations = [operation for function in functions for operation in function.operations]
    operations += definitions.operations if definitions else []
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
        definitions=definitions.texts if definitions else [],
        flags=_flags(version, library, combines, loops=definitions is not None),
    )


def _flags(version: int, library: bool, combines: bool, loops: bool) -> list[str]:
    """An optional capability that is not used has no flag, which would only hinder linking."""
    # The flag `arrays` came with QIR 2.1. QIR 1 has none for what a library's parameters need.
    arrays = (library or loops) and version == 2
    flags = [
        f'i32 1, !"qir_major_version", i32 {version}',
        f'i32 7, !"qir_minor_version", i32 {int(arrays)}',
        'i32 1, !"dynamic_qubit_management", i1 false',
        'i32 1, !"dynamic_result_management", i1 false',
    ]
    if library or loops:
        flags.append('i32 1, !"ir_functions", i1 true')
    if arrays:
        flags.append('i32 1, !"arrays", i1 true')
    # `xor` is outside the minimal adaptive profile. The QDK asks for it with this same flag.
    if combines or loops:
        flags.append('i32 5, !"int_computations", !{!"i64"}')
    if loops:
        flags.append('i32 7, !"backwards_branching", i2 1')
    return flags


def _body(function: Function, types: Types) -> Iterator[str]:
    sizes, count = function.registers, function.circuit.qubits
    if function.is_entry_point:
        qubits = [_constant(types.qubit, wire) for wire in range(count)]
    else:
        qubits = [f"{types.qubit} %{name}.{i}" for name, size in sizes.items() for i in range(size)]

    def result_of(number: int) -> str:
        own = function.is_entry_point
        return _constant(types.result, number) if own else f"{types.result} %result"

    yield from instructions(function.operations, qubits, result_of)
    if not function.callee:
        return
    if function.is_entry_point:
        array = f"[{count} x {types.qubit}]"
        first = f"getelementptr inbounds ({array}, {array}* @qubits, i64 0, i64 0)"
        wires = "@qubits" if types.qubits == "ptr" else first
    else:
        wires = "%q"
        yield f"  %q = alloca {types.qubit}, i64 {count}"
        for (name, size), at in zip(sizes.items(), accumulate([0, *sizes.values()]), strict=False):
            arrays = f"{types.qubits} %q, {types.qubits} %{name}"
            if size:
                yield f"  call void @{GATHER}({arrays}, i64 {at}, i64 0, i64 1, i64 {size})"
    yield f"  call void @{function.callee}({types.qubits} {wires}, {result_of(0)})"
    yield from instructions(function.later, qubits, result_of)


def _constant(pointer: str, number: int) -> str:
    """The qubit or result of that number, as an argument."""
    return f"{pointer} inttoptr (i64 {number} to {pointer})" if number else f"{pointer} null"

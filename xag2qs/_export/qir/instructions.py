"""Gates as LLVM instructions, with opaque pointers (version 2) or typed ones (version 1)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Final, NamedTuple

from xag2qs._export.gates import Gate, MeasureAndReset, Operation
from xag2qs._export.qir.functions import GATES, MEASURE_AND_RESET, READ_RESULT


class Types(NamedTuple):
    qubit: str
    qubits: str
    result: str
    text: str
    bits: str


TYPES: Final = {
    1: Types("%Qubit*", "%Qubit**", "%Result*", "i8*", "i1*"),
    2: Types("ptr", "ptr", "ptr", "ptr", "ptr"),
}


def instructions(
    operations: Iterable[Operation], qubits: Sequence[str], result_of: Callable[[int], str]
) -> Iterator[str]:
    """`qubits` are the arguments for the wires, and `result_of` gives that of each measurement."""
    results = branches = 0
    for operation in operations:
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
            result = result_of(results)
            results += 1
            yield f"  call void @{MEASURE_AND_RESET}({qubits[operation.wire]}, {result})"
            yield f"  %bit.{operation.bit} = call i1 @{READ_RESULT}({result})"
        else:
            yield f"  %bit.{operation.bit} = xor i1 %bit.{operation.left}, %bit.{operation.right}"

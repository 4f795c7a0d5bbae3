"""The internal Q# operations of an oracle's blocks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from typing import Final

from xag2qs._circuit.calls import step_counts
from xag2qs._circuit.circuit import AND, Circuit, Operation
from xag2qs._circuit.cost import gate_counts
from xag2qs._circuit.formula import FormulaCircuit
from xag2qs._circuit.signature import Register, Role
from xag2qs._export.qsharp import describe
from xag2qs._export.qsharp.body import BodyWriter
from xag2qs._export.qsharp.layout import INDENT, call_lines, operation_head
from xag2qs._export.qsharp.mirrors import is_inverse, is_self_adjoint
from xag2qs._export.qsharp.names import Scope, block_name
from xag2qs._export.qsharp.registers import Variable
from xag2qs._export.qsharp.statements import Callee
from xag2qs._export.resources import render
from xag2qs._logic.xag import Xag
from xag2qs._text import counted

# By the role of the outputs: what tells one use of a block from another, and what that use does.
_SUFFIXES: Final = {
    Role.ADDED: "Xor",
    Role.CREATED: "Fresh",
    Role.SIGN: "Phase",
    Role.REPLACING: "InPlace",
}
_ACTIONS: Final = {
    Role.ADDED: "Adds the value of `{}` into its outputs.",
    Role.CREATED: "Computes `{}` into qubits that are zero. The adjoint returns them to zero.",
    Role.SIGN: "Negates the phase where `{}` is one.",
    Role.REPLACING: "Computes `{}` in place. The adjoint is the inverse function.",
}
_COUNTER: Final = "Std.ResourceEstimation"


def name_operations(operations: Sequence[Operation], scope: Scope) -> dict[Operation, Callee]:
    """Claim a name in `scope` for each of `operations_of`, and name its parameters.

    Blocks that share a name are numbered. A block's first operation has its plain name, and each
    further one says how it differs. The result has callers before what they call.
    """
    operations = _callers_first(operations)
    # Plain names are handed out first, so that no numbered name takes another block's own.
    wanted = {operation.block: block_name(operation.block.name) for operation in operations}
    stems: dict[Xag, str] = {}
    for block, name in wanted.items():
        if name not in scope:
            stems[block] = scope.claim(name)
    for block, name in wanted.items():
        if block not in stems:
            stem = name if name in stems.values() else f"{name}Block"
            stems[block] = _claim_numbered(stem, scope)
    names, named = {}, set()
    for operation in operations:
        stem = stems[operation.block]
        is_further = operation.block in named
        names[operation] = _claim_numbered(stem + _suffix(operation), scope) if is_further else stem
        named.add(operation.block)
    return {
        operation: Callee(name, port_variables(operation.signature.registers, scope.inner()))
        for operation, name in names.items()
    }


def _callers_first(operations: Sequence[Operation]) -> list[Operation]:
    """So that a user's block keeps its name, where the compiler made a part of it a block too."""
    heights: dict[Operation, int] = {}
    for operation in operations:
        calls = (*operation.circuit.calls, *operation.adjoint.calls)
        heights[operation] = 1 + max((heights.get(call.operation, 0) for call in calls), default=0)
    return sorted(operations, key=heights.__getitem__, reverse=True)


def port_variables(registers: Sequence[Register], scope: Scope) -> list[Variable]:
    """A variable for each register. A port of one bit is a single qubit."""
    return [
        Variable(scope.claim(port.name), port.width, port.width != 1 or port.role is Role.GARBAGE)
        for port in registers
    ]


def block_source(operation: Operation, writer: BodyWriter, scope: Scope, cached: bool) -> str:
    """The declaration of an operation, whose name and callees `writer` knows."""
    name, parameters = writer.callees[operation]
    signature = operation.signature
    scope = scope.inner()
    for parameter in parameters:
        scope.claim(parameter.name)
    label = describe.port_label(operation.block.name, Scope().claim(operation.block.name))
    return render(
        "qsharp/block.qs.j2",
        summary=describe.text_lines(operation.block.notes.summary),
        action=_ACTIONS[signature.meaning.outputs].format(label),
        parameters=[
            (parameter.name, _about(register, parameter))
            for register, parameter in zip(signature.registers, parameters, strict=True)
        ],
        remark=_cost(operation),
        head=operation_head(name, [each.declaration for each in parameters], "Adj", internal=True),
        lines=list(_specializations(operation, writer, scope, cached)),
    )


def _specializations(
    operation: Operation, writer: BodyWriter, scope: Scope, cached: bool
) -> Iterator[str]:
    name, parameters = writer.callees[operation]

    def specialization(keyword: str, circuit: Circuit, lines: list[str]) -> list[str]:
        if cached:
            lines = _run_once(f"{keyword} {name}", circuit, lines)
        return [f"{INDENT}{keyword} ... {{", *lines, INDENT + "}"]

    if isinstance(operation.circuit, FormulaCircuit):
        callee, arguments = operation.circuit.call
        writer.called.add(callee)
        yield from call_lines(callee, [*arguments, *(each.name for each in parameters)], 1)
        return
    body = writer.body(operation.circuit, parameters, scope, depth=2)
    if not (body.is_table or cached) and is_inverse(operation.circuit, operation.adjoint):
        yield from (line.removeprefix(INDENT) for line in body.lines)
        return
    yield from specialization("body", operation.circuit, body.lines)
    if is_self_adjoint(operation):
        yield INDENT + "adjoint self;"
        return
    adjoint = writer.body(operation.adjoint, parameters, scope, depth=2)
    yield from specialization("adjoint", operation.adjoint, adjoint.lines)


def _run_once(key: str, circuit: Circuit, lines: list[str]) -> list[str]:
    """For the resource counter: the first call runs, and each further one states our counts.

    If those are wrong, the first call makes the total differ from ours. The QDK's cache only
    tells which call is the first: it copies each layer of T gates that it holds for each call,
    which takes gigabytes for a long chain.
    """
    counts = gate_counts(circuit)
    stated = ", ".join(
        f"{_COUNTER}.{label}({count})"
        for label, count in zip(("TCount", "CczCount", "MeasurementCount"), counts, strict=True)
    )
    return [
        f'if {_COUNTER}.BeginEstimateCaching("{key}", 0) {{',
        f"{_COUNTER}.EndEstimateCaching();",
        *lines,
        # A call that is skipped must still count towards the peak of qubits.
        f"}} else {{ use held = Qubit[{circuit.peak_ancillas}];",
        f"{_COUNTER}.AccountForEstimates([{stated}], {_COUNTER}.PSSPCLayout(), []); }}",
    ]


def _suffix(operation: Operation) -> str:
    signature = operation.signature
    return "WithGarbage" if signature.garbage_width else _SUFFIXES[signature.meaning.outputs]


def _claim_numbered(stem: str, scope: Scope) -> str:
    joint = "_" if stem[-1].isdigit() else ""
    names = (stem if number == 1 else f"{stem}{joint}{number}" for number in count(1))
    return scope.claim(next(name for name in names if name not in scope))


def _about(register: Register, parameter: Variable) -> str:
    size = counted(register.width, "qubit")
    if register.role is Role.GARBAGE:
        return f"{size} in zero, left holding what the adjoint needs."
    label = describe.port_label(register.name, parameter.name)
    return f"The {describe.NOUNS[register.role]} `{label}`: {size}."


def _cost(operation: Operation) -> str:
    circuit = operation.circuit
    ands = describe.some(step_counts(circuit)[AND], "AND")
    ancillas = describe.some(circuit.peak_ancillas, "ancilla")
    return f"One call computes {ands}, and allocates {ancillas}."

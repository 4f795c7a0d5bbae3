"""The Q# declarations of one oracle."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from xag2qs._circuit.calls import operations_of
from xag2qs._circuit.program import ADJOINT, BODY, CONTROLLED, Functors, Program
from xag2qs._circuit.signature import Role, Signature
from xag2qs._circuit.steering import on_qubits
from xag2qs._errors import UsageError
from xag2qs._export.qsharp import describe
from xag2qs._export.qsharp.blocks import block_source, name_operations, port_variables
from xag2qs._export.qsharp.body import BodyWriter, Form
from xag2qs._export.qsharp.classical import ClassicalWriter
from xag2qs._export.qsharp.companions import companion_names, companions_source
from xag2qs._export.qsharp.layout import INDENT, call_lines, operation_head
from xag2qs._export.qsharp.mirrors import is_inverse
from xag2qs._export.qsharp.names import Scope, is_valid_operation_name, joined_name, operation_name
from xag2qs._export.qsharp.registers import Variable
from xag2qs._export.qsharp.statements import Callee
from xag2qs._export.resources import render

_GATES = {
    ("adaptive", "t"): "AND",
    ("adaptive", "ccz"): "Std.Intrinsic.AND",
    ("base", "t"): "UnitaryAND",
    ("base", "ccz"): "CCNOT",
}
_OTHER_NAMES = {"x": "inputs", "y": "outputs"}


@dataclass(frozen=True)
class OracleSource:
    """Declarations, the names among them that are public, and the callables that they use."""

    text: str
    exports: list[str]
    calls: set[str]


def oracle_source(
    program: Program,
    form: Form,
    *,
    always_ports: bool = False,
    cached: bool = False,
    with_alias: bool = True,
) -> OracleSource:
    """`with_alias` is for where the name `joined_name` gives is free."""
    name = program.name
    if not is_valid_operation_name(name):
        raise UsageError(f"{name!r} cannot name a Q# operation; try {operation_name(name)!r}")
    circuits = dict(program.forms())
    alias = joined_name(name) if with_alias else None
    public = [stem + ending for stem in (name, alias) if stem for ending in ("", "Ports")]
    companions = companion_names(program)
    scope = Scope([*public, *companions, *(_circuit_name(name, each) for each in circuits)])
    steering = program.circuit.steering
    classical = ClassicalWriter(program, steering, scope) if steering else None
    operations = operations_of(*map(on_qubits, circuits.values()))
    gate = _GATES[program.circuit.profile, program.circuit.and_gate]
    writer = BodyWriter(gate, form, name_operations(operations, scope), {gate, "CheckLength"})
    gates, callees = _circuit_operations(program, writer, scope, classical)

    sides = describe.sides_of(program)
    has_ports = always_ports or describe.has_several_ports(program)
    ports = [port for side in sides for port in side.ports] if has_ports else []
    joined = [" + ".join(port.name for port in side.ports) or "[]" for side in sides]
    functors, arguments = describe.functors(program), describe.classical_ports(program)
    types = {each.name: each.qsharp_type for each in arguments}
    registers = {name: types | {side.name: "Qubit[]" for side in sides}}
    if has_ports:
        registers[f"{name}Ports"] = types | {port.name: "Qubit[]" for port in ports}
    aliases = {alias + own.removeprefix(name): own for own in registers} if alias else {}
    text = render(
        "qsharp/oracle.qs.j2",
        name=name,
        summary=describe.text_lines(program.summary),
        meaning=describe.meaning_lines(program.signature),
        sides=[*arguments, *sides],
        remarks=describe.remarks(program),
        head=_public_head(name, registers[name], functors),
        specializations=_specializations(program, sides, writer, callees, classical),
        companions=companions_source(program),
        ports=ports,
        arguments=arguments,
        ports_head=_public_head(f"{name}Ports", registers.get(f"{name}Ports", {}), functors),
        ports_call="\n".join(call_lines(name, [*types, *joined], 1)),
        aliases=[
            {
                "target": own,
                "head": _public_head(other, registers[own], functors),
                "call": "\n".join(call_lines(own, [*registers[own]], 1)),
            }
            for other, own in aliases.items()
        ],
        circuits=gates,
        blocks=[block_source(operation, writer, scope, cached) for operation in writer.callees],
    )
    text += f"\n{classical.source()}" if classical else ""
    return OracleSource(text, [*registers, *companions, *aliases], writer.called)


def _public_head(name: str, types: Mapping[str, str], functors: str) -> str:
    return operation_head(name, [f"{each} : {type}" for each, type in types.items()], functors)


def _keywords(functors: Functors) -> list[str]:
    return ["Controlled"] * functors.controlled + ["Adjoint"] * functors.adjoint


def _circuit_name(name: str, functors: Functors) -> str:
    return "".join([name, *_keywords(functors), "Circuit"])


def _specializations(
    program: Program,
    sides: Sequence[describe.Side],
    writer: BodyWriter,
    callees: dict[Functors, str],
    classical: ClassicalWriter | None,
) -> list[str]:
    """The lines of the public operation, which checks lengths and hands over to the circuits."""
    name, meaning = program.name, program.signature.meaning
    registers = [side.name for side in sides]
    checks = [
        f'{2 * INDENT}CheckLength("{name}: {side.name}", {side.name}, {side.width});'
        for side in sides
    ]
    lines, bits = [], ["bits"] * bool(classical)
    checks += [f"{2 * INDENT}let bits = {classical.bits};"] if classical else []
    for controlled in (False, True)[: 1 + meaning.controllable]:
        for adjoint in (False, True):
            functors = Functors(adjoint, controlled)
            keywords = " ".join(_keywords(functors)).lower() or "body"
            if adjoint and meaning.self_adjoint:
                lines.append(f"{INDENT}{keywords} self;")
                continue
            callee, arguments = callees[BODY._replace(adjoint=adjoint)], bits + registers
            if controlled:
                own = [callees[functors]] if functors in callees else []
                given = f"(bits{', _' * len(registers)})" if classical else ""
                forms = [each + given for each in (callee, *own)]
                arguments = [writer.gate, *forms, "controls", *registers]
                callee = _control_helper(program)
                writer.called.add(callee)
            lines.append(f"{INDENT}{keywords} {'(controls, ...)' if controlled else '...'} {{")
            lines += [*checks, *call_lines(callee, arguments, 2), INDENT + "}"]
    return lines


def _control_helper(program: Program) -> str:
    if program.signature.has_y:
        return "ApplyWithControl" if program.form(CONTROLLED) else "ApplyControlledXor"
    has_sign = program.signature.meaning.outputs is Role.SIGN
    return "ApplyControlledPhase" if has_sign else "ApplyControlledInPlace"


def _circuit_operations(
    program: Program, writer: BodyWriter, scope: Scope, classical: ClassicalWriter | None
) -> tuple[list[dict[str, object]], dict[Functors, str]]:
    """The internal operations that hold the gates, and what to call for each form.

    Q# generates an adjoint where it can, and a controlled form calls the plain one if it holds it.
    """
    operations, callees = list[dict[str, object]](), dict[Functors, str]()
    parameters: dict[Functors, list[Variable]] = {}
    circuits = {form: classical.printable(x) if classical else x for form, x in program.forms()}
    writer = classical.writer(writer) if classical else writer
    for functors, circuit in circuits.items():
        inner, plain = scope.inner(), functors._replace(controlled=False)
        signature = program.signature.on_qubits
        signature = signature.with_control() if functors.controlled else signature
        ports = port_variables(signature.registers, inner)
        own = _sides_as_parameters(signature, ports, inner)
        declarations, x = [parameter.declaration for parameter in own], own[0].name
        if classical:
            bits, parts = classical.variables(inner)
            own, ports = [bits, *own], [*parts, *ports]
            declarations.insert(0, f"{bits.name} : Bool[]")
        parameters[functors] = own
        if functors in callees:
            continue
        undoing = None if functors.adjoint else circuits.get(functors._replace(adjoint=True))
        is_adjointable = undoing is not None and is_inverse(circuit, undoing)
        caller = writer
        if functors.controlled and (held := circuits.get(plain)):
            callee = Callee(callees[plain], parameters[plain])
            calling = writer.calling(callee, held, circuit)
            if not classical or classical.passes_bits_on(calling[1], held):
                caller, circuit = calling
            is_adjointable &= caller is writer or callees.get(ADJOINT) == f"Adjoint {callees[BODY]}"
        body = caller.body(circuit, own, inner, ports=ports)
        name = callees[functors] = _circuit_name(program.name, functors)
        if is_adjointable := is_adjointable and not body.is_table:
            callees[functors._replace(adjoint=True)] = f"Adjoint {name}"
        summary = f"The gates of `{' '.join([*_keywords(functors), program.name])}`."
        if functors.controlled:
            summary += f" The last qubit of `{x}` is the control."
        head = operation_head(name, declarations, "Adj" * is_adjointable, internal=True)
        operations.append({"summary": summary, "head": head, "lines": body.lines})
    return operations, callees


def _sides_as_parameters(
    signature: Signature, ports: Sequence[Variable], scope: Scope
) -> list[Variable]:
    """The arrays x, y and garbage. One that is a single port has the port's name."""
    parameters, remaining = [], iter(ports)
    for name, registers in signature.arrays.items():
        own, other_name = list(islice(remaining, len(registers))), _OTHER_NAMES.get(name, name)
        if len(own) == 1 and own[0].is_array:
            parameters.append(own[0])
        else:
            width = sum(port.width for port in own)
            parameters.append(Variable(scope.claim(other_name if name in scope else name), width))
    return parameters

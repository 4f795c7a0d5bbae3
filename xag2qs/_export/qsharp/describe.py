"""What doc comments and the README say about an oracle."""

from __future__ import annotations

import json
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

from xag2qs._circuit.cost import toffoli_count
from xag2qs._circuit.program import ADJOINT, Program
from xag2qs._circuit.signature import Register, Role, Signature
from xag2qs._circuit.steering import on_qubits
from xag2qs._export.qsharp.arguments import Argument, arguments_of
from xag2qs._export.qsharp.names import Scope, parameter_names
from xag2qs._logic.promises import only_where_promised
from xag2qs._text import counted, printable

NOUNS = {
    Role.KEPT: "input",
    Role.UPDATED: "updated input",
    Role.CLASSICAL: "classical input",
    Role.ADDED: "output",
    Role.CREATED: "output",
    Role.GARBAGE: "garbage",
}

_COLUMNS = 96
_ENDINGS = ("", "Ports", "Bits", "OutputSize", "GarbageSize")
# What would begin a heading, a code fence, an HTML tag or a link in Markdown.
_MARKUP = re.compile(r"^[#=~-](?=[#=~-]|$)|^#|`(?=``)|<(?=[A-Za-z/!?])|(?<=\])[(:]")


@dataclass(frozen=True)
class Parameter:
    """A port as a parameter of `<Name>Ports`, and as the qubits `place` of `x` or `y`."""

    name: str
    label: str
    role: str
    width: int
    place: str
    type: str = ""  # in a sentence, if the source declares one
    qsharp_type: str = "Qubit[]"

    @property
    def declaration(self) -> str:
        return f"{self.name} : {self.qsharp_type}"

    @property
    def size(self) -> str:
        return counted(self.width, "qubit")

    @property
    def lines(self) -> list[str]:
        """What the doc comment of `<Name>Ports` says of it."""
        return [self.about(), *_wrapped(self.type)]

    def about(self, order: str = "") -> str:
        if self.role == NOUNS[Role.GARBAGE]:
            return f"{self.size} in zero, left holding what the adjoint needs."
        if self.role == NOUNS[Role.CLASSICAL]:
            return f"The {self.role} `{self.label}`, which takes no qubit."
        return f"The {self.role} `{self.label}`: {self.size}{order}."


@dataclass(frozen=True)
class Side:
    """The array `x`, `y` or `garbage`."""

    name: str
    width: int
    ports: list[Parameter]

    @property
    def size(self) -> str:
        return counted(self.width, "qubit")

    @property
    def has_bus(self) -> bool:
        return any(port.width > 1 for port in self.ports)

    @property
    def lines(self) -> list[str]:
        """What the doc comment says of it."""
        if len(self.ports) == 1:
            port = self.ports[0]
            return [port.about(", least significant first" * self.has_bus), *_wrapped(port.type)]
        order = ", each port with its least significant bit first" * self.has_bus
        ports = [
            line
            for port in self.ports
            for line in _wrapped(
                f"- `{port.place}`: `{port.label}`{', ' * bool(port.type)}{port.type}", "  "
            )
        ]
        return [f"{self.size}{order}{':' if ports else '.'}", *ports]


def sides_of(program: Program) -> list[Side]:
    arrays = program.signature.arrays
    if arrays.get("garbage") == ():  # Callers are the same whether a cap leaves room for it or not.
        arrays["garbage"] = (Register("garbage", 0, Role.GARBAGE),)
    texts = (register.name for registers in arrays.values() for register in registers)
    identifiers = iter(parameter_names(texts, program.name))
    sides = []
    for side, registers in arrays.items():
        ports = []
        first = 0
        for register in registers:
            name, last = next(identifiers), first + register.width - 1
            place = f"{side}[{first}]" if first == last else f"{side}[{first}..{last}]"
            place = place if register.width else side
            type = type_text(register)
            label = port_label(register.name, name)
            ports.append(Parameter(name, label, NOUNS[register.role], register.width, place, type))
            first = last + 1
        sides.append(Side(side, first, ports))
    return sides


def named_arguments(program: Program) -> dict[str, Argument]:
    """The classical arguments, by names that hide nothing which the public operations use."""
    if not (arguments := arguments_of(program.signature)):
        return {}
    ports = (port.name for side in sides_of(program) for port in side.ports)
    own = (program.name + ending for ending in _ENDINGS)
    scope = Scope([*ports, *own, "x", "y", "garbage", "action", "controls", "bits"])
    return {scope.claim(each.register.name): each for each in arguments}


def classical_ports(program: Program) -> list[Parameter]:
    ports = []
    for name, argument in named_arguments(program).items():
        register, type = argument.register, type_text(argument.register)
        type += " Nested items come in one flat array." * (type.count("Array[") > 1)
        if any(each.fraction for each in argument.formats):
            type += " A real number is given as the integer that its bits spell, with its sign."
        label, noun = port_label(register.name, name), NOUNS[register.role]
        ports.append(Parameter(name, label, noun, register.width, "", type, argument.type))
    return ports


def declarations(program: Program) -> list[str]:
    """The heads of the public operations, for a README."""
    sides, first = sides_of(program), [port.declaration for port in classical_ports(program)]
    heads = {program.name: ([f"{side.name} : Qubit[]" for side in sides], functors(program))}
    if has_several_ports(program):
        ports = [port.declaration for side in sides for port in side.ports]
        heads[f"{program.name}Ports"] = ports, functors(program)
    if program.signature.meaning.leaves_garbage:
        action = "action : Qubit[] => Unit is Adj + Ctl"
        heads[f"With{program.name}"] = ["x : Qubit[]", action], "Adj + Ctl"
    return [
        f"operation {name}({', '.join(first + own)}) : Unit is {its}"
        for name, (own, its) in heads.items()
    ]


def type_text(register: Register) -> str:
    """A port's type, with its sign, binary point and limits. Empty if the source declares none."""
    limits = " or ".join(dict.fromkeys(str(each.limit) for each in register.limits))
    subject = "Each residue" if register.type and register.type.items[1:] else "It"
    sentences = [
        register.type and register.type.description,
        limits and f"{subject} must be below {limits}.",
    ]
    return " ".join(filter(None, sentences))


def table_rows(program: Program) -> list[Parameter]:
    """All ports, for a README."""
    return [*classical_ports(program), *(port for side in sides_of(program) for port in side.ports)]


def has_several_ports(program: Program) -> bool:
    return len(program.signature.inputs) > 1 or len(_output_ports(program.signature)) > 1


def _output_ports(signature: Signature) -> list[Register]:
    return [port for port in signature.outputs if port.role is not Role.GARBAGE]


def functors(program: Program) -> str:
    return "Adj + Ctl" if program.signature.meaning.controllable else "Adj"


def port_label(text: str, identifier: str) -> str:
    """A port's name as the user gave it, fit for a code span."""
    return identifier if text == identifier else _quoted(text)


def text_lines(text: str) -> list[str]:
    """The user's own words as lines of a doc comment or a README, where they stay words."""
    lines: list[str] = []
    for line in text.strip().splitlines():
        lines += textwrap.wrap(printable(line.expandtabs().strip()), _COLUMNS) or [""]
    return [_MARKUP.sub(r"\\\g<0>", line) for line in lines]


def meaning_lines(signature: Signature) -> list[str]:
    """What the oracle does with x and y, where outputs in place end up, and what x must be."""
    lines = textwrap.wrap(signature.meaning.summary, _COLUMNS)
    replacing = [port for port in signature.outputs if port.role is Role.REPLACING]
    names = [f"`{port_label(port.name, Scope().claim(port.name))}`" for port in replacing]
    if len(replacing) > 1:
        lines += _wrapped(f"The outputs fill the ports in this order: {', '.join(names)}.")
    for name, port in zip(names, replacing, strict=True):
        lines += _wrapped(
            f"The output {name} has the type {port.type.description}" if port.type else ""
        )
    if signature.assumptions:
        lines += text_lines(only_where_promised(signature.assumptions))
    return lines


def remarks(program: Program) -> list[str]:
    cost = program.cost
    if program.circuit.and_gate == "ccz":
        magic = some(cost.ccz_count, "CCZ gate")
    else:
        magic = some(cost.t_count, "T gate") + f" at T-depth {cost.t_depth:,}" * bool(cost.t_count)
        magic += f", {some(cost.ccz_count, 'CCZ gate')}" * bool(cost.ccz_count)
    qubits = counted(cost.qubits, "qubit")
    return [
        f"One call costs {magic}, {some(cost.measurements, 'measurement')}, and "
        f"{some(cost.cnot_count, 'CNOT')} outside AND gates.",
        f"It uses {qubits} in all, with {counted(cost.ancillas, 'ancilla')}"
        " allocated inside and released in zero."
        if cost.ancillas
        else f"It uses {qubits}, and no ancillas.",
        "It is made for a target that can branch on measurements."
        if program.circuit.profile == "adaptive"
        else "It is unitary, and runs on any target.",
        *["No classical argument makes it cost more."] * bool(program.circuit.steering),
        *_garbage_remarks(program),
        *filter(None, [program.caveat.strip()]),
    ]


def _garbage_remarks(program: Program) -> Iterator[str]:
    if program.signature.meaning.leaves_garbage and (adjoint := program.form(ADJOINT)):
        yield f"The adjoint computes {some(toffoli_count(on_qubits(adjoint)), 'AND')}."
    if program.signature.garbage_width and program.circuit.profile == "base":
        yield "A call may leave a phase that depends on x, which the adjoint takes back."


def _wrapped(text: str, indent: str = "") -> list[str]:
    """A code span with spaces in it may run over lines."""
    return textwrap.wrap(
        text, _COLUMNS, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def some(count: int, noun: str) -> str:
    return counted(count, noun) if count else f"no {noun}s"


def _quoted(text: str) -> str:
    """A JSON string, in which nothing can end a comment, a code span or a table's cell."""
    return json.dumps(text).replace("`", r"\u0060").replace("|", r"\u007c")

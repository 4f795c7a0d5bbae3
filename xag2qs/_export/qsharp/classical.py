"""The Q# that turns classical arguments into bits, and the gates that those bits decide on."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from xag2qs._circuit.circuit import CALL, CNOT, TOFFOLI, Call, Circuit, Operation, Steering, Step
from xag2qs._circuit.program import Program
from xag2qs._circuit.signature import Register, Role, Signature
from xag2qs._export.qsharp.arguments import Argument
from xag2qs._export.qsharp.blocks import port_variables
from xag2qs._export.qsharp.body import BodyWriter
from xag2qs._export.qsharp.describe import named_arguments
from xag2qs._export.qsharp.layout import INDENT
from xag2qs._export.qsharp.names import Scope, block_name
from xag2qs._export.qsharp.registers import Variable
from xag2qs._export.qsharp.statements import Callee
from xag2qs._export.resources import render
from xag2qs._logic.blocks import lowered
from xag2qs._logic.xag import AND, Xag


def _conditional_gate(kind: int, wires: int) -> Operation:
    """To the printer of statements, a conditional gate is a call."""
    circuit = Circuit(wires, 0, 0, 0, [(kind, 0, 1, 2 * (wires > 2))])
    signature = Signature("inplace", (Register("x", wires, Role.UPDATED),), ())
    return Operation(Xag("conditional gate"), signature, circuit, circuit)


_GATES = {CNOT: _conditional_gate(CNOT, 2), TOFFOLI: _conditional_gate(TOFFOLI, 3)}


class ClassicalWriter:
    """All classical bits travel in one array: those of the arguments, and then the derived ones."""

    def __init__(self, program: Program, steering: Steering, scope: Scope) -> None:
        self._program, self._steering, self._scope = program, steering, scope
        self._arguments = named_arguments(program)
        stems = (f"{program.name}Bits", "XIf", "CNOTIf", "IntBits", "BigIntBits")
        for name in self._arguments:
            scope.claim(name)
        self._names = dict(
            zip(("bits", "x", "cnot", "Int", "BigInt"), map(scope.claim, stems), strict=True)
        )
        self._used: set[int] = set()

    @property
    def bits(self) -> str:
        """The expression for the array, within the public operation."""
        return f"{self._names['bits']}({', '.join(self._arguments)})"

    def variables(self, scope: Scope) -> tuple[Variable, list[Variable]]:
        """The array, and its parts."""
        registers = [each.register for each in self._arguments.values()]
        ports = [
            each._replace(name=name)
            for name, each in zip(self._arguments, port_variables(registers, Scope()), strict=True)
        ]
        derived = Variable(scope.claim("derived"), self._steering.conditions.output_count)
        return Variable(scope.claim("bits"), self._steering.bit_count), [
            *ports,
            *[derived] * bool(derived.width),
        ]

    def printable(self, circuit: Circuit) -> Circuit:
        """The steered circuit, with a call for each conditional gate."""
        assert circuit.steering
        inner, count = circuit.steering.circuit, circuit.steering.bit_count
        calls = {call: number for number, call in enumerate(inner.calls)}

        def as_call(step: Step) -> Step:
            if step[0] not in _GATES or step[1] >= count:
                return step
            self._used.add(step[0])
            call = Call(_GATES[step[0]], step[1 : 3 + (step[0] == TOFFOLI)])
            return CALL, calls.setdefault(call, len(calls)), 0, 0

        steps = [*map(as_call, inner.steps)]
        return replace(inner, steps=steps, calls=list(calls))

    def writer(self, plain: BodyWriter) -> BodyWriter:
        """One that knows those calls. It makes no table, since a table is run on qubits alone."""
        callees = {
            _GATES[kind]: Callee(self._names[key], [Variable("", 1, False)] * wires)
            for kind, key, wires in ((CNOT, "x", 2), (TOFFOLI, "cnot", 3))
        }
        return replace(plain, form="statements", callees={**plain.callees, **callees})

    def passes_bits_on(self, outer: Circuit, inner: Circuit) -> bool:
        """Whether one printable circuit gives its array of bits to the other as it is."""
        bits = tuple(range(self._steering.bit_count))
        calls = (call for call in outer.calls if call.circuit is inner)
        return all(call.wires[: len(bits)] == bits for call in calls)

    def source(self) -> str:
        """The declarations that the printed circuits need."""
        conditions, scope = lowered(self._steering.conditions), self._scope
        nets = [conditions, *reversed(conditions.call_counts())] * bool(conditions.output_count)
        names = {net: scope.claim(f"{block_name(net.name)}Of") for net in nets}
        inner = scope.inner()
        bits, item = inner.claim("bits"), inner.claim("item")
        return render(
            "qsharp/classical.qs.j2",
            oracle=self._program.name,
            names=self._names,
            parameters=", ".join(f"{name} : {x.type}" for name, x in self._arguments.items()),
            bits=bits,
            conversions=[
                x for pair in self._arguments.items() for x in self._conversion(*pair, bits, item)
            ],
            derive=names.get(conditions),
            functions=[(name, list(_logic_lines(net, names))) for net, name in names.items()],
            types={each.item_type for each in self._arguments.values()},
            has_x=CNOT in self._used,
            has_cnot=TOFFOLI in self._used,
        )

    def _conversion(self, name: str, argument: Argument, bits: str, item: str) -> Iterator[str]:
        label, items, start = f"{self._program.name}: {name}", argument.items, 0
        if argument.is_array:
            yield f"if Length({name}) != {len(items)} {{"
            cause = f"must have length {len(items)}, but has length {{Length({name})}}"
            yield f'{INDENT}fail $"{label} {cause}.";'
            yield "}"
        if argument.item_type == "Bool":
            yield f"{bits} += {name if argument.is_array else f'[{name}]'};"
            return
        for (width, lowest, highest), run in groupby(items):
            value = item if argument.is_array else name
            limits = f"{width}, {argument.number(lowest)}, {argument.number(highest)}"
            what = label + "[i]" * argument.is_array
            line = f'{bits} += {self._names[argument.item_type]}("{what}", {value}, {limits});'
            stop = start + len(list(run))
            part = name if stop - start == len(items) else f"{name}[{start}..{stop - 1}]"
            yield from (
                [f"for {item} in {part} {{", INDENT + line, "}"] if argument.is_array else [line]
            )
            start = stop


def _logic_lines(net: Xag, names: dict[Xag, str]) -> Iterator[str]:
    """The body of a function from the array `bits` to the outputs."""
    texts = {0: "false"} | {x >> 1: f"bits[{i}]" for i, x in enumerate(net.input_literals)}

    def text(literal: int) -> str:
        return "true" if literal == 1 else "not " * (literal & 1) + texts[literal >> 1]

    def wrapped(start: str, literals: Sequence[int], end: str = "") -> list[str]:
        line = f"{start}[{', '.join(map(text, literals))}]{end}"
        return textwrap.wrap(line, 96, subsequent_indent=INDENT, break_long_words=False)

    for node in net.live_nodes():
        if call := net.calls.get(node):
            yield from wrapped(f"let s{node} = {names[call.block]}(", call.arguments, ");")
            texts |= {result: f"s{node}[{i}]" for i, result in enumerate(call.nodes)}
        else:
            operator, texts[node] = "and" if net.kinds[node] == AND else "!=", f"s{node}"
            yield f"let s{node} = {text(net.lefts[node])} {operator} {text(net.rights[node])};"
    yield from wrapped("", net.output_literals)

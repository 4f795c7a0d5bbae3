"""A Q# function as a network: its ports, and one run of its QIR on traced values."""

from __future__ import annotations

import ast
import json
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from random import Random
from typing import Any, Final

from xag2qs._errors import InputError, UsageError
from xag2qs._logic.xag import Notes, Xag
from xag2qs._python import shapes
from xag2qs._python.ports import note_ports
from xag2qs._python.promising import assumptions_of
from xag2qs._python.session import Run, new_session
from xag2qs._python.word import Bit, Int, UInt, narrowest, value_of
from xag2qs._read.choices import Choices
from xag2qs._read.qsharp.functions import NotIntegerError
from xag2qs._read.qsharp.heading import Heading, find_heading
from xag2qs._read.qsharp.interpreter import run_program
from xag2qs._read.qsharp.project import INPUTS, compiled_call, interpreted_calls
from xag2qs._read.source import quoted
from xag2qs._words.simplify import simplified

_TYPES: Final = {"Bit": Bit, "UInt": UInt, "Int": Int, "Array": shapes.Array, "tuple": tuple}
_SAMPLES: Final = 16
_PARAMETER: Final = re.compile(r"(\w+)\s*:")


def read_qsharp(spec: str, choices: Choices) -> Xag:
    heading = find_heading(spec)
    heading.check_types()
    given = {name: _shape(name, kind) for name, kind in choices.ports.items()}
    call = _Call(heading, given, choices.parameters)
    try:
        return _traced(heading, call, compiled_call(heading, call.arguments), given.get("result"))
    except InputError as error:
        if "dynamic" in error.cause:
            with suppress(InputError):
                qir = compiled_call(heading, call.arguments, runs_on=True)
                net = _traced(heading, call, qir, given.get("result"))
                if not net.notes.assumptions:  # They may come from code that a `return` skips.
                    return net
        raise


def _traced(heading: Heading, call: _Call, qir: str, result_shape: shapes.Shape | None) -> Xag:
    net = Xag(heading.name)
    for name, shape in call.ports.items():
        net.add_input(name, shapes.width_of(shape))
    net.notes = Notes(file=heading.source.path, line=heading.line)
    with new_session() as session, session.running(Run(net)) as run:
        literals = iter(net.input_literals)
        scalars = [kind for shape in call.ports.values() for kind in shapes.scalars_of(shape)]
        try:
            result = run_program(qir, [shapes.unpack(net, kind, literals) for kind in scalars])
            outputs = _add_outputs(net, result, result_shape)
            assumptions = assumptions_of(run)
        except NotIntegerError:
            raise heading.type_error("Double") from None
        except (UsageError, InputError, ZeroDivisionError) as error:
            raise heading.error(getattr(error, "cause", str(error))) from None
    note_ports(net, call.ports, outputs)
    placed = (x._replace(file=heading.source.path, line=heading.line) for x in assumptions)
    net.notes = replace(net.notes, assumptions=tuple(placed))
    _check_on_samples(heading, call, net, outputs)
    return simplified(net)


def _check_on_samples(
    heading: Heading, call: _Call, net: Xag, outputs: Mapping[str, shapes.Shape]
) -> None:
    """Against the QDK's interpreter, since its compiler to QIR has had faults."""

    def numbers(bits: int, ports: Mapping[str, shapes.Shape]) -> Iterator[int]:
        for kind in (kind for shape in ports.values() for kind in shapes.scalars_of(shape)):
            bits, code = divmod(bits, 1 << kind._width)
            yield code - (code >> kind._width - 1 << kind._width) * kind._signed

    def arguments(bits: int) -> str:
        values = list(numbers(bits, call.ports))
        return re.sub(
            rf"({INPUTS['Bool']}|{INPUTS['Int']})\((\d+)\)",
            lambda x: json.dumps((bool if x[1] == INPUTS["Bool"] else int)(values[int(x[2])])),
            call.arguments,
        )

    rng, promised = Random(0), [each.holds for each in net.notes.assumptions]
    samples = [0, *(rng.getrandbits(net.input_count) for _ in range(_SAMPLES))]
    samples = [bits for bits in samples if all(holds.evaluate(bits) for holds in promised)]
    results = interpreted_calls(heading, list(map(arguments, samples)))
    for bits, result in zip(samples, results, strict=True):
        if result not in (None, list(numbers(net.evaluate(bits), outputs))):
            cause = f"the QDK's interpreter and its QIR disagree on {heading.name}{arguments(bits)}"
            raise heading.error(f"{cause}; try a newer QDK, or write that step in another way")


class _Call:
    """The ports of a function, and the Q# for its arguments."""

    def __init__(
        self, heading: Heading, given: Mapping[str, shapes.Shape], plain: Mapping[str, object]
    ) -> None:
        self._heading, self._count = heading, 0
        self.ports: dict[str, shapes.Shape] = {}
        names = _PARAMETER.findall(heading.parameters)
        for name in sorted({*given, *plain} - {*names, "result"}):
            known = f"choose from {', '.join(names)}" if names else "it has none"
            raise UsageError(f"{heading.name} has no parameter {quoted(name)}; {known}")
        self.arguments = ""
        rest = heading.parameters
        while match := _PARAMETER.search(rest):
            name, kind = match[1], next(_types_in(rest[match.end() :]))
            self.arguments += rest[: match.start()]
            rest, kind = rest[match.end() + len(kind) :], "".join(kind.split())
            if name in plain:
                value = plain[name]
                self.arguments += (
                    value if isinstance(value, str) else json.dumps(value, default=str)
                )
            elif name in given or kind == "Bool":
                self.ports[name] = given.get(name, Bit)
                self.arguments += self._argument(name, kind, self.ports[name])
            else:
                cause = (
                    f"the parameter {name} needs a width, as in --port '{name}={_example(kind)}'"
                )
                raise heading.error(f"{cause}, or else a value, with --set")
        self.arguments += rest
        if not self.ports:
            raise heading.error(f"{heading.name} needs a parameter with a width, from --port")

    def _argument(self, name: str, kind: str, shape: shapes.Shape) -> str:
        """`kind` is the type in Q#. It is empty for the field of a struct."""
        if not isinstance(shape, shapes.Group):
            kind = kind or ("Bool" if shape is Bit else "Int")
            is_integer = issubclass(shape, UInt | Int) and shape._width <= 63 + shape._signed
            if (kind == "Int" and is_integer) or (kind == "Bool" and shape is Bit):
                self._count += 1
                return f"{INPUTS[kind]}({self._count - 1})"
        elif shape.kind is list:
            if kind.endswith("[]") or not kind:
                return f"[{', '.join(self._argument(name, kind[:-2], x) for x in shape.items)}]"
        elif kind not in INPUTS and not kind.endswith("[]"):
            is_tuple = kind.startswith("(")
            kinds = list(_types_in(kind[1:])) if is_tuple else [""] * len(shape.items)
            if len(kinds) == len(shape.items):
                pairs = zip(kinds, shape.items, strict=True)
                items = ", ".join(self._argument(name, *pair) for pair in pairs)
                return f"{'' if is_tuple else kind}({items})"
        cause = (
            f"--port {name} does not suit the type {kind}, which takes one like {_example(kind)}"
        )
        raise self._heading.error(cause + ", up to UInt[63] or Int[64]" * (kind == "Int"))


def _types_in(text: str) -> Iterator[str]:
    """The items of a list, up to its closing bracket."""
    depth = start = 0
    for at, mark in enumerate(text + ")"):
        if mark in ",)" and not depth:
            yield text[start:at]
            start = at + 1
        depth += (mark == "(") - (mark == ")")
        if depth < 0:
            return


def _example(kind: str) -> str:
    if kind.endswith("[]"):
        return f"Array[{_example(kind[:-2])},4]"
    if kind.startswith("("):
        return f"tuple[{','.join(map(_example, _types_in(kind[1:])))}]"
    return {"Bool": "Bit", "Int": "UInt[8]"}.get(kind, "tuple[UInt[8],Bit]")


def _shape(name: str, given: object) -> shapes.Shape:
    def value(node: ast.expr) -> Any:
        match node:
            case ast.Name():
                return _TYPES[node.id]
            case ast.Subscript():
                return value(node.value)[value(node.slice)]
            case ast.Tuple():
                return tuple(map(value, node.elts))
        return ast.literal_eval(node)

    try:
        kind = (
            value(ast.parse(given.strip(), mode="eval").body) if isinstance(given, str) else given
        )
        return shapes.shape_of(kind, name, {})
    except (KeyError, ValueError, TypeError, SyntaxError, RecursionError):
        cause = f"--port {name} takes a type such as UInt[16], Int[6] or Array[Bit,4]"
        raise UsageError(f"{cause}, not {quoted(str(given))}") from None


def _add_outputs(net: Xag, result: Any, shape: shapes.Shape | None) -> dict[str, shapes.Shape]:
    """Without a shape, each number takes the bits that it may need."""
    needed = _shape_for(result)
    if shape is not None and isinstance(shape, shapes.Group) != isinstance(needed, shapes.Group):
        raise UsageError("--port result does not suit the type of the result")
    shape = shape or needed
    try:
        literals = iter(shapes.pack(net, shape, result))
    except UsageError as error:
        cause = re.sub(r"write \S+wrap\S+ to keep the low bits", "mask it with &&&", str(error))
        raise UsageError(f"for --port result: {cause}") from None
    ports = {"result": shape}
    if isinstance(shape, shapes.Group) and shape.kind is not list:
        ports = {f"result{at}": item for at, item in enumerate(shape.items)}
    taken = {port.name for port in net.input_ports}
    ports = {name + "_out" * (name in taken): item for name, item in ports.items()}
    for name, item in ports.items():
        net.add_output(name, islice(literals, shapes.width_of(item)))
    return ports


def _shape_for(*values: Any) -> shapes.Shape:
    """The narrowest that holds each of the values."""
    first = values[0]
    if not isinstance(first, list | tuple):
        ranges = list(map(value_of, values))
        return narrowest(min(x.low for x in ranges), max(x.high for x in ranges))
    if not first or any(len(value) != len(first) for value in values):
        raise UsageError("the result is empty, or holds arrays of different lengths")
    if isinstance(first, list):
        items = [_shape_for(*(item for value in values for item in value))] * len(first)
    else:
        items = [_shape_for(*column) for column in zip(*values, strict=True)]
    return shapes.Group(type(first), items, sum(map(shapes.width_of, items)))

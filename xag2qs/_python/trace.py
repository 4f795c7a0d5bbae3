"""Run a typed function once on symbolic arguments, and keep the gates that it makes."""

from __future__ import annotations

import io
import random
from collections.abc import Callable, Mapping
from contextlib import redirect_stdout
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from xag2qs._errors import UsageError
from xag2qs._logic.places import new_network
from xag2qs._logic.xag import Notes, Xag
from xag2qs._python import shapes
from xag2qs._python.arguments import Changes, Copies
from xag2qs._python.blame import TraceError, blaming_user, swallowing_nothing, users_place
from xag2qs._python.branches.state import State
from xag2qs._python.definition import Definition, definition_of
from xag2qs._python.failures import is_promised_away
from xag2qs._python.paths import over_all_paths
from xag2qs._python.plain_run import Difference, find_difference
from xag2qs._python.ports import note_ports
from xag2qs._python.promising import assumptions_of
from xag2qs._python.rewriting.runtime import adopt
from xag2qs._python.session import Run, Session, new_session
from xag2qs._words.simplify import simplified


class Traced(NamedTuple):
    net: Xag
    changes: Changes  # to its arguments
    # All that the function can read, as it was. None if it has changed any of that.
    reads: State | None


def from_function(
    function: Callable[..., object], parameters: Mapping[str, object] | None = None
) -> Xag:
    """The network of `function`, whose parameters and result are annotated with their widths.

    Each parameter with a width is an input port. Any other is plain: it takes its value from
    `parameters`, or keeps its default. The output port is `result`; a tuple gives `result0`,
    `result1`, ... and a NamedTuple its fields.

    Raises `InputError`, with file and line, for any failure in the function. That includes the
    `UsageError` of a type or a helper such as `select`.
    """
    if not callable(function):
        raise UsageError(f"expected a function, not {type(function).__name__}")
    definition = definition_of(function)
    with new_session() as session, blaming_user(definition.file, definition.line):
        definition = definition.sized(parameters or {})
        settings = definition.settings(parameters or {})
        net = trace(session, definition, settings).net
        add_inverse(session, net, definition, settings)
    return net


def trace(session: Session, definition: Definition, settings: Mapping[str, object]) -> Traced:
    """The network of a function, for these values of its plain parameters."""
    session.packages.add(definition.package)
    roots: list[object] = [definition.function, *settings.values()]
    for root in roots:
        adopt(root)
    roots.append(random.random)  # The check must not use up the shared random numbers.
    start, outside_calls = State.of(roots), session.outside_calls
    run, changes = _run(session, definition, settings, start)
    is_pure = start.is_present() and outside_calls == session.outside_calls
    end = State.of(roots, start)
    try:
        difference = find_difference(session, run, definition, settings, start)
        if difference and _is_repeatable(session, run.net, definition, settings, start):
            raise _misread(definition, difference)
    finally:
        end.restore()
    net = simplified(run.net)
    session.nesting[net] = session.nesting.get(run.net, 0)
    return Traced(net, changes, start if is_pure else None)


def add_inverse(
    session: Session, net: Xag, definition: Definition, settings: Mapping[str, object]
) -> None:
    """Trace the inverse that a block names. It gets the plain parameters of the same names."""
    inverse = definition.inverse
    if inverse is None:
        return
    with blaming_user(inverse.file, inverse.line):
        inverse = inverse.sized(settings)
        shared = {name: settings[name] for name in settings if name in inverse.plain_parameters}
        undo = trace(session, inverse, inverse.settings(shared)).net
        kept = net.input_count - undo.output_count
        if kept < 0 or undo.input_count != kept + net.output_count:
            raise UsageError(
                f"{undo.name} maps {undo.input_count} bits to {undo.output_count}, so it cannot "
                f"undo {net.name}, which maps {net.input_count} to {net.output_count}; an inverse "
                "takes the kept inputs and the outputs, and returns the other inputs"
            )
    net.notes = replace(net.notes, inverse=undo)


def _run(
    session: Session, definition: Definition, settings: Mapping[str, object], start: State
) -> tuple[Run, Changes]:
    net = new_network(definition.name, users_place)
    with blaming_user(definition.file, definition.line):
        ports, result_shape = definition.ports, definition.result
        for name, shape in ports.items():
            net.add_input(name, shapes.width_of(shape))
            _adopt_classes(shape)
    net.notes = Notes(definition.summary, definition.file, definition.line)
    note_ports(net, ports, {})

    changes: Changes | None = None

    def attempt() -> list[int] | None:
        nonlocal changes
        try:
            with blaming_user(definition.file, definition.line), swallowing_nothing():
                inputs = iter(net.input_literals)
                given = {name: shapes.unpack(net, shape, inputs) for name, shape in ports.items()}
                copies = Copies(list(ports.values()), list(given.values()))
                result = definition.run({**settings, **given})
        except TraceError as error:
            if is_promised_away(error):
                return None
            raise
        with blaming_user(definition.file, definition.return_line), swallowing_nothing():
            try:
                literals = shapes.pack(net, result_shape, result)
            except UsageError as error:
                raise UsageError(f"in the result of {net.name}: {error}") from None
            if run.escaped:
                raise run.escaped
            changes = copies.changes(result_shape, result).either(changes)
        return literals

    with session.running(Run(net)) as run:
        literals = over_all_paths(run, attempt, lambda: not start.restore())
    outputs = _add_outputs(net, result_shape, literals)
    note_ports(net, ports, outputs)
    net.notes = replace(
        net.notes,
        assumptions=assumptions_of(run),
        error_bounds=tuple(dict.fromkeys(run.error_bounds)),
    )
    return run, changes or Changes()


def _adopt_classes(shape: shapes.Shape) -> None:
    if isinstance(shape, shapes.Group):
        adopt(shape.kind)
        for item in shape.items[:1] if shape.kind is list else shape.items:
            _adopt_classes(item)


def _add_outputs(net: Xag, shape: shapes.Shape, literals: list[int]) -> dict[str, shapes.Shape]:
    """Returns the shape of each output port."""
    ports = {"result": shape}
    if isinstance(shape, shapes.Group) and shape.kind is not list:
        names = shape.names or [f"result{i}" for i in range(len(shape.items))]
        ports = dict(zip(names, shape.items, strict=True))
    taken, remaining = {port.name for port in net.input_ports}, iter(literals)
    added = {}
    for name, item in ports.items():
        while name in taken:
            name += "_out"
        taken.add(name)
        net.add_output(name, islice(remaining, shapes.width_of(item)))
        added[name] = item
    return added


def _is_repeatable(
    session: Session, net: Xag, definition: Definition, settings: Mapping[str, object], start: State
) -> bool:
    """Whether a second trace gives the same network. One that draws random constants does not."""
    start.restore()
    try:
        with redirect_stdout(io.StringIO()):
            again = _run(session, definition, settings, start)[0].net
    except TraceError:
        return False
    return have_same_gates(net, again)


def have_same_gates(a: Xag, b: Xag) -> bool:
    parts = ("kinds", "lefts", "rights", "calls", "output_ports")
    return all(getattr(a, part) == getattr(b, part) for part in parts)


def _misread(definition: Definition, difference: Difference) -> TraceError:
    return TraceError(
        f"for {difference.arguments}, {definition.name} {difference.function} on plain values, "
        f"but its network gives {difference.network}; look for code that treats a word otherwise "
        "than an int, and compute that step with operators and `if` alone",
        definition.file,
        definition.line,
    )

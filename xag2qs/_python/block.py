"""Blocks: functions that are traced once, and stay one unit wherever they are called."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from typing import Any, TypeVar, overload

from xag2qs import _limits as limits
from xag2qs._errors import UsageError
from xag2qs._logic.xag import TRUE, Xag
from xag2qs._python import shapes
from xag2qs._python.arguments import Changes, Copies, with_changes
from xag2qs._python.blame import blaming_user
from xag2qs._python.definition import BLOCKS, Definition, definition_of
from xag2qs._python.exact import CONSTANTS, shown
from xag2qs._python.failures import is_handled
from xag2qs._python.promising import inherit_promises
from xag2qs._python.scalar import Scalar
from xag2qs._python.session import Session, current_session
from xag2qs._python.trace import Traced, add_inverse, have_same_gates, trace

_Function = TypeVar("_Function", bound=Callable[..., Any])
_LONGEST_VALUE_IN_A_NAME = 12


@overload
def block(function: _Function, *, inverse: Callable[..., Any] | None = None) -> _Function: ...
@overload
def block(*, inverse: Callable[..., Any] | None = None) -> Callable[[_Function], _Function]: ...
def block(function: Any = None, *, inverse: Callable[..., Any] | None = None) -> Any:
    """Keep a typed `function` as one unit, which is traced, optimised, proved and emitted once.

    Arguments and result are converted to their annotations, where no value can change. An argument
    annotated `int` is fixed at compile time, and each value gives its own block. On constants a
    block just runs. `inverse` takes the kept inputs and the outputs, and returns the other inputs.

    Each call costs the block's ANDs, since no gate is shared or optimised across its boundary.

    Raises `UsageError` if it is given no function. Tracing refuses an argument that may not fit.
    """
    for given in (function, inverse):
        if given is not None and not callable(given):
            raise UsageError(f"block expects a function, not {type(given).__name__}")
    if function is None:
        return functools.partial(block, inverse=inverse)
    definition = definition_of(function)
    if inverse is not None:
        definition.inverse = definition_of(inverse)

    @functools.wraps(function)
    def call(*args: object, **kwargs: object) -> object:
        return _call(definition, args, kwargs)

    BLOCKS[call] = definition
    return call


def _call(definition: Definition, args: tuple[object, ...], kwargs: dict[str, object]) -> object:
    session = current_session() or Session()
    net = session.run.net
    try:
        bound = definition.as_written.bind(*args, **kwargs)
    except TypeError as error:
        raise UsageError(f"in the call of {definition.name}: {error}") from None
    definition = definition.sized(bound.arguments)
    with blaming_user(definition.file, definition.line):
        ports, result_shape = definition.ports, definition.result
    bound.apply_defaults()
    literals: list[int] = []
    settings = {}
    for name, argument in bound.arguments.items():
        try:
            if name in ports:
                literals += shapes.pack(net, ports[name], argument)
            else:
                settings[name] = _setting(definition.plain_parameters[name].annotation, argument)
        except UsageError as error:
            raise UsageError(f"in the argument {name} of {definition.name}: {error}") from None
    if max(literals) <= TRUE:
        result, changes = _run_on_constants(definition, settings, literals)
    else:
        called, changes, _ = _traced(session, definition, settings)
        if called.notes.assumptions and is_handled(ZeroDivisionError):
            raise UsageError(
                f"the block {definition.name} promises that {called.notes.assumptions[0].text}, so "
                "no handler can catch its failure; test for that case with `if` before the call"
            )
        inherit_promises(called, literals)
        session.run.error_bounds += called.notes.error_bounds
        result = shapes.unpack(net, result_shape, iter(net.add_call(called, literals)))
    given = [bound.arguments[name] for name in ports]
    return with_changes(definition.name, changes, list(ports.values()), given, result_shape, result)


def _setting(annotation: object, argument: Any) -> object:
    if isinstance(argument, Scalar):
        argument._known("it is fixed at compile time, so it cannot be traced; give it a width")
    if annotation is not int or argument is None:
        return argument
    if not hasattr(argument, "__index__"):
        raise UsageError(f"expected an int, not {type(argument).__name__}")
    return operator.index(argument)


def _run_on_constants(
    definition: Definition, settings: Mapping[str, object], literals: list[int]
) -> tuple[object, Changes]:
    bits = iter(literals)
    ports = {name: shapes.unpack(CONSTANTS, port, bits) for name, port in definition.ports.items()}
    copies = Copies(list(definition.ports.values()), list(ports.values()))
    result = definition.run({**settings, **ports})
    try:
        results = shapes.pack(CONSTANTS, definition.result, result)
    except UsageError as error:
        raise UsageError(f"in the result of {definition.name}: {error}") from None
    changes = copies.changes(definition.result, result)
    return shapes.unpack(CONSTANTS, definition.result, iter(results)), changes


def _traced(session: Session, definition: Definition, settings: Mapping[str, object]) -> Traced:
    """A trace serves again while nothing that the block can read has changed."""
    key = definition, _key(list(settings.values()))
    if key in session.open_blocks:
        raise UsageError(
            f"the block {definition.name} calls itself, and a circuit cannot; write a loop, "
            "or count the levels down in an argument annotated int"
        )
    known: list[Traced] = session.blocks.setdefault(key, [])
    traced = next((x for x in reversed(known) if x.reads and x.reads.is_present()), None)
    if traced is None:
        _check_nesting(len(session.open_blocks) + 1)
        session.open_blocks.append(key)
        try:
            traced = trace(session, definition, settings)
        finally:
            session.open_blocks.pop()
        same = next((x.net for x in known if _are_alike(x.net, traced.net)), None)
        known.append(traced := traced._replace(net=same or traced.net))
        if same is None:
            add_inverse(session, traced.net, definition, settings)
            _label(traced.net, settings)
    levels = max(session.nesting.get(session.run.net, 0), session.nesting.get(traced.net, 0) + 1)
    session.nesting[session.run.net] = levels
    _check_nesting(levels)
    return traced


def _are_alike(a: Xag, b: Xag) -> bool:
    first, second = ([net, *(each.holds for each in net.notes.assumptions)] for net in (a, b))
    return len(first) == len(second) and all(map(have_same_gates, first, second))


def _check_nesting(levels: int) -> None:
    if levels > limits.BLOCK_NESTING.most:
        raise UsageError(f"the limit is {limits.BLOCK_NESTING.most} {limits.BLOCK_NESTING.unit}")


def _key(setting: object) -> Hashable:
    """Equal for two plain arguments only if a function cannot tell them apart."""
    if isinstance(setting, list | tuple):
        return type(setting), tuple(map(_key, setting))
    if isinstance(setting, Scalar):
        return _key([type(setting), setting._known("a traced argument of a block needs a width")])
    if not isinstance(setting, Hashable):
        raise UsageError(
            f"a plain argument of a block must be hashable, and a {type(setting).__name__} is not"
        )
    return type(setting), setting


def _label(net: Xag, settings: Mapping[str, object]) -> None:
    """Put the plain arguments in the name and the summary, to tell a function's blocks apart."""
    texts = {
        name: shown(value)
        for name, value in settings.items()
        if isinstance(value, int | float | str | Scalar)
    }
    for text in texts.values():
        if len(word := text.replace("-", "minus")) <= _LONGEST_VALUE_IN_A_NAME and word.isalnum():
            net.name += f"_{word}"
    if texts:
        values = ", ".join(f"{name} = {text}" for name, text in texts.items())
        net.notes = replace(net.notes, summary=f"{net.notes.summary}\n\nWith {values}.".strip())

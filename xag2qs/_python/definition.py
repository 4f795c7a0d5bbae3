"""What a function declares: its ports, its plain parameters and its place."""

from __future__ import annotations

import dis
import inspect
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from copy import copy
from dataclasses import is_dataclass
from functools import cached_property, partial
from types import CodeType, FunctionType
from typing import Any
from weakref import WeakKeyDictionary

from xag2qs._errors import UsageError
from xag2qs._python import shapes
from xag2qs._python.scopes import scope_of

_NAME = re.compile(r"(?<![\w.])\w+")


class Definition:
    """A typed function. Its annotations are read on first use, so they may name later things."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.function = function
        self.inverse: Definition | None = None
        plain = inspect.unwrap(function.func if isinstance(function, partial) else function)
        self.code: CodeType | None = getattr(plain, "__code__", None)
        self.name: str = getattr(plain, "__name__", type(plain).__name__)
        self.scope = scope_of(plain)
        self.package = str(getattr(plain, "__module__", "")).partition(".")[0]
        self.summary = inspect.cleandoc(plain.__doc__) if isinstance(plain.__doc__, str) else ""
        self.file = self.code.co_filename if self.code else None
        self.line = self.code.co_firstlineno if self.code else None
        self._sized: dict[tuple[object, ...], Definition] = {}

    @cached_property
    def as_written(self) -> inspect.Signature:
        return inspect.signature(self.function)

    @cached_property
    def sizes(self) -> dict[str, inspect.Parameter]:
        """The parameters that annotations in quotes name, as "UInt[n]" does."""
        signature = self.as_written
        parameters = signature.parameters.values()
        texts = (*(each.annotation for each in parameters), signature.return_annotation)
        words = {word for text in texts if isinstance(text, str) for word in _NAME.findall(text)}
        return {
            each.name: each
            for each in parameters
            if each.name in words and each.annotation in (int, "int", each.empty)
        }

    def sized(self, given: Mapping[str, object]) -> Definition:
        """The definition in which each of the `sizes` has the given value, or else its default."""
        values = {name: given.get(name, each.default) for name, each in self.sizes.items()}
        for name, value in values.items():
            if value is inspect.Parameter.empty or not isinstance(value, int):
                raise UsageError(
                    f"an annotation of {self.name} names {name}, so that needs a plain integer: "
                    f"a default, or --set {name}=..."
                )
        if values and (key := tuple(values.values())) not in self._sized:
            self._sized[key] = sized = Definition(self.function)
            sized.inverse, sized.scope = self.inverse, self.scope | values
        return self._sized[tuple(values.values())] if values else self

    @cached_property
    def signature(self) -> inspect.Signature:
        try:
            return inspect.signature(self.function, locals=self.scope, eval_str=True)
        except NameError as error:
            if self.code and "<locals>" in self.code.co_qualname:
                error.add_note(
                    "under `from __future__ import annotations`, Python keeps a local name only "
                    f"if the body of {self.name} uses it; use it there, or drop that import"
                )
            raise

    @cached_property
    def plain_parameters(self) -> dict[str, inspect.Parameter]:
        """The parameters that are fixed at compile time."""
        return {name: p for name, p in self.signature.parameters.items() if self._is_plain(p)}

    @cached_property
    def ports(self) -> dict[str, shapes.Shape]:
        """The shape of each parameter that is an input port."""
        ports = {}
        for name, parameter in self.signature.parameters.items():
            if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
                raise UsageError(f"*{name} has no fixed width; take an Array[UInt[8], 4] instead")
            if name not in self.plain_parameters:
                ports[name] = shapes.shape_of(
                    parameter.annotation, f"the parameter {name}", self.scope
                )
        if not ports:
            raise UsageError(f"{self.name} needs a parameter with a width, such as x: UInt[8]")
        return ports

    @cached_property
    def result(self) -> shapes.Shape:
        return shapes.shape_of(
            self.signature.return_annotation, f"the result of {self.name}", self.scope
        )

    @cached_property
    def return_line(self) -> int | None:
        """The line of the function's only `return`, or else its first line."""
        lines = {
            step.positions.lineno
            for step in (dis.get_instructions(self.code) if self.code else ())
            if step.opname in ("RETURN_VALUE", "RETURN_CONST") and step.positions
        }
        return (len(lines) == 1 and lines.pop()) or self.line

    def settings(self, given: Mapping[str, object]) -> dict[str, object]:
        """A value for each plain parameter: the given one, or else its default."""
        plain = self.plain_parameters
        for name in given:
            if name not in plain:
                choices = f"choose from {', '.join(plain)}" if plain else "it has none"
                raise UsageError(f"{self.name} has no plain parameter {name!r}; {choices}")
        settings = {name: given.get(name, plain[name].default) for name in plain}
        for name, value in settings.items():
            if value is inspect.Parameter.empty:
                raise UsageError(
                    f"the parameter {name} needs an annotation with a width, such as UInt[8] or "
                    f"Array[UInt[8], 4], or else a value: a default, or --set {name}=..."
                )
        return settings

    def run(self, arguments: Mapping[str, object]) -> Any:
        """Call the function with a value for each of its parameters."""
        bound = self.signature.bind_partial()
        bound.arguments.update(arguments)
        return self.function(*bound.args, **bound.kwargs)

    def _is_plain(self, parameter: inspect.Parameter) -> bool:
        annotation = parameter.annotation
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            return False
        if parameter.default is parameter.empty:
            with suppress(UsageError):  # Without a default, a bool is a port.
                return not shapes.shape_of(annotation, parameter.name, self.scope)
        elif is_dataclass(annotation):
            return True  # such as a configuration, whose fields may be words
        return not shapes.has_width(annotation, self.scope)


# The definition behind each function that `block` has made.
BLOCKS: WeakKeyDictionary[Callable[..., object], Definition] = WeakKeyDictionary()


def definition_of(function: Callable[..., object]) -> Definition:
    """A fresh definition, which for a block is that of its body."""
    if isinstance(function, FunctionType) and function in BLOCKS:
        return copy(BLOCKS[function])
    return Definition(function)

"""Find a function in a Python file, and trace it. This runs the file's code."""

from __future__ import annotations

import ast
import inspect
import io
import linecache
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout, suppress
from importlib.util import decode_source
from types import ModuleType

from xag2qs._errors import UsageError
from xag2qs._logic.xag import Xag
from xag2qs._python.blame import blaming_user
from xag2qs._python.definition import Definition, definition_of
from xag2qs._python.scopes import remembering_scopes
from xag2qs._python.shapes import has_width
from xag2qs._python.trace import from_function
from xag2qs._read.source import Source, load, quoted, split_spec

_MODULE_NAME = "__xag2qs_source__"


def read_python(spec: str, parameters: Mapping[str, object] | None = None) -> Xag:
    """The network of `file.py:function`, or of the one function with widths in `file.py`."""
    path, name = split_spec(spec)
    source = load(path)
    # Python itself decodes a file that has a coding line.
    code: str | bytes = source.data
    if b"\0" in source.data or b"coding" not in b"".join(source.data.splitlines()[:2]):
        code = source.text
    with _as_script(path) as module:
        with blaming_user(path):
            compiled = compile(code, path, "exec", dont_inherit=True)
            # Branches are traced from the source, which must be the text that runs.
            text = code if isinstance(code, str) else decode_source(code)
            linecache.cache[path] = len(text), None, io.StringIO(text, None).readlines(), path
            with remembering_scopes(compiled):
                exec(compiled, vars(module))
        function = _choose(source, module, name)
        return from_function(function, _parsed(definition_of(function), parameters or {}))


def _parsed(definition: Definition, parameters: Mapping[str, object]) -> dict[str, object]:
    """The parameters, with each text read as a Python literal, unless a text is wanted."""
    parsed = dict(parameters)
    with blaming_user(definition.file, definition.line):
        for name, size in definition.sizes.items():
            if isinstance(text := parsed.get(name), str):
                parsed[name] = _value(size.replace(annotation=int), text)
        for name, parameter in definition.sized(parsed).plain_parameters.items():
            if isinstance(text := parsed.get(name), str):
                parsed[name] = _value(parameter, text)
    return parsed


def _value(parameter: inspect.Parameter, text: str) -> object:
    wanted = parameter.annotation
    if wanted is parameter.empty:
        wanted = type(parameter.default)
    value: object = text
    if wanted is not str:
        with suppress(ValueError, SyntaxError, TypeError, RecursionError):
            value = ast.literal_eval(text.title() if text.lower() in ("true", "false") else text)
    if wanted is bool and value in (0, 1):
        return bool(value)
    accepted = {bool: bool, int: int, float: int | float}.get(wanted, object)
    if not isinstance(value, accepted):
        raise UsageError(
            f"the parameter {parameter.name} takes {wanted.__name__} values, not {quoted(text)}"
        )
    return value


@contextmanager
def _as_script(path: str) -> Iterator[ModuleType]:
    """A module that can import its siblings, prints to standard error and leaves no trace."""
    folder = os.path.dirname(os.path.realpath(path))
    saved = sys.path, sys.argv, sys.dont_write_bytecode
    loaded = set(sys.modules)
    module = sys.modules[_MODULE_NAME] = ModuleType(_MODULE_NAME)
    module.__file__ = path
    sys.path, sys.argv, sys.dont_write_bytecode = [folder, *sys.path], [path], True
    sys.path_importer_cache.pop(folder, None)
    directory = os.getcwd()
    try:
        with redirect_stdout(sys.stderr):
            yield module
    finally:
        # Another file may have other siblings of the same names.
        added = set(sys.modules) - loaded
        siblings = {name for name in added if _is_in(folder, sys.modules[name])}
        for name in added:
            if name == _MODULE_NAME or name.partition(".")[0] in siblings:
                del sys.modules[name]
        sys.path, sys.argv, sys.dont_write_bytecode = saved
        linecache.cache.pop(path, None)
        os.chdir(directory)


def _is_in(folder: str, module: object) -> bool:
    spec = getattr(module, "__spec__", None)
    places = spec and (spec.submodule_search_locations or [spec.origin or ""])
    return any(os.path.dirname(place) == folder for place in places or ())


def _choose(source: Source, module: ModuleType, name: str | None) -> Callable[..., object]:
    members = vars(module)
    own = {
        key: member
        for key, member in members.items()
        if callable(member)
        and inspect.isfunction(inspect.unwrap(member))
        and member.__module__ == _MODULE_NAME
        and not key.startswith("_")
    }
    # Without a typed function, tracing an untyped one tells the user what it lacks.
    names = [key for key, member in own.items() if _is_typed(member)] or list(own)
    if name is None and len(names) == 1:
        name = names[0]
    chosen: Callable[..., object] | None = members.get(name or "")
    if callable(chosen):
        return chosen
    choices = f"choose from {', '.join(names)}" if names else "the file defines no function"
    if name is not None:
        raise source.error(f"there is no function {quoted(name)}; {choices}")
    raise source.error(
        f"name a function, as in {source.path}:{names[-1]}; {choices}" if names else choices
    )


def _is_typed(function: Callable[..., object]) -> bool:
    with suppress(Exception):
        definition = definition_of(function)
        signature = definition.signature
        annotations = [p.annotation for p in signature.parameters.values()]
        return any(
            has_width(x, definition.scope) for x in (*annotations, signature.return_annotation)
        )
    return True

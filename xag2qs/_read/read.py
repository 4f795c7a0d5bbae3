"""Read a file of logic in any known format."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Final

from xag2qs._errors import UsageError
from xag2qs._logic.ports import with_reversed_ports
from xag2qs._logic.xag import Xag
from xag2qs._memory import collector_paused
from xag2qs._read import formats
from xag2qs._read.choices import FLAGS, TABLE_BASES, TABLE_LAYOUTS, Choices
from xag2qs._read.source import load

FORMATS: Final = formats.NAMES
_Path = str | os.PathLike[str]


def read(
    path: _Path,
    format: str | None = None,
    msb_first: bool = False,
    keep_hierarchy: bool = False,
    top: str | None = None,
    files: Iterable[_Path] = (),
    parameters: Mapping[str, object] | None = None,
    table_layout: str | None = None,
    table_base: int | None = None,
    ports: Mapping[str, object] | None = None,
) -> Xag:
    """Read the circuit file `path` as a network, named after its module or else after the file.

    A path `file.py:function` runs that Python file and traces the function. A path
    `file.qs:Function` reads a classical Q# function.

    - `format` names the file's format; by default the suffix tells, or else the content.
    - `msb_first` reverses the bits of each port, for files that list the most significant first.
    - `keep_hierarchy` makes each Verilog module or BLIF model a block.
    - `top` names the top module, and `files` further files of the design, such as a cell library.
    - `parameters` sets those of the top module, or the plain parameters of a function.
    - `table_layout` and `table_base` choose where a table of values has several readings.
    - `ports` gives the type of each parameter of a Q# function, and perhaps of its `result`, as in
      `{"x": UInt[16]}` or `{"x": "UInt[16]"}`.

    Raises `InputError`, with file, line and cause, if the file cannot be read, and `UsageError` for
    a keyword that does not apply to its format.
    """
    for name, value, known in (
        ("format", format, FORMATS),
        ("table layout", table_layout, TABLE_LAYOUTS),
        ("table base", table_base, TABLE_BASES),
    ):
        if value is not None and value not in known:
            raise UsageError(f"unknown {name} {value!r}; choose from {', '.join(map(str, known))}")
    if top is not None and not isinstance(top, str):
        raise UsageError(f"top must be the name of a module, not {type(top).__name__}")
    parameters = {} if parameters is None else parameters
    if not (isinstance(parameters, Mapping) and all(isinstance(key, str) for key in parameters)):
        raise UsageError("parameters must map names to values, as in {'WIDTH': 8}")
    ports = {} if ports is None else ports
    if not (isinstance(ports, Mapping) and all(isinstance(key, str) for key in ports)):
        raise UsageError("ports must map names to types, as in {'x': UInt[16]}")
    listed = files if isinstance(files, Iterable) and not isinstance(files, str) else [files]
    further = tuple(_path(file) for file in listed if file is not None)
    choices = Choices(keep_hierarchy, top, further, parameters, table_layout, table_base, ports)
    return read_file(_path(path), format, msb_first, choices)


def read_file(
    path: str, format: str | None, msb_first: bool, choices: Choices, is_one_of_many: bool = False
) -> Xag:
    """A choice that the format cannot follow is refused, unless it may be meant for other files."""
    if format == "python" or (format is None and formats.names_python(path)):
        from xag2qs._read.python import read_python

        _check_choices(path, choices, FLAGS if is_one_of_many else ["parameters"])
        net = read_python(path, choices.parameters)
    elif format == "qsharp" or (format is None and formats.names_qsharp(path)):
        from xag2qs._read.qsharp.read import read_qsharp

        _check_choices(path, choices, FLAGS if is_one_of_many else ["parameters", "ports"])
        net = read_qsharp(path, choices)
    else:
        source = load(path)
        chosen = formats.detect(source) if format is None else formats.TABLE[format]
        _check_choices(path, choices, FLAGS if is_one_of_many else chosen.options)
        reader = formats.function(chosen.reader)
        with collector_paused():
            net = reader(source, choices.for_file(path)) if chosen.options else reader(source)
            if net.calls:
                from xag2qs._words.simplify import simplified

                net = simplified(net)
    if not msb_first:
        return net
    from xag2qs._read.reversible import with_reversed_lines

    return with_reversed_lines(with_reversed_ports(net))


def _path(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"expected the path of a file, not {type(path).__name__}")
    return os.fsdecode(path)


def _check_choices(path: str, choices: Choices, allowed: Iterable[str]) -> None:
    for name, flag in FLAGS.items():
        if getattr(choices, name) and name not in allowed:
            raise UsageError(f"{flag} does not apply to the format of {path}")

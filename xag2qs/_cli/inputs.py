"""The options that name an input, and reading it."""

from __future__ import annotations

import os
from argparse import ArgumentParser, ArgumentTypeError, Namespace, _ActionsContainer
from collections.abc import Collection
from pathlib import Path

import xag2qs
from xag2qs._cli.progress import status_line
from xag2qs._errors import UsageError
from xag2qs._logic.ports import with_reversed_ports
from xag2qs._read.choices import TABLE_BASES, TABLE_LAYOUTS, Choices
from xag2qs._read.opened import recording_opened_files
from xag2qs._read.read import FORMATS, read_file
from xag2qs._read.source import split_spec

FILE_HELP = (
    "a circuit file, file.py:function, file.qs:Function, "
    "or with --format expression the expression itself"
)
# The arguments that name what a command writes. Each holds a path or a list of them.
_OUTPUT_ARGUMENTS = ("output", "usage")


def add_input_options(parser: ArgumentParser, several: bool = False) -> None:
    group = parser.add_argument_group("input")
    if several:
        group.add_argument("files", nargs="+", metavar="FILE", help=FILE_HELP)
    else:
        group.add_argument("file", metavar="FILE", help=FILE_HELP)
    add_format_options(group, "FILE")


def add_format_options(group: _ActionsContainer, files: str) -> None:
    group.add_argument(
        "--format", choices=list(FORMATS), help=f"the format of {files} (default: detected)"
    )
    group.add_argument(
        "--msb-first",
        action="store_true",
        help="reverse each port, for files that list the most significant bit first",
    )
    group.add_argument(
        "--keep-hierarchy",
        action="store_true",
        help="make each Verilog module or BLIF model a block, which is compiled once",
    )
    group.add_argument("--top", metavar="NAME", help="the top module (default: the only one)")
    group.add_argument(
        "--with",
        dest="further_files",
        action="append",
        metavar="FILE",
        help="a further file of the design, such as a cell library; repeatable",
    )
    group.add_argument(
        "--set",
        dest="parameters",
        action="append",
        type=_setting,
        metavar="NAME=VALUE",
        help="a Verilog parameter, or a function's plain parameter; repeatable",
    )
    group.add_argument(
        "--port",
        dest="ports",
        action="append",
        type=_setting,
        metavar="NAME=TYPE",
        help="the type of a Q# parameter or of `result`, such as UInt[16]; repeatable",
    )
    group.add_argument(
        "--table-layout",
        choices=TABLE_LAYOUTS,
        help="how a table of values is laid out (default: detected)",
    )
    group.add_argument(
        "--table-base",
        type=int,
        choices=TABLE_BASES,
        help="the base of a table's values that have no prefix (default: detected)",
    )


def read_network(arguments: Namespace, file: str | None = None) -> xag2qs.Xag:
    """Every command reads through here, so that no file that was read is ever an output."""
    file = arguments.file if file is None else file
    names_file = os.path.exists(file) or file.lower().endswith(".expr")
    if arguments.format == "expression" and not names_file:
        net = xag2qs.from_expression(file)
        return with_reversed_ports(net) if arguments.msb_first else net
    choices = Choices(
        keep_hierarchy=arguments.keep_hierarchy,
        top=arguments.top,
        files=tuple(arguments.further_files or ()),
        parameters=dict(arguments.parameters or ()),
        table_layout=arguments.table_layout,
        table_base=arguments.table_base,
        ports=dict(arguments.ports or ()),
    )
    # `equivalent` and `compile` read several files with the same options.
    is_one_of_many = hasattr(arguments, "second") or len(getattr(arguments, "files", ())) > 1
    with status_line(f"reading {file}"), recording_opened_files() as opened:
        net = read_file(file, arguments.format, arguments.msb_first, choices, is_one_of_many)
    for name in _OUTPUT_ARGUMENTS:
        outputs = getattr(arguments, name, None) or []
        for output in outputs if isinstance(outputs, list) else [outputs]:
            _refuse_overwriting(opened, output)
    return net


def protect_input(arguments: Namespace, file: str | None = None, output: str | None = None) -> None:
    """Refuse at once what `read_network` would refuse later, if the command line shows it."""
    first, _ = split_spec(arguments.file if file is None else file)
    named = [first, *(getattr(arguments, "further_files", None) or ())]
    _refuse_overwriting(named, arguments.output if output is None else output)


def _refuse_overwriting(inputs: Collection[str], output: str) -> None:
    """Refuse an output that is an input under whatever name, or a folder that holds one."""
    target = os.path.realpath(output)
    if not os.path.exists(target):
        return
    for path in sorted(filter(os.path.isfile, inputs)):
        real = Path(os.path.realpath(path))
        if any(os.path.samefile(place, target) for place in (real, *real.parents)):
            cause = f"the output {output} would overwrite the input file {path}"
            raise UsageError(f"{cause}; choose another output")


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (name.strip() and equals):
        raise ArgumentTypeError(f"expected NAME=VALUE, found {text!r}")
    return name.strip(), value.strip()

"""The groups of options that several commands share, and what they lead to."""

from __future__ import annotations

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace, _ActionsContainer
from dataclasses import fields
from typing import Any

import xag2qs
from xag2qs._cli.inputs import add_input_options, read_network
from xag2qs._cli.progress import status_line
from xag2qs._cli.target_options import fixed_values
from xag2qs._errors import UsageError
from xag2qs._logic.blocks import flattened
from xag2qs._options import AND_GATES, KINDS, LEVELS, PROFILES, STRATEGIES, Options

# Keywords of `xag2qs.compile`. One that is not given keeps the default that it has there.
_COMPILE_KEYWORDS = ("name", *(field.name for field in fields(Options)))


def add_output_option(parser: ArgumentParser, help: str, required: bool = True) -> None:
    parser.add_argument("-o", "--output", required=required, type=_output, metavar="OUT", help=help)


def add_oracle_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("oracle")
    group.add_argument("--name", help="the operation's name (default: from the module or file)")
    group.add_argument(
        "--strategy",
        choices=STRATEGIES,
        help="how ANDs are put on qubits; narrow seeks the least ANDs times qubits, shallow "
        "the least Toffoli depth, and spacetime the least Toffoli depth times qubits "
        "(default: compact)",
    )
    group.add_argument(
        "--kind",
        choices=KINDS,
        help="xor adds f(x) into any y; fresh writes it to a y that is zero; "
        "phase applies the sign (-1)^f(x); inplace replaces inputs by the outputs, on the same "
        "qubits; compute is fresh with garbage, which makes its adjoint cheap (default: xor)",
    )
    group.add_argument(
        "--update",
        action="append",
        metavar="PORT",
        help="in place, an input port to replace; may be repeated (default: all)",
    )
    group.add_argument(
        "--inverse",
        metavar="FILE",
        help="in place, the inverse if it cannot be derived: from the kept ports and the outputs, "
        "back to the updated ports",
    )
    group.add_argument(
        "--fix",
        action="append",
        default=[],
        metavar="PORT=VALUE",
        help="make an input port a constant, written as in eval; may be repeated, and in a "
        "search also for one port, once for each pair",
    )
    group.add_argument(
        "--classical",
        action="append",
        metavar="PORT",
        help="make an input port a classical argument of the Q# operation; may be repeated",
    )
    group.add_argument(
        "--max-qubits",
        type=int,
        metavar="N",
        help="a cap on all qubits: inputs, outputs and ancillas",
    )
    group.add_argument(
        "--failure-rate",
        type=float,
        metavar="P",
        help="the share of uniformly random inputs on which the circuit may be wrong, which makes "
        "products and quotients of wide residues in place cheaper (default: 0)",
    )
    group.add_argument(
        "--profile",
        choices=PROFILES,
        help="adaptive uncomputes by measurement; base is unitary (default: adaptive)",
    )
    group.add_argument(
        "--and-gate",
        choices=AND_GATES,
        help="t is the 4-T circuit; ccz is the standard library's AND, one CCZ (default: t)",
    )
    add_flatten_option(group)
    group.add_argument(
        "--no-check",
        dest="check",
        action="store_false",
        help="skip the replay that compares the circuit with its source",
    )
    group.add_argument(
        "--prepare",
        type=_value,
        metavar="VALUE",
        help="the input that QIR or OpenQASM output prepares (default: 0)",
    )


def add_flatten_option(group: _ActionsContainer) -> None:
    group.add_argument(
        "--flatten", action="store_true", default=None, help="dissolve all blocks into gates"
    )


def add_seed_option(group: _ActionsContainer) -> None:
    group.add_argument(
        "--seed", type=int, default=0, metavar="N", help="the seed of random choices (default: 0)"
    )


def add_search_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("search")
    group.add_argument(
        "-O",
        dest="optimize",
        type=int,
        choices=sorted(LEVELS),
        help="0 keeps the network as given; 1 reduces ANDs quickly; "
        "2 searches until the time limit (default: 1)",
    )
    add_seed_option(group)
    group.add_argument("--time-limit", type=float, metavar="SECONDS", help="when a search stops")
    group.add_argument("--jobs", type=int, metavar="N", help="how many cores a search uses")


def add_compile_options(parser: ArgumentParser, several: bool = False) -> None:
    """Everything that `compile_oracle` reads."""
    add_input_options(parser, several)
    add_oracle_options(parser)
    add_search_options(parser)


def add_network_options(parser: ArgumentParser) -> None:
    """Everything that `read_design` reads."""
    add_input_options(parser)
    add_flatten_option(parser)


def read_design(arguments: Namespace) -> xag2qs.Xag:
    """The input of a command that compiles nothing, with its blocks dissolved if that is asked."""
    net = read_network(arguments)
    with status_line(f"flattening {net.name}"):
        return flattened(net) if arguments.flatten else net


def compile_keywords(arguments: Namespace) -> dict[str, Any]:
    values = {
        **vars(arguments),
        "inverse": _read_inverse(arguments),
        "fixed": fixed_values(arguments),
    }
    return {key: values[key] for key in _COMPILE_KEYWORDS if values.get(key) is not None}


def compile_oracle(arguments: Namespace, net: xag2qs.Xag | None = None) -> xag2qs.Oracle:
    net = read_network(arguments) if net is None else net
    with status_line(f"compiling {net.name}") as progress:
        return xag2qs.compile(net, progress=progress, **compile_keywords(arguments))


def _read_inverse(arguments: Namespace) -> xag2qs.Xag | None:
    """It shares the input's bit order, parameters and libraries, but not its format or top."""
    if arguments.inverse is None:
        return None
    format = arguments.format if arguments.format == "expression" else None
    # As one of two files, it may ignore the options that its own format does not have.
    own = {"format": format, "top": None, "files": (None, arguments.inverse)}
    return read_network(Namespace(**vars(arguments) | own), arguments.inverse)


def count_argument(text: str) -> int:
    """A number, which may also be written as a power such as 2^40."""
    power = re.fullmatch(r"(2|10)(?:\^|\*\*)([0-9]{1,4})", text)
    return int(int(power[1]) ** int(power[2])) if power else _value(text)


def _output(path: str) -> str:
    if path in ("", "-"):
        raise ArgumentTypeError("name a file or folder; results cannot go to standard output")
    return path


def _value(text: str) -> int:
    from xag2qs._logic.port_types import parse_value

    try:
        return parse_value(text)
    except UsageError as error:
        raise ArgumentTypeError(str(error)) from None

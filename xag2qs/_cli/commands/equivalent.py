"""`xag2qs equivalent`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import xag2qs
from xag2qs._cli import options
from xag2qs._cli.command import Command, Report
from xag2qs._cli.inputs import (
    FILE_HELP,
    add_format_options,
    read_network,
)
from xag2qs._cli.progress import status_line
from xag2qs._logic.port_types import typed_values
from xag2qs._logic.promises import only_where_promised
from xag2qs._options import DEFAULT_TIME_LIMIT
from xag2qs._verify.equivalence import Matching


def _add_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("input")
    group.add_argument("first", metavar="A", help=FILE_HELP)
    group.add_argument("second", metavar="B", help="the same, to compare with A")
    add_format_options(group, "both files")
    parser.add_argument(
        "--by-position",
        action="store_true",
        help="match the ports by position, even where their names agree",
    )
    options.add_seed_option(parser)
    parser.add_argument(
        "--time-limit",
        type=float,
        default=DEFAULT_TIME_LIMIT,
        metavar="SECONDS",
        help="when to give up (default: %(default)g)",
    )


def _run(arguments: Namespace) -> Report:
    a, b = (read_network(arguments, file) for file in (arguments.first, arguments.second))
    with status_line() as progress:
        result = xag2qs.check_equivalence(
            a,
            b,
            by_position=arguments.by_position,
            time_limit=arguments.time_limit,
            seed=arguments.seed,
            progress=progress,
        )
    value, output = result.counterexample, result.output
    matching = Matching.of(a, b, arguments.by_position)
    if value is not None and output is not None:
        theirs = sum((value >> bit & 1) << place for bit, place in enumerate(matching.inputs))
        lines = [
            f"Refuted: output bit {output} differs for input {value:#x}.",
            *_outcome(a, arguments.first, value, output),
            *_outcome(b, arguments.second, theirs, matching.outputs[output]),
        ]
    elif result.status == "proved":
        lines = ["Proved: the outputs agree for every input."]
        if result.assumptions:
            lines = [f"Proved: the outputs agree. {only_where_promised(result.assumptions)}"]
    else:
        lines = ["Undecided: neither a proof nor a difference was found. Raise --time-limit."]
    if not matching.is_by_position:
        lines.append("Ports were matched by name; --by-position matches them in their order.")
    data = {
        "status": result.status,
        "counterexample": None if value is None else hex(value),
        "output": output,
        "assumptions": list(result.assumptions),
    }
    return Report(data, lines, failed=result.status != "proved")


def _outcome(net: xag2qs.Xag, file: str, value: int, output: int) -> list[str]:
    """The output bit that differs and, if the ports have types, their values."""
    result = net.evaluate(value)
    lines = [f"  {_output_name(net, output)} = {result >> output & 1} in {file}"]
    if net.notes.port_types:
        given, found = (
            "; ".join(f"{type.port} = {type.text(bits)}" for type, bits in typed_values(net, *side))
            for side in ((net.input_ports, value), (net.output_ports, result))
        )
        lines.append(f"    where {given} gives {found}")
    return lines


def _output_name(net: xag2qs.Xag, position: int) -> str:
    return [
        port.name if port.width == 1 else f"{port.name}[{bit}]"
        for port in net.output_ports
        for bit in range(port.width)
    ][position]


COMMAND = Command(
    name="equivalent",
    summary="prove that two networks compute the same function",
    description="Compare two networks. Ports with the same name and width are matched by name, and "
    "all other bits by position. Inputs that break a promise of either network are left out. The "
    "answer is proved, refuted with an input that `eval` takes for A, or undecided when the time "
    "is up. The exit status is 0 only for proved.",
    examples=("equivalent samples/majority.v samples/majority.v --time-limit 10",),
    add_arguments=_add_arguments,
    run=_run,
)

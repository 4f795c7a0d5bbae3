"""`xag2qs optimize`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import xag2qs
from xag2qs._cli import options
from xag2qs._cli.command import Command, Report
from xag2qs._cli.inputs import protect_input
from xag2qs._cli.progress import status_line
from xag2qs._cli.text import columns
from xag2qs._options import DEPTH_STRATEGIES, STRATEGIES
from xag2qs._text import counted
from xag2qs._write.write import SUFFIX_HELP, check_network_path

_LABELS = {"and_count": "ANDs", "xor_count": "XORs", "and_depth": "AND depth"}


def _add_arguments(parser: ArgumentParser) -> None:
    options.add_output_option(parser, SUFFIX_HELP)
    parser.add_argument(
        "--strategy",
        choices=STRATEGIES,
        help="the strategy that will compile the result; shallow and spacetime keep AND depth",
    )
    options.add_network_options(parser)
    options.add_search_options(parser)


def _run(arguments: Namespace) -> Report:
    protect_input(arguments)
    format = check_network_path(arguments.output)
    given = options.read_design(arguments)
    with status_line(f"optimising {given.name}") as progress:
        net = xag2qs.optimize(
            given,
            1 if arguments.optimize is None else arguments.optimize,
            time_limit=arguments.time_limit,
            seed=arguments.seed,
            jobs=arguments.jobs,
            keep_depth=arguments.strategy in DEPTH_STRATEGIES,
            progress=progress,
        )
    with status_line(f"writing {arguments.output}"):
        xag2qs.write_network(net, arguments.output)
    before, after = ({key: getattr(each, key) for key in _LABELS} for each in (given, net))
    data = {
        "name": net.name,
        "inputs": net.input_count,
        "outputs": net.output_count,
        **after,
        "before": before,
        "format": format,
        "output": arguments.output,
    }
    rows = [(label, before[key], after[key]) for key, label in _LABELS.items()]
    lines = [
        f"{net.name}: {counted(net.input_count, 'input')}, {counted(net.output_count, 'output')}",
        *columns([("", "before", "after"), *rows]),
        f"Wrote {arguments.output}",
    ]
    if format.startswith("aiger") and after["xor_count"]:
        lines.append("AIGER spends three ANDs on each XOR; write .v to keep these counts.")
    return Report(data, lines)


COMMAND = Command(
    name="optimize",
    summary="write an equivalent network with fewer ANDs",
    description="Reduce the ANDs of a network, each of which costs 4 T gates, and write the "
    "result. Every change is proved. -O2 searches until nothing helps or the time limit is up, "
    "60 seconds by default; Ctrl-C ends it early and writes the best network so far.",
    examples=(
        "optimize samples/adder4.v -o out/adder4.v",
        "optimize samples/gf16_multiply.slp --strategy shallow -o out/gf16_multiply.v",
    ),
    add_arguments=_add_arguments,
    run=_run,
)

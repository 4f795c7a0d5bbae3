"""`xag2qs explore`."""

from __future__ import annotations

import math
import time
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import Final

import xag2qs
from xag2qs._cli import options
from xag2qs._cli.command import Command, Report
from xag2qs._cli.inputs import protect_input, read_network
from xag2qs._cli.machine_options import add_machine_options, read_machine
from xag2qs._cli.progress import print_aside, status_line
from xag2qs._cli.text import columns
from xag2qs._errors import LimitError, OutputError, UsageError
from xag2qs._estimate.machine import Machine
from xag2qs._explore.display import STOPS, table_rows, winner_note
from xag2qs._explore.explore import DEFAULT_POINTS
from xag2qs._explore.front import PICTURE_SUFFIXES, Front, check_front_path, csv_lines, point_row
from xag2qs._options import check_search
from xag2qs._text import counted

# About what it takes to load qre and rank the points, and also to load matplotlib and plot them.
_RANKING_SECONDS: Final = 3.0
# To plot a point's use of qubits, its circuit is built again.
_SHARE_OF_USAGE: Final = 1 / 8
_LEAST_SECONDS: Final = 0.1


def _add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        action="append",
        default=[],
        metavar="OUT",
        help="write a table (.csv, .json) or a plot (.svg, .png, .pdf); may be repeated",
    )
    parser.add_argument(
        "--points",
        type=int,
        default=DEFAULT_POINTS,
        metavar="N",
        help="at most so many (default: %(default)s)",
    )
    parser.add_argument("--csv", action="store_true", help="print the table as CSV")
    parser.add_argument(
        "--usage",
        metavar="OUT",
        help="plot the qubits in use over time for one point (.svg, .png, .pdf)",
    )
    parser.add_argument(
        "--point",
        type=int,
        metavar="QUBITS",
        help="the point for --usage is the nearest to so many qubits "
        "(default: that of least physical cost, else the narrowest)",
    )
    options.add_compile_options(parser)
    machine = add_machine_options(parser)
    machine.add_argument(
        "--logical", action="store_true", help="do not look for the point of least physical cost"
    )
    machine.add_argument(
        "--physical",
        action="store_true",
        help="rank the points by physical qubits times run time; any machine option implies it",
    )


def _run(arguments: Namespace) -> Report:
    start = time.monotonic()
    _check(arguments)
    machine = read_machine(arguments) or (Machine() if arguments.physical else None)
    if arguments.logical and machine:
        raise UsageError("--logical skips the physical estimate, so it takes no machine options")
    front = _sweep(arguments, start)
    if front.stopped_by:
        print_aside(f"xag2qs: {STOPS[front.stopped_by]}; these are the points so far")
    deadline = start + (arguments.time_limit or math.inf)
    in_time = deadline - time.monotonic() > _RANKING_SECONDS / 2 and front.stopped_by != "interrupt"
    ranked = None
    try:
        if machine or (in_time and not (arguments.logical or arguments.csv)):
            with status_line("estimating physical costs"):
                ranked = front.ranked(machine or Machine())
        front = ranked if ranked and machine else front
        files = _write(arguments, front, ranked)
    except (LimitError, OutputError, KeyboardInterrupt):
        # The sweep may have taken minutes, so its figures are not dropped.
        print_aside(*_table(front))
        raise
    winner = winner_note(ranked, "--max-qubits") if ranked else []
    lines = [*_table(front), *winner, *(f"Wrote {path}" for path in files)]
    data = {**front.summary(), "winner": ranked and point_row(ranked, ranked.points[0])}
    return Report({**data, "files": files}, csv_lines(front) if arguments.csv else lines)


def _check(arguments: Namespace) -> None:
    if arguments.csv and arguments.json:
        raise UsageError("choose one of --csv and --json; -o writes the other to a file")
    check_search(arguments.seed, arguments.time_limit, arguments.jobs)
    for path in arguments.output:
        check_front_path(path)
    if arguments.usage is not None:
        check_front_path(arguments.usage, PICTURE_SUFFIXES)
    elif arguments.point is not None:
        raise UsageError("--point chooses the circuit that --usage plots; add --usage OUT.svg")
    for path in filter(None, [*arguments.output, arguments.usage]):
        for file in filter(None, [arguments.file, arguments.inverse]):
            protect_input(arguments, file, path)


def _sweep(arguments: Namespace, start: float) -> Front:
    """The time limit is for the whole command, so the sweep leaves some for what follows it."""
    net = read_network(arguments)
    given = options.compile_keywords(arguments)
    name = given.pop("name", None)
    if limit := arguments.time_limit:
        steps_after = (not arguments.logical) + bool(arguments.output or arguments.usage)
        share = limit - min(steps_after * _RANKING_SECONDS, limit / 4)
        share -= limit * _SHARE_OF_USAGE * bool(arguments.usage)
        given["time_limit"] = max(share - (time.monotonic() - start), _LEAST_SECONDS)
    with status_line(f"exploring {net.name}") as progress:
        front = xag2qs.explore(net, points=arguments.points, progress=progress, **given)
    return replace(front, name=name or front.name)


def _write(arguments: Namespace, front: Front, ranked: Front | None) -> list[str]:
    for path in arguments.output:
        with status_line(f"writing {path}"):
            front.write(path)
    if arguments.usage is None:
        return list(arguments.output)
    if arguments.point is None and ranked:
        point = ranked.points[0]
    else:
        wanted = arguments.point or 0
        point = min(front.points, key=lambda point: abs(point.cost.qubits - wanted))
    with status_line(f"writing {arguments.usage}"):
        front.write_usage(arguments.usage, point)
    return [*arguments.output, arguments.usage]


def _table(front: Front) -> list[str]:
    heading = f"{front.name}: {counted(front.network.and_count, 'AND')}, kind {front.options.kind}"
    return [heading, *columns(table_rows(front, "--max-qubits"))]


COMMAND = Command(
    name="explore",
    summary="show the trade-off between qubits and T gates",
    description="Compile under ever lower caps on qubits, from --max-qubits or from none, and "
    "list the circuits that no other beats on both qubits and T gates, and say which has the "
    "least physical cost. With --strategy shallow, Toffoli depth takes the place of T gates. "
    "To build one, give its cap and the same options to compile. "
    "--time-limit is for the whole command; that limit or Ctrl-C ends the sweep "
    "with the points so far.",
    examples=(
        "explore samples/adder4.v -o out/tradeoff.svg",
        "explore samples/less_than4.txt --points 6 -o out/less.csv -o out/less.png",
        "explore samples/adder4.v --strategy shallow --logical -o out/depth.svg",
        "explore samples/adder4.v --physical --architecture neutral_atom",
        "explore samples/adder4.v --logical --usage out/usage.svg --point 15",
    ),
    add_arguments=_add_arguments,
    run=_run,
)

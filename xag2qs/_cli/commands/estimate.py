"""`xag2qs estimate`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import xag2qs
from xag2qs._cli import options
from xag2qs._cli.command import Command, Report
from xag2qs._cli.inputs import read_network
from xag2qs._cli.machine_options import add_machine_options, read_machine
from xag2qs._cli.progress import status_line
from xag2qs._cli.target_options import add_target_options, target_keywords
from xag2qs._cli.text import document_lines, headline
from xag2qs._errors import UsageError
from xag2qs._estimate.blocks import blocks_document
from xag2qs._estimate.machine import Machine
from xag2qs._estimate.physical import Counts, physical_document
from xag2qs._estimate.search_cost import search_document
from xag2qs._estimate.units import LABELS
from xag2qs._text import Document


def _add_arguments(parser: ArgumentParser) -> None:
    options.add_compile_options(parser)
    add_machine_options(parser).add_argument(
        "--logical", action="store_true", help="skip the physical estimate"
    )
    group = parser.add_argument_group("Grover search")
    group.add_argument(
        "--grover",
        action="store_true",
        help="estimate a whole search for inputs that give a target",
    )
    add_target_options(group)
    group.add_argument(
        "--solutions",
        type=options.count_argument,
        metavar="N",
        help="how many inputs match (default: one is sought, and others may match by chance)",
    )
    group.add_argument(
        "--max-depth",
        type=options.count_argument,
        metavar="N",
        help="split the search among machines that each run at most so many layers of gates; "
        "NIST considers 2^40, 2^64 and 2^96",
    )


def _run(arguments: Namespace) -> Report:
    machine = read_machine(arguments)
    if arguments.logical and machine:
        raise UsageError("--logical skips the physical estimate, so it takes no machine options")
    if not arguments.logical:
        machine = machine or Machine()
    if arguments.grover:
        return _search(arguments, machine)
    if arguments.target or (arguments.solutions, arguments.max_depth) != (None, None):
        raise UsageError("--target, --solutions and --max-depth describe a search; add --grover")
    return _one_call(options.compile_oracle(arguments), machine)


def _one_call(oracle: xag2qs.Oracle, machine: Machine | None) -> Report:
    with status_line(f"estimating {oracle.name} with the QDK"):
        estimate = xag2qs.estimate(oracle, machine=machine)
    counts, physical = Counts.of(estimate)._asdict(), estimate.physical
    rows = [(LABELS[key], count, getattr(oracle.cost, key)) for key, count in counts.items()]
    data = {
        **oracle.summary(),
        "qdk": counts,
        "physical": physical.summary() if physical else None,
        "blocks": [block.summary() for block in estimate.blocks],
    }
    document: Document = [
        headline(oracle),
        [("", "QDK", "xag2qs"), *rows],
        *blocks_document(estimate.blocks),
        *physical_document(physical),
    ]
    return Report(data, document_lines(document))


def _search(arguments: Namespace, machine: Machine | None) -> Report:
    given = {**options.compile_keywords(arguments), **target_keywords(arguments)}
    given.update(solutions=arguments.solutions, max_depth=arguments.max_depth)
    net = read_network(arguments)
    with status_line(f"compiling a search on {net.name}") as progress:
        cost = xag2qs.grover_cost(net, machine=machine, progress=progress, **given)
    xag2qs.estimate(cost.diffusion, machine=None)
    call = _one_call(cost.oracle, None)
    lines = [*call.lines, "", *document_lines(search_document(cost))]
    return Report({**call.data, "grover": cost.summary()}, lines, bool(cost.physical_failure))


COMMAND = Command(
    name="estimate",
    summary="compile, then run the QDK resource estimator on the emitted Q#",
    description="Compile a logic network, have the QDK count the resources of the emitted Q#, "
    "and estimate physical qubits and run time, for one call or for a whole Grover search. If "
    "the QDK's counts differ from those of xag2qs, or the error budget cannot be met, the exit "
    "status is 1.",
    examples=(
        "estimate samples/adder4.v",
        "estimate samples/adder4.v --and-gate ccz --json",
        "estimate samples/adder4.v --architecture majorana --error-budget 1e-4",
        "estimate samples/adder4.v --grover --fix a=3 --target sum=8",
        "estimate samples/arithmetic.py:add --grover --fix a=3 --target 100 --max-depth 2^10",
    ),
    add_arguments=_add_arguments,
    run=_run,
)

"""`xag2qs estimate`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import xag2qs
from xag2qs._cli import options
from xag2qs._cli.command import Command, Report
from xag2qs._cli.inputs import read_network
from xag2qs._cli.machine_options import add_machine_options, read_machine
from xag2qs._cli.progress import status_line
from xag2qs._cli.sweep import run_sweep, sweep_argument
from xag2qs._cli.target_options import add_target_options, target_keywords
from xag2qs._cli.text import document_lines, headline
from xag2qs._errors import UsageError
from xag2qs._estimate.forms import cost_summary, in_a_row
from xag2qs._estimate.logical import estimate_document, estimate_of_body
from xag2qs._estimate.machine import Machine
from xag2qs._estimate.physical import Counts
from xag2qs._estimate.search_cost import search_document
from xag2qs._options import check_integer


def _add_arguments(parser: ArgumentParser) -> None:
    options.add_compile_options(parser)
    add_machine_options(parser).add_argument(
        "--logical", action="store_true", help="skip the physical estimate"
    )
    group = parser.add_argument_group("calls and sizes")
    group.add_argument(
        "--calls",
        type=options.count_argument,
        default=1,
        metavar="N",
        help="the cost of so many calls in a row, such as 1000 or 2^20 (default: 1)",
    )
    group.add_argument(
        "--sweep",
        action="append",
        type=sweep_argument,
        metavar="NAME=A,B,C",
        help="one row for each value of a parameter of --set",
    )
    what = "write the sweep as a table (.csv) or a plot (.svg, .png, .pdf)"
    options.add_output_option(parser, what, required=False)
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
    check_integer("--calls", arguments.calls, 1)
    if arguments.output and not arguments.sweep:
        raise UsageError("-o writes a sweep; add --sweep NAME=A,B,C, or else use --json")
    if arguments.grover and (arguments.sweep or arguments.calls > 1):
        flag = "--sweep" if arguments.sweep else "--calls"
        raise UsageError(f"--grover estimates one whole search; leave out either it or {flag}")
    if arguments.grover:
        return _search(arguments, machine)
    if arguments.target or (arguments.solutions, arguments.max_depth) != (None, None):
        raise UsageError("--target, --solutions and --max-depth describe a search; add --grover")
    if arguments.sweep:
        return run_sweep(arguments, machine)
    oracle = options.compile_oracle(arguments)
    with status_line(f"estimating {oracle.name} with the QDK"):
        return _report(oracle, xag2qs.estimate(oracle, machine=machine, calls=arguments.calls))


def _report(oracle: xag2qs.Oracle, estimate: xag2qs.Estimate) -> Report:
    total = in_a_row(oracle.cost, estimate.calls)
    data = {
        **oracle.summary(),
        **cost_summary(total),
        "expected_toffoli_count": total.expected_toffoli_count,
        "calls": estimate.calls,
        "qdk": Counts.of(estimate)._asdict(),
        "adjoint": estimate.adjoint and cost_summary(estimate.adjoint),
        "controlled": estimate.controlled and cost_summary(estimate.controlled),
        "physical": estimate.physical and estimate.physical.summary(),
        "blocks": [block.summary() for block in estimate.blocks],
    }
    return Report(data, document_lines([headline(oracle), *estimate_document(estimate)]))


def _search(arguments: Namespace, machine: Machine | None) -> Report:
    given = {**options.compile_keywords(arguments), **target_keywords(arguments)}
    given.update(solutions=arguments.solutions, max_depth=arguments.max_depth)
    net = read_network(arguments)
    with status_line(f"compiling a search on {net.name}") as progress:
        cost = xag2qs.grover_cost(net, machine=machine, progress=progress, **given)
    with status_line(f"estimating {cost.oracle.name} with the QDK"):
        estimate_of_body(cost.diffusion, None)
        call = _report(cost.oracle, estimate_of_body(cost.oracle, None))
    lines = [*call.lines, "", *document_lines(search_document(cost))]
    return Report({**call.data, "grover": cost.summary()}, lines, bool(cost.physical_failure))


COMMAND = Command(
    name="estimate",
    summary="compile, then run the QDK resource estimator on the emitted Q#",
    description="Compile a logic network, have the QDK count the resources of the emitted Q#, "
    "and estimate physical qubits and run time, for some calls, for each value of a parameter, or "
    "for a whole Grover search. If the QDK's counts differ from those of xag2qs, or the error "
    "budget cannot be met, the exit status is 1.",
    examples=(
        "estimate samples/adder4.v",
        "estimate samples/adder4.v --and-gate ccz --json",
        "estimate samples/adder4.v --architecture majorana --error-budget 1e-4",
        "estimate samples/adder4.v --calls 2^20 --factory litinski",
        "estimate samples/adder4.v --grover --fix a=3 --target sum=8",
        "estimate samples/arithmetic.py:add --grover --fix a=3 --target 100 --max-depth 2^10",
    ),
    add_arguments=_add_arguments,
    run=_run,
)

"""`xag2qs shor`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from xag2qs._cli import options
from xag2qs._cli.command import Command, Report
from xag2qs._cli.machine_options import add_machine_options, read_machine
from xag2qs._cli.outputs import command_of
from xag2qs._cli.progress import status_line
from xag2qs._cli.text import document_lines
from xag2qs._errors import UsageError
from xag2qs._estimate.machine import Machine
from xag2qs._export.qsharp.project import Origin, removal_lines, write_project
from xag2qs._shor.cost import cost_document
from xag2qs._shor.logarithm import CURVES
from xag2qs._shor.shor import (
    DEFAULT_FAILURE_RATE,
    check_project_path,
    check_simulated_size,
    problem_bits,
    shor,
)
from xag2qs._text import counted


def _add_arguments(parser: ArgumentParser) -> None:
    options.add_output_option(parser, "the folder of a Q# project", required=False)
    group = parser.add_argument_group("Shor's algorithm")
    problem = group.add_mutually_exclusive_group(required=True)
    problem.add_argument(
        "--curve", metavar="NAME", help=f"find a logarithm on one of {', '.join(CURVES)}"
    )
    problem.add_argument(
        "--factor", type=options.count_argument, metavar="N", help="factor this odd number"
    )
    group.add_argument(
        "--max-qubits",
        type=int,
        metavar="N",
        help="a cap on the whole run (default: 1450 for the curves of 256 bits, else none)",
    )
    group.add_argument(
        "--failure-rate",
        type=float,
        default=DEFAULT_FAILURE_RATE,
        metavar="P",
        help="the share of points on which one addition may be wrong; factoring is exact "
        f"(default: {DEFAULT_FAILURE_RATE})",
    )
    group.add_argument(
        "--run", dest="simulate", action="store_true", help="simulate it, and print the answer"
    )
    options.add_seed_option(group)
    add_machine_options(parser).add_argument(
        "--logical", action="store_true", help="skip the physical estimate"
    )


def _run(arguments: Namespace) -> Report:
    machine = read_machine(arguments)
    if arguments.logical and machine:
        raise UsageError("--logical skips the physical estimate, so it takes no machine options")
    bits = problem_bits(arguments.curve, arguments.factor)
    if arguments.simulate:
        check_simulated_size(bits)
    if arguments.output is not None:
        check_project_path(arguments.output)
    keys = "curve", "factor", "max_qubits", "failure_rate", "seed"
    with status_line("compiling Shor's algorithm") as progress:
        algorithm = shor(progress=progress, **{key: getattr(arguments, key) for key in keys})
    with status_line("estimating the run"):
        cost = algorithm.cost(machine=None if arguments.logical else machine or Machine())
    lines, result = document_lines(cost_document(cost)), None
    if arguments.output is not None:
        with status_line(f"writing {arguments.output}"):
            files = algorithm._files(Origin("sh", [command_of(arguments)]))
            removed = write_project(arguments.output, files)
        lines += ["", f"Wrote {arguments.output}", *removal_lines(arguments.output, removed)]
    if arguments.simulate:
        with status_line("simulating the run"):
            result = algorithm.run(seed=arguments.seed)
        lines += ["", f"The QDK simulated {counted(result.runs, 'run')} of the Q#:", result.text]
    data = {**cost.summary(), "output": arguments.output, "run": result and result.summary()}
    failed = bool(cost.physical_failure) or (result is not None and not result.answer)
    return Report(data, lines, failed)


COMMAND = Command(
    name="shor",
    summary="cost, write or simulate Shor's algorithm, for a curve or a number",
    description="Compile Shor's algorithm for a discrete logarithm on an elliptic curve, or for "
    "the factors of a number. Print its logical and physical costs and its chance of success. -o "
    "writes the whole algorithm in Q#. --run simulates it for a modulus of up to 14 bits. If that "
    "gives no answer, or the error budget cannot be met, the exit status is 1.",
    examples=(
        "shor --factor 143 --run --logical",
        "shor --curve toy -o out/Toy",
    ),
    add_arguments=_add_arguments,
    run=_run,
)

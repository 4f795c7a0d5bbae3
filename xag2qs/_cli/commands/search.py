"""`xag2qs search`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from xag2qs._cli import options
from xag2qs._cli.command import Command, Report
from xag2qs._cli.inputs import protect_input, read_network
from xag2qs._cli.outputs import command_of
from xag2qs._cli.progress import status_line
from xag2qs._cli.qir_options import qir_notes
from xag2qs._cli.target_options import add_target_options, real_values, target_keywords
from xag2qs._cli.text import columns, document_lines
from xag2qs._errors import LimitError, UsageError
from xag2qs._estimate.steps import NoMatchError
from xag2qs._estimate.units import LABELS
from xag2qs._export.qsharp.project import Origin, removal_lines, write_project
from xag2qs._files import output_suffix
from xag2qs._logic.promises import assumptions_of
from xag2qs._options import check_integer
from xag2qs._oracle import QIR_VERSIONS
from xag2qs._search.project import search_files
from xag2qs._search.search import DEFAULT_SHOTS, GroverSearch, check_search_path, grover_search
from xag2qs._search.simulate import check_simulated_size, result_document
from xag2qs._text import counted


def _add_arguments(parser: ArgumentParser) -> None:
    options.add_output_option(
        parser,
        "no suffix is a Q# project folder, .bc QIR bitcode, .ll QIR text, .qasm OpenQASM 3",
        required=False,
    )
    group = parser.add_argument_group("Grover search")
    add_target_options(group)
    group.add_argument(
        "--solutions",
        type=options.count_argument,
        metavar="N",
        help="how many inputs match (default: unknown)",
    )
    group.add_argument(
        "--run", dest="simulate", action="store_true", help="simulate it, and print the answers"
    )
    group.add_argument(
        "--shots", type=int, metavar="N", help=f"how often to run it (default: {DEFAULT_SHOTS})"
    )
    group.add_argument(
        "--qir-version", type=int, choices=QIR_VERSIONS, help="as for compile (default: 2)"
    )
    options.add_compile_options(parser)


def _run(arguments: Namespace) -> Report:
    _check(arguments)
    given = {**options.compile_keywords(arguments), **target_keywords(arguments)}
    net = read_network(arguments)
    if arguments.simulate:
        free = (port for port in net.input_ports if port.name not in given["fixed"])
        check_simulated_size(sum(port.width for port in free))
    with status_line(f"compiling a search on {net.name}") as progress:
        try:
            search = grover_search(net, solutions=arguments.solutions, progress=progress, **given)
        except NoMatchError as error:  # An answer, like that of a simulation that finds nothing.
            raise LimitError(str(error), impossible=True) from error
    lines, result = [*_search_lines(search), *real_values(arguments, net)], None
    lines += [f"A match must keep this promise: {each}" for each in assumptions_of(net)]
    if arguments.output is not None:
        with status_line(f"writing {arguments.output}"):
            removed = _write(search, arguments)
        lines += [*_straight_run_notes(search, arguments), f"Wrote {arguments.output}"]
        lines += [*removal_lines(arguments.output, removed), *qir_notes(arguments)]
    if arguments.simulate:
        with status_line("simulating the search"):
            result = search.run(arguments.shots or DEFAULT_SHOTS, seed=arguments.seed)
        lines += ["", *document_lines(result_document(result))]
    data = {**search.summary(), "output": arguments.output, "run": result and result.summary()}
    return Report(data, lines, failed=result is not None and not result.answers)


def _write(search: GroverSearch, arguments: Namespace) -> list[str]:
    """Return the operations that a Q# project has lost by it."""
    if output_suffix(arguments.output):
        search.write(arguments.output, version=arguments.qir_version)
        return []
    files = search_files(search, Origin("sh", [command_of(arguments)]))
    return write_project(arguments.output, files)


def _check(arguments: Namespace) -> None:
    if arguments.output is not None:
        protect_input(arguments)
        check_search_path(arguments.output, arguments.qir_version)
    elif not arguments.simulate:
        raise UsageError("give -o to write the search, --run to simulate it, or both")
    elif arguments.qir_version:
        raise UsageError("--qir-version is for output; add -o with a .ll or .bc file")
    if arguments.shots is not None:
        check_integer("--shots", arguments.shots, 1)
        if not arguments.simulate:
            raise UsageError("--shots is for a simulation; add --run")


def _search_lines(search: GroverSearch) -> list[str]:
    if search.solutions is None:
        attempts = f"an unknown number of solutions, up to {len(search.schedule)} attempts"
    else:
        iterations = counted(search.schedule[0], "iteration")
        attempts = f"{counted(search.solutions, 'solution')}, {iterations}"
    rows = [
        (label, getattr(search.oracle.cost, key), getattr(search.diffusion.cost, key))
        for key, label in LABELS.items()
    ]
    return [
        f"{search.oracle.name}: a search over {counted(search.search_bits, 'bit')}, {attempts}",
        *columns([("", "oracle", "diffusion"), *(row for row in rows if any(row[1:]))]),
    ]


def _straight_run_notes(search: GroverSearch, arguments: Namespace) -> list[str]:
    if search.solutions is not None or not check_search_path(arguments.output):
        return []
    return [
        "This format makes one attempt, and a third or more of its shots succeed. With "
        "--solutions most do."
    ]


COMMAND = Command(
    name="search",
    summary="write a whole Grover search, or simulate a small one",
    description="Write a Grover search for the inputs that give a target, with oracle, diffusion "
    "and iterations, as a Q# project, QIR or OpenQASM. The number of solutions may be unknown. "
    "--run simulates a search over up to 24 bits, and prints the answers by port, each checked "
    "classically; if there are none, the exit status is 1.",
    examples=(
        "search samples/adder4.v --fix a=3 --target sum=8 --run",
        "search samples/search/sudoku.py:solves -o out/Sudoku",
        "search samples/search/colouring.cnf --solutions 6 --profile base -o out/colouring.qasm",
    ),
    add_arguments=_add_arguments,
    run=_run,
)

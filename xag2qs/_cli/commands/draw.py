"""`xag2qs draw`."""

from __future__ import annotations

from argparse import ArgumentParser, BooleanOptionalAction, Namespace

from xag2qs._circuit.signature import Signature
from xag2qs._cli import options
from xag2qs._cli.command import Command, Report
from xag2qs._cli.inputs import protect_input, read_network
from xag2qs._cli.text import headline
from xag2qs._draw import check_picture_path, draw, plots_error
from xag2qs._errors import UsageError
from xag2qs._logic.xag import Xag
from xag2qs._options import Options


def _add_arguments(parser: ArgumentParser) -> None:
    options.add_output_option(parser, "the picture, a .svg file")
    parser.add_argument(
        "--network",
        action="store_true",
        help="draw the XOR-AND graph that the circuit is built from; with -O 0, as it was given",
    )
    parser.add_argument(
        "--error",
        action=BooleanOptionalAction,
        help="plot the error over the domain; the default for a function that calls approximate",
    )
    options.add_compile_options(parser)


def _run(arguments: Namespace) -> Report:
    protect_input(arguments)
    check_picture_path(arguments.output)
    if arguments.network and arguments.error:
        raise UsageError("--network and --error are two pictures; choose one")
    net = read_network(arguments)
    error = not arguments.network and plots_error(net, arguments.error)
    if not error:
        _check_size(net, arguments)
    oracle = options.compile_oracle(arguments, net)
    draw(oracle.network if arguments.network else oracle, arguments.output, error=error)
    return Report(
        {**oracle.summary(), "output": arguments.output},
        [headline(oracle), f"Wrote {arguments.output}"],
    )


def _check_size(net: Xag, arguments: Namespace) -> None:
    from xag2qs._export.pictures.sizes import check_circuit_source, check_network_source

    if arguments.network:
        check_network_source(net)
        return
    has_y = Signature.of(net, arguments.kind or Options.kind).has_y
    check_circuit_source(net, has_y, bool(arguments.flatten))


COMMAND = Command(
    name="draw",
    summary="draw a small circuit or network, or a real function's error, as SVG",
    description="Compile a logic network and draw its circuit, or the network itself, as SVG. "
    "A circuit may have up to 2,000 gates and 100 qubits, a network up to 300 gates and 128 port "
    "bits. A source of over 10,000 gates is not compiled. "
    "For a real function, the picture is of its error.",
    examples=(
        "draw samples/adder4.v -o out/adder.svg",
        "draw samples/gf16_multiply.slp --network -o out/multiplier.svg",
    ),
    add_arguments=_add_arguments,
    run=_run,
)

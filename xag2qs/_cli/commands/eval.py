"""`xag2qs eval`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from xag2qs._cli.command import Command, Report
from xag2qs._cli.inputs import add_input_options, read_network
from xag2qs._cli.values import parse_input
from xag2qs._errors import UsageError
from xag2qs._logic.port_types import shown_value, typed_values
from xag2qs._logic.promises import broken_promise, in_words


def _add_arguments(parser: ArgumentParser) -> None:
    add_input_options(parser)
    parser.add_argument(
        "values",
        nargs="*",
        metavar="VALUE",
        help="one value for all inputs, or port=value for each port, or a bare value for each "
        "port in order",
    )


def _run(arguments: Namespace) -> Report:
    net = read_network(arguments)
    given = parse_input(arguments.values, net)
    # A real number may have been rounded.
    rounded = [each for each in typed_values(net, net.input_ports, given) if each[0].is_real]
    if broken := broken_promise(net, given):
        raise UsageError(f"this input breaks a promise of {net.name}: {in_words(broken)}")
    result = net.evaluate(given)
    outputs = list(typed_values(net, net.output_ports, result))
    lines = [f"for {type.port} = {type.text(bits)}" for type, bits in rounded]
    lines += [f"{type.port} = {type.shown(bits)}" for type, bits in outputs]
    if len(outputs) > 1:
        lines.append(f"all outputs = {shown_value(result, net.output_count)}")
    data = {
        "name": net.name,
        "input": hex(given),
        "output": hex(result),
        "ports": {type.port: hex(bits) for type, bits in outputs},
        "values": {type.port: type.text(bits) for type, bits in outputs},
    }
    reals = {type.port: type.text(bits) for type, bits in rounded + outputs if type.is_real}
    return Report({**data, "reals": reals} if reals else data, lines)


COMMAND = Command(
    name="eval",
    summary="print the network's outputs for one input",
    description="Evaluate a network classically. Each port is read and printed by its type, as in "
    "a=83, b=-3, x=-0.25, or v=1,2,3 for an array. A value that starts with 0x or 0b spells the "
    "bits themselves, and a port without a type takes a negative value in two's complement. In one "
    "value for all inputs or outputs, the first port takes the lowest bits. An input that breaks "
    "a promise is refused. JSON gives values as strings, which no reader rounds.",
    examples=("eval samples/adder4.v a=3 b=0b0101", "eval samples/adder4.v 0x53"),
    add_arguments=_add_arguments,
    run=_run,
)

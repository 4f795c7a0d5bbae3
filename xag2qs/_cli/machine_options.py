"""The options that describe a machine, for physical estimates."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace, _ArgumentGroup
from dataclasses import fields

from xag2qs._estimate.machine import ARCHITECTURES, CODES, FACTORIES, Machine


def add_machine_options(parser: ArgumentParser) -> _ArgumentGroup:
    group = parser.add_argument_group("machine")
    group.add_argument(
        "--architecture", choices=ARCHITECTURES, help="the physical qubits (default: gate_based)"
    )
    group.add_argument(
        "--code",
        choices=CODES,
        help="the error-correcting code (default: three_aux for majorana, else surface)",
    )
    group.add_argument(
        "--factory",
        choices=FACTORIES,
        help="how magic states are made (default: best, which tries each kind)",
    )
    group.add_argument(
        "--error-budget",
        type=float,
        metavar="P",
        help="the accepted chance that the whole run fails (default: 0.01)",
    )
    for flag, kind, metavar, what in (
        ("--error-rate", float, "P", "the error rate of a physical operation"),
        ("--gate-time-ns", int, "N", "the time of a physical gate"),
        ("--measurement-time-ns", int, "N", "the time of a physical measurement"),
    ):
        group.add_argument(
            flag, type=kind, metavar=metavar, help=f"{what} (default: by architecture)"
        )
    return group


def read_machine(arguments: Namespace) -> Machine | None:
    """None if no option describes one."""
    values = {field.name: getattr(arguments, field.name) for field in fields(Machine)}
    given = {key: value for key, value in values.items() if value is not None}
    return Machine(**given) if given else None

"""`xag2qs verify`."""

from __future__ import annotations

import time
from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from typing import NamedTuple

import xag2qs
from xag2qs._circuit.signature import Kind
from xag2qs._cli import options
from xag2qs._cli.command import Command, Report
from xag2qs._cli.inputs import read_network
from xag2qs._cli.progress import status_line
from xag2qs._cli.text import columns, headline
from xag2qs._errors import UsageError
from xag2qs._options import check_search


class _Outcome(NamedTuple):
    title: str
    summary: dict[str, int | float | str]
    verification: xag2qs.Verification


def _add_arguments(parser: ArgumentParser) -> None:
    options.add_compile_options(parser)
    parser.add_argument(
        "--qsharp",
        metavar="PATH",
        help="check the operation --name of this Q# file or project instead of compiling one",
    )
    parser.add_argument(
        "--require-proof",
        action="store_true",
        help="give exit status 1 unless the oracle is proved for all inputs",
    )


def _run(arguments: Namespace) -> Report:
    run = _check_compiled if arguments.qsharp is None else _check_written
    title, summary, verification = run(arguments)
    rows = [(check.name, check.coverage, check.detail) for check in verification.checks]
    checks = [dict(zip(("name", "coverage", "detail"), row, strict=True)) for row in rows]
    return Report(
        {
            **summary,
            "verified": True,
            "proved": verification.proved,
            "assumptions": list(verification.assumptions),
            "checks": checks,
            **(
                {"measured_failure_rate": asdict(rate)}
                if (rate := verification.failure_rate)
                else {}
            ),
            "error_bounds": [
                {key: value for key, value in bound._asdict().items() if key != "profile"}
                for bound in verification.error_bounds
            ],
        },
        [title, *columns(rows), verification.verdict],
        failed=arguments.require_proof and not verification.proved,
    )


def _check_compiled(arguments: Namespace) -> _Outcome:
    """The time limit is for the whole command, so a search may use only half of it."""
    start, limit = time.monotonic(), arguments.time_limit
    check_search(arguments.seed, limit, None)
    changes = {"time_limit": limit and limit / 2}
    oracle = options.compile_oracle(Namespace(**vars(arguments) | changes))
    summary = oracle.summary()
    left = limit and round(start + limit - time.monotonic(), 1)
    if limit and left <= 0:  # Work that the limit does not bound must not cost us every check.
        left = limit / 2
    with status_line("verifying") as progress:
        verification = xag2qs.verify(oracle, arguments.seed, time_limit=left, progress=progress)
    return _Outcome(headline(oracle), summary, verification)


def _check_written(arguments: Namespace) -> _Outcome:
    if arguments.require_proof:
        raise UsageError("--require-proof does not go with --qsharp: Q# is simulated, not proved")
    net = read_network(arguments)
    kind: Kind = arguments.kind or "xor"
    verification = xag2qs.verify_qsharp(
        arguments.qsharp,
        net,
        name=arguments.name,
        kind=kind,
        seed=arguments.seed,
        time_limit=arguments.time_limit,
        update=arguments.update,
        fixed=options.compile_keywords(arguments).get("fixed"),
        classical=arguments.classical,
    )
    title = f"{arguments.qsharp}, as an oracle of kind {kind} for {net.name}"
    return _Outcome(title, {"qsharp": arguments.qsharp, "kind": kind}, verification)


COMMAND = Command(
    name="verify",
    summary="compile, then check the emitted code against the network",
    description="Compile a logic network, then check outputs, restored inputs, clean ancillas and "
    "phases: by replay, by proof, and on the emitted Q# in the simulator. Each check is "
    "reported as proved, exhaustive, sampled or not checked. A failure gives exit status 1.",
    examples=(
        "verify samples/adder4.v",
        "verify samples/majority.v --kind phase --profile base --seed 7",
    ),
    add_arguments=_add_arguments,
    run=_run,
)

"""Parse the command line, run a command, and turn its outcome into output and an exit status."""

from __future__ import annotations

import argparse
import io
import json
import os
import sys
import textwrap
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NoReturn

from xag2qs import __version__
from xag2qs._cli.command import Command
from xag2qs._cli.commands import NAMES, load_commands
from xag2qs._cli.interrupts import is_interrupt
from xag2qs._cli.progress import print_aside, status_line
from xag2qs._errors import (
    CheckError,
    Error,
    InputError,
    LimitError,
    OutputError,
    UsageError,
    VerificationError,
)
from xag2qs._qdk import decline_telemetry
from xag2qs._text import printable

FAILED = 1
BAD_INPUT = 2
# As a shell reports a process that SIGPIPE ended.
BROKEN_PIPE = 141

_EXIT_STATUSES = """\
exit status:
  0  done
  1  a check failed, or no circuit was found within the limits
  2  bad input or usage"""


def dispatch(words: Sequence[str]) -> int:
    """Run a command line and return its exit status. Only Ctrl-C is left to the caller."""
    decline_telemetry()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Port names may be any text.
    as_json = "--json" in words  # Also if the rest cannot be parsed.
    try:
        arguments = _parse(words)
        as_json = arguments.json
        with status_line(), warnings.catch_warnings():
            warnings.showwarning = _warn
            report = arguments.run(arguments)
        _print([json.dumps(report.data, indent=2)] if as_json else map(printable, report.lines))
        return FAILED if report.failed else 0
    except SystemExit:  # After --help or --version.
        with suppress(BrokenPipeError, OutputError):
            _print([])
    except BrokenPipeError:
        return BROKEN_PIPE
    except BaseException as error:  # A panic in a native library is no `Exception`.
        if is_interrupt(error) or os.environ.get("XAG2QS_TRACEBACK"):
            raise
        return _fail(error, as_json)
    return 0


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see '{self.prog} --help'")


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser = build_parser(load_commands(words[:1] if words and words[0] in NAMES else NAMES))
    arguments, rest = parser.parse_known_args(words)
    # argparse ends a list of files or values at the first option.
    listed = getattr(arguments, "files", getattr(arguments, "values", None))
    if rest and (listed is None or any(word.startswith("-") for word in rest)):
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if listed is not None:
        listed += rest
    arguments.words = words
    return arguments


def build_parser(commands: Sequence[Command]) -> argparse.ArgumentParser:
    # Abbreviations are off because a new option would break the scripts that rely on one.
    parser = _Parser(
        prog="xag2qs",
        description="Compile classical logic into quantum oracles for Q# and QIR.",
        epilog=f"{_examples(command.examples[0] for command in commands)}\n\n{_EXIT_STATUSES}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"xag2qs {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in commands:
        subparser = subparsers.add_parser(
            command.name,
            help=command.summary,
            description=textwrap.fill(command.description, 79),
            epilog=_examples(command.examples),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        command.add_arguments(subparser)
        subparser.add_argument("--json", action="store_true", help="print one JSON object")
        subparser.set_defaults(run=command.run)
    return parser


def _examples(examples: Iterable[str]) -> str:
    return "\n".join(["examples:", *(f"  xag2qs {example}" for example in examples)])


def _print(lines: Iterable[str]) -> None:
    try:
        print("".join(f"{line}\n" for line in lines), end="", flush=True)
    except OSError as error:
        # Otherwise Python tries the unwritten rest again at exit, and complains.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise OutputError(f"cannot write to standard output: {error.strerror}") from error


def _warn(
    message: Warning | str,
    category: type[Warning],
    filename: str,
    lineno: int,
    file: object = None,
    line: str | None = None,
) -> None:
    print_aside(f"xag2qs: warning: {filename}:{lineno}: {message}")


def _fail(error: BaseException, as_json: bool) -> int:
    if isinstance(error, Error):
        message = str(error)
    elif isinstance(error, MemoryError):
        message = "out of memory"
    else:
        message = f"internal fault, {error!r}; set XAG2QS_TRACEBACK=1 to see where"
    print("xag2qs: error:", "\n".join(map(printable, message.split("\n"))), file=sys.stderr)
    if as_json:
        with suppress(BrokenPipeError, OutputError):
            _print([json.dumps({"error": message, **_details(error)}, indent=2)])
    is_bad_input = isinstance(error, Error) and not isinstance(error, CheckError | LimitError)
    return BAD_INPUT if is_bad_input else FAILED


def _details(error: BaseException) -> dict[str, object]:
    if isinstance(error, InputError):
        return {"file": error.file, "line": error.line}
    if isinstance(error, LimitError):
        return {"fewest_qubits": error.fewest_qubits, "impossible": error.impossible}
    if isinstance(error, VerificationError):
        return {
            "verified": False,
            "check": error.check,
            "counterexample": None if error.counterexample is None else hex(error.counterexample),
        }
    return {}

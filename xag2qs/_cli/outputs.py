"""Write what a command has compiled, and say what that changed."""

from __future__ import annotations

import os
import re
import shlex
from argparse import Namespace
from collections.abc import Sequence

from xag2qs._cli.progress import status_line
from xag2qs._cli.qir_options import qir_keywords
from xag2qs._errors import UsageError
from xag2qs._files import output_suffix
from xag2qs._library import check_library_path, write_library
from xag2qs._oracle import Oracle, check_output_path, write_oracles
from xag2qs._read.source import split_spec
from xag2qs._text import printable

# What may stand before a value in the same word.
_FLAG = re.compile(r"--[\w-]+=|-o=?|")


def check_output(arguments: Namespace) -> None:
    """Refuse at once an output that cannot hold what is asked for."""
    check_output_path(arguments.output, **qir_keywords(arguments))
    if len(arguments.files) > 1:
        check_library_path(arguments.output)
        if output_suffix(arguments.output) and not arguments.qir_library:
            raise UsageError(
                f"{arguments.output}: a library of oracles is a Q# project folder, and a QIR "
                "program runs only one; leave out the suffix, or add --qir-library"
            )


def write_output(arguments: Namespace, oracles: Sequence[Oracle]) -> list[str]:
    """Return the operations that a Q# project has lost by it."""
    output = arguments.output
    with status_line(f"writing {output}"):
        if not output_suffix(output):
            return write_oracles(oracles, output, command_of(arguments))
        if len(oracles) > 1:
            write_library(
                oracles, output, version=arguments.qir_version, functions=arguments.qir_functions
            )
        else:
            oracles[0].write(output, **qir_keywords(arguments))
    return []


def command_of(arguments: Namespace) -> str:
    """The command line, without the folders of the user's machine."""
    words, previous = ["xag2qs"], ""
    for word in arguments.words:
        value = _FLAG.sub("", word, count=1)
        flag, (file, _) = word.removesuffix(value), split_spec(value)
        if value and (flag or previous).rstrip("=") in ("-o", "--output"):
            value = "path/to/this/folder"
        elif os.path.exists(file):
            value = (os.path.basename(os.path.abspath(file))) + value.removeprefix(file)
        words += [flag + value] * (word != "--json")
        previous = "" if flag and value else word
    return printable(shlex.join(words))

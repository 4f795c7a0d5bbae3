"""Lay out lines of Q#."""

from __future__ import annotations

import re
from collections.abc import Sequence

INDENT = "    "
_COLUMNS = 100
# No line ends inside an index.
_INDEXING, _TIE = re.compile(r"\w\[[^][]*\]"), "\N{NO-BREAK SPACE}"


def call_lines(callee: str, arguments: Sequence[str], depth: int) -> list[str]:
    """A call on one line if it fits, and else with its arguments on lines of their own."""
    margin = INDENT * depth
    line = f"{margin}{callee}({', '.join(arguments)});"
    if len(line) <= _COLUMNS or not arguments:
        return [line]
    import textwrap

    lines = [f"{margin}{callee}("]
    for argument in [f"{argument}," for argument in arguments[:-1]] + [arguments[-1]]:
        lines += textwrap.wrap(
            _INDEXING.sub(lambda index: index[0].replace(" ", _TIE), argument),
            _COLUMNS,
            initial_indent=margin + INDENT,
            subsequent_indent=margin + 2 * INDENT,
            break_long_words=False,
            break_on_hyphens=False,
        )
    return [*(line.replace(_TIE, " ") for line in lines), f"{margin});"]


def operation_head(
    name: str, parameters: Sequence[str], functors: str = "", *, internal: bool = False
) -> str:
    """An operation up to its opening brace, on one line if it fits."""
    start = f"{'internal ' if internal else ''}operation {name}("
    end = f") : Unit is {functors} {{" if functors else ") : Unit {"
    line = start + ", ".join(parameters) + end
    if len(line) <= _COLUMNS:
        return line
    return "\n".join([start, ",\n".join(INDENT + parameter for parameter in parameters), end])

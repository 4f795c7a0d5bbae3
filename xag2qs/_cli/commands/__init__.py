"""One module for each command. Each defines `COMMAND`, and is imported only when it is needed."""

from __future__ import annotations

from collections.abc import Iterable
from importlib import import_module
from typing import Final

from xag2qs._cli.command import Command

# In the order of the help.
NAMES: Final = (
    *("compile", "verify", "estimate", "search", "shor", "draw", "info", "eval"),
    *("optimize", "explore", "equivalent", "convert"),
)


def load_commands(names: Iterable[str] = NAMES) -> list[Command]:
    return [import_module(f"{__name__}.{name}").COMMAND for name in names]

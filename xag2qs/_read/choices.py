"""What a user may choose about how a file is read."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Final

TABLE_LAYOUTS: Final = ("values", "columns", "rows", "grid", "bit-rows", "bit-rows-ascending")
TABLE_BASES: Final = (2, 10, 16)
# The flag of each choice that only some formats can follow.
FLAGS: Final = {
    "top": "--top",
    "files": "--with",
    "parameters": "--set",
    "table_layout": "--table-layout",
    "table_base": "--table-base",
    "ports": "--port",
}


@dataclass(frozen=True)
class Choices:
    """The arguments of `read` that reach a reader."""

    keep_hierarchy: bool = False
    top: str | None = None
    files: tuple[str, ...] = ()
    parameters: Mapping[str, object] = field(default_factory=dict)
    table_layout: str | None = None
    table_base: int | None = None
    ports: Mapping[str, object] = field(default_factory=dict)

    def for_file(self, path: str) -> Choices:
        """With each further file once, and without `path`, which a pattern may match again."""
        files = {os.path.realpath(file): file for file in self.files}
        files.pop(os.path.realpath(path), None)
        return replace(self, files=tuple(files.values()))

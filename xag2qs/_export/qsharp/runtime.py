"""Copy from the Q# library the declarations that generated code calls."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache

from xag2qs._export.resources import data_folder

_FILES = ("Gates.qs", "Registers.qs", "Control.qs", "Table.qs", "Rows.qs")

# A doc comment, and everything up to the next closing brace in the first column.
_DECLARATION = re.compile(r"^///.*?^(?:internal )?(?:operation|function) (\w+).*?^}\n", re.M | re.S)


def runtime_source(calls: Iterable[str]) -> str:
    """The named declarations and all that they use, as internal items of one namespace."""
    library = declarations()
    needed = set(calls) & library.keys()
    pending = list(needed)
    while pending:
        code = re.sub(r"//.*", "", library[pending.pop()])
        found = (set(re.findall(r"\w+", code)) & library.keys()) - needed
        needed |= found
        pending += found
    source = "\n".join(text for name, text in library.items() if name in needed)
    # An oracle is made for one profile. On another, the compiler should say what the target lacks.
    source = source.replace("@Config(Adaptive)\n", "")
    return re.sub(r"^(?=operation |function )", "internal ", source, flags=re.M)


@cache
def declarations() -> dict[str, str]:
    folder = data_folder("qsharp_lib") / "src"
    return {
        match[1]: match[0]
        for file in _FILES
        for match in _DECLARATION.finditer((folder / file).read_text(encoding="utf-8"))
    }

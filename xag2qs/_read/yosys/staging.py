"""Decoded copies of a file and all that it includes, under names that any Yosys can open."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Final

from xag2qs import _limits as limits
from xag2qs._errors import InputError
from xag2qs._read.source import EmptyFileError, Source, line_at, load, quoted

INCLUDED_FILES: Final = limits.Limit(1_000, "included files")

_COPY = re.compile(r"xag2qs_([0-9]+)\.v")
_STRING = re.compile(r'"([^"\n]++)"')
_PLACE = re.compile(rf"{_COPY.pattern}:([0-9]+)[-.0-9]*")
# Comments are matched only so that a file named in one is left alone.
_FILE_NAME = re.compile(
    r'\\\S++|//.*+|/\*(?s:.*?)(?:\*/|\Z)|(`include\s*+|\$readmem[bh]\s*+\(\s*+)"([^"\n]*+)"'
)
# With these promises Yosys may ignore the order of case items that overlap.
_PROMISES = ((r"\bparallel_case\b", "ordered_items"), (r"\bunique0?(?=\s+case)", "priority"))


class Staging:
    """Writes the copies, line for line, and leads places in them back to the user's files."""

    def __init__(self, sources: Sequence[Source], folder: Path, names: Iterable[str]) -> None:
        """`names` are the texts that parameters are set to."""
        self.source = sources[0]
        # Further files come first, as they may hold the macros and packages of the first.
        self.copies = [f"xag2qs_{number}.v" for number in [*range(1, len(sources)), 0]]
        self.texts: dict[int, str] = {}
        self._paths = [source.path for source in sources]
        self._includers = [{number} for number in range(len(sources))]
        self._numbers = {os.path.realpath(path): at for at, path in enumerate(self._paths)}
        for number, path in enumerate(self._paths):
            # A missing file may be named in a branch that is left out, so Yosys decides.
            if number < len(sources) or os.path.isfile(path):
                given = sources[number].text if number < len(sources) else _included(path)
                text = self._rewritten(number, given)
                (folder / f"xag2qs_{number}.v").write_bytes(text.encode() + b"\n")
                self.texts[number] = text
        if any("$readmem" in text for text in self.texts.values()):
            quotes = [name for text in self.texts.values() for name in _STRING.findall(text)]
            self._copy_data(folder, {*quotes, *names})

    def _copy_data(self, folder: Path, names: Iterable[str]) -> None:
        """A parameter or a macro may name a memory's file, which then has to keep that name."""
        for name in names:
            path, copy = Path(self.source.path).parent / name, Path(os.path.abspath(folder / name))
            if folder in copy.parents and os.path.isfile(path) and not copy.exists():
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(_included(str(path)).encode() + b"\n")

    def error(self, cause: str, place: str = "") -> InputError:
        """An error at the first place in a copy that the text `place` mentions."""
        cause = _COPY.sub(lambda match: os.path.basename(self._path(match)), cause)
        cause = "".join(c if c.isprintable() else " " for c in cause)
        return InputError(cause, *self.locate(place))

    def locate(self, place: str) -> tuple[str, int | None]:
        for match in _PLACE.finditer(place):
            if int(match[2]):
                return self._path(match), int(match[2])
        return self.source.path, None

    def place_of(self, pattern: str) -> str:
        """The first place in a copy where the pattern matches, as Yosys would write it."""
        for number, text in self.texts.items():
            if found := re.search(pattern, text):
                line = line_at(text, found.start())
                return f"xag2qs_{number}.v:{line}"
        return ""

    def _path(self, match: re.Match[str]) -> str:
        number = int(match[1])
        return self._paths[number] if number < len(self._paths) else match[0]

    def _rewritten(self, number: int, text: str) -> str:
        own = self._paths[number]

        def rename(match: re.Match[str]) -> str:
            if not match[1]:
                return match[0]
            beside = [os.path.join(os.path.dirname(p), match[2]) for p in (own, self._paths[0])]
            path = next(filter(os.path.isfile, beside), beside[0])
            found = self._numbers.setdefault(os.path.realpath(path), len(self._paths))
            if found == len(self._paths):
                self.source.check(INCLUDED_FILES, found)
                self._paths.append(path)
                self._includers.append(self._includers[number] | {found})
            elif found in self._includers[number] and "`if" not in text:
                line = line_at(text, match.start())
                raise InputError(f"{quoted(match[2])} includes itself", own, line)
            return f'{match[1]}"xag2qs_{found}.v"'

        text = _FILE_NAME.sub(rename, text)
        for promise, harmless in _PROMISES:
            text = re.sub(promise, harmless, text)
        return text


def _included(path: str) -> str:
    try:
        return load(path).text
    except EmptyFileError:
        return ""

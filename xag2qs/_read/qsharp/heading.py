"""Finds the heading of a Q# function, for the names of its parameters: the QDK tells none."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Final, NamedTuple

from xag2qs._errors import InputError
from xag2qs._read.opened import record_opened
from xag2qs._read.source import Source, line_at, load, quoted, split_spec

MANIFEST: Final = "qsharp.json"
HEADING: Final = re.compile(
    r"\b(function|operation)\s++(\w++)\s*+(?:<[^>]*+>\s*+)?(\([^{};]*\))\s*+:([^{};]*+)\{"
)
_COMMENTS_AND_STRINGS: Final = re.compile(r'//.*|"(?:[^"\\\n]|\\.)*+"')
_FOREIGN_TYPES: Final = {
    "Double": r"Double|\b\d+\.(?!\.)",
    "BigInt": r"BigInt|\b\d+L\b",
    "Qubit": r"Qubit",
}


class Heading(NamedTuple):
    source: Source
    project: Path | None
    start: int  # in the text
    keyword: str
    name: str
    namespace: str
    parameters: str  # with their brackets
    result: str

    @property
    def line(self) -> int:
        return line_at(self.source.text, self.start)

    def error(self, cause: str) -> InputError:
        return self.source.error(cause, self.line)

    def type_error(self, name: str) -> InputError:
        """At the first line that shows the type, from the heading on."""
        text = code_of(self.source)
        found = re.compile(_FOREIGN_TYPES[name]).search(text, self.start)
        used = "qubits" if name == "Qubit" else name
        cause = f"{self.name} uses {used}; only a classical function on Int and Bool can be read"
        return self.source.error(cause, line_at(text, found.start() if found else self.start))

    def check_types(self) -> None:
        for name in _FOREIGN_TYPES:
            if re.search(rf"\b{name}\b", self.parameters + self.result):
                raise self.type_error(name)
        if self.keyword != "function":
            raise self.error(f"{self.name} is an operation, which may use qubits; name a function")


def find_heading(spec: str) -> Heading:
    """That of `file.qs:Function` or `project:Function`, or of the only function there."""
    path, name = split_spec(spec)
    place = Path(path).resolve()
    folders = (folder.parent for folder in place.parents if folder.name == "src")
    project = next((x for x in (place, *folders) if (x / MANIFEST).is_file()), None)
    for file in (project / MANIFEST, *project.glob("src/**/*.qs")) if project else ():
        record_opened(str(file))
    files = map(str, sorted(Path(path).glob("src/**/*.qs"))) if project == place else [path]
    headings = [each for file in files for each in _headings(load(file), project)]
    functions = [each for each in headings if each.keyword == "function"]
    found = [x for x in headings if f".{x.namespace}.{x.name}".endswith(f".{name}")]
    found = found if name else functions or headings[:1]
    if len(found) == 1:
        return found[0]
    names = [f"{x.namespace}.{x.name}" if name and found else x.name for x in found or functions]
    if not names:
        raise InputError("there is no Q# function here", path)
    cause = f"name one function, as in {path}:{names[-1]}"
    cause = cause if found else f"there is no function {quoted(name or '')}"
    raise InputError(f"{cause}; choose from {', '.join(names)}", path)


def code_of(source: Source) -> str:
    """The text, of the same length, without its comments and with its strings empty."""
    return _COMMENTS_AND_STRINGS.sub(
        lambda match: ('""' * match[0].startswith('"')).ljust(len(match[0])), source.text
    )


def lone_name(source: Source) -> str:
    """A file's name gives its namespace."""
    return source.stem if re.fullmatch(r"(?a)[A-Z]\w*", source.stem) else "Main"


def _headings(source: Source, project: Path | None) -> list[Heading]:
    text, implicit = code_of(source), lone_name(source)
    if project:
        parts = Path(source.path).resolve().relative_to(project / "src").with_suffix("").parts
        implicit = ".".join(parts).replace("-", "_")
    spaces = [
        (0, implicit),
        *((x.end(), x[1]) for x in re.finditer(r"\bnamespace\s+([\w.]+)", text)),
    ]
    headings = []
    for match in HEADING.finditer(text):
        namespace = next(name for start, name in reversed(spaces) if start <= match.start())
        keyword, name, parameters, result = match.groups()
        headings.append(
            Heading(source, project, match.start(), keyword, name, namespace, parameters, result)
        )
    return headings

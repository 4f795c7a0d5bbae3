"""Finds a Q# function's heading, and has the QDK compile a call of it on unknown arguments."""

from __future__ import annotations

import json
import os
import re
import tempfile
import warnings
from pathlib import Path
from typing import Final, NamedTuple

from xag2qs._errors import InputError
from xag2qs._qdk import decline_telemetry, in_own_process
from xag2qs._read.opened import record_opened
from xag2qs._read.qsharp.returns import without_returns, without_searches
from xag2qs._read.source import Source, line_at, load, quoted, split_spec

# The operations that give the arguments, by their type. Each takes the number of its argument.
INPUTS: Final = {"Bool": "Xag2qsBool", "Int": "Xag2qsInt"}
_MANIFEST: Final = "qsharp.json"
_HEADING: Final = re.compile(
    r"\b(function|operation)\s++(\w++)\s*+(?:<[^>]*+>\s*+)?(\([^{};]*\))\s*+:([^{};]*+)\{"
)
_COMMENTS_AND_STRINGS: Final = re.compile(r'//.*|"(?:[^"\\\n]|\\.)*+"')
# What to write in place of a construct that the QDK cannot compile for unknown values.
_ADVICE: Final = {
    "a return within": "keep the result in a mutable variable, and return it at the end",
    "dynamic Range": "loop over a fixed range with an `if` in it, or use `while`",
    "dynamic tuple": "assign to mutable variables inside the branch",
    "array comparison": "compare the items one by one",
    "array": "index and update the array at fixed places, as in `a[i] = c ? x | a[i]`",
    "exponent": "use a shift, or ExpModI",
    "stack": "write a loop in place of the recursion",
    "fail statement": "return a value for that case",
}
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
        text = _code(self.source)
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
    project = next((x for x in (place, *folders) if (x / _MANIFEST).is_file()), None)
    for file in (project / _MANIFEST, *project.glob("src/**/*.qs")) if project else ():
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


def compiled_call(heading: Heading, arguments: str, runs_on: bool = False) -> str:
    """The QIR of a program that returns the function's result. See `returns.py` for `runs_on`."""
    source, namespace = heading.source, heading.namespace
    # Early returns are compiled only within an operation, and not in a bare expression.
    caller = " ".join(
        [
            f"namespace Xag2qsCaller {{ import {namespace}.*;",
            *(
                f"operation {x}(n : Int) : {kind} {{ body intrinsic; }}"
                for kind, x in INPUTS.items()
            ),
            f"operation Xag2qsCall() : {heading.result}",
            f"{{ {namespace}.{heading.name}{arguments} }} }}",
        ]
    )
    with tempfile.TemporaryDirectory() as scratch:
        project = heading.project
        if runs_on or not project:
            _copy_project(heading, project := Path(scratch), runs_on)
        qir, message = in_own_process(_compile, str(project), caller)
    if qir:
        return qir
    causes = re.findall(r"(?m)^\s*(?:x|[`|]->) (.*(?:\n +\|? +[a-z].*)*)", message.split(",-[")[0])
    cause = " ".join((causes[-1] if causes else message).replace("|", "").split())
    advice = next((f"; {x}" for key, x in _ADVICE.items() if key in cause), "")
    place = re.search(r",-\[(.*\.qs):(\d+):\d+\]", message)
    if place and os.path.isabs(place[1]):
        is_own = not heading.project or Path(place[1]) == Path(source.path).resolve()
        raise InputError(cause + advice, source.path if is_own else place[1], int(place[2]))
    if "big integer" in message:
        raise heading.type_error("BigInt")
    raise heading.error(
        f"the QDK cannot compile {heading.name} for unknown inputs: {cause}{advice}"
    )


def _copy_project(heading: Heading, folder: Path, runs_on: bool) -> None:
    manifest, sources = {}, {Path("src", f"{_lone_name(heading.source)}.qs"): heading.source}
    if project := heading.project:
        manifest = json.loads(load(str(project / _MANIFEST)).text)
        files = (file for file in project.glob("src/**/*.qs") if file.stat().st_size)
        sources = {file.relative_to(project): load(str(file)) for file in files}
    for dependency in manifest.get("dependencies", {}).values():
        if project and "path" in dependency:
            dependency["path"] = str(project / dependency["path"])
    (folder / _MANIFEST).write_text(json.dumps(manifest))
    defined = {x[2] for source in sources.values() for x in _HEADING.finditer(_code(source))}
    for name, source in sources.items():
        text = without_searches(_code(source), defined) if runs_on else source.text
        for match in reversed(list(_HEADING.finditer(text))) if runs_on else ():
            if match[1] == "function":
                text = without_returns(text, match.end(), match[4].strip())
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")


def _compile(project: str, caller: str) -> tuple[str, str]:
    """The QIR, or else the QDK's message."""
    decline_telemetry()
    import qdk

    errors = os.dup(2)
    try:
        # The QDK reports a panic on the standard error, and as a BaseException.
        with open(os.devnull, "w") as nowhere, warnings.catch_warnings(action="ignore"):
            os.dup2(nowhere.fileno(), 2)
            context = qdk.Context(target_profile=qdk.TargetProfile.Adaptive, project_root=project)
            context.eval(caller)
            return str(context.compile(context.code.Xag2qsCaller.Xag2qsCall)), ""
    except BaseException as error:
        return "", re.sub(r"\x1b\[[0-9;]*m", "", str(error)).replace(
            "for index", "for an array index"
        )
    finally:
        os.dup2(errors, 2)
        os.close(errors)


def _code(source: Source) -> str:
    """The text, of the same length, without its comments and with its strings empty."""
    return _COMMENTS_AND_STRINGS.sub(
        lambda match: ('""' * match[0].startswith('"')).ljust(len(match[0])), source.text
    )


def _lone_name(source: Source) -> str:
    """A file's name gives its namespace."""
    return source.stem if re.fullmatch(r"(?a)[A-Z]\w*", source.stem) else "Main"


def _headings(source: Source, project: Path | None) -> list[Heading]:
    text, implicit = _code(source), _lone_name(source)
    if project:
        parts = Path(source.path).resolve().relative_to(project / "src").with_suffix("").parts
        implicit = ".".join(parts).replace("-", "_")
    spaces = [
        (0, implicit),
        *((x.end(), x[1]) for x in re.finditer(r"\bnamespace\s+([\w.]+)", text)),
    ]
    headings = []
    for match in _HEADING.finditer(text):
        namespace = next(name for start, name in reversed(spaces) if start <= match.start())
        keyword, name, parameters, result = match.groups()
        headings.append(
            Heading(source, project, match.start(), keyword, name, namespace, parameters, result)
        )
    return headings

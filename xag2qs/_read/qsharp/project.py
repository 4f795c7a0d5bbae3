"""Has the QDK compile a call of a Q# function on unknown arguments, or run it on known ones."""

from __future__ import annotations

import io
import json
import os
import re
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any, Final

from xag2qs._errors import InputError
from xag2qs._qdk import decline_telemetry, in_own_process
from xag2qs._read.qsharp.heading import HEADING, MANIFEST, Heading, code_of, lone_name
from xag2qs._read.qsharp.returns import without_returns, without_searches
from xag2qs._read.source import load

# The operations that give the arguments, by their type. Each takes the number of its argument.
INPUTS: Final = {"Bool": "Xag2qsBool", "Int": "Xag2qsInt"}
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
    with _project(heading, runs_on) as project:
        qir, message = in_own_process(_compile, project, caller)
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


def interpreted_calls(heading: Heading, arguments: Sequence[str]) -> list[list[int] | None]:
    """The numbers in the result of each call, or None where the QDK's interpreter fails."""
    name = heading.namespace
    calls = [f"{{ import {name}.*; {name}.{heading.name}{each} }}" for each in arguments]
    with _project(heading, runs_on=False) as project:
        return in_own_process(_interpret, project, calls)


@contextmanager
def _project(heading: Heading, runs_on: bool) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as scratch:
        if heading.project and not runs_on:
            yield str(heading.project)
        else:
            _copy_project(heading, Path(scratch), runs_on)
            yield scratch


def _copy_project(heading: Heading, folder: Path, runs_on: bool) -> None:
    manifest, sources = {}, {Path("src", f"{lone_name(heading.source)}.qs"): heading.source}
    if project := heading.project:
        manifest = json.loads(load(str(project / MANIFEST)).text)
        files = (file for file in project.glob("src/**/*.qs") if file.stat().st_size)
        sources = {file.relative_to(project): load(str(file)) for file in files}
    for dependency in manifest.get("dependencies", {}).values():
        if project and "path" in dependency:
            dependency["path"] = str(project / dependency["path"])
    (folder / MANIFEST).write_text(json.dumps(manifest))
    defined = {x[2] for source in sources.values() for x in HEADING.finditer(code_of(source))}
    for name, source in sources.items():
        text = without_searches(code_of(source), defined) if runs_on else source.text
        for match in reversed(list(HEADING.finditer(text))) if runs_on else ():
            if match[1] == "function":
                text = without_returns(text, match.end(), match[4].strip())
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")


def _interpret(project: str, calls: Sequence[str]) -> list[list[int] | None]:
    decline_telemetry()
    import qdk
    from qdk.qsharp import QSharpError

    def numbers(value: Any) -> list[int]:
        if isinstance(value, int):
            return [value]
        items = value if isinstance(value, list | tuple) else vars(value).values()
        return [number for item in items for number in numbers(item)]

    context, results = qdk.Context(project_root=project), list[list[int] | None]()
    with redirect_stdout(io.StringIO()):
        for call in calls:
            try:
                results.append(numbers(context.eval(call)))
            except QSharpError:
                results.append(None)
    return results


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

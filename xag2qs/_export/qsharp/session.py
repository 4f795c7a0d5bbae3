"""Load Q# into a private interpreter, or an oracle into the user's own."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from xag2qs._circuit.program import Program
from xag2qs._errors import UsageError
from xag2qs._export.qsharp.companions import possible_companions
from xag2qs._export.qsharp.names import joined_name
from xag2qs._export.qsharp.oracle import oracle_source
from xag2qs._export.qsharp.runtime import runtime_source
from xag2qs._memory import collector_paused
from xag2qs._qdk import decline_telemetry

if TYPE_CHECKING:
    from qdk import Context

_ROOT = "Xag2qs"
# The user's own top-level names would otherwise hide the gates, even inside a namespace.
_IMPORTS = "import Std.Canon.*, Std.Core.*, Std.Intrinsic.*, Std.Measurement.*;"


def private_context(source: str) -> Context:
    decline_telemetry()
    from qdk import Context

    context = Context()
    context.eval(source)
    return context


def load_program(program: Program, context: Context | None = None) -> Callable[..., Any]:
    """Make `<Name>` and `<Name>Ports` callable in `context`, by default the user's QDK session.

    The QDK cannot redefine a member of a namespace. So each version of an oracle has a namespace
    of its own, with its runtime, and an import points the short names at the one loaded last.
    """
    decline_telemetry()
    import qdk.qsharp

    if context is not None and not isinstance(context, qdk.Context):
        raise UsageError(f"expected a qdk.Context, not {type(context).__name__}")
    evaluate = qdk.qsharp.eval if context is None else context.eval
    code = qdk.code if context is None else context.code

    name, ports = program.name, f"{program.name}Ports"
    alias = joined_name(name)
    aliases = [alias, f"{alias}Ports"] if alias else []
    earlier = {
        short
        for version in _versions(code, name).values()
        for short in (name, ports, *aliases, *possible_companions(name))
        # What the user has declared since then is in `code`; an import is not.
        if hasattr(version, short) and not callable(getattr(code, short, None))
    }
    is_free = all(short in earlier or not _is_taken(evaluate, code, short) for short in aliases)
    with collector_paused():
        # An earlier `<Name>Ports` must not go on calling the earlier version.
        source = oracle_source(program, "auto", always_ports=ports in earlier, with_alias=is_free)
    for short in source.exports:
        if short not in earlier and _is_taken(evaluate, code, short):
            raise UsageError(
                f"cannot load {name}: {short} already means something else in this Q# session; "
                "compile the oracle with another name"
            )

    text = f"{_IMPORTS}\n{source.text}\n{runtime_source(source.calls)}"
    version = f"V{hashlib.sha256(text.encode()).hexdigest()[:12]}"
    while version not in _versions(code, name):
        if _is_declared(evaluate, f"{_ROOT}.{name}.{version}.{name}"):
            version += "_"  # A load that failed leaves its names behind.
            continue
        try:
            evaluate(f"namespace {_ROOT}.{name}.{version} {{\n{text}}}")
        except qdk.qsharp.QSharpError as error:
            cause = first_line(error)
            if program.circuit.profile == "adaptive" and "CapabilitiesCk" in str(error):
                cause = "its target cannot branch on measurements; compile with profile 'base'"
            raise UsageError(f"cannot load {name} into this Q# session: {cause}") from error
        break
    evaluate("".join(f"import {_ROOT}.{name}.{version}.{short};" for short in source.exports))
    loaded: Callable[..., Any] = getattr(_versions(code, name)[version], name)
    return loaded


def _versions(code: object, name: str) -> dict[str, object]:
    """The namespaces that hold a loaded version of the oracle `name`, as Python sees them."""
    parent = getattr(getattr(code, _ROOT, None), name, None)
    return {key: getattr(parent, key) for key in dir(parent) if key.startswith("V")}


def _is_declared(evaluate: Callable[[str], object], name: str) -> bool:
    from qdk.qsharp import QSharpError

    try:
        evaluate(f"{{ let _ = {name}; }}")
    except QSharpError as error:
        return "Resolve.NotFound" not in str(error)
    return True


def _is_taken(evaluate: Callable[[str], object], code: object, name: str) -> bool:
    """Whether the user has given `name` a meaning.

    Like any declaration, an oracle may hide a name of the prelude, which grows with the QDK.
    """
    if not _is_declared(evaluate, name):
        return False
    return callable(getattr(code, name, None)) or not _is_declared(private_context("").eval, name)


def first_line(error: Exception) -> str:
    """The gist of a QDK error, without its call stack and source excerpt."""
    text = str(error).strip()
    # A report marks its heading with a cross and each cause with an arrow, and wraps long lines.
    report = re.search(r"^ +[x×] (.*?)(?=\n *[,╭][-─]|\n *help:|\n\n|\Z)", text, re.M | re.S)
    if text.startswith("Error: ") or not report:
        return text.partition("\n")[0].removeprefix("Error: ")
    causes = re.split(r"\n *(?:[`|]->|[╰├]─▶) ", report[1])
    return ": ".join(re.sub(r"\n[ |│]*", " ", cause) for cause in causes)

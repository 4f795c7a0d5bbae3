"""Write `api.md` from the public docstrings: `python docs/make_api.py`."""

from __future__ import annotations

import dataclasses
import inspect
import textwrap
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

import xag2qs

PAGE = Path(__file__).with_name("api.md")
_INTRODUCTION = """\
# API reference

Every name here is imported from `xag2qs`. This page is made from the docstrings by
`python docs/make_api.py`, so change those and run it again.
"""
# Each heading, with the private modules whose names stand under it.
_TOPICS = {
    "Reading and writing networks": ("_read", "_python.trace", "_write", "_logic"),
    "Types and helpers for Python functions": ("_python",),
    "Compiling": (
        "_compile",
        "_oracle",
        "_options",
        "_circuit",
        "_library",
        "_optimize",
        "_explore",
    ),
    "Checking": ("_verify", "_prove"),
    "Estimates and searches": ("_estimate", "_search", "_shor"),
    "Pictures and other toolkits": ("_draw", "_toolkits"),
    "Errors": ("_errors",),
}


def page() -> str:
    topics: dict[str, list[str]] = {topic: [] for topic in _TOPICS}
    for name in sorted(xag2qs.__all__, key=lambda name: (name[0].isupper(), name)):
        module = getattr(xag2qs, name).__module__.removeprefix("xag2qs.")
        topics[next(t for t, start in _TOPICS.items() if module.startswith(start))].append(name)
    parts = [_INTRODUCTION]
    for topic, names in topics.items():
        links = ", ".join(f"[`{name}`](#{_anchor(name, topics)})" for name in names)
        parts.append(_item(f"{topic}: {links}"))
    for topic, names in topics.items():
        parts += [f"\n## {topic}\n", *(f"\n{_entry(name)}\n" for name in names)]
    return parts[0] + "\n" + "".join(parts[1:])


def _anchor(name: str, topics: dict[str, list[str]]) -> str:
    """Anchors ignore case, and a repeated one gets a number."""
    alike = [each for names in topics.values() for each in names if each.lower() == name.lower()]
    return name.lower() + ("-1" if alike.index(name) else "")


def _entry(name: str) -> str:
    subject = getattr(xag2qs, name)
    parts = [f"### {name}", inspect.getdoc(subject) or ""]
    if not inspect.isclass(subject):
        parts.insert(1, _filled(f"`{_call(name, subject)}`"))
    elif issubclass(subject, Exception):
        parts.append(f"It is {_bases(subject)}.")
    else:
        fields, members = _fields(subject), "".join(_members(subject)).rstrip()
        parts += filter(None, [fields and _filled(f"Fields: {', '.join(fields)}."), members])
    return "\n\n".join(parts)


def _bases(error: type) -> str:
    return "a kind of " + " and of ".join(f"`{base.__name__}`" for base in error.__bases__)


def _fields(kind: type) -> list[str]:
    is_record = dataclasses.is_dataclass(kind)
    names = (
        [x.name for x in dataclasses.fields(kind)] if is_record else getattr(kind, "_fields", ())
    )
    return [f"`{name}`" for name in names if not name.startswith("_")]


def _members(kind: type) -> Iterator[str]:
    ours = [base for base in reversed(kind.__mro__) if base.__module__.startswith("xag2qs")]
    for name, member in {k: v for base in ours for k, v in vars(base).items()}.items():
        if name.startswith("_"):
            continue
        if isinstance(member, property | cached_property):
            shown = name
        elif inspect.isroutine(getattr(kind, name)):
            shown = _call(name, getattr(kind, name))
        else:
            continue
        text = " ".join((inspect.getdoc(getattr(kind, name)) or "").split())
        yield _item(f"`{shown}`: {text}" if text else f"`{shown}`")


def _call(name: str, function: Any) -> str:
    """The signature, without the annotations of the parameters."""
    signature = inspect.signature(function)
    parameters = [
        each.replace(annotation=each.empty)
        for each in signature.parameters.values()
        if each.name != "self"
    ]
    text = str(inspect.Signature(parameters)).replace(repr(xag2qs.Machine()), "Machine()")
    result = signature.return_annotation
    is_public = isinstance(result, str) and result in xag2qs.__all__
    return f"{name}{text}" + (f" -> {result}" if is_public else "")


def _item(text: str) -> str:
    return _filled(f"- {text}", "  ") + "\n"


def _filled(text: str, indent: str = "") -> str:
    return textwrap.fill(
        text, 100, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")

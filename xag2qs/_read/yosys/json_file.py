"""A design that Yosys's `write_json` wrote. Reading it needs no Yosys."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from typing import Any

from xag2qs._logic.xag import Xag
from xag2qs._read.choices import Choices
from xag2qs._read.hierarchy import Definition, build_design, by_name, choose_top
from xag2qs._read.libraries.further import further_definitions
from xag2qs._read.libraries.genlib import built_in_cells
from xag2qs._read.parts import Part, Parts
from xag2qs._read.source import Source
from xag2qs._read.yosys.build import yosys_definitions
from xag2qs._read.yosys.memories import collect_memories

_Json = dict[str, Any]


def read_json(source: Source, choices: Choices) -> Xag:
    own, marked = _read(source)
    definitions = by_name(further_definitions(choices)) | own
    top = choose_top(source, definitions, choices.top or marked)
    return build_design(built_in_cells() | definitions, top, choices)


def json_definitions(source: Source) -> list[Definition]:
    return [replace(definition, name=key) for key, definition in _read(source)[0].items()]


def _read(source: Source) -> tuple[dict[str, Definition], str | None]:
    """The modules that have logic, and the one that is marked as the top."""

    def guarded(build: Callable[[Parts], Part]) -> Callable[[Parts], Part]:
        return _as_yosys_writes(source)(build)

    with _as_yosys_writes(source):
        modules = json.loads(source.text)["modules"]
        modules = {key: m for key, m in modules.items() if not _is_marked(m, "blackbox")}
        for module in modules.values():
            _complete(module)
            collect_memories(source, module)
        marked = [key for key, module in modules.items() if _is_marked(module, "top")]
        # The places in the file are those of the Verilog text, which may be gone.
        definitions = yosys_definitions(source, modules, lambda place: (source.path, None))
    return (
        {key: replace(each, build=guarded(each.build)) for key, each in definitions.items()},
        marked[0] if len(marked) == 1 else None,
    )


@contextmanager
def _as_yosys_writes(source: Source) -> Iterator[None]:
    """The builder trusts what Yosys writes, and a file may hold anything."""
    try:
        yield
    except json.JSONDecodeError as error:
        raise source.error(f"this is not valid JSON: {error.msg}", error.lineno) from None
    except KeyError as error:
        cause = f"this is not a design as Yosys writes it: {str(error)[:60]} is missing"
        raise source.error(cause) from None
    except (ArithmeticError, AttributeError, IndexError, RuntimeError, TypeError, ValueError):
        cause = "this is not a design as Yosys writes it: a field has the wrong type or size"
        raise source.error(cause) from None


def _is_marked(module: _Json, attribute: str) -> bool:
    return "1" in str(module.get("attributes", {}).get(attribute, ""))


def _complete(module: _Json) -> None:
    """Add the fields that may be left out, and write each number as Yosys does by default."""
    for field in ("attributes", "cells", "netnames"):
        module.setdefault(field, {})
    unused = count(1)
    for name, port in module["ports"].items():
        if port["direction"] == "output":
            # Yosys writes x for an output that nothing drives. A wire of its own shows that.
            port["bits"] = [-next(unused) if bit == "x" else bit for bit in port["bits"]]
        module["netnames"].setdefault(name, {})["bits"] = port["bits"]
    for entry in (*module["cells"].values(), *module["netnames"].values()):
        entry.setdefault("hide_name", 0)
        for field in ("attributes", "parameters"):
            values = entry.get(field, {}).items()
            entry[field] = {k: f"{v % 2**32:032b}" if type(v) is int else v for k, v in values}

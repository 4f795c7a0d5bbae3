"""A design that Yosys's `write_json` wrote. Reading it needs no Yosys."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from typing import Any

from xag2qs import _limits as limits
from xag2qs._logic.xag import Xag
from xag2qs._read.choices import Choices
from xag2qs._read.hierarchy import Definition, build_design, by_name, choose_top
from xag2qs._read.libraries.further import further_definitions
from xag2qs._read.libraries.genlib import built_in_cells
from xag2qs._read.parts import Part, Parts
from xag2qs._read.source import Source
from xag2qs._read.yosys.build import yosys_definitions
from xag2qs._read.yosys.cells import Bit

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
            _collect_memories(source, module)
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


def _collect_memories(source: Source, module: _Json) -> None:
    """Give each read port the contents of its memory, as `memory_collect` would.

    `proc` makes such a memory of every large `case` of constants.
    """
    ports: dict[str, list[_Json]] = {}
    for cell in module["cells"].values():
        if cell["type"].startswith(("$memrd", "$memwr", "$meminit")):
            ports.setdefault(cell["parameters"]["MEMID"], []).append(cell)
    for name, cells in ports.items():
        memory = module["memories"].get(name) or module["memories"][name.removeprefix("\\")]
        size, width, offset = memory["size"], memory["width"], memory["start_offset"]
        fills = [cell for cell in cells if cell["type"].startswith("$meminit")]
        content = _content(fills, source.check(limits.GATES, size * width), offset, width)
        writes = sum(cell["type"].startswith("$memwr") for cell in cells)
        for cell in cells:
            if cell["type"].startswith("$memrd"):
                given, own = cell["connections"], cell["parameters"]
                numbers = {"SIZE": size, "WIDTH": width, "OFFSET": offset, "WR_PORTS": writes}
                own |= {key: f"{value:b}" for key, value in numbers.items()}
                own |= {"INIT": content, "RD_CLK_ENABLE": own["CLK_ENABLE"]}
                addresses = _addresses(given["ADDR"], len(given["DATA"]) // width)
                connections = {"RD_ADDR": addresses, "RD_DATA": given["DATA"]}
                cell.update(type="$mem_v2", connections=connections, port_directions=None)


def _addresses(address: list[Bit], count: int) -> list[Bit]:
    """The address of each word of a port. A wide port reads an aligned block of `count` words."""
    low = count.bit_length() - 1
    return [
        str(word >> at & 1) if at < low else bit
        for word in range(count)
        for at, bit in enumerate(address)
    ]


def _content(fills: list[_Json], length: int, offset: int, width: int) -> str:
    """The bits of a memory, the last first."""
    bits = ["x"] * length
    for fill in sorted(fills, key=lambda cell: int(cell["parameters"]["PRIORITY"], 2)):
        given = fill["connections"]
        # Addresses are in two's complement, and may be negative.
        row = (int("".join(reversed(given["ADDR"])), 2) - offset) % 2 ** len(given["ADDR"])
        first = row * width
        enabled = given.get("EN", ["1"] * width)
        for at, bit in enumerate(given["DATA"]):
            if enabled[at % width] == "1" and first + at < length:
                bits[first + at] = bit
    return "".join(reversed(bits))

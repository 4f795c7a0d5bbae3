"""The memories of Yosys's JSON, whose contents and ports are cells of their own."""

from __future__ import annotations

from typing import Any

from xag2qs import _limits as limits
from xag2qs._read.source import Source, quoted
from xag2qs._read.yosys.cells import Bit

_Json = dict[str, Any]


def collect_memories(source: Source, module: _Json) -> None:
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
        if not all(map(_is_constant, fills)):
            shown = quoted(name.removeprefix("\\"))
            raise source.error(f"the initial values of the memory {shown} are not constants")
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


def _is_constant(fill: _Json) -> bool:
    given = fill["connections"]
    is_wired = any(isinstance(bit, int) for bits in given.values() for bit in bits)
    return not is_wired and ("x" not in given["ADDR"] or "1" not in given.get("EN", "1"))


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
        address = int("".join(reversed(given["ADDR"])).replace("x", "0"), 2)
        row = (address - offset) % 2 ** len(given["ADDR"])
        first = row * width
        enabled = given.get("EN", ["1"] * width)
        for at, bit in enumerate(given["DATA"]):
            if enabled[at % width] == "1" and first + at < length:
                bits[first + at] = bit
    return "".join(reversed(bits))

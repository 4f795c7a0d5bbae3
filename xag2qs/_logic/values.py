"""Ports, and their values as parts of one integer."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from xag2qs._errors import UsageError


@dataclass(frozen=True)
class Port:
    """A named group of input or output bits. `literals[0]` is bit 0 of its value."""

    name: str
    literals: tuple[int, ...]

    @property
    def width(self) -> int:
        return len(self.literals)


def as_integer(value: int, what: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise UsageError(f"{what} must be an integer, not {value!r}") from None


def pack(ports: Sequence[Port], values: Mapping[str, int]) -> int:
    """The values of all input ports, the first lowest. A negative one is in two's complement."""
    names = [port.name for port in ports]
    listing = f"the input ports are {', '.join(names) or 'none'}"
    known = set(names)
    if len(known) < len(names):
        raise UsageError(f"two ports share a name, so give the input as one integer: {listing}")
    if unknown := [name for name in values if name not in known]:
        raise UsageError(f"there is no input port {unknown[0]!r}: {listing}")
    if missing := [name for name in names if name not in values]:
        raise UsageError(f"no value was given for {', '.join(missing)}: {listing}")
    digits = []
    for port in reversed(ports):
        value, size = as_integer(values[port.name], f"port {port.name}"), 1 << port.width
        if not -size // 2 <= value < size:
            raise UsageError(f"{value} does not fit the {port.width} bits of port {port.name}")
        digits.append(f"{value % size:0{port.width}b}")
    return int("".join(digits) or "0", 2)


def unpacked(ports: Sequence[Port], value: int) -> dict[str, int]:
    """The part of `value` that belongs to each output port, as an unsigned number."""
    parts, bits = {}, iter(bits_of(value, sum(port.width for port in ports)))
    for port in ports:
        if port.name in parts:
            raise UsageError(f"two output ports are named {port.name!r}; evaluate one integer")
        parts[port.name] = value_of(islice(bits, port.width))
    return parts


def bits_of(value: int, count: int) -> list[int]:
    """The lowest bits, bit 0 first. By way of text, since a shift for each takes quadratic time."""
    return list(map(int, f"{value % (1 << count):0{count}b}"[::-1][:count]))


def value_of(bits: Iterable[int]) -> int:
    """The number with these bits, bit 0 first."""
    return int("0" + "".join(["01"[bit] for bit in bits])[::-1], 2)

"""The ports of an operation as named runs of wires, for formats that have registers."""

from __future__ import annotations

from collections.abc import Collection
from itertools import count
from typing import NamedTuple

from xag2qs._circuit.signature import Role, Signature
from xag2qs._circuit.steering import arguments_refused
from xag2qs._text import printable


class NamedPort(NamedTuple):
    name: str
    role: Role
    wires: range


def named_ports(
    signature: Signature, reserved: Collection[str] = (), encoding: str = "utf-8"
) -> list[NamedPort]:
    """The ports that have qubits, in the order of their wires.

    Each keeps the user's name, with an escape for each character that `encoding` lacks. A number
    follows if the name is reserved or already used, or if it is made up and another port's own.
    """
    if signature.classical_wires:
        raise arguments_refused()
    own = {register.name for register in signature.registers}
    taken, ports, first = set(reserved), [], 0
    for register in signature.registers:
        spelled = printable(register.name).encode(encoding, "backslashreplace").decode(encoding)
        name = stem = spelled or "port"
        numbers = count(1)
        while name in taken or (name != register.name and name in own):
            name = f"{stem}_{next(numbers)}"
        taken.add(name)
        ports.append(NamedPort(name, register.role, range(first, first + register.width)))
        first += register.width
    return ports

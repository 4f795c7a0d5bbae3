"""The input of a network as users type it."""

from __future__ import annotations

from collections.abc import Sequence

from xag2qs._errors import UsageError
from xag2qs._logic.port_types import parse_bits, type_of
from xag2qs._logic.xag import Port, Xag

_NAMES_SHOWN = 8


def parse_input(texts: Sequence[str], net: Xag) -> int:
    """All input bits as one integer, from one value for all of them or a value for each port."""
    ports = net.input_ports
    if len(texts) == 1 and "=" not in texts[0] and len(ports) != 1:
        return parse_bits(texts[0], net.input_count, "the input")
    if all("=" in text for text in texts):
        texts = _in_port_order(texts, ports)
    elif any("=" in text for text in texts) or len(texts) != len(ports):
        raise UsageError(
            f"give one value for all inputs, or port=value for each of {_names(ports)}"
        )
    value = 0
    for port, text in reversed(list(zip(ports, texts, strict=True))):
        value = value << port.width | type_of(net, port).parse(text)
    return value


def _in_port_order(assignments: Sequence[str], ports: Sequence[Port]) -> list[str]:
    known = {port.name for port in ports}
    given: dict[str, str] = {}
    for assignment in assignments:
        name, _, text = assignment.rpartition("=")
        if name not in known:
            raise UsageError(f"there is no input port {name!r}; the ports are {_names(ports)}")
        if name in given:
            raise UsageError(f"port {name} is given twice")
        given[name] = text
    if missing := [port for port in ports if port.name not in given]:
        raise UsageError(f"no value is given for {_names(missing)}")
    return [given[port.name] for port in ports]


def _names(ports: Sequence[Port]) -> str:
    names = ", ".join(port.name for port in ports[:_NAMES_SHOWN])
    more = len(ports) - _NAMES_SHOWN
    return f"{names} and {more} more" if more > 0 else names

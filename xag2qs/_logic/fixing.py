"""Holding input ports at constants."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from xag2qs._errors import UsageError
from xag2qs._logic.blocks import copy_nodes
from xag2qs._logic.copying import finish_copy, input_copies
from xag2qs._logic.port_types import PortType, parse_bits
from xag2qs._logic.promises import notes_with_promises
from xag2qs._logic.xag import Port, Xag


def ports_named(names: Iterable[str], ports: Sequence[Port], side: str) -> list[Port]:
    known = {port.name: port for port in ports}
    for name in names:
        if name not in known:
            shown = ", ".join(list(known)[:8]) + (", ..." if len(known) > 8 else "")
            raise UsageError(f"there is no {side} port {name!r}; the {side} ports are {shown}")
    return [known[name] for name in names]


def port_bits(value: object, type: PortType, what: str) -> int:
    """An integer gives the bits, and may be negative for an `Int`. Text is read by the type."""
    if isinstance(value, str):
        return type.parse(value) if type.port else parse_bits(value, type.width, what)
    try:
        number = operator.index(value)  # type: ignore[arg-type]
    except TypeError:
        raise UsageError(f"{what} needs an integer or a number as text, not {value!r}") from None
    first, *others = type.items
    if not (0 if others or first.fraction else first.lowest) <= number < 1 << type.width:
        raise UsageError(f"{number:#x} does not fit the {type.width} bits of {what}")
    return number % (1 << type.width)


def with_constant_inputs(net: Xag, constants: Mapping[int, int]) -> Xag:
    """A copy without the input bits that `constants` gives a value, by position. Calls stay."""
    copy, fed = Xag(net.name), list[int]()
    copy.notes = replace(
        net.notes,
        promises=(),
        assumptions=(),
        inverse=None,
        operation=None,
        selector=None,
        circuit=None,
    )
    for port in net.input_ports:
        places = range(len(fed), len(fed) + port.width)
        width = sum(place not in constants for place in places)
        free = iter(copy.add_input(port.name, width) if width else ())
        fed += [constants[place] if place in constants else next(free) for place in places]
    copies = input_copies(net, fed)
    copy_nodes(copy, net, net.live_nodes(), copies)
    copy.notes = notes_with_promises(finish_copy(copy, net, copies), [(net, fed)])
    return copy

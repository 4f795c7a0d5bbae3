"""In place, an output that is named after an updated port goes to that port."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from copy import copy as shallow_copy
from dataclasses import replace
from itertools import groupby

from xag2qs._circuit.signature import Kind, Role, Signature
from xag2qs._logic.matching import matched_bits
from xag2qs._logic.ports import with_inputs_as
from xag2qs._logic.xag import Port, Xag


def with_outputs_placed(
    net: Xag, kind: Kind, update: Collection[str] | None, inverse: Xag | None = None
) -> tuple[Xag, Xag | None]:
    """`net` with its outputs in the order of the ports that they replace, and `inverse` to suit.

    From here on, all goes by position. Nothing changes for a kind that replaces no port.
    """
    roles = [register.role for register in Signature.of(net, kind, update).inputs]
    kept, updated = (
        [port for port, its_role in zip(net.input_ports, roles, strict=True) if its_role is role]
        for role in (Role.KEPT, Role.UPDATED)
    )
    if not updated:
        return net, inverse
    order = matched_bits(updated, net.output_ports, any_width=True)
    placed = _with_outputs_in(net, order)

    def suited(given: Xag | None) -> Xag | None:
        if given is None or (given.input_count, given.output_count) != (
            _width(kept) + len(order),
            _width(updated),
        ):
            return given  # Synthesis says what is wrong with it.
        declared = matched_bits([*kept, *net.output_ports], given.input_ports, any_width=False)
        first = _width(kept)
        inputs = declared[:first] + [declared[first + bit] for bit in order]
        if inputs != sorted(inputs):
            given = with_inputs_as(given, [*kept, *placed.output_ports], inputs)
        return _with_outputs_in(given, matched_bits(updated, given.output_ports, any_width=False))

    if (own := suited(net.notes.inverse)) is not net.notes.inverse:
        placed = shallow_copy(placed)
        placed.notes = replace(placed.notes, inverse=own)
    return placed, suited(inverse)


def _with_outputs_in(net: Xag, order: Sequence[int]) -> Xag:
    if list(order) == sorted(order):
        return net
    view = shallow_copy(net)
    view.output_ports = list(_ports_in(net.output_ports, order))
    view.notes = replace(net.notes, operation=None)
    return view


def _ports_in(ports: Sequence[Port], order: Sequence[int]) -> Iterator[Port]:
    """A port whose bits come to lie apart is split."""
    origins = [(index, bit) for index, port in enumerate(ports) for bit in range(port.width)]
    for index, run in groupby((origins[place] for place in order), key=lambda origin: origin[0]):
        port, bits = ports[index], [bit for _, bit in run]
        if len(bits) < port.width:
            # The piece with the lowest bit keeps the name, so that placing it again moves nothing.
            name = f"{port.name}[{bits[0]}..{bits[-1]}]" if bits[0] else port.name
            port = Port(name, tuple(port.literals[bit] for bit in bits))
        yield port


def _width(ports: Sequence[Port]) -> int:
    return sum(port.width for port in ports)

"""Copies of a network, port for port."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy as shallow_copy
from dataclasses import replace
from itertools import count, islice

from xag2qs._logic.promises import notes_with_promises
from xag2qs._logic.xag import NO_NOTES, Notes, Origin, Port, Xag


def with_same_inputs(net: Xag) -> Xag:
    """A network with the name, notes and input ports of `net`, and no gates or outputs yet."""
    copy = Xag(net.name)
    # Notes of its own keep it from inheriting the promises of blocks that a branch guards.
    copy.notes = Notes() if net.notes is NO_NOTES else net.notes
    for port in net.input_ports:
        copy.add_input(port.name, port.width)
    return copy


def add_same_outputs(copy: Xag, net: Xag, literals: Sequence[int]) -> Xag:
    """Give `copy` the output ports of `net`, driven by `literals`, and return it."""
    start = 0
    for port in net.output_ports:
        copy.add_output(port.name, literals[start : start + port.width])
        start += port.width
    return copy


def cleaned(net: Xag, blocks: Mapping[Xag, Xag] | None = None) -> Xag:
    """A copy with the inputs first, and without the gates that no output depends on.

    `blocks` says which blocks it calls in place of which.
    """
    copy = with_same_inputs(net)
    return add_same_outputs(copy, net, copy.add_network(net, copy.input_literals, blocks=blocks))


def with_outputs(net: Xag, literals: Sequence[int]) -> Xag:
    """A copy, without notes, whose one output port `y` has these literals of `net`."""
    view = shallow_copy(net)
    view.notes, view.output_ports = Notes(), [Port("y", tuple(literals))]
    return cleaned(view)


def with_origin(result: Xag, source: Xag) -> Xag:
    """`result`, which now says that it is a rewrite of `source`, for `verify` to prove."""
    if result is not source:
        result.origin = Origin(source, (*result.input_ports, *result.output_ports))
    return result


def origin_of(net: Xag) -> Xag | None:
    """What `net` is a rewrite of, unless it has been given other ports since."""
    is_intact = net.origin and net.origin.ports == (*net.input_ports, *net.output_ports)
    return net.origin.net if net.origin and is_intact else None


def with_inputs_as(net: Xag, ports: Sequence[Port], order: Sequence[int]) -> Xag:
    """A copy with input ports like `ports`, whose input bit i is the bit `order[i]` of `net`."""
    copy = Xag(net.name)
    copy.notes = replace(net.notes, promises=(), assumptions=(), inverse=None, operation=None)
    bits = [bit for port in ports for bit in copy.add_input(port.name, port.width)]
    fed = [bit for _, bit in sorted(zip(order, bits, strict=True))]
    add_same_outputs(copy, net, copy.add_network(net, fed))
    copy.notes = notes_with_promises(copy, [(net, fed)])
    return copy


def with_reversed_ports(net: Xag) -> Xag:
    """A copy in which the bits of each port come in the opposite order, as plain words."""
    places = count()
    order = [bit for port in net.input_ports for bit in [*islice(places, port.width)][::-1]]
    copy = with_inputs_as(net, net.input_ports, order)
    copy.output_ports = [Port(port.name, port.literals[::-1]) for port in copy.output_ports]
    inverse = net.notes.inverse and with_reversed_ports(net.notes.inverse)
    copy.notes = replace(copy.notes, inverse=inverse, port_types=())
    return copy


def with_control(net: Xag) -> Xag:
    """A copy with one more input, last, that each output is ANDed with."""
    copy = with_same_inputs(net)
    outputs = copy.add_network(net, copy.input_literals)
    (control,) = copy.add_input("control")
    return add_same_outputs(copy, net, [copy.add_and(control, output) for output in outputs])

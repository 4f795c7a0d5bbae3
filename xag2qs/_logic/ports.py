"""Copies of a network, port for port."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from copy import copy as shallow_copy

from xag2qs._logic.xag import Notes, Port, Xag


def with_same_inputs(net: Xag) -> Xag:
    """A network with the name, notes and input ports of `net`, and no gates or outputs yet."""
    copy = Xag(net.name)
    copy.notes = net.notes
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


def with_reversed_ports(net: Xag) -> Xag:
    """A copy in which the bits of each port come in the opposite order."""
    copy = with_same_inputs(net)
    inputs = [literal for port in copy.input_ports for literal in reversed(port.literals)]
    outputs = iter(copy.add_network(net, inputs))
    for port in net.output_ports:
        copy.add_output(port.name, [next(outputs) for _ in port.literals][::-1])
    return copy


def with_control(net: Xag) -> Xag:
    """A copy with one more input, last, that each output is ANDed with."""
    copy = with_same_inputs(net)
    outputs = copy.add_network(net, copy.input_literals)
    (control,) = copy.add_input("control")
    return add_same_outputs(copy, net, [copy.add_and(control, output) for output in outputs])

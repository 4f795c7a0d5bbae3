"""The forward walk through a network: the CNOTs that bring each AND's operands onto wires.

A route is the same for every kind and profile. Its wires are virtual: first the inputs, then one
number for each AND (used if it is a pivot), then whatever the frame asks for.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from xag2qs._circuit.circuit import Operation, Step, X
from xag2qs._logic.gf2 import SparseSpan
from xag2qs._logic.xag import RESULT, XOR, Xag
from xag2qs._synthesis.linear_maps import gathering, linear_steps, swaps_to
from xag2qs._synthesis.planners.routing.rows import Rows


@dataclass(slots=True)
class Move:
    """X and CNOT steps. The wires `born` are zero before them, and `dead` after them."""

    steps: list[Step]
    born: Sequence[int] = ()
    dead: Sequence[int] = ()


@dataclass(slots=True)
class RoutedAnd:
    """The wires `a` and `b` now hold the operands of an AND."""

    number: int
    a: int
    b: int


class Ready(NamedTuple):
    """A row is complete, and with it the outputs whose readouts follow."""

    row: int


class Readout(NamedTuple):
    """An output is now the parity of `wires` and `flip`, and of the ANDs it needs besides."""

    output: int
    wires: list[int]
    flip: int


class Invocation(NamedTuple):
    """The first `wires` now hold the arguments of a call. The others are new."""

    operation: Operation
    wires: list[int]


Event = Move | RoutedAnd | Ready | Readout | Invocation | None  # None ends a layer of ANDs


@dataclass(frozen=True)
class Route:
    inputs: int
    outputs: int
    wire_count: int
    rows: Rows
    events: list[Event]
    layered: bool
    held: Sequence[int]  # the wire that each output ends on, if the route holds its outputs


class Frame(ABC):
    """Knows which wires each live signal is the parity of. A signal is a node or its literal."""

    def __init__(self, wire_count: int) -> None:
        self.wire_count = wire_count
        self.events: list[Event] = []

    def new_wire(self) -> int:
        self.wire_count += 1
        return self.wire_count - 1

    @abstractmethod
    def add_wire(self, node: int, wire: int) -> None:
        """A wire has come to hold a signal."""

    @abstractmethod
    def add_xor(self, node: int, a: int, b: int, keep_a: bool, keep_b: bool) -> None:
        """Define a signal as the XOR of two, which are dropped unless they are kept."""

    @abstractmethod
    def drop(self, node: int) -> None:
        """Forget a signal."""

    @abstractmethod
    def parity(self, node: int) -> tuple[list[int], int]:
        """The wires and the constant that add up to a signal."""

    @abstractmethod
    def expose(self, literals: Sequence[int]) -> list[int]:
        """Bring each literal onto a wire of its own."""

    @abstractmethod
    def settle(self) -> None:
        """The wires from `expose` are no longer needed."""


def find_route(
    net: Xag,
    gates: Sequence[int],
    rows: Rows,
    frame: Frame,
    operations: Mapping[int, Operation],
    levels: Sequence[int] | None = None,
    holds: bool = False,
) -> Route:
    """Walk the ANDs and calls one at a time or, given the `levels` of the nodes, by level.

    A route that `holds` its outputs ends with those on wires, and the inputs back on theirs.
    """
    walk = _Walk(net, gates, rows, frame, holds)
    layers: Iterable[Sequence[int]] = zip(walk.live)
    if levels is not None:
        by_level = groupby(walk.live, lambda number: levels[rows.ands[number]])
        layers = (list(layer) for _, layer in by_level)
    walk.run(layers, operations, levels is not None)
    held = walk.hold_outputs() if holds else ()
    wires, layered = frame.wire_count, levels is not None
    return Route(net.input_count, net.output_count, wires, rows, frame.events, layered, held)


class _Walk:
    """Feeds a frame each XOR as soon as its operands exist, so that it can look ahead."""

    def __init__(
        self, net: Xag, gates: Sequence[int], rows: Rows, frame: Frame, holds: bool
    ) -> None:
        self.live = [
            number
            for number, node in enumerate(rows.ands)
            if rows.holders[number] or rows.outputs[number] or node in net.calls
        ]
        self._net, self._rows, self._frame = net, rows, frame
        self._inputs = net.input_count
        # With the ANDs that are no pivots at zero, many XORs are just one of their operands.
        self._stand_ins = stand_ins = [0] * len(net.kinds)
        times = [-1] * len(net.kinds)
        for literal in net.input_literals:
            stand_ins[literal >> 1] = literal >> 1
        for pivot in rows.sizes:
            stand_ins[rows.ands[pivot]] = rows.ands[pivot]
            times[rows.ands[pivot]] = pivot
        for number in self.live if net.calls else ():
            if call := net.calls.get(rows.ands[number]):
                stand_ins[call.nodes.start : call.nodes.stop] = call.nodes
                times[call.nodes.start : call.nodes.stop] = [number] * len(call.nodes)
        xors = []
        kinds, lefts, rights = net.kinds, net.lefts, net.rights
        for node in gates:
            if kinds[node] == XOR:
                a, b = stand_ins[lefts[node] >> 1], stand_ins[rights[node] >> 1]
                if a and b and a != b:
                    stand_ins[node] = node
                    times[node] = times[a] if times[a] > times[b] else times[b]
                    xors.append((node, a, b))
                else:
                    stand_ins[node] = a ^ b

        self._uses = uses = [0] * len(kinds)
        self._readouts = defaultdict(list)
        for index, literal in enumerate(net.output_literals):
            node = stand_ins[literal >> 1]
            uses[node] += 1
            if not holds:
                self._readouts[times[node]].append((index, node, literal & 1))
        for literal in net.input_literals if holds else ():
            uses[literal >> 1] += 1
        for number in self.live:
            node = rows.ands[number]
            if kinds[node] == RESULT:
                for literal in net.calls[node].arguments:
                    uses[stand_ins[literal >> 1]] += 1
            else:
                uses[stand_ins[lefts[node] >> 1]] += 1
                uses[stand_ins[rights[node] >> 1]] += 1
        self._xors = defaultdict(list)
        for xor in reversed(xors):
            node, a, b = xor
            if uses[node]:
                uses[a] += 1
                uses[b] += 1
                self._xors[times[node]].append(xor)

        for wire, literal in enumerate(net.input_literals):
            if uses[literal >> 1]:
                frame.add_wire(literal >> 1, wire)
        self._advance(-1)

    def run(
        self, layers: Iterable[Sequence[int]], operations: Mapping[int, Operation], ends: bool
    ) -> None:
        """With `ends`, the end of each layer is an event."""
        frame, uses, stand_ins = self._frame, self._uses, self._stand_ins
        events = frame.events
        ands, sizes = self._rows.ands, self._rows.sizes
        lefts, rights = self._net.lefts, self._net.rights
        for layer in layers:
            if ands[layer[0]] in operations and not ends:
                self._run_call(layer[0], operations[ands[layer[0]]])
                continue
            literals: list[int] = []
            for number in layer:
                a, b = lefts[ands[number]], rights[ands[number]]
                literals += 2 * stand_ins[a >> 1] + (a & 1), 2 * stand_ins[b >> 1] + (b & 1)
            wires = iter(self._expose(literals))
            for number in layer:
                events.append(RoutedAnd(number, next(wires), next(wires)))
                if number in sizes and uses[ands[number]]:
                    frame.add_wire(ands[number], self._inputs + number)
                    if number in self._readouts:
                        events.append(Ready(number))
                        self._advance(number)
                    elif number in self._xors:
                        self._advance(number)
            frame.settle()
            if ends:
                events.append(None)

    def _run_call(self, number: int, operation: Operation) -> None:
        frame, call = self._frame, self._net.calls[self._rows.ands[number]]
        wires = self._expose([2 * self._stand_ins[x >> 1] | x & 1 for x in call.arguments])
        results = [frame.new_wire() for _ in range(operation.circuit.outputs)]
        frame.events.append(Invocation(operation, wires + results))
        for node, wire in zip(call.nodes, results, strict=False):
            if self._uses[node]:
                frame.add_wire(node, wire)
        self._advance(number)
        frame.settle()

    def hold_outputs(self) -> list[int]:
        net, frame = self._net, self._frame
        frame.expose(())  # What the frame has put off happens now.
        literals = net.input_literals + net.output_literals
        sums = [frame.parity(self._stand_ins[literal >> 1]) for literal in literals]
        parities, span = [wires for wires, _ in sums], SparseSpan()
        for index, wires in enumerate(parities):
            if span.add(set(wires)) is None:
                copy = frame.new_wire()
                frame.events.append(Move(linear_steps((wire, copy) for wire in wires), [copy]))
                parities[index] = [copy]
        cnots, places = gathering(parities)
        flips = [(flip ^ literal) & 1 for (_, flip), literal in zip(sums, literals, strict=True)]
        inverted = [(X, place, 0, 0) for place, flip in zip(places, flips, strict=True) if flip]
        swaps = swaps_to(places, self._inputs)
        frame.events.append(Move(linear_steps(cnots) + inverted + linear_steps(swaps)))
        return places[self._inputs :]

    def _expose(self, literals: Sequence[int]) -> list[int]:
        frame, uses = self._frame, self._uses
        wires = frame.expose(literals)
        for literal in literals:
            node = literal >> 1
            uses[node] -= 1
            if not uses[node] and node:
                frame.drop(node)
        return wires

    def _advance(self, time: int) -> None:
        frame, uses = self._frame, self._uses
        for node, a, b in reversed(self._xors.pop(time, ())):
            uses[a] -= 1
            uses[b] -= 1
            frame.add_xor(node, a, b, uses[a] > 0, uses[b] > 0)
        for output, node, inverted in self._readouts.pop(time, ()):
            wires, flip = frame.parity(node) if node else ([], 0)
            frame.events.append(Readout(output, wires, flip ^ inverted))
            uses[node] -= 1
            if node and not uses[node]:
                frame.drop(node)

"""Networks on symbols, with the blocks that a circuit calls left as uninterpreted functions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from xag2qs._circuit.circuit import Circuit, Operation
from xag2qs._logic.blocks import operands_of
from xag2qs._logic.xag import AND, XOR, Xag
from xag2qs._replay.algebra import FINGERPRINT, Algebra, label_of
from xag2qs._replay.watch import Watch

_Parities = tuple[int, ...]
# Input wires that hold a constant, each with its value.
Fixed = tuple[tuple[int, int], ...]


class Callees(NamedTuple):
    """The blocks that some circuits call."""

    in_place: dict[Xag, set[tuple[int, ...]]]  # for each, the sets of wires that it updates
    opaque: frozenset[Xag]  # those that are not looked into

    @classmethod
    def of(cls, net: Xag, circuits: Iterable[Circuit]) -> Callees:
        """A block stays opaque if the network calls it too."""
        in_place: dict[Xag, set[tuple[int, ...]]] = {}
        for operation in {call.operation for circuit in circuits for call in circuit.calls}:
            updates = in_place.setdefault(operation.block, set())
            if updated := _updated_wires(operation):
                updates.add(updated)
        return cls(in_place, frozenset(in_place.keys() & net.call_counts().keys()))


class Functions:
    """All that is known of an opaque block is that equal arguments give equal results.

    Of a block that runs in place, it is also known that equal results come from equal arguments.
    """

    def __init__(
        self, net: Xag, algebra: Algebra, callees: Callees, watch: Watch, fixed: Fixed = ()
    ) -> None:
        self.net, self.algebra, self.callees, self.fixed = net, algebra, callees, fixed
        self.x = algebra.variables(b"x", net.input_count)
        for wire, value in fixed:
            self.x[wire] = value
        # Each is a block, its arguments and its results, in the order in which they were met.
        self.calls_with_promises: list[tuple[Xag, Sequence[int], Sequence[int]]] = []
        self._watch = watch
        self._outputs: list[int] | None = None
        self._numbers: dict[object, int] = {block: i for i, block in enumerate(net.call_counts())}
        self._results: dict[tuple[Xag, _Parities], Sequence[int]] = {}
        self._arguments: dict[tuple[Xag, tuple[int, ...], _Parities], _Parities] = {}
        self._places = cache(_updated_wires)
        self._walks: dict[Xag, tuple[list[int], list[int]]] = {}

    def outputs(self) -> list[int]:
        """The network's outputs on `x`."""
        if self._outputs is None:
            self._outputs = self._evaluate(self.net, self.x)
            self._walks.clear()
        return self._outputs

    def results(self, block: Xag, arguments: Sequence[int]) -> Sequence[int]:
        if block not in self.callees.in_place:
            return self._evaluate(block, arguments)
        arguments = tuple(arguments)
        results = self._results.get((block, arguments))
        if results is None:
            # A network makes no call on constants, so it holds the values of such a call.
            if block not in self.callees.opaque or _are_constant(arguments):
                results = self._evaluate(block, arguments)
            else:
                results = self._unknowns(block, arguments, block.output_count)
            self._record(block, arguments, results)
        return results

    def updated(self, operation: Operation, wires: Sequence[int]) -> Sequence[int]:
        """What an operation in place makes of `wires`."""
        return _replaced(wires, self._places(operation), self.results(operation.block, wires))

    def restored(self, operation: Operation, wires: Sequence[int]) -> Sequence[int] | None:
        """What an operation in place turns into `wires`. None if only its adjoint can tell."""
        block, places = operation.block, self._places(operation)
        key = block, places, tuple(wires)
        if known := self._arguments.get(key):
            return known
        if block in self.callees.opaque and _are_constant(wires):
            # Where its control is zero, a controlled circuit runs on zeros, and so back to them.
            self.results(block, _replaced(wires, places, [0] * len(places)))
        if block in self.callees.opaque and key not in self._arguments:
            unknowns = self._unknowns((block, places), wires, len(places))
            self._record(block, _replaced(wires, places, unknowns), [wires[i] for i in places])
        return self._arguments.get(key)

    def garbage(self, operation: Operation, arguments: Sequence[int]) -> tuple[list[int], int]:
        """What an operation leaves on its garbage, and the sign that it leaves."""
        sign, *garbage = self._unknowns(operation, arguments, 1 + operation.signature.garbage_width)
        return garbage, sign if operation.circuit.profile == "base" else 0

    def _unknowns(self, function: object, arguments: Sequence[int], count: int) -> list[int]:
        number = self._numbers.setdefault(function, len(self._numbers))
        return self.algebra.variables(b"%d:" % number + label_of(arguments), count)

    def _record(self, block: Xag, arguments: _Parities, results: Sequence[int]) -> None:
        self._results[block, arguments] = results
        if block.notes.promises:
            self.calls_with_promises.append((block, arguments, results))
        for places in self.callees.in_place[block]:
            self._arguments[block, places, _replaced(arguments, places, results)] = arguments

    def _evaluate(self, net: Xag, inputs: Sequence[int]) -> list[int]:
        if net not in self._walks:
            self._walks[net] = _walk(net)
        self.algebra.enter(net, inputs)
        nodes, last_readers = self._walks[net]
        kinds, lefts, rights, product = net.kinds, net.lefts, net.rights, self.algebra.product
        values = [0] * net.node_count
        for literal, value in zip(net.input_literals, inputs, strict=True):
            values[literal >> 1] = value
        for node in self._watch.each(nodes):
            a, b = lefts[node], rights[node]
            if kinds[node] == XOR:
                values[node] = values[a >> 1] ^ values[b >> 1]
            elif kinds[node] == AND:
                values[node] = product(values[a >> 1] ^ a & 1, values[b >> 1] ^ b & 1)
            else:
                block, literals, results, _ = net.calls[node]
                values[node : results.stop] = self.results(block, _read(values, literals))
                continue
            if last_readers[a >> 1] == node:
                values[a >> 1] = 0
            if last_readers[b >> 1] == node:
                values[b >> 1] = 0
        return _read(values, net.output_literals)


def _walk(net: Xag) -> tuple[list[int], list[int]]:
    """The live nodes, and for each node the one after which its value is not needed, or 0."""
    nodes, last_readers = net.live_nodes(), [0] * net.node_count
    for node in nodes:
        for literal in operands_of(net, node):
            last_readers[literal >> 1] = node
    for literal in net.output_literals:
        last_readers[literal >> 1] = 0
    return nodes, last_readers


def _are_constant(parities: Sequence[int]) -> bool:
    return all(parity & FINGERPRINT <= 1 for parity in parities)


def _read(values: Sequence[int], literals: Iterable[int]) -> list[int]:
    # Adding zero would copy the integer, and millions of them are kept.
    return [values[x >> 1] ^ 1 if x & 1 else values[x >> 1] for x in literals]


def _updated_wires(operation: Operation) -> tuple[int, ...]:
    return tuple(operation.signature.updated_wires)


def _replaced(wires: Sequence[int], places: Sequence[int], values: Sequence[int]) -> _Parities:
    """`places` rise."""
    if places[-1] == len(places) - 1:
        return (*values, *wires[len(places) :])
    copy = list(wires)
    for place, value in zip(places, values, strict=True):
        copy[place] = value
    return tuple(copy)

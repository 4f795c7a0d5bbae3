"""Parts a network into the logic on its classical inputs alone, and the rest."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from xag2qs._logic.blocks import copy_nodes, operands_of, piece_of, results_of
from xag2qs._logic.copying import copied, copy_gate, finish_copy, input_copies, start_copy
from xag2qs._logic.ports import add_same_outputs, origin_of, with_origin, with_same_inputs
from xag2qs._logic.xag import AND, Xag
from xag2qs._synthesis.planners.classical_table import ClassicalTable


def classical_nodes(net: Xag, wires: Sequence[int]) -> set[int]:
    """The constant, the inputs at `wires`, and all that depends on those alone."""
    inputs = net.input_literals
    known = {0, *(inputs[wire] >> 1 for wire in wires)}
    for node in net.live_nodes():
        if all(literal >> 1 in known for literal in operands_of(net, node)):
            known.update(results_of(net, node))
    return known


def paid_ands(net: Xag, node: int, known: Collection[int]) -> int:
    """What a gate or a call costs. An AND with a classical signal is a conditional CNOT."""
    if call := net.calls.get(node):
        block = call.block
        return (
            block.shape.toffolis
            if isinstance(block, ClassicalTable)
            else block.and_count * (node not in known)
        )
    return net.kinds[node] == AND and not any(x >> 1 in known for x in operands_of(net, node))


def with_mixed_calls_dissolved(net: Xag, wires: Sequence[int]) -> Xag:
    """A copy in which each call reads only classical signals, or none."""
    copy = with_same_inputs(net)
    inputs = copy.input_literals
    known, seen = {0, *(inputs[wire] >> 1 for wire in wires)}, copy.node_count

    def add(part: Xag, fed: Sequence[int]) -> dict[int, int]:
        nonlocal seen
        copies = input_copies(part, fed)
        for node in part.live_nodes():
            operands = [copied(copies, x) for x in operands_of(part, node)]
            are_known = {x >> 1 in known for x in operands if x >> 1}
            if (call := part.calls.get(node)) and len(are_known) > 1:
                inner = add(call.block, operands)
                results = [copied(inner, x) for x in call.block.output_literals]
                copies.update(zip(call.nodes, results, strict=True))
                continue
            copy_nodes(copy, part, [node], copies)
            known.update(range(seen, copy.node_count) if False not in are_known else ())
            seen = copy.node_count
        return copies

    return with_origin(finish_copy(copy, net, add(net, inputs)), net)


@dataclass(frozen=True)
class Split:
    """`rest` takes the inputs of `net`, and then the outputs of `conditions`.

    Those read the classical inputs, which are at `wires`.
    """

    net: Xag
    wires: Sequence[int]
    conditions: Xag
    rest: Xag

    @classmethod
    def trivial(cls, net: Xag, wires: Sequence[int]) -> Split:
        """All logic stays on qubits."""
        conditions = Xag("conditions")
        conditions.add_input("x", len(wires))
        return cls(net, wires, conditions, net)

    @classmethod
    def of(cls, net: Xag, wires: Sequence[int]) -> Split:
        known, nodes, inputs = classical_nodes(net, wires), net.live_nodes(), net.input_literals
        others, given = (
            [node for node in nodes if node not in known],
            {0, *(x >> 1 for x in inputs)},
        )
        tables = [
            node
            for node in others
            if node in net.calls and isinstance(net.calls[node].block, ClassicalTable)
        ]
        read = [
            x for node in sorted(set(others).difference(tables)) for x in operands_of(net, node)
        ]
        made = (x >> 1 for x in (*read, *net.output_literals) if x >> 1 in known)
        shared = [2 * node for node in dict.fromkeys(made) if node not in given]
        # A table takes each bit of its data from an input of its own.
        own: dict[tuple[int, int], int] = {}
        for node in tables:
            unused = set(inputs)
            for place, x in enumerate(net.calls[node].arguments):
                own |= {(node, place): x} if x >> 1 in known and x not in unused else {}
                unused.discard(x)
        if not (derived := [*shared, *own.values()]):
            return cls.trivial(net, wires)
        leaves, inner = [inputs[wire] >> 1 for wire in wires], [x for x in nodes if x in known]
        conditions = piece_of(net, "conditions", leaves, inner, derived)
        rest, copies = start_copy(net)
        rest.notes = replace(net.notes, inverse=None, operation=None, circuit=None)
        added = iter(rest.add_input("derived bits", len(derived)))
        copies |= {literal >> 1: next(added) for literal in shared}
        data = dict(zip(own, added, strict=True))
        for node in others:
            if call := net.calls.get(node):
                places = enumerate(call.arguments)
                fed = [data.get((node, place)) or copied(copies, x) for place, x in places]
                results = rest.add_call(call.block, fed, call.place)
                copies.update(zip(call.nodes, results, strict=True))
            else:
                copies[node] = copy_gate(rest, net, node, copies)
        return cls(net, wires, conditions, finish_copy(rest, net, copies))

    @property
    def classical_wires(self) -> list[int]:
        """Of `rest`."""
        return [*self.wires, *range(self.net.input_count, self.rest.input_count)]

    def joined(self, rest: Xag) -> Xag:
        """The whole network around a rewrite of `self.rest`, with the same chain of origins."""
        if rest is self.rest or self.rest is self.net:
            return self.net if rest is self.rest else rest
        copy = with_same_inputs(self.net)
        x = copy.input_literals
        derived = copy.add_network(self.conditions, [x[wire] for wire in self.wires])
        add_same_outputs(copy, self.net, copy.add_network(rest, x + derived))
        return with_origin(copy, self.joined(origin_of(rest) or self.rest))

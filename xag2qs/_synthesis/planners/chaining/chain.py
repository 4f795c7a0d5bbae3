"""Puts a network on wires call by call. Only results stay, and a sum replaces its operand."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cache
from typing import Final

from xag2qs._circuit.circuit import CNOT, Step, X
from xag2qs._logic.blocks import copy_nodes
from xag2qs._logic.copying import copied, extract, finish_copy, start_copy
from xag2qs._logic.gf2 import Span, set_bits
from xag2qs._logic.xag import Call, Xag
from xag2qs._synthesis.blocks import prepared
from xag2qs._synthesis.contest import StuckError
from xag2qs._synthesis.erasing.embedding import Embedding, embed
from xag2qs._synthesis.erasing.eraser import Eraser
from xag2qs._synthesis.erasing.ordering import own_order
from xag2qs._synthesis.erasing.pipeline import Run, join
from xag2qs._synthesis.frontier import Wiring
from xag2qs._synthesis.linear_maps import placed_linear
from xag2qs._synthesis.planners.chaining.links import Link, Ways, creating, looking_up, updating

# Gates run in place if that strands at most so many wires, and one for every two results.
_SPARE_GARBAGE: Final = 4


class Chain:
    """The network's inputs start on `wires`, among `width` that are in use.

    Afterwards `outputs` has for each output its wire, if it is no constant, and whether that is
    inverted. The inputs may have changed.
    """

    def __init__(self, net: Xag, wires: Sequence[int], width: int, eraser: Eraser) -> None:
        self.width = width
        self.actions: list[list[Step] | Link] = []
        self._net = net = _with_steps_exposed(net)
        self._eraser, self._wiring = eraser, Wiring(net, net.output_literals)
        self._held = {x >> 1: wire for x, wire in zip(net.input_literals, wires, strict=True)}
        self._pending = dict.fromkeys(net.live_nodes())
        self._outputs = {literal >> 1 for literal in net.output_literals}
        self._ways = cache(self._ways_of)
        for node in [node for node in self._pending if node in net.calls]:
            if any(x >> 1 and x >> 1 not in self._held for x in net.calls[node].arguments):
                self._run_gates()
            del self._pending[node]
            self._run_call(net.calls[node])
        self._run_gates()
        self.outputs = [(self._held.get(x >> 1), x & 1) for x in net.output_literals]

    def separate_outputs(self) -> list[int]:
        """Bring each output onto a wire of its own, and return those."""
        return self._placed(self._net.output_literals, 0)[0]

    def _is_needed(self, node: int) -> bool:
        return node in self._outputs or any(x in self._pending for x in self._wiring.readers[node])

    def _new_wires(self, count: int) -> list[int]:
        self.width += count
        return list(range(self.width - count, self.width))

    def _placed(self, literals: Sequence[int], updated: int) -> tuple[list[int], list[Step]]:
        """Distinct wires for the literals, and what restores those that stay.

        The last `updated` are going to be overwritten.
        """
        wires: list[int] = []
        copies: list[Step] = []
        flips: list[Step] = []
        restoring: list[Step] = []
        for index, literal in enumerate(literals):
            node, stays = literal >> 1, index < len(literals) - updated
            wire = self._held.get(node)
            if wire is None or wire in wires or not stays and self._is_needed(node):
                source, (wire,), stays = wire, self._new_wires(1), False
                copies += [(CNOT, source, wire, 0)] if source is not None else []
            wires.append(wire)
            flips += [(X, wire, 0, 0)] * (literal & 1)
            restoring += [(X, wire, 0, 0)] * (literal & stays)
        self.actions.append(copies + flips)
        return wires, restoring

    def _run_call(self, call: Call) -> None:
        block, operation = call.block, call.block.notes.operation
        action = operation.form if operation else "create"
        wires, restoring = self._placed(call.arguments, block.output_count * (action == "update"))
        if action == "rows" and (ends := self._run_rows(block, wires)):
            moves = dict(zip(wires, ends, strict=False))
            self._held = {node: moves.get(wire, wire) for node, wire in self._held.items()}
            restoring = [(X, moves[wire], 0, 0) for _, wire, _, _ in restoring]
            wires = ends
        else:
            wires += self._new_wires(block.output_count * (action != "update"))
            self.actions.append(Link(wires, self.width, *self._ways(block, action)))
        self._held.update(zip(call.nodes, wires[-block.output_count :], strict=True))
        self.actions.append(restoring)

    def _ways_of(self, block: Xag, action: str) -> Ways:
        ways: dict[str, Callable[[Xag, Eraser], Ways]] = {"update": updating, "look up": looking_up}
        return ways.get(action, creating)(prepared(block), self._eraser)

    def _run_rows(self, block: Xag, wires: Sequence[int]) -> list[int] | None:
        """The wires of the inputs, and then those of the outputs."""
        finals = block.input_literals + block.output_literals
        return self._run_stages(prepared(_with_outputs(block, finals)), wires, 0)

    def _run_gates(self) -> None:
        """All those that wait for no call."""
        net, gates = self._net, dict[int, None]()
        for node in self._pending:
            operands = [literal >> 1 for literal in self._wiring.operands(node)]
            if node not in net.calls and all(x in gates or x in self._held for x in operands):
                gates[node] = None
        for node in gates:
            del self._pending[node]
        read = {literal >> 1 for node in gates for literal in self._wiring.operands(node)}
        leaves, roots = sorted(read.difference(gates)), list(filter(self._is_needed, gates))
        if not roots:
            return
        wires, finals = [self._held[x] for x in leaves], [*filter(self._is_needed, leaves), *roots]
        part = prepared(extract(net, leaves, gates, finals))
        if ends := self._run_stages(part, wires, len(roots) // 2 + _SPARE_GARBAGE):
            self._held.update(zip(finals, ends, strict=True))
        else:
            ways = creating(prepared(extract(net, leaves, gates, roots)), self._eraser)
            self._held.update(zip(roots, ends := self._new_wires(len(roots)), strict=True))
            self.actions.append(Link(wires + ends, self.width, *ways))

    def _run_stages(self, part: Xag, wires: Sequence[int], most_garbage: int) -> list[int] | None:
        """Run `part` in place, a ripple of carries at a time, and return the wires of its outputs.

        None if that would take too many wires besides its inputs and the outputs that are new.
        """
        with suppress(StuckError):
            embedding = _in_ripples(part, self._eraser)
            fresh = len(set(part.output_literals).difference(part.input_literals))
            if embedding.widths[-1] <= part.input_count + fresh + most_garbage:
                return self._join(embedding, part.output_literals, list(wires))
        return None

    def _join(self, embedding: Embedding, outputs: Sequence[int], wires: list[int]) -> list[int]:
        eraser, masks = self._eraser, embedding.finder.frontier.masks
        span = Span()
        basis = [x & ~1 for x in outputs if span.add(masks[x >> 1])]
        finals = [embedding.finder.vector(literal) for literal in basis]
        pipeline, ends = join(embedding.inputs, embedding.stages, finals, eraser.watch, False)
        shapes = {id(routine): stage.shape for stage, routine in embedding.stages}
        for action in pipeline.actions:
            if isinstance(action, Run):
                wires += self._new_wires(max(max(action.wires) + 1 - len(wires), 0))
                narrow = eraser.stages.routine(shapes[id(action.routine)], 0)
                ways = Ways.of([action.routine, narrow])
                self.actions.append(Link([wires[w] for w in action.wires], self.width, *ways))
            else:
                self.actions.append(placed_linear(action, wires))
        places = dict(zip(basis, (wires[end] for end in ends), strict=True))
        return self._completed(outputs, places, lambda x: set_bits(span.coordinates(masks[x >> 1])))

    def _completed(
        self, outputs: Sequence[int], places: dict[int, int], terms: Callable[[int], Iterable[int]]
    ) -> list[int]:
        """A wire for each output. One that is a parity of others is added up on a new wire."""
        basis, wires, sums, flips = list(places.values()), [], list[Step](), list[Step]()
        for literal in outputs:
            if (wire := places.pop(literal & ~1, None)) is None:
                (wire,) = self._new_wires(1)
                sums += [(CNOT, basis[term], wire, 0) for term in terms(literal)]
            flips += [(X, wire, 0, 0)] * (literal & 1)
            wires.append(wire)
        self.actions.append(sums + flips)
        return wires


def is_a_chain(net: Xag) -> bool:
    """Whether it calls operations that say how they run where only results stay on wires."""
    operations = (block.notes.operation for block in net.call_counts())
    return any(operation and operation.form != "create" for operation in operations)


def _in_ripples(part: Xag, eraser: Eraser) -> Embedding:
    """Cut wherever the live signals are fewer than just before and after."""
    wiring = Wiring(part, part.output_literals)
    order = own_order(wiring, eraser.watch)
    widths, last = order.widths, len(order.operations)
    bottoms = (cut for cut in range(1, last) if widths[cut - 1] >= widths[cut] < widths[cut + 1])
    return embed(wiring, order, sorted({0, *bottoms, last}), eraser.stages)


def _with_outputs(net: Xag, literals: Sequence[int]) -> Xag:
    copy, copies = start_copy(net)
    copy_nodes(copy, net, net.live_nodes(), copies)
    copy.add_output("y", [copied(copies, literal) for literal in literals])
    return copy


def _with_steps_exposed(net: Xag) -> Xag:
    """A copy without the calls of blocks that hold steps."""
    copy, copies = start_copy(net)
    for node in net.live_nodes():
        if (call := net.calls.get(node)) and is_a_chain(call.block):
            arguments = [copied(copies, literal) for literal in call.arguments]
            results = copy.add_network(_with_steps_exposed(call.block), arguments)
            copies.update(zip(call.nodes, results, strict=True))
        else:
            copy_nodes(copy, net, [node], copies)
    return finish_copy(copy, net, copies)

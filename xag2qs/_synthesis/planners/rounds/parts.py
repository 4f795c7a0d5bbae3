"""The parts of a network that are not linear, each with the program's own signals as its ports."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from xag2qs._arithmetic.sboxes.formula import Formula
from xag2qs._logic.blocks import operands_of
from xag2qs._logic.gf2 import Span, transposed
from xag2qs._logic.linear import linear_hashes
from xag2qs._logic.operation import block_of
from xag2qs._logic.xag import FALSE, TRUE, XOR, Call, Xag
from xag2qs._synthesis.contest import StuckError
from xag2qs._words.sum import sum_in

_HASH_BITS = 128


@dataclass(frozen=True, eq=False)
class Substitution:
    """An S-box, but for the constant in each output, which its network does not tell."""

    formula: Formula
    inputs: int


class Part(NamedTuple):
    function: Xag | Substitution
    arguments: Sequence[int]  # literals
    results: Sequence[int]  # nodes
    inner: Sequence[int]  # all nodes that it makes
    inverted: int = 0  # the results that the function gives inverted


def part_of_call(call: Call) -> Part:
    """Sums that differ only in which bits they read inverted get one block."""
    block, arguments = call.block, call.arguments
    if operation := sum_in(block):
        numbers = [number for addend in operation.addends for number in addend.numbers]
        bits = sorted({bit for number in numbers for bit in number.bits if bit > TRUE})
        if len(bits) == len(arguments):
            addends = tuple(each.on([FALSE, *bits]) for each in operation.addends)
            block = block_of(replace(operation, addends=addends))
            arguments = tuple(x ^ bit & 1 for x, bit in zip(arguments, bits, strict=True))
    return Part(block, arguments, call.nodes, call.nodes)


class _Template(NamedTuple):
    substitution: Substitution
    order: list[int]  # for each of its inputs, the place of that among the sorted ones
    result_order: list[int]
    operands: Span  # for each input, the operands that it is in
    flips: int  # the operands that are inverted


class SboxFinder:
    """Makes a part of each group of ANDs. Groups with the same gates share a substitution."""

    def __init__(self, net: Xag) -> None:
        self._net, self._hashes = net, linear_hashes(net, _HASH_BITS)
        self._free = {node for node in net.live_nodes() if net.kinds[node] == XOR}
        self._templates: dict[object, _Template] = {}
        self._readers = defaultdict[int, list[int]](list)
        for node in net.live_nodes():
            for literal in operands_of(net, node):
                self._readers[literal >> 1].append(node)
        for place, literal in enumerate(net.output_literals, net.node_count):
            self._readers[literal >> 1].append(place)

    def parts(self, groups: Iterable[Sequence[int]]) -> list[Part]:
        """Raises `StuckError` unless the operands are parities of as many signals as they need."""
        cones = [(ands, *self._cone(ands)) for ands in sorted(map(sorted, groups), reverse=True)]
        # An XOR of two results belongs to a later group, if that reads both.
        found = [
            (ands, inputs, self._closure(cone).difference(inputs)) for ands, inputs, cone in cones
        ]
        return [self._part(*each) for each in reversed(found)]

    def _part(self, ands: list[int], inputs: list[int], inner: set[int]) -> Part:
        masks = self._masks(inputs, ands, inner)
        results, inner = self._results(inner, masks, len(inputs))
        pairs = [[masks[x >> 1] for x in operands_of(self._net, node)] for node in ands]

        def uses(node: int) -> list[int]:
            groups = [*pairs, *([masks[result]] for result in results)]
            return [sum(bool(mask & masks[node]) for mask in group) for group in groups]

        inputs.sort(key=lambda node: (uses(node), node))
        formula = self._formula(inputs, ands, inner, results)
        operands = [mask for pair in formula.products for mask in pair]
        flips = sum((mask & TRUE) << place for place, mask in enumerate(operands))
        key = tuple(mask & ~TRUE for mask in operands), formula.outputs, len(inputs)
        known = self._templates.get(key)
        if not known or (inverted := known.operands.solve(flips ^ known.flips)) is None:
            known = self._templates[key] = self._template(inputs, ands, inner, results, operands)
            inverted = 0
        arguments = [2 * inputs[place] + (inverted >> place & 1) for place in known.order]
        ordered = [results[place] for place in known.result_order]
        # The nodes add up the inputs as they are, and the function as they are passed.
        sums = (formula.outputs[place] & inverted << 1 for place in known.result_order)
        changed = sum((mask.bit_count() & 1) << bit for bit, mask in enumerate(sums))
        return Part(known.substitution, arguments, ordered, sorted(inner), changed)

    def _cone(self, ands: Sequence[int]) -> tuple[list[int], set[int]]:
        """The earliest signals in the span of the operands, and all nodes from them to the ANDs."""
        net, hashes = self._net, self._hashes
        pending = [literal >> 1 for node in ands for literal in operands_of(net, node)]
        span, seen, inputs = Span(hashes[x] for x in (*ands, *pending)), set(ands), []
        while pending:
            if (node := pending.pop()) not in seen:
                seen.add(node)
                if net.kinds[node] == XOR and not span.remainder(hashes[net.lefts[node] >> 1]):
                    pending += (net.lefts[node] >> 1, net.rights[node] >> 1)
                else:
                    inputs.append(node)
        if len(inputs) + len(ands) != len(span):
            raise StuckError
        self._free -= seen.difference(inputs)
        return inputs, seen

    def _closure(self, cone: set[int]) -> set[int]:
        """With the XORs that read nothing else."""
        net, known, pending = self._net, set(cone), list(cone)
        while pending:
            for node in self._readers[pending.pop()]:
                if node in self._free and known.issuperset(x >> 1 for x in operands_of(net, node)):
                    self._free.remove(node)
                    known.add(node)
                    pending.append(node)
        return known

    def _results(
        self, closure: set[int], masks: dict[int, int], inputs: int
    ) -> tuple[list[int], set[int]]:
        """The first independent nodes that others read, and all that they need.

        The rest of the closure belongs to a linear layer, which mixes the results of this S-box.
        """
        exits = (node for node in closure if not closure.issuperset(self._readers[node]))
        span, results = Span(), list[int]()
        for is_linear, node in sorted((masks[x] < 2 << inputs, x) for x in exits):
            if not (is_linear and len(results) >= inputs) and span.add(masks[node]):
                results.append(node)
        inner = set(results)
        for node in sorted(closure, reverse=True):
            if node in inner:
                inner.update(closure.intersection(x >> 1 for x in operands_of(self._net, node)))
        if not all(inner.issuperset(self._readers[node]) for node in inner.difference(results)):
            raise StuckError
        return sorted(results), inner

    def _masks(self, inputs: Sequence[int], ands: Sequence[int], inner: set[int]) -> dict[int, int]:
        net, masks = self._net, {node: 2 << atom for atom, node in enumerate([*inputs, *ands])}
        for node in sorted(inner.difference(ands)):
            masks[node] = masks[net.lefts[node] >> 1] ^ masks[net.rights[node] >> 1]
        return masks

    def _formula(
        self, inputs: Sequence[int], ands: Sequence[int], inner: set[int], results: Sequence[int]
    ) -> Formula:
        masks = self._masks(inputs, ands, inner)
        pairs = (sorted(masks[x >> 1] | x & 1 for x in operands_of(self._net, n)) for n in ands)
        return Formula(tuple((a, b) for a, b in pairs), tuple(masks[node] for node in results))

    def _template(
        self,
        inputs: list[int],
        ands: list[int],
        inner: set[int],
        results: list[int],
        operands: Sequence[int],
    ) -> _Template:
        """The inputs come in the order in which they were made, the results as they are read."""
        reads = {node: max(set(self._readers[node]) - inner) for node in results}
        made, read = sorted(inputs), sorted(results, key=reads.__getitem__)
        substitution = Substitution(self._formula(made, ands, inner, read), len(inputs))
        columns = transposed(operands, 1 + len(inputs) + len(ands))
        order, result_order = [*map(inputs.index, made)], [*map(results.index, read)]
        return _Template(
            substitution, order, result_order, Span(columns[1 : 1 + len(inputs)]), columns[0]
        )

"""Finds logic that reads many classical signals and few others, and makes it a look-up.

The others are the address. Each entry is what the logic gives for one value of them, which the
generated code works out classically.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from typing import Final

from xag2qs._circuit.signature import Role, Signature
from xag2qs._logic.blocks import copy_nodes, flattened, operands_of, piece_of, results_of
from xag2qs._logic.copying import copied, copy_gate, finish_copy, input_copies, start_copy
from xag2qs._logic.ports import add_same_outputs, with_origin
from xag2qs._logic.xag import FALSE, TRUE, XOR, Xag
from xag2qs._synthesis.classical.split import classical_nodes, paid_ands
from xag2qs._synthesis.contest import StuckError
from xag2qs._synthesis.planners.classical_table import ClassicalTable, TableShape

_WIDEST_ADDRESS: Final = 14
_MOST_COPIED_GATES: Final = 4_000_000  # for the entries of one table
_MOST_CLASSICAL_GATES: Final = 20_000  # that they may add, since each is a line of Q#

_Address = frozenset[int]


def with_lookups(net: Xag, signature: Signature, from_inputs: bool, is_narrow: bool) -> Xag:
    """An address is made `from_inputs`, or else of any signals that nothing classical reaches."""
    cones, role = _Cones(net, signature.classical_wires, from_inputs), signature.meaning.outputs
    if not (addresses := list(cones.worthwhile_addresses())):
        return net
    copy, copies = start_copy(net)
    nodes, table = net.live_nodes(), cache(ClassicalTable)
    copy_nodes(copy, net, (node for node in nodes if node not in cones.mixed), copies)
    for address in addresses:
        with suppress(StuckError):
            is_whole = all(cones.is_within(x >> 1, address) for x in net.output_literals)
            roots = net.output_literals if is_whole else cones.roots(address)
            fed = [copies[node] for node in sorted(address)]
            fed += cones.add_entries(copy, copies, address, roots)
            writes = not (is_whole and role is Role.SIGN)
            signs = not (is_whole and writes) or signature.meaning.leaves_garbage
            shape = TableShape(len(address), len(roots), writes, signs)
            results = copy.add_call(table(shape if is_narrow else shape.balanced()), fed)
            if is_whole:
                return with_origin(add_same_outputs(copy, net, results), net)
            copies.update(zip((x >> 1 for x in roots), results, strict=True))
    copy_nodes(copy, net, (node for node in nodes if node not in copies), copies)
    return with_origin(finish_copy(copy, net, copies), net)


class _Cones:
    def __init__(self, net: Xag, wires: Sequence[int], from_inputs: bool) -> None:
        self._net, self._known = net, classical_nodes(net, wires)
        known, inputs = self._known, (x >> 1 for x in net.input_literals)
        # What each signal reads besides classical ones, unless that is too much for an address.
        self._reads = {node: frozenset({node}) for node in inputs} | dict.fromkeys(
            known, _Address()
        )
        self._paid = Counter[_Address]()
        self._dear = set[int]()  # the signals that take a paid AND
        self._inner: list[int] = []
        self.mixed = set[int]()
        for node in (node for node in net.live_nodes() if node not in known):
            operands, results = {x >> 1 for x in operands_of(net, node)}, results_of(net, node)
            if any(x and (x in known or x in self.mixed) for x in operands):
                self.mixed.update(results)
            elif not from_inputs:
                self._reads |= {result: frozenset({result}) for result in results}
                continue
            if operands <= self._reads.keys():
                address = _Address().union(*(self._reads[x] for x in operands))
                if len(address) <= _WIDEST_ADDRESS:
                    self._reads |= dict.fromkeys(results, address)
                    self._paid[address] += (paid := paid_ands(net, node, known))
                    self._dear.update(results if paid or operands & self._dear else ())
                    self._inner.append(node)

    def is_within(self, node: int, address: _Address) -> bool:
        return node in self._reads and self._reads[node] <= address

    def worthwhile_addresses(self) -> Iterator[_Address]:
        """Of those that save the same ANDs, the one with the narrowest entries is taken."""
        by_lowest = defaultdict(list)
        for address in +self._paid:
            by_lowest[min(address)].append(address)
        parts = {
            address: {part for node in address for part in by_lowest[node] if part <= address}
            for address in dict.fromkeys(self._reads[x] for x in self._inner if x in self.mixed)
        }
        # At one AND for each entry. Whether the table is worth it is seen once it is made.
        savings = {
            address: sum(self._paid[part] for part in own) - ((1 << len(address)) - 2)
            for address, own in parts.items()
        }
        widths = {address: len(self.roots(address)) for address in parts if savings[address] > 0}
        taken = set[_Address]()
        for address in sorted(widths, key=lambda address: (widths[address], -savings[address])):
            if widths[address] and taken.isdisjoint(parts[address]):
                taken |= parts[address]
                yield address

    def roots(self, address: _Address) -> list[int]:
        """The literals that the table is to give."""
        net = self._net
        outside = (node for node in net.live_nodes() if not self.is_within(node, address))
        read = [*(x for node in outside for x in operands_of(net, node)), *net.output_literals]
        nodes = {x >> 1 for x in read} & self.mixed & self._dear
        return [2 * node for node in sorted(nodes) if self.is_within(node, address)]

    def add_entries(
        self, copy: Xag, copies: dict[int, int], address: _Address, roots: Sequence[int]
    ) -> list[int]:
        net, work = self._net, 0
        cone = [node for node in self._inner if self.is_within(node, address)]
        read = {x >> 1 for node in cone for x in operands_of(net, node)} | {x >> 1 for x in roots}
        data = sorted(read & self._known - {0})
        most_nodes = copy.node_count + _MOST_CLASSICAL_GATES

        def entries(piece: Xag, fed: list[int], width: int) -> Iterator[int]:
            """The piece takes `width` bits of the address, and then the data `fed`."""
            nonlocal work
            work += piece.node_count
            if work > _MOST_COPIED_GATES or copy.node_count > most_nodes:
                raise StuckError
            if not width:
                yield from copy.add_network(piece, fed)
                return
            for bit in (FALSE, TRUE):
                half, kept = _cofactor(piece, width, bit)
                yield from entries(half, [fed[place] for place in kept], width - 1)

        whole = flattened(piece_of(net, "entry", [*sorted(address), *data], cone, roots))
        return list(entries(whole, [copies[node] for node in data], len(address)))


def _cofactor(piece: Xag, width: int, bit: int) -> tuple[Xag, list[int]]:
    """The piece with `bit` on top of its address, and the places of the data that it takes."""
    gates, inputs = piece.gates(), piece.input_literals
    read = {x >> 1 for node in gates for x in operands_of(piece, node)}
    read.update(x >> 1 for x in piece.output_literals)
    kept = [place for place, x in enumerate(inputs[width:]) if x >> 1 in read]
    half = Xag()
    own = iter(half.add_input("x", count) if (count := width - 1 + len(kept)) else ())
    fed = [next(own) for _ in range(width - 1)] + [bit] + [FALSE] * (len(inputs) - width)
    for place in kept:
        fed[width + place] = next(own)
    copies = input_copies(piece, fed)
    for node in gates:
        copies[node] = _cancelled(half, copy_gate(half, piece, node, copies))
    half.add_output("y", [copied(copies, x) for x in piece.output_literals])
    return half, kept


def _cancelled(net: Xag, literal: int) -> int:
    """b for a ^ (a ^ b), which is what a multiplexer leaves when its selector is one."""
    if net.kinds[node := literal >> 1] == XOR:
        a, inner = net.lefts[node], net.rights[node] >> 1
        if net.kinds[inner] == XOR and a in (pair := (net.lefts[inner], net.rights[inner])):
            return sum(pair) - a ^ literal & 1
    return literal

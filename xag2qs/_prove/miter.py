"""One network that holds several, in which words that are proved equal are merged.

Simulation proposes which earlier word equals the result of a call, and substitution decides. The
gates and calls above a merged pair then hash together.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Final

from xag2qs._arithmetic.words import equal
from xag2qs._logic.blocks import maker_of, operands_of
from xag2qs._logic.copying import copied, copy_gate, input_copies
from xag2qs._logic.xag import AND, Assumption, Call, Xag
from xag2qs._prove.claims import Claims
from xag2qs._prove.likeness import Likeness
from xag2qs._prove.meanings import addends_in, formula_in

_MOST_TWINS: Final = 2

# Whether two blocks are proved to give the same results in some places.
Agreement = Callable[[Xag, Xag, tuple[int, ...]], bool]


class Miter:
    def __init__(
        self, claims: Claims, agree_on: Agreement, assumptions: Sequence[Assumption]
    ) -> None:
        """The network of `claims` has its inputs, and no gates yet."""
        self.net, self.claims, self._agree_on = claims.net, claims, agree_on
        self.likeness = Likeness(claims.net, assumptions)
        self._by_arguments: dict[tuple[int, ...], list[Call]] = defaultdict(list)  # their values
        self._equals: dict[int, int] = {}  # by the node of a result, the literal that stands for it
        self._first_own = 0
        self._proposed: dict[tuple[int, ...], list[list[int]]] = defaultdict(list)  # by value

    def add(
        self, source: Xag, inputs: Sequence[int], proposed: Sequence[Sequence[int]] = ()
    ) -> list[int]:
        """Its `proposed` words are tried first, as simulation misses bits that are seldom true."""
        nodes, copies = source.live_nodes(), input_copies(source, inputs)
        read = {x >> 1 for node in nodes for x in operands_of(source, node)}
        read.update(x >> 1 for x in source.output_literals)
        for node in nodes:
            if call := source.calls.get(node):
                places = tuple(i for i, each in enumerate(call.nodes) if each in read)
                results = self.call(call.block, [copied(copies, x) for x in call.arguments], places)
                copies.update(zip(call.nodes, results, strict=True))
            else:
                copies[node] = copy_gate(self.net, source, node, copies)
        for word in proposed:
            bits = [copied(copies, literal) for literal in word]
            for width in range(1, len(bits) + 1):
                self._proposed[self.likeness.values(bits[:width])].append(bits[:width])
        return [copied(copies, literal) for literal in source.output_literals]

    def begin_second(self) -> None:
        """What comes from here on is to be matched with what is there."""
        self._first_own = self.net.node_count

    def call(self, block: Xag, arguments: Sequence[int], read: tuple[int, ...]) -> list[int]:
        """Only the places that are `read` need to match."""
        first = self.net.node_count
        results = self.net.add_call(block, arguments)
        if made := self.net.calls.get(first):
            self._settle(made, read)
        return [self._equals.get(literal >> 1, literal) for literal in results]

    def _settle(self, call: Call, read: tuple[int, ...]) -> None:
        block, twins = call.block, self._by_arguments[self.likeness.values(call.arguments)]
        operation = block.notes.operation
        formula = formula_in(operation)
        has_value = bool(formula or addends_in(operation, call.arguments))
        # Many calls may look alike, if their arguments are seldom anything but zero.
        same = [twin for twin in twins if twin.arguments == call.arguments]
        for twin in same or [twin for twin in twins if twin.block is block][:_MOST_TWINS]:
            is_alike = twin.block.notes.operation == operation or not has_value
            is_older = twin.nodes.start < self._first_own and len(twin.nodes) == len(call.nodes)
            if is_alike and is_older and self._are_twins(twin, call, read):
                for place in read:
                    node = twin.nodes[place]
                    self._equals[call.nodes[place]] = self._equals.get(node, 2 * node)
                return
        twins.append(call)
        ours = [2 * node for node in (call.nodes if formula else call.nodes[: read[-1] + 1])]
        modulus = formula.modulus if formula else 1 << len(ours)
        proposed = self._proposed[self.likeness.values(ours)][:_MOST_TWINS]
        for theirs in [*proposed, *self.likeness.words_like(ours)] if has_value else ():
            if not self._first_own and len({maker_of(self.net, x >> 1) for x in theirs}) > 1:
                continue  # A chance match within the first network would break a chain of sums.
            shared = self._shared_under(call)
            deep = set(filter(self.claims.substitution.is_deep, shared))
            if any(self.claims.are_equal(ours, theirs, modulus, kept) for kept in (shared, deep)):
                self._equals.update(zip(call.nodes, theirs, strict=False))
                self.likeness.leave_out(call.nodes[: len(ours)])
                return

    def _are_twins(self, twin: Call, call: Call, read: tuple[int, ...]) -> bool:
        differ = equal(self.net, twin.arguments, call.arguments) ^ 1
        return self.claims.is_false(differ) and (
            twin.block is call.block or self._agree_on(twin.block, call.block, read)
        )

    def _shared_under(self, call: Call) -> set[int]:
        """What both words are made of. It is first left as it is."""
        net = self.net
        shared, pending, seen = set[int](), [call.nodes.start], set[int]()
        while pending:
            for node in {maker_of(net, x >> 1) for x in operands_of(net, pending.pop())} - seen:
                seen.add(node)
                if node < self._first_own or not self._first_own:
                    shared.add(node)
                elif net.kinds[node] >= AND:
                    pending.append(node)
        return shared

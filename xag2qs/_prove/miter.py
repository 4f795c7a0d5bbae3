"""One network that holds several, in which words that are proved equal are merged.

Simulation proposes which earlier word equals the result of a call, and substitution decides. The
gates and calls above a merged pair then hash together.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import Final

from xag2qs._logic.blocks import maker_of, operands_of
from xag2qs._logic.copying import copied, copy_gate, input_copies
from xag2qs._logic.gf2 import transposed
from xag2qs._logic.promises import promises_of
from xag2qs._logic.simulation import random_patterns, simulate_gates
from xag2qs._logic.xag import AND, INPUT, RESULT, Call, Xag
from xag2qs._prove.claims import Claims
from xag2qs._prove.meanings import addends_in, formula_in, operands_in

_CASES: Final = 256
_RARE_CASES: Final = 8  # a gate is seldom true if it is so in less than one of this many
_MOST_CANDIDATES: Final = 4

# Whether two blocks are proved to give the same results in some places.
Agreement = Callable[[Xag, Xag, tuple[int, ...]], bool]


class Miter:
    def __init__(self, claims: Claims, agree_on: Agreement) -> None:
        """The network of `claims` has its inputs, and no gates yet."""
        self.net, self.claims, self._agree_on = claims.net, claims, agree_on
        self._signatures = _Signatures(claims.net)
        self._by_arguments: dict[tuple[int, ...], list[Call]] = defaultdict(list)
        self._equals: dict[int, int] = {}  # by the node of a result, the literal that stands for it
        self._first_own = 0

    def add(self, source: Xag, inputs: Sequence[int]) -> list[int]:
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
        block, twins = call.block, self._by_arguments[call.arguments]
        operation = block.notes.operation
        formula = formula_in(operation)
        has_value = bool(formula or addends_in(operation, call.arguments))
        for twin in twins:
            is_alike = twin.block.notes.operation == operation or not has_value
            is_older = twin.nodes.start < self._first_own and len(twin.nodes) == len(call.nodes)
            if is_alike and is_older and self._agree_on(twin.block, block, read):
                for place in read:
                    node = twin.nodes[place]
                    self._equals[call.nodes[place]] = self._equals.get(node, 2 * node)
                return
        twins.append(call)
        ours = [2 * node for node in (call.nodes if formula else call.nodes[: read[-1] + 1])]
        modulus = formula.modulus if formula else 1 << len(ours)
        for theirs in self._signatures.words_like(ours) if has_value else ():
            shared = self._shared_under(call)
            deep = set(filter(self.claims.substitution.is_deep, shared))
            if any(self.claims.are_equal(ours, theirs, modulus, kept) for kept in (shared, deep)):
                self._equals.update(zip(call.nodes, theirs, strict=False))
                self._signatures.leave_out(call.nodes[: len(ours)])
                return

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


class _Signatures:
    """Values of the nodes of a growing network, to propose which words are equal.

    A gate that is seldom true would make all that follows look alike, so it is taken as a new
    input. So are the results of blocks that have no polynomial.
    """

    def __init__(self, net: Xag) -> None:
        self._net, self._rng, self._ones = net, Random(0), (1 << _CASES) - 1
        words = random_patterns(net.input_count, _CASES, self._rng)
        for _, start, width, limit in promises_of(net):
            values = transposed(words[start : start + width], _CASES)
            words[start : start + width] = transposed([value % limit for value in values], width)
        self._words = dict(enumerate([0, *words]))
        self._literals: dict[int, list[int]] = defaultdict(list)  # by their words
        self._entered, self._left_out = 0, set[int]()

    def leave_out(self, nodes: Sequence[int]) -> None:
        self._left_out.update(nodes)

    def words_like(self, ours: Sequence[int]) -> Iterator[list[int]]:
        """Earlier literals with the same values. Each is the nearest to its neighbour."""
        self._catch_up(ours[0] >> 1)
        wanted = [self._words[literal >> 1] for literal in ours]
        options = [self._literals.get(word, []) for word in wanted]
        if not all(options):
            return
        is_constant = [word in (0, self._ones) for word in wanted]
        anchor = min(reversed(range(len(ours))), key=lambda i: (is_constant[i], len(options[i])))
        for start in options[anchor][:_MOST_CANDIDATES]:
            theirs = [start] * len(ours)
            for step, places in (1, range(anchor + 1, len(ours))), (-1, range(anchor)[::-1]):
                for place in places:
                    near = theirs[place - step] + 2 * step
                    if self._is_in_same_call(near, theirs[place - step], wanted[place]):
                        theirs[place] = near
                    elif is_constant[place]:
                        theirs[place] = wanted[place] & 1
                    else:
                        theirs[place] = min((abs(x - near), x) for x in options[place])[1]
            yield theirs

    def _is_in_same_call(self, literal: int, other: int, word: int) -> bool:
        net, node = self._net, literal >> 1
        is_result = 0 < node < self._entered and net.kinds[node] == RESULT
        is_beside = is_result and maker_of(net, node) == maker_of(net, other >> 1)
        return is_beside and self._word(literal) == word

    def _word(self, literal: int) -> int:
        return self._words[literal >> 1] ^ (self._ones if literal & 1 else 0)

    def _results_of(self, call: Call) -> list[int]:
        given, operation = list(map(self._word, call.arguments)), call.block.notes.operation
        if formula := formula_in(operation):
            operands = [transposed(words, _CASES) for words in operands_in(formula, given)]
            return transposed(list(map(formula.value, *operands)), len(call.nodes))
        if addends_in(operation, call.arguments):
            return call.block.simulate(given, self._ones)
        return [self._rng.getrandbits(_CASES) for _ in call.nodes]

    def _catch_up(self, offered: int) -> None:
        """Simulate all nodes, and offer those before `offered` as matches."""
        net, words = self._net, self._words
        for node in range(len(words), net.node_count):
            if call := net.calls.get(node):
                words.update(zip(call.nodes, self._results_of(call), strict=True))
            elif net.kinds[node] == INPUT:
                words[node] = self._rng.getrandbits(_CASES)
            elif net.kinds[node] != RESULT:
                simulate_gates(net, (node,), words, self._ones)
                if net.kinds[node] == AND and words[node].bit_count() < _CASES // _RARE_CASES:
                    words[node] = self._rng.getrandbits(_CASES)
        for node in range(self._entered, offered):
            for literal in () if node in self._left_out else (2 * node, 2 * node + 1):
                self._literals[self._word(literal)].append(literal)
        self._entered = offered

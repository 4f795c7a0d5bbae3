"""Proves networks equal that add and multiply in different ways, where SAT would not end.

Both are copied into one. Simulation proposes which word equals the result of a call, substitution
decides, and a proved pair is merged, so that the gates and calls above it hash together.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import suppress
from functools import cache
from random import Random
from typing import Final

from xag2qs._arithmetic.heap import Number
from xag2qs._logic.blocks import live_calls, lowered, maker_of, operands_of, restyled
from xag2qs._logic.copying import copied, copy_gate, input_copies
from xag2qs._logic.operation import WordBlock, block_of
from xag2qs._logic.ports import with_outputs, with_same_inputs
from xag2qs._logic.simulation import random_patterns, simulate_gates
from xag2qs._logic.xag import AND, RESULT, Call, Xag
from xag2qs._prove.hierarchy import have_same_glue
from xag2qs._prove.meanings import addends_in, total_of
from xag2qs._prove.polynomials import Polynomial, polynomial_of
from xag2qs._prove.substitution import Substitution, difference
from xag2qs._prove.sums import TooManyTermsError

_CASES: Final = 256
_RARE_CASES: Final = 8
_MOST_CANDIDATES: Final = 4


class WordProver:
    """Every answer is a proof or says nothing. Past the deadline, a TimeoutError may come."""

    def __init__(self, by_gates: Callable[[Xag, Xag], bool], deadline: float) -> None:
        """`by_gates` proves networks equal that are alike gate for gate."""
        self.deadline, self._by_gates = deadline, by_gates
        self.gives_its_value = cache(self._gives_its_value)
        self.are_equal_styles = cache(self._are_equal_styles)
        self.agree_on = cache(self._agree_on)

    def are_equal(self, before: Xag, after: Xag) -> bool:
        if _is_dissolved(before, after):
            return True
        miter = _Miter(before, self)
        return miter.add(before) == miter.add(after)

    def is_zero(
        self, on: Substitution, polynomial: Polynomial, modulus: int, kept: Container[int] = ()
    ) -> bool:
        with suppress(TooManyTermsError):
            left, blocks = on.remainder(polynomial, modulus, kept)
            return not left and all(map(self.gives_its_value, blocks))
        return False

    def _gives_its_value(self, block: Xag) -> bool:
        """The lemma of a block: its gates compute the polynomial of its operation."""
        operation = block.notes.operation
        if operation and not isinstance(block, WordBlock):
            return self.gives_its_value(usual := block_of(operation)) and self._by_gates(
                usual, block
            )
        net = _with_inner_calls(block)
        if not net or not (addends := addends_in(operation, net.input_literals)):
            return False
        claim = polynomial_of(net, Number(net.output_literals)) - total_of(net, addends)
        return self.is_zero(Substitution(net, self.deadline), claim, 1 << net.output_count)

    def _are_equal_styles(self, ours: Xag, theirs: Xag) -> bool:
        """For two blocks of one operation. The optimiser changes only the usual style."""
        operation = ours.notes.operation
        if ours is theirs or not operation or operation != theirs.notes.operation:
            return ours is theirs
        if addends_in(operation, ours.input_literals):
            return self.gives_its_value(ours) and self.gives_its_value(theirs)
        for block, other in (ours, theirs), (theirs, ours):
            if not isinstance(block, WordBlock):
                usual = block_of(operation)
                return self.are_equal_styles(usual, other) and self._by_gates(usual, block)
        a, b = _with_inner_calls(ours), _with_inner_calls(theirs)
        return bool(a and b and self.are_equal(a, b))

    def _agree_on(self, ours: Xag, theirs: Xag, places: tuple[int, ...]) -> bool:
        """Whether two blocks give the same results in some places."""
        if ours.notes.operation and ours.notes.operation == theirs.notes.operation:
            return self.are_equal_styles(ours, theirs)
        outputs = ((block, block.output_literals) for block in (ours, theirs))
        return self._by_gates(*(with_outputs(x, [y[i] for i in places]) for x, y in outputs))


def _with_inner_calls(block: Xag) -> Xag | None:
    """A block as it was before the sums that it is made of were dissolved."""
    if not isinstance(block, WordBlock):
        return None
    net = restyled(block.operation.network(block.style), block.style)
    return (
        net if have_same_glue(flat := lowered(net), block) and flat.calls == block.calls else None
    )


def _is_dissolved(before: Xag, after: Xag) -> bool:
    """Whether `after` only has gates in place of the calls of some blocks."""
    ours, theirs = ({call.block for call in live_calls(net)} for net in (before, after))
    if any(block.is_inline for block in theirs - ours):
        return False
    both = with_same_inputs(before)
    copies = input_copies(before, both.input_literals)
    for node in before.live_nodes():
        if call := before.calls.get(node):
            add = (
                both.add_network
                if call.block.is_inline and call.block not in theirs
                else both.add_call
            )
            results = add(call.block, [copied(copies, x) for x in call.arguments])
            copies.update(zip(call.nodes, results, strict=True))
        else:
            copies[node] = copy_gate(both, before, node, copies)
    outputs = [copied(copies, literal) for literal in before.output_literals]
    return both.add_network(after, both.input_literals) == outputs


class _Miter:
    def __init__(self, like: Xag, prover: WordProver) -> None:
        self._net = net = with_same_inputs(like)
        self._prover, self._substitution = prover, Substitution(net, prover.deadline)
        self._signatures = _Signatures(net)
        self._by_arguments: dict[tuple[int, ...], list[Call]] = defaultdict(list)
        self._equals: dict[int, int] = {}  # by the node of a result, the literal that stands for it
        self._first_own = 0

    def add(self, source: Xag) -> list[int]:
        net, nodes = self._net, source.live_nodes()
        copies, self._first_own = input_copies(source, net.input_literals), net.node_count
        read = {x >> 1 for node in nodes for x in operands_of(source, node)}
        read.update(x >> 1 for x in source.output_literals)
        for node in nodes:
            if (call := source.calls.get(node)) is None:
                copies[node] = copy_gate(net, source, node, copies)
                continue
            first = net.node_count
            results = net.add_call(call.block, [copied(copies, x) for x in call.arguments])
            if made := net.calls.get(first):
                self._settle(made, tuple(i for i, each in enumerate(call.nodes) if each in read))
            results = [self._equals.get(literal >> 1, literal) for literal in results]
            copies.update(zip(call.nodes, results, strict=True))
        return [copied(copies, literal) for literal in source.output_literals]

    def _settle(self, call: Call, read: tuple[int, ...]) -> None:
        block, twins = call.block, self._by_arguments[call.arguments]
        is_sum = self._substitution.meanings.word_at(call.nodes.start) is not None
        for twin in twins:
            is_alike = twin.block.notes.operation == block.notes.operation or not is_sum
            is_older = twin.nodes.start < self._first_own and len(twin.nodes) == len(call.nodes)
            if is_alike and is_older and self._prover.agree_on(twin.block, block, read):
                for place in read:
                    node = twin.nodes[place]
                    self._equals[call.nodes[place]] = self._equals.get(node, 2 * node)
                return
        twins.append(call)
        ours = [2 * node for node in call.nodes[: read[-1] + 1]]
        for theirs in self._signatures.words_like(ours) if is_sum else ():
            if self._are_equal_words(call, ours, theirs):
                self._equals.update(zip(call.nodes, theirs, strict=False))
                self._signatures.leave_out(call.nodes[: len(ours)])
                return

    def _are_equal_words(self, call: Call, ours: Sequence[int], theirs: Sequence[int]) -> bool:
        """What both are made of is first left as it is."""
        net, on = self._net, self._substitution
        shared, pending, seen = set[int](), [call.nodes.start], set[int]()
        while pending:
            for node in {maker_of(net, x >> 1) for x in operands_of(net, pending.pop())} - seen:
                seen.add(node)
                if node < self._first_own or call.nodes.start < self._first_own:
                    shared.add(node)
                elif net.kinds[node] >= AND:
                    pending.append(node)
        claim, modulus = difference(net, ours, theirs), 1 << len(ours)
        return any(
            self._prover.is_zero(on, claim, modulus, kept)
            for kept in (shared, set(filter(on.is_deep, shared)))
        )


class _Signatures:
    """Values of the nodes of a growing network, to propose which words are equal.

    A gate that is seldom true would make all that follows look alike, so it is taken as a new
    input. So are the results of blocks that are no sums.
    """

    def __init__(self, net: Xag) -> None:
        self._net, self._rng, self._ones = net, Random(0), (1 << _CASES) - 1
        self._words = dict(enumerate([0, *random_patterns(net.input_count, _CASES, self._rng)]))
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

    def _catch_up(self, offered: int) -> None:
        """Simulate all nodes, and offer those before `offered` as matches."""
        net, words = self._net, self._words
        for node in range(len(words), net.node_count):
            if call := net.calls.get(node):
                given = [self._word(literal) for literal in call.arguments]
                if addends_in(call.block.notes.operation, call.arguments):
                    results = call.block.simulate(given, self._ones)
                else:
                    results = [self._rng.getrandbits(_CASES) for _ in call.nodes]
                words.update(zip(call.nodes, results, strict=True))
            elif net.kinds[node] != RESULT:
                simulate_gates(net, (node,), words, self._ones)
                if net.kinds[node] == AND and words[node].bit_count() < _CASES // _RARE_CASES:
                    words[node] = self._rng.getrandbits(_CASES)
        for node in range(self._entered, offered):
            for literal in () if node in self._left_out else (2 * node, 2 * node + 1):
                self._literals[self._word(literal)].append(literal)
        self._entered = offered

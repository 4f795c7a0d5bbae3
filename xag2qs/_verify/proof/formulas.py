"""Proves a circuit whose operations on residues are not those of its network.

The circuit is lifted beside the network, and the two are compared word by word.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from itertools import combinations_with_replacement
from operator import xor

from xag2qs._arithmetic.heap import Number
from xag2qs._arithmetic.words import constant
from xag2qs._logic.operation import block_of
from xag2qs._logic.promises import promises_of
from xag2qs._logic.values import value_of
from xag2qs._logic.xag import FALSE, TRUE, Xag
from xag2qs._prove.divisors import Assumptions
from xag2qs._prove.meanings import Word, addends_in, formula_in, operands_in
from xag2qs._prove.polynomials import Polynomial, ends_of, polynomial_of, run
from xag2qs._prove.preimage import Preimage
from xag2qs._prove.words import WordProver
from xag2qs._replay.contract import Contract
from xag2qs._replay.functions import Fixed
from xag2qs._verify.proof.lifting import (
    ONE,
    ZERO,
    Lifting,
    Parity,
    Restated,
    UnprovedError,
    parity_of,
    put,
)


class FormulaLifting(Lifting):
    def __init__(self, net: Xag, fixed: Fixed, words: WordProver) -> None:
        self._words, self._miter = words, words.miter(net, where_promised=True)
        self._claims, x = self._miter.claims, self._miter.net.input_literals
        for wire, bit in fixed:
            x[wire] = bit
        self._assumptions = Assumptions(self._miter, x, net.notes.assumptions)
        y = self._miter.net.add_input("y", net.output_count)
        if formula_in(net.notes.operation):
            values = self._miter.call(net, x, tuple(range(net.output_count)))
        else:
            values = self._miter.add(net, x)
        super().__init__(self._miter.net, x, y, values)
        self._miter.begin_second()
        self._blocks = {call.block for call in self._net.calls.values()}
        operations = (formula_in(block.notes.operation) for block in self._blocks)
        self._moduli = sorted({operation.modulus for operation in operations if operation})
        self._are_equal = cache(self._claims.are_equal)
        self._are_assumptions_kept = cache(
            lambda block, arguments: self._assumptions.are_kept(
                block, arguments, self._net.node_count
            )
        )
        self._restated = cache(self._restate)

    def proves(self, contract: Contract, control: int) -> bool:
        try:
            self.prove(contract, control)
        except UnprovedError:
            return False
        return True

    def _results(self, block: Xag, held: Sequence[Parity]) -> list[Parity]:
        arguments, operation = self._literals(held), block.notes.operation
        self._require_promises(block, arguments)
        if block in self._blocks or formula_in(operation):
            results = self._miter.call(block, arguments, tuple(range(block.output_count)))
        elif addends_in(operation, arguments):
            results = self._net.add_call(block, arguments)
        else:
            results = self._miter.add(block, arguments)
            results = (not operation and self._restated(tuple(results))) or results
        return list(map(parity_of, results))

    def _preimage(self, block: Xag, places: Sequence[int], held: list[int]) -> list[int] | None:
        operation, width = formula_in(block.notes.operation), block.output_count
        preimage = operation and Preimage.of(operation, places[0] // width)
        if not preimage or not self._words.gives_its_value(block):
            return None
        self._require_promises(block, held)
        if max(held) <= TRUE:
            value = preimage.value(*map(value_of, operands_in(preimage, held)))
            return constant(value, width)
        return self._miter.call(block_of(preimage), held, tuple(range(width)))

    def _restate_register(
        self, wires: list[Parity], targets: Sequence[int], first_ancilla: int
    ) -> Restated:
        """A sum on ancillas that seems to wrap may complete a value that fits, such as a product.

        The ancillas below it may hold the low bits. Those are returned, as they are and were.
        """
        word = self._claims.meanings.word_at(max(wires[targets[-1]], default=0))
        if not word or word.modulus != 1 << len(targets) or min(targets) < first_ancilla:
            return []
        start = targets[0]
        while start > first_ancilla and wires[start - 1] - ONE:
            start -= 1
        for below in (range(0), range(start, targets[0])):
            register, before = [*below, *targets], [wires[wire] for wire in below]
            if restated := self._restated(tuple(self._literals(wires[wire] for wire in register))):
                put(wires, register, map(parity_of, restated))
                return [(wire, wires[wire], old) for wire, old in zip(below, before, strict=True)]
        return []

    def _restate(self, bits: tuple[int, ...]) -> list[int] | None:
        """The same bits as one word, if they are congruent to a polynomial that fits them."""
        size, number = 1 << len(bits), polynomial_of(self._net, Number(bits))

        def fits(left: Polynomial) -> bool:
            ends = left.centred(size).bounds()
            return ends is not None and 0 <= ends[0] <= ends[1] < size

        if (left := self._claims.remainder(number, size, is_wanted=fits)) is None:
            return None
        value = left.centred(size)
        low, high = value.bounds() or (0, size - 1)
        if low == high:
            return constant(low, len(bits))
        if any(len(monomial) > 1 for monomial in value.terms):
            high = min([high, *self._bounds_as_product(value)])
        same = Xag()
        same.add_output("y", same.add_input("x", len(bits)))
        results = self._net.add_call(same, bits)
        nodes = self._net.calls[results[0] >> 1].nodes
        self._claims.meanings.state(Word.exact(nodes, (low, high), lambda: value))
        return results

    def _bounds_as_product(self, value: Polynomial) -> Iterator[int]:
        """Upper bounds from the limits of two ports, where a value is about their product."""
        for ours, theirs in combinations_with_replacement(promises_of(self._net), 2):
            a, b = (Polynomial.variable(run(x.start + 1, x.width)) for x in (ours, theirs))
            for times in (1, 2):
                rest = value - times * a * b
                if ends := rest.split(ends_of(rest.variables)).bounds():
                    yield times * (ours.limit - 1) * (theirs.limit - 1) + ends[1]

    def _require_promises(self, block: Xag, arguments: Sequence[int]) -> None:
        for _, start, width, limit in promises_of(block):
            if not self._claims.is_below(arguments[start : start + width], limit):
                raise UnprovedError
        if block.notes.assumptions and not self._are_assumptions_kept(block, tuple(arguments)):
            raise UnprovedError

    def _require_equal(self, ours: Sequence[Parity], theirs: Sequence[Parity]) -> None:
        """Word by word where one side holds a whole word, and bit by bit elsewhere."""
        pairs = {pair: None for pair in zip(ours, theirs, strict=True) if pair[0] != pair[1]}
        proved: dict[int, Parity] = {}  # parities that are zero, by their earliest node
        for side, other in ((ours, theirs), (theirs, ours)) if len(pairs) > 1 else ():
            places = {parity: place for place, parity in enumerate(side)}
            nodes = (max(side[i], default=0) for i, x in enumerate(other) if x != side[i])
            for word in dict.fromkeys(map(self._claims.meanings.word_at, nodes)):
                found = [places.get(frozenset([node]), -1) for node in word.nodes] if word else [-1]
                due = [(ours[place], theirs[place]) for place in found]
                if min(found) >= 0 and not pairs.keys().isdisjoint(due):
                    a, b = (tuple(self._literals(each)) for each in zip(*due, strict=True))
                    if any(self._are_equal(a, b, m) for m in (*self._moduli, 1 << len(a))):
                        pairs = {pair: None for pair in pairs if pair not in due}
                        proved |= {min((x ^ y) - ONE, default=-1): x ^ y for x, y in due}
        for x, y in pairs:
            later = reduce(xor, (proved.get(node, ZERO) for node in x ^ y), x ^ y)
            if not any(map(self._is_false, self._literals([x ^ y, later]))):
                raise UnprovedError

    def _is_false(self, bit: int) -> bool:
        return self._are_equal((bit,), (FALSE,), 2) or self._claims.is_false(bit)

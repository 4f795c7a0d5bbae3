"""Proves a circuit of X, CNOT, AND and calls whose operations are not those of its network.

The circuit is lifted to a network of calls, beside the one that it must compute, and the two are
compared word by word. To undo a call is to take the arguments that gave its results, so a circuit
that ends by undoing calls which it never made is run backward from its end, until the two meet.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, reduce
from itertools import combinations_with_replacement
from operator import mul, xor
from typing import Final

from xag2qs._arithmetic.heap import Number
from xag2qs._arithmetic.words import constant
from xag2qs._circuit.calls import inverse
from xag2qs._circuit.circuit import AND, CALL, CNOT, UNAND, Call, Circuit, Operation, X
from xag2qs._circuit.signature import Role
from xag2qs._logic.gf2 import set_bits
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

Parity = frozenset[int]  # of nodes. Node 0 stands for the constant one.

_ZERO: Final[Parity] = frozenset()
_ONE: Final[Parity] = frozenset([0])


class _UnprovedError(Exception):
    pass


def can_be_lifted(contract: Contract) -> bool:
    """No step may touch a phase, and only calls may leave garbage."""
    circuit = contract.circuit
    signatures = [contract.signature, *(call.operation.signature for call in circuit.calls)]
    return (
        all(step[0] in (X, CNOT, AND, UNAND, CALL) for step in circuit.steps)
        and all(each.meaning.outputs is not Role.SIGN for each in signatures)
        and not contract.undo
    )


class Lifting:
    """For the forms of one network. Operations that the circuits call are taken to be right."""

    def __init__(self, net: Xag, fixed: Fixed, words: WordProver) -> None:
        self._words, self._miter = words, words.miter(net, promises_of(net))
        self._net, self._claims = self._miter.net, self._miter.claims
        self._x = self._net.input_literals
        for wire, bit in fixed:
            self._x[wire] = bit
        self._assumptions = Assumptions(self._miter, self._x, net.notes.assumptions)
        self._y = self._net.add_input("y", net.output_count)
        if formula_in(net.notes.operation):
            self._values = self._miter.call(net, self._x, tuple(range(net.output_count)))
        else:
            self._values = self._miter.add(net, self._x)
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
        self._garbage = cache(self._new_garbage)
        self._sign = _ZERO  # that calls with garbage leave
        # By what a call in place has left, what it was given, and other wires that were restated.
        self._undone: dict[object, tuple[list[Parity], list[tuple[int, Parity, Parity]]]] = {}

    def proves(self, contract: Contract, control: int) -> bool:
        """An adjoint is right if its steps, read backward, are right for the body."""
        circuit = inverse(contract.circuit) if contract.functors.adjoint else contract.circuit
        (start, end), self._sign = self._ends(contract, control), _ZERO
        try:
            done = self._run(circuit, start)
            rest = inverse(replace(circuit, steps=circuit.steps[done:]))
            if self._run(rest, end) < len(rest.steps):
                return False
            self._require_equal(start, end)
        except _UnprovedError:
            return False
        return not self._sign

    def _ends(self, contract: Contract, control: int) -> list[list[Parity]]:
        """The wires before and after the body. Masks name the signals that each is the XOR of."""
        groups = [TRUE], self._x, self._y[: contract.free_y], self._values
        signals = [_parity(literal) for group in groups for literal in group]
        masks = (1 << index for index in range(len(signals)))
        _, x, y, values = ([next(masks) for _ in group] for group in groups)
        body = replace(contract, functors=contract.functors._replace(adjoint=False))
        ends = []
        for wires in body.mapping(x, y, values, control, mul)[:2]:
            parities = [reduce(xor, (signals[i] for i in set_bits(mask)), _ZERO) for mask in wires]
            ends.append(parities + [_ZERO] * (contract.circuit.wire_count - len(wires)))
        return ends

    def _run(self, circuit: Circuit, wires: list[Parity]) -> int:
        """Take as many steps as can be followed, and return their number."""
        for done, (kind, a, b, c) in enumerate(circuit.steps):
            if kind == CNOT:
                wires[b] ^= wires[a]
            elif kind == X:
                wires[a] ^= _ONE
            elif kind != CALL:
                product = _parity(self._net.add_and(*self._literals([wires[a], wires[b]])))
                before, after = (_ZERO, product) if kind == AND else (product, _ZERO)
                self._require_equal([wires[c]], [before])
                wires[c] = after
            elif not circuit.calls[a].operation.signature.updated_wires:
                self._call_out_of_place(circuit.calls[a], wires)
            elif not self._call_in_place(circuit.calls[a], wires, circuit.inputs + circuit.outputs):
                return done
        return len(circuit.steps)

    def _call_out_of_place(self, call: Call, wires: list[Parity]) -> None:
        signature = call.operation.signature
        x, y = call.wires[: signature.x_width], call.wires[signature.x_width :]
        results = self._results(call.operation.block, held := [wires[wire] for wire in x])
        if signature.garbage_width:
            sign, *garbage = self._garbage(call.operation, tuple(self._literals(held)))
            results += garbage
            self._sign ^= sign
        if signature.meaning.outputs is Role.CREATED:
            before = results if call.adjoint else [_ZERO] * len(y)
            self._require_equal([wires[wire] for wire in y], before)
            _put(wires, y, before)
        _put(wires, y, [wires[wire] ^ result for wire, result in zip(y, results, strict=True)])

    def _new_garbage(self, operation: Operation, arguments: tuple[int, ...]) -> list[Parity]:
        """A sign and the garbage, of which nothing is known."""
        return [*map(_parity, self._net.add_input("left", 1 + operation.signature.garbage_width))]

    def _call_in_place(self, call: Call, wires: list[Parity], first_ancilla: int) -> bool:
        block, places = call.operation.block, tuple(call.operation.signature.updated_wires)
        held, targets = [wires[wire] for wire in call.wires], [call.wires[i] for i in places]
        if not call.adjoint:
            _put(wires, targets, self._results(block, held))
            others = self._restate_register(wires, targets, first_ancilla)
            self._undone[block, places, *(wires[wire] for wire in call.wires)] = held, others
        elif known := self._undone.get((block, places, *held)):
            for wire, restated, before in known[1]:
                wires[wire] = before if wires[wire] == restated else wires[wire]
            _put(wires, call.wires, known[0])
        elif (results := self._preimage(block, places, self._literals(held))) is not None:
            _put(wires, targets, map(_parity, results))
        else:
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
        return list(map(_parity, results))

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
    ) -> list[tuple[int, Parity, Parity]]:
        """A sum on ancillas that seems to wrap may complete a value that fits, such as a product.

        The ancillas below it may hold the low bits. Those are returned, as they are and were.
        """
        word = self._claims.meanings.word_at(max(wires[targets[-1]], default=0))
        if not word or word.modulus != 1 << len(targets) or min(targets) < first_ancilla:
            return []
        start = targets[0]
        while start > first_ancilla and wires[start - 1] - _ONE:
            start -= 1
        for below in (range(0), range(start, targets[0])):
            register, before = [*below, *targets], [wires[wire] for wire in below]
            if restated := self._restated(tuple(self._literals(wires[wire] for wire in register))):
                _put(wires, register, map(_parity, restated))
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
                raise _UnprovedError
        if block.notes.assumptions and not self._are_assumptions_kept(block, tuple(arguments)):
            raise _UnprovedError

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
                        proved |= {min((x ^ y) - _ONE, default=-1): x ^ y for x, y in due}
        for x, y in pairs:
            later = reduce(xor, (proved.get(node, _ZERO) for node in x ^ y), x ^ y)
            if not any(map(self._is_false, self._literals([x ^ y, later]))):
                raise _UnprovedError

    def _is_false(self, bit: int) -> bool:
        return self._are_equal((bit,), (FALSE,), 2) or self._claims.is_false(bit)

    def _literals(self, parities: Iterable[Parity]) -> list[int]:
        add: Callable[[int, int], int] = self._net.add_xor
        return [reduce(add, (2 * node or TRUE for node in sorted(x)), FALSE) for x in parities]


def _parity(literal: int) -> Parity:
    return frozenset([literal >> 1] * (literal > TRUE) + [0] * (literal & 1))


def _put(wires: list[Parity], places: Iterable[int], values: Iterable[Parity]) -> None:
    for place, value in zip(places, list(values), strict=True):
        wires[place] = value

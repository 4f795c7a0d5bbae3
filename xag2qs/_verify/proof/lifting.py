"""Proves a circuit by lifting it to a network of calls.

To undo a call is to take the arguments that gave its results, so a circuit that ends by undoing
calls which it never made is run backward from its end, until the two meet.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache, reduce
from operator import mul, xor
from typing import Final

from xag2qs._circuit.calls import inverse
from xag2qs._circuit.circuit import (
    AND,
    CALL,
    CNOT,
    COMBINE,
    CZ_IF,
    MEASURE,
    TOFFOLI,
    UNAND,
    Z_IF,
    Call,
    Circuit,
    Operation,
    Step,
    X,
)
from xag2qs._circuit.signature import Role
from xag2qs._logic.gf2 import set_bits
from xag2qs._logic.xag import FALSE, TRUE, Xag
from xag2qs._replay.contract import Contract

Parity = frozenset[int]  # of nodes. Node 0 stands for the constant one.
Restated = list[tuple[int, Parity, Parity]]  # wires, with what they hold and what they held

ZERO: Final[Parity] = frozenset()
ONE: Final[Parity] = frozenset([0])
_LIFTED: Final = X, CNOT, AND, UNAND, TOFFOLI, CALL, MEASURE, COMBINE, Z_IF, CZ_IF


class UnprovedError(Exception):
    """A step of a proof fails, for the reason given. The claim may be true all the same."""


def can_be_lifted(contract: Contract) -> bool:
    """Only measurements and their fix-ups may touch a phase, and only calls may leave garbage."""
    circuit = contract.circuit
    signatures = [contract.signature, *(call.operation.signature for call in circuit.calls)]
    return (
        all(step[0] in _LIFTED for step in circuit.steps)
        and all(each.meaning.outputs is not Role.SIGN for each in signatures)
        and not contract.undo
    )


class Lifting(ABC):
    """For the forms of one network. Operations that the circuits call are taken to be right."""

    def __init__(self, net: Xag, x: Sequence[int], y: Sequence[int], values: Sequence[int]) -> None:
        """`net` takes the lifted gates. In it, `values` is what the circuits must make of `x`."""
        self._net, self._x, self._y, self._values = net, x, y, values
        self._garbage = cache(self._new_garbage)
        self._sign = ZERO  # that calls with garbage leave
        # By what a call in place has left, what it was given, and other wires that were restated.
        self._undone: dict[object, tuple[list[Parity], Restated]] = {}

    def prove(self, contract: Contract, control: int) -> None:
        """Raises `UnprovedError`. An adjoint is right if, read backward, it is a right body."""
        circuit = _without_measurements(contract.circuit)
        circuit = inverse(circuit) if contract.functors.adjoint else circuit
        (start, end), self._sign = self._ends(replace(contract, circuit=circuit), control), ZERO
        done = self._run(circuit, start)
        rest = inverse(replace(circuit, steps=circuit.steps[done:]))
        if self._run(rest, end) < len(rest.steps):
            raise UnprovedError("it undoes a call that it has not made")
        self._require_equal(start, end)
        if self._sign:
            raise UnprovedError("a call with garbage is not undone")

    @abstractmethod
    def _results(self, block: Xag, held: Sequence[Parity]) -> list[Parity]:
        """The arguments must be shown to keep the block's promises."""

    @abstractmethod
    def _require_equal(self, ours: Sequence[Parity], theirs: Sequence[Parity]) -> None: ...

    def _preimage(self, block: Xag, places: Sequence[int], held: list[int]) -> list[int] | None:
        """What a call in place turns into `held`, where that can be told without the call."""
        return None

    def _restate_register(
        self, wires: list[Parity], targets: Sequence[int], first_ancilla: int
    ) -> Restated:
        """A chance to put equal signals on wires, after a call has updated `targets`."""
        return []

    def _ends(self, contract: Contract, control: int) -> list[list[Parity]]:
        """The wires before and after the body. Masks name the signals that each is the XOR of."""
        groups = [TRUE], self._x, self._y[: contract.free_y], self._values
        signals = [parity_of(literal) for group in groups for literal in group]
        masks = (1 << index for index in range(len(signals)))
        _, x, y, values = ([next(masks) for _ in group] for group in groups)
        body = replace(contract, functors=contract.functors._replace(adjoint=False))
        ends = []
        for wires in body.mapping(x, y, values, control, mul)[:2]:
            parities = [reduce(xor, (signals[i] for i in set_bits(mask)), ZERO) for mask in wires]
            ends.append(parities + [ZERO] * (contract.circuit.wire_count - len(wires)))
        return ends

    def _run(self, circuit: Circuit, wires: list[Parity]) -> int:
        """Take as many steps as can be followed, and return their number."""
        for done, (kind, a, b, c) in enumerate(circuit.steps):
            if kind == CNOT:
                wires[b] ^= wires[a]
            elif kind == X:
                wires[a] ^= ONE
            elif kind != CALL:
                product = parity_of(self._net.add_and(*self._literals([wires[a], wires[b]])))
                if kind != TOFFOLI:
                    self._require_equal([wires[c]], [before := ZERO if kind == AND else product])
                    wires[c] = before
                wires[c] ^= product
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
            before = results if call.adjoint else [ZERO] * len(y)
            self._require_equal([wires[wire] for wire in y], before)
            put(wires, y, before)
        put(wires, y, [wires[wire] ^ result for wire, result in zip(y, results, strict=True)])

    def _new_garbage(self, operation: Operation, arguments: tuple[int, ...]) -> list[Parity]:
        """A sign and the garbage, of which nothing is known."""
        return [*map(parity_of, self._net.add_input("left", 1 + operation.signature.garbage_width))]

    def _call_in_place(self, call: Call, wires: list[Parity], first_ancilla: int) -> bool:
        block, places = call.operation.block, tuple(call.operation.signature.updated_wires)
        held, targets = [wires[wire] for wire in call.wires], [call.wires[i] for i in places]
        if not call.adjoint:
            put(wires, targets, self._results(block, held))
            others = self._restate_register(wires, targets, first_ancilla)
            self._undone[block, places, *(wires[wire] for wire in call.wires)] = held, others
        elif known := self._undone.get((block, places, *held)):
            for wire, restated, before in known[1]:
                wires[wire] = before if wires[wire] == restated else wires[wire]
            put(wires, call.wires, known[0])
        elif (results := self._preimage(block, places, self._literals(held))) is not None:
            put(wires, targets, map(parity_of, results))
        else:
            return False
        return True

    def _literals(self, parities: Iterable[Parity]) -> list[int]:
        add: Callable[[int, int], int] = self._net.add_xor
        return [reduce(add, (2 * node or TRUE for node in sorted(x)), FALSE) for x in parities]


def _without_measurements(circuit: Circuit) -> Circuit:
    """A measured bit moves to a new ancilla, and each fix-up is added into that.

    The sign is then the product of each result with its ancilla, so it is right if all end as zero.
    """
    steps, end = list[Step](), circuit.wire_count
    ancillas: dict[int, set[int]] = {}  # by classical bit, those of the results that it adds up
    for kind, a, b, c in circuit.steps:
        if kind == MEASURE:
            steps += [(CNOT, a, end, 0), (CNOT, end, a, 0)]
            ancillas[b], end = {end}, end + 1
        elif kind == COMBINE:
            ancillas[c] = ancillas[a] ^ ancillas[b]
        elif kind == Z_IF:
            steps += [(CNOT, a, wire, 0) for wire in ancillas[b]]
        elif kind == CZ_IF:
            steps += [(TOFFOLI, a, b, wire) for wire in ancillas[c]]
        else:
            steps.append((kind, a, b, c))
    return replace(circuit, ancillas=circuit.ancillas + end - circuit.wire_count, steps=steps)


def parity_of(literal: int) -> Parity:
    return frozenset([literal >> 1] * (literal > TRUE) + [0] * (literal & 1))


def put(wires: list[Parity], places: Iterable[int], values: Iterable[Parity]) -> None:
    for place, value in zip(places, list(values), strict=True):
        wires[place] = value

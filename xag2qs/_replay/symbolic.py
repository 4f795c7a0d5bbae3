"""Replays a circuit on symbols, for all inputs and all measurement results, phases included.

That yields claims of the form "this function is zero", which go to the algebra. A call is taken
to do what its signature says, so each operation needs a replay of its own.
"""

from __future__ import annotations

from collections.abc import Sequence

from xag2qs._circuit.circuit import (
    AND,
    CALL,
    CNOT,
    COMBINE,
    CZ,
    CZ_IF,
    MEASURE,
    TOFFOLI,
    UNAND,
    Z_IF,
    Call,
    Circuit,
    X,
    Z,
)
from xag2qs._circuit.formula import FormulaCircuit
from xag2qs._circuit.signature import Role
from xag2qs._replay.algebra import FINGERPRINT, Polynomial, UnsettledError
from xag2qs._replay.contract import Contract
from xag2qs._replay.functions import Functions
from xag2qs._replay.watch import Watch


def replay_on_symbols(contract: Contract, functions: Functions, control: int, watch: Watch) -> None:
    """`control` is the constant on the control, if the circuit has one."""
    circuit, undo, algebra = contract.circuit, contract.undo, functions.algebra
    if any(isinstance(call.circuit, FormulaCircuit) for call in circuit.calls):
        raise UnsettledError
    x, y = functions.x, algebra.variables(b"y", contract.free_y)
    # Where it can, the circuit goes first, so that atoms are numbered as it makes them.
    values = functions.outputs() if contract.functors.adjoint else [0] * contract.net.output_count
    before = contract.mapping(x, y, values, control, algebra.product).before
    wires = before + [0] * (circuit.wire_count - len(before))
    replay = _Replay(functions, wires, watch)
    replay.run(circuit)
    _, after, sign = contract.mapping(x, y, functions.outputs(), control, algebra.product)
    for wrong, cause in contract.differences(wires, after):
        replay.claim_zero(wrong, cause)
    if contract.has_exact_phase:
        replay.claim_sign(sign, "the phase is wrong")
    if undo:
        wires[undo.inputs + undo.outputs :] = [0] * undo.ancillas
        replay.run(undo)
        replay.claim_sign(0, "the adjoint leaves a wrong phase")
        for wire, value in enumerate(wires):
            value ^= before[wire] if wire < len(before) else 0
            replay.claim_zero(value, f"the adjoint does not restore wire {wire}")


class _Replay:
    def __init__(self, functions: Functions, wires: list[int], watch: Watch) -> None:
        self._functions, self._algebra, self._watch = functions, functions.algebra, watch
        self._wires = wires
        self._sign = Polynomial()  # the sign that no result has a say in

    def claim_zero(self, parity: int, cause: str) -> None:
        if parity & FINGERPRINT:
            self._algebra.claim_zero(Polynomial(parity), cause)

    def claim_sign(self, expected: int, cause: str) -> None:
        self._sign.linear ^= expected
        self._algebra.claim_zero(self._sign, cause)
        self._sign = Polynomial()

    def run(self, circuit: Circuit) -> None:
        wires, algebra = self._wires, self._algebra
        results = _Results(circuit, self._functions)
        signs, unitary = results.signs, circuit.profile == "base"
        for kind, a, b, c in self._watch.each(circuit.steps):
            if kind == CNOT:
                wires[b] ^= wires[a]
            elif kind == X:
                wires[a] ^= 1
            elif unitary and kind in (AND, UNAND):
                self._toffoli(kind, a, b, c, leaves_sign=circuit.and_gate == "t")
            elif kind == AND:
                if wires[c]:
                    self.claim_zero(wires[c], f"an AND lands on wire {c}, which is not zero")
                wires[c] = algebra.product(wires[a], wires[b])
            elif kind == UNAND:
                rest, wires[c] = Polynomial(wires[c]), 0
                algebra.add_product(rest, wires[a], wires[b])
                algebra.claim_zero(rest, f"wire {c} does not hold the AND that is undone")
            elif kind == TOFFOLI:
                self._toffoli(kind, a, b, c, leaves_sign=False)
            elif kind == MEASURE:
                signs[b], wires[a] = Polynomial(wires[a]), 0
                results.used(b)
            elif kind == COMBINE:
                results.combine(a, b, c)
            elif kind == CZ_IF:
                algebra.add_product(signs[c], wires[a], wires[b])
                results.used(c)
            elif kind == Z_IF:
                signs[b].linear ^= wires[a]
                results.used(b)
            elif kind == CZ:
                algebra.add_product(self._sign, wires[a], wires[b])
            elif kind == Z:
                self._sign.linear ^= wires[a]
            elif kind == CALL:
                self._call(circuit.calls[a])

    def _toffoli(self, kind: int, a: int, b: int, target: int, leaves_sign: bool) -> None:
        wires = self._wires
        before, product = wires[target], self._algebra.product(wires[a], wires[b])
        wires[target] ^= product
        if leaves_sign and (plain := before if kind == AND else wires[target]):
            self._algebra.add_product(self._sign, plain, product)

    def _call(self, call: Call) -> None:
        operation, functions, wires = call.operation, self._functions, self._wires
        held = [wires[wire] for wire in call.wires]
        left: Sequence[int]
        if operation.signature.meaning.outputs is not Role.REPLACING:
            left = self._call_out_of_place(call, held)
        elif call.adjoint:
            left = functions.restored(operation, held) or self._run_inside(call.circuit, held)
        else:
            left = functions.updated(operation, held)
        for wire, value in zip(call.wires, left, strict=True):
            wires[wire] = value

    def _call_out_of_place(self, call: Call, held: list[int]) -> list[int]:
        operation, signature = call.operation, call.operation.signature
        x, y = held[: signature.x_width], held[signature.x_width :]
        needed, left, sign = signature.mapping(x, y, self._functions.results(operation.block, x))
        if signature.garbage_width:
            garbage, sign = self._functions.garbage(operation, x)
            needed, left = needed + [0] * len(garbage), left + garbage
        if call.adjoint and not signature.meaning.self_adjoint:
            needed, left = left, needed
        for wire, found, value in zip(call.wires, held, needed, strict=True):
            if found != value:
                cause = f"wire {wire} is not as a call of {operation.block.name} needs it"
                self.claim_zero(found ^ value, cause)
        self._sign.linear ^= sign
        return left

    def _run_inside(self, circuit: Circuit, x: list[int]) -> list[int]:
        inner = _Replay(self._functions, x + [0] * circuit.ancillas, self._watch)
        inner._sign = self._sign
        inner.run(circuit)
        return inner._wires[: len(x)]


class _Results:
    """What each classical bit puts a sign on. For a measurement, that must come to nothing.

    The claim is made as soon as the bit has had its last use, so few are held at a time.
    """

    def __init__(self, circuit: Circuit, functions: Functions) -> None:
        self.signs: dict[int, Polynomial] = {}
        self._algebra = functions.algebra
        self._sources: dict[int, tuple[int, int]] = {}
        uses = self._uses = [0] * circuit.bits
        for kind, a, b, c in circuit.steps if uses else ():
            if kind in (MEASURE, Z_IF, COMBINE):
                uses[b] += 1
            if kind in (CZ_IF, COMBINE):
                uses[c] += 1
            if kind == COMBINE:
                uses[a] += 1

    def combine(self, first: int, second: int, bit: int) -> None:
        self.signs[bit], self._sources[bit] = Polynomial(), (first, second)
        self.used(bit)

    def used(self, bit: int) -> None:
        pending = [bit]
        while pending:
            bit = pending.pop()
            self._uses[bit] -= 1
            if self._uses[bit]:
                continue
            sign = self.signs.pop(bit)
            if bit not in self._sources:
                self._algebra.claim_zero(sign, f"result {bit} leaves a wrong phase")
            for source in self._sources.pop(bit, ()):
                self.signs[source].add(sign)
                pending.append(source)

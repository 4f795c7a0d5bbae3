"""Replays a circuit on many basis states at once, with their phases."""

from __future__ import annotations

from operator import and_
from random import Random
from typing import Final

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
from xag2qs._circuit.signature import Mapping
from xag2qs._errors import VerificationError
from xag2qs._logic.gf2 import transposed
from xag2qs._logic.simulation import first_case
from xag2qs._replay.cases import Cases
from xag2qs._replay.contract import Contract
from xag2qs._replay.watch import Watch

# Of the measurement results for one input. A wrong phase shows in half of all draws.
_DRAWS: Final = 128


def replay_on_cases(contract: Contract, cases: Cases, rng: Random, watch: Watch) -> None:
    """Check outputs, restored inputs, clean ancillas and phase. Calls are run step by step.

    Measurement results are random, and so is y where it may hold anything.
    """
    for words in cases.batches(rng):
        try:
            expected = expected_on(contract, words, cases.batch_size, rng)
            _Replay(cases.batch_size, rng, watch).check(contract, expected)
        except _FaultError as fault:
            name, value = f"replay{contract.suffix}", first_case(words, fault.cases)
            raise VerificationError(name, fault.cause, value) from None


def fault_on(contract: Contract, value: int, y: int, watch: Watch) -> str | None:
    """What goes wrong for one input, whose last bit is the control if there is one."""
    ones = (1 << _DRAWS) - 1
    inputs = [ones * (value >> bit & 1) for bit in range(contract.circuit.inputs)]
    start = [ones * (y >> bit & 1) for bit in range(contract.free_y)]
    try:
        _Replay(_DRAWS, Random(0), watch).check(contract, _expected(contract, inputs, start, ones))
    except _FaultError as fault:
        return fault.cause
    return None


def failing_cases(
    contract: Contract, inputs: list[int], cases: int, rng: Random, watch: Watch
) -> int:
    """All cases of a batch in which something goes wrong."""
    replay = _Replay(cases, rng, watch, goes_on=True)
    replay.check(contract, expected_on(contract, inputs, cases, rng))
    return replay.failing


def expected_on(contract: Contract, inputs: list[int], cases: int, rng: Random) -> Mapping:
    """What the circuit must do on a batch of inputs, with random values on y."""
    y = [rng.getrandbits(cases) for _ in range(contract.free_y)]
    return _expected(contract, inputs, y, (1 << cases) - 1)


def _expected(contract: Contract, inputs: list[int], y: list[int], ones: int) -> Mapping:
    x = inputs[: contract.signature.x_width]
    control = inputs[-1] if contract.functors.controlled else ones
    return contract.mapping(x, y, contract.net.simulate(x, ones), control, and_)


class _FaultError(Exception):
    def __init__(self, cases: int, cause: str) -> None:
        self.cases, self.cause = cases, cause


class _Replay:
    """A wire is a word with one bit for each case."""

    def __init__(self, cases: int, rng: Random, watch: Watch, goes_on: bool = False) -> None:
        self._goes_on, self.failing = goes_on, 0
        self._cases, self._ones, self._rng, self._watch = cases, (1 << cases) - 1, rng, watch

    def check(self, contract: Contract, expected: Mapping) -> None:
        circuit, undo = contract.circuit, contract.undo
        before, after, sign = expected
        start = before + [0] * (circuit.wire_count - len(before))
        wires = start.copy()
        negative = self._run(circuit, wires)
        for wrong, cause in contract.differences(wires, after):
            self._require_zero(wrong, cause)
        if contract.has_exact_phase:
            self._require_zero(negative ^ sign, "the phase is wrong")
        if undo:
            wires[undo.inputs + undo.outputs :] = [0] * undo.ancillas
            self._require_zero(
                negative ^ self._run(undo, wires), "the adjoint leaves a wrong phase"
            )
            for wire, value in enumerate(wires):
                value ^= before[wire] if wire < len(before) else 0
                self._require_zero(value, f"the adjoint does not restore wire {wire}")

    def _require_zero(self, wrong: int, cause: str) -> None:
        if wrong and not self._goes_on:
            raise _FaultError(wrong, cause)
        self.failing |= wrong

    def _run(self, circuit: Circuit, wires: list[int]) -> int:
        """Update `wires`, and return the cases whose sign has changed."""
        if isinstance(circuit, FormulaCircuit):
            return self._run_formula(circuit, wires)
        ones, cases, draw = self._ones, self._cases, self._rng.getrandbits
        bits: dict[int, int] = {}
        negative = 0
        unitary = circuit.profile == "base"
        leaves_phase = unitary and circuit.and_gate == "t"
        for kind, a, b, c in self._watch.each(circuit.steps):
            if kind == CNOT:
                wires[b] ^= wires[a]
            elif kind == X:
                wires[a] ^= ones
            elif unitary and kind in (AND, UNAND):
                product, target = wires[a] & wires[b], wires[c]
                wires[c] = target ^ product
                if leaves_phase:
                    negative ^= product & (target if kind == AND else wires[c])
            elif kind == AND:
                if wires[c]:
                    self._require_zero(wires[c], f"an AND lands on wire {c}, which is not zero")
                wires[c] = wires[a] & wires[b]
            elif kind == UNAND:
                if wires[c] != wires[a] & wires[b]:
                    wrong = wires[c] ^ wires[a] & wires[b]
                    self._require_zero(wrong, f"wire {c} does not hold the AND that is undone")
                wires[c] = 0
            elif kind == TOFFOLI:
                wires[c] ^= wires[a] & wires[b]
            elif kind == MEASURE:
                bits[b] = draw(cases)
                negative ^= bits[b] & wires[a]
                wires[a] = 0
            elif kind == COMBINE:
                bits[c] = bits[a] ^ bits[b]
            elif kind == CZ_IF:
                negative ^= wires[a] & wires[b] & bits[c]
            elif kind == Z_IF:
                negative ^= wires[a] & bits[b]
            elif kind == CZ:
                negative ^= wires[a] & wires[b]
            elif kind == Z:
                negative ^= wires[a]
            elif kind == CALL:
                negative ^= self._call(circuit.calls[a], wires)
        return negative

    def _run_formula(self, circuit: FormulaCircuit, wires: list[int]) -> int:
        values = [*map(circuit.value, transposed(wires[: circuit.inputs], self._cases))]
        for wire, word in enumerate(transposed(values, circuit.outputs), circuit.inputs):
            self._require_zero(wires[wire] ^ word * circuit.erases, f"wire {wire} is wrong")
            wires[wire] ^= word
        return 0

    def _call(self, call: Call, wires: list[int]) -> int:
        inner = [wires[wire] for wire in call.wires] + [0] * call.circuit.ancillas
        try:
            negative = self._run(call.circuit, inner)
            for index, value in enumerate(inner[len(call.wires) :]):
                if value:
                    self._require_zero(value, f"ancilla {index} is not left in zero")
        except _FaultError as fault:
            callee = "the adjoint of " * call.adjoint + call.operation.block.name
            raise _FaultError(fault.cases, f"in a call of {callee}, {fault.cause}") from None
        for wire, value in zip(call.wires, inner, strict=False):
            wires[wire] = value
        return negative

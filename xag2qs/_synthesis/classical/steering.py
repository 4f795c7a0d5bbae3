"""Takes classical inputs off their qubits: the gates that read one become conditional gates.

A planner uses an input's wire for parities too. Such a wire is followed as a parity of qubits and
classical bits, which is gathered on a qubit only while a gate reads it. A wire that cannot be
followed so, as when an AND lands on it, keeps its qubit.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Final

from xag2qs._circuit.calls import placed_steps, with_calls_written_out
from xag2qs._circuit.circuit import (
    AND,
    CALL,
    CNOT,
    MEASURE,
    TOFFOLI,
    UNAND,
    WIRE_COUNTS,
    Call,
    Circuit,
    Step,
    X,
)
from xag2qs._errors import LimitError
from xag2qs._synthesis.cancelling import without_cancelling_gates
from xag2qs._words.residue_quotient import Dividing

_ONE: Final = -1  # in a parity, the constant
_MOST_STEPS: Final = 1_000_000  # beyond which the QDK takes minutes and gigabytes to load them


def steered(circuit: Circuit, classical: Sequence[int]) -> Circuit:
    """An equal circuit whose first inputs are the `classical` ones.

    Each of those is only ever the control of a CNOT, or the first control of a TOFFOLI.
    """
    loaded = set[int]()
    while (steering := _Steering(circuit, classical, loaded)).stuck or steering.steered_calls:
        if not steering.steered_calls:
            loaded |= steering.stuck
        elif (
            len((circuit := with_calls_written_out(circuit, steering.steered_calls)).steps)
            > _MOST_STEPS
        ):
            raise LimitError(
                f"with its classical arguments, the Q# would have over {_MOST_STEPS:,} statements; "
                "give the ports a value with --fix, or leave them on qubits"
            )
    count = circuit.wire_count + len(loaded) + steering.spares
    order = [*classical, *sorted(set(range(count)).difference(classical))]
    numbers = [number for _, number in sorted(zip(order, range(count), strict=True))]
    raw = replace(
        circuit,
        outline=None,
        steps=steering.steps,
        calls=list(steering.calls),
        ancillas=count - circuit.inputs - circuit.outputs,
    )
    calls: dict[Call, int] = {}
    steps = placed_steps(raw, numbers, 0, calls)
    return without_cancelling_gates(replace(raw, steps=steps, calls=list(calls)))


class _Steering:
    """One pass over the steps. Its result counts only if no wire is `stuck` and no call steered."""

    def __init__(self, circuit: Circuit, classical: Sequence[int], loaded: Collection[int]) -> None:
        self.steps: list[Step] = []
        self.stuck = set[int]()
        self.calls: dict[Call, int] = {}
        self.steered_calls = set[int]()  # the positions of those that read a classical bit
        self.spares = 0
        self._classical, self._first_spare = set(classical), circuit.wire_count + len(loaded)
        self._parities = {wire: {wire} for wire in classical if wire not in loaded}
        self._readers = defaultdict[int, set[int]](set)  # for a qubit, the parities that it is in
        places = {wire: circuit.wire_count + index for index, wire in enumerate(sorted(loaded))}
        loads = [(CNOT, wire, qubit, 0) for wire, qubit in places.items()]
        self.steps += loads
        for position, step in enumerate(circuit.steps):
            kind, count = step[0], WIRE_COUNTS[step[0]]
            wires = [places.get(wire, wire) for wire in step[1 : 1 + count]]
            if kind in (X, CNOT):
                self._add(wires[0] if kind == CNOT else _ONE, wires[-1])
            elif kind == CALL:
                call = circuit.calls[step[1]]
                call = call._replace(wires=tuple(places.get(wire, wire) for wire in call.wires))
                # A division soon mixes its divisor with the rest, and is proved only as a whole.
                divides = isinstance(call.operation.block.notes.operation, Dividing)
                if any(map(self._is_classical, call.wires)) and not divides:
                    self.steered_calls.add(position)
                else:
                    self._call(call)
            else:
                self._apply(kind, wires, step[1 + count :])
        self.steps += loads

    def _add(self, source: int, target: int) -> None:
        terms = self._parities.get(source, {source}).copy()
        if target in self._parities:
            self._toggle(target, terms)
        elif target in terms:
            self._give_up(source)
        else:
            self.steps += _additions(terms, target)
            for reader in list(self._readers[target]):
                self._toggle(reader, terms)

    def _toggle(self, wire: int, terms: set[int]) -> None:
        self._parities[wire] ^= terms
        for term in terms:
            if self._is_qubit(term):
                self._readers[term] ^= {wire}

    def _apply(self, kind: int, wires: list[int], bits: Sequence[int]) -> None:
        is_product = kind in (AND, UNAND, TOFFOLI)
        self._change(wires[-1:] if is_product or kind == MEASURE else ())
        if is_product and self._is_classical(wires[1]):
            wires[:2] = wires[1::-1]
        if is_product and self._is_classical(wires[0]):
            with self._on_qubits(wires[1:]) as (a, b):
                for term in sorted(self._parities[wires[0]]):
                    self.steps.append((CNOT, a, b, 0) if term == _ONE else (TOFFOLI, term, a, b))
        else:
            with self._on_qubits(wires) as qubits:
                a, b, c = *qubits, *bits
                self.steps.append((kind, a, b, c))

    def _call(self, call: Call) -> None:
        signature = call.operation.signature
        self._change(call.wires[wire] for wire in signature.updated_wires)
        self._change(call.wires[signature.x_width :])
        with self._on_qubits(call.wires) as qubits:
            number = self.calls.setdefault(call._replace(wires=tuple(qubits)), len(self.calls))
            self.steps.append((CALL, number, 0, 0))

    @contextmanager
    def _on_qubits(self, wires: Sequence[int]) -> Iterator[Sequence[int]]:
        """A parity is gathered on one of its qubits that no other wire needs, or a spare one."""
        qubits, gathering, spares = list(wires), list[Step](), 0
        if not self._parities.keys().isdisjoint(wires):
            needs = Counter(term for wire in wires for term in self._parities.get(wire, {wire}))
            for place, terms in enumerate(map(self._parities.get, wires)):
                if terms is not None:
                    own = [term for term in terms if needs[term] == 1 and self._is_qubit(term)]
                    qubits[place] = qubit = max(own, default=self._first_spare + spares)
                    gathering += _additions(terms - {qubit}, qubit)
                    spares += not own
        self.spares = max(self.spares, spares)
        self.steps += gathering
        yield qubits
        self.steps += gathering[::-1]

    def _change(self, wires: Iterable[int]) -> None:
        """Something other than a parity is about to be added into these."""
        for wire in wires:
            for stuck in [wire] if wire in self._parities else list(self._readers[wire]):
                self._give_up(stuck)

    def _give_up(self, wire: int) -> None:
        """The pass goes on as if it had a qubit, to find the others that need one."""
        self._toggle(wire, self._parities[wire].copy())
        del self._parities[wire]
        self.stuck.add(wire)

    def _is_qubit(self, term: int) -> bool:
        return term != _ONE and term not in self._classical

    def _is_classical(self, wire: int) -> bool:
        return wire in self._parities and not any(map(self._is_qubit, self._parities[wire]))


def _additions(terms: Collection[int], target: int) -> list[Step]:
    return [(X, target, 0, 0) if x == _ONE else (CNOT, x, target, 0) for x in sorted(terms)]

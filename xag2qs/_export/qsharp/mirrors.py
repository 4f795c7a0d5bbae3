"""Find the stretches of a circuit that a later stretch undoes, for `within` and `apply`."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate

from xag2qs._circuit.calls import inverse, step_counts
from xag2qs._circuit.circuit import (
    AND,
    CALL,
    CNOT,
    COMBINE,
    CZ,
    MEASURE,
    TOFFOLI,
    UNAND,
    Call,
    Circuit,
    Operation,
    Step,
    X,
    Z,
)
from xag2qs._export.loops import Repeat
from xag2qs._export.qsharp.nesting import wires_of

_INVERSE_KIND = {X: X, CNOT: CNOT, AND: UNAND, UNAND: AND, Z: Z, CZ: CZ, TOFFOLI: TOFFOLI}
# How many of the nearest, and of the farthest, inverses of a step to try.
_CANDIDATES = 4


def is_self_adjoint(operation: Operation) -> bool:
    return operation.adjoint is operation.circuit or operation.adjoint == operation.circuit


def is_inverse(body: Circuit, adjoint: Circuit) -> bool:
    """Whether the adjoint is what Q# would generate from the body.

    The numbers of the ancillas may differ, and so may the order of steps that commute.
    """
    if body.bits or len(body.steps) != len(adjoint.steps):
        return False
    if (undone := inverse(body)).qubits != adjoint.qubits:
        return False
    if (undone.steps, undone.calls) == (adjoint.steps, [*adjoint.calls]):
        return True
    return step_counts(undone) == step_counts(adjoint) and _traces(undone) == _traces(adjoint)


def _traces(circuit: Circuit) -> list[list[object]]:
    """For each wire of x and y, the steps on it. Those that read it in a row, or add, are a set."""
    ports = circuit.inputs + circuit.outputs
    traces: list[list[object]] = [[] for _ in range(ports)]
    latest: dict[int, tuple[bool, Counter[object]]] = {}
    for step in circuit.steps:
        kind, wires = step[0], wires_of(circuit, step)
        merged = [min(wire, ports) for wire in wires]
        if kind == CALL:
            operation, _, adjoint = circuit.calls[step[1]]
            label = operation, adjoint and not is_self_adjoint(operation), hash(tuple(merged))
            for wire in wires:
                if wire < ports:
                    traces[wire].append(label)
                    latest.pop(wire, None)
            continue
        for wire in wires:
            if wire < ports:
                adds = wire == wires[-1] and kind not in (Z, CZ)
                if wire not in latest or latest[wire][0] != adds:
                    latest[wire] = adds, Counter()
                    traces[wire].append(latest[wire])
                latest[wire][1][kind, *merged] += 1
    return traces


def _comparable(circuit: Circuit, numbers: dict[Call, int], inverted: bool = False) -> list[Step]:
    """The steps, or the inverse of each, where equal calls have equal `numbers`."""
    calls = []
    for operation, wires, adjoint in circuit.calls:
        call = Call(operation, wires, adjoint != inverted and not is_self_adjoint(operation))
        calls.append((CALL, numbers.setdefault(call, len(numbers)), 0, 0))
    return [
        calls[a] if kind == CALL else (_INVERSE_KIND.get(kind, -1) if inverted else kind, a, b, c)
        for kind, a, b, c in circuit.steps
    ]


class Mirrors:
    def __init__(self, circuit: Circuit, repeats: Sequence[Repeat]) -> None:
        numbers: dict[Call, int] = {}
        self._steps = steps = _comparable(circuit, numbers)
        self._inverses = _comparable(circuit, numbers, inverted=True)
        ports = circuit.inputs + circuit.outputs
        # The same XOR into a port, as in two rounds of a cipher, is no computing and undoing.
        self._repeatable = {
            number
            for call, number in numbers.items()
            if is_self_adjoint(call.operation) and max(call.wires, default=0) < ports
        }
        self._places: defaultdict[Step, list[int]] = defaultdict(list)
        for place, step in enumerate(steps):
            self._places[step].append(place)
        self._bits_before = [0, *accumulate(step[0] in (MEASURE, COMBINE) for step in steps)]
        self._repeats: list[Repeat | None] = [None] * len(steps)
        written = [True] * len(steps)
        for repeat in repeats:
            start, stop = repeat.start, repeat.stop
            self._repeats[start:stop] = [repeat] * (stop - start)
            written[start + repeat.period : stop] = [False] * (stop - start - repeat.period)
        self._written_before = [0, *accumulate(written)]

    def find(self, start: int, stop: int) -> tuple[int, int] | None:
        """A `length` and an `end <= stop`: the `length` steps before `end` undo those at `start`.

        At least one step lies between the two stretches.
        """
        places = self._places.get(self._inverses[start], [])
        places = places[bisect_left(places, start + 2) : bisect_left(places, stop)]
        best = None
        for last in places[:_CANDIDATES] + places[_CANDIDATES:][-_CANDIDATES:]:
            # A bit that is declared inside `apply` would be out of scope after it.
            if self._bits_before[last] != self._bits_before[start] and last + 1 < len(self._steps):
                break
            length = 1
            while (
                start + length + 1 < last - length
                and self._inverses[start + length] == self._steps[last - length]
            ):
                length += 1
            cut = self._repeats[start + length]
            if cut and start < cut.start > start + length - cut.period:
                length = cut.start - start  # The first round of a loop stays whole.
            if self._reads_well(start, length, last) and (best is None or length > best[0]):
                best = length, last + 1
        return best

    def _reads_well(self, start: int, length: int, last: int) -> bool:
        """A short mirror around a long stretch is chance, not structure."""
        if self._cuts_a_loop(start, length, last):
            return False
        between = self._written_before[last + 1 - length] - self._written_before[start + length]
        inverses = self._inverses[start : start + length]
        undoings = {step for step in inverses if self._undoes(step)}
        if not undoings:
            return length > 1 and (between <= length or self._spans_a_loop(start, length))
        if between > 16 * length and not any(step[0] == CALL for step in undoings):
            return False
        # What is undone in between belongs with that undoing, not with a later twin's.
        return undoings.isdisjoint(self._steps[start + length : last + 1 - length])

    def _undoes(self, step: Step) -> bool:
        return step[0] == UNAND or (step[0] == CALL and step[1] not in self._repeatable)

    def _spans_a_loop(self, start: int, length: int) -> bool:
        return any(x and x.stop <= start + length for x in self._repeats[start : start + length])

    def _cuts_a_loop(self, start: int, length: int, last: int) -> bool:
        """Whether it would take a few rounds off one, as the last carry of a ripple does."""
        first, second = self._repeats[start], self._repeats[last]
        if first and first is second:
            return last - start >= first.period
        return any(x and length < x.period * (x.rounds - 1) for x in (first, second))

"""Removes pairs of equal X, Z, CNOT and CZ gates, where all that lies between lets them meet."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress

from xag2qs._circuit.circuit import (
    AND,
    CALL,
    CNOT,
    CZ,
    MEASURE,
    TOFFOLI,
    UNAND,
    WIRE_COUNTS,
    Circuit,
    Step,
    X,
    Z,
)


def without_cancelling_gates(circuit: Circuit) -> Circuit:
    """Gates that read a wire commute there, and so do gates that add into it."""
    steps = circuit.steps
    kept = bytearray([1]) * len(steps)
    # For each wire, the positions of the latest step that reads it, and that changes it.
    read, changed = [-1] * circuit.wire_count, [-1] * circuit.wire_count
    # For each position, what it took the place of in those: on its first wire, and on its second.
    before_a, before_b = [-1] * len(steps), [-1] * len(steps)
    # The latest position of each gate: of an X by its wire, and of another by its step.
    flipped = [-1] * circuit.wire_count
    latest: dict[Step, int] = {}
    earlier = [-1] * len(steps)  # for a position, the one before it with the same gate

    def cancel(twin: int, position: int, marks_of_a: list[int], marks_of_b: list[int]) -> None:
        kind, a, b, _ = step = steps[position]
        kept[twin] = kept[position] = 0
        latest[step] = earlier[twin]
        for wire, marks in ((a, marks_of_a), (b, marks_of_b))[: WIRE_COUNTS[kind]]:
            while (last := marks[wire]) >= 0 and not kept[last]:
                marks[wire] = before_a[last] if steps[last][1] == wire else before_b[last]

    for position, step in enumerate(steps):
        kind, a, b, c = step
        if kind == CNOT:
            twin = earlier[position] = latest.get(step, -1)
            latest[step] = position
            before_a[position], before_b[position] = read[a], changed[b]
            read[a] = changed[b] = position
            if twin > read[b] and twin > changed[a]:
                cancel(twin, position, read, changed)
        elif kind == X:
            twin = earlier[position] = flipped[a]
            before_a[position] = changed[a]
            changed[a] = flipped[a] = position
            if twin > read[a]:
                cancel(twin, position, changed, changed)
                flipped[a] = earlier[twin]
        elif kind in (AND, UNAND, TOFFOLI):
            read[a] = read[b] = read[c] = changed[c] = position
        elif kind in (Z, CZ):
            b = b if kind == CZ else a
            twin = earlier[position] = latest.get(step, -1)
            latest[step] = position
            before_a[position], before_b[position] = read[a], read[b]
            read[a] = read[b] = position
            if twin > changed[a] and twin > changed[b]:
                cancel(twin, position, read, read)
        else:
            for wire in circuit.calls[a].wires if kind == CALL else step[1 : 1 + WIRE_COUNTS[kind]]:
                read[wire] = position
                if kind in (MEASURE, CALL):
                    changed[wire] = position
    return circuit if 0 not in kept else replace(circuit, steps=list(compress(steps, kept)))

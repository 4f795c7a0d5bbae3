"""Finds one circuit inside another, as an oracle is inside its controlled form."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Final

from xag2qs._circuit.calls import placed_steps
from xag2qs._circuit.circuit import CALL, MEASURE, WIRE_COUNTS, Call, Circuit, Operation, Step

_MOST_TRIES: Final = 4


def with_call_of(outer: Circuit, operation: Operation) -> Circuit | None:
    """`outer` with a call in place of the steps of the operation, if it has them on any wires.

    The ancillas that only those steps use become the operation's own.
    """
    inner = operation.circuit
    ports = inner.inputs + inner.outputs
    for start in islice(_places_of_like_steps(outer, inner), _MOST_TRIES):
        stop = start + len(inner.steps)
        if not (wires := _placing(outer, inner, outer.steps[start:stop])):
            continue
        steps = [*outer.steps[:start], (CALL, len(outer.calls), 0, 0), *outer.steps[stop:]]
        calls = [*outer.calls, Call(operation, tuple(wires[:ports]))]
        caller, own = replace(outer, steps=steps, calls=calls), set(wires[ports:])
        used = {wire for step in steps for wire in wires_of(caller, step)}
        if own.isdisjoint([*used, *range(outer.inputs + outer.outputs)]):
            left = [wire for wire in range(outer.wire_count) if wire not in own]
            places = {wire: place for place, wire in enumerate(left)}
            numbers: dict[Call, int] = {}
            steps = placed_steps(
                caller, [places.get(w, 0) for w in range(len(left) + len(own))], 0, numbers
            )
            caller = replace(
                caller, ancillas=outer.ancillas - len(own), steps=steps, calls=[*numbers]
            )
            return caller if caller.qubits == outer.qubits else None
    return None


def _places_of_like_steps(outer: Circuit, inner: Circuit) -> Iterator[int]:
    kinds, wanted = (bytes([step[0] for step in each.steps]) for each in (outer, inner))
    start = -1
    while len(wanted) > 1 and (start := kinds.find(wanted, start + 1)) >= 0:
        yield start


def _placing(outer: Circuit, inner: Circuit, steps: list[Step]) -> list[int] | None:
    """The wire of `outer` for each of `inner`, if that turns its steps into these."""
    wires, first_bit = list(range(inner.wire_count)), 0
    for ours, theirs in zip(inner.steps, steps, strict=True):
        for wire, other in zip(wires_of(inner, ours), wires_of(outer, theirs), strict=False):
            wires[wire] = other
        if ours[0] == MEASURE:
            first_bit = theirs[2] - ours[2]
    calls = {call: number for number, call in enumerate(outer.calls)}
    is_apart = len(set(wires)) == len(wires) and max(wires) < outer.wire_count
    return wires if is_apart and placed_steps(inner, wires, first_bit, calls) == steps else None


def wires_of(circuit: Circuit, step: Step) -> tuple[int, ...]:
    return circuit.calls[step[1]].wires if step[0] == CALL else step[1 : 1 + WIRE_COUNTS[step[0]]]

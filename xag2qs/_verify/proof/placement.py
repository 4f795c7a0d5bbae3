"""Shows that a scheduled circuit is its outline with the calls written out, on other ancillas.

The proof of the outline then holds for it. That proof shows an ancilla to be zero after its last
step, and wherever an AND of the adaptive profile lands on it.
"""

from __future__ import annotations

from dataclasses import replace

from xag2qs._circuit.calls import inlined
from xag2qs._circuit.circuit import AND, MEASURE, UNAND, WIRE_COUNTS, Circuit
from xag2qs._replay.contract import Contract


def outlined(contract: Contract) -> Contract:
    """The contract, on outlines where its circuits are shown to follow them."""
    is_new = not contract.free_y
    there = is_new and not contract.functors.adjoint, is_new and contract.functors.adjoint
    undo = contract.undo and _outline_of(contract.undo, creates=False, erases=True)
    return replace(contract, circuit=_outline_of(contract.circuit, *there), undo=undo)


def _outline_of(circuit: Circuit, creates: bool, erases: bool) -> Circuit:
    """y is zero before a circuit that `creates` it, and after one that `erases` it."""
    outline = circuit.outline
    return outline if outline and _follows(circuit, outline, creates, erases) else circuit


def _follows(circuit: Circuit, outline: Circuit, creates: bool, erases: bool) -> bool:
    """Only the wires of the outline that may not be zero have a place, each one of its own."""
    spread, ports = inlined(outline, shares_ancillas=False), outline.inputs + outline.outputs
    same = replace(spread, ancillas=circuit.ancillas, steps=circuit.steps) == circuit
    if not same or len(spread.steps) != len(circuit.steps):
        return False
    places = {wire: wire for wire in range(outline.inputs if creates else ports)}
    taken, measures = set(places), outline.profile == "adaptive"
    last = {
        wire: position
        for position, step in enumerate(spread.steps)
        for wire in step[1 : 1 + WIRE_COUNTS[step[0]]]
    }
    for position, (theirs, ours) in enumerate(zip(spread.steps, circuit.steps, strict=True)):
        kind, stop = theirs[0], 1 + WIRE_COUNTS[theirs[0]]
        if kind != ours[0] or theirs[stop:] != ours[stop:]:
            return False
        if kind == AND and measures:
            taken.discard(places.pop(theirs[3], -1))
        for wire, place in zip(theirs[1:stop], ours[1:stop], strict=True):
            if wire not in places and place not in taken:
                places[wire] = place
                taken.add(place)
            if places.get(wire) != place:
                return False
        if kind in (MEASURE, UNAND) and measures:
            taken.discard(places.pop(theirs[stop - 1]))
        for wire in theirs[1:stop]:
            if wire >= (outline.inputs if erases else ports) and last[wire] == position:
                taken.discard(places.pop(wire, -1))
    return all(wire == place for wire, place in places.items())

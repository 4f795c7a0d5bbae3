"""The rules of form that every circuit keeps."""

from __future__ import annotations

from xag2qs._circuit.circuit import (
    CALL,
    COMBINE,
    CZ_IF,
    MEASURE,
    NAMES,
    TOFFOLI,
    WIRE_COUNTS,
    Z_IF,
    Circuit,
)


def find_flaw(circuit: Circuit) -> str | None:
    """What is wrong with the form of a circuit, if anything. Its callees are not looked at."""
    for step in set(circuit.steps):
        wires = step[1 : 1 + WIRE_COUNTS[step[0]]]
        if step[0] == CALL:
            call = circuit.calls[step[1]]
            wires = call.wires
            if len(wires) != call.circuit.inputs + call.circuit.outputs:
                return f"a call of {call.operation.block.name} has {len(wires)} wires"
        if len(set(wires)) < len(wires) or not all(
            0 <= wire < circuit.wire_count for wire in wires
        ):
            return f"{NAMES[step[0]]} acts on the wires {wires}"
    written: set[int] = set()
    for kind, a, b, c in circuit.steps:
        if kind < MEASURE or kind in (CALL, TOFFOLI):
            continue
        if circuit.profile == "base":
            return f"{NAMES[kind]} is not unitary"
        if not written.issuperset({COMBINE: (a, b), Z_IF: (b,), CZ_IF: (c,)}.get(kind, ())):
            return f"{NAMES[kind]} reads a result that does not exist yet"
        if kind in (MEASURE, COMBINE):
            bit = b if kind == MEASURE else c
            if bit in written or not 0 <= bit < circuit.bits:
                return f"{NAMES[kind]} cannot write result {bit}"
            written.add(bit)
    return None

"""Equal gates cancel exactly where all that lies between them commutes with them."""

from hypothesis import given, settings
from hypothesis import strategies as st

from xag2qs._circuit.circuit import AND, CNOT, CZ, MEASURE, WIRE_COUNTS, Circuit, X, Z
from xag2qs._synthesis.cancelling import without_cancelling_gates


def step_of(kind, wires):
    return (kind, *[*wires[: WIRE_COUNTS[kind]], 0, 0][:3])


def reads_and_changes(step):
    kind, a, b, c = step
    reads = {X: (), CNOT: (a,), Z: (a,), CZ: (a, b), AND: (a, b, c), MEASURE: (a,)}
    changes = {X: (a,), CNOT: (b,), AND: (c,), MEASURE: (a,)}
    return set(reads[kind]), set(changes.get(kind, ()))


def cancelled_by_search(steps):
    kept = []
    for step in steps:
        reads, changes = reads_and_changes(step)
        kept.append(step)
        for place in reversed(range(len(kept) - 1)) if step[0] not in (AND, MEASURE) else ():
            if kept[place] == step:
                del kept[-1], kept[place]
                break
            other_reads, other_changes = reads_and_changes(kept[place])
            if reads & other_changes or changes & other_reads:
                break
    return kept


KINDS = st.sampled_from([X, X, CNOT, CNOT, CNOT, Z, CZ, AND, MEASURE])
STEPS = st.lists(st.builds(step_of, KINDS, st.permutations(range(3))), max_size=10)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(STEPS, STEPS, STEPS)
def test_cancelling_agrees_with_a_search_back_from_each_gate(before, mirrored, after):
    steps = before + mirrored + mirrored[::-1] + after + before[::-1]
    circuit = Circuit(inputs=3, outputs=0, ancillas=0, bits=1, steps=steps)
    assert without_cancelling_gates(circuit).steps == cancelled_by_search(steps)

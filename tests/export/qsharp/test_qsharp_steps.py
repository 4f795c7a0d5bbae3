"""Every kind of step, in both forms, on circuits made here and not by a strategy."""

import random
import re
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qsharp_support import TARGETS, acts_as, load, model_of, xor_program

from xag2qs._circuit import circuit as step_kinds
from xag2qs._circuit.circuit import AND, CNOT, CZ, CZ_IF, MEASURE, UNAND, Z_IF, Circuit, X, Z
from xag2qs._export.qsharp.project import single_file

INPUTS, OUTPUTS = 5, 1
VISIBLE = INPUTS + OUTPUTS
CALL = f"Sample(q[0..{INPUTS - 1}], q[{INPUTS}...]);"

every_variant = pytest.mark.parametrize(
    "form, profile, gate",
    [(f, p, g) for f in ("statements", "table") for p in TARGETS for g in ("t", "ccz")],
)


def random_unitary_steps(rng, with_products):
    a, b, c, *rest = rng.sample(range(VISIBLE), VISIBLE)
    others = [wire for wire in range(VISIBLE) if wire != a]
    others = rng.choice([others, others[::-1], [b, c], [b, c, *rest]])
    choices = [
        [(X, a, 0, 0)],
        [(Z, a, 0, 0)],
        [(CZ, a, b, 0)],
        [(CNOT, a, b, 0)],
        [(rng.choice([X, Z]), a, 0, 0), *((X, wire, 0, 0) for wire in others)],
        [(CNOT, wire, a, 0) for wire in others],
        [(CNOT, a, wire, 0) for wire in others],
        [(CNOT, wire, wire + 1, 0) for wire in range(INPUTS)],
        [(CZ, wire, wire - 1, 0) for wire in range(INPUTS, 0, -1)],
        [(AND, a, b, VISIBLE), (CNOT, VISIBLE, c, 0), (UNAND, a, b, VISIBLE)],
    ]
    if with_products:
        choices.append([(rng.choice([AND, UNAND]), a, b, c)])
    return rng.choice(choices)


def measuring_steps(rng, bit):
    """Put ab on one ancilla and ab + c on another, then measure both out."""
    a, b, c, d = rng.sample(range(VISIBLE), 4)
    first, second = VISIBLE, VISIBLE + 1
    return [
        *[(AND, a, b, first), (CNOT, first, second, 0), (CNOT, c, second, 0), (CNOT, second, d, 0)],
        *[(MEASURE, first, bit, 0), (MEASURE, second, bit + 1, 0)],
        *[
            (step_kinds.COMBINE, bit, bit + 1, bit + 2),
            (CZ_IF, a, b, bit + 2),
            (Z_IF, c, bit + 1, 0),
        ],
    ]


def random_circuit(rng, profile, gate, pieces):
    steps, bits, to_undo = [], 0, []
    for _ in range(pieces):
        if to_undo and rng.random() < 0.3:
            swap = {AND: UNAND, UNAND: AND}
            steps += [(swap.get(kind, kind), *rest) for kind, *rest in reversed(to_undo.pop())]
        elif profile == "adaptive" and rng.random() < 0.25:
            steps += measuring_steps(rng, bits)
            bits += 3
        else:
            to_undo.append(random_unitary_steps(rng, profile == "base"))
            steps += to_undo[-1]
    return Circuit(INPUTS, OUTPUTS, 2, bits, steps, profile, gate)


@every_variant
@settings(max_examples=3)
@given(seed=st.integers(0, 2**32))
def test_random_circuits_keep_their_meaning(form, profile, gate, seed):
    circuit = random_circuit(random.Random(seed), profile, gate, 40)
    context = load(single_file(xor_program(circuit), form))
    assert acts_as(context, VISIBLE, CALL, model_of(circuit))


@every_variant
def test_every_kind_of_step_runs_compiles_and_costs_what_we_count(form, profile, gate):
    circuit = random_circuit(random.Random(3), profile, gate, 70)
    kinds = range(step_kinds.CALL if profile == "adaptive" else MEASURE)
    assert {step[0] for step in circuit.steps} == set(kinds)
    program = xor_program(circuit)
    source = single_file(program, form)
    context = load(source)
    assert acts_as(context, VISIBLE, CALL, model_of(circuit))

    counts = context.logical_counts(f"{{ use q = Qubit[{VISIBLE}]; {CALL} }}")
    cost = program.cost
    assert [counts[key] for key in ("tCount", "cczCount", "numQubits", "measurementCount")] == [
        *(cost.t_count, cost.ccz_count, cost.qubits, cost.measurements)
    ]

    target = load(source, target_profile=TARGETS[profile])
    qir = str(target.compile(f"{{ use q = Qubit[{VISIBLE}]; {CALL} MResetZ(q[0]) }}"))
    assert qir.count("call void @__quantum__qis__m") == cost.measurements + 1


@pytest.mark.parametrize("form", ["statements", "table"])
@pytest.mark.parametrize("lost", [CZ_IF, Z_IF])
def test_a_lost_phase_correction_is_seen(form, lost):
    steps = measuring_steps(random.Random(1), 0)
    right = Circuit(INPUTS, OUTPUTS, 2, 3, steps)
    wrong = replace(right, steps=[step for step in steps if step[0] != lost])
    context = load(single_file(xor_program(wrong), form))
    context.set_quantum_seed(None)
    assert not all(acts_as(context, VISIBLE, CALL, model_of(right)) for _ in range(40))


@pytest.mark.parametrize("form", ["statements", "table"])
def test_a_circuit_without_steps_does_nothing(form):
    context = load(single_file(xor_program(Circuit(INPUTS, OUTPUTS, 0, 0, [])), form))
    assert acts_as(context, VISIBLE, CALL, lambda state: (state, 1))


def test_small_circuits_use_helpers_slices_loops_and_within():
    parity = [(CNOT, wire, 4, 0) for wire in range(4)]
    compute = [*parity, (AND, 4, 5, 10)]
    copy = [(CNOT, wire, 9 - wire, 0) for wire in range(4)]
    steps = [*compute, (CNOT, 10, 6, 0), (UNAND, 4, 5, 10), *parity[::-1], *copy]
    assert """
    use anc = Qubit[1];
    within {
        AddParity(x[0..3], x[4]);
        AND(x[4], x[5], anc[0]);
    } apply {
        CNOT(anc[0], y[0]);
    }
    for i in 0..3 {
        CNOT(x[i], y[3 - i]);
    }
}""" in single_file(xor_program(Circuit(6, 4, 1, 0, steps)))


def test_a_table_keeps_each_parity_once():
    parity = [(CNOT, wire, 99, 0) for wire in range(99)]
    steps = [*parity, (CZ, 99, 100, 0), *parity[::-1], (X, 0, 0, 0)] * 100
    source = single_file(xor_program(Circuit(100, 1, 0, 0, steps)), "table")
    assert source.count("96, 97, 98") == 1
    assert len(source) < len(steps)


@pytest.mark.parametrize(("wires", "integers"), [(1 << 14, 2), ((1 << 14) + 1, 4)])
def test_an_integer_of_a_table_holds_two_cnots_if_their_wires_fit(wires, integers):
    last = wires - 1
    steps = [(CNOT, 0, last, 0), (CNOT, last, 1, 0), (CNOT, last, 5, 0), (CNOT, 0, last, 0)]
    circuit = Circuit(INPUTS, OUTPUTS, wires - VISIBLE, 0, steps)
    source = single_file(xor_program(circuit), "table")
    assert len(re.search(r"let steps : Int\[\] = \[([^]]*)", source)[1].split(",")) == integers
    flipped = f"{{ use q = Qubit[{VISIBLE}]; X(q[0]); {CALL} MeasureInteger(q) }}"
    assert load(source).eval(flipped) == 0b100011

"""Tables, from the fewest ANDs down to the fewest qubits, and their cheap erasure."""

import math
import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import replay, replay_circuit
from support import networks

import xag2qs
from xag2qs._circuit.program import ADJOINT, BODY, CONTROLLED
from xag2qs._circuit.signature import MEANINGS
from xag2qs._circuit.task import Task
from xag2qs._synthesis.planners.lookup.planner import lookup_solution


def random_table(inputs, outputs, seed=0):
    rng = random.Random(seed)
    values = [rng.getrandbits(outputs) for _ in range(1 << inputs)]
    return xag2qs.from_table(values, outputs=outputs)


def solutions(task):
    """One for each cap at which the cost changes."""
    cap = math.inf
    while solution := lookup_solution(task, cap):
        assert solution.body.qubits <= cap
        yield solution
        cap = solution.body.qubits - 1


def check_every_split(net, kind, profile):
    for functors in [BODY, ADJOINT][: 1 + (kind == "fresh" and profile == "adaptive")]:
        task = Task(net, MEANINGS[kind].outputs, profile, functors=functors)
        for solution in solutions(task):
            replay_circuit(solution.body, net, kind, functors)
            if kind == "xor":
                replay_circuit(solution.replanned(functors=CONTROLLED), net, kind, CONTROLLED)
        assert net.input_count < 2 or lookup_solution(task, task.floor + net.input_count - 1)


@pytest.mark.parametrize("profile", ["adaptive", "base"])
@pytest.mark.parametrize(("kind", "outputs"), [("xor", 3), ("fresh", 11), ("phase", 1)])
def test_random_tables(kind, outputs, profile):
    check_every_split(random_table(7, outputs), kind, profile)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(networks(max_inputs=6, max_gates=40), st.sampled_from(["xor", "fresh"]))
def test_any_function_is_a_table(net, kind):
    check_every_split(net, kind, "adaptive")


@pytest.mark.parametrize("kind", ["xor", "fresh"])
@pytest.mark.parametrize("cap", [None, 60])
def test_a_large_table_is_planned_as_a_table(kind, cap):
    net = random_table(9, 24)
    oracle = xag2qs.compile(net, kind=kind, max_qubits=cap, optimize=0)
    assert oracle.cost.cnot_count < 24 << 9
    assert cap or oracle.cost.toffoli_count <= net.and_count
    replay(oracle)


def test_a_table_in_a_design_is_erased_for_no_and():
    table = [random.Random(index).getrandbits(24) for index in range(512)]

    def add_entry(address: xag2qs.UInt[9], b: xag2qs.UInt[24]) -> xag2qs.UInt[25]:
        return b + table[address]

    oracle = xag2qs.compile(add_entry, optimize=0)
    assert oracle.cost.toffoli_count <= oracle.network.and_count
    assert oracle.cost.cnot_count < 24 << 9
    replay(oracle)
    assert xag2qs.verify(oracle).proved

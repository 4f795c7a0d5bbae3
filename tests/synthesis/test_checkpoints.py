"""A cap on qubits in the base profile."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import KINDS, adder, build, multiplier, replay, replay_circuit
from support import networks, random_network

import xag2qs
from xag2qs._circuit.calls import inverse
from xag2qs._circuit.circuit import AND, UNAND
from xag2qs._circuit.program import ADJOINT
from xag2qs._circuit.signature import MEANINGS
from xag2qs._circuit.task import Task
from xag2qs._circuit.wellformed import find_flaw
from xag2qs._logic.linear import without_trivial_ands
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.planners.checkpoints import planner, schedule


def uncapped(net, kind, and_gate="t"):
    return build(net, kind=kind, profile="base", and_gate=and_gate)._program.circuit


def search(net, kind, and_gate="t", time_limit=None):
    task = Task(without_trivial_ands(net), MEANINGS[kind].outputs, "base", and_gate)
    return planner.CheckpointPlanner(task, Watch(time_limit))


def planned(net, kind, qubits, and_gate="t"):
    """The plan, once it has passed every check."""
    circuit = search(net, kind, and_gate).plan(qubits).body
    assert circuit.qubits <= qubits
    assert circuit.profile == "base"
    assert find_flaw(circuit) is None
    replay_circuit(circuit, net, kind)
    if kind == "fresh":
        replay_circuit(inverse(circuit), net, kind, ADJOINT)
    return circuit


def fewest(net, kind, reached, and_gate="t"):
    return search(net, kind, and_gate).fewest_qubits(0, reached)


def and_gates(circuit):
    return sum(step[0] in (AND, UNAND) for step in circuit.steps)


def check_every_cap(net, kind, and_gate):
    roomy = uncapped(net, kind, and_gate).qubits + net.output_count + 1
    lowest = fewest(net, kind, 2 * roomy, and_gate)
    for qubits in {lowest, lowest + 1, (lowest + roomy) // 2, roomy}:
        planned(net, kind, qubits, and_gate)
    return lowest


@pytest.mark.parametrize("and_gate", ["t", "ccz"])
@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=12)
@given(net=networks(max_inputs=6, max_gates=70))
def test_plans_are_right_down_to_the_fewest_qubits(kind, and_gate, net):
    lowest = check_every_cap(net, kind, and_gate)
    assert search(net, kind, and_gate).plan(lowest - 1) is None


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=4)
@given(seed=st.integers(0, 1000))
def test_long_pieces_and_coarse_units(kind, seed):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(planner, "_MOST_PIECES", 12)
        patch.setattr(schedule, "_MOST_UNITS", 16)
        check_every_cap(random_network(random.Random(seed), 10, 300, 8), kind, "t")


def test_independent_outputs_are_computed_once():
    net = xag2qs.Xag()
    for name in "abcdef":
        x = net.add_input(name, 4)
        net.add_output(f"{name}_all", net.add_and(net.add_and(net.add_and(*x[:2]), x[2]), x[3]))
    assert and_gates(planned(net, "xor", 24 + 6 + 3)) == 2 * net.and_count


def test_cost_grows_as_checkpoints_nest():
    net = adder(32)
    costs = [and_gates(planned(net, "xor", 64 + 33 + spare)) for spare in (32, 16, 8, 6)]
    assert costs == sorted(set(costs))
    assert costs[1] <= 1.6 * costs[0]


def test_groups_of_outputs_recompute_what_they_share():
    """Every cut through the middle of a rotator is as wide as its word."""
    net = xag2qs.Xag()
    word = net.add_input("word", 16)
    for stage, select in enumerate(net.add_input("by", 4)):
        word = [net.add_select(select, word[i - (1 << stage)], word[i]) for i in range(16)]
    net.add_output("rotated", word)
    costs = [and_gates(planned(net, "xor", 20 + 16 + spare)) for spare in (24, 10, 6)]
    assert costs == sorted(set(costs))


def test_a_spent_time_limit_still_gives_a_plan():
    net = multiplier(6)
    qubits = uncapped(net, "xor").qubits - 10
    assert search(net, "xor", time_limit=1e-9).plan(qubits).body.qubits <= qubits


def test_fewest_qubits_stays_between_its_bounds():
    net = adder(16)
    lowest = fewest(net, "xor", 100)
    assert fewest(net, "xor", lowest - 1) == lowest - 1
    assert search(net, "xor").fewest_qubits(lowest + 2, 100) == lowest + 3


def test_a_phase_that_is_not_taken_back_is_noticed():
    net = multiplier(4)
    circuit = planned(net, "xor", fewest(net, "xor", 100))
    steps = [(AND, *step[1:]) if step[0] == UNAND else step for step in circuit.steps]
    with pytest.raises(xag2qs.VerificationError, match="phase"):
        replay_circuit(replace(circuit, steps=steps), net, "xor")


@pytest.mark.parametrize("kind", KINDS)
def test_qsharp_verifies_agrees_with_the_qdk_and_compiles_for_base(kind, monkeypatch):
    import qdk

    monkeypatch.setattr("xag2qs._synthesis.planners.pebbling.planner._MOST_POLISHED_ANDS", 0)
    net = xag2qs.Xag("chain")
    x = net.add_input("x", 4)
    for step in range(24):
        x.append(net.add_xor(x[-4], net.add_and(x[-1], x[-2] ^ step & 1)))
    net.add_output("y", x[-2:])
    cap = uncapped(net, kind).qubits - 3
    oracle = build(net, kind=kind, profile="base", max_qubits=cap)
    replay(oracle)
    xag2qs.verify(oracle)
    counts = xag2qs.estimate(oracle)
    assert counts.qubits <= cap
    assert (counts.t_count, counts.measurements) == (4 * and_gates(oracle._program.circuit), 0)

    context = qdk.Context(target_profile=qdk.TargetProfile.Base)
    context.eval(oracle.qsharp())
    call = f"{oracle.name}(x)" if kind == "phase" else f"{oracle.name}(x, y)"
    entry = f"{{ use (x, y) = (Qubit[4], Qubit[2]); {call}; Adjoint {call}; MResetZ(x[0]) }}"
    assert str(context.compile(entry)).count("call void @__quantum__qis__m") == 1

"""The pebble game: its rules, the strategy `sat`, and the polish of the default strategy."""

import itertools
import random
import re
from functools import partial

import pytest
import qirrunner
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import KINDS, adder, build, multiplier, replay, replay_circuit
from support import BENCHMARKS, needs_benchmarks, networks, random_network

import xag2qs
from xag2qs import LimitError, Xag
from xag2qs._circuit.cost import count_cost
from xag2qs._circuit.program import ADJOINT
from xag2qs._circuit.signature import Role
from xag2qs._circuit.task import Task
from xag2qs._logic.linear import without_trivial_ands
from xag2qs._logic.ports import cleaned
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.planners.caching.planner import CachePlanner
from xag2qs._synthesis.planners.checkpoints.planner import CheckpointPlanner
from xag2qs._synthesis.planners.pebbling import search
from xag2qs._synthesis.planners.pebbling.game import Game
from xag2qs._synthesis.planners.pebbling.plan import follow_play
from xag2qs._synthesis.planners.pebbling.rules import IllegalPlayError, check_play
from xag2qs._synthesis.routine import execute

PROFILES = ["adaptive", "base"]
U, V, W = 1, 2, 4


def diamond():
    """U and V are ANDs of inputs, W reads their XOR, and the output reads W."""
    net = Xag()
    a, b, c, d, e, f = net.add_input("x", 6)
    w = net.add_and(net.add_xor(net.add_and(a, b), net.add_and(c, d)), e)
    net.add_output("y", net.add_and(w, f))
    return net


def chain(length):
    net = Xag("chain")
    total, *others = net.add_input("x", length + 1)
    for other in others:
        total = net.add_and(total, other) ^ 1
    net.add_output("y", total)
    return net


def tangle():
    return random_network(random.Random(2), 6, 40, 3)


def play_of(*states):
    return [frozenset(state) for state in states]


THERE = [{U, V}, {U ^ V, V}, {U ^ V, V, W}]
BACK = [{U ^ V, V}, {U, V}, ()]


@pytest.mark.parametrize(
    ("profile", "states", "pebbles", "cost"),
    [
        ("base", THERE + BACK, 4, 8),
        ("adaptive", THERE + BACK, 4, 4),
        ("adaptive", [{U, V}, {U ^ V, W}, {W}, (), {U, V}, ()], 2, 6),
    ],
)
def test_a_legal_play_becomes_a_circuit_of_its_cost(profile, states, pebbles, cost):
    solution = search.checked(Game(Task(diamond(), Role.ADDED, profile)), play_of(*states), pebbles)
    circuit = execute(partial(follow_play, solution), solution.game.task).body
    replay_circuit(circuit, diamond(), "xor")
    assert (solution.cost, circuit.ancillas) == (cost, pebbles)


@pytest.mark.parametrize(
    ("profile", "states", "pebbles", "cause"),
    [
        ("base", THERE + BACK, 2, "step 3 .* takes 3 pebbles of 2"),
        ("base", THERE + BACK, 3, "an output missing"),
        ("base", THERE + BACK[:-1], 4, "pebbles left over"),
        ("base", [{U, V, W}], 4, "step 1 .* an AND without its operands"),
        ("base", [{U, V}, {W}], 4, "step 2 .* an AND without its operands"),
        ("base", [{U, V}, {U, V, W}, ()], 4, "step 3 .* an AND without its operands"),
        ("base", [{U}, {U ^ V}], 4, "an XOR that is no parity"),
        ("base", [{U, V}, {U ^ V}, ()], 4, "an XOR that is no parity"),
        ("base", [{U ^ W}], 4, "not on the board"),
        ("adaptive", [*THERE, ()], 4, "a sign left over"),
    ],
)
def test_an_illegal_play_is_caught(profile, states, pebbles, cause):
    with pytest.raises(IllegalPlayError, match=cause):
        check_play(Game(Task(diamond(), Role.ADDED, profile)), play_of(*states), pebbles)


def test_a_wrong_answer_of_the_solver_never_becomes_a_circuit(monkeypatch):
    monkeypatch.setattr(search.Formula, "won", lambda self: [])
    with pytest.raises(IllegalPlayError):
        build(diamond(), strategy="sat", max_qubits=9)


@pytest.mark.parametrize(("kind", "profile"), list(itertools.product(KINDS, PROFILES)))
@settings(max_examples=15)
@given(net=networks(max_inputs=6, max_gates=18, max_outputs=6), less=st.integers(0, 3))
def test_any_cap_is_kept_or_a_count_is_named_that_can_be(kind, profile, net, less):
    options = {"strategy": "sat", "kind": kind, "profile": profile}
    free = build(net, **options)
    replay(free)
    cap = max(free.cost.qubits - less, 1)
    try:
        oracle = build(net, max_qubits=cap, **options)
    except LimitError as error:
        assert error.impossible == (cap < free.cost.qubits - free.cost.ancillas)
        assert error.fewest_qubits > cap
        cap = error.fewest_qubits
        oracle = build(net, max_qubits=cap, **options)
    replay(oracle)
    assert oracle._program.circuit.profile == profile
    assert oracle.cost.qubits <= cap
    assert kind != "fresh" or oracle._program.form(ADJOINT).qubits <= cap


@pytest.mark.parametrize("and_gate", ["t", "ccz"])
@pytest.mark.parametrize(("kind", "profile"), list(itertools.product(KINDS, PROFILES)))
def test_a_pebbled_oracle_runs_in_the_qdk_and_as_qir(kind, profile, and_gate):
    net = chain(6) if kind == "phase" else adder(3)
    cap = {"xor": 12, "fresh": 11, "phase": 10}[kind]
    options = {"kind": kind, "profile": profile, "and_gate": and_gate, "prepare": 0x2B}
    oracle = build(net, strategy="sat", max_qubits=cap, **options)
    assert "not checked" not in {check.coverage for check in xag2qs.verify(oracle).checks}
    assert xag2qs.estimate(oracle).qubits <= cap
    if kind != "phase":
        handler = qirrunner.OutputHandler()
        qirrunner.run_bytes(oracle.qir(), shots=8, rng_seed=1, output_fn=handler.handle)
        bits = "".join(re.findall(r"RESULT\t([01])", handler.get_output()))
        assert bits == f"{net.evaluate(0x2B):04b}"[::-1] * 8


def test_without_a_cap_no_and_is_computed_twice_and_wires_are_shared():
    net = multiplier(3)
    cost = build(net, strategy="sat").cost
    assert cost.t_count == 4 * net.and_count
    assert cost.ancillas < build(net, strategy="direct").cost.ancillas


def test_the_weighted_game_improves_on_the_first_play():
    game, effort = (
        Game(Task(multiplier(3), Role.ADDED, "adaptive")),
        search.Effort(2000, 2, 0, float("inf")),
    )
    assert search.cheapest_play(game, 5, effort).cost < search.find_play(game, 5, effort).cost


def test_a_seed_repeats_its_circuit_and_others_differ():
    def steps(seed):
        oracle = build(tangle(), strategy="sat", max_qubits=15, seed=seed)
        return tuple(oracle._program.circuit.steps)

    assert steps(1) == steps(1)
    assert len({steps(seed) for seed in range(2)}) > 1


def test_a_lost_game_proves_nothing_about_circuits():
    with pytest.raises(LimitError, match="found no circuit on 11 qubits") as caught:
        build(chain(8), strategy="sat", profile="base", max_qubits=11)
    assert (caught.value.fewest_qubits, caught.value.impossible) == (14, False)


def test_the_time_limit_stops_the_search():
    net = multiplier(8)
    with pytest.raises(LimitError, match="found no circuit") as caught:
        build(net, strategy="sat", max_qubits=44, time_limit=1e-6)
    oracle = build(net, strategy="sat", max_qubits=caught.value.fewest_qubits, time_limit=1e-6)
    replay(oracle)


@pytest.mark.parametrize("width", [150, 300])
def test_a_large_network_is_refused(width):
    with pytest.raises(LimitError, match="default strategy") as caught:
        build(adder(width), strategy="sat")
    assert (caught.value.fewest_qubits, caught.value.impossible) == (None, False)


def test_the_polish_beats_the_planner():
    net = tangle()
    planned = (
        CachePlanner(Task(without_trivial_ands(cleaned(net)), Role.ADDED), Watch()).plan(15).body
    )
    oracle = build(net, max_qubits=15)
    replay(oracle)
    assert oracle.cost.qubits <= 15
    assert oracle.cost.t_count < count_cost(planned).t_count


def test_the_polish_finds_a_circuit_where_the_planner_finds_none():
    net = multiplier(3)
    assert CheckpointPlanner(Task(net, Role.ADDED, "base"), Watch()).plan(18) is None
    oracle = build(net, max_qubits=18, profile="base")
    replay(oracle)
    assert (oracle.cost.qubits, oracle.cost.measurements) == (18, 0)


@needs_benchmarks
@pytest.mark.parametrize("name", ["g115-a32-d28-ad6", "g128-a34-d16-ad4"])
def test_the_aes_s_box_on_18_ancillas(name):
    net = xag2qs.read(BENCHMARKS / "nist" / f"aes-sbox-fwd-{name}.slp")
    oracle = build(net, strategy="sat", max_qubits=34)
    replay(oracle)
    assert oracle.cost.qubits <= 34
    assert oracle.cost.t_count == 4 * net.and_count

"""Shallow circuits, with their depths counted again from the emitted `.kmx` text."""

from collections import defaultdict
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import (
    KINDS,
    PRESENT,
    build,
    contract,
    designs,
    in_place,
    repeated_products,
    replay,
    replay_circuit,
)
from support import SAMPLES, networks

import xag2qs
from xag2qs import Array, UInt, concat, lookup, rotate_left
from xag2qs._circuit import timing
from xag2qs._circuit.calls import operations_of, placed_steps
from xag2qs._circuit.circuit import AND
from xag2qs._circuit.program import BODY
from xag2qs._circuit.signature import MEANINGS
from xag2qs._circuit.task import Task
from xag2qs._export.kmx import kmx_text
from xag2qs._logic.blocks import flattened
from xag2qs._logic.gf2 import Span
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.baselines import forms_by_planner
from xag2qs._synthesis.blocks import prepared
from xag2qs._synthesis.linear_layers import layered_map, layered_swaps
from xag2qs._synthesis.planners.fanning import fan_out
from xag2qs._verify.proof.placement import outlined

SBOX = [*map(xag2qs.read(f"{SAMPLES}/aes128.py:sbox").evaluate, range(256))]
# The 4-T gate of the manual on a, b and the target t: the wires of each gate, and 1 for a T gate.
AND_GATE = ["t0", "t1", "at0", "bt0", "ta0", "tb0", "a1", "b1", "t1", "ta0", "tb0", "t0", "t0"]


def recount(oracle):
    """The most Toffolis, T gates and gates on any path, in the adaptive profile."""
    times = defaultdict(lambda: (0, 0, 0))

    def apply(wires, weights, conditions=()):
        starts = map(max, zip(*(times[each] for each in [*wires, *conditions]), strict=True))
        end = tuple(start + weight for start, weight in zip(starts, weights, strict=True))
        times.update(dict.fromkeys(wires, end))

    for line in kmx_text(oracle._program).splitlines():
        (name, *targets), conditions = line.split(" if ")[0].split() or "#", line.split(" if ")[1:]
        if name in ("X", "Z", "CX", "CZ"):
            apply(targets, (0, 0, 1), conditions)
        elif name == "CCX":
            wires = dict(zip("abt", targets, strict=True))
            toffolis = 1 + max(times[wire][0] for wire in targets)
            for *letters, is_t in AND_GATE:
                apply([wires[letter] for letter in letters], (0, int(is_t), 1))
            times.update({wire: (toffolis, *times[wire][1:]) for wire in targets})
        elif name == "HMR":
            apply(targets[:1], (0, 0, 2))
            times[targets[1]] = times[targets[0]]
        elif name == "BIT_STORE0":
            times[targets[0]] = 0, 0, 0
        elif name == "BIT_INVERT":
            apply(targets, (0, 0, 0), conditions)
        else:
            assert name in ("#", "R", "REGISTER", "APPEND_TO_REGISTER")
    return tuple(map(max, zip((0, 0, 0), *times.values(), strict=True)))


def aes_round(column: Array[UInt[8], 4]) -> Array[UInt[8], 4]:
    a, b, c, d = (lookup(SBOX, byte) for byte in column)
    return [a ^ b ^ c, b ^ c ^ d, c ^ d ^ a, d ^ a ^ b]


def depths(oracle):
    return oracle.cost.toffoli_depth, oracle.cost.t_depth, oracle.cost.depth


@given(designs, st.sampled_from(KINDS))
def test_the_depths_are_those_of_the_emitted_gates_through_calls(net, kind):
    oracle = build(net, kind=kind)
    assert depths(oracle) == recount(oracle)


@pytest.mark.parametrize("profile", ["adaptive", "base"])
def test_rigid_calls_give_a_close_upper_bound(monkeypatch, profile):
    exact = depths(xag2qs.compile(repeated_products(6), profile=profile))
    monkeypatch.setattr(timing, "MOST_TRACED_STEPS", 0)
    bounds = depths(xag2qs.compile(repeated_products(6), profile=profile))
    assert all(each <= bound < 1.3 * each for each, bound in zip(exact, bounds, strict=True))


STRATEGIES = st.sampled_from(["shallow", "spacetime"])
PROFILES = st.sampled_from(["adaptive", "base"])


@settings(max_examples=60)
@given(designs, st.sampled_from([*KINDS, "compute"]), STRATEGIES, PROFILES, st.booleans())
def test_every_form_of_a_random_design_is_right(net, kind, strategy, profile, optimizes):
    oracle = build(net, kind=kind, strategy=strategy, profile=profile)
    if optimizes:
        oracle = xag2qs.compile(net, kind=kind, strategy=strategy, profile=profile)
    replay(oracle)
    if (strategy, profile) == ("shallow", "adaptive"):
        assert depths(oracle) == recount(oracle)
        assert oracle.cost.toffoli_depth <= flattened(net).and_depth
        assert oracle.cost.t_depth <= flattened(net).and_depth + 1


@given(networks(max_inputs=8, max_gates=120, max_outputs=8), st.sampled_from(KINDS), PROFILES)
def test_fanning_out_is_right_on_any_gates(net, kind, profile):
    net = build(net, kind=kind).network
    task = Task(prepared(net), MEANINGS[kind].outputs, profile)
    body, makers = forms_by_planner(task, lambda _: fan_out)
    for functors, make in {BODY: lambda: body, **makers}.items():
        replay_circuit(make(), net, kind, functors)


@settings(max_examples=8)
@given(st.integers(3, 4).flatmap(lambda n: st.permutations(range(1 << n))), STRATEGIES, PROFILES)
def test_a_random_sbox_runs_in_place(values, strategy, profile):
    net = xag2qs.from_table(values)
    oracle = in_place(net, strategy=strategy, profile=profile)
    assert oracle.cost.toffoli_depth <= in_place(net, profile=profile).cost.toffoli_depth


def test_by_default_an_sbox_runs_in_layers_at_no_cost():
    plain, layered = (in_place(aes_round, optimize=level).cost for level in (0, 1))
    assert layered.toffoli_count == plain.toffoli_count
    assert layered.qubits <= plain.qubits
    assert 2 * layered.toffoli_depth < plain.toffoli_depth
    assert layered.depth < 0.6 * plain.depth


def test_sboxes_run_side_by_side_in_three_layers_and_are_proved():
    oracle = in_place(aes_round, strategy="shallow")
    assert depths(oracle) == recount(oracle)
    assert oracle.cost.toffoli_depth == 3
    assert oracle.cost.depth < 170
    assert xag2qs.verify(oracle).proved


def present_layer(x: UInt[32]) -> UInt[32]:
    return UInt[32](sum(lookup(PRESENT, x >> shift & 15) << shift for shift in range(0, 32, 4)))


def test_a_cap_trades_layers_for_qubits():
    free, capped, least = (
        in_place(present_layer, **options).cost
        for options in (
            {"strategy": "shallow"},
            {"strategy": "shallow", "max_qubits": 48},
            {"strategy": "spacetime"},
        )
    )
    assert capped.qubits <= 48 < free.qubits
    assert 2 == free.toffoli_depth < capped.toffoli_depth <= 6
    assert least.toffoli_depth * least.qubits <= free.toffoli_depth * free.qubits
    with pytest.raises(xag2qs.LimitError, match="32"):
        in_place(present_layer, strategy="shallow", max_qubits=31)


def test_out_of_place_an_inversion_has_three_layers_and_is_proved():
    oracle = xag2qs.compile(aes_round, kind="compute", strategy="shallow")
    assert (oracle.cost.toffoli_depth, oracle.cost.toffoli_count) == (3, 4 * 39)
    assert xag2qs.verify(oracle).proved


def feistel(function, rounds):
    """A cipher on halves of 8 bits, whose key is run forward by the same function."""

    def cipher(key: UInt[16], block: UInt[16]) -> UInt[32]:
        k, x = [key[:8], key[8:]], [block[:8], block[8:]]
        for number in range(rounds):
            k = [k[1], k[0] ^ function(k[1] ^ 37 * number % 256)]
            x = [x[1], x[0] ^ function(x[1] ^ k[1])]
        return concat(*k, *x)

    return cipher


def two_sboxes_mixed(word):
    word = concat(lookup(PRESENT, word[:4]), lookup(PRESENT, word[4:]))
    return word ^ rotate_left(word, 2) ^ rotate_left(word, 5)


def products_of_rotations(word):
    return rotate_left(word, 1) & rotate_left(word, 4) ^ rotate_left(word, 2)


@pytest.mark.parametrize(
    ("function", "layers"), [(two_sboxes_mixed, 2), (products_of_rotations, 1)]
)
def test_a_feistel_round_runs_at_once_beside_its_key_schedule(function, layers):
    oracle = xag2qs.compile(feistel(function, 5), kind="inplace", strategy="shallow")
    assert recount(oracle)[0] == oracle.cost.toffoli_depth <= (5 + 1) * layers
    assert xag2qs.verify(oracle).proved


@settings(max_examples=6)
@given(
    st.permutations(range(16)),
    st.lists(st.integers(0, 7), max_size=3),
    st.sampled_from(["adaptive", "base"]),
)
def test_random_feistel_ciphers_are_right_in_waves(table, counts, profile):
    def function(word):
        mixed = word = concat(lookup(table, word[:4]), lookup(table, word[4:]))
        for count in counts:
            mixed ^= rotate_left(word, count)
        return mixed

    oracle = xag2qs.compile(
        feistel(function, 2), kind="inplace", strategy="shallow", profile=profile
    )
    assert xag2qs.verify(oracle).proved


def test_a_product_is_added_in_place_through_a_tree():
    def multiply_add(a: UInt[5], b: UInt[5], k: UInt[10]) -> UInt[10]:
        return UInt[10].wrap(k + a * b)

    plain, shallow = (
        xag2qs.compile(multiply_add, kind="inplace", update=["k"], strategy=strategy)
        for strategy in ("compact", "shallow")
    )
    assert shallow.cost.toffoli_depth < 0.7 * plain.cost.toffoli_depth
    assert xag2qs.verify(shallow).proved


def test_a_wide_adder_in_place_looks_ahead_both_ways():
    def add(a: UInt[256], b: UInt[256]) -> UInt[256]:
        return UInt[256].wrap(a + b)

    oracle = in_place(add, update=["b"], strategy="shallow")
    assert depths(oracle) == recount(oracle)
    assert oracle.cost.toffoli_depth <= 17
    assert oracle.cost.depth < 300


def test_a_map_with_a_dense_inverse_is_written_to_spare_wires():
    def layer(x: UInt[32]) -> UInt[32]:
        x = present_layer(x)
        return x ^ rotate_left(x, 5) ^ rotate_left(x, 18)

    oracle = in_place(layer, strategy="shallow")
    called = operations_of(oracle._program.circuit.outline)
    assert "linear_map" in [operation.block.name for operation in called]
    assert xag2qs.verify(oracle).proved


def test_a_schedule_that_shares_a_busy_wire_does_not_follow_its_outline():
    oracle = in_place(aes_round, strategy="shallow")
    circuit = oracle._program.circuit
    right = contract(circuit, oracle.network, "inplace")
    assert outlined(right).circuit is circuit.outline
    first, second = [step[3] for step in circuit.steps if step[0] == AND][:2]
    wires = [first if wire == second else wire for wire in range(circuit.wire_count)]
    for steps in (placed_steps(circuit, wires, 0, {}), circuit.steps[:-1], circuit.steps[::-1]):
        wrong = replace(circuit, steps=steps)
        assert outlined(replace(right, circuit=wrong)).circuit is wrong


@given(st.randoms(use_true_random=True), st.integers(1, 12), st.integers(0, 6))
def test_a_layered_map_leaves_each_parity_on_a_wire(rng, width, copies):
    span = Span()
    while len(span) < width:
        span.add(rng.getrandbits(width))
    rows = [*span.basis, *(rng.getrandbits(width) for _ in range(copies))]
    cnots, places = layered_map(rows, width, rng, Watch())
    wires = [1 << wire for wire in range(width)] + [0] * copies
    for control, target in cnots + layered_swaps(places):
        wires[target] ^= wires[control]
    assert wires == rows

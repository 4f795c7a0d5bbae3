"""Outputs replace inputs: right in every form, or refused with the reason."""

import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import PRESENT, in_place, multiplier, replay, replay_circuit
from support import WORKLOADS, random_network

import xag2qs
from xag2qs import Bit, UInt, block, lookup, rotate_left, select
from xag2qs._circuit.cost import toffoli_count
from xag2qs._circuit.program import ADJOINT
from xag2qs._circuit.signature import MEANINGS
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.chooser import Chooser
from xag2qs._synthesis.linear_maps import linear_map
from xag2qs._synthesis.planners.mirroring import MirrorPlanner
from xag2qs._synthesis.planners.one_pass import in_one_pass

Byte = UInt[8]
profiles = pytest.mark.parametrize("profile", ["adaptive", "base"])


@block
def box(x: UInt[4]) -> UInt[4]:
    return lookup(PRESENT, x)


def workload(name):
    return xag2qs.read(f"{WORKLOADS}/{name}")


def reversible_program(rng, width=4, lossy=False):
    """Sums, Feistel steps, S-boxes, rotations and swaps on three words, beside a kept key."""
    word, table = UInt[width], rng.sample(range(16), 16)
    moves = [
        lambda a, b, k: word.wrap(a + b),
        lambda a, b, k: word.wrap(a - k),
        lambda a, b, k: word.wrap(a + 5),
        lambda a, b, k: a ^ (b & rotate_left(k, 1)),
        lambda a, b, k: a ^ word.wrap(b * k),
        lambda a, b, k: a ^ word.wrap(k * k + k),
        lambda a, b, k: rotate_left(a, 1) ^ b,
        lambda a, b, k: select(b[0], rotate_left(a, 1), a),
        lambda a, b, k: (
            xag2qs.concat(lookup(table, a[:4]), *a[4:]) if width > 4 else lookup(table, a)
        ),
        lambda a, b, k: ~a,
    ]
    steps = [(rng.choice(moves), *rng.sample(range(3), 2)) for _ in range(rng.randint(1, 7))]
    if lossy:
        steps.insert(rng.randrange(len(steps)), (lambda a, b, k: a & ~(b & k), 0, 1))

    def program(key: word, state: xag2qs.Array[word, 3]) -> xag2qs.Array[word, 3]:
        for move, target, source in steps:
            state[target] = move(state[target], state[source], key)
        return state

    return xag2qs.from_function(program)


@profiles
@settings(max_examples=20)
@given(rng=st.randoms(use_true_random=True))
def test_random_reversible_programs(profile, rng):
    net = reversible_program(rng, width=rng.choice([4, 6]))
    in_place(net, update=["state"], profile=profile, optimize=rng.randrange(2))


@pytest.mark.parametrize("seed", [16, 70, 98, 131])
def test_the_optimiser_never_makes_a_circuit_in_place_dearer(seed):
    rng = random.Random(seed)
    net = reversible_program(rng, width=rng.choice([4, 6]))
    plain, optimised = (in_place(net, update=["state"], optimize=level).cost for level in (0, 1))
    assert optimised.toffoli_count <= plain.toffoli_count


@settings(max_examples=10)
@given(rng=st.randoms(use_true_random=True))
def test_a_planted_collision_is_refused_with_two_inputs_that_collide(rng):
    net = reversible_program(rng, width=rng.choice([4, 6]), lossy=True)
    with pytest.raises(xag2qs.InputError, match="not reversible") as caught:
        xag2qs.compile(net, kind="inplace", update=["state"], optimize=0)
    found = re.findall(r"key=(\w+), state=(\w+)", str(caught.value))
    first, second = ({"key": int(key, 16), "state": int(state, 16)} for key, state in found)
    assert first["key"] == second["key"]
    assert first != second
    assert net.evaluate(**first) == net.evaluate(**second)


@profiles
@pytest.mark.parametrize("kind", ["xor", "fresh", "phase"])
@settings(max_examples=12)
@given(rng=st.randoms(use_true_random=True))
def test_running_a_start_in_place_serves_any_network(kind, profile, rng):
    net = random_network(rng, rng.randint(2, 8), rng.randint(5, 60), 1 if kind == "phase" else 5)
    chooser = Chooser(xag2qs.Options(profile=profile), Watch())
    task = chooser.task(net, MEANINGS[kind].outputs)
    if kind == "fresh" and (passed := in_one_pass(task, chooser.eraser)):
        replay_circuit(passed.body, net, kind)
    mirror = MirrorPlanner(
        task, chooser.eraser, lambda rest, *_: chooser.best(chooser.task(rest.net, rest.role))
    )
    for cut in mirror._cuts:
        replay_circuit(mirror._solve(cut, 1000, False).body, net, kind)


def test_a_sum_takes_its_carries_or_twice_its_ands():
    net = workload("integers.py:add")
    wide, narrow = (in_place(net, update=["b"], max_qubits=cap) for cap in (None, 65))
    assert (wide.cost.toffoli_count, wide.cost.qubits) == (31, 95)
    assert (narrow.cost.toffoli_count, narrow.cost.qubits) == (61, 65)
    with pytest.raises(xag2qs.LimitError, match="fewest reached is 65"):
        in_place(net, update=["b"], max_qubits=64)


def test_the_aes_sbox_needs_no_and_beyond_its_own():
    oracle = in_place(workload("aes128.py:sbox"))
    assert oracle.cost.toffoli_count == oracle.network.and_count <= 32
    assert oracle.cost.qubits <= 26
    assert toffoli_count(oracle._program.form(ADJOINT)) <= 32
    assert xag2qs.verify(oracle).proved


def test_a_key_schedule_is_held_or_run_back():
    net = workload("speck32_64.py:encrypt")
    assert in_place(net, update=["block"]).cost.toffoli_count == 645
    capped = in_place(net, update=["block"], max_qubits=112)
    assert capped.cost.toffoli_count <= 960
    assert xag2qs.verify(capped).proved


def test_a_cap_runs_a_cipher_forward_and_back():
    net = workload("speck32_64.py:encrypt")
    narrow, wider = (xag2qs.compile(net, max_qubits=cap) for cap in (143, 200))
    assert wider.cost.toffoli_count < narrow.cost.toffoli_count <= 2 * narrow.network.and_count
    assert xag2qs.verify(narrow).proved


def test_a_product_erases_its_carries_row_by_row():
    oracle = xag2qs.compile(workload("integers.py:multiply32"), kind="fresh", optimize=0)
    replay(oracle)
    assert oracle.cost.toffoli_count == oracle.network.and_count
    assert oracle.cost.qubits <= 170


@profiles
def test_blocks_run_in_place(profile):
    @block
    def step(a: UInt[4], b: UInt[4]) -> tuple[UInt[4], UInt[4]]:
        return box(b), a ^ box(b ^ 3)

    def rounds(a: UInt[4], b: UInt[4]) -> tuple[UInt[4], UInt[4]]:
        for _ in range(5):
            a, b = step(a, b)
        return a, b

    oracle = in_place(rounds, profile=profile)
    assert {call.operation.block.name for call in oracle._program.circuit.calls} == {"step"}
    assert xag2qs.verify(oracle).proved


def test_a_huge_design_clears_its_control_call_by_call(monkeypatch):
    monkeypatch.setattr("xag2qs._synthesis.erasing.masking._MOST_EVALUATED_ANDS", 0)

    def twice(x: UInt[4], y: UInt[4]) -> tuple[UInt[4], UInt[4]]:
        return box(box(y) ^ 1), box(x ^ y)

    assert xag2qs.verify(in_place(twice)).proved


def times_three(x: UInt[20]) -> UInt[20]:
    return UInt[20].wrap(select(x < 1_000_003, 3 * x % 1_000_003, x))


def thirds(x: UInt[20]) -> UInt[20]:
    return UInt[20].wrap(select(x < 1_000_003, 666_669 * x % 1_000_003, x))


@profiles
def test_an_inverse_stands_in_where_none_is_found(profile, monkeypatch):
    monkeypatch.setattr("xag2qs._synthesis.erasing.reversibility._SECONDS_OF_SEARCH", 0.3)
    with pytest.raises(xag2qs.InputError, match="could not show .* --inverse"):
        in_place(times_three, profile=profile, optimize=0)
    in_place(times_three, inverse=thirds, profile=profile, optimize=0)
    with pytest.raises(xag2qs.InputError, match="not the inverse .* back to x=0x"):
        in_place(times_three, inverse=times_three, profile=profile, optimize=0)


def add_if(on: Bit, a: Byte, b: Byte) -> Byte:
    return Byte.wrap(b + select(on, a, 0))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, r"result \(8 bits\), cannot replace the 17 of on \(1 bit\), a \(8 bits\), b"),
        ({"update": ["c"]}, "no input port 'c'"),
        ({"update": 3}, "list of port names"),
        ({"update": ["b"], "inverse": thirds}, "maps 20 bits to 20, but must map on"),
        ({"update": ["b"], "strategy": "direct"}, "takes strategy 'compact', 'narrow'"),
        ({"update": ["b"], "kind": "xor"}, "are for kind 'inplace'"),
    ],
)
def test_options_that_do_not_fit_name_the_ports(options, message):
    with pytest.raises(xag2qs.UsageError, match=message):
        xag2qs.compile(add_if, **{"kind": "inplace", **options})


@pytest.mark.parametrize(
    ("net", "options"),
    [
        (add_if, {"kind": "xor"}),
        (add_if, {"kind": "inplace", "update": ["b"]}),
        (multiplier(4), {"kind": "fresh"}),
    ],
)
def test_narrow_is_never_worse_in_ands_times_qubits(net, options):
    costs = [xag2qs.compile(net, strategy=name, **options).cost for name in ("narrow", "compact")]
    narrow, compact = (cost.toffoli_count * cost.qubits for cost in costs)
    assert narrow <= compact


@given(seed=st.integers(0, 10**6), width=st.integers(1, 40))
def test_a_linear_map_leaves_each_row_on_a_wire(seed, width):
    rng, rows = random.Random(seed), [1 << wire for wire in range(width)]
    for _ in range(rng.randrange(4 * width) if width > 1 else 0):
        source, target = rng.sample(range(width), 2)
        rows[target] ^= rows[source]
    rows = rng.sample(rows, rng.randint(1, width))
    cnots, places = linear_map(tuple(rows), width)
    wires = [1 << wire for wire in range(width)]
    for control, target in cnots:
        wires[target] ^= wires[control]
    assert [wires[place] for place in places] == rows


def test_a_refusal_says_when_the_time_ran_out(monkeypatch):
    monkeypatch.setattr(Watch, "is_late", True)
    with pytest.raises(xag2qs.LimitError, match="fewest reached is .* before the time limit"):
        in_place(add_if, update=["b"], max_qubits=17)

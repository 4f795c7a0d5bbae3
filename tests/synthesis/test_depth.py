"""Depths, counted again from the emitted `.kmx` text."""

from collections import defaultdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import KINDS, build, designs, in_place, repeated_products, replay

import xag2qs
from xag2qs._circuit import timing
from xag2qs._export.kmx import kmx_text
from xag2qs._logic.blocks import flattened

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


@settings(max_examples=120)
@given(designs, st.sampled_from([*KINDS, "compute"]), STRATEGIES, PROFILES)
def test_every_form_of_a_random_design_is_right(net, kind, strategy, profile):
    oracle = build(net, kind=kind, strategy=strategy, profile=profile)
    replay(oracle)
    if (strategy, profile) == ("shallow", "adaptive"):
        assert depths(oracle) == recount(oracle)
        assert oracle.cost.toffoli_depth <= flattened(net).and_depth
        assert oracle.cost.t_depth <= flattened(net).and_depth + 1


@settings(max_examples=8)
@given(st.integers(3, 4).flatmap(lambda n: st.permutations(range(1 << n))), STRATEGIES, PROFILES)
def test_a_random_sbox_runs_in_place(values, strategy, profile):
    net = xag2qs.from_table(values)
    oracle = in_place(net, strategy=strategy, profile=profile)
    assert oracle.cost.toffoli_depth <= in_place(net, profile=profile).cost.toffoli_depth

"""The front is a true Pareto front, each point can be built again, and caps are chosen well."""

import pickle
from itertools import pairwise

import pytest
from hypothesis import given, settings
from oracles import KINDS, adder, replay
from support import networks

import xag2qs
from xag2qs import Cost, LimitError, UsageError
from xag2qs._explore.caps import best_points, next_caps, thinned
from xag2qs._explore.front import coordinates


def assert_reproduced(net, **options):
    front = xag2qs.explore(net, jobs=1, points=4, **options)
    assert front.stopped_by is None and 1 <= len(front.points) <= 4
    for before, after in pairwise(map(coordinates, front.points)):
        assert before[0] > after[0] and before[1] < after[1]
    for point in front.points:
        oracle = xag2qs.compile(net, max_qubits=point.max_qubits, **options)
        assert oracle.cost == point.cost
        replay(oracle)
    return front


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=5)
@given(net=networks(max_inputs=6, max_gates=50, max_outputs=1))
def test_compile_builds_each_point_again(kind, net):
    assert_reproduced(net, kind=kind)


@pytest.mark.parametrize("and_gate", ["t", "ccz"])
def test_an_adder_trades_gates_for_qubits(and_gate):
    front = assert_reproduced(adder(5), and_gate=and_gate)
    assert len(front.points) > 1
    assert coordinates(front.points[0], and_gate)[1] == (20 if and_gate == "t" else 5)
    assert pickle.loads(pickle.dumps(front)) == front


def test_max_qubits_is_where_the_sweep_starts():
    cap = xag2qs.compile(adder(5)).cost.qubits - 2
    front = xag2qs.explore(adder(5), max_qubits=cap, jobs=1)
    assert front.points[0].cost.qubits <= cap
    with pytest.raises(LimitError) as caught:
        xag2qs.explore(adder(5), max_qubits=3, jobs=1)
    assert caught.value.impossible


@pytest.mark.parametrize(
    "keywords", [{"points": 1}, {"executor": 2}, {"kind": "phase"}, {"jobs": 0}, {"time_limit": 0}]
)
def test_bad_keywords_are_named(keywords):
    with pytest.raises(UsageError, match=next(iter(keywords))):
        xag2qs.explore(adder(2), **keywords)


def sweep_model(named, points=16):
    """A curve that is nearly flat from 1,000 ancillas down, and ends steeply at 100."""

    def outcome(cap):
        if cap < 110:
            return LimitError("", named)
        return Cost(cap, cap - 10, 5000 - cap + 10**6 // (cap - 100), 0, 0, 0, 0, 0)

    outcomes = {None: outcome(1010)}
    while caps := next_caps(outcomes, points):
        assert len({*caps} - {*outcomes}) == len(caps)
        outcomes |= {cap: outcome(cap) for cap in caps}
    return outcomes


@pytest.mark.parametrize("named", [110, 120, 1010, None])
def test_few_caps_fail_and_most_lie_at_the_bend(named):
    outcomes = sweep_model(named)
    qubits = [point.cost.qubits for point in best_points(outcomes)]
    assert sum(isinstance(outcome, LimitError) for outcome in outcomes.values()) <= 3
    assert qubits[0] <= 135 and len(qubits) == 16
    assert sum(count < 335 for count in qubits) > 8


def test_few_points_still_hold_both_ends():
    front = thinned(best_points(sweep_model(110, points=2)), 2)
    assert [point.cost.qubits for point in front] == [110, 1010]


def test_a_strategy_for_depth_gives_the_front_of_toffoli_depth(tmp_path):
    net = xag2qs.Xag("parallel")
    a, b = net.add_input("a", 12), net.add_input("b", 12)
    net.add_output("y", map(net.add_and, a, b))
    front = xag2qs.explore(net, strategy="shallow", points=4, jobs=1)
    depths = [point.cost.toffoli_depth for point in front.points]
    assert depths[0] == 1
    assert len(depths) > 2
    assert depths == sorted(set(depths))
    front.write(tmp_path / "front.svg")
    assert "layers of Toffolis" in (tmp_path / "front.svg").read_text()

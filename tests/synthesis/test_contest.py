"""The one comparison of circuits, and the rule for which candidates are built."""

import copy
import math

import pytest
from support import WORKLOADS

import xag2qs
from xag2qs import UInt, Xag
from xag2qs._circuit.circuit import AND, Circuit
from xag2qs._circuit.signature import Role
from xag2qs._circuit.task import Task
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.contest import Contest, Goal, Objective, StuckError
from xag2qs._synthesis.routine import Price, Routine

TASK = Task(Xag(), Role.ADDED)


def routine(toffolis, qubits):
    return Routine(0, Circuit(3, 0, qubits - 3, 0, [(AND, 0, 1, 2)] * toffolis))


def contest_for(goal, budget=1000):
    watch = Watch()
    watch.budget = budget
    return Contest(goal, watch), watch


@pytest.mark.parametrize(
    ("goal", "winner"),
    [
        (Goal(), (101, 200)),
        (Goal(100), (150, 100)),
        (Goal(objective=Objective.VOLUME), (200, 50)),
        (Goal(10), (900, 40)),
    ],
)
def test_each_goal_picks_its_point_of_the_front(goal, winner):
    front = [(100, 2000), (101, 200), (150, 100), (200, 50), (900, 40)]
    assert goal.best(routine(*price) for price in front).price[:2] == winner


def test_a_candidate_is_built_only_if_its_gain_is_worth_its_work():
    contest, _ = contest_for(Goal())
    built = []

    def enter(name, toffolis, work):
        def build():
            built.append(name)
            return routine(100, 10)

        contest.enter(TASK, Price(toffolis, 10), build, work, turn=0)

    enter("first, whatever it takes", 100, 10**9)
    enter("cannot win", 100, 0)
    enter("too dear for a tenth", 90, 200)
    enter("cheap", 90, 50)
    assert contest.run().price[:2] == (100, 10)
    assert built == ["first, whatever it takes", "cheap"]


def test_a_candidate_that_overruns_or_is_stuck_leaves_work_for_the_next():
    contest, watch = contest_for(Goal(10))

    def endless():
        while True:
            watch.spend(1)

    def stuck():
        raise StuckError

    for build in (endless, stuck, lambda: routine(5, 10)):
        contest.enter(TASK, Price(1, 10), build)
    assert contest.run().price[:2] == (5, 10)
    assert watch.work < watch.budget
    assert watch.work_left == math.inf


def product(a: UInt[40], b: UInt[40]) -> UInt[80]:
    return a * b


def accumulate(k: UInt[12], a: UInt[12], b: UInt[12]) -> UInt[12]:
    return UInt[12].wrap(k + a * b)


@pytest.mark.parametrize(
    ("function", "options", "qubits"),
    [
        (product, {"kind": "fresh", "max_qubits": 201, "optimize": 0}, 201),
        (accumulate, {"kind": "inplace", "update": ["k"], "strategy": "narrow"}, 49),
    ],
)
def test_every_copy_of_a_network_costs_the_same(function, options, qubits):
    net, pasted = xag2qs.from_function(function), Xag()
    bits = [bit for port in net.input_ports for bit in pasted.add_input(port.name, port.width)]
    pasted.add_output("result", pasted.add_network(net, bits))
    copies = (net, copy.deepcopy(net), pasted, xag2qs.optimize(net))
    (cost,) = {xag2qs.compile(each, **options).cost for each in copies}
    assert cost.qubits <= qubits


@pytest.mark.parametrize("strategy", ["compact", "narrow"])
def test_a_function_of_few_inputs_is_one_table_whatever_it_calls(strategy):
    cost = xag2qs.compile(
        xag2qs.read(WORKLOADS / "option.py"), kind="fresh", strategy=strategy
    ).cost
    assert cost.toffoli_count <= 27
    assert cost.qubits <= 27


def test_no_strategy_beats_a_point_of_the_front_and_compile_repeats_each():
    def multiply(a: UInt[4], b: UInt[4]) -> UInt[8]:
        return a * b

    front = xag2qs.explore(multiply, kind="fresh", points=3, jobs=1)
    narrow = xag2qs.compile(multiply, kind="fresh", strategy="narrow").cost
    prices = [(point.cost.toffoli_count, point.cost.qubits) for point in front.points]
    assert any(ands <= narrow.toffoli_count and qubits <= narrow.qubits for ands, qubits in prices)
    for point in front.points:
        assert (
            xag2qs.compile(multiply, kind="fresh", max_qubits=point.max_qubits).cost == point.cost
        )

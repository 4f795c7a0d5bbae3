"""Word operations are found among gates, and only proved ones take their place."""

import random
import time

import pytest
from hypothesis import given, settings
from support import WORKLOADS, networks, table

import xag2qs
from xag2qs import Xag
from xag2qs._arithmetic import words
from xag2qs._logic.blocks import flattened
from xag2qs._logic.ports import add_same_outputs, with_same_inputs
from xag2qs._logic.simulation import random_patterns
from xag2qs._optimize.default.retracing import prove_steps
from xag2qs._optimize.default.rounds import _with_words_lifted
from xag2qs._optimize.default.steps import Proof, Steps
from xag2qs._optimize.diagrams.budget import Budget
from xag2qs._optimize.lifting.lift import lifted
from xag2qs._optimize.resubstitution.merge import merged

WORK = 4_000_000


def synthesised(name):
    return xag2qs.read(WORKLOADS / "netlists" / f"{name}.aig")


def behaviour(net):
    return net.simulate(random_patterns(net.input_count, 4096, random.Random(1)), 2**4096 - 1)


def wrong_on(net, value, output):
    """A copy with one output inverted for one input, which no simulation meets."""
    copy = with_same_inputs(net)
    inputs = copy.input_literals
    outputs = copy.add_network(net, inputs)
    rare = words.equal(copy, inputs, words.constant(value, len(inputs)))
    outputs[output] = copy.add_xor(outputs[output], rare)
    return add_same_outputs(copy, net, outputs)


def array_product(width, low=0):
    net = Xag()
    a, b, total = net.add_input("a", width), net.add_input("b", width), [0] * width
    for place, bit in enumerate(b):
        total[place:] = words.add(net, total[place:], [net.add_and(bit, x) for x in a])
    net.add_output("y", total[low:])
    return net


@pytest.mark.parametrize(
    ("name", "ands"),
    [("addsub", 23), ("swap", 32), ("absdiff", 39), ("prodless", 203), ("divide", 137)],
)
def test_a_netlist_costs_what_its_source_costs_and_each_step_is_proved(name, ands):
    net, steps = synthesised(name), Steps()
    result = _with_words_lifted(net, False, steps, Budget(WORK))
    assert result.and_count <= ands
    assert behaviour(result) == behaviour(net)
    assert prove_steps(net, steps, time.monotonic() + 600).is_whole


@pytest.mark.parametrize(
    "net",
    [synthesised("addsub"), synthesised("swap"), array_product(14), array_product(10, low=10)],
    ids=["by SAT", "a select", "by algebra", "on all values"],
)
def test_a_difference_on_one_input_survives(net):
    value = random.Random(2).getrandbits(net.input_count)
    assert flattened(lifted(plain := merged(net, False), Budget(WORK))).and_count < plain.and_count
    wrong = merged(wrong_on(net, value, -2), False)
    assert (
        lifted(wrong, Budget(WORK)).evaluate(value) == wrong.evaluate(value) != net.evaluate(value)
    )


def test_a_wrong_rule_for_words_is_not_proved():
    net, steps = lifted(merged(synthesised("addsub"), False), Budget(WORK)), Steps()
    steps.note("", wrong_on(net, 123_456_789, 5), Proof.WORDS)
    assert not prove_steps(net, steps, time.monotonic() + 600).is_whole


@settings(max_examples=25, deadline=None, derandomize=True)
@given(networks(max_inputs=10, max_gates=60, max_outputs=6))
def test_any_network_keeps_its_function(net):
    assert table(lifted(net, Budget(WORK))) == table(net)


def test_the_search_ends_with_its_work_or_its_time():
    net = merged(synthesised("divide"), False)
    assert lifted(net, Budget(100_000)) is net
    assert lifted(net, Budget(WORK, deadline=0)) is net

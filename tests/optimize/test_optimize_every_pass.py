"""Each pass keeps its promises on awkward networks, compared on every input."""

import math
from itertools import combinations, count
from random import Random
from types import SimpleNamespace

import pytest

from xag2qs import Xag
from xag2qs._logic.ports import cleaned
from xag2qs._logic.simulation import projections
from xag2qs._optimize.diagrams.resynthesize import resynthesize
from xag2qs._optimize.multiplexers.exclusion import exclusive_ors_to_xors
from xag2qs._optimize.resubstitution.resubstitute import resubstitute
from xag2qs._optimize.rewriting.collapse import collapse
from xag2qs._optimize.rewriting.quadratic import reduce_quadratic
from xag2qs._optimize.sat_sweeping import sweep


def awkward_network(seed):
    """Late and unused inputs, dead gates, rare events, and constant or repeated outputs."""
    rng = Random(seed)
    net = Xag()
    inputs = rng.choice([0, 1, 2, 4, 6, 9, 14, 16])
    late = rng.randint(0, inputs // 2) * rng.getrandbits(1)
    signals = [0, *(net.add_input("x", inputs - late) if inputs else [])]
    reach, and_share = rng.choice([4, 12, 1000]), rng.choice([0.3, 0.6, 1])

    def pick():
        return rng.choice(signals[-reach:] if rng.random() < 0.7 else signals) ^ rng.getrandbits(1)

    for half in range(2):
        for _ in range(rng.choice([0, 3, 15, 40])):
            if rng.random() < 0.04:
                signal = 1
                for bit in net.input_literals:
                    signal = net.add_and(signal, bit ^ rng.getrandbits(1))
                signal = net.add_xor(signal, pick())
            else:
                add = net.add_and if rng.random() < and_share else net.add_xor
                signal = add(pick(), pick())
            if signal & ~1 not in signals:
                signals.append(signal & ~1)
        if late and not half:
            signals += net.add_input("late", late)
    outputs = [pick() for _ in range(rng.choice([1, 3, 12]))]
    net.add_output("y", outputs)
    if rng.getrandbits(1):
        net.add_output("z", [0, 1, outputs[0], outputs[0] ^ 1, *net.input_literals[:1]])
    return net


def assert_promises_kept(net, result, keep_depth):
    words, ones = projections(net.input_count), (1 << (1 << net.input_count)) - 1
    assert result.simulate(words, ones) == net.simulate(words, ones)
    assert result.and_count <= net.and_count
    assert not keep_depth or result.and_depth <= net.and_depth
    for old, new in (net.input_ports, result.input_ports), (net.output_ports, result.output_ports):
        assert [(port.name, port.width) for port in old] == [(p.name, p.width) for p in new]


@pytest.mark.parametrize("keep_depth", [False, True])
@pytest.mark.parametrize(
    "run_pass",
    [
        resubstitute,
        sweep,
        resynthesize,
        collapse,
        reduce_quadratic,
        exclusive_ors_to_xors,
    ],
)
@pytest.mark.parametrize("deadline", [math.inf, 0])
def test_a_pass_keeps_its_promises(run_pass, keep_depth, deadline):
    for seed in range(12):
        net = awkward_network(seed)
        net = net if run_pass is resubstitute else cleaned(net)
        assert_promises_kept(net, run_pass(net, keep_depth, deadline), keep_depth)


def test_the_deadline_is_watched_within_one_long_sum(monkeypatch):
    net = Xag()
    x, total = net.add_input("x", 12), 0
    for a, b in combinations(x, 2):
        total = net.add_xor(total, net.add_and(a, b))
    net.add_output("y", total)
    assert reduce_quadratic(net).and_count == 6
    clock = SimpleNamespace(monotonic=count().__next__)
    monkeypatch.setattr("xag2qs._optimize.rewriting.quadratic.time", clock)
    result = reduce_quadratic(net, deadline=40)
    assert result.and_count == net.and_count
    assert_promises_kept(net, result, keep_depth=True)

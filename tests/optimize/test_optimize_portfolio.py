"""Level 2 and its random walk keep the function, and find what they should."""

import math
import random
import signal
import time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import adder
from support import networks, random_network, table

import xag2qs
from xag2qs import Xag
from xag2qs._logic.simulation import random_patterns
from xag2qs._optimize.annealing.annealer import Annealer, AnnealingTuning
from xag2qs._optimize.loading import load_search


@pytest.fixture(scope="module", autouse=True)
def _compiled_search():
    load_search()


def walked(net, rounds, keep_depth=False, seed=0, jobs=1, **tuning):
    annealer = Annealer(keep_depth, jobs, random.Random(seed), AnnealingTuning(**tuning))
    for _ in range(rounds):
        net = annealer.cut_ands(net, math.inf)
    return net


def and_only(net):
    """The same function with three ANDs for each XOR."""

    class Spelt(Xag):
        def add_xor(self, a, b):
            return self.add_or(self.add_and(a, b ^ 1), self.add_and(a ^ 1, b))

    spelt = Spelt()
    spelt.add_output("y", spelt.add_network(net, spelt.add_input("x", net.input_count)))
    return spelt


@settings(max_examples=40)
@given(networks(max_inputs=9, max_gates=120, max_outputs=6), st.booleans())
def test_the_walk_keeps_the_function_and_adds_no_and(net, keep_depth):
    result = walked(net, 6, keep_depth)
    assert table(result) == table(net)
    assert result.and_count <= net.and_count
    assert not keep_depth or result.and_depth <= net.and_depth


@pytest.mark.parametrize("keep_depth", [False, True])
def test_pieces_are_searched_apart_and_joined(keep_depth):
    rng = random.Random(2)
    net = random_network(rng, 40, 900, 40)
    result = walked(net, 6, keep_depth, jobs=2, piece_gates=60)
    words, ones = random_patterns(40, 4096, rng), (1 << 4096) - 1
    assert result.simulate(words, ones) == net.simulate(words, ones)
    assert result.and_count < net.and_count
    assert not keep_depth or result.and_depth <= net.and_depth


def test_the_walk_alone_recovers_an_adder():
    assert walked(and_only(adder(8)), 12).and_count == 8


def test_a_seed_fixes_the_result():
    net = xag2qs.from_table(random.Random(1).sample(range(32), 32))
    first, second = (walked(net, 6, seed=4, jobs=2) for _ in range(2))
    assert (first.lefts, first.rights) == (second.lefts, second.rights)


@settings(max_examples=6)
@given(st.integers(0, 1 << 32))
def test_five_inputs_take_four_ands(seed):
    values = random.Random(seed).choices((0, 1), k=32)
    result = xag2qs.optimize(xag2qs.from_table(values), level=2, jobs=1)
    assert table(result) == values
    assert result.and_count <= 4


def test_ctrl_c_keeps_the_best_so_far():
    def interrupt(status):
        if status.startswith("annealing"):
            raise KeyboardInterrupt

    net = and_only(adder(5))
    result = xag2qs.optimize(net, level=2, progress=interrupt)
    assert (table(result), result.and_count) == (table(net), 5)


def test_a_deadline_that_has_passed_ends_the_walk():
    net = and_only(adder(5))
    result = Annealer(False, 1, random.Random(0)).cut_ands(net, time.monotonic() - 1)
    assert table(result) == table(net)


@pytest.mark.parametrize("level", [1, 2])
def test_verify_compares_with_the_network_as_it_was_read(monkeypatch, level):
    wrong = Xag()
    wrong.add_output("y", wrong.add_input("x", 4)[:3])
    monkeypatch.setattr("xag2qs._compile.optimised_forms", lambda *_: [wrong])
    with pytest.raises(xag2qs.VerificationError):
        xag2qs.verify(xag2qs.compile(adder(2), optimize=level))


def test_a_slip_in_a_pass_is_caught_before_it_becomes_a_circuit(monkeypatch):
    wrong = Xag()
    wrong.add_output("y", wrong.add_input("x", 4)[:3])
    monkeypatch.setattr("xag2qs._optimize.default.rounds.optimize_by_default", lambda *_: wrong)
    with pytest.raises(xag2qs.VerificationError, match="the optimiser changed output 0"):
        xag2qs.compile(adder(2))


@pytest.mark.parametrize("step", ["_optimize.optimize._check", "_optimize.loading.Bdd"])
def test_a_real_signal_in_a_guarded_step_lets_it_end_and_loses_nothing(monkeypatch, step):
    ended = []

    def interrupted_step(*_):
        signal.raise_signal(signal.SIGINT)
        ended.append(step)

    monkeypatch.setattr(f"xag2qs.{step}", interrupted_step)
    net = and_only(adder(2))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = xag2qs.optimize(net, level=2, jobs=1)
    finally:
        left = signal.signal(signal.SIGINT, before)
    assert (ended, left) == ([step], signal.default_int_handler)
    assert table(result) == table(net)
    assert result.and_count == (2 if step.endswith("_check") else net.and_count)

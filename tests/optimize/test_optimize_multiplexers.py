"""ORs under decoded selects become XORs, and products that many sums share go in pairs."""

import math
import time
from functools import reduce
from random import Random

import pytest
from hypothesis import given
from support import networks, table

import xag2qs
from xag2qs import Xag
from xag2qs._logic.ports import cleaned
from xag2qs._logic.simulation import random_patterns
from xag2qs._optimize.default import pipeline, rounds
from xag2qs._optimize.default.retracing import is_proved_by_retracing
from xag2qs._optimize.multiplexers.exclusion import exclusive_ors_to_xors
from xag2qs._optimize.multiplexers.pairing import pair_products
from xag2qs._prove.forms import Forms
from xag2qs._prove.parity_cone import is_zero_as_quadratic
from xag2qs._prove.solver import Solver
from xag2qs._prove.steps import check_step

SIDE = 8


@pytest.fixture(autouse=True)
def quick_default(monkeypatch):
    monkeypatch.setattr(pipeline, "_suits_diagrams", lambda *_: False)
    monkeypatch.setattr(pipeline, "resubstitute", lambda net, *_, **__: net)


def crossbar(overlap=False):
    """Each row picks one of four bits in each column. With `overlap`, one row may pick two."""
    net = Xag()
    columns = [net.add_input(f"d{index}", 4) for index in range(SIDE)]
    for row in range(SIDE):
        low, high = net.add_input(f"s{row}", 2)
        selects = [net.add_and(low ^ value & 1, high ^ value >> 1) for value in range(4)]
        if overlap and not row:
            rare = reduce(net.add_and, [x ^ i & 1 for i, x in enumerate(net.input_literals[:32])])
            selects[0] = net.add_or(selects[0], rare)
        picks = [reduce(net.add_or, map(net.add_and, selects, column)) for column in columns]
        net.add_output(f"y{row}", picks)
    return cleaned(net)


def assert_agree(old, new):
    words, ones = random_patterns(old.input_count, 4096, Random(3)), (1 << 4096) - 1
    assert new.simulate(words, ones) == old.simulate(words, ones)


def test_a_choice_among_four_takes_two_ands_and_each_step_is_proved():
    net = crossbar()
    xored = exclusive_ors_to_xors(net)
    paired = pair_products(xored)
    assert net.and_count - xored.and_count == 3 * SIDE * SIDE
    assert paired.and_count <= 2 * SIDE * SIDE + 8 * SIDE
    assert paired.and_depth <= net.and_depth
    assert_agree(net, paired)
    assert check_step(net, xored, math.inf).is_whole
    assert check_step(xored, paired, math.inf, by_algebra=True).is_whole
    assert xag2qs.optimize(net).and_count <= paired.and_count


@pytest.mark.parametrize("keep_depth", [False, True])
def test_a_result_of_the_default_is_proved_by_retracing_and_no_other(keep_depth):
    net, deadline = crossbar(), time.monotonic() + 600
    assert is_proved_by_retracing(net, xag2qs.optimize(net, keep_depth=keep_depth), deadline)
    assert not is_proved_by_retracing(net, xag2qs.optimize(crossbar(overlap=True)), deadline)


def test_retracing_does_not_trust_a_pass(monkeypatch):
    net, wrong = crossbar(overlap=True), crossbar()
    monkeypatch.setattr(pipeline, "exclusive_ors_to_xors", lambda *_: wrong)
    result = rounds.optimize_by_default(net)
    assert not is_proved_by_retracing(net, result, time.monotonic() + 600)


def test_selects_that_meet_on_one_input_in_billions_keep_their_or():
    net = crossbar(overlap=True)
    result = exclusive_ors_to_xors(net)
    assert result.and_count < net.and_count
    assert xag2qs.check_equivalence(net, result).status == "proved"


def test_a_large_decoder_is_settled_by_truth_tables(monkeypatch):
    net, rng = Xag(), Random(5)
    address, others = net.add_input("address", 6), net.add_input("others", 32)
    selects = [
        reduce(net.add_and, [bit ^ entry >> index & 1 for index, bit in enumerate(address)])
        for entry in range(64)
    ]
    selects[-1] = net.add_or(selects[-1], reduce(net.add_and, others))
    net.add_output("y", [reduce(net.add_or, rng.sample(selects, 6)) for _ in range(150)])
    questions, solve = [], Solver.solve
    monkeypatch.setattr(Solver, "solve", lambda *args: questions.append(args) or solve(*args))
    result = exclusive_ors_to_xors(cleaned(net))
    assert len(questions) < 300
    assert result.and_count < net.and_count / 3
    assert xag2qs.check_equivalence(net, result).status == "proved"


@given(networks(max_inputs=5, max_gates=60, max_outputs=9))
def test_any_network_keeps_its_function(net):
    assert table(pair_products(exclusive_ors_to_xors(cleaned(net)))) == table(net)


@pytest.mark.parametrize("signs", range(16))
def test_multiplying_out_accepts_the_identity_and_nothing_near_it(signs):
    net = Xag()
    p, q, r, s = (bit ^ signs >> index & 1 for index, bit in enumerate(net.add_input("x", 4)))
    factors = [(p, q), (r, s), (net.add_xor(p, s), net.add_xor(q, r)), (p, r)]
    rest = reduce(net.add_xor, [net.add_and(a, b) for a, b in factors])
    lasts = [net.add_and(q, s), net.add_and(q, s) ^ 1, net.add_and(q, s ^ 1), net.add_and(p, s), q]
    forms = Forms(net)
    verdicts = [is_zero_as_quadratic(forms, forms.of(net.add_xor(rest, last))) for last in lasts]
    assert verdicts == [True, False, False, False, False]

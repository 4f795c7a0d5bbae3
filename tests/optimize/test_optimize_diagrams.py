"""Resynthesis from behaviour: always equal, and as small as the known constructions."""

import math
import time
from random import Random

import pytest
from hypothesis import given, settings

from tests.support import BENCHMARKS, needs_benchmarks, networks, table
from xag2qs import Xag, read
from xag2qs._arithmetic import words
from xag2qs._arithmetic.heap import Heap, Number
from xag2qs._logic.ports import cleaned
from xag2qs._logic.simulation import random_patterns
from xag2qs._optimize.diagrams.bdd import Bdd
from xag2qs._optimize.diagrams.budget import Budget, OverBudgetError
from xag2qs._optimize.diagrams.chains import share_chains
from xag2qs._optimize.diagrams.linear_diagram import LinearDiagram
from xag2qs._optimize.diagrams.products import diagram_network
from xag2qs._optimize.diagrams.resynthesize import resynthesize
from xag2qs._prove.symmetry import is_symmetric
from xag2qs._words.products import add_product

examples = settings(max_examples=100, deadline=None, derandomize=True)


def plenty():
    return Budget(10**7)


def shuffled_inputs(count, invert=True):
    rng = Random(count)
    net = Xag("shuffled")
    x = [literal ^ (invert and rng.getrandbits(1)) for literal in net.add_input("x", count)]
    rng.shuffle(x)
    return net, x


def assert_agree(old, new):
    patterns, ones = random_patterns(old.input_count, 4096, Random(1)), (1 << 4096) - 1
    assert new.simulate(patterns, ones) == old.simulate(patterns, ones)
    assert new.name == old.name
    assert [(p.name, p.width) for p in new.output_ports] == [
        (p.name, p.width) for p in old.output_ports
    ]


def ands_after(net):
    result = resynthesize(net)
    assert_agree(net, result)
    return result.and_count


def tree_less_than(net, a, b):
    pairs = [(net.add_and(x ^ 1, y), net.add_xor(x, y) ^ 1) for x, y in zip(a, b, strict=True)]
    while len(pairs) > 1:
        joined = [
            (net.add_or(high[0], net.add_and(high[1], low[0])), net.add_and(high[1], low[1]))
            for low, high in zip(pairs[::2], pairs[1::2], strict=False)
        ]
        pairs = joined + pairs[2 * len(joined) :]
    return pairs[0][0]


def tree_count(net, x):
    counts = [[bit] for bit in x]
    while len(counts) > 1:
        a, b = counts.pop(0), counts.pop(0)
        width = max(len(a), len(b))
        counts.append(words.add(net, words.resize(a, width), words.resize(b, width)))
    return counts[0]


def arbiter(count, flaw=False):
    net, x = shuffled_inputs(2 * count)
    requests, starts = x[:count], x[count:]
    grants = []
    for i in range(count):
        token, idle = starts[i], 1
        for back in range(1, count):
            idle = net.add_and(idle, requests[i - back] ^ 1)
            if not (flaw and i == count // 2 and back == count - 1):
                token = net.add_or(token, net.add_and(idle, starts[i - back]))
        grants.append(net.add_and(requests[i], token))
    net.add_output("grants", grants)
    return net


@examples
@given(networks(max_inputs=7, max_gates=60))
def test_the_pass_keeps_the_function_and_the_depth(net):
    for keep_depth in (False, True):
        result = resynthesize(net, keep_depth)
        assert table(result) == table(net)
        assert result.and_count <= net.and_count
    assert result.and_depth <= net.and_depth


@examples
@given(networks(max_inputs=7, max_gates=60))
def test_a_diagram_is_the_same_function_before_and_after_sifting(net):
    diagram = LinearDiagram(Bdd(net, range(net.input_count), plenty()), plenty())
    assert table(diagram_network(diagram, plenty())) == table(net)
    diagram.sift(plenty())
    assert table(diagram_network(diagram, plenty())) == table(net)


@examples
@given(networks(max_inputs=4, max_outputs=1))
def test_the_count_proof_accepts_only_symmetric_functions(net):
    rows = {(x.bit_count(), y) for x, y in enumerate(table(net))}
    if is_symmetric(net, [0] * net.input_count, math.inf):
        assert len(rows) == net.input_count + 1


def multiply(net, a, b, width):
    add_product(heap := Heap(net, width), Number(a), Number(b))
    return heap.total()


def test_a_bdd_stays_canonical_as_its_table_grows():
    net = Xag()
    a, b = net.add_input("a", 7), net.add_input("b", 7)
    net.add_output("y", multiply(net, a, b, 14) + multiply(net, b, a, 14))
    bdd = Bdd(net, range(14), plenty())
    assert len(bdd.levels) > 2048
    assert bdd.roots[:14] == bdd.roots[14:]
    assert len(set(bdd.roots)) == 14
    with pytest.raises(OverBudgetError):
        Bdd(net, range(14), Budget(500))


@pytest.mark.parametrize("width", [5, 21, 48])
def test_a_comparison_takes_one_and_for_each_bit(width):
    net, x = shuffled_inputs(2 * width)
    net.add_output("y", tree_less_than(net, x[:width], x[width:]))
    assert ands_after(net) == width


def test_a_comparison_is_found_between_multipliers():
    net, x = shuffled_inputs(48)
    a, b = multiply(net, x[:12], x[12:24], 16), multiply(net, x[24:36], x[36:], 16)
    net.add_output("products", a + b)
    rest = net.and_count
    net.add_output("less", tree_less_than(net, a, b))
    assert ands_after(net) <= rest + 16


def test_a_look_ahead_sum_takes_one_and_for_each_bit():
    net, x = shuffled_inputs(24)
    a, b = x[:12], x[12:]
    carries = [0] + [tree_less_than(net, words.invert(a[:i]), b[:i]) for i in range(1, 13)]
    bits = zip([*a, 0], [*b, 0], carries, strict=True)
    net.add_output("sum", [words.parity(net, column) for column in bits])
    assert ands_after(net) == 12


def test_a_priority_encoder_takes_one_and_for_each_input():
    net, x = shuffled_inputs(40)
    index = [0] * 6
    for position, bit in enumerate(x):
        index = words.select(net, bit, words.constant(position + 1, 6), index)
    net.add_output("index", index)
    assert ands_after(net) == 39


def test_a_decoder_takes_one_and_for_each_monomial():
    net, x = shuffled_inputs(6)
    net.add_output("y", [words.equal(net, x, words.constant(value, 6)) for value in range(64)])
    assert ands_after(net) == 64 - 6 - 1


def test_a_wide_majority_becomes_a_counter():
    net, x = shuffled_inputs(301)
    count = tree_count(net, x)
    net.add_output("y", tree_less_than(net, words.constant(150, len(count)), count))
    assert ands_after(net) <= 305


def test_a_majority_that_is_wrong_on_one_input_is_not_symmetric():
    for flaw in (False, True):
        net = Xag()
        x = net.add_input("x", 12)
        rare = words.all_of(net, [x[0] ^ 1, *x[1:]]) if flaw else 0
        net.add_output("y", net.add_xor(tree_count(net, x)[3], rare))
        assert is_symmetric(net, [0] * 12, math.inf) != flaw


def test_an_arbiter_ripples():
    assert ands_after(arbiter(24)) <= 5 * 24


def test_a_chain_keeps_a_difference_that_simulation_misses():
    net = cleaned(arbiter(16, flaw=True))
    result = share_chains(net, plenty())
    assert result.and_count < net.and_count
    both = Xag()
    x = both.add_input("x", 32)
    both.add_output("y", both.add_network(net, x) + both.add_network(result, x))
    literals = shuffled_inputs(32)[1]
    order = [(literals[i + half] >> 1) - 1 for i in range(16) for half in (0, 16)]
    roots = Bdd(both, order, plenty()).roots
    assert roots[:16] == roots[16:]


def test_nothing_is_tried_after_the_deadline():
    net = arbiter(16)
    assert resynthesize(net, deadline=time.monotonic() - 1) is net


@needs_benchmarks
@pytest.mark.parametrize(
    ("name", "ands"),
    [("comparator_32bit_signed_lt", 32), ("priority", 127), ("dec", 247), ("voter", 1003)],
)
def test_benchmarks_reach_their_known_constructions(name, ands):
    assert ands_after(read(BENCHMARKS / "paper" / f"{name}.v")) <= ands

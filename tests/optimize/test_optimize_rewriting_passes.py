"""Rewriting with optimal circuits, and rebuilding blocks from their tables."""

import tracemalloc
from itertools import combinations
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import BENCHMARKS, needs_benchmarks, networks, random_network

from xag2qs import Xag, read
from xag2qs._arithmetic.tables import add_parity, tables_of
from xag2qs._logic.simulation import projections, random_patterns
from xag2qs._optimize.diagrams.budget import Budget
from xag2qs._optimize.rewriting.clusters import inner_clusters, input_clusters
from xag2qs._optimize.rewriting.collapse import collapse
from xag2qs._optimize.rewriting.optimal import optimal_network
from xag2qs._optimize.rewriting.quadratic import reduce_quadratic

PASSES = [collapse, reduce_quadratic]
SKINNY = [12, 6, 9, 0, 1, 10, 2, 11, 3, 8, 5, 13, 4, 14, 7, 15]
PRINCE = [11, 15, 3, 2, 10, 12, 9, 1, 6, 7, 8, 0, 14, 5, 13, 4]


def behaviour(net):
    if net.input_count <= 16:
        return net.simulate(projections(net.input_count), (1 << (1 << net.input_count)) - 1)
    return net.simulate(random_patterns(net.input_count, 4096, Random(0)), 2**4096 - 1)


def add_minterms(net, inputs, values, width):
    """A wasteful circuit for a table."""
    terms = [1]
    for bit in inputs:
        terms = [net.add_and(term, bit ^ sign) for sign in (1, 0) for term in terms]
    outputs = [0] * width
    for value, term in zip(values, terms, strict=True):
        outputs = [net.add_or(y, term) if value >> i & 1 else y for i, y in enumerate(outputs)]
    return outputs


def cipher(values, width, rounds=3):
    """Four S-boxes a round, each with its own order and signs of bits."""
    rng, net = Random(4), Xag("cipher")
    state = net.add_input("block", 4 * width)
    for index in range(rounds):
        key = net.add_input(f"key{index}", len(state))
        mixed = [net.add_xor(a, b) ^ rng.getrandbits(1) for a, b in zip(state, key, strict=True)]
        rng.shuffle(mixed)
        state = [y for box in range(4) for y in add_minterms(net, mixed[box::4], values, width)]
    net.add_output("y", state)
    return net


def check(optimise, net, keep_depth):
    result = optimise(net, keep_depth)
    assert behaviour(result) == behaviour(net)
    assert result.name == net.name
    assert [(p.name, p.width) for p in result.output_ports + result.input_ports] == [
        (p.name, p.width) for p in net.output_ports + net.input_ports
    ]
    assert result.and_count <= net.and_count
    assert not keep_depth or result.and_depth <= net.and_depth
    return result


@pytest.mark.parametrize("optimise", PASSES)
@settings(max_examples=120, deadline=None, derandomize=True)
@given(networks(max_inputs=20, max_gates=120, max_outputs=8), st.booleans())
def test_a_pass_keeps_the_function_and_costs_no_more(optimise, net, keep_depth):
    check(optimise, net, keep_depth)


@pytest.mark.parametrize("optimise", PASSES)
def test_a_pass_does_nothing_after_its_deadline(optimise):
    net = cipher(SKINNY, 4, rounds=1)
    assert optimise(net, deadline=0).and_count == net.and_count


def test_one_function_of_five_inputs_gets_its_optimal_circuit():
    rng = Random(5)
    for _ in range(60):
        wasteful = Xag()
        values = [rng.getrandbits(1) for _ in range(32)]
        wasteful.add_output("y", add_minterms(wasteful, wasteful.add_input("x", 5), values, 1))
        for net in (wasteful, random_network(rng, 5, 60, 1)):
            assert (
                check(collapse, net, False).and_count
                == optimal_network(5, *behaviour(net)).and_count
            )


@pytest.mark.parametrize(("values", "optimum"), [(SKINNY, 4), (PRINCE, 5)])
def test_hidden_sboxes_of_four_bits_become_optimal(values, optimum):
    assert check(collapse, cipher(values, 4), False).and_count <= 12 * optimum


def test_a_repeated_sbox_is_found_and_polished_once():
    net = cipher(Random(6).sample(range(64), 64), 6)
    clusters = inner_clusters(net, Budget(1 << 30))
    assert [(len(each.leaves), len(each.roots)) for each in clusters] == [(6, 6)] * 12
    seen = []
    result = collapse(net, polish=lambda block: seen.append(block.input_count) or block)
    assert seen == [6]
    assert behaviour(result) == behaviour(net)
    assert result.and_count <= 12 * 24


def test_a_wrong_polish_is_caught():
    def wrong(block):
        net = Xag()
        net.add_output("y", net.add_input("x", block.input_count))
        return net

    with pytest.raises(AssertionError, match="differs"):
        collapse(cipher(Random(6).sample(range(64), 64), 6, rounds=1), polish=wrong)


def test_a_decoder_takes_one_and_for_each_monomial():
    net = Xag()
    values = [1 << row for row in range(64)]
    net.add_output("y", add_minterms(net, net.add_input("x", 6), values, 64))
    result = check(collapse, net, False)
    assert behaviour(result) == tables_of(values, 64)
    assert result.and_count == 64 - 6 - 1


def test_a_wide_sum_of_products_shrinks_to_half_its_rank():
    rng, net = Random(7), Xag()
    x = net.add_input("x", 41)
    total = 0
    for a, b in combinations(x, 2):
        total = net.add_xor(total, net.add_and(a ^ rng.getrandbits(1), b ^ rng.getrandbits(1)))
    net.add_output("y", total)
    assert check(reduce_quadratic, net, True).and_count == 20


def test_sums_of_products_of_random_parities_keep_their_value():
    rng = Random(8)
    for _ in range(50):
        net = Xag()
        x = [1, *net.add_input("x", 9)]
        parities = [add_parity(net, x, rng.getrandbits(10)) for _ in range(16)]
        products = list(map(net.add_and, parities[::2], parities[1::2]))
        net.add_output("y", add_parity(net, products, 255))
        assert check(reduce_quadratic, net, True).and_count <= 4


@needs_benchmarks
@pytest.mark.parametrize(("name", "most"), [("DES-expanded", 2600), ("cavlc", 140), ("ctrl", 27)])
def test_collapse_on_benchmarks(name, most):
    assert check(collapse, read(BENCHMARKS / "paper" / f"{name}.v"), False).and_count <= most


def test_clusters_at_the_inputs_take_memory_in_proportion_to_the_network():
    def peak(width):
        net = Xag()
        (select,), a, b = (net.add_input(*x) for x in (("s", 1), ("a", width), ("b", width)))
        net.add_output("y", [net.add_and(select, net.add_and(*x)) for x in zip(a, b, strict=True)])
        tracemalloc.start()
        clusters = input_clusters(net)
        _, most = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        assert sum(len(cluster.roots) for cluster in clusters) == width
        return most

    assert peak(8000) < 10 * peak(1000)

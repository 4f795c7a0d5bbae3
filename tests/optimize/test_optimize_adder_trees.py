"""Sums of products are found in netlists, rebuilt on the heap, and proved by algebra."""

import math
import random

import pytest
from hypothesis import given, settings
from support import BENCHMARKS, needs_benchmarks, networks, table

import xag2qs
from xag2qs import Xag
from xag2qs._logic.ports import cleaned
from xag2qs._logic.simulation import random_patterns
from xag2qs._optimize.adder_trees import rebuild
from xag2qs._optimize.diagrams.budget import Budget
from xag2qs._prove.evidence import is_proved_equal
from xag2qs._prove.sums import ProvedSum


def rebuild_adder_trees(net, keep_depth=False, deadline=math.inf):
    return rebuild.rebuild_adder_trees(net, Budget(1 << 60, deadline), keep_depth)


def add_columns(net, columns):
    """Full adders as a cell library has them, with a carry of three ANDs."""
    word = []
    for place, column in enumerate(columns):
        while len(column) > 1:
            a, b, c = column.pop(0), column.pop(0), column.pop(0) if column else 0
            either = net.add_xor(a, b)
            column.append(net.add_xor(either, c))
            if place + 1 < len(columns):
                columns[place + 1].append(net.add_or(net.add_and(a, b), net.add_and(either, c)))
        word.append(column[0] if column else 0)
    return word


def add_array(net, columns, a, b):
    for i, x in enumerate(a):
        for j, y in enumerate(b[: len(columns) - i]):
            columns[i + j].append(net.add_and(x, y))


def add_booth(net, columns, a, b):
    """Signed factors, in digits of radix 4."""
    wide, low = [0, *a, *[a[-1]] * len(columns)], [0, *b]
    for row in range(0, len(b), 2):
        below, middle, negative = low[row : row + 3]
        once = net.add_xor(below, middle)
        twice = net.add_and(once ^ 1, net.add_xor(middle, negative))
        columns[row].append(negative)
        for i in range(len(columns) - row):
            chosen = net.add_or(net.add_and(once, wide[i + 1]), net.add_and(twice, wide[i]))
            columns[row + i].append(net.add_xor(chosen, negative))


def multiplier(bits, width, add_products=add_array, addend=False):
    net, columns = Xag(), [[] for _ in range(width)]
    add_products(net, columns, net.add_input("a", bits), net.add_input("b", bits))
    for column, bit in zip(columns, net.add_input("c", bits) if addend else [], strict=False):
        column.append(bit)
    net.add_output("y", add_columns(net, columns))
    return cleaned(net)


def assert_agree(old, new):
    words, ones = random_patterns(old.input_count, 4096, random.Random(3)), (1 << 4096) - 1
    assert new.simulate(words, ones) == old.simulate(words, ones)


@pytest.mark.parametrize(
    ("net", "most"),
    [
        (multiplier(16, 32), 303),
        (multiplier(16, 16), 160),
        (multiplier(16, 32, addend=True), 303 + 32),
        (multiplier(16, 32, add_booth), 320),
    ],
    ids=["array", "wrapped", "multiply-add", "signed Booth"],
)
def test_a_product_takes_about_one_and_for_each_partial_product(net, most):
    result = rebuild_adder_trees(net)
    assert_agree(net, result)
    assert result.and_count <= most


def test_each_port_is_a_sum_of_its_own_and_may_read_other_logic():
    net = Xag()
    a, b, c = (net.add_input(name, 12) for name in "abc")
    chosen = [
        net.add_select(c[0], net.add_and(x, c[1]), net.add_or(y, z))
        for x, y, z in zip(a, b, c, strict=True)
    ]
    for name, factor in (("p", a), ("q", chosen)):
        net.add_output(name, net.add_network(multiplier(12, 24), factor + b))
    result = rebuild_adder_trees(cleaned(net))
    assert_agree(net, result)
    assert result.and_count < 0.4 * net.and_count


def test_a_difference_on_one_input_survives():
    net = multiplier(8, 16)
    rare, inputs = 1, net.input_literals
    for bit in inputs:
        rare = net.add_and(rare, bit ^ bit >> 1 & 1)
    word = net.output_ports.pop().literals
    net.add_output("y", [*word[:9], net.add_xor(word[9], rare), *word[10:]])
    assert xag2qs.check_equivalence(net, rebuild_adder_trees(net)).status == "proved"


@settings(max_examples=40)
@given(networks(max_inputs=10, max_gates=60, max_outputs=9))
def test_any_network_keeps_its_function(net):
    result = rebuild_adder_trees(cleaned(net))
    assert table(result) == table(net)
    assert result.and_count <= net.and_count


@given(networks(max_inputs=5, max_gates=25, max_outputs=4))
def test_every_identity_holds_on_every_input(net):
    net = cleaned(net)
    inputs = [literal >> 1 for literal in net.input_literals]
    by_gates, by_table = (ProvedSum(net, net.output_literals) for _ in range(2))
    weights = {min(monomial): weight for monomial, weight in by_gates.terms.items() if monomial}
    by_gates.add(by_gates.identity(weights, net.gates(), 10_000))
    by_table.add(by_table.table_identity(weights, inputs, 10_000))
    assert by_gates.terms == by_table.terms
    for value, expected in enumerate(table(net)):
        ones = {node for index, node in enumerate(inputs) if value >> index & 1}
        total = sum(weight for monomial, weight in by_gates.terms.items() if monomial <= ones)
        assert total % by_gates.modulus == expected


def test_a_wrong_heap_is_refused(monkeypatch):
    real = rebuild.Heap.add_partial_products
    monkeypatch.setattr(
        rebuild.Heap,
        "add_partial_products",
        lambda heap, products: real(heap, dict(list(products.items())[1:])),
    )
    with pytest.raises(AssertionError, match="another polynomial"):
        rebuild_adder_trees(multiplier(8, 16))


def test_the_depth_and_the_deadline_are_kept():
    net = multiplier(12, 24)
    assert rebuild_adder_trees(net, keep_depth=True).and_depth <= net.and_depth
    assert rebuild_adder_trees(net, deadline=0) is net


def test_level_2_rebuilds_a_multiplier_and_proves_it():
    def interrupt(status):
        if status.startswith("sums of products"):
            raise KeyboardInterrupt

    net = multiplier(16, 32)
    result = xag2qs.optimize(net, 2, progress=interrupt)
    assert (result.and_count, is_proved_equal(net, result)) == (303, True)


@needs_benchmarks
def test_a_synthesised_netlist_is_seen_through():
    net = cleaned(xag2qs.read(BENCHMARKS / "paper" / "mult_32x32.v"))
    result = rebuild_adder_trees(net)
    assert_agree(net, result)
    assert result.and_count <= 1119

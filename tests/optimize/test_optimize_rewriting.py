"""Exact synthesis, and the table of optimal circuits."""

from collections import Counter
from random import Random

import pytest

from xag2qs._arithmetic.sboxes.formula import formula_network
from xag2qs._arithmetic.sboxes.search import search_formulas
from xag2qs._arithmetic.tables import tables_of
from xag2qs._logic.gf2 import Span
from xag2qs._logic.simulation import projections
from xag2qs._optimize.rewriting.classify import signature, transformation
from xag2qs._optimize.rewriting.generate import CLASS_COUNTS, representatives
from xag2qs._optimize.rewriting.optimal import classes, optimal_network
from xag2qs._optimize.rewriting.synthesis import Outcome, lower_bound, minimise, synthesise

PRESENT = [12, 5, 6, 11, 9, 0, 10, 13, 3, 14, 15, 8, 4, 7, 1, 2]


def tables(net):
    return net.simulate(projections(net.input_count), (1 << (1 << net.input_count)) - 1)


def checked_optimal(count, table):
    net = optimal_network(count, table)
    assert tables(net) == [table]
    return net


def disguised(table, rng):
    span = Span()
    while len(span) < 5:
        span.add(rng.getrandbits(5))
    rows = [rng.getrandbits(5)]
    for step in span.basis:
        rows += [row ^ step for row in rows]
    table = sum((table >> row & 1) << index for index, row in enumerate(rows))
    for term in [2**32 - 1, *projections(5)]:
        table ^= term * rng.getrandbits(1)
    return table


def test_the_table_has_every_class_at_the_published_cost():
    assert set(classes()) == set(map(signature, representatives()))
    costs = Counter(len(formula.products) for _, formula in classes().values())
    assert costs == dict(enumerate(CLASS_COUNTS))


def test_members_of_every_class_get_its_circuit():
    rng = Random(1)
    for table, formula in classes().values():
        for _ in range(20):
            assert checked_optimal(5, disguised(table, rng)).and_count == len(formula.products)


def test_random_functions_of_five_inputs_take_four_ands_at_most():
    rng = Random(2)
    assert max(checked_optimal(5, rng.getrandbits(32)).and_count for _ in range(3000)) == 4


@pytest.mark.parametrize("count", range(4))
def test_every_small_function_takes_one_and_less_than_its_degree(count):
    for table in range(1 << (1 << count)):
        assert checked_optimal(count, table).and_count == lower_bound(count, [table])


def test_functions_of_different_classes_have_no_transformation():
    a, b, c, d, _ = projections(5)
    assert transformation(a & b ^ c & d, a & b) is None


@pytest.mark.parametrize(("count", "table"), [(6, 1), (2, 16), (2, -1)])
def test_a_table_that_does_not_fit_is_refused(count, table):
    with pytest.raises(ValueError, match="not a table"):
        optimal_network(count, table)


def test_the_solver_agrees_with_the_table():
    rng = Random(3)
    for table in [0, 0xFFFF, 0x7888, *(rng.getrandbits(16) for _ in range(12))]:
        formula, proved = minimise(4, [table], 3, 100_000)
        assert proved
        assert tables(formula_network(4, formula)) == [table]
        assert len(formula.products) == optimal_network(4, table).and_count


def test_the_present_sbox_takes_four_ands():
    wanted = tables_of(PRESENT, 4)
    formula, proved = minimise(4, wanted, 6, 100_000)
    assert (len(formula.products), proved) == (4, True)
    assert tables(formula_network(4, formula)) == wanted


def test_a_refutation_differs_from_a_spent_budget():
    assert synthesise(4, [0x7888], 1, 10_000) == Outcome(None, True)
    assert synthesise(5, [0x9E3779B9], 3, 5) == Outcome(None, False)
    assert synthesise(4, [0x7888], 2, 10_000, deadline=0) == Outcome(None, False)


def test_the_search_agrees_with_the_solver():
    rng = Random(5)
    for count, outputs in [(3, 2), (3, 3), (4, 1), (4, 2)] * 3:
        wanted = [rng.getrandbits(1 << count) for _ in range(outputs)]
        formula = search_formulas(count, wanted, 11)[0]
        assert tables(formula_network(count, formula)) == wanted
        assert minimise(count, wanted, len(formula.products) - 1, 100_000) == Outcome(None, True)

"""The pass: rebuild each word that is a sum of products, where the bit heap is cheaper."""

from __future__ import annotations

from functools import reduce

from xag2qs._arithmetic.heap import Heap
from xag2qs._logic.window import Replacement, with_replacements
from xag2qs._logic.xag import Xag
from xag2qs._optimize.adder_trees.extraction import Operands, extract_sum
from xag2qs._optimize.adder_trees.tuning import TUNING
from xag2qs._optimize.diagrams.budget import Budget, OverBudgetError
from xag2qs._prove.sums import ONE, ProvedSum


def rebuild_adder_trees(net: Xag, budget: Budget, keep_depth: bool = False) -> Xag:
    """An equal network with fewer ANDs, or else `net`. `_prove.sums` proves each change."""
    if net.node_count > TUNING.most_nodes:
        return net
    operands, best = Operands(net), net
    kept: list[Replacement] = []
    for word in _output_words(net):
        try:
            total = extract_sum(net, word, operands, budget)
        except OverBudgetError:
            break
        if budget.exhausted:
            break
        if total is None or not any(total.terms):
            continue
        leaves = sorted(ONE.union(*total.terms))
        part = _on_heap(total, leaves)
        if part.and_count >= best.and_count:
            continue
        replacements = [*kept, *total.replacements(leaves, part)]
        trial = with_replacements(net, replacements)
        is_too_deep = keep_depth and trial.and_depth > net.and_depth
        if trial.and_count < best.and_count and not is_too_deep:
            best, kept = trial, replacements
    return best


def _output_words(net: Xag) -> list[list[int]]:
    """The wide ports, or else all outputs as one, since many formats have no ports."""
    words = [list(port.literals) for port in net.output_ports]
    if all(len(word) == 1 for word in words):
        words = [net.output_literals]
    return [word for word in words if len(word) >= TUNING.fewest_bits]


def _on_heap(total: ProvedSum, leaves: list[int]) -> Xag:
    part = Xag("sum")
    literals = dict(zip(leaves, part.add_input("x", len(leaves)), strict=True))
    heap, products = Heap(part, len(total.word)), {}
    for monomial, weight in total.terms.items():
        weight = total.signed(weight)
        bits = [literals[node] for node in sorted(monomial)]
        if len(bits) == 2:
            products[bits[0], bits[1]] = weight
        else:
            heap.add_bit(reduce(part.add_and, bits, 1), weight)
    heap.add_partial_products(products)
    part.add_output("y", heap.total())
    return part

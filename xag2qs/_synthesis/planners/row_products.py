"""Runs a function that is one product row by row, on wires that make each row a loop."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby, permutations
from math import inf

from xag2qs._circuit.calls import inverse
from xag2qs._circuit.circuit import Circuit
from xag2qs._circuit.executor import Executor
from xag2qs._circuit.program import ADJOINT, CONTROLLED, Makers
from xag2qs._circuit.signature import Role, Signature
from xag2qs._circuit.task import Task
from xag2qs._logic.blocks import live_calls, lowered
from xag2qs._logic.operation import block_of
from xag2qs._logic.ports import add_same_outputs, with_origin, with_same_inputs
from xag2qs._logic.xag import FALSE, Xag
from xag2qs._synthesis.cancelling import without_cancelling_gates
from xag2qs._synthesis.routine import execute
from xag2qs._words.adders import Row, add_bits, add_row, add_row_and_hold, bit_on, invert, wire_of
from xag2qs._words.row_product import RowProduct
from xag2qs._words.sum import Addend, addends_of, sum_in


def product_in(net: Xag) -> RowProduct | None:
    """If the outputs are the product of two words of all the inputs, and perhaps then zeros."""
    calls, inputs = live_calls(net), net.input_literals
    if len(calls) != 1 or not (operation := sum_in(calls[0].block)):
        return None
    (product, *others), results = addends_of(calls[0], operation), [2 * x for x in calls[0].nodes]
    bits = sorted(bit for word in product.numbers for bit in word.bits)
    if others or product.weight != 1 or not product.factor or bits != inputs:
        return None
    widths = sorted(len(word.bits) for word in product.numbers)
    is_whole = net.output_literals == results + [FALSE] * (net.output_count - len(results))
    if not (is_whole and 1 < widths[0] <= widths[1] <= len(results) <= len(bits) == bits[-1] >> 1):
        return None
    # Rows that an unsigned word chooses end with one more, which takes an AND for each bit.
    a, b = min(permutations(product.numbers), key=lambda x: len(x[0].bits) * (not x[1].signed))
    return RowProduct((Addend(a, 1, b),), len(results))


def by_rows(
    product: RowProduct, source: Xag, signature: Signature, task: Task
) -> tuple[Xag, Circuit, Makers]:
    """The network of the rows, its circuit, and what makes the other forms."""
    calling = with_same_inputs(source)
    results = calling.add_call(block_of(product), calling.input_literals)
    add_same_outputs(calling, source, results + [FALSE] * (source.output_count - len(results)))
    net = with_origin(lowered(with_origin(calling, source)), calling)
    task = replace(task, net=net)
    if task.role is Role.ADDED:
        routine = execute(partial(_add_into_y, product), task)
        return net, routine.body, {CONTROLLED: partial(routine.replanned, functors=CONTROLLED)}
    executor = Executor(task)
    y = [executor.target(output) for output in range(net.output_count)]
    if signature.meaning.leaves_garbage:
        _create(executor, product, y, add_row_and_hold)
        y = executor.wires.in_use()[task.x_width :]
    else:
        _create(executor, product, y, partial(add_row, ancillas=inf))
    body = without_cancelling_gates(executor.circuit(y))
    return net, body, {ADJOINT: partial(inverse, body)}


def _add_into_y(product: RowProduct, executor: Executor) -> None:
    total = [executor.wires.allocate() for _ in range(product.width)]
    _create(executor, product, total, add_row_and_hold)
    stop = executor.position
    for output, wire in enumerate(total):
        executor.add_into(executor.target(output), [wire])
    executor.undo(0, stop)


def _create(
    executor: Executor,
    product: RowProduct,
    total: Sequence[int],
    add: Callable[[Executor, Row], None],
) -> None:
    a, b = product.words
    factor, lowest = [*map(wire_of, a.bits)], wire_of(b.bits[0])
    invert(executor, [lowest])
    for place in product.first_places:
        executor.compute(factor[place], lowest, total[place])
    invert(executor, [lowest])
    # To negate, add one to the complement. That leaves the lowest bit as it was.
    invert(executor, [total[place] for place in product.first_places[1 : len(factor) - a.signed]])
    first, carry = product.first_addend, bit_on(total[0]) ^ 1
    add(executor, Row(total[1 : len(first)], first[1:], carry, grows=len(first) > len(factor)))
    for inverts, rows in groupby(product.rows(), lambda row: row.subtracts & 1):
        invert(executor, factor, inverts)
        for row in rows:
            executor.wires.reserve(0)  # Each row takes its carries in the same order.
            targets, flipped = total[row.places.start : row.places.stop], factor[: len(row.places)]
            addend = product.addend(row, a.bits, row.subtracts)
            invert(executor, flipped, row.subtracts ^ inverts)
            add(executor, Row(targets, addend, row.subtracts, grows=len(targets) > len(factor) + 1))
            invert(executor, flipped[::-1], row.subtracts ^ inverts)
        invert(executor, factor[::-1], inverts)
    add_bits(executor, total[product.width - 1], int(product.ends_inverted))

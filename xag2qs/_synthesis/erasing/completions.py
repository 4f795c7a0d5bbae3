"""Makes a function reversible on all inputs, where its promises leave some of them free."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Final

from xag2qs._arithmetic.tables import add_table
from xag2qs._circuit.task import Task
from xag2qs._logic.blocks import operands_of
from xag2qs._logic.gf2 import set_bits, transposed
from xag2qs._logic.ports import add_same_outputs, with_same_inputs
from xag2qs._logic.promises import add_promises_kept, all_promises_of
from xag2qs._logic.simulation import all_ones, projections
from xag2qs._logic.xag import FALSE, TRUE, Notes, Xag
from xag2qs._prove.clauses import Encoding
from xag2qs._synthesis.contest import StuckError
from xag2qs._synthesis.erasing.routines import Solver
from xag2qs._synthesis.routine import Routine

_MOST_TABULATED_INPUTS: Final = 12
_WORK_FOR_AN_ENTRY: Final = 500
_CONFLICTS: Final = 5_000


def promise_test(net: Xag) -> Xag:
    """From the inputs to whether they keep all promises."""
    test = with_same_inputs(net)
    test.add_output("kept", add_promises_kept(test, test.input_literals, all_promises_of(net)))
    return test


def promised_images(net: Xag, updated: Sequence[int]) -> dict[int, int]:
    """What all wires hold afterwards, for each input that keeps the promises."""
    count = net.input_count
    x, ones = projections(count), all_ones(count)
    wires = [*updated, *range(count, count + net.output_count - len(updated))]
    after = dict(enumerate(x)) | dict(zip(wires, net.simulate(x, ones), strict=True))
    images = transposed([*after.values()], 1 << count)
    return {value: images[value] for value in set_bits(promise_test(net).simulate(x, ones)[0])}


def is_worth_tabulating(net: Xag) -> bool:
    return net.input_count <= _MOST_TABULATED_INPUTS and bool(all_promises_of(net))


def by_permutation(task: Task, solver: Solver, ancillas: float) -> Routine:
    """Each chain of promised inputs is closed to a cycle, and all other inputs stay as they are."""
    net, count = task.net, task.net.input_count
    solver.watch.spend(_WORK_FOR_AN_ENTRY << count)
    images = promised_images(net, task.updated)
    sources = {image: value for value, image in images.items()}
    if len(sources) < len(images):
        raise StuckError
    values = []
    for value in range(1 << count):
        start = value
        while value not in images and start in sources:
            start = sources[start]
        values.append(images.get(value, start))
    table, columns = with_same_inputs(net), transposed(values, count)
    table.notes = Notes()
    outputs = add_table(table, table.input_literals, [columns[wire] for wire in task.updated])
    return solver.in_place(add_same_outputs(table, net, outputs), task.updated, ancillas)


def with_promised_bits_kept(net: Xag, updated: Sequence[int]) -> Xag | None:
    """A copy whose constant outputs take the unread inputs, if promises make those constant."""
    outputs, inputs = net.output_literals, net.input_literals
    constant = [place for place, bit in enumerate(outputs) if bit <= TRUE]
    if not (constant and all_promises_of(net)):
        return None
    read = {x >> 1 for node in net.live_nodes() for x in operands_of(net, node)}
    read.update(bit >> 1 for bit in outputs)
    unread = [wire for wire in updated if inputs[wire] >> 1 not in read]
    if len(unread) != len(constant):
        return None
    copy = with_same_inputs(net)
    x = copy.input_literals
    outputs, encoding = copy.add_network(net, x), Encoding(copy, "cadical")
    with encoding.solver as solver:
        solver.add_clause([encoding.literal(add_promises_kept(copy, x, all_promises_of(net)))])
        for place, wire in zip(constant, unread, strict=True):
            for value in (FALSE, TRUE):
                if solver.solve([encoding.literal(x[wire] ^ value)], _CONFLICTS) is False:
                    outputs[place] ^= x[wire] ^ value
                    break
            else:
                return None
    copy.notes = replace(net.notes, inverse=None)
    return add_same_outputs(copy, net, outputs)

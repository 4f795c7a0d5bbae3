"""In place, with more output bits than updated ones. The further bits go to a y that is zero.

Either y counts as one more updated input, which is promised to be zero, or stages make its wires.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from xag2qs._arithmetic.heap import Number
from xag2qs._circuit.circuit import CNOT, Circuit, X
from xag2qs._circuit.signature import Signature
from xag2qs._logic.blocks import copy_nodes, dissolved, live_calls, operands_of, results_of
from xag2qs._logic.copying import copied, finish_copy, start_copy
from xag2qs._logic.gf2 import Span, set_bits
from xag2qs._logic.ports import add_same_outputs, with_same_inputs
from xag2qs._logic.xag import FALSE, Promise, Xag
from xag2qs._synthesis.chooser import Chooser
from xag2qs._synthesis.contest import Goal, StuckError
from xag2qs._synthesis.erasing.embedding import embed_at_valleys
from xag2qs._synthesis.erasing.kept_logic import interleaved
from xag2qs._synthesis.erasing.ordering import best_order
from xag2qs._synthesis.erasing.pipeline import Pipeline, join
from xag2qs._synthesis.erasing.routines import routine_of
from xag2qs._synthesis.erasing.stages import TangledCallError
from xag2qs._synthesis.frontier import CONSTANT_SLOT, Wiring
from xag2qs._synthesis.linear_maps import linear_steps, swaps_to
from xag2qs._synthesis.routine import Routine
from xag2qs._words.sum import Addend, add_sum, addends_of, sum_in


def growing_routines(
    nets: Sequence[Xag], source: Xag, signature: Signature, goal: Goal, chooser: Chooser
) -> Iterator[tuple[Routine, Xag]]:
    """Routines on x and y, each with the one of some equal networks that it follows."""
    width, further = signature.x_width, signature.y_width
    updated = [*signature.updated_wires, *range(width, width + further)]
    widened = {_widened(net, further): net for net in nets}
    widened |= {wide: net for net in nets if (wide := _widened_at_flags(net, further))}
    if as_sum := _widened_sum(source, further):
        widened = {as_sum: source} | widened
    role = signature.meaning.outputs
    tasks = {chooser.task(wide, role, updated=updated): net for wide, net in widened.items()}
    contest = chooser.closest(list(tasks), goal)
    if contest.best and contest.winner:
        yield _on_x_and_y(contest.best, further), tasks[contest.winner]
    for net in nets:
        if contest.best and contest.fits and contest.best.toffolis <= net.and_count:
            continue
        with suppress(StuckError, TimeoutError):
            routine = _by_stages(chooser.prepared(net), signature, goal.qubits, chooser)
            yield _on_x_and_y(routine, further), net


def _on_x_and_y(routine: Routine, further: int) -> Routine:
    def split(circuit: Circuit) -> Circuit:
        return replace(circuit, inputs=circuit.inputs - further, outputs=further)

    return Routine(routine.width, split(routine.body), split(routine.adjoint))


def _add_zeros(copy: Xag, width: int) -> list[int]:
    promise = Promise("y", copy.input_count, width, 1)
    inverse = copy.notes.inverse
    if inverse:
        longer = with_same_inputs(inverse)
        longer.add_output("x", longer.add_network(inverse, longer.input_literals) + [FALSE] * width)
        inverse = longer
    promises = (*copy.notes.promises, promise)
    copy.notes = replace(copy.notes, promises=promises, inverse=inverse, operation=None)
    return copy.add_input("y", width)


def _widened(net: Xag, further: int) -> Xag:
    """The further outputs are XORed into y. That is reversible if the other outputs are."""
    copy = with_same_inputs(net)
    x, y = copy.input_literals, _add_zeros(copy, further)
    outputs = copy.add_network(net, x)
    outputs[-further:] = map(copy.add_xor, outputs[-further:], y)
    return add_same_outputs(copy, net, outputs)


def _widened_at_flags(net: Xag, further: int) -> Xag | None:
    """As `_widened`, but what reads such an output reads y instead, as a swap does its flag."""
    flags, nodes = [x >> 1 for x in net.output_literals[-further:]], net.live_nodes()
    made = {result for node in nodes for result in results_of(net, node)}
    read = {x >> 1 for node in nodes for x in operands_of(net, node)}
    if len(made.intersection(flags)) < further or read.isdisjoint(flags):
        return None
    copy, copies = start_copy(net)
    y = dict(zip(flags, _add_zeros(copy, further), strict=True))
    for node in nodes:
        copy_nodes(copy, net, [node], copies)
        for flag in y.keys() & results_of(net, node):
            copies[flag] = copy.add_xor(copies[flag], y[flag])
    return finish_copy(copy, net, copies)


def _widened_sum(net: Xag, further: int) -> Xag | None:
    """In one sum of words, y is the top of the updated word, so that the adders in place apply."""
    calls = live_calls(net)
    if len(calls) != len(net.live_nodes()) or len(calls) != 1:
        return None
    operation = sum_in(calls[0].block)
    if not operation or net.output_literals != [2 * node for node in calls[0].nodes]:
        return None
    copy, copies = start_copy(net)
    top = Number([FALSE] * (operation.width - further) + _add_zeros(copy, further))
    call = calls[0]._replace(arguments=tuple(copied(copies, x) for x in calls[0].arguments))
    addends = [*addends_of(call, operation), Addend(top)]
    return add_same_outputs(copy, net, add_sum(copy, addends, operation.width))


def _by_stages(net: Xag, signature: Signature, qubits: float, chooser: Chooser) -> Routine:
    """A stage may make wires, as for the flag of a swap, if all that it leaves is an output."""
    kept, width = signature.kept_wires, signature.x_width + signature.y_width
    ends = interleaved([net.input_literals[wire] for wire in kept], kept, net.output_literals)
    wiring, stages = Wiring(net, ends), chooser.eraser.stages
    order = best_order(wiring, chooser.watch)
    try:
        embedding = embed_at_valleys(wiring, order, order.valley_cuts, stages)
    except TangledCallError:
        return _by_stages(chooser.prepared(dissolved(net)), signature, qubits, chooser)
    masks = [embedding.finder.frontier.masks[literal >> 1] for literal in ends]
    # An output that is constant, or a parity of others, takes no wire until the end.
    span = Span([CONSTANT_SLOT])
    own = [wire for wire in (*kept, *range(width)) if span.add(masks[wire] | ends[wire] & 1)]
    if len(own) != embedding.widths[-1]:
        raise StuckError
    finals = [embedding.finder.vector(ends[wire]) for wire in own]
    placed = embedding.within(max(qubits - width, 0), stages).stages
    pipeline, holders = join(embedding.inputs, placed, finals, chooser.watch, in_order=False)
    spare = iter(range(len(own), width))
    places = [holders[own.index(wire)] if wire in own else next(spare) for wire in range(width)]
    steps = []
    for wire in sorted(set(range(width)).difference(own)):
        parts = span.coordinates(masks[wire] | ends[wire] & 1)
        steps += [(CNOT, holders[part], places[wire], 0) for part in set_bits(parts >> 1)]
        steps += [(X, places[wire], 0, 0)] * (parts & 1)
    actions = [*pipeline.actions, steps, linear_steps(swaps_to(places))]
    return routine_of(Pipeline(width, actions, []), width, chooser.eraser.solver)

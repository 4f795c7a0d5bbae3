"""The ways to run a whole network in place. Each gives circuits on all of x, in its own order."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from xag2qs._circuit.circuit import CNOT, Step, X
from xag2qs._circuit.executor import Executor
from xag2qs._circuit.task import Task
from xag2qs._logic.blocks import operands_of, results_of
from xag2qs._logic.gf2 import SparseSpan
from xag2qs._logic.xag import AND, Xag
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.contest import StuckError
from xag2qs._synthesis.erasing.embedding import Embedding
from xag2qs._synthesis.erasing.kept_logic import Last, interleaved
from xag2qs._synthesis.erasing.pipeline import Pipeline, Placed, Run, join
from xag2qs._synthesis.erasing.routines import Solver, both_ways, routine_by_inverse, routine_of
from xag2qs._synthesis.erasing.stages import ONE, Vector
from xag2qs._synthesis.linear_maps import linear_steps, swaps_to
from xag2qs._synthesis.routine import Routine
from xag2qs._words.sum import sum_in
from xag2qs._words.updates import Update


def pipeline_routine(
    embedding: Embedding, kept: Sequence[int], solver: Solver, watch: Watch
) -> Routine:
    """For stages that neither make new wires nor leave garbage."""
    inputs = embedding.inputs
    finals = interleaved([inputs[wire] for wire in kept], kept, _outputs(embedding))
    pipeline, _ = join(inputs, embedding.stages, finals, watch)
    if pipeline.width != len(inputs):
        raise StuckError
    return routine_of(pipeline, len(inputs), solver)


def restoring_routine(
    embedding: Embedding, kept: Sequence[int], last: Last, solver: Solver, watch: Watch
) -> Routine:
    """The kept inputs are used up too, as by a key schedule, whose stages are then undone."""
    inputs = embedding.inputs
    keys = [inputs[wire] for wire in kept]
    atoms = {0}.union(*keys)
    schedule: list[Placed] = []
    for stage, routine in embedding.stages:
        if all(
            vector <= atoms for vector in (*stage.kept, *stage.consumed, *stage.offsets.values())
        ):
            schedule.append((stage, routine))
            atoms.update(stage.results)
    span = SparseSpan()
    finals = [
        vector
        for vector in map(embedding.finder.vector, last)
        if span.add(vector - ONE) is not None
    ]
    rewind, _ = join(keys, schedule, finals, watch, in_order=False)
    ends = interleaved(rewind.contents, kept, _outputs(embedding))
    forward, _ = join(inputs, embedding.stages, ends + rewind.contents[len(kept) :], watch)
    if forward.width != len(inputs) + rewind.width - len(kept):
        raise StuckError

    def run(executor: Executor, adjoint: bool) -> None:
        spare = [executor.wires.allocate() for _ in range(forward.width - len(inputs))]
        if adjoint:
            rewind.apply(executor, [*kept, *spare])
        forward.apply(executor, [*range(len(inputs)), *spare], adjoint)
        if not adjoint:
            rewind.apply(executor, [*kept, *spare], adjoint=True)

    return both_ways(len(inputs), solver, run)


class Rewiring(NamedTuple):
    steps: list[tuple[int, tuple[int, ...], list[int]]]  # a node, its dying operands, their wires
    finals: list[int]  # the literal that each wire is to hold
    places: list[int]  # where those end up

    def are_ripples(self, net: Xag) -> bool:
        """Whether each call adds one word into another."""
        calls = {
            (net.calls[node].block, dying) for node, dying, _ in self.steps if node in net.calls
        }
        sums = ((sum_in(block), dying) for block, dying in calls)
        updates = (each and Update.of(each.addends, dying) for each, dying in sums)
        return all(update and len(update.rows) == 1 for update in updates)


def rewiring_of(task: Task) -> Rewiring | None:
    """For calls and XORs, each of which replaces what it is the last to read. It takes no algebra.

    So its time is linear, however wide the words are.
    """
    net, inputs = task.net, task.net.input_literals
    if not net.calls:
        return None
    finals = interleaved([inputs[wire] for wire in task.kept], task.kept, net.output_literals)
    nodes = net.live_nodes()
    last = {x >> 1: node for node in nodes for x in operands_of(net, node)}
    last |= {x >> 1: 0 for x in finals}
    wires = {literal >> 1: wire for wire, literal in enumerate(inputs)}
    steps = []
    for node in nodes:
        operands, results = operands_of(net, node), results_of(net, node)
        dying = tuple([bit for bit, x in enumerate(operands) if last[x >> 1] == node])
        placed = _wires_of(operands, wires)
        if net.kinds[node] == AND or len(dying) != len(results) or not placed:
            return None
        wires.update(zip(results, (placed[bit] for bit in dying), strict=True))
        steps.append((node, dying, placed))
    places = _wires_of(finals, wires)
    return Rewiring(steps, finals, places) if places else None


def by_rewiring(
    net: Xag,
    rewiring: Rewiring,
    in_place: Callable[[Xag, tuple[int, ...]], Routine],
    solver: Solver,
) -> Routine:
    steps, finals, places = rewiring
    actions: list[list[Step] | Run] = []
    for node, dying, placed in steps:
        if call := net.calls.get(node):
            flips = [(X, w, 0, 0) for w, x in zip(placed, call.arguments, strict=True) if x & 1]
            replaced = {placed[bit] for bit in dying}
            run = Run(in_place(call.block, dying), placed)
            actions += [flips, run, [flip for flip in flips if flip[1] not in replaced]]
        else:
            actions.append([(CNOT, placed[1 - dying[0]], placed[dying[0]], 0)])
    flips = [(X, wire, 0, 0) for wire, x in enumerate(finals) if x & 1]
    actions += [linear_steps(swaps_to(places.copy())), flips]
    return routine_of(Pipeline(len(places), actions, []), len(places), solver)


def _wires_of(literals: Sequence[int], wires: dict[int, int]) -> list[int] | None:
    """None unless each is on a wire of its own."""
    placed = [wires.get(literal >> 1, -1) for literal in literals]
    return placed if len({-1, *placed}) > len(placed) else None


def by_declared_inverse(
    net: Xag, inverse: Xag, kept: Sequence[int], solver: Solver, ancillas: float
) -> Routine:
    order = [*kept, *sorted(set(range(net.input_count)).difference(kept))]
    forward = net
    if order != sorted(order):
        forward = Xag(net.name)
        literals = dict(zip(order, forward.add_input("x", len(order)), strict=True))
        forward.add_output("y", forward.add_network(net, [literals[w] for w in sorted(order)]))
    routine = routine_by_inverse(forward, inverse, len(kept), solver, ancillas)
    return routine_of(Pipeline(len(order), [Run(routine, order)], []), len(order), solver)


def _outputs(embedding: Embedding) -> list[Vector]:
    finder = embedding.finder
    return [finder.vector(literal) for literal in finder.frontier.wiring.net.output_literals]

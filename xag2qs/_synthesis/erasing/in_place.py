"""The ways to run a whole network in place. Each gives circuits on all of x, in its own order."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from xag2qs._circuit.executor import Executor
from xag2qs._logic.blocks import live_calls
from xag2qs._logic.gf2 import SparseSpan
from xag2qs._logic.xag import AND, XOR, Xag
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.contest import StuckError
from xag2qs._synthesis.erasing.embedding import Embedding
from xag2qs._synthesis.erasing.kept_logic import Last, interleaved
from xag2qs._synthesis.erasing.pipeline import Pipeline, Placed, Run, join
from xag2qs._synthesis.erasing.routines import Solver, both_ways, routine_by_inverse, routine_of
from xag2qs._synthesis.erasing.stages import ONE, Vector
from xag2qs._synthesis.linear_maps import linear_steps, swaps_to
from xag2qs._synthesis.routine import Routine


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


def by_rewiring(
    net: Xag, in_place: Callable[[Xag, tuple[int, ...]], Routine], solver: Solver
) -> Routine:
    """For a network of nothing but calls, which reads each signal once. It takes no algebra."""
    if AND in net.kinds or XOR in net.kinds:
        raise StuckError
    wires = {literal: wire for wire, literal in enumerate(net.input_literals)}
    every = {call.block: tuple(range(len(call.arguments))) for call in net.calls.values()}
    routines = {block: in_place(block, bits) for block, bits in every.items()}
    actions: list[Run] = []
    try:
        for block, arguments, nodes, _ in live_calls(net):
            actions.append(Run(routines[block], list(map(wires.pop, arguments))))
            wires.update(
                zip(range(2 * nodes.start, 2 * nodes.stop, 2), actions[-1].wires, strict=True)
            )
        places = list(map(wires.pop, net.output_literals))
    except KeyError:
        raise StuckError from None
    pipeline = Pipeline(len(places), [*actions, linear_steps(swaps_to(places))], [])
    return routine_of(pipeline, len(places), solver)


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

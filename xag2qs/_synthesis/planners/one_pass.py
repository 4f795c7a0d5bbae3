"""Creates the outputs in one pass with no way back, where each stage erases its garbage as it goes.

A product that is added up row by row then takes no more ancillas than one row.
"""

from __future__ import annotations

from xag2qs._circuit.executor import Executor
from xag2qs._circuit.task import Task
from xag2qs._logic.gf2 import Span, set_bits
from xag2qs._synthesis.erasing.embedding import Embedding
from xag2qs._synthesis.erasing.eraser import Eraser
from xag2qs._synthesis.erasing.pipeline import join
from xag2qs._synthesis.planners.lookup.planner import is_plain_table
from xag2qs._synthesis.routine import Routine, execute


def in_one_pass(task: Task, eraser: Eraser, embedding: Embedding | None = None) -> Routine | None:
    """For created outputs, and their adjoint."""
    if not task.net.input_count or is_plain_table(task.net):
        return None
    if not (embedding := embedding or eraser.clean_embedding(task.net)):
        return None
    inputs, finder = embedding.inputs, embedding.finder
    frontier = finder.frontier
    outputs = frontier.wiring.net.output_literals
    span = Span(frontier.masks[literal >> 1] for literal in frontier.wiring.net.input_literals)
    own = [index for index, x in enumerate(outputs) if span.add(frontier.masks[x >> 1])]
    if len(span) != embedding.widths[-1]:
        return None
    finals = inputs + [finder.vector(outputs[index]) for index in own]
    pipeline, _ = join(inputs, embedding.stages, finals, eraser.watch)
    flips = sum((outputs[index] & 1) << place for place, index in enumerate(own, len(inputs)))

    def plan(executor: Executor) -> None:
        wires = [
            *range(len(inputs)),
            *(executor.y[i] if task.erases else executor.target(i) for i in own),
        ]
        if not task.erases:
            pipeline.apply(executor, wires)
        for index in sorted(set(range(len(outputs))).difference(own)):
            mask = span.coordinates(frontier.masks[outputs[index] >> 1])
            flip = (outputs[index] ^ (mask & flips).bit_count()) & 1
            target = executor.y[index] if task.erases else executor.target(index)
            executor.add_into(target, [wires[place] for place in set_bits(mask)], flip)
        if task.erases:
            pipeline.apply(executor, wires, adjoint=True)

    return execute(plan, task)

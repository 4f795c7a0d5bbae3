"""A network as a sequence of stages, each with the routine that runs it."""

from __future__ import annotations

import math
from collections.abc import Container, Sequence
from itertools import pairwise
from typing import Final, NamedTuple, Protocol

from xag2qs._replay.watch import Watch
from xag2qs._synthesis.contest import StuckError
from xag2qs._synthesis.erasing.ordering import Order
from xag2qs._synthesis.erasing.pipeline import Placed
from xag2qs._synthesis.erasing.stages import Grouping, Section, Shape, StageFinder, Vector
from xag2qs._synthesis.frontier import Wiring
from xag2qs._synthesis.routine import Routine

# Masks are as wide as a stage is long, so its time grows with the square.
_MOST_ANDS_IN_A_STAGE: Final = 10_000
_MOST_REPAIRS: Final = 3
_WORK_FOR_AN_AND: Final = 50
# A section is noted whenever this share of what is still to come has gone by.
_SECTION_SPACING: Final = 1 / 32


class Routines(Protocol):
    watch: Watch
    group: Grouping

    def routine(self, shape: Shape, ancillas: float) -> Routine:
        """Within so many ancillas if it can be. Results beyond the outputs are garbage."""

    def stranded_inputs(self, shape: Shape) -> Sequence[int]:
        """The consumed inputs that have to stay, for the others to be erased."""


class Embedding(NamedTuple):
    """`finder` has followed the stages, and knows the signals that are live after them."""

    order: Order
    cuts: list[int]
    stages: list[Placed]
    stranded: list[int]  # for each stage, how many dead inputs it keeps
    finder: StageFinder
    sections: dict[int, Section]  # at some cuts, by their index; ever more toward the end

    @property
    def inputs(self) -> list[Vector]:
        return [frozenset((x >> 1,)) for x in self.finder.frontier.wiring.net.input_literals]

    @property
    def widths(self) -> list[int]:
        """The wires in use at each cut, garbage included."""
        widths = [len(self.inputs)]
        for stage, routine in self.stages:
            widths.append(widths[-1] + routine.width - len(stage.consumed))
        return widths

    def leaves_garbage(self, index: int) -> bool:
        stage, routine = self.stages[index]
        return bool(self.stranded[index]) or routine.width > len(stage.shape.formula.outputs)

    def within(self, ancillas: float, routines: Routines) -> Embedding:
        """With narrower routines for the stages that take more ancillas than that."""
        return self._replace(
            stages=[(s, routines.routine(s.shape, ancillas)) for s, _ in self.stages]
        )


def embed(
    wiring: Wiring,
    order: Order,
    cuts: Sequence[int],
    routines: Routines,
    rounds: Container[int] = (),
) -> Embedding:
    """`rounds` are the indices of the stages that are whole rounds of a Feistel cipher."""
    if any(stop - start > _MOST_ANDS_IN_A_STAGE for start, stop in pairwise(cuts)):
        raise StuckError
    finder, stages, stranded = StageFinder(wiring, routines.group), list[Placed](), []
    sections, noted = dict[int, Section](), 0
    for start, stop in pairwise(cuts):
        routines.watch.spend((stop - start) * (_WORK_FOR_AN_AND + (stop - start) / 4))
        stage = finder.find(order.operations[start:stop], len(stages) in rounds)
        stranded.append(len(ports := routines.stranded_inputs(stage.shape)))
        stage = stage.keeping(ports)
        stages.append((stage, routines.routine(stage.shape, math.inf)))
        if stop - noted >= _SECTION_SPACING * (cuts[-1] - stop):
            sections[len(stages)], noted = finder.section(), stop
    return Embedding(order, list(cuts), stages, stranded, finder, sections)


def embed_at_valleys(
    wiring: Wiring, order: Order, cuts: Sequence[int], routines: Routines
) -> Embedding:
    """Erasing too early cuts the chain that a later stage needs. Such cuts are taken back."""
    best = embed(wiring, order, cuts, routines)
    for _ in range(_MOST_REPAIRS):
        if (cuts := _without_early_cuts(best)) == best.cuts:
            break
        repaired = embed(wiring, order, cuts, routines)
        if repaired.widths[-1] >= best.widths[-1]:
            break
        best = repaired
    return best


def _without_early_cuts(embedding: Embedding) -> list[int]:
    """Join a stage that leaves garbage to the stages just before it whose new wires it uses up."""
    stages, early = embedding.stages, set[int]()
    for index, (stage, _) in enumerate(stages):
        if not embedding.leaves_garbage(index):
            continue
        used = set[int]().union(
            *stage.consumed, *stage.kept[len(stage.kept) - embedding.stranded[index] :]
        )
        for first in range(index - 1, max(index - 16, -1), -1):
            earlier, made = stages[first]
            if made.width == len(earlier.consumed) or embedding.leaves_garbage(first):
                break
            if not used.isdisjoint(earlier.results):
                used.update(*earlier.consumed)
                early.update(range(first + 1, index + 1))
    return [cut for index, cut in enumerate(embedding.cuts) if index not in early]

"""Cuts networks into stages, and joins those in the ways that can run a whole network in place."""

from __future__ import annotations

import math
from collections.abc import Container, Sequence
from contextlib import suppress
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING, Final

from xag2qs._circuit.program import ADJOINT, BODY
from xag2qs._circuit.signature import Role
from xag2qs._circuit.task import Task
from xag2qs._logic.blocks import dissolved
from xag2qs._logic.xag import Xag
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.blocks import prepared
from xag2qs._synthesis.contest import StuckError
from xag2qs._synthesis.erasing.embedding import Embedding, Routines, embed, embed_at_valleys
from xag2qs._synthesis.erasing.in_place import (
    pipeline_routine,
    restoring_routine,
    rewiring_of,
)
from xag2qs._synthesis.erasing.kept_logic import (
    Last,
    Split,
    around,
    last_state,
    split_off_kept_logic,
    with_kept_logic_repeated,
    with_key_replaced,
)
from xag2qs._synthesis.erasing.ordering import best_order
from xag2qs._synthesis.erasing.pipeline import Pipeline, Run
from xag2qs._synthesis.erasing.routines import Solver, routine_of
from xag2qs._synthesis.erasing.stage_routines import StageRoutines, Strict
from xag2qs._synthesis.erasing.stages import TangledCallError
from xag2qs._synthesis.erasing.waves import in_waves
from xag2qs._synthesis.frontier import Wiring
from xag2qs._synthesis.routine import Routine

if TYPE_CHECKING:
    from xag2qs._synthesis.planners.chaining.planner import UpdatePlanner

# A stage with most of a network's ANDs saves few qubits, and past this size it takes long to find.
_MOST_ANDS_IN_A_MAIN_STAGE: Final = 1_000

# With a key schedule, the whole cipher is one stage, which is slow to find and never the best.
_LONGEST_STAGE_WORTH_A_TRY: Final = 256


class Eraser:
    def __init__(self, solver: Solver, watch: Watch) -> None:
        self.solver, self.watch = solver, watch
        self.stages = StageRoutines(solver, watch)
        # What does not depend on the cap, since several may be tried.
        self.embedding = cache(self._make_embedding)
        self.clean_embedding = cache(self._make_clean_embedding)
        self.rewiring = cache(rewiring_of)
        self.repeated = cache(with_kept_logic_repeated)
        self.around_kept_logic = cache(self._make_around_kept_logic)
        self.chain = cache(self._make_chain)
        self._split = cache(split_off_kept_logic)
        self._key_replaced = cache(with_key_replaced)
        self._levels = cache(self._make_levels)
        self._restoring_stages = cache(self._make_restoring_stages)

    def split(self, task: Task) -> Split | None:
        return self._split(task.net, task.kept)

    def level_by_level(
        self, net: Xag, kept: tuple[int, ...], ancillas: float, has_rival: bool
    ) -> Routine:
        """If it `has_rival`, a network that is mostly one stage is not worth the long search."""
        longest = min(_LONGEST_STAGE_WORTH_A_TRY, net.and_count / 2) if has_rival else math.inf
        if (embedding := self._levels(net, kept, longest)) is None:
            raise StuckError
        embedding = embedding.within(ancillas, self.stages)
        return pipeline_routine(embedding, kept, self.solver, self.watch)

    def _make_chain(self, split: Split) -> UpdatePlanner:
        from xag2qs._synthesis.planners.chaining.planner import UpdatePlanner

        return UpdatePlanner(split, self)

    def _make_levels(self, net: Xag, kept: Sequence[int], longest: float) -> Embedding | None:
        """The kept inputs stay live throughout, and each stage is a bijection."""
        inputs = net.input_literals
        while True:
            wiring = Wiring(net, [*(inputs[wire] for wire in kept), *net.output_literals])
            order = best_order(wiring, self.watch)
            cuts = order.level_cuts()
            if min(order.widths) < len(inputs) or any(b - a > longest for a, b in pairwise(cuts)):
                return None
            try:
                strict = Strict(self.stages)
                return self._for_depth(embed(wiring, order, cuts, strict), strict)
            except TangledCallError:
                net = prepared(dissolved(net))
            except StuckError:
                return None

    def _make_around_kept_logic(self, split: Split, ancillas: float) -> Routine:
        """What depends on kept inputs alone is held meanwhile, or under a cap made twice."""
        values = split.kept_logic.output_count
        update = self.solver.in_place(split.rest, split.updated, ancillas - values)
        if ancillas == math.inf:
            held = self.solver.blocks.holding(split.kept_logic)
            return around(split, held.circuit, update, held.adjoint, self.solver)
        compute, erase = (
            self.solver.circuit(split.kept_logic, Role.CREATED, functors, ancillas - values)
            for functors in (BODY, ADJOINT)
        )
        return around(split, compute, update, erase, self.solver)

    def _make_restoring_stages(self, net: Xag, split: Split, last: Last) -> Embedding | None:
        """None if most round keys are held in any case, as when they are used in reverse order."""
        wiring = Wiring(net, [*last, *net.output_literals])
        order = best_order(wiring, self.watch)
        held = max(order.widths) - net.input_count
        if split.is_key_schedule(0) and held > 2 * split.kept_logic.output_count / 3:
            return None
        sides = [node in split.nodes for node in order.operations]
        changes = (place for place in range(1, len(sides)) if sides[place - 1] != sides[place])
        found = embed_at_valleys(wiring, order, sorted({*order.valley_cuts, *changes}), self.stages)
        return self._for_depth(found, self.stages, split.nodes)

    def _for_depth(
        self, embedding: Embedding, routines: Routines, apart: Container[int] = ()
    ) -> Embedding:
        return in_waves(embedding, routines, apart) if self.solver.seeks_depth else embedding

    def restoring(self, net: Xag, split: Split, last: Last, ancillas: float) -> Routine:
        most_garbage = max(ancillas, split.kept_logic.output_count // 2)
        most_bits = len(split.kept) + most_garbage
        if len(last) > most_bits and len(last_state(net, last, int(most_bits))) > most_bits:
            raise StuckError
        if (embedding := self._restoring_stages(net, split, last)) is None:
            raise StuckError
        garbage = embedding.widths[-1] - net.input_count
        if garbage > most_garbage:
            raise StuckError
        room = max(ancillas - garbage, 0)
        return restoring_routine(
            embedding.within(room, self.stages), split.kept, last, self.solver, self.watch
        )

    def with_schedule_undone(self, net: Xag, split: Split, last: Last, ancillas: float) -> Routine:
        """Where the stages of a key schedule cannot be told from the others, it is found afresh."""
        pieces = self._key_replaced(net, split, last)
        if pieces is None or self._restoring_stages(net, split, last) is None:
            raise StuckError
        whole, schedule = (
            self.solver.in_place(piece, range(piece.input_count), ancillas) for piece in pieces
        )
        width = net.input_count
        runs = [Run(whole, [*range(width)]), Run(schedule.inverse, [*split.kept])]
        return routine_of(Pipeline(width, [*runs], []), width, self.solver)

    def _make_embedding(self, net: Xag) -> Embedding:
        """Any network as stages. What cannot be erased stays on its wires."""
        while True:
            wiring = Wiring(net, net.output_literals)
            order = best_order(wiring, self.watch)
            try:
                found = embed_at_valleys(wiring, order, order.valley_cuts, self.stages)
                return self._for_depth(found, self.stages)
            except TangledCallError:
                net = prepared(dissolved(net))

    def _make_clean_embedding(self, net: Xag) -> Embedding | None:
        """Stages that keep the inputs and leave no garbage, if there are such."""
        wiring = Wiring(net, net.input_literals + net.output_literals)
        order = best_order(wiring, self.watch)
        cuts = [cut for cut in order.valley_cuts if order.widths[cut] <= min(order.widths[cut:])]
        # Where the width stays the same, a cut may lie in the middle of a ripple of carries.
        widths, last = order.widths, cuts[-1]
        bottoms = [cut for cut in cuts if cut in (0, last) or widths[cut + 1] > widths[cut]]
        for each in dict.fromkeys([tuple(cuts), tuple(bottoms)]):
            longest = max((stop - start for start, stop in pairwise(each)), default=0)
            with suppress(StuckError):
                if len(each) > 2 and longest <= max(last // 2, _MOST_ANDS_IN_A_MAIN_STAGE):
                    embedding = embed_at_valleys(wiring, order, each, self.stages)
                    if embedding.widths[-1] == widths[-1]:
                        return embedding
        return None

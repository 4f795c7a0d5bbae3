"""The candidates that trade Toffolis or depth for qubits, where outputs do not replace inputs."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from typing import Final

from xag2qs._circuit.signature import Role
from xag2qs._circuit.task import Task
from xag2qs._errors import LimitError
from xag2qs._logic.blocks import flattened
from xag2qs._synthesis.blocks import prepared
from xag2qs._synthesis.candidates import GateCandidates, calls_blocks, keeps_blocks
from xag2qs._synthesis.chooser import BRIEF, Chooser
from xag2qs._synthesis.contest import LAST, Contest, Goal, Objective, StuckError
from xag2qs._synthesis.planners.caching.planner import CachePlanner
from xag2qs._synthesis.planners.chaining.chain import is_a_chain
from xag2qs._synthesis.planners.chaining.planner import ChainPlanner
from xag2qs._synthesis.planners.checkpoints.planner import CheckpointPlanner
from xag2qs._synthesis.planners.lookup.planner import is_plain_table
from xag2qs._synthesis.planners.mirroring import MirrorPlanner, call_by_call
from xag2qs._synthesis.planners.one_pass import in_one_pass
from xag2qs._synthesis.planners.pebbling.planner import polished
from xag2qs._synthesis.planners.quadratic import quadratic_plan
from xag2qs._synthesis.routine import Price, Routine, execute
from xag2qs._words.tallies import adds_term_by_term

_WORK_TO_RECOMPUTE_A_GATE: Final = 30  # for the orders, before any is tried


class TradingCandidates:
    def __init__(self, task: Task, chooser: Chooser, free_qubits: int) -> None:
        """`free_qubits` is about what the circuit takes that repeats no AND."""
        self._free_ancillas = max(free_qubits - task.floor, 1)
        self._task, self._chooser, self._watch = task, chooser, chooser.watch
        self._floor = Price(task.net.and_count * task.writes, task.floor)
        self._mirror: MirrorPlanner | None = None

    def enter(self, contest: Contest) -> None:
        task, goal = self._task, contest.goal
        if is_plain_table(task.net) or (goal.qubits < task.floor and not _seeks_fewest(goal)):
            return  # Its gates only spell a table out, which has candidates of its own.
        enter = partial(contest.enter, task)
        if adds_term_by_term(task.net):
            enter(self._floor, partial(self._by_rows, goal), turn=0)
            return
        enter(self._floor, lambda: self._quadratic)
        if not task.keeps_inputs and is_a_chain(task.net):
            enter(self._floor, partial(self._chained, goal))
        if task.net.calls and goal.qubits < math.inf:
            enter(self._floor, partial(self._chooser.blocks.within_cap, task, goal.qubits))
        if not task.keeps_inputs and task.net.input_count:
            bound = Price(self._holding(goal.qubits if goal.qubits < math.inf else 0), task.floor)
            enter(bound, partial(self._enter_mirror, contest))
        if goal.qubits < math.inf:
            enter(self._floor, partial(self._enter_searches, contest), turn=LAST)

    def least_toffolis(self, qubits: float) -> float:
        """To take a long chain back, whatever is not held has to be computed a second time."""
        is_long = self._mirror and self._mirror.is_a_long_chain
        return self._holding(qubits) if is_long else self._floor.toffolis

    def _holding(self, qubits: float) -> float:
        """The Toffolis if what is not held runs twice, and ancillas go twice as far as usual."""
        held = 2 * max(qubits - self._task.floor, 0) / self._free_ancillas
        return self._floor.toffolis + self._task.net.and_count * max(1 - held, 0)

    def _chained(self, goal: Goal) -> Routine:
        return self._chain.best(Goal(0) if _seeks_fewest(goal) else goal)

    def _enter_mirror(self, contest: Contest) -> None:
        """Cutting the network into stages tells what each cut would cost."""
        task, goal = self._task, contest.goal
        self._mirror = mirror = self._mirror or MirrorPlanner(
            task, self._chooser.eraser, self._rest
        )
        if _seeks_fewest(goal):
            contest.enter(task, mirror.price(0), mirror.narrowest, turn=0)
            return

        def mirrored(qubits: int) -> Routine | None:
            found = mirror.plan(qubits)
            return found if calls_blocks(found, task) or not keeps_blocks(contest, task) else None

        for qubits in mirror.caps_of_least_volume if goal.objective is Objective.VOLUME else ():
            if qubits < goal.qubits:
                contest.enter(task, mirror.price(qubits), partial(mirrored, qubits))
        if goal.qubits < math.inf:
            contest.enter(task, mirror.price(goal.qubits), partial(mirrored, int(goal.qubits)))

    def _by_rows(self, goal: Goal) -> Routine | None:
        """For a sum that is added term by term, with adders as narrow as the cap needs."""
        task, eraser, qubits = self._task, self._chooser.eraser, goal.qubits
        stages = call_by_call(task.net, eraser)
        widest = max(stages.widths[i + 1] for i, (_, x) in enumerate(stages.stages) if x.operation)
        if task.role is Role.CREATED and (
            direct := in_one_pass(
                task, eraser, stages.within(max(qubits - widest, 0), eraser.stages)
            )
        ):
            return direct
        room = max(qubits - widest - (task.floor - task.x_width), 0)
        mirror = MirrorPlanner(task, eraser, self._rest, stages.within(room, eraser.stages))
        if _seeks_fewest(goal):
            return mirror.narrowest()
        return mirror.plan(int(qubits) if qubits < math.inf else mirror.caps_of_least_volume[-1])

    def _enter_searches(self, contest: Contest) -> None:
        """They work on plain gates."""
        task, qubits = self._task, int(contest.goal.qubits)
        if keeps_blocks(contest, task):
            return
        # Recomputing leaves the inputs as they are, so the state of a chain needs ancillas.
        mirror = self._mirror
        state = mirror.width // 4 if mirror and mirror.is_a_long_chain else 0
        fewest = max(task.floor, task.taken + state)
        if fewest > qubits and not _seeks_fewest(contest.goal):
            return
        bound = Price(self.least_toffolis(qubits), max(fewest, qubits))
        work = _WORK_TO_RECOMPUTE_A_GATE * (task.net.and_count + task.net.xor_count)
        search = self._fewest_qubits if _seeks_fewest(contest.goal) else self._recomputed
        contest.enter(task, bound, partial(search, contest), work, LAST)
        contest.enter(task, bound, partial(self._polished, contest), work, LAST)

    def _recomputed(self, contest: Contest) -> Routine | None:
        qubits = int(contest.goal.qubits)
        if not self._task.measures:
            return self._checkpoints.plan(qubits)
        return self._cache.plan(qubits, contest.toffolis_to_beat(qubits))

    def _fewest_qubits(self, contest: Contest) -> Routine | None:
        assert contest.best
        reached = contest.best.qubits
        if self._task.measures:
            return self._cache.narrowest(reached, int(contest.goal.qubits))
        fewest = self._checkpoints.fewest_qubits(0, reached)
        return self._checkpoints.plan(fewest) if fewest < reached else None

    def _polished(self, contest: Contest) -> Routine | None:
        """For the fewest qubits, it goes on one qubit at a time for as long as it succeeds."""
        goal, best = contest.goal, contest.best
        if goal.patience < 1:
            return None  # The solver cannot be brief.
        qubits = best.qubits - 1 if best and _seeks_fewest(goal) else int(goal.qubits)
        most, seed = contest.toffolis_to_beat(qubits), self._chooser.options.seed
        found = polished(self._flat_task, qubits, most, seed, self._watch)
        if found and _seeks_fewest(goal):
            contest.enter(self._task, self._floor, partial(self._polished, contest), turn=LAST)
        return found

    def _rest(self, task: Task, qubits: int, tight: bool) -> Routine | None:
        """A mirror tries many rests, so the chooser is not to remember them."""
        task = replace(task, net=prepared(task.net), keeps_inputs=True)
        candidates = GateCandidates(task, self._chooser)
        if candidates.free.qubits <= qubits or not tight:
            return candidates.free if candidates.free.qubits <= qubits else None
        contest = Contest(Goal(qubits, patience=BRIEF), self._watch)
        with self._watch.allowing(self._watch.work_left / 2):
            candidates.enter(contest)
            return contest.best if contest.run() and contest.fits else None

    @cached_property
    def _quadratic(self) -> Routine | None:
        plan = quadratic_plan(self._task.net)
        return execute(plan, self._task) if plan else None

    @cached_property
    def _chain(self) -> ChainPlanner:
        return ChainPlanner(self._task, self._chooser.eraser)

    @cached_property
    def _flat_task(self) -> Task:
        with suppress(LimitError):
            return replace(self._task, net=self._chooser.prepared(flattened(self._task.net)))
        raise StuckError

    @cached_property
    def _cache(self) -> CachePlanner:
        return CachePlanner(self._flat_task, self._watch)

    @cached_property
    def _checkpoints(self) -> CheckpointPlanner:
        return CheckpointPlanner(self._flat_task, self._watch)


def _seeks_fewest(goal: Goal) -> bool:
    return goal.objective is Objective.FITTING

"""Searches orders and eviction policies for the circuit with the fewest ANDs under a cap."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Final

from xag2qs._circuit.signature import Role
from xag2qs._circuit.task import Task
from xag2qs._replay.watch import OutOfWorkError, Watch
from xag2qs._synthesis.planners.caching.cache import WORK_FOR_A_GATE, Limits, NoFitError, Policy
from xag2qs._synthesis.planners.caching.plan import follow_timeline
from xag2qs._synthesis.planners.caching.timeline import Timeline
from xag2qs._synthesis.planners.orders import candidate_orders, wires_needed
from xag2qs._synthesis.routine import Routine, execute

_POLICIES: Final = (
    Policy(),
    Policy(cuts=32, patience=0.25),
    Policy(cuts=2, patience=1, forward=4),
    Policy(cuts=8, patience=1, forward=1000),
    Policy(cuts=0.5, patience=0.5, forward=1),
    Policy(cuts=0, patience=1, forward=2),
    Policy(cuts=128, patience=0.75, forward=4),
    Policy(cuts=4, patience=0.1, forward=100),
)

# These count gates computed. More than the first is not worth it, whatever the budget.
_MOST_GATES: Final = 450_000
_GATES_OF_A_SHORT_TRY: Final = 30_000
_GATES_OF_A_LAST_TRY: Final = 400_000
_HOPELESS: Final = 4


class CachePlanner:
    """Plans one circuit of a network. `qubits` always counts all of them."""

    def __init__(self, task: Task, watch: Watch) -> None:
        self._task, self._watch, net = task, watch, task.net
        self._effort = wires_needed(net)
        self._ands = max(net.and_count, 1)
        self._gates_per_and = max(len(net.gates()) / self._ands, 1)
        # How many ANDs a try may compute.
        self._short = int(max(4 * self._ands, _GATES_OF_A_SHORT_TRY / self._gates_per_and))
        self._patient = int(min(_GATES_OF_A_LAST_TRY / self._gates_per_and, 1000 * self._ands))
        # Created outputs take two plans.
        self._budget = _MOST_GATES // (2 if task.role is Role.CREATED else 1)
        self._orders = candidate_orders(net)
        self._timelines: list[Timeline] = []
        self._work = 0.0
        self._best: Routine | None = None
        self._best_ands = 0

    def plan(self, qubits: int, most_ands: float = math.inf) -> Routine | None:
        """As many orders and policies are tried as the watch has work left for."""
        self._best, self._work, scores = None, 0.0, {}
        budget = min(self._budget, self._watch.work_left / WORK_FOR_A_GATE)
        limit = int(min(self._short, most_ands))
        with suppress(TimeoutError, OutOfWorkError):
            for timeline in self._each_timeline():
                scores[timeline] = self._try(timeline, _POLICIES[0], qubits, limit)
                # Where another planner has done far better, the other orders are no use.
                if self._best is None and min(scores.values()) > _HOPELESS * most_ands:
                    return None
                if self._is_perfect or (self._best and self._work > budget):
                    break
            ranking = sorted(scores, key=scores.__getitem__)
            if self._best is None and min(self._patient, most_ands) > limit:
                self._try(ranking[0], _POLICIES[0], qubits, int(min(self._patient, most_ands)))
            for timeline in ranking[:3]:
                for policy in _POLICIES[1:]:
                    if not self._is_perfect and self._work < budget:
                        self._try(timeline, policy, qubits, limit)
        return self._best

    def narrowest(self, reached: int, wanted: int) -> Routine | None:
        """Bisect below a count that is reached. The tries are the same whatever is `wanted`."""
        taken, failed, found = self._task.taken, self._task.floor - 1, None
        with suppress(TimeoutError, OutOfWorkError):
            ranking = list(self._each_timeline())
            while reached > wanted and reached - failed > (step := max(1, (reached - taken) // 25)):
                middle = taken + round(math.sqrt(max(failed - taken, 1) * (reached - taken)))
                if found is None and self._short * self._gates_per_and > 2 * _GATES_OF_A_SHORT_TRY:
                    middle = reached - step  # Tries are slow here, and if this fails, all do.
                middle = min(max(middle, failed + 1), reached - 1)
                self._best, self._work, scores = None, 0.0, {}
                for timeline in ranking:
                    if self._best is None and self._work < self._budget // 4:
                        scores[timeline] = self._try(timeline, _POLICIES[0], middle, self._short)
                ranking.sort(key=lambda timeline: scores.get(timeline, math.inf))
                if self._best is None and self._patient > self._short:
                    self._try(ranking[0], _POLICIES[0], middle, self._patient)
                found = self._best or found
                failed, reached = (failed, middle) if self._best else (middle, reached)
        return found

    def _each_timeline(self) -> Iterator[Timeline]:
        yield from self._timelines.copy()
        for order in self._orders:
            self._timelines.append(Timeline(self._task.net, order, self._task.writes, self._watch))
            yield self._timelines[-1]

    @property
    def _is_perfect(self) -> bool:
        return bool(self._best) and self._best_ands <= (self._ands if self._task.writes else 0)

    def _try(self, timeline: Timeline, policy: Policy, qubits: int, most_ands: int) -> float:
        """Keep the circuit if it is the best so far, and return its ANDs or a guess at them."""
        if self._best is not None:
            # A little slack, so that orders that come close can still be ranked.
            most_ands = self._best_ands + self._best_ands // 8
        limits = Limits(qubits - self._task.taken, most_ands, self._watch)
        plan = partial(follow_timeline, timeline, self._effort, policy)
        try:
            solution = execute(partial(plan, limits), self._task)
        except NoFitError as failure:
            self._work += failure.ands * self._gates_per_and
            return failure.ands * len(timeline.events) / (failure.time + 1)
        ands = solution.toffolis
        self._work += (ands + self._ands) * self._gates_per_and
        if self._best is None or ands < self._best_ands:
            unhurried = partial(plan, replace(limits, watch=Watch()))
            self._best, self._best_ands = replace(solution, planned=(unhurried, self._task)), ands
        return ands

"""The candidates for outputs that are added, created, erased or signs, and that repeat no AND."""

from __future__ import annotations

import math
from functools import cached_property, partial
from typing import TYPE_CHECKING, Final

from xag2qs._circuit.executor import Plan
from xag2qs._circuit.signature import Role
from xag2qs._circuit.task import Task
from xag2qs._logic.xag import Xag
from xag2qs._synthesis.contest import LAST, Contest, Objective
from xag2qs._synthesis.planners.lookup.planner import lookup_solution, lookup_work
from xag2qs._synthesis.planners.parts import Part, independent_parts, plan_in_parts
from xag2qs._synthesis.routine import Price, Routine, execute

if TYPE_CHECKING:
    from xag2qs._synthesis.chooser import Chooser
    from xag2qs._synthesis.trading import TradingCandidates

_WORK_TO_ROUTE_A_NODE: Final = 15
_WORK_TO_ERASE_AN_AND: Final = 100


class GateCandidates:
    """If they do not fit, or the goal is the least volume, `trading` has further ones."""

    def __init__(self, task: Task, chooser: Chooser) -> None:
        self.task, self._chooser = task, chooser
        self._router = chooser.blocks.router(task.net)
        self._floor = Price(task.net.and_count * task.writes, task.floor)

    def enter(self, contest: Contest) -> None:
        contest.enter(self.task, self._floor, partial(self._start, contest), turn=0)

    def least_toffolis(self, qubits: float) -> float:
        return self._trading.least_toffolis(qubits)

    @cached_property
    def free(self) -> Routine:
        """Each AND once, on however many qubits that takes."""
        self._chooser.watch.work += _WORK_TO_ROUTE_A_NODE * self.task.net.node_count
        return execute(self.free_plan(self.task), self.task)

    def free_plan(self, task: Task) -> Plan:
        """For this task, or for one with other functors."""
        if self._parts:
            router = self._chooser.blocks.router
            return plan_in_parts(self._parts, lambda part: router(part.net).plan(part))
        return self._router.plan(task)

    def fits_freely(self, qubits: float) -> bool:
        """Whether the free circuit is within a cap."""
        return qubits == math.inf or (self._has_room(qubits) and self.free.qubits <= qubits)

    def is_free(self, routine: Routine) -> bool:
        return routine is vars(self).get("free")

    def _has_room(self, qubits: float) -> bool:
        """Counting the rows is far quicker than routing them."""
        return qubits == math.inf or bool(self._parts) or self._router.fewest_wires <= qubits

    def _start(self, contest: Contest) -> Routine | None:
        task, goal = self.task, contest.goal
        is_needed = goal.objective is Objective.FITTING and contest.best is None
        free = self.free if is_needed or task.erases or self._has_room(goal.qubits) else None
        fits = free is not None and free.qubits <= goal.qubits
        trades = not fits or goal.objective is Objective.VOLUME
        if (work := lookup_work(task)) and (
            trades or task.erases or self._chooser.options.optimize
        ):
            turn = LAST if _users_blocks(task) and not task.erases else None
            table = Price(min(2 << task.net.input_count // 2, self._floor.toffolis), task.floor)
            contest.enter(task, table, partial(self._table, contest), work, turn)
        is_worthwhile = trades or (task.measures and not task.net.calls and self.free.ancillas > 2)
        if task.role is Role.CREATED and not task.keeps_inputs and is_worthwhile:
            work = _WORK_TO_ERASE_AN_AND * task.net.and_count
            contest.enter(task, self._floor, partial(self._erased_early, trades), work, turn=0)
        if trades:
            self._trading.enter(contest)
        return free

    def _erased_early(self, trades: bool) -> Routine | None:
        found = self._in_one_pass
        return found if found and (trades or found.toffolis <= self.free.toffolis) else None

    def _table(self, contest: Contest) -> Routine | None:
        """For the least volume, or the fewest qubits, each narrower split is entered in turn."""
        task, goal = self.task, contest.goal

        def within(qubits: float) -> Routine | None:
            table = lookup_solution(task, qubits, contest.toffolis_to_beat(task.floor))
            if table and goal.objective is not Objective.TOFFOLIS:
                narrower = partial(within, table.qubits - 1)
                contest.enter(task, Price(table.toffolis, task.floor), narrower, lookup_work(task))
            return table

        if keeps_blocks(contest, task) and not task.erases:
            return None
        return within(math.inf if goal.objective is Objective.FITTING else goal.qubits)

    @cached_property
    def _in_one_pass(self) -> Routine | None:
        from xag2qs._synthesis.planners.one_pass import in_one_pass

        return in_one_pass(self.task, self._chooser.eraser)

    @cached_property
    def _parts(self) -> list[Part]:
        net, creates = self.task.net, self.task.role is Role.CREATED
        # Created outputs of gates alone are served better in one pass.
        return independent_parts(net, whole_outputs=creates) if net.calls or not creates else []

    @cached_property
    def _trading(self) -> TradingCandidates:
        from xag2qs._synthesis.trading import TradingCandidates

        qubits = self.free.qubits if self._parts else self._router.fewest_wires
        return TradingCandidates(self.task, self._chooser, qubits)


def keeps_blocks(contest: Contest, task: Task) -> bool:
    """Whether a circuit with the user's blocks fits. They are dissolved only if none does."""
    return contest.fits and calls_blocks(contest.best, task)


def calls_blocks(routine: Routine | None, task: Task) -> bool:
    calls = routine.body.calls if routine else ()
    return not _users_blocks(task).isdisjoint(call.operation.block for call in calls)


def _users_blocks(task: Task) -> set[Xag]:
    return {block for block in task.net.call_counts() if not block.notes.operation}

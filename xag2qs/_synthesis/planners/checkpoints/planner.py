"""Searches orders and groups of outputs for a circuit under a cap that measures nothing."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator
from functools import partial
from itertools import islice, pairwise

from xag2qs._circuit.task import Task
from xag2qs._logic import xag
from xag2qs._logic.cones import depth_first
from xag2qs._logic.xag import Port, Xag
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.contest import Goal
from xag2qs._synthesis.planners.checkpoints.cuts import Cuts
from xag2qs._synthesis.planners.checkpoints.plan import follow_schedules
from xag2qs._synthesis.planners.checkpoints.schedule import Schedule
from xag2qs._synthesis.planners.orders import (
    candidate_orders,
    wires_needed,
    with_early_xors,
)
from xag2qs._synthesis.routine import Routine, execute

_MOST_PIECES = 96
_FEWEST_PIECES = 16

# Work counts gates, so that a plan is repeatable.
_GATES_IN_ORDERS = 150_000
_GATES_IN_GROUPS = 150_000
_GATES_COMPARED = 30_000
_GATES_OF_A_CIRCUIT = 1_000_000
_RUNS_ALWAYS_ALLOWED = 4

# Consecutive groups of outputs, each computed from the inputs alone and cleaned up.
Groups = list[Cuts]


class CheckpointPlanner:
    """Plans one circuit of a network without trivial ANDs. `qubits` counts all of them."""

    def __init__(self, task: Task, watch: Watch) -> None:
        self._task = task
        self._net = net = task.net
        self._watch = watch
        self._gates = max(len(net.gates()), 1)
        self._given = task.floor
        self._ands = max(net.and_count, 1)
        self._gates_per_and = self._gates / self._ands
        self._most_cost = max(
            _GATES_OF_A_CIRCUIT / self._gates_per_and, _RUNS_ALWAYS_ALLOWED * self._ands
        )

    def plan(self, qubits: int) -> Routine | None:
        spare = qubits - self._given
        if spare < 0:
            return None
        plans = [(groups, self._schedule(groups, spare)) for groups in self._orders()]
        best = min(_cost(schedules) for _, schedules in plans)
        # One level of checkpoints runs each AND twice at most. Beyond that, groups may be cheaper.
        if best > 2 * self._ands:
            for groups in self._groupings(best):
                plans.append((groups, self._schedule(groups, spare)))
                if plans[-1][1]:
                    break
        solutions: list[Routine] = []
        work = 0.0
        for groups, schedules in sorted(plans, key=lambda plan: _cost(plan[1])):
            # Costs are estimates, so small circuits are built and compared.
            work += _cost(schedules) * self._gates_per_and
            if not schedules or (solutions and (work > _GATES_COMPARED or self._watch.is_late)):
                break
            solutions.append(execute(partial(follow_schedules, groups, schedules), self._task))
        return Goal(qubits).best(solutions) if solutions else None

    def fewest_qubits(self, failed: int, reached: int) -> int:
        """A count between `failed` and `reached` at which there is a plan, or else `reached`."""
        lowest, best = max(failed + 1 - self._given, 0), reached - self._given
        for candidates in (self._orders(), self._groupings(math.inf)):
            for groups in candidates:
                spare = best - 1
                # A schedule for fewer wires counts them more finely, so it may do with fewer still.
                while lowest <= spare < best and (schedules := self._schedule(groups, spare)):
                    most_cost = self._most_cost / len(groups)
                    best, spare = (
                        spare,
                        max(lowest, *(s.fewest_wires(most_cost) for s in schedules)),
                    )
                if best <= lowest:
                    return self._given + best
        return self._given + best

    def _orders(self) -> Iterator[Groups]:
        """All outputs as one group, in different orders. At least one, however late it is."""
        for order in islice(candidate_orders(self._net), max(_GATES_IN_ORDERS // self._gates, 1)):
            yield [Cuts(self._net, order, _MOST_PIECES)]
            if self._watch.is_late:
                return

    def _groupings(self, most_ands: float) -> Iterator[Groups]:
        """Ever smaller groups, down to single outputs."""
        literals = self._net.output_literals
        count, work = 1, 0
        while count < len(literals) and not self._watch.is_late:
            count = min(2 * count, len(literals))
            parts = []
            for start, stop in pairwise(len(literals) * i // count for i in range(count + 1)):
                parts.append(part := copy.copy(self._net))
                part.output_ports = [Port("y", tuple(literals[start:stop]))]
                # Tables have an entry for each node, even if the group does not use it.
                work += len(part.gates()) + len(part.kinds) // 10
                if work > _GATES_IN_GROUPS:
                    return
            if sum(part.and_count for part in parts) > most_ands:
                return
            pieces = max(_MOST_PIECES // math.isqrt(2 * count), _FEWEST_PIECES)
            yield [Cuts(part, _depth_first_order(part), pieces) for part in parts]

    def _schedule(self, groups: Groups, spare: int) -> list[Schedule]:
        """One for each group, or none if any does not fit."""
        # An AND that goes straight into an output needs a clean wire to be free of phases.
        scratch = int(self._task.and_gate == "t")
        schedules = []
        for cuts in groups:
            schedules.append(Schedule(cuts, spare, scratch))
            if schedules[-1].cost > self._most_cost / len(groups):
                return []
        return schedules


def _depth_first_order(net: Xag) -> list[int]:
    order = depth_first(net, [literal >> 1 for literal in net.output_literals], wires_needed(net))
    return with_early_xors(net, [node for node in order if net.kinds[node] == xag.AND])


def _cost(schedules: list[Schedule]) -> float:
    return sum(schedule.cost for schedule in schedules) if schedules else math.inf

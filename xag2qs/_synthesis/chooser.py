"""Holds a contest for each task, and remembers what all circuits of one oracle share."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property, partial
from typing import TYPE_CHECKING, Final, Protocol

from xag2qs._circuit.calls import inverse
from xag2qs._circuit.circuit import Circuit
from xag2qs._circuit.program import BODY, Functors
from xag2qs._circuit.signature import Role
from xag2qs._circuit.task import Task
from xag2qs._logic.xag import Xag
from xag2qs._options import Options
from xag2qs._replay.watch import OutOfWorkError, Watch
from xag2qs._synthesis.blocks import Blocks, prepared
from xag2qs._synthesis.candidates import GateCandidates
from xag2qs._synthesis.contest import LAST, Contest, Goal, Objective, StuckError
from xag2qs._synthesis.routine import Price, Routine

if TYPE_CHECKING:
    from xag2qs._synthesis.erasing.eraser import Eraser

# The patience of a search that is one of many.
BRIEF: Final = 1 / 20
# Each cap that is tried for the least volume leaves this share of the ancillas of the one before.
_NARROWING: Final = 0.6


class Candidates(Protocol):
    """The ways to do one task."""

    def enter(self, contest: Contest) -> None: ...

    def least_toffolis(self, qubits: float) -> float:
        """About the fewest that a circuit on so many qubits can have."""


class Chooser:
    def __init__(self, options: Options, watch: Watch, seeks_depth: bool = False) -> None:
        """If it `seeks_depth`, stages run in waves, and each is an operation of its own."""
        self.options, self.watch, self.seeks_depth = options, watch, seeks_depth
        self.profile, self.and_gate = options.profile, options.and_gate
        self.blocks = Blocks(options.profile, options.and_gate, self.circuit)
        is_scanning = options.strategy == "narrow" and not options.max_qubits
        self._patience = BRIEF if is_scanning else 1
        self.prepared = cache(prepared)
        self.gates = cache(partial(GateCandidates, chooser=self))
        self._chosen: dict[tuple[Task, float], Routine | None] = {}

    @cached_property
    def eraser(self) -> Eraser:
        from xag2qs._synthesis.erasing.eraser import Eraser

        return Eraser(self, self.watch)

    def task(
        self, net: Xag, role: Role, functors: Functors = BODY, updated: Sequence[int] = ()
    ) -> Task:
        return Task(self.prepared(net), role, self.profile, self.and_gate, functors, (*updated,))

    def contest(self, tasks: Sequence[Task], goal: Goal) -> Contest:
        """A finished contest among the circuits for any of some tasks, which are equivalent."""
        contest = Contest(goal, self.watch)
        for task in tasks:
            self._candidates(task).enter(contest)
            if goal.objective is Objective.VOLUME:
                descend = partial(self._descend, contest, task)
                contest.enter(task, Price(0, task.floor), descend, turn=LAST)
        contest.run()
        return contest

    def closest(self, tasks: Sequence[Task], goal: Goal) -> Contest:
        """As `contest`, but if nothing fits, the search goes on for the fewest qubits.

        That search does not depend on the cap, so any cap from its result up is met.
        """
        contest = self.contest(tasks, goal)
        if contest.best and contest.winner and contest.winner.role is Role.REPLACING:
            from xag2qs._synthesis.planners.rounds.planner import as_written

            contest.best = as_written(contest.winner, contest.best, self)
        if contest.fits or tasks[0].role is Role.REPLACING:
            return contest
        self.watch.begin("looking for the fewest qubits")
        with self.watch.allowing(self.watch.budget / 3):
            return self.contest(tasks, Goal(goal.qubits, Objective.FITTING, goal.patience))

    def best(self, task: Task, qubits: float = math.inf) -> Routine:
        """A part of a larger circuit: within so many qubits, or else as few as are reached.

        Raises `StuckError` if it is to run in place, and could not be shown to be reversible.
        """
        if (key := (task, qubits)) not in self._chosen:
            self._chosen[key] = None  # A task that comes up again within itself is stuck.
            try:
                routine = self.closest([task], Goal(qubits, patience=self._patience)).best
                if routine is None or routine.qubits > qubits:
                    self.watch.spend(0)  # A failure for want of time or work must not be kept.
            except (OutOfWorkError, TimeoutError):
                del self._chosen[key]
                raise
            self._chosen[key] = routine
        if routine := self._chosen[key]:
            return routine
        raise StuckError

    def free(self, task: Task) -> Routine | None:
        """`best` without a cap, if there is any."""
        with suppress(StuckError):
            return self.best(task)
        return None

    def knows(self, task: Task) -> bool:
        """Whether `free` takes no further work."""
        return (task, math.inf) in self._chosen

    def near(self, task: Task, qubits: int) -> Routine:
        """A circuit within a cap that is only a wish, or else within the next wider that is met."""
        free = self.best(task)
        while qubits < free.qubits:
            contest = self.contest([task], Goal(qubits, patience=BRIEF))
            if contest.best and contest.fits:
                return contest.best
            qubits += max((qubits - task.floor) // 4, 2)
        return free

    def circuit(
        self, net: Xag, role: Role, functors: Functors, ancillas: float, is_stage: bool = False
    ) -> Circuit:
        """`best` for outputs that have qubits of their own. A stage cannot be cut any further."""
        if functors.adjoint and self.profile == "base":
            return inverse(self.circuit(net, role, BODY, ancillas, is_stage))
        task = replace(self.task(net, role, functors), keeps_inputs=is_stage)
        return self.best(task, task.floor + max(ancillas, 0)).body

    def in_place(self, net: Xag, updated: Sequence[int], ancillas: float = math.inf) -> Routine:
        """`best` for outputs that replace the input wires `updated`."""
        task = self.task(net, Role.REPLACING, updated=updated)
        return self.best(task, task.floor + max(ancillas, 0))

    def _candidates(self, task: Task) -> Candidates:
        if task.role is not Role.REPLACING:
            return self.gates(task)
        from xag2qs._synthesis.erasing.candidates import InPlaceCandidates

        return InPlaceCandidates(task, self)

    def _descend(self, contest: Contest, task: Task) -> None:
        """Enter ever lower caps for the least volume, each once the one above it has been tried."""
        candidates = self._candidates(task)

        def step(caps: Iterator[int], least: float) -> None:
            for cap in caps:
                bound = Price(max(least, candidates.least_toffolis(cap)), cap)
                if bound.toffolis < contest.toffolis_to_beat(cap):
                    # In place, the way that meets the first cap is apt to end far below it.
                    is_first = task.updated and not least
                    hope = bound._replace(qubits=task.floor) if is_first else bound
                    contest.enter(task, hope, partial(attempt, caps, bound))
                    return

        def attempt(caps: Iterator[int], bound: Price) -> Routine | None:
            within = self.contest([task], Goal(bound.qubits, patience=BRIEF))
            if within.best and within.fits:
                step((cap for cap in caps if cap < within.best.qubits), within.best.toffolis)
            elif contest.winner is task and contest.best and contest.best.qubits < bound.qubits:
                step(caps, bound.toffolis)
            return within.best

        if contest.best:
            volume = contest.toffolis_to_beat(1)
            widest = min(volume / max(task.net.and_count, 1), contest.goal.qubits)
            step(_caps(task.floor, max(widest, contest.best.qubits) - task.floor), 0)


def _caps(floor: int, ancillas: float) -> Iterator[int]:
    while ancillas:
        ancillas = int(ancillas * _NARROWING)
        yield floor + ancillas

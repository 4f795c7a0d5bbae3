"""The only comparison of circuits, and the only rule for which of them are worth building."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from itertools import count
from typing import Final, NamedTuple

from xag2qs._circuit.task import Task
from xag2qs._replay.watch import OutOfWorkError, Watch
from xag2qs._synthesis.routine import Price, Routine

# Where Toffolis count, halving the qubits is still worth 2% more of them.
_WEIGHT_OF_QUBITS: Final = 0.03
# A ripple of measurements takes no AND, but a part should not buy a few layers with thousands.
_WEIGHT_OF_DEPTH: Final = 0.01
_WEIGHT_OF_A_PARTS_QUBITS: Final = 0.2  # under a cap, where others could run on them
# To halve the qubits is worth as much work as to save a tenth of the Toffolis.
_WORTH_OF_QUBITS: Final = 0.15
# Until a circuit fits, each candidate leaves some work to the others, of which one might.
_SHARE_BEFORE_A_FIT: Final = 0.6
# The turn of a search, which is after all that can be built directly.
LAST: Final = math.inf


class StuckError(Exception):
    """A way to build a circuit does not apply, as far as can be shown."""


class Objective(Enum):
    TOFFOLIS = auto()
    VOLUME = auto()  # Toffolis times qubits
    DEPTH = auto()  # the Toffoli depth, and then the depth in all gates
    SPACETIME = auto()  # the Toffoli depth times qubits
    LATENCY = auto()  # of a part: its Toffoli depth, and a little for its depth in all gates
    FITTING = auto()  # any circuit within the cap will do


@dataclass(frozen=True)
class Goal:
    """The least of an objective within a cap on all qubits, or else the fewest qubits.

    `patience` is the share of the budget of work that searches may use.
    """

    qubits: float = math.inf
    objective: Objective = Objective.TOFFOLIS
    patience: float = 1

    @property
    def is_timed(self) -> bool:
        return self.objective in (Objective.DEPTH, Objective.SPACETIME, Objective.LATENCY)

    def price(self, routine: Routine) -> Price:
        return routine.timed_price if self.is_timed else routine.price

    def score(self, price: Price) -> float:
        if self.objective is Objective.LATENCY:
            weight = _WEIGHT_OF_A_PARTS_QUBITS * (self.qubits < math.inf)
            return (price.layers + _WEIGHT_OF_DEPTH * price.depth) * float(price.qubits**weight)
        if self.is_timed:
            return price.layers * (1 if self.objective is Objective.DEPTH else price.qubits)
        if self.objective is Objective.FITTING:
            return 1
        return (price.toffolis + 0.01) * float(max(price.qubits, 1) ** self._exponent)

    def gain(self, bound: Price, best: Price) -> float:
        """The share of what is at stake that a circuit as good as `bound` would save."""
        if self.is_timed:  # Bounds on depth are loose, and a tie is settled by all gates.
            return _SHARE_BEFORE_A_FIT * (self.score(bound) <= self.score(best))
        if self.score(bound) >= self.score(best):
            return 0
        qubits = (max(bound.qubits, 1) / best.qubits) ** _WORTH_OF_QUBITS
        return 1 - min(self.score(bound) / self.score(best), float(qubits))

    def toffolis_for(self, score: float, qubits: float) -> float:
        """How many give that score on so many qubits."""
        return score / float(max(qubits, 1) ** self._exponent)

    def rank(self, price: Price) -> tuple[float, ...]:
        excess = max(price.qubits, self.qubits)
        return excess, self.score(price), price.depth, price.qubits, price.toffolis

    def best(self, routines: Iterable[Routine]) -> Routine:
        """T-depth settles a tie."""
        ranked = [(self.rank(self.price(routine)), routine) for routine in routines]
        least = min(rank for rank, _ in ranked)
        first, *tied = (routine for rank, routine in ranked if rank == least)
        return min([first, *tied], key=lambda routine: routine.t_depth) if tied else first

    @property
    def _exponent(self) -> float:
        return 1 if self.objective is Objective.VOLUME else _WEIGHT_OF_QUBITS


class _Candidate(NamedTuple):
    turn: float
    number: int
    task: Task
    bound: Price
    work: float
    build: Callable[[], Routine | None]


class Contest:
    """Candidates for one goal. Each is built only if what it might save is worth the work.

    Once a circuit fits, a candidate that might save a tenth of its score is given a tenth of
    the work that is left. Prices are always counted on what was built.
    """

    def __init__(self, goal: Goal, watch: Watch) -> None:
        self.goal, self._watch = goal, watch
        self.best: Routine | None = None
        self.winner: Task | None = None
        self._waiting: list[_Candidate] = []
        self._numbers = count()
        self._start = watch.work

    @property
    def fits(self) -> bool:
        return self.best is not None and self.best.qubits <= self.goal.qubits

    def toffolis_to_beat(self, qubits: float) -> float:
        """The most that a circuit on so many qubits can have, and win."""
        if not (self.best and self.fits):
            return math.inf
        return self.goal.toffolis_for(self.goal.score(self.best.price), qubits)

    def enter(
        self,
        task: Task,
        bound: Price,
        build: Callable[[], Routine | None],
        work: float = 0,
        turn: float | None = None,
    ) -> None:
        """Add a candidate, which takes about `work` beyond what it reports to the watch.

        Its price is not expected to be below `bound`. The fewest Toffolis have the first `turn`.
        `build` may give nothing, and may enter further candidates with better bounds.
        """
        turn = bound.toffolis if turn is None else turn
        heapq.heappush(
            self._waiting, _Candidate(turn, next(self._numbers), task, bound, work, build)
        )

    def run(self) -> Routine | None:
        """The best circuit, which need not fit."""
        while self._waiting:
            candidate = heapq.heappop(self._waiting)
            allowance = self._allowance(candidate)
            if allowance > candidate.work and not (self.fits and self._watch.is_late):
                with suppress(StuckError, OutOfWorkError, TimeoutError):
                    self._consider(candidate.task, self._built(candidate, allowance))
        return self.best

    def _built(self, candidate: _Candidate, allowance: float) -> Routine | None:
        with self._watch.allowing(allowance):
            self._watch.work += candidate.work
            return candidate.build()

    def _consider(self, task: Task, routine: Routine | None) -> None:
        if routine and (self.best is None or self.goal.best([self.best, routine]) is routine):
            if self.best is None and self.goal.qubits == math.inf:
                self._start = self._watch.work
            self.best, self.winner = routine, task

    def _allowance(self, candidate: _Candidate) -> float:
        watch, goal, best = self._watch, self.goal, self.best
        if best is None and goal.qubits == math.inf:
            return math.inf  # There must be some circuit, whatever that takes.
        if best and candidate.bound.qubits > max(goal.qubits, best.qubits - 1):
            return 0
        left = min(watch.budget - (watch.work - self._start), watch.work_left)
        share = goal.gain(candidate.bound, goal.price(best)) if best and self.fits else 1
        if not self.fits and self._waiting and candidate.turn != LAST:
            share *= _SHARE_BEFORE_A_FIT
        if candidate.turn == LAST:
            left = min(left, goal.patience * watch.budget)
        return share * left

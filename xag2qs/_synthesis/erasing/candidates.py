"""The candidates for outputs that replace inputs."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Final

from xag2qs._circuit.task import Task
from xag2qs._logic.blocks import live_calls, lowered
from xag2qs._logic.operation import inverse_of
from xag2qs._synthesis.contest import Contest, Goal, Objective, StuckError
from xag2qs._synthesis.erasing.completions import (
    by_permutation,
    is_worth_tabulating,
    with_promised_bits_kept,
)
from xag2qs._synthesis.erasing.conditionals import by_branches
from xag2qs._synthesis.erasing.given_circuit import PlacedCircuit, by_given_circuit
from xag2qs._synthesis.erasing.guards import by_guard, guarded_update
from xag2qs._synthesis.erasing.in_place import by_declared_inverse, by_rewiring
from xag2qs._synthesis.erasing.kept_logic import Split
from xag2qs._synthesis.planners.chaining.chain import is_a_chain
from xag2qs._synthesis.planners.decomposing import by_moves
from xag2qs._synthesis.planners.lookup.planner import is_plain_table
from xag2qs._synthesis.planners.residues.formula import ResidueFormula
from xag2qs._synthesis.planners.residues.planner import moves_of_formula
from xag2qs._synthesis.routine import Price, Routine
from xag2qs._words.gcd_steps import GcdStep
from xag2qs._words.residue_product import ResidueProduct

if TYPE_CHECKING:
    from xag2qs._synthesis.chooser import Chooser

_WORK_FOR_AN_AND: Final = 100  # that any way takes, beyond what it reports
# A guess at what it costs to do without one: its AND is repeated, unless a cheaper way is found.
_ANDS_FOR_AN_ANCILLA: Final = 0.5

# Beside the moves of a formula, the gates of its operations are only worth a try if they are few.
_MOST_ANDS_FOR_A_RIVAL: Final = 400

_Way = tuple[Price, Callable[[], Routine]]


class InPlaceCandidates:
    def __init__(self, task: Task, chooser: Chooser) -> None:
        self._task, self._chooser, self._eraser = task, chooser, chooser.eraser
        self._floor = Price(task.net.and_count, task.floor)
        self._work = _WORK_FOR_AN_AND * task.net.node_count / 4

    def enter(self, contest: Contest) -> None:
        given = self._task.net.notes.circuit
        if isinstance(given, PlacedCircuit) and given.task == self._task:
            build = partial(by_given_circuit, given, self._chooser, contest.goal.qubits)
            contest.enter(self._task, Price(0, self._task.floor), build, turn=-1)
        elif contest.goal.qubits == math.inf and contest.goal.objective is Objective.TOFFOLIS:
            self._enter_ways(contest, self._floor.toffolis)
        else:
            work = 0 if self._chooser.knows(self._task) else self._work
            contest.enter(self._task, self._floor, partial(self._start, contest), work)

    def least_toffolis(self, qubits: float) -> float:
        free = self._chooser.free(self._task)
        if free is None:
            return math.inf
        return free.toffolis + _ANDS_FOR_AN_ANCILLA * max(free.qubits - qubits, 0)

    def _start(self, contest: Contest) -> Routine | None:
        """The circuit without a cap comes first, since it tells how much a cap would cost."""
        task, goal, watch = self._task, contest.goal, self._chooser.watch
        with watch.allowing(watch.work_left if contest.best else math.inf, regardless=True):
            free = self._chooser.free(task)
        if goal.qubits < (free.qubits if free else math.inf):
            self._enter_ways(contest, min(self.least_toffolis(goal.qubits), sys.maxsize))
        split = self._eraser.split(task)
        if goal.objective is Objective.VOLUME and split and is_a_chain(split.kept_logic):
            contest.enter(task, self._floor, lambda: self._chained(split, goal))
        return free

    def _enter_ways(self, contest: Contest, turn: float) -> None:
        for bound, build in self._ways(contest):
            contest.enter(self._task, bound, build, self._work, turn)
        if is_worth_tabulating(net := (task := self._task).net):
            bound = Price(2 ** (net.input_count / 2) * net.output_count / 4, task.floor)
            table = partial(by_permutation, task, self._chooser, contest.goal.qubits - task.floor)
            contest.enter(task, bound, table, turn=turn)

    def _ways(self, contest: Contest) -> Iterator[_Way]:
        """The likeliest first."""
        task, chooser, eraser, floor = self._task, self._chooser, self._eraser, self._floor
        net, ancillas = task.net, max(contest.goal.qubits - task.floor, 0)
        if (selector := net.notes.selector) is not None:
            yield floor, partial(by_branches, net, selector, chooser, ancillas)
            return
        if operation := net.notes.operation:
            decompositions = list(operation.candidates(task.updated))
            for each in decompositions:
                bound = Price(floor.toffolis, task.floor + each.spare)
                yield bound, partial(by_moves, each, task, chooser, ancillas)
            if decompositions or operation.obstacle:
                return  # It knows better than its gates.
        elif completed := with_promised_bits_kept(net, task.updated):
            yield floor, partial(chooser.in_place, completed, task.updated, ancillas)
        elif guarded := guarded_update(net, task.updated):
            yield floor, partial(by_guard, guarded, task, chooser, ancillas)
            if net.and_count > _MOST_ANDS_FOR_A_RIVAL:
                return
        elif not self._chains_blocks() and (
            moves := moves_of_formula(
                net, task.updated, chooser.options.failure_rate, chooser.watch
            )
        ):
            yield (
                Price(0, task.floor + moves.spare),
                partial(by_moves, moves, task, chooser, ancillas),
            )
            if net.and_count > _MOST_ANDS_FOR_A_RIVAL:
                if ancillas >= net.and_count and (split := eraser.split(task)):
                    yield from islice(self._around(split, contest.goal), 1)
                return
        if rewiring := eraser.rewiring(task):
            in_place = partial(eraser.stages.block_in_place, ancillas=ancillas)
            yield floor, partial(by_rewiring, net, rewiring, in_place, chooser)
        if split := eraser.split(task):
            yield from self._around(split, contest.goal)
            floor = Price(floor.toffolis, self._fewest_qubits(split, contest.goal))

        def by_levels() -> Routine:
            if rewiring and contest.winner is task:
                raise StuckError  # It would find the same calls again.
            return eraser.level_by_level(net, task.kept, ancillas, bool(split and contest.best))

        # A large table of kept inputs is best looked up whole, and its gates would take minutes.
        has_table = split and any(map(is_plain_table, split.kept_logic.block_counts()))
        if not (has_table or self._is_beyond_gates()):
            yield floor, by_levels
        if (inverse := inverse_of(net)) and inverse.output_count == len(task.updated):
            bound = Price(floor.toffolis + inverse.and_count, task.floor + len(task.updated))
            yield (
                bound,
                partial(by_declared_inverse, net, lowered(inverse), task.kept, chooser, ancillas),
            )

    def _is_beyond_gates(self) -> bool:
        """Whether it is arithmetic on wide residues, whose gates would lead back to nothing."""
        net = self._task.net
        if any(isinstance(block.notes.operation, GcdStep) for block in net.call_counts()):
            return True
        is_product = isinstance(net.notes.operation, ResidueProduct)
        is_formula = is_product or ResidueFormula.of(net, self._task.updated) is not None
        return is_formula and net.and_count > _MOST_ANDS_FOR_A_RIVAL

    def _chains_blocks(self) -> bool:
        """Whether the user's blocks follow one another, so that each can run in place alone."""
        blocks = (call.block for call in live_calls(self._task.net))
        return any(not x.notes.operation for x in blocks) and bool(
            self._eraser.rewiring(self._task)
        )

    def _around(self, split: Split, goal: Goal) -> Iterator[_Way]:
        """For a network in which some logic depends on the kept inputs alone."""
        task, eraser, net = self._task, self._eraser, self._task.net
        ands, ancillas = net.and_count, max(goal.qubits - task.floor, 0)
        holding = Price(ands, task.floor + split.kept_logic.output_count)
        undoing = Price(ands + split.kept_logic.and_count, self._fewest_qubits(split, goal))
        if holding.qubits <= goal.qubits:
            yield holding, partial(eraser.around_kept_logic, split, math.inf)
        if ancillas < math.inf and is_a_chain(split.kept_logic):
            yield self._floor, partial(self._chained, split, goal)
        for last in split.lasts:
            yield undoing, partial(eraser.restoring, net, split, last, ancillas)
        if ancillas < math.inf and (repeated := eraser.repeated(net, split)):
            bound = Price(repeated.and_count, task.floor)
            yield bound, partial(eraser.level_by_level, repeated, task.kept, ancillas, True)
        for last in split.lasts if split.is_key_schedule(0) else ():
            yield undoing, partial(eraser.with_schedule_undone, net, split, last, ancillas)
        if ancillas < math.inf and not split.is_key_schedule(ancillas):
            repeats = max(split.kept_logic.and_count - ancillas, 0)
            bound = Price(ands + repeats, holding.qubits)
            yield bound, partial(eraser.around_kept_logic, split, ancillas)

    def _fewest_qubits(self, split: Split, goal: Goal) -> int:
        """Without a cap the values of the kept logic are held, unless that way is stuck."""
        return self._task.floor + split.kept_logic.output_count * (goal.qubits == math.inf)

    def _chained(self, split: Split, goal: Goal) -> Routine:
        return self._eraser.chain(split).best(goal)

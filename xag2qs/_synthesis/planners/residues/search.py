"""Finds the moves that turn the registers of a formula into its results.

A move replaces one register r by a word of the formula that is A r + Q or (r + Q) / A. The other
registers give A, which is affine and has an inverse, and Q, which is quadratic or a word too.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Sequence
from itertools import count
from typing import Final, NamedTuple

from xag2qs._replay.watch import Watch
from xag2qs._synthesis.planners.residues.formula import Part, ResidueFormula, Word
from xag2qs._synthesis.planners.residues.relations import Points, Polynomial, Relation
from xag2qs._synthesis.planners.residues.updates import Update, Updater, ands_of

# A longer formula is searched part by part.
_MOST_WORDS: Final = 32
_MOST_REGISTERS: Final = 12
# Once there is a sequence, one with a few more moves may still have fewer ANDs.
_SPARE_MOVES: Final = 2
_WORK_TO_FIND: Final = 4_000_000
_WORK_TO_IMPROVE: Final = 300_000


class Replacement(NamedTuple):
    old: Word
    new: Word
    relation: Relation
    updates: list[Update]


def replacements_of(formula: ResidueFormula, watch: Watch) -> list[Replacement] | None:
    whole = formula.part(formula.inputs, formula.outputs)
    parts = formula.parts()
    if len(whole.made) <= _MOST_WORDS and (found := _confirmed(formula, whole, watch)) is not None:
        return found
    if len(parts) < 2:
        return None
    replacements = []
    for part in parts:
        if (found := _confirmed(formula, part, watch)) is None:
            return None
        replacements += found
    return replacements


def lacking_promise(formula: ResidueFormula, watch: Watch) -> Replacement | None:
    """A move that would complete a sequence, if its slope were promised to have an inverse."""
    whole = formula.part(formula.inputs, formula.outputs)
    if len(whole.made) > _MOST_WORDS or not (points := _points(formula, whole, watch)):
        return None
    found = _shortest(formula, whole, points, lambda a: any(a) or points.is_unit(a), watch)
    return next((each for each in found or () if not points.is_unit(each.relation.slope)), None)


def _points(formula: ResidueFormula, part: Part, watch: Watch) -> Points | None:
    if len(part.before) != len(part.after) or len(part.before + part.kept) > _MOST_REGISTERS:
        return None
    return points if (points := Points(formula, part, watch)).are_enough else None


def _confirmed(formula: ResidueFormula, part: Part, watch: Watch) -> list[Replacement] | None:
    if not (points := _points(formula, part, watch)):
        return None
    found = _shortest(formula, part, points, points.is_unit, watch)
    return found if not found or points.confirm([each.relation for each in found]) else None


def _shortest(
    formula: ResidueFormula,
    part: Part,
    points: Points,
    is_unit: Callable[[Polynomial], bool],
    watch: Watch,
) -> list[Replacement] | None:
    """A* by the number of moves, of which each result that is still missing takes one."""
    goal, start, numbers = frozenset(part.after), frozenset(part.before), count()
    best: list[Replacement] | None = None
    least = {start: 0}
    waiting = [(len(goal), len(goal), 0, next(numbers), start, list[Replacement]())]
    most_work, most_moves = watch.work + _WORK_TO_FIND, math.inf
    while waiting and watch.work < most_work and waiting[0][0] <= most_moves:
        _, _, ands, _, state, path = heapq.heappop(waiting)
        if ands > least[state] or ands > least.get(goal, ands):
            continue
        if state == goal:
            best, most_work = path, min(most_work, watch.work + _WORK_TO_IMPROVE)
            most_moves = min(most_moves, len(path) + _SPARE_MOVES)
            continue
        for old in sorted(state):
            others = [*sorted(state - {old}), *part.kept]
            for move in _moves(formula, points, old, others, part.made, is_unit):
                after, total = state - {old} | {move.new}, ands + ands_of(move.updates)
                if total < least.get(after, math.inf):
                    least[after], missing = total, len(goal - after)
                    rank = len(path) + 1 + missing, missing, total, next(numbers)
                    heapq.heappush(waiting, (*rank, after, [*path, move]))
    return best


def _moves(
    formula: ResidueFormula,
    points: Points,
    old: Word,
    others: Sequence[Word],
    words: Sequence[Word],
    is_unit: Callable[[Polynomial], bool],
) -> list[Replacement]:
    updater, moves = Updater(formula, old, others), []
    for relation in points.relations(old, others, words):
        if is_unit(relation.slope) and (updates := updater.updates(relation)) is not None:
            new = relation.result if relation.operand == old else relation.operand
            moves.append(Replacement(old, new, relation, updates))
    return moves

"""The strategy `sat`, and the polish that it gives to the plans of the default strategy."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial
from typing import Final

from xag2qs._circuit.task import Task
from xag2qs._errors import LimitError
from xag2qs._logic.xag import Xag
from xag2qs._options import DEFAULT_TIME_LIMIT, Options
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.contest import Goal
from xag2qs._synthesis.planners.pebbling.game import Game
from xag2qs._synthesis.planners.pebbling.plan import follow_play
from xag2qs._synthesis.planners.pebbling.search import (
    MOST_CELLS,
    Effort,
    Win,
    cheapest_play,
    checked,
    find_play,
)
from xag2qs._synthesis.refusal import cap_missed
from xag2qs._synthesis.routine import Routine, execute

MOST_ANDS: Final = 200
MOST_GATES: Final = 5_000
_MOST_POLISHED_ANDS: Final = 48
_MOST_POLISHED_CELLS: Final = 1_500
_POLISH_WORK: Final = 800_000  # conflicts times nodes, as a conflict takes longer on a large board


class Pebbler:
    """Finds the circuits of one oracle, all within one time limit.

    With `max_qubits` it looks for the fewest AND gates within the cap. Without, it makes no move
    twice, which gives the least T of any play, on the fewest qubits that it finds.
    """

    def __init__(self, net: Xag, options: Options, watch: Watch) -> None:
        if net.and_count > MOST_ANDS or net.and_count + net.xor_count > MOST_GATES:
            gates = net.and_count + net.xor_count
            raise _too_large(
                f"it takes up to {MOST_ANDS} ANDs and {MOST_GATES:,} gates, "
                f"not {net.and_count:,} and {gates:,}"
            )
        self._options = options
        deadline = watch.deadline if options.time_limit else time.monotonic() + DEFAULT_TIME_LIMIT
        conflicts = 3_000 if options.max_qubits is None else 20_000
        self._effort = Effort(conflicts, 3, options.seed, deadline)

    def plan(self, task: Task) -> Routine:
        games = _games(task)
        nodes, steps = len(games[0].children), games[0].first_steps()
        if nodes * steps > MOST_CELLS:
            raise _too_large(f"its game has {nodes:,} nodes and takes {steps:,} steps or more")
        plain = checked(games[0], *games[0].plain_play())
        cap = self._options.max_qubits
        found = [plain] if cap is None or plain.qubits <= cap else []
        for index, game in enumerate(games):
            # Time is left for the other game, and for the adjoint or a count to report.
            effort = self._share(0.75 / (len(games) - index))
            if cap is None:
                solution = _narrowest(game, game.floor - 1, plain.qubits, effort, frugal=True)
            else:
                solution = _cheapest(game, cap, effort)
            found[:0] = [solution] if solution else []
        if found:
            return Goal().best(map(_solution, found))
        assert cap is not None
        reached = plain.qubits
        for game in games:
            failed = max(cap, game.floor - 1)
            if solution := _narrowest(game, failed, reached - 1, self._effort, frugal=False):
                reached = solution.qubits
        hint = " with strategy 'sat'; the default strategy, 'compact', may reach fewer"
        raise cap_missed(cap, games[0].floor, reached, hint)

    def _share(self, share: float) -> Effort:
        now = time.monotonic()
        return replace(self._effort, deadline=now + share * (self._effort.deadline - now))


def polished(task: Task, qubits: int, toffolis: float, seed: int, watch: Watch) -> Routine | None:
    """A circuit within the cap that a short search finds, if it might take under `toffolis`."""
    if task.net.and_count > _MOST_POLISHED_ANDS or task.net.xor_count > MOST_GATES:
        return None
    found = []
    for game in _games(task):
        if toffolis < game.least_cost + 1:
            continue
        # A small board is solved early or not at all.
        nodes = len(game.children) + 1
        total = min(_POLISH_WORK // nodes, max(nodes**3 // 4, 200))
        watch.work += total * nodes
        effort = Effort(10_000, 2, seed, watch.deadline, total, _MOST_POLISHED_CELLS)
        if win := _cheapest(game, qubits, effort):
            found.append(_solution(win))
            toffolis = min(toffolis, found[-1].toffolis)
    return Goal(qubits).best(found) if found else None


def _too_large(cause: str) -> LimitError:
    return LimitError(
        f"the network is too large for strategy 'sat': {cause}; "
        "the default strategy, 'compact', takes a cap on qubits at any size"
    )


def _games(task: Task) -> list[Game]:
    return [Game(task), Game(task, keeps_outputs=True)] if task.creates else [Game(task)]


def _solution(win: Win) -> Routine:
    return execute(partial(follow_play, win), win.game.task)


def _pebbles(game: Game, qubits: int) -> int:
    return min(qubits - game.given, len(game.children) + 1)


def _cheapest(game: Game, qubits: int, effort: Effort) -> Win | None:
    return cheapest_play(game, _pebbles(game, qubits), effort) if qubits >= game.floor else None


def _narrowest(game: Game, failed: int, most: int, effort: Effort, frugal: bool) -> Win | None:
    """Bisect for the fewest qubits above `failed`, and up to `most`."""
    best = None
    while failed < most and time.monotonic() < effort.deadline:
        middle = (failed + most + 1) // 2
        if solution := find_play(game, _pebbles(game, middle), effort, frugal):
            best, most = solution, middle - 1
        else:
            failed = middle
    return best

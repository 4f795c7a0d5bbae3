"""Which caps to try next, going only by the outcomes so far and never by timing.

Each round takes one step down, until the fewest qubits are reached, and fills in the curve above.
A cap that fails costs the most, so the way down ends after few of them.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Final

from xag2qs._circuit.cost import Cost
from xag2qs._errors import LimitError
from xag2qs._explore.front import Point, coordinates, pareto

Outcome = Cost | LimitError
Outcomes = Mapping[int | None, Outcome]

_MOST_FAILURES: Final = 2
# So few caps between a failure and a success are all worth settling.
_NARROW: Final = 4
# Points that are held back for the steep end of the curve, until that is known.
_RESERVE: Final = 4
# The weight of a straight stretch of the curve, as an angle in radians.
_STRAIGHT: Final = 0.5


def best_points(outcomes: Outcomes, by_depth: bool = False) -> list[Point]:
    costs = ((cap, cost) for cap, cost in outcomes.items() if isinstance(cost, Cost))
    return pareto(Point(max_qubits=cap, cost=cost, _by_depth=by_depth) for cap, cost in costs)


def next_caps(outcomes: Outcomes, points: int, by_depth: bool = False) -> list[int]:
    """The caps of the next round, lowest and so slowest first. None are left at the end."""
    front = best_points(outcomes, by_depth)
    fewest = front[0].cost
    failures = {
        cap: error
        for cap, error in outcomes.items()
        if isinstance(error, LimitError) and cap is not None and cap < fewest.qubits
    }
    step = _step_down(fewest, failures)
    down = [] if step is None else [step]
    left = points - (len(outcomes) - len(failures)) - _RESERVE * len(down)
    return down + _between(front, outcomes, min(left, max(points // 4, 4) - len(down)))


def thinned(front: Sequence[Point], points: int) -> list[Point]:
    """At most so many points: both ends, the least volume, and those that shape the curve most."""
    kept = list(front)
    while len(kept) > points:
        lengths, bends = _shape(kept)
        inner: Sequence[int] = range(1, len(kept) - 1)
        least = min(kept, key=lambda point: math.prod(coordinates(point)))
        inner = [index for index in inner if kept[index] is not least] or inner
        del kept[min(inner, key=lambda i: lengths[i - 1] * lengths[i] * (_STRAIGHT + bends[i]))]
    return kept


def _step_down(fewest: Cost, failures: Mapping[int, LimitError]) -> int | None:
    if not failures:
        cap = fewest.qubits - (fewest.ancillas + 1) // 2
        return cap if 0 < cap < fewest.qubits else None
    failed = max(failures)
    named = [error.fewest_qubits or 0 for error in failures.values()]
    if reached := [qubits for qubits in named if failed < qubits < fewest.qubits]:
        return min(reached)
    gap = fewest.qubits - failed
    # A refusal has searched for the count that it names, so only a large gain is worth another.
    at_stake = fewest.qubits if fewest.qubits in named else fewest.ancillas
    worthwhile = len(failures) < _MOST_FAILURES and gap > at_stake // 20
    return failed + gap // 2 if gap > 1 and (worthwhile or gap <= _NARROW) else None


def _between(front: Sequence[Point], outcomes: Outcomes, count: int) -> list[int]:
    """Halve the untried stretches of the curve that are longest and bend most."""
    known = {cap for cap in outcomes if cap is not None}
    known |= {cost.qubits for cost in outcomes.values() if isinstance(cost, Cost)}
    lengths, bends = _shape(front)
    stretches = []
    for index, (left, right) in enumerate(pairwise(point.cost.qubits for point in front)):
        weight = lengths[index] * (_STRAIGHT + bends[index] + bends[index + 1]) / (right - left)
        for low, high in pairwise(sorted(cap for cap in known if left <= cap <= right)):
            stretches.append((-weight * (high - low), low, high))
    heapq.heapify(stretches)
    caps: list[int] = []
    while stretches and len(caps) < count:
        score, low, high = heapq.heappop(stretches)
        if high - low > 1:
            caps.append((low + high) // 2)
            heapq.heappush(stretches, (score / 2, low, caps[-1]))
            heapq.heappush(stretches, (score / 2, caps[-1], high))
    return sorted(caps)


def _shape(front: Sequence[Point]) -> tuple[list[float], list[float]]:
    """The length of each stretch and the turn at each point, with gates on a log scale.

    The curve is fitted into a unit square first.
    """
    places = [(qubits, math.log1p(gates)) for qubits, gates in map(coordinates, front)]
    width, height = places[-1][0] - places[0][0], places[0][1] - places[-1][1]
    steps = [((b[0] - a[0]) / width, (a[1] - b[1]) / height) for a, b in pairwise(places)]
    angles = [math.atan2(fall, run) for run, fall in steps]
    bends = [0.0, *(abs(after - before) for before, after in pairwise(angles)), 0.0]
    return [math.hypot(*step) for step in steps], bends

"""What can be proved of a value, given the branches that lead to it."""

from __future__ import annotations

import math
from typing import Final

from xag2qs._arithmetic import words
from xag2qs._logic.xag import FALSE, TRUE
from xag2qs._python import exact
from xag2qs._python.exact import Value
from xag2qs._python.session import current_run

_CONFLICTS: Final = 20_000


def path_conditions() -> list[int]:
    """The literals that are true wherever the running code is reached."""
    run = current_run()
    decided = [literal ^ (not taken) for literal, taken in run.decisions.items()]
    return [*decided, *(literal for source in run.conditions for literal in source())]


def never(literal: int) -> bool:
    """Whether it is proved that `literal` is false wherever the running code is reached."""
    net = current_run().net
    reached = words.all_of(net, [literal, *path_conditions()])
    if reached <= TRUE:
        return reached == FALSE
    from xag2qs._prove.clauses import Encoding

    encoding = Encoding(net, "cadical")
    with encoding.solver:
        return encoding.can_differ(reached, FALSE, _CONFLICTS, math.inf) is False


def within(value: Value, low: int, high: int) -> Value:
    """`value`, narrowed to the range from `low` to `high` if it is proved never to leave it.

    Bounds alone do not show that `a - b if a > b else b - a` is never negative.
    """
    if low <= value.low and value.high <= high:
        return value
    if value.high < low or value.low > high or value.net is not current_run().net:
        return value
    below = exact.less_than(value, exact.constant(low))
    above = exact.less_than(exact.constant(high), value)
    if not never(exact.bit_or(below, above).bits[0]):
        return value
    return exact.narrowed(value, low, high)

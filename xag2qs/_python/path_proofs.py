"""What can be proved of a value, given the branches that lead to it and the promises so far."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Final

from xag2qs._arithmetic import words
from xag2qs._logic.xag import FALSE, TRUE, Xag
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
    run = current_run()
    reached = words.all_of(run.net, [literal, *path_conditions()])
    return is_excluded(run.net, reached, [each.kept for each in run.assumed])


def is_excluded(
    net: Xag, literal: int, promised: Sequence[int], conflicts: int = _CONFLICTS
) -> bool:
    """Whether `literal` is proved false, where `promised` and the promises of the ports hold."""
    if literal <= TRUE:
        return literal == FALSE
    from xag2qs._prove.clauses import Encoding

    encoding = Encoding(net, "cadical")
    with encoding.solver:
        # A promise may be hard to satisfy, and beside the point. So the first try has none.
        if encoding.can_differ(literal, FALSE, conflicts, math.inf) is False:
            return True
        premises = [*promised, *_port_promises(net)]
        for premise in premises:
            encoding.solver.add_clause([encoding.literal(premise)])
        return bool(premises) and encoding.can_differ(literal, FALSE, conflicts, math.inf) is False


def _port_promises(net: Xag) -> list[int]:
    inputs = net.input_literals
    return [
        words.less_than(net, inputs[start : start + width], words.constant(limit, width))
        for _, start, width, limit in net.notes.promises
    ]


def outside(value: Value, low: int, high: int) -> int:
    """The literal which says that `value` is not from `low` to `high`."""
    below = exact.less_than(value, exact.constant(low))
    return exact.bit_or(below, exact.less_than(exact.constant(high), value)).bits[0]


def within(value: Value, low: int, high: int) -> Value:
    """`value`, narrowed to the range from `low` to `high` if it is proved never to leave it.

    Bounds alone do not show that `a - b if a > b else b - a` is never negative.
    """
    if low <= value.low and value.high <= high:
        return value
    if value.high < low or value.low > high or value.net is not current_run().net:
        return value
    return exact.narrowed(value, low, high) if never(outside(value, low, high)) else value

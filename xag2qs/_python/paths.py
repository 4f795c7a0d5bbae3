"""Trace a branch that rewriting cannot reach, by running the function once for each way.

That serves code without source, and libraries that ask a traced value for its truth.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from xag2qs._arithmetic import words
from xag2qs._errors import UsageError
from xag2qs._python.blame import TraceError, users_place, warn
from xag2qs._python.path_proofs import never
from xag2qs._python.session import Run, current_run

_MOST_PATHS: Final = 256
_MOST_DECISIONS: Final = 64
_MOST_REPEATED_GATES: Final = 1_000_000
_HIDDEN: Final = (
    "a traced value decides a branch that is out of the tracer's reach, such as one in a library "
    "or in code without a source file"
)
_ADVICE: Final = "write that step with a plain `if` in a file, or with select(c, a, b)"


def decide(literal: int) -> bool:
    """Whether `literal` is true on the path that is being run."""
    run = current_run()
    node = literal & ~1
    if node not in run.decisions:
        if never(node):
            return literal != node
        if never(node ^ 1):
            return literal == node
        if len(run.decisions) >= _MOST_DECISIONS:
            raise UsageError(f"{_HIDDEN}, and there are too many ways through it; {_ADVICE}")
        run.decisions[node] = True
        run.hidden_branch = run.hidden_branch or users_place()
    return run.decisions[node] == (literal == node)


def over_all_paths(
    run: Run, attempt: Callable[[], list[int]], reset: Callable[[], bool]
) -> list[int]:
    """The literals that `attempt` gives, selected by the decisions that it makes.

    `reset` undoes the side effects of an attempt, and says whether it could.
    """
    paths, first_nodes = 1, 0

    def explore(fixed: dict[int, bool]) -> list[int]:
        nonlocal paths, first_nodes
        run.decisions = dict(fixed)
        literals = attempt()
        first_nodes = first_nodes or run.net.node_count
        made = dict(run.decisions)
        while len(made) > len(fixed):
            node, _ = made.popitem()
            paths += 1
            too_large = run.net.node_count - first_nodes > _MOST_REPEATED_GATES
            if paths > _MOST_PATHS or too_large or not reset():
                raise TraceError(
                    f"{_HIDDEN}, and not every way through it can be tried; {_ADVICE}",
                    *run.hidden_branch or (),
                )
            literals = words.select(run.net, node, literals, explore({**made, node: False}))
        return literals

    literals = explore({})
    if run.hidden_branch:
        cost = f"so {run.net.name} ran {paths} times, which can cost more ANDs"
        warn(f"{_HIDDEN}, {cost}; {_ADVICE}", *run.hidden_branch)
    return literals

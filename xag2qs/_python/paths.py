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
_HANDLED: Final = "a traced value decides whether this fails, and a handler may catch that"
_TEST_FIRST: Final = "test for that case with `if` instead"


def decide(literal: int, is_failure: bool = False) -> bool:
    """Whether `literal` is true on the path that is being run."""
    run = current_run()
    node = literal & ~1
    if node not in run.decisions:
        if never(node):
            return literal != node
        if never(node ^ 1):
            return literal == node
        if len(run.decisions) >= _MOST_DECISIONS:
            raise UsageError(_message(is_failure, "and there are too many ways through it"))
        run.decisions[node] = True
        run.hidden_branch = run.hidden_branch or (users_place(), is_failure)
        run.sides.setdefault(users_place(), []).extend([[node], [node ^ 1]])
    return run.decisions[node] == (literal == node)


def over_all_paths(
    run: Run, attempt: Callable[[], list[int] | None], reset: Callable[[], bool]
) -> list[int]:
    """The literals that `attempt` gives, selected by the decisions that it makes.

    It gives None for inputs that are promised not to come. `reset` undoes the side effects of an
    attempt, and says whether it could.
    """
    paths, results, first_nodes = 1, 0, 0

    def explore(fixed: dict[int, bool]) -> list[int] | None:
        nonlocal paths, results, first_nodes
        run.decisions, run.certain = dict(fixed), set()
        literals = attempt()
        results += literals is not None
        first_nodes = first_nodes or run.net.node_count
        made = dict(run.decisions)
        while len(made) > len(fixed):
            node, _ = made.popitem()
            paths += 1
            too_large = run.net.node_count - first_nodes > _MOST_REPEATED_GATES
            if paths > _MOST_PATHS or too_large or not reset():
                place, is_failure = run.hidden_branch or (users_place(), False)
                cause = _message(is_failure, "and not every way through it can be tried")
                raise TraceError(cause, *place)
            others = explore({**made, node: False})
            if literals and others:
                literals = words.select(run.net, node, literals, others)
            literals = literals or others
        return literals

    literals = explore({})
    if literals is None:
        raise TraceError(
            f"{run.net.name} fails on every input", run.net.notes.file, run.net.notes.line
        )
    if run.hidden_branch and results > 1:
        place, is_failure = run.hidden_branch
        cost = f"so {run.net.name} ran {paths} times, which can cost more ANDs"
        warn(_message(is_failure, cost), *place)
    return literals


def _message(is_failure: bool, result: str) -> str:
    cause, advice = (_HANDLED, _TEST_FIRST) if is_failure else (_HIDDEN, _ADVICE)
    return f"{cause}, {result}; {advice}"

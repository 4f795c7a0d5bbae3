"""The entry point of a sweep over caps on qubits."""

from __future__ import annotations

import inspect
import os
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Final, TypeVar

from xag2qs._compile import optimised_networks, placed, traced
from xag2qs._errors import UsageError
from xag2qs._explore.front import Front
from xag2qs._export.qsharp.names import operation_name
from xag2qs._logic.xag import Xag
from xag2qs._notebook import notebook_html
from xag2qs._optimize.optimize import check_executor, prepare
from xag2qs._options import Options, check_integer

if TYPE_CHECKING:
    from concurrent.futures import Executor

DEFAULT_POINTS: Final = 16

_Function = TypeVar("_Function", bound=Callable[..., Any])


def _showing_options(function: _Function) -> _Function:
    """Have `help` and `inspect` show the fields of `Options` in place of `**keywords`."""
    signature = inspect.signature(function)
    first, *own, _ = signature.parameters.values()
    shown = [first, *inspect.signature(Options).parameters.values(), *own]
    vars(function)["__signature__"] = signature.replace(parameters=shown)
    return function


@_showing_options
def explore(
    net: Xag | Callable[..., object],
    *,
    points: int = DEFAULT_POINTS,
    executor: Executor | None = None,
    progress: Callable[[str], None] | None = None,
    **keywords: Any,
) -> Front:
    """The Pareto front of qubits against T gates, or CCZ gates, in at most `points` points.

    `net` is optimised once. Caps are then swept from `max_qubits`, or from no cap, down to the
    fewest qubits that are reached, and include that of the strategy "narrow". With the strategy
    "shallow" or "spacetime", the front is that of Toffoli depth. The other keywords are those of
    `compile`, as are the errors: it raises `LimitError` if no circuit is found within `max_qubits`.

    Caps are tried on `executor`, which is left open, or else on `jobs` processes; the front is
    the same either way. `time_limit` is for the whole call. That limit, Ctrl-C or the loss of a
    worker ends the sweep with the points so far, and `Front.stopped_by` tells which it was.
    """
    from xag2qs._explore.caps import thinned
    from xag2qs._explore.sweep import Sweep
    from xag2qs._workers import Workers

    if callable(keywords.get("inverse")):
        keywords["inverse"] = traced(keywords["inverse"])
    options = Options(**keywords)
    if options.kind == "compute":
        raise UsageError(
            "a front compares single calls, and for kind 'compute' it is the adjoint that pays for "
            "a cap; explore kind 'xor', which computes and clears, or compile with --max-qubits"
        )
    net, options = placed(traced(net), options)
    check_integer("points", points, 2)
    check_executor(executor)
    prepare(options.optimize, progress)
    time_limit = options.time_limit
    deadline = None if time_limit is None else time.monotonic() + time_limit
    halved = replace(options, time_limit=time_limit and time_limit / 2)
    forms, _ = optimised_networks(net, halved, executor, progress)
    options = replace(options, inverse=None)  # The network's notes hold it, optimised.
    sweep = Sweep(forms, options, deadline, progress)
    with ExitStack() as stack:
        cores = options.jobs or os.cpu_count() or 1
        # A worker can be ended when the time is up, whatever it is doing.
        if executor is None and (cores > 1 or deadline is not None):
            executor = stack.enter_context(Workers(cores))
        stopped_by = sweep.run(executor, points)
    return Front(
        name=operation_name(net.name),
        points=tuple(reversed(thinned(sweep.front(), points))),
        stopped_by=stopped_by,
        options=options,
        network=forms[0],
        _forms=tuple(forms),
    )


@notebook_html.register
def _front_html(front: Front) -> str:
    from xag2qs._explore.display import front_html

    return front_html(front)

"""The strategies that are defined on all gates at once, and so leave nothing to choose."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from xag2qs._circuit.calls import inverse
from xag2qs._circuit.circuit import Circuit
from xag2qs._circuit.executor import Plan
from xag2qs._circuit.program import ADJOINT, CONTROLLED, MOST_WRAPPED_OUTPUTS, Makers
from xag2qs._circuit.signature import Role
from xag2qs._circuit.task import Task
from xag2qs._logic.blocks import flattened
from xag2qs._logic.ports import with_control
from xag2qs._logic.xag import Xag
from xag2qs._options import Options
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.blocks import prepared
from xag2qs._synthesis.planners.routing.planner import Router
from xag2qs._synthesis.refusal import cap_missed
from xag2qs._synthesis.routine import execute


def by_fixed_strategy(
    net: Xag, role: Role, options: Options, watch: Watch
) -> tuple[Circuit, Makers]:
    task = Task(prepared(flattened(net)), role, options.profile, options.and_gate)
    strategy = "compact" if options.strategy == "sat" else options.strategy
    router, cap = cache(lambda net: Router(net, strategy, {})), options.max_qubits or math.inf

    def planner(task: Task) -> Plan:
        return router(task.net).plan(task)

    if options.strategy == "sat":
        return _pebbled(task, planner, options, watch)
    body, makers = forms_by_planner(task, planner)
    # An adjoint can miss the cap too, which `compile` must report.
    adjoints = [makers[ADJOINT]()] if cap < math.inf and ADJOINT in makers else []
    if (qubits := max(circuit.qubits for circuit in (body, *adjoints))) > cap:
        hint = f" with strategy {strategy!r}; strategy 'compact' trades T gates for qubits"
        raise cap_missed(int(cap), task.floor, qubits, hint)
    return body, makers


def forms_by_planner(
    task: Task, planner: Callable[[Task], Plan], body: Circuit | None = None
) -> tuple[Circuit, Makers]:
    """The body, unless it is given, and what makes each other form."""

    @cache
    def planned(task: Task) -> Circuit:
        return execute(planner(task), task).body

    body = body or planned(task)
    if task.role is Role.CREATED:
        erasing = replace(task, functors=ADJOINT)
        return body, {
            ADJOINT: partial(planned, erasing) if task.measures else partial(inverse, body)
        }
    if task.role is Role.ADDED and task.net.output_count <= MOST_WRAPPED_OUTPUTS:
        return body, {}
    if task.role is Role.ADDED and task.measures:
        return body, {CONTROLLED: partial(planned, replace(task, functors=CONTROLLED))}
    return body, {CONTROLLED: lambda: planned(replace(task, net=prepared(with_control(task.net))))}


def _pebbled(
    task: Task, planner: Callable[[Task], Plan], options: Options, watch: Watch
) -> tuple[Circuit, Makers]:
    """A play writes outputs term by term, and a control would cost an AND for each write.

    So the control follows the play only where the planner's circuit would miss the cap.
    """
    from xag2qs._synthesis.planners.pebbling.planner import Pebbler

    solve = Pebbler(task.net, options, watch).plan
    play = solve(task)
    body, makers = forms_by_planner(task, planner, play.body)
    if task.creates and task.measures:
        adjoint = solve(replace(task, functors=ADJOINT)).body
        return body, {ADJOINT: lambda: adjoint}
    cap = options.max_qubits or math.inf
    if task.role is Role.ADDED and makers and cap < execute(planner(task), task).qubits:
        return body, {
            CONTROLLED: partial(play.replanned, functors=CONTROLLED)
        } if task.measures else {}
    return body, makers

"""The strategies that are defined on all gates at once, and so leave nothing to choose."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from xag2qs._circuit.calls import inverse
from xag2qs._circuit.circuit import Circuit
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
from xag2qs._synthesis.routine import Routine, execute


def by_fixed_strategy(
    net: Xag, role: Role, options: Options, watch: Watch
) -> tuple[Circuit, Makers]:
    task = Task(prepared(flattened(net)), role, options.profile, options.and_gate)
    strategy = "compact" if options.strategy == "sat" else options.strategy
    router, cap = Router(task.net, strategy, {}), options.max_qubits or math.inf

    def routed(task: Task) -> Routine:
        routine = execute(router.plan(task), task)
        if routine.qubits > cap and not task.functors.controlled:
            hint = f" with strategy {strategy!r}; strategy 'compact' trades T gates for qubits"
            raise cap_missed(int(cap), task.floor, routine.qubits, hint)
        return routine

    solve: Callable[[Task], Routine] = routed
    if options.strategy == "sat":
        from xag2qs._synthesis.planners.pebbling.planner import Pebbler

        solve = Pebbler(task.net, options, watch).plan
    body = solve(task)
    if role is Role.CREATED:
        erasing = replace(task, functors=ADJOINT)
        if not task.measures:
            return body.body, {ADJOINT: partial(inverse, body.body)}
        if solve is routed and cap == math.inf:
            return body.body, {ADJOINT: lambda: solve(erasing).body}
        adjoint = solve(erasing).body  # It can fail, which `compile` must report.
        return body.body, {ADJOINT: lambda: adjoint}

    def controlled() -> Circuit:
        if role is Role.ADDED and task.measures:
            # A play writes outputs term by term, and a control would cost an AND for each write.
            if solve is routed or cap == math.inf or cap >= routed_qubits():
                return routed(replace(task, functors=CONTROLLED)).body
            return body.replanned(functors=CONTROLLED)
        wider = replace(task, net=prepared(with_control(task.net)))
        return execute(Router(wider.net, strategy, {}).plan(wider), wider).body

    def routed_qubits() -> int:
        return execute(router.plan(task), task).qubits

    is_wrapped = net.output_count <= MOST_WRAPPED_OUTPUTS or (
        not task.measures and solve is not routed and cap < routed_qubits()
    )
    return body.body, {} if role is Role.ADDED and is_wrapped else {CONTROLLED: controlled}

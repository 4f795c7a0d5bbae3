"""The kind `compute`: a circuit that may leave garbage, and the adjoint that clears it."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

from xag2qs._circuit.circuit import Circuit
from xag2qs._circuit.cost import toffoli_count
from xag2qs._circuit.task import Task
from xag2qs._errors import LimitError
from xag2qs._logic.xag import Xag
from xag2qs._synthesis.chooser import Chooser
from xag2qs._synthesis.contest import Goal, Objective
from xag2qs._synthesis.planners.routing.planner import holding_circuits
from xag2qs._synthesis.routine import Routine


class Pair(Routine):
    """The body and its adjoint are always called together, so both are paid for."""

    @cached_property
    def toffolis(self) -> int:
        return toffoli_count(self.body) + toffoli_count(self.adjoint)

    @property
    def qubits(self) -> int:
        return max(self.body.qubits, self.adjoint.qubits)

    @classmethod
    def of(cls, body: Circuit, adjoint: Circuit) -> Pair:
        return cls(body.outputs, body, adjoint)


def computing_pair(
    net: Xag, task: Task, goal: Goal, chooser: Chooser, fresh: Callable[[], tuple[Xag, Pair]]
) -> tuple[Xag, Routine]:
    """All garbage is kept if that fits. Else some calls clear theirs, or `fresh` leaves none.

    The task is that of `net`. The result has the network that the pair follows.
    """
    blocks, nets = chooser.blocks, dict[Routine, Xag]()
    if goal.qubits == math.inf or blocks.router(task.net).fewest_wires <= goal.qubits:
        pair = Pair.of(*holding_circuits(task, blocks.holding_calls(task.net), True))
        nets |= {pair: net} if pair.qubits <= goal.qubits else {}
        # One layer of ANDs is measured out with no garbage at all.
        if nets and goal.objective is Objective.TOFFOLIS and task.net.and_depth > 1:
            return net, pair
    if not nets:
        from xag2qs._optimize.sboxes import with_sboxes_called

        called = net if task.net.calls else with_sboxes_called(net)
        task = task if called is net else chooser.task(called, task.role)
        if task.net.calls and (circuits := blocks.holding_within(task, goal.qubits)):
            nets[Pair.of(*circuits)] = called
    with suppress(*[LimitError] * bool(nets)):
        followed, pair = fresh()
        nets[pair] = followed
    return nets[best := goal.best(nets)], best

"""The strategies that compute each AND once: `compact`, `shallow`, `direct` and `bennett`."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cached_property, partial

from xag2qs._circuit.circuit import Circuit, Operation
from xag2qs._circuit.executor import Plan
from xag2qs._circuit.task import Task
from xag2qs._logic.xag import XOR, Xag
from xag2qs._options import Strategy
from xag2qs._synthesis.planners.lookup.planner import (
    holding_lookup,
    is_plain_table,
    lookup_solution,
)
from xag2qs._synthesis.planners.routing.baselines import BennettFrame, DirectFrame
from xag2qs._synthesis.planners.routing.density import (
    HIGH_TOLERANCE,
    LOW_TOLERANCE,
    DenseError,
    has_long_readouts,
    is_cheap_to_store,
)
from xag2qs._synthesis.planners.routing.plans import follow_route, there_and_back
from xag2qs._synthesis.planners.routing.route import Frame, Route, find_route
from xag2qs._synthesis.planners.routing.rows import Rows, fewest_rows, own_rows
from xag2qs._synthesis.planners.routing.sparse_frame import EagerFrame, GatheringFrame, SparseFrame
from xag2qs._synthesis.planners.storing import store_operands

_BASELINES: dict[str, Callable[[int], Frame]] = {"direct": DirectFrame, "bennett": BennettFrame}
# Gathering early suits a cipher's linear layers at once. In an adder tree it makes matters worse.
_LATER_TRIES = (
    (GatheringFrame, LOW_TOLERANCE),
    (SparseFrame, 5 * LOW_TOLERANCE),
    (GatheringFrame, HIGH_TOLERANCE),
)
# A level's parities are gathered all at once, and the way out costs far more wires.
_LATER_TRIES_BY_LEVEL = ((GatheringFrame, 8 * HIGH_TOLERANCE),)

# For each call of a network, by its node, the operation that carries it out.
Operations = Mapping[int, Operation]


class Router:
    """Plans for a network without trivial ANDs, which share one route where they can.

    With `holds`, the route ends with the outputs on wires.
    """

    def __init__(
        self, net: Xag, strategy: Strategy, operations: Operations, holds: bool = False
    ) -> None:
        self._net, self._strategy, self._operations, self._holds = net, strategy, operations, holds
        self._gates = net.live_nodes()
        self._levels: Sequence[int] | None = None
        if strategy == "shallow":
            depths = self._levels = net.levels()
            self._gates.sort(key=lambda node: 2 * depths[node] + (net.kinds[node] == XOR))
        self._rows: Rows | None = None
        self._own_routes: dict[bool, Route] = {}

    def plan(self, task: Task) -> Plan:
        # Without measurement, ANDs that share a row run one after another.
        if self._strategy in _BASELINES or (self._levels and not task.measures):
            return partial(follow_route, self.route_on_own_rows(read_only=not task.writes))
        if task.measures and self._dense_products:
            return self._dense_products
        if task.measures and not self._levels and is_plain_table(self._net):
            # A control costs an AND for each output at the most.
            most = self._net.and_count + task.functors.controlled * self._net.output_count
            if (table := lookup_solution(task, math.inf, most + 1)) and table.planned:
                return table.planned[0]
        if self._sparse_route or self._levels or self._operations or not task.measures:
            return partial(follow_route, self.route)
        return store_operands

    @cached_property
    def fewest_wires(self) -> int:
        """No plan that computes each AND once has fewer."""
        with suppress(DenseError):
            if not (self._rows or self._has_long_readouts):
                self._rows = fewest_rows(self._net, self._gates, self._holds, LOW_TOLERANCE)
        return self._net.input_count + (len(self._rows.sizes) if self._rows else 0)

    @cached_property
    def _dense_products(self) -> Plan | None:
        if self._levels or self._operations or self._net.and_depth != 1:
            return None
        from xag2qs._synthesis.planners.quadratic import quadratic_plan

        return quadratic_plan(self._net, only_if_dense=True)

    @cached_property
    def route(self) -> Route:
        """The route on the fewest wires, or where that is too dense one that spends wires."""
        return self._sparse_route or self._route(False, EagerFrame)

    @cached_property
    def _has_long_readouts(self) -> bool:
        return has_long_readouts(self._net, self._gates)

    @cached_property
    def _sparse_route(self) -> Route | None:
        if self._has_long_readouts:
            return None
        with suppress(DenseError):
            return self.sparse_route(SparseFrame, LOW_TOLERANCE)
        if is_cheap_to_store(self._net, self._gates):
            return None
        for kind, tolerance in _LATER_TRIES_BY_LEVEL if self._levels else _LATER_TRIES:
            with suppress(DenseError):
                return self.sparse_route(kind, tolerance)
        return None

    def sparse_route(self, kind: type[SparseFrame], tolerance: float) -> Route:
        net, gates = self._net, self._gates
        self._rows = rows = self._rows or fewest_rows(net, gates, self._holds, tolerance)
        frame = kind(net.input_count + len(rows.ands), tolerance)
        return find_route(net, gates, rows, frame, self._operations, self._levels, self._holds)

    def route_on_own_rows(self, read_only: bool) -> Route:
        if read_only not in self._own_routes:
            frame = _BASELINES.get(self._strategy, SparseFrame)
            self._own_routes[read_only] = self._route(read_only, frame)
        return self._own_routes[read_only]

    def _route(self, read_only: bool, make_frame: Callable[[int], Frame]) -> Route:
        net, gates = self._net, self._gates
        rows = own_rows(net, gates, read_only)
        frame = make_frame(net.input_count + len(rows.ands))
        return find_route(net, gates, rows, frame, self._operations, self._levels, self._holds)


def holding_circuits(
    task: Task, operations: Operations, spends_wires: bool
) -> tuple[Circuit, Circuit]:
    """A circuit that leaves the outputs and then garbage on y, and one that takes both back.

    The second computes no AND, where it may measure. Unless it `spends_wires` on dense parities,
    the garbage is only what the operands need beyond inputs and outputs.
    """
    is_table = spends_wires and task.measures and is_plain_table(task.net)
    if is_table and (circuits := holding_lookup(task, task.net.and_count + 1)):
        return circuits
    router = Router(task.net, "compact", operations, holds=True)
    route = router.route if spends_wires else router.sparse_route(SparseFrame, math.inf)
    circuits = there_and_back(route, task)
    # A unitary AND that lands on another leaves a sign, which only a circuit with garbage may.
    has_sign = (
        not task.measures and task.and_gate == "t" and max(route.rows.sizes.values(), default=1) > 1
    )
    if has_sign and circuits[0].outputs == task.net.output_count:
        return there_and_back(router.route_on_own_rows(read_only=False), task)
    return circuits

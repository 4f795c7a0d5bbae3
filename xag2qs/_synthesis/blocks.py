"""Compiles each block once, into the operations that its calls need."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import cache
from typing import Final, TypeVar
from weakref import WeakValueDictionary

from xag2qs._circuit.circuit import AndGate, Circuit, Operation, Profile
from xag2qs._circuit.program import ADJOINT, BODY, Functors
from xag2qs._circuit.signature import Role, Signature
from xag2qs._circuit.task import Task
from xag2qs._logic.blocks import glue_of, live_calls, with_glue
from xag2qs._logic.linear import without_trivial_ands
from xag2qs._logic.xag import AND, Xag
from xag2qs._synthesis.cancelling import without_cancelling_gates
from xag2qs._synthesis.planners.classical_table import ClassicalTable
from xag2qs._synthesis.planners.routing.planner import Operations, Router, holding_circuits
from xag2qs._synthesis.routine import Routine, execute

# The parities of an operation's table are dense. Up to here they are too few to spend wires on.
_MOST_XORS_OF_A_SMALL_TABLE: Final = 20_000

_Built = TypeVar("_Built")


def prepared(net: Xag) -> Xag:
    """`net`, or a copy, in which no AND of its own has equal or constant operands."""
    if not net.calls:
        return without_trivial_ands(net)
    if AND not in net.kinds or (clean := without_trivial_ands(glue := glue_of(net))) is glue:
        return net
    copy = with_glue(net, clean, {call.block: call.block for call in net.calls.values()})
    assert copy is not None
    return copy


class Blocks:
    def __init__(
        self,
        profile: Profile,
        and_gate: AndGate,
        circuit: Callable[[Xag, Role, Functors, float], Circuit],
    ) -> None:
        self._profile, self._and_gate, self._circuit = profile, and_gate, circuit
        self.holding = cache(self._holding)
        self.clean = cache(self._clean)
        self._routers: WeakValueDictionary[Xag, Router] = WeakValueDictionary()

    def router(self, net: Xag) -> Router:
        """The forms of one network share their route."""
        router = self._routers.get(net) or Router(net, "compact", self.holding_calls(net))
        return self._routers.setdefault(net, router)

    def holding_calls(self, net: Xag) -> dict[int, Operation]:
        """An operation for each call, such that each AND is still computed only once."""
        return {call.nodes.start: self.holding(call.block) for call in live_calls(net)}

    def within_cap(self, task: Task, qubits: float) -> Routine | None:
        return self._fewest_cleaned(
            task.net,
            lambda operations: execute(Router(task.net, "compact", operations).plan(task), task),
            lambda routine: routine.qubits <= qubits,
        )

    def _fewest_cleaned(
        self, net: Xag, build: Callable[[Operations], _Built], fits: Callable[[_Built], bool]
    ) -> _Built | None:
        """Let as few calls as need be clear their garbage at once, the cheapest first."""
        operations = self.holding_calls(net)
        wasteful = [node for node, held in operations.items() if held.signature.garbage_width]
        prices = {held: _ands_for_each_qubit(held) for held in set(operations.values())}
        wasteful.sort(key=lambda node: prices[operations[node]])

        @cache
        def solve(count: int) -> _Built:
            cleaned = {node: self.clean(operations[node].block) for node in wasteful[:count]}
            return build(operations | cleaned)

        if not fits(solve(len(wasteful))):
            return None
        return solve(bisect_left(range(len(wasteful)), True, key=lambda count: fits(solve(count))))

    def holding_within(self, task: Task, qubits: float) -> tuple[Circuit, Circuit] | None:
        """A circuit that leaves garbage, within a cap, and the adjoint that clears it."""
        return self._fewest_cleaned(
            task.net,
            lambda operations: holding_circuits(task, operations, spends_wires=True),
            lambda circuits: max(circuit.qubits for circuit in circuits) <= qubits,
        )

    def _holding(self, block: Xag) -> Operation:
        """It leaves garbage, so that its adjoint only has to measure."""
        task = self._task(block, BODY)
        if isinstance(block, ClassicalTable):
            return self.clean(block)
        if task.measures and block.notes.operation and block.and_depth == 1:
            return self.clean(block)  # A field's product needs no garbage to be measured out.
        spends_wires = not block.notes.operation or block.xor_count > _MOST_XORS_OF_A_SMALL_TABLE
        body, adjoint = holding_circuits(task, self.holding_calls(task.net), spends_wires)
        signature = Signature.of(block, "fresh").with_garbage(body.outputs - block.output_count)
        return operation(block, signature, body, adjoint)

    def _clean(self, block: Xag) -> Operation:
        """It leaves its results alone, so its adjoint computes the ANDs again."""
        body, adjoint = (
            block.circuit(self._task(block, each), range(block.input_count))
            if isinstance(block, ClassicalTable)
            else self._circuit(block, Role.CREATED, each, math.inf)
            for each in (BODY, ADJOINT)
        )
        return operation(block, Signature.of(block, "fresh"), body, adjoint)

    def _task(self, block: Xag, functors: Functors) -> Task:
        return Task(prepared(block), Role.CREATED, self._profile, self._and_gate, functors)


def operation(block: Xag, signature: Signature, body: Circuit, adjoint: Circuit) -> Operation:
    return Operation(
        block, signature, without_cancelling_gates(body), without_cancelling_gates(adjoint)
    )


def _ands_for_each_qubit(held: Operation) -> float:
    return held.block.and_count / max(held.signature.garbage_width, 1)

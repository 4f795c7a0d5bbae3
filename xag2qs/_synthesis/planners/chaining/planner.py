"""Runs a chain forward, uses its outputs, and runs it backward, within a cap or at least volume."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from xag2qs._circuit.circuit import Step
from xag2qs._circuit.executor import Executor
from xag2qs._circuit.task import Task
from xag2qs._logic.xag import FALSE, Xag
from xag2qs._synthesis.contest import Goal, Objective
from xag2qs._synthesis.erasing.eraser import Eraser
from xag2qs._synthesis.erasing.kept_logic import Split
from xag2qs._synthesis.erasing.routines import both_ways
from xag2qs._synthesis.frontier import Wiring
from xag2qs._synthesis.linear_maps import placed_linear
from xag2qs._synthesis.planners.chaining.chain import Chain
from xag2qs._synthesis.planners.chaining.links import Link, updating
from xag2qs._synthesis.routine import Price, Routine, execute

# A function of the executor, and of the wire that stands for each of the chain's.
_Middle = Callable[[Executor, Sequence[int]], None]


class _RoundTrip:
    """Caps count the chain's wires and the ancillas. `middle` is what runs between the two ways."""

    def __init__(self, chain: Chain, middle: Sequence[Routine] = ()) -> None:
        self.chain = chain
        links = [action for action in chain.actions if isinstance(action, Link)]
        self._choices = [(x.width, ways) for x in links for ways in (x.forward, x.backward)]
        self._choices += [(chain.width, middle)] if middle else []
        fewest = (width + min(way.ancillas for way in ways) for width, ways in self._choices)
        self.fewest_qubits = max(chain.width, *fewest, 0)

    def cap_for(self, goal: Goal, others: int) -> float:
        """The best cap, where `others` more qubits are in use throughout, or else the lowest."""
        if goal.objective is Objective.TOFFOLIS:
            return max(goal.qubits - others, self.fewest_qubits)
        caps = {width + way.ancillas for width, ways in self._choices for way in ways}

        def rank(cap: int) -> tuple[float, ...]:
            toffolis = sum(_within(cap, *each).toffolis for each in self._choices)
            return goal.rank(Price(toffolis, cap + others))

        return min(sorted({max(cap, self.fewest_qubits) for cap in (0, *caps)}), key=rank)

    def run(self, executor: Executor, given: int, cap: float, middle: _Middle) -> None:
        """The executor's first `given` wires are those of the chain."""
        wires, counts = list(range(given)), []
        for action in self.chain.actions:
            counts.append(len(wires))
            if isinstance(action, Link):
                width = action.width
            else:
                width = max((max(step[1:]) + 1 for step in action), default=0)
            wires += [executor.wires.allocate() for _ in range(width - len(wires))]
            self._apply(executor, action, wires, cap, backward=False)
        wires += [executor.wires.allocate() for _ in range(self.chain.width - len(wires))]
        middle(executor, wires)
        for action, count in zip(self.chain.actions[::-1], counts[::-1], strict=True):
            self._apply(executor, action, wires, cap, backward=True)
            while len(wires) > count:
                executor.wires.release(wires.pop())

    def _apply(
        self,
        executor: Executor,
        action: list[Step] | Link,
        wires: Sequence[int],
        cap: float,
        backward: bool,
    ) -> None:
        if isinstance(action, Link):
            way = _within(cap, action.width, action.backward if backward else action.forward)
            executor.run(way.body, [wires[wire] for wire in action.wires])
        else:
            steps = action[::-1] if backward else action
            executor.linear(placed_linear(steps, wires))


def _within(cap: float, width: int, ways: Sequence[Routine]) -> Routine:
    fitting = (way for way in ways if width + way.ancillas <= cap)
    return min(fitting, key=lambda way: way.price)


class ChainPlanner:
    """For outputs that are added, created, erased or signs."""

    def __init__(self, task: Task, eraser: Eraser) -> None:
        self._task, count = task, task.net.input_count
        self._trip = _RoundTrip(Chain(task.net, range(count), count, eraser))
        self._others = task.floor - count + task.functors.controlled * task.writes

    def best(self, goal: Goal) -> Routine:
        return execute(partial(self._plan, self._trip.cap_for(goal, self._others)), self._task)

    def _plan(self, cap: float, executor: Executor) -> None:
        outputs = list(enumerate(self._trip.chain.outputs))
        writes = executor.task.writes
        # Outputs that are erased are measured first, which frees their wires.
        signs = [] if writes else [executor.sign_of(i, flip) for i, (_, flip) in outputs]

        def middle(executor: Executor, wires: Sequence[int]) -> None:
            for index, (wire, flip) in outputs:
                held = [] if wire is None else [wires[wire]]
                if writes:
                    executor.add_into(executor.target(index), held, flip)
                elif held:
                    executor.negate(signs[index], *held)

        self._trip.run(executor, executor.task.net.input_count, cap, middle)


class UpdatePlanner:
    """For an update, such as k += f(x), with a chain for what depends on the kept inputs alone."""

    def __init__(self, split: Split, eraser: Eraser) -> None:
        self._solver, logic = eraser.solver, split.kept_logic
        self._width = width = split.rest.input_count - logic.output_count
        read, rest = _without_unread_inputs(split.rest)
        net = Xag(logic.name)
        x = net.add_input("x", logic.input_count)
        known = [*x, *net.add_network(logic, x)]
        net.add_output("y", [known[index] for index in read])
        chain = Chain(net, split.kept, width, eraser)
        self._ports = [*chain.separate_outputs(), *sorted(set(range(width)).difference(split.kept))]
        self._update = updating(rest, eraser)
        self._trip = _RoundTrip(chain, self._update.forward)

    def best(self, goal: Goal) -> Routine:
        cap, used = self._trip.cap_for(goal, 0), self._trip.chain.width

        def middle(ways: Sequence[Routine], executor: Executor, wires: Sequence[int]) -> None:
            room = max(cap, used + min(way.ancillas for way in ways))
            executor.run(_within(room, used, ways).body, [wires[port] for port in self._ports])

        def run(executor: Executor, adjoint: bool) -> None:
            ways = self._update.backward if adjoint else self._update.forward
            self._trip.run(executor, self._width, cap, partial(middle, ways))

        return both_ways(self._width, self._solver, run)


def _without_unread_inputs(rest: Xag) -> tuple[list[int], Xag]:
    """The bits of the port `kept` that are read, and the network on those."""
    kept, updated = rest.input_ports
    uses = Wiring(rest, rest.output_literals).uses
    read = [index for index, literal in enumerate(kept.literals) if uses[literal >> 1]]
    copy = Xag(rest.name)
    given = dict(zip(read, copy.add_input("kept", len(read)), strict=True))
    inputs = [given.get(index, FALSE) for index in range(kept.width)]
    copy.add_output("y", copy.add_network(rest, inputs + copy.add_input("x", updated.width)))
    return read, copy

"""Runs the start of a network in place, serves the outputs from the rest, and runs the start back.

The start costs its ANDs twice and hardly any ancillas. The rest keeps its garbage and is paid once,
so moving the cut fills the front between the two ends.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import accumulate
from statistics import median_low

from xag2qs._arithmetic.tables import add_parity
from xag2qs._circuit.executor import Executor
from xag2qs._circuit.signature import Role, Signature
from xag2qs._circuit.task import Task
from xag2qs._logic.blocks import copy_nodes, live_calls
from xag2qs._logic.copying import finish_copy
from xag2qs._logic.gf2 import Span
from xag2qs._logic.xag import FALSE, Xag
from xag2qs._replay.watch import OutOfWorkError
from xag2qs._synthesis.blocks import operation
from xag2qs._synthesis.contest import Goal
from xag2qs._synthesis.erasing.embedding import Embedding, embed
from xag2qs._synthesis.erasing.eraser import Eraser
from xag2qs._synthesis.erasing.ordering import own_order
from xag2qs._synthesis.erasing.pipeline import Pipeline, Placed, join
from xag2qs._synthesis.erasing.stages import Section
from xag2qs._synthesis.frontier import Wiring
from xag2qs._synthesis.routine import Price, Routine, execute

# A rest that does not fit as it is gets a planner of its own, up to this size.
_MOST_ANDS_OF_A_TIGHT_REST = 1500
_FEWEST_ANDS_OF_A_LONG_CHAIN = 500
_RESOLUTION = 0.02  # of the search for the fewest ancillas

# The solution for the rest within so many qubits, if there is one. With False, a free one only.
SolveRest = Callable[[Task, int, bool], Routine | None]


class MirrorPlanner:
    def __init__(
        self, task: Task, eraser: Eraser, solve_rest: SolveRest, embedding: Embedding | None = None
    ) -> None:
        self._task, self._eraser, self._solve_rest = task, eraser, solve_rest
        self._embedding = embedding = embedding or eraser.embedding(task.net)
        stages = embedding.stages
        self._y = task.floor - task.x_width
        # Each list has an entry for each cut.
        self._widths = embedding.widths
        called = (run.ancillas if run.operation else 0 for _, run in stages)
        self._borrowed = [0, *accumulate(called, max)]
        peaks = (
            width + (0 if run.operation else run.ancillas)
            for width, (_, run) in zip(self._widths[1:], stages, strict=True)
        )
        self._peaks = [self._widths[0], *accumulate(peaks, max)]
        self._rows = [*accumulate(map(_rows_of, reversed(stages)), initial=0)][::-1]
        self._ands = [*accumulate(map(_ands_of, reversed(stages)), initial=0)][::-1]
        self._cuts = list(embedding.sections)
        self._start = cache(self._make_start)
        self._solve = cache(self._make_solution)
        self._rest_solution = cache(self._make_rest_solution)

    @property
    def caps_of_least_volume(self) -> list[int]:
        """A low count at which `plan` has a cut to try, and the best with a free rest."""
        caps = {cut: self._needed(cut, self._rows[cut]) for cut in (0, *self._cuts)}
        low = min(*caps.values(), self._tight_cap(lambda rows: 2 * math.isqrt(rows)))
        best = min(caps, key=lambda cut: self._toffolis(cut) * caps[cut])
        return list(dict.fromkeys([low, caps[best]]))

    def price(self, qubits: float) -> Price:
        """About what `plan` gives, at best. Where no rest is free, some ANDs of it are repeated."""
        cuts = (0, *self._cuts)
        free = next((c for c in cuts if self._needed(c, self._rows[c]) <= qubits), None)
        tight = [*self._tight_cuts(qubits, len(self._widths) if free is None else free)]
        costs = [self._toffolis(cut) + self._ands[cut] // 2 for cut in tight]
        costs += [] if free is None else [self._toffolis(free)]
        fewest = min(self._needed(cut, 1) for cut in cuts)
        return Price(min(costs, default=2 * self._ands[0]), max(qubits, fewest))

    def _toffolis(self, cut: int) -> int:
        return 2 * (self._ands[0] - self._ands[cut]) + self._ands[cut] * self._task.writes

    @property
    def width(self) -> int:
        """The signals that are live at a typical cut."""
        return median_low(self._embedding.order.widths)

    @cached_property
    def is_a_long_chain(self) -> bool:
        """Whether nearly all of many ANDs update wires in place, as the rounds of a cipher do."""
        stages = self._embedding.stages
        updating = sum(_ands_of(placed) for placed in stages if placed[0].consumed)
        return updating >= max(_FEWEST_ANDS_OF_A_LONG_CHAIN, 0.85 * self._ands[0])

    def plan(self, qubits: int) -> Routine | None:
        cuts = self._cuts
        best, free = None, [cut for cut in cuts if self._needed(cut, self._rows[cut]) <= qubits]
        while free and not (best := self._solve(free[0], qubits, False)):
            free = free[(len(free) + 3) // 4 :]
        failed = math.inf
        for cut in self._tight_cuts(qubits, free[0] if free else len(self._widths)):
            if self._widths[cut] >= failed:
                continue
            # The first cut mostly fits. The others are not worth joining their start on a guess.
            is_likely = (best is None and failed == math.inf) or self._may_fit(cut, qubits)
            solution = self._solve(cut, qubits, True) if is_likely else None
            if best and not (solution and Goal(qubits).best([best, solution]) is solution):
                break
            best, failed = solution, failed if solution else self._widths[cut]
        return best

    def narrowest(self) -> Routine | None:
        """Bisects on the rest alone, since the start takes long to join."""
        reached = min(self._needed(cut, self._rows[cut]) for cut in (0, *self._cuts))
        free, failed, fitting = reached, self._tight_cap(lambda _: 1) - 1, []
        watch = self._eraser.watch
        with suppress(OutOfWorkError), watch.allowing(watch.work_left / 3):
            while reached - failed > max(1, _RESOLUTION * (reached - self._task.floor)):
                middle = (reached + failed) // 2
                cuts = self._tight_cuts(middle, len(self._widths))
                if (cut := next((c for c in cuts if self._may_fit(c, middle)), None)) is None:
                    failed = middle
                else:
                    fitting.append((cut, reached := middle))
        solutions = (self._solve(cut, qubits, True) for cut, qubits in reversed(fitting))
        return next(filter(None, solutions), None) or self.plan(free)

    def _tight_cap(self, rows: Callable[[int], int]) -> int:
        small = (cut for cut in (0, *self._cuts) if self._ands[cut] <= _MOST_ANDS_OF_A_TIGHT_REST)
        return min(self._needed(cut, rows(self._rows[cut])) for cut in small)

    def _needed(self, cut: int, rows: int) -> int:
        """About the qubits in all, if the rest takes so many rows."""
        frame, borrowed, rest = self._peaks[cut], self._borrowed[cut], rows + bool(rows)
        written_out = max(frame, self._widths[cut] + rest) + borrowed
        called = frame + max(rest, borrowed) if self._calls_rest else written_out
        return self._y + min(written_out, called)

    @property
    def _calls_rest(self) -> bool:
        """As an operation, the rest shares its ancillas with the operations of the start."""
        return self._task.role is not Role.CREATED

    def _tight_cuts(self, qubits: float, stop: int) -> Iterator[int]:
        """Cuts before `stop`, each with about twice the rest of the last."""
        least = 2 * self._ands[stop] if stop < len(self._ands) else 0
        for cut in reversed([cut for cut in self._cuts if cut < stop]):
            is_due = least <= self._ands[cut] <= _MOST_ANDS_OF_A_TIGHT_REST
            if is_due and self._needed(cut, 1) <= qubits:
                yield cut
                least = 2 * self._ands[cut] + 1

    def _make_solution(self, cut: int, qubits: int, tight: bool) -> Routine | None:
        start, ends = self._start(cut)
        own, borrowed = start.ancillas
        as_call = self._calls_rest and own < borrowed and len(ends) > 0
        room = qubits - (start.width - len(ends)) - (own if as_call else borrowed)
        if (rest := self._rest_solution(cut, room, tight)) is None:
            return None
        solution = execute(partial(_follow, start, ends, rest, as_call), self._task)
        return solution if solution.qubits <= qubits else None

    def _may_fit(self, cut: int, qubits: int) -> bool:
        """Whether a tight rest fits, if the start leaves it all the wires that it does not fill."""
        others = self._widths[cut] - len(self._embedding.sections[cut].holders)
        return self._rest_solution(cut, qubits - others, True) is not None

    def _make_rest_solution(self, cut: int, qubits: int, tight: bool) -> Routine | None:
        net = _rest(self._embedding.order.wiring.net, self._embedding.sections[cut])
        return self._solve_rest(replace(self._task, net=net), qubits, tight)

    def _make_start(self, cut: int) -> tuple[Pipeline, list[int]]:
        """The start, and the wires that the rest reads."""
        embedding, section = self._embedding, self._embedding.sections[cut]
        stages, finals = embedding.stages[:cut], list(section.holders.values())
        return join(embedding.inputs, stages, finals, self._eraser.watch, in_order=False)


def call_by_call(net: Xag, eraser: Eraser) -> Embedding:
    """Each call is a stage, and so are the gates between two. Calls use up only their results."""
    calls = live_calls(net)
    results = {2 * node for call in calls for node in call.nodes}
    last = sorted(results.difference(*(call.arguments for call in calls)))
    wiring = Wiring(net, net.input_literals + last + net.output_literals)
    order = own_order(wiring, eraser.watch)
    places = (place for place, node in enumerate(order.operations) if node in net.calls)
    cuts = {0, len(order.operations), *(cut for place in places for cut in (place, place + 1))}
    return embed(wiring, order, sorted(cuts), eraser.stages)


def _follow(
    start: Pipeline, ends: list[int], rest: Routine, as_call: bool, executor: Executor
) -> None:
    task = executor.task
    inputs = task.net.input_count
    wires = [*range(inputs), *(executor.wires.allocate() for _ in range(start.width - inputs))]
    start.apply(executor, wires)
    circuit = rest.replanned(functors=task.functors)
    x = [*([wires[end] for end in ends] or [0]), *range(inputs, task.x_width)]
    y = [executor.y[i] if task.erases else executor.target(i) for i in range(circuit.outputs)]
    if as_call and circuit is rest.body and rest.planned:
        net = rest.planned[1].net
        signature = Signature.of(net, "xor" if task.writes else "phase")
        executor.call(operation(net, signature, circuit, circuit), x + y)
    else:
        executor.run(circuit, x + y)
    start.apply(executor, wires, adjoint=True)


def _rest(net: Xag, section: Section) -> Xag:
    """The network from the holders to the outputs."""
    rest, masks = Xag("outputs_from_midway"), section.masks
    slots = [FALSE] * max(masks.values()).bit_length()
    inputs = rest.add_input("x", max(len(section.holders), 1))
    for node, literal in zip(section.holders, inputs, strict=False):
        slots[masks[node].bit_length() - 1] = literal
    copies = {node: add_parity(rest, slots, mask) for node, mask in masks.items()}
    copy_nodes(rest, net, [node for node in net.live_nodes() if not section.exists[node]], copies)
    return finish_copy(rest, net, copies)


def _rows_of(placed: Placed) -> int:
    """About the wires that a stage takes if it keeps its garbage."""
    shape = placed[0].shape
    if shape.block:
        return shape.block.output_count + shape.block.and_count
    return len(Span(mask >> 1 + shape.inputs for mask in shape.formula.parities))


def _ands_of(placed: Placed) -> int:
    shape = placed[0].shape
    return shape.block.and_count if shape.block else len(shape.formula.products)

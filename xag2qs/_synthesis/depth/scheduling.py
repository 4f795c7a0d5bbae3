"""Hands out the ancillas of a finished circuit afresh, so that steps need not wait for a wire."""

from __future__ import annotations

import heapq
import math
from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import count
from typing import Final

from xag2qs._circuit.calls import inlined, renumbered, step_count
from xag2qs._circuit.circuit import AND, MEASURE, UNAND, WIRE_COUNTS, Circuit, Step
from xag2qs._circuit.timing import Clock, Timer
from xag2qs._replay.watch import OutOfWorkError, Watch
from xag2qs._synthesis.contest import Goal, Objective
from xag2qs._synthesis.routine import Routine

_WORK_FOR_A_STEP: Final = 3
# The shares of the ancillas that are taken away in a search for the least depth times qubits.
_CUTS: Final = (0.3, 0.1, 0.03)


class Schedule:
    """A circuit with its calls written out, and a wire for each stretch from zero to zero.

    The steps keep their order. If it `creates` or `erases` y, those wires are ancillas while zero.
    """

    def __init__(self, circuit: Circuit, watch: Watch, creates: bool, erases: bool) -> None:
        self._outline, self._watch, self.fewest_qubits = circuit, watch, circuit.qubits
        watch.spend(_WORK_FOR_A_STEP * step_count(circuit))
        flat = inlined(circuit, shares_ancillas=False)
        self._given = flat.inputs + flat.outputs * (not creates)
        fixed = flat.inputs if erases else self._given
        self._spread, ends = _on_own_wires(flat, self._given, fixed)
        self._y = list(range(flat.inputs, self._given)) if erases else ends
        self._due = cache(self._latest_starts)
        last = {
            wire: position
            for position, step in enumerate(self._spread.steps)
            for wire in step[1 : 1 + WIRE_COUNTS[step[0]]]
        }
        self._ending: defaultdict[int, list[int]] = defaultdict(list)
        for wire in sorted(last.keys() - range(fixed) - set(() if erases else ends)):
            self._ending[last[wire]].append(wire)

    def within(self, qubits: float, strict: bool = False) -> Circuit:
        """A further qubit is taken where the Toffoli depth would grow, or if `strict` any depth."""
        spread, first = self._spread, Clock.of_toffolis(self._spread)
        if strict and not first.unitary:
            # The T gate on an AND's target runs beside the layer before, if that wire is idle.
            first = first._replace(product=Clock.of_t_gates(spread).product)
        clocks = first, Clock.of_gates(spread)
        toffolis_due = self._due(first)
        gates_due = self._due(clocks[1]) if strict else [math.inf] * spread.wire_count
        self._watch.spend(_WORK_FOR_A_STEP * len(spread.steps))
        places = [*range(self._given), *[-1] * (spread.wire_count - self._given)]
        timers = [(Timer(each), [0] * self._given, [0] * spread.bits) for each in clocks]
        toffolis, gates = (times for _, times, _ in timers)
        steps, ended = list[Step](), list[int]()
        idle, timed, wanted = _IdleWires(), 0, 0

        def allocate(own: int, others: list[int]) -> int:
            nonlocal timed, wanted
            for timer, times, bits in timers:
                timer.advance(steps[timed:], times, bits, spread)
            timed = len(steps)
            while ended:
                idle.add(wire := ended.pop(), toffolis[wire], gates[wire])
            wanted = max((toffolis[wire] for wire in others if wire >= 0), default=wanted)
            due = toffolis_due[own]
            wire = idle.take(min(wanted, due) if strict else wanted, due, gates_due[own])
            if wire < 0 and len(gates) >= qubits:
                wire = idle.take(wanted, math.inf, math.inf)
            if wire < 0:
                toffolis.append(0)
                gates.append(0)
            return wire % len(gates)

        for position, (kind, *arguments) in enumerate(spread.steps):
            own = arguments[: WIRE_COUNTS[kind]]
            for index, wire in enumerate(own):
                if places[wire] < 0:
                    places[wire] = allocate(wire, [places[each] for each in own])
                arguments[index] = places[wire]
            steps.append((kind, arguments[0], arguments[1], arguments[2]))
            if position in self._ending:
                ended += (places[wire] for wire in self._ending[position])
        y = [places[w] if places[w] >= 0 else allocate(w, []) for w in self._y]
        ancillas = len(gates) - spread.inputs - spread.outputs
        outline = self._outline if self._outline.calls else None
        return renumbered(replace(spread, ancillas=ancillas, steps=steps, outline=outline), y)

    def _latest_starts(self, clock: Clock) -> Sequence[float]:
        """By when each wire must be idle, if the circuit is to take no longer."""
        remaining = Timer(clock).remaining(self._spread)
        whole = max(remaining, default=0)
        return [whole - each for each in remaining]


def best_schedule(schedule: Schedule, goal: Goal) -> Circuit:
    """The cap must allow the qubits that the circuit had."""
    if goal.objective is not Objective.SPACETIME:
        free = schedule.within(math.inf, strict=True)
        return free if free.qubits <= goal.qubits else schedule.within(goal.qubits)
    best = Routine(0, schedule.within(goal.qubits))
    with suppress(OutOfWorkError):
        for cut in _CUTS:
            while (cap := best.qubits - math.ceil(cut * best.ancillas)) >= schedule.fewest_qubits:
                before, best = best, goal.best([best, Routine(0, schedule.within(cap))])
                if best is before or not best.ancillas:
                    break
    return best.body


def _on_own_wires(circuit: Circuit, given: int, fixed: int) -> tuple[Circuit, list[int]]:
    """Each wire past those `fixed` is a new one wherever it is zero. Also, where y ends."""
    current, numbers, steps = {wire: wire for wire in range(given)}, count(given), list[Step]()
    measures = circuit.profile == "adaptive"
    for kind, *arguments in circuit.steps:
        own = arguments[: WIRE_COUNTS[kind]]
        if kind == AND and measures and own[2] >= fixed:
            current.pop(own[2], None)
        for index, wire in enumerate(own):
            if wire not in current:
                current[wire] = next(numbers)
            arguments[index] = current[wire]
        steps.append((kind, arguments[0], arguments[1], arguments[2]))
        if kind in (MEASURE, UNAND) and measures and own[-1] >= fixed:
            del current[own[-1]]
    ports = range(circuit.inputs, circuit.inputs + circuit.outputs)
    y = [current[wire] if wire in current else next(numbers) for wire in ports]
    return replace(circuit, ancillas=next(numbers) - ports.stop, steps=steps), y


class _IdleWires:
    """Wires that hold zero, by the Toffoli depth and then the depth at which they fell idle."""

    def __init__(self) -> None:
        self._times: list[int] = []
        self._heaps: dict[int, list[tuple[int, int]]] = {}

    def add(self, wire: int, toffolis: int, gates: int) -> None:
        if toffolis not in self._heaps:
            self._heaps[toffolis] = []
            insort(self._times, toffolis)
        heapq.heappush(self._heaps[toffolis], (gates, wire))

    def take(self, wanted: float, toffolis_due: float, gates_due: float) -> int:
        """One that is idle when it is `wanted`, or else when it is due; -1 if there is none.

        Wires that fell idle long before are left to steps that could start earlier.
        """
        times, place = self._times, bisect_right(self._times, wanted)
        for time in (
            *times[max(place - 2, 0) : place][::-1],
            *times[:1],
            *times[place : place + 1],
        ):
            heap = self._heaps[time]
            if time <= max(wanted, toffolis_due) and heap[0][0] <= gates_due:
                wire = heapq.heappop(heap)[1]
                if not heap:
                    del self._heaps[time]
                    times.remove(time)
                return wire
        return -1

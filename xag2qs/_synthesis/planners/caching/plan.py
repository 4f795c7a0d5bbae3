"""Follows a timeline within a number of wires."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from xag2qs._circuit.executor import Executor
from xag2qs._logic.xag import AND
from xag2qs._synthesis.planners.caching.cache import Cache, Limits, Policy
from xag2qs._synthesis.planners.caching.store import Store
from xag2qs._synthesis.planners.caching.timeline import COMPUTE, RETIRE, WRITE, Timeline

_LOOKAHEAD = 2000


def follow_timeline(
    timeline: Timeline, effort: Sequence[int], policy: Policy, limits: Limits, executor: Executor
) -> None:
    """The plan. `limits.wires` counts y too, where y is free for a while."""
    task, net = executor.task, executor.task.net
    outputs = net.output_literals
    store = Store(executor)
    cache = Cache(net, timeline, effort, store, policy, limits)
    for index, literal in enumerate(() if task.writes else outputs):
        store.add_sign(literal >> 1, executor.sign_of(index, literal & 1))
    copies: dict[int, list[int]] = {}

    def operands(node: int) -> tuple[int, int]:
        a, b = net.lefts[node] >> 1, net.rights[node] >> 1
        return (b, a) if effort[b] > effort[a] else (a, b)

    def upcoming_fix_ups() -> Iterator[tuple[int, int]]:
        for time in range(cache.now + 1, min(cache.now + _LOOKAHEAD, len(timeline.events))):
            event, node = timeline.events[time]
            if event != RETIRE:
                return
            if net.kinds[node] == AND:
                yield operands(node)

    for event, node in limits.watch.each(timeline.events):
        if event == WRITE:
            signal = outputs[node] >> 1
            cache.bring([signal], ())
            if not task.creates:
                wires = sorted(store.terms[signal])
                executor.add_into(executor.target(node), wires, outputs[node] & 1)
            elif (wire := store.fix(signal)) is not None:
                executor.y[node] = wire
                cache.wires -= 1
            else:
                copies[node] = sorted(store.terms[signal])
        elif event == COMPUTE and net.kinds[node] == AND:
            cache.bring(operands(node), ())
            cache.make(node)
        elif event == COMPUTE:
            if net.lefts[node] >> 1 in store.terms and net.rights[node] >> 1 in store.terms:
                cache.make(node)
        else:
            store.drop(node)
            if net.kinds[node] != AND:
                store.pass_sign_down(node)
            elif node in store.signs:
                cache.bring(operands(node), upcoming_fix_ups())
                store.take_sign_back(node)
        cache.advance()

    for output, wires in copies.items():
        executor.add_into(executor.target(output), wires)
    for index, literal in enumerate(outputs if task.creates else ()):
        executor.add_into(executor.target(index), (), literal & 1)

"""The circuits of an oracle with classical arguments."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from xag2qs._circuit.calls import inverse
from xag2qs._circuit.circuit import Circuit, Steering
from xag2qs._circuit.executor import Executor
from xag2qs._circuit.program import ADJOINT, CONTROLLED, Functors, Makers
from xag2qs._circuit.signature import Role, Signature
from xag2qs._circuit.steering import worst_case
from xag2qs._circuit.task import Task
from xag2qs._errors import InputError, LimitError
from xag2qs._logic.blocks import live_calls, lowered, restyled
from xag2qs._logic.operation import Style
from xag2qs._logic.ports import with_origin
from xag2qs._logic.xag import Xag
from xag2qs._options import Options
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.chooser import Chooser
from xag2qs._synthesis.classical.lookups import with_lookups
from xag2qs._synthesis.classical.split import (
    Split,
    classical_nodes,
    paid_ands,
    with_mixed_calls_dissolved,
)
from xag2qs._synthesis.classical.steering import steered
from xag2qs._synthesis.contest import Goal
from xag2qs._synthesis.planners.classical_table import ClassicalTable
from xag2qs._synthesis.refusal import cap_missed
from xag2qs._synthesis.routine import Routine
from xag2qs._synthesis.synthesize import synthesize


class _Attempt(NamedTuple):
    split: Split
    followed: Xag  # equal to the rest of the split
    body: Circuit  # steered
    makers: Makers  # of circuits that are not steered yet


def synthesize_classical(
    forms: Sequence[Xag], signature: Signature, options: Options, watch: Watch
) -> tuple[Xag, Circuit, Makers]:
    """As `synthesize`. Each circuit has wires for the classical bits too, and its `steering`."""
    wires, cap = signature.classical_wires, options.max_qubits or math.inf
    attempts: dict[Routine, _Attempt] = {}
    error = None
    for split, is_last_resort in _splits(forms, signature, options):
        if not (is_last_resort and any(each.qubits <= cap for each in attempts)):
            try:
                attempt = _within_cap(split, signature, options, watch)
                attempts[Routine(0, worst_case(attempt.body, len(split.classical_wires)))] = attempt
            except (InputError, LimitError) as caught:
                error = caught
    if error and not attempts:
        raise error
    split, followed, body, makers = attempts[best := Goal(cap).best(attempts)]
    if best.qubits > cap:
        raise cap_missed(int(cap), signature.x_width + signature.y_width - len(wires), best.qubits)
    around = partial(_around, split, Chooser(options, Watch()))

    def form(make: Callable[[], Circuit]) -> Circuit:
        return around(steered(make(), split.classical_wires))

    wrapped: dict[Functors, Callable[[], Circuit]] = {x: partial(form, makers[x]) for x in makers}
    if options.profile == "base" and ADJOINT in makers:
        wrapped[ADJOINT] = lambda: around(inverse(body))
    return split.joined(followed), around(body), wrapped


def _splits(
    forms: Sequence[Xag], signature: Signature, options: Options
) -> Iterator[tuple[Split, bool]]:
    """Those that are worth synthesizing, each with whether it is only for when the others fail."""
    wires, source = signature.classical_wires, forms[-1]

    def paid(net: Xag) -> tuple[int, int]:
        known = classical_nodes(net, wires)
        return sum(paid_ands(net, node, known) for node in net.live_nodes()), net.and_count

    rows = with_origin(restyled(source, Style.ROWS), source)
    nets = [with_mixed_calls_dissolved(net, wires) for net in dict.fromkeys([source, rows, *forms])]

    def cheapest(is_narrow: bool) -> Xag:
        ways = (True, False) if options.optimize else ()
        tables = [with_lookups(nets[0], signature, each, is_narrow) for each in ways]
        return min((with_origin(lowered(x), x) for x in dict.fromkeys(nets + tables)), key=paid)

    best = cheapest(is_narrow=False)
    if not signature.updated_wires:
        yield Split.of(best, wires), False
        if options.max_qubits and any(isinstance(x, ClassicalTable) for x in best.call_counts()):
            yield Split.of(cheapest(is_narrow=True), wires), True
        return
    # In place, the blocks and their inverses may be needed, and so may what relates derived bits.
    if not source.notes.inverse:
        yield from ((Split.of(net, wires), False) for net in (source, best))
    yield Split.trivial(source, wires), True


def _within_cap(split: Split, signature: Signature, options: Options, watch: Watch) -> _Attempt:
    """Planners count a qubit for each classical bit, and do not know which of those will stay."""
    count, cap = len(split.classical_wires), options.max_qubits
    room = cap and cap + count
    floor = split.rest.input_count + signature.y_width
    closest = None
    while True:
        try:
            followed, body, makers = _synthesized(
                split, signature, replace(options, max_qubits=room), watch
            )
        except LimitError as error:
            if closest:
                return closest
            if not (error.fewest_qubits and room and error.fewest_qubits > room):
                raise
            room = error.fewest_qubits
            continue
        closest = _Attempt(split, followed, steered(body, split.classical_wires), makers)
        if not cap:
            return closest
        forms = [closest.body]
        if ADJOINT in makers and options.profile == "adaptive":
            forms.append(steered(makers[ADJOINT](), split.classical_wires))
        if (excess := max(each.qubits for each in forms) - count - cap) <= 0:
            return closest
        if (room := min(room or 0, max(x.qubits for x in forms)) - excess) < floor or watch.is_late:
            return closest


def _synthesized(
    split: Split, signature: Signature, options: Options, watch: Watch
) -> tuple[Xag, Circuit, Makers]:
    rest, role = split.rest, signature.meaning.outputs
    calls = live_calls(rest)
    if len(calls) == len(rest.live_nodes()) == 1 and role is not Role.REPLACING:
        table, arguments, nodes, _ = calls[0]
        if isinstance(table, ClassicalTable) and rest.output_literals == [2 * x for x in nodes]:
            places = {literal: wire for wire, literal in enumerate(rest.input_literals)}
            task = Task(rest, role, options.profile, options.and_gate)
            other = ADJOINT if role is Role.CREATED else CONTROLLED
            wires = [places[literal] for literal in arguments]
            make = partial(table.circuit, replace(task, functors=other), wires)
            return rest, table.circuit(task, wires), {other: make}
    updated = [each.name for each in signature.inputs if each.role is Role.UPDATED]
    return synthesize([rest], Signature.of(rest, signature.kind, updated), options, watch)


def _around(split: Split, chooser: Chooser, inner: Circuit) -> Circuit:
    """The steered circuit between the logic on classical bits and its adjoint, all on wires."""
    conditions, width = split.conditions, inner.inputs - split.conditions.output_count
    net = Xag()
    net.add_input("x", width + inner.outputs)
    executor = Executor(Task(net, Role.REPLACING, inner.profile, inner.and_gate))
    held = chooser.blocks.holding(conditions) if conditions.output_count else None
    made = [executor.wires.allocate() for _ in range(held.circuit.outputs if held else 0)]
    qubits = sorted(set(range(net.input_count)).difference(split.wires))
    if held:
        executor.run(held.circuit, [*split.wires, *made])
    executor.run(inner, [*split.wires, *made[: conditions.output_count], *qubits])
    if held:
        executor.run(held.adjoint, [*split.wires, *made])
    steering = Steering(conditions, inner)
    return replace(executor.circuit(), inputs=width, outputs=inner.outputs, steering=steering)

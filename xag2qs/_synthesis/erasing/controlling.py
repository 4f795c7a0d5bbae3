"""The candidates for the control of a circuit in place. It need only reach the part that acts.

The control is the wire after x.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from copy import copy as shallow_copy
from dataclasses import replace
from functools import partial
from itertools import count, islice
from random import Random
from typing import TYPE_CHECKING, Final

from xag2qs._circuit.executor import Executor
from xag2qs._circuit.program import BODY
from xag2qs._circuit.signature import Role
from xag2qs._circuit.task import Task
from xag2qs._logic.blocks import live_calls, operands_of
from xag2qs._logic.linear import linear_hashes
from xag2qs._logic.ports import with_control
from xag2qs._logic.simulation import random_patterns
from xag2qs._logic.xag import FALSE, Port, Xag
from xag2qs._synthesis.contest import Contest, Goal
from xag2qs._synthesis.erasing.kept_logic import around, interleaved
from xag2qs._synthesis.erasing.masking import Masking
from xag2qs._synthesis.erasing.routines import both_ways
from xag2qs._synthesis.routine import Price, Routine
from xag2qs._words.sum import addends_of, sum_in
from xag2qs._words.updates import Update

if TYPE_CHECKING:
    from xag2qs._synthesis.chooser import Chooser

_CASES: Final = 64
_HASH_BITS: Final = 128


def controlled(tasks: Sequence[Task], body: Routine, chooser: Chooser) -> Routine:
    """`body` does the first of some equal tasks. To mask all of x always works, and none of the
    other ways may take more qubits than that.
    """
    masked = Masking(tasks[0], body, chooser).routine()
    contest, bound = Contest(Goal(masked.qubits), chooser.watch), Price(body.toffolis, body.qubits)
    contest.enter(tasks[0], bound, lambda: masked, turn=0)
    for task in map(_with_unchanged_wires_kept, dict.fromkeys(tasks)):
        bound = Price(max(body.toffolis, task.net.and_count), task.floor)
        for way in (_as_one_sum, _as_xor, _by_masking_operands, _inside_kept_logic):
            contest.enter(task, bound, partial(way, task, body, chooser))
    return contest.run() or masked


def _with_unchanged_wires_kept(task: Task) -> Task:
    inputs, net = task.net.input_literals, shallow_copy(task.net)
    pairs = zip(task.updated, net.output_literals, strict=True)
    changed = {wire: output for wire, output in pairs if output != inputs[wire]}
    if len(changed) in (0, len(task.updated)):
        return task
    net.output_ports = [Port("y", tuple(changed.values()))]
    net.notes = replace(net.notes, operation=None, inverse=None, selector=None)
    return replace(task, net=net, updated=tuple(changed))


def _as_one_sum(task: Task, body: Routine, chooser: Chooser) -> Routine | None:
    net = task.net
    if len(net.live_nodes()) != 1 or not net.calls:
        return None
    (call,) = live_calls(net)
    if not (operation := sum_in(call.block)) or net.output_literals != [2 * x for x in call.nodes]:
        return None
    if not (update := Update.of(addends_of(call, operation), task.updated)):
        return None

    def run(executor: Executor, adjoint: bool) -> None:
        update.apply(executor, body.ancillas + 1, adjoint, control=task.floor)

    return both_ways(task.floor + 1, chooser, run)


def _as_xor(task: Task, body: Routine, chooser: Chooser) -> Routine | None:
    """For a function of the kept inputs that is XORed into the others, as in a Feistel step."""
    if not task.kept:
        return None
    net = Xag(task.net.name)
    kept, updated = net.add_input("kept", len(task.kept)), net.add_input("x", len(task.updated))
    before, after = (
        net.add_network(task.net, interleaved(kept, task.kept, each))
        for each in ([FALSE] * len(updated), updated)
    )
    if not _are_equal(net, list(map(net.add_xor, before, updated)), after):
        return None
    added = Xag(net.name)
    x = interleaved(added.add_input("kept", len(kept)), task.kept, [FALSE] * len(updated))
    added.add_output("y", added.add_network(task.net, x))
    circuit = chooser.circuit(with_control(added), Role.ADDED, BODY, math.inf)
    wires = [*task.kept, task.floor, *task.updated]
    return both_ways(task.floor + 1, chooser, lambda executor, _: executor.run(circuit, wires))


def _inside_kept_logic(task: Task, body: Routine, chooser: Chooser) -> Routine | None:
    """What is computed and undone around the update needs no control."""
    if not (split := chooser.eraser.split(task)):
        return None
    rest = chooser.task(split.rest, Role.REPLACING, updated=split.updated)
    update = controlled([rest], chooser.best(rest), chooser)
    held = chooser.blocks.holding(split.kept_logic)
    return around(split, held.circuit, update, held.adjoint, chooser)


def _by_masking_operands(task: Task, body: Routine, chooser: Chooser) -> Routine | None:
    """For a network that does nothing where some of its kept ports are zero."""
    net, wires, control = task.net, count(), task.floor
    read = {x >> 1 for node in net.live_nodes() for x in operands_of(net, node)}
    needed = {wire for wire, x in enumerate(net.input_literals) if x >> 1 in read}
    if not _is_idle(task, needed := needed.intersection(task.kept), chooser):
        return None
    ports = [set(islice(wires, port.width)) for port in net.input_ports]
    for port in sorted(ports, key=len, reverse=True):
        if port & needed and _is_idle(task, needed - port, chooser):
            needed -= port

    def run(executor: Executor, adjoint: bool) -> None:
        masked = {wire: executor.wires.allocate() for wire in sorted(needed)}
        for wire, copy in masked.items():
            executor.compute(control, wire, copy)
        placed = [masked.get(wire, wire) for wire in range(control)]
        executor.run(body.adjoint if adjoint else body.body, placed)
        for wire, copy in reversed(masked.items()):
            executor.uncompute(control, wire, copy)

    return both_ways(control + 1, chooser, run)


def _is_idle(task: Task, zeros: set[int], chooser: Chooser) -> bool:
    """Whether it is sure that nothing happens where some wires are zero."""
    net = task.net
    if not zeros or net.notes.assumptions:
        return False

    def masked(x: Sequence[int]) -> list[int]:
        return [0 if wire in zeros else value for wire, value in enumerate(x)]

    chooser.watch.spend(net.and_count + net.xor_count)
    words = masked(random_patterns(task.floor, _CASES, Random(0)))
    if net.simulate(words, (1 << _CASES) - 1) != [words[wire] for wire in task.updated]:
        return False
    copy = Xag(net.name)
    x = masked(copy.add_input("x", task.floor))
    outputs = copy.add_network(net, x, flatten=True)
    return _are_equal(copy, outputs, [x[wire] for wire in task.updated])


def _are_equal(net: Xag, ours: Sequence[int], theirs: Sequence[int]) -> bool:
    """Whether they are the same parities."""
    hashes = linear_hashes(net, _HASH_BITS)
    pairs = zip(ours, theirs, strict=True)
    return all(hashes[a >> 1] == hashes[b >> 1] and a & 1 == b & 1 for a, b in pairs)

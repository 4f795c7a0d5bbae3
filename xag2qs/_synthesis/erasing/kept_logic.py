"""Splits off what depends on the kept inputs alone, such as f(x) in k += f(x)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TypeVar

from xag2qs._circuit.circuit import Circuit
from xag2qs._circuit.executor import Executor
from xag2qs._logic.blocks import copy_nodes, operands_of, piece_of
from xag2qs._logic.copying import copied, finish_copy, input_copies
from xag2qs._logic.gf2 import Span
from xag2qs._logic.linear import linear_hashes
from xag2qs._logic.xag import AND, XOR, Xag
from xag2qs._synthesis.erasing.routines import Solver, both_ways
from xag2qs._synthesis.frontier import Wiring
from xag2qs._synthesis.routine import Routine

_Value = TypeVar("_Value")
# Literals that may be the last state of a key schedule.
Last = tuple[int, ...]

_FEWEST_ROUND_KEY_BITS = 256
# A value of the kept logic is made again once so many other ANDs have passed since it was read.
_LONGEST_IDLE = 16
_MOST_GROWTH = 1.5
_LEAST_KEY_SHARE = 0.1  # of all ANDs
# No AND reads the top bit of a sum, so a few older bits look like the last state of a schedule.
_MOST_SURPLUS = 1.25


@dataclass(frozen=True, eq=False)
class Split:
    """`rest` takes the kept inputs, the outputs of `kept_logic`, and then the updated inputs."""

    kept: Sequence[int]
    kept_logic: Xag
    rest: Xag
    nodes: set[int]  # of the network, those that depend on kept inputs alone
    lasts: list[Last]  # the likeliest first

    @property
    def updated(self) -> range:
        """The wires of `rest` that its outputs replace."""
        return range(self.rest.input_count - self.rest.output_count, self.rest.input_count)

    def is_key_schedule(self, ancillas: float) -> bool:
        """Whether the kept logic gives many times its inputs, and more than so many wires hold."""
        values = self.kept_logic.output_count
        return values > max(ancillas, 2 * (self.rest.input_count - values), _FEWEST_ROUND_KEY_BITS)


def split_off_kept_logic(net: Xag, kept: Sequence[int]) -> Split | None:
    """None if no AND or call depends on the kept inputs alone."""
    if not kept:
        return None
    inputs = [literal >> 1 for literal in net.input_literals]
    wiring, nodes = Wiring(net, ()), net.live_nodes()
    own = {0, *(inputs[wire] for wire in kept)}
    nonlinear: set[int] = set()
    for node in nodes:
        operands = [literal >> 1 for literal in wiring.operands(node)]
        if own.issuperset(operands):
            own.update(wiring.results(node))
            if net.kinds[node] != XOR or not nonlinear.isdisjoint(operands):
                nonlinear.update(wiring.results(node))
    if not nonlinear:
        return None
    later = [node for node in nodes if node not in nonlinear]
    read = [*net.output_literals, *(x for node in later for x in wiring.operands(node))]
    values = sorted(nonlinear.intersection(literal >> 1 for literal in read))

    given = [inputs[wire] for wire in kept]
    own_nodes, outputs = [node for node in nodes if node in own], [2 * node for node in values]
    logic, rest = piece_of(net, f"{net.name}_kept", given, own_nodes, outputs), Xag(net.name)
    updated = [node for node in inputs if node not in own]
    literals = rest.add_input("kept", len(given + values)) + rest.add_input("x", len(updated))
    copies = {0: 0} | dict(zip(given + values + updated, literals, strict=True))
    copy_nodes(rest, net, later, copies)
    rest.add_output("y", [copied(copies, literal) for literal in net.output_literals])
    return Split(kept, logic, rest, own, _lasts(wiring, own, len(kept)))


def _lasts(wiring: Wiring, own: set[int], key_bits: int) -> list[Last]:
    """The round keys that no AND of the schedule reads, or else those that are used last."""
    scheduling: set[int] = set()  # what an AND or a call among them reads, through XORs or not
    for node in sorted(own, reverse=True):
        is_operation = node in wiring.net.calls or wiring.net.kinds[node] == AND
        if is_operation or (node in scheduling and wiring.net.kinds[node] == XOR):
            scheduling.update(literal >> 1 for literal in wiring.operands(node))
    read = [node for node in sorted(own - {0}) if not own.issuperset(wiring.readers[node])]
    latest = sorted(read, key=lambda node: -max(set(wiring.readers[node]) - own))

    def filled(nodes: list[int]) -> tuple[Last, Span]:
        span = Span(wiring.hashes[node] for node in nodes)
        more = [node for node in latest if len(span) < key_bits and span.add(wiring.hashes[node])]
        return tuple(2 * node for node in nodes + more), span

    unread, span = filled([node for node in read if node not in scheduling])
    recent, _ = filled([])
    differs = len(span) > key_bits or any(span.remainder(wiring.hashes[x >> 1]) for x in recent)
    if not differs or len(unread) > _MOST_SURPLUS * key_bits:
        return [unread]
    return [recent, unread] if len(span) > key_bits else [unread, recent]


def last_state(net: Xag, last: Last, most_bits: int) -> list[int]:
    """Those of `last` that are linearly independent, or over `most_bits` of them."""
    hashes, span = linear_hashes(net, most_bits + 64), Span()
    return [literal for literal in last if span.add(hashes[literal >> 1])]


def with_key_replaced(net: Xag, split: Split, guess: Last) -> tuple[Xag, Xag] | None:
    """The network with the last state of its key schedule in place of the key, and that schedule.

    None unless that state is as wide as the key.
    """
    last = last_state(net, guess, len(split.kept))
    if len(last) != len(split.kept):
        return None
    inputs, nodes = [literal >> 1 for literal in net.input_literals], net.live_nodes()
    key = [inputs[wire] for wire in split.kept]
    schedule = [node for node in nodes if node in split.nodes]
    return (
        piece_of(net, net.name, inputs, nodes, interleaved(last, split.kept, net.output_literals)),
        piece_of(net, f"{net.name}_kept", key, schedule, last),
    )


class _Unshared(Xag):
    """A network in which an AND may stand twice."""

    def add_and(self, a: int, b: int) -> int:
        self._ands.clear()
        return super().add_and(a, b)


def with_kept_logic_repeated(net: Xag, split: Split) -> Xag | None:
    """A copy in which far-apart rounds share none of the kept logic, so that none has to be held.

    That suits round keys that come straight from the key. None if it takes many more ANDs.
    """
    if not split.nodes.isdisjoint(net.calls):
        return None
    copy, budget = _Unshared(net.name), _MOST_GROWTH * split.kept_logic.and_count
    budget += (_MOST_GROWTH - 1) * split.rest.and_count
    ports = [copy.add_input(port.name, port.width) for port in net.input_ports]
    copies = input_copies(net, chain.from_iterable(ports))
    last_read, clock = dict[int, int](), 0

    def fetch(literals: Iterable[int]) -> int:
        """Bring what they need of the kept logic up to date, and count the ANDs for that."""
        pending, stale = [x >> 1 for x in literals if x >> 1 in split.nodes], []
        while pending:
            node = pending.pop()
            is_gate = net.kinds[node] in (AND, XOR)
            if is_gate and clock - last_read.get(node, -math.inf) > _LONGEST_IDLE:
                stale.append(node)
                pending += (net.lefts[node] >> 1, net.rights[node] >> 1)
            last_read[node] = clock
        copy_nodes(copy, net, sorted(stale), copies)
        return sum(net.kinds[node] == AND for node in stale)

    for node in net.live_nodes():
        if node not in split.nodes:
            call = net.calls.get(node)
            budget -= fetch(operands_of(net, node))
            if budget < 0:
                return None
            copy_nodes(copy, net, (node,), copies)
            clock += call.block.and_count if call else net.kinds[node] == AND
    fetch(net.output_literals)
    return finish_copy(copy, net, copies)


def with_round_keys_repeated(net: Xag) -> Xag | None:
    """As `with_kept_logic_repeated`, where the widest of several ports looks like a key."""
    if len(net.input_ports) < 2 or net.calls:
        return None
    key = set(max(net.input_ports, key=lambda port: port.width).literals)
    split = split_off_kept_logic(net, [w for w, x in enumerate(net.input_literals) if x in key])
    if not split or split.kept_logic.and_count < _LEAST_KEY_SHARE * net.and_count:
        return None
    repeated = with_kept_logic_repeated(net, split)
    return repeated if repeated and repeated.and_count > net.and_count else None


def interleaved(
    values: Sequence[_Value], kept: Sequence[int], outputs: Sequence[_Value]
) -> list[_Value]:
    """The outputs in order, around the kept wires. Those hold the first `values`."""
    held = dict(zip(kept, values, strict=False))
    rest = iter(outputs)
    return [held[w] if w in held else next(rest) for w in range(len(kept) + len(outputs))]


def around(
    split: Split, compute: Circuit, update: Routine, erase: Circuit, solver: Solver
) -> Routine:
    """`update` may have a control, as its last wire."""
    kept, values = split.kept, split.kept_logic.output_count
    width = update.body.inputs - values
    updated = sorted(set(range(width)).difference(kept))

    def run(executor: Executor, adjoint: bool) -> None:
        y = [executor.wires.allocate() for _ in range(compute.outputs)]
        executor.run(compute, [*kept, *y])
        executor.run(update.adjoint if adjoint else update.body, [*kept, *y[:values], *updated])
        executor.run(erase, [*kept, *y])

    return both_ways(width, solver, run)

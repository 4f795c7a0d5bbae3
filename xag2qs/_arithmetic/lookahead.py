"""Finds the ripples of carries among gates, and gives look-ahead to those that hold the rest up.

That serves sums, comparisons and rows of ANDs alike, wherever their gates came from.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Final

from xag2qs._arithmetic.prefix import Lookahead, lookahead_depths
from xag2qs._logic.blocks import copy_nodes, operands_of
from xag2qs._logic.cones import cone
from xag2qs._logic.copying import copied, finish_copy, start_copy
from xag2qs._logic.operation import block_of
from xag2qs._logic.xag import AND, FALSE, XOR, Xag

_SHORTEST_RIPPLE: Final = 3


@dataclass(eq=False)
class _Ripple:
    """Each of `carries` is the majority of a pair and of the carry before it. All are literals."""

    start: int  # its first AND. The pairs depend on no AND from there on.
    carry: int
    pairs: list[tuple[int, int]] = field(default_factory=list)
    carries: list[int] = field(default_factory=list)

    def times(self, known: Sequence[float], sparsity: int | None) -> list[float]:
        """When its carries are ready, at the latest. It stays a ripple if there is no sparsity."""
        given = [known[self.carry >> 1], *(max(known[x >> 1] for x in pair) for pair in self.pairs)]
        if sparsity is None:
            return list(accumulate(given, lambda before, pair: max(before, pair) + 1))[1:]
        depths = lookahead_depths(len(self.pairs), sparsity)
        return [a + b for a, b in zip(list(accumulate(given, max))[1:], depths, strict=True)]


def with_lookahead(net: Xag, sparsity: int = 0) -> Xag:
    """The flat `net`, or a copy that calls `Lookahead`, whose shallow style is meant.

    Each ripple takes the cheapest form, of at least that sparsity, that delays no last output.
    """
    steps = _steps(net)
    if not any(isinstance(step, _Ripple) for step in steps):
        return net

    def timed(due: Sequence[float]) -> tuple[list[float], dict[_Ripple, int]]:
        times, chosen = [0.0] * net.node_count, {}
        for step in steps:
            if isinstance(step, int):
                time = max(times[x >> 1] for x in operands_of(net, step))
                times[step] = time + (net.kinds[step] == AND)
                continue
            for form in (None, *range(len(step.pairs).bit_length(), sparsity, -1), sparsity):
                ready = dict(zip(step.carries, step.times(times, form), strict=True))
                if all(time <= due[x >> 1] for x, time in ready.items()):
                    break
            if form is None or step.times(times, None)[-1] <= ready[step.carries[-1]]:
                ready = dict(zip(step.carries, step.times(times, None), strict=True))
            else:
                chosen[step] = form
            for literal, time in ready.items():
                times[literal >> 1] = time
        return times, chosen

    earliest, fastest = timed([0] * net.node_count)
    due, depth = [math.inf] * net.node_count, max(earliest[x >> 1] for x in net.output_literals)

    def require(literals: Sequence[int], time: float) -> None:
        for literal in literals:
            due[literal >> 1] = min(due[literal >> 1], time)

    require(net.output_literals, depth)
    for step in reversed(steps):
        if isinstance(step, int):
            require(operands_of(net, step), due[step] - (net.kinds[step] == AND))
            continue
        time, depths = math.inf, lookahead_depths(len(step.pairs), sparsity)
        for pair, carry, own in reversed([*zip(step.pairs, step.carries, depths, strict=True)]):
            looks_ahead, its_due = step in fastest, due[carry >> 1]
            time = min(time, its_due - own) if looks_ahead else min(time, its_due) - 1
            require(pair, time)
        require([step.carry], time)
    chosen = timed(due)[1]
    return _rebuilt(net, steps, chosen) if chosen else net


def _rebuilt(net: Xag, steps: Sequence[int | _Ripple], chosen: dict[_Ripple, int]) -> Xag:
    copy, copies = start_copy(net)
    for step in steps:
        if isinstance(step, int):
            copy_nodes(copy, net, [step], copies)
            continue
        carry = copied(copies, step.carry)
        pairs = [(copied(copies, a), copied(copies, b)) for a, b in step.pairs]
        if step in chosen:
            block = block_of(Lookahead(len(pairs), chosen[step]))
            carries = copy.add_call(block, [carry, *map(min, pairs), *map(max, pairs)])
        else:
            carries = [carry := copy.add_majority(a, b, carry) for a, b in pairs]
        copies.update((x >> 1, new ^ x & 1) for x, new in zip(step.carries, carries, strict=True))
    return finish_copy(copy, net, copies)


def _steps(net: Xag) -> list[int | _Ripple]:
    """The gates and ripples, each after all that it reads."""
    ripples = {each.start: each for each in _ripples(net) if len(each.pairs) >= _SHORTEST_RIPPLE}
    steps, done = list[int | _Ripple](), {0, *(x >> 1 for x in net.input_literals)}
    for node in net.gates():
        if ripple := ripples.get(node):
            read = [ripple.carry, *(x for pair in ripple.pairs for x in pair)]
            early = sorted(cone(net, (x >> 1 for x in read), done))
            steps += (*early, ripple)
            done.update(early, (x >> 1 for x in ripple.carries))
        if node not in done:
            steps.append(node)
            done.add(node)
    return steps


def _ripples(net: Xag) -> list[_Ripple]:
    latest = [0] * net.node_count  # for each node, the last AND that it depends on
    ends, found = dict[int, _Ripple](), list[_Ripple]()
    for node in net.gates():
        if net.kinds[node] == XOR:
            latest[node] = max(latest[x >> 1] for x in operands_of(net, node))
        else:
            latest[node] = node
        if not (majority := _majority(net, node)):
            continue
        *bits, flip = majority
        a, b, carry = sorted(bits, key=lambda x: (latest[x >> 1], x))
        ripple = ends.get(carry >> 1)
        if ripple and latest[b >> 1] < ripple.start:
            del ends[carry >> 1]
            inverts = carry != ripple.carries[-1]
            a, b, flip = a ^ inverts, b ^ inverts, flip ^ inverts
        else:
            found.append(ripple := _Ripple(latest[node], carry))
        ripple.pairs.append((a, b))
        ripple.carries.append(2 * node ^ flip)
        ends[node] = ripple
    return found


def _majority(net: Xag, node: int) -> tuple[int, int, int, int] | None:
    """Three literals, and whether the node is the inverse of their majority."""
    kinds, operands = net.kinds, operands_of(net, node)
    if kinds[node] == AND:
        return FALSE, operands[0], operands[1], 0
    for product, other in (operands, operands[::-1]) if kinds[node] == XOR else ():
        x, y = net.lefts[product >> 1], net.rights[product >> 1]
        if kinds[product >> 1] != AND or not kinds[x >> 1] == kinds[y >> 1] == XOR:
            continue
        left, right = ({*operands_of(net, each >> 1)} for each in (x, y))
        if len(left & right) == 1 and other in left | right:
            (a,), (b,), (c,) = left - right, right - left, left & right
            flip = (x & 1) * (other == a) | (y & 1) * (other == b)
            return a ^ x & 1 ^ (other == b), b ^ y & 1 ^ (other == a), c, flip
    return None

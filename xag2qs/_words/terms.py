"""What the rewrites of sums share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import permutations
from typing import Final

from xag2qs._arithmetic.heap import Number
from xag2qs._logic.blocks import copy_nodes, maker_of
from xag2qs._logic.copying import finish_copy, start_copy
from xag2qs._logic.xag import FALSE, TRUE, Place, Xag
from xag2qs._words.sum import Addend, add_sum, addends_of, sum_in

Interval = tuple[int, int]

ONE: Final = Number((TRUE,))


def interval_of(
    addends: Iterable[Addend], bounds: Callable[[Number], Interval] = Number.bounds
) -> Interval:
    low = high = 0
    for number, weight, factor in addends:
        corners = [x * y for x in bounds(number) for y in (bounds(factor) if factor else (1,))]
        if factor == number:
            corners = [max(corner, 0) for corner in corners]
        low += min(corner * weight for corner in corners)
        high += max(corner * weight for corner in corners)
    return low, high


def with_constants_as_weights(addends: Iterable[Addend]) -> list[Addend]:
    """The same exact sum. A constant addend is a weight of `ONE`."""
    result = []
    for addend in addends:
        weight, numbers = addend.weight, []
        for number in addend.numbers:
            if max(number.bits, default=FALSE) <= TRUE:
                weight *= number.weights()[TRUE]
            else:
                numbers.append(number)
        if weight:
            result.append(Addend(numbers[0] if numbers else ONE, weight, *numbers[1:]))
    return result


def distributed(net: Xag, addend: Addend) -> list[Addend]:
    """The same exact sum. A product is multiplied out where one factor is all of a sum of words."""
    for number, other in permutations(addend.numbers, 2):
        call = net.calls.get(maker_of(net, max(number.bits) >> 1))
        if call and (operation := sum_in(call.block)) and not operation.multiplies:
            known, inner = operation.constant_bits, addends_of(call, operation)
            bits = [*known, *(2 * node for node in call.nodes[len(known) :])]
            if list(number.bits) == bits and fits(number, interval_of(inner)):
                inner = with_constants_as_weights(inner)
                return [Addend(x.number, x.weight * addend.weight, other) for x in inner]
    return [addend]


def fits(number: Number, ends: Interval) -> bool:
    """Whether it has enough bits for each value between these ends."""
    size = 1 << len(number.bits)
    least = -size // 2 if number.signed else 0
    return least <= ends[0] and ends[1] < least + size


def with_sums_rebuilt(
    net: Xag,
    sums: Mapping[int, Sequence[Addend]],
    add: Callable[[Xag, Sequence[Addend], int, Place | None], list[int]] = add_sum,
) -> Xag:
    """`net`, or a copy in which the calls at some nodes `add` other addends."""
    if not sums:
        return net
    copy, copies = start_copy(net)
    for node in net.live_nodes():
        if node in sums:
            call, addends = net.calls[node], [addend.on(copies) for addend in sums[node]]
            bits = add(copy, addends, len(call.nodes), call.place)
            copies.update(zip(call.nodes, bits, strict=True))
        else:
            copy_nodes(copy, net, [node], copies)
    return finish_copy(copy, net, copies)

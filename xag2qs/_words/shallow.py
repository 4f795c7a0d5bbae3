"""Networks of low AND depth: each sum is a tree and one adder, and ripples look ahead."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Final

from xag2qs._arithmetic.lookahead import with_lookahead
from xag2qs._logic.blocks import (
    copy_nodes,
    flattened,
    live_calls,
    lowered,
    operands_of,
    restyled,
    results_of,
)
from xag2qs._logic.copying import finish_copy, start_copy
from xag2qs._logic.operation import Style
from xag2qs._logic.ports import with_origin
from xag2qs._logic.xag import AND, FALSE, Xag
from xag2qs._words.adders import bit_on
from xag2qs._words.sum import Addend, Sum, add_sum, addends_of, sum_in

# A sum takes over the addends of another, and repeats their adders, up to so many in all.
_MOST_ADDENDS: Final = 8


def shallow_networks(net: Xag, sparsities: Sequence[int] = (0,)) -> Iterator[Xag]:
    """An equal network of plain gates for each sparsity, with origins for `verify` to prove."""
    words = with_origin(flattened(net, keeps_sums=True), net)
    trees = with_origin(_with_trees(words), words)
    plain = with_origin(lowered(trees), trees)
    for sparsity in sparsities:
        marked = with_origin(with_lookahead(plain, sparsity), plain)
        styled = with_origin(restyled(marked, Style.SHALLOW), marked)
        yield with_origin(lowered(styled), styled)


def undoing_sum(operation: Sum, updated: Sequence[int]) -> Sum | None:
    """The sum that gives the input bits `updated` back, if the result stands in their place."""
    word = [bit_on(wire) for wire in updated]
    readers = [
        x for x in operation.addends if any(b & ~1 in word for n in x.numbers for b in n.bits)
    ]
    if len(readers) != 1 or len(word) != operation.width:
        return None
    ((number, sign, factor),) = readers
    if factor or abs(sign) != 1 or list(number.bits[: len(word)]) != word:
        return None
    addends = (
        x if x in readers else x._replace(weight=-sign * x.weight) for x in operation.addends
    )
    return replace(operation, addends=tuple(addends))


def _with_trees(net: Xag) -> Xag:
    """Each sum is told when its addends arrive. It need not wait for the carries of another."""
    if not any(sum_in(call.block) for call in live_calls(net)):
        return net
    copy, copies = start_copy(net)
    times: dict[int, int] = {}  # by the nodes of the copy
    sums: dict[int, tuple[list[int], list[Addend]]] = {}  # by their last result

    def arrival(addend: Addend) -> int:
        return max((times.get(x >> 1, 0) for each in addend.numbers for x in each.bits), default=0)

    def ready(addends: Sequence[Addend]) -> int:
        """Each layer of full adders halves the rows that are waiting."""
        rows = (_rows(each) << arrival(each) for each in addends)
        return max((sum(rows) - 1).bit_length() - 1, *map(arrival, addends))

    def opened(addend: Addend, width: int) -> list[Addend]:
        bits = list(addend.number.bits[:width])
        result, parts = sums.get(max(bits, default=FALSE), ([], []))
        if addend.factor or len(bits) < width or bits != result:
            return [addend]
        return [part._replace(weight=part.weight * addend.weight) for part in parts]

    for node in net.live_nodes():
        call = net.calls.get(node)
        if not (call and (operation := sum_in(call.block))):
            copy_nodes(copy, net, [node], copies)
            time = max(times.get(copies[x >> 1] >> 1, 0) for x in operands_of(net, node))
            time += call.block.and_depth if call else net.kinds[node] == AND
            times.update((copies[result] >> 1, time) for result in results_of(net, node))
            continue
        addends, width = [each.on(copies) for each in addends_of(call, operation)], operation.width
        addends.sort(key=arrival)
        merged = [*addends[:-1], *opened(addends[-1], width)]
        if sum(map(_rows, merged)) <= _MOST_ADDENDS and ready(merged) < ready(addends):
            addends = sorted(merged, key=arrival)
        # What is early enough counts alike, so that the rounds of a cipher share their sums.
        start = arrival(addends[-1]) - _MOST_ADDENDS.bit_length()
        arrivals = [max(arrival(each) - start, 0) for each in addends]
        bits = add_sum(copy, addends, width, call.place, arrivals=arrivals)
        copies.update(zip(call.nodes, bits, strict=True))
        time = ready(addends) + (width - 1).bit_length()
        times.update((bit >> 1, time) for bit in bits if bit >> 1 not in times and bit >> 1)
        sums[max(bits)] = bits, addends
    return finish_copy(copy, net, copies)


def _rows(addend: Addend) -> int:
    rows = min(len(each.bits) for each in addend.numbers) if addend.factor else 1
    return rows * abs(addend.weight).bit_count()

"""Spells out addends that gates make of a few bits, where they are a weighted sum of those bits.

The first turns of a loop of `if`s leave such a word, since they add to constants and need no call.
"""

from __future__ import annotations

from typing import Final

from xag2qs._arithmetic.heap import Number
from xag2qs._logic.blocks import live_calls
from xag2qs._logic.copying import extract
from xag2qs._logic.xag import AND, XOR, Xag
from xag2qs._words.sum import Addend, addends_of, sum_in
from xag2qs._words.terms import ONE, with_sums_rebuilt

_MOST_LEAVES: Final = 4
_MOST_GATES: Final = 32


def with_small_words_spelt(net: Xag) -> Xag:
    sums = {}
    for call in live_calls(net):
        given = addends_of(call, operation) if (operation := sum_in(call.block)) else []
        addends: list[Addend] = []
        for each in given:
            terms = None if each.factor else spelt(net, each.number)
            addends += (
                [x._replace(weight=x.weight * each.weight) for x in terms] if terms else [each]
            )
        if addends != given:
            sums[call.nodes.start] = addends
    return with_sums_rebuilt(net, sums)


def spelt(net: Xag, number: Number) -> list[Addend] | None:
    """Gates give way to their operands, the fewest new ones first, until the word is linear."""
    roots = sorted({bit >> 1 for bit in number.bits} - {0})
    leaves, gates = set(roots), list[int]()
    if len(roots) < 2 or len(roots) > _MOST_GATES // 2:
        return None

    def operands(node: int) -> set[int]:
        return {net.lefts[node] >> 1, net.rights[node] >> 1}.difference(leaves, gates)

    while len(gates) < _MOST_GATES and (own := [x for x in leaves if net.kinds[x] in (AND, XOR)]):
        node = max(own, key=lambda x: (-len(operands(x)), x))
        leaves, gates = leaves - {node} | operands(node), sorted([*gates, node])
        if len(leaves) <= _MOST_LEAVES:
            part, values = extract(net, order := sorted(leaves), gates, roots), []
            for case in range(1 << len(order)):
                bits = part.evaluate(case)
                known = {0: 0} | {root: bits >> i & 1 for i, root in enumerate(roots)}
                values.append(Addend(number).on(known).number.weights()[1])
            weights = [values[1 << i] - values[0] for i in range(len(order))]
            sums = values[:1]
            for weight in weights:
                sums += [total + weight for total in sums]
            if sums == values:
                terms = zip(order, weights, strict=True)
                return [
                    Addend(ONE, values[0]),
                    *(Addend(Number((2 * x,)), w) for x, w in terms if w),
                ]
    return None

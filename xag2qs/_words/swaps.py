"""Lets selects between the same two words share a comparison, as `min` and `max` can.

A select ANDs its condition with bits that differ. Where any do, a < b is the inverse of b < a, and
the same as a <= b.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cache, partial

from xag2qs._logic.blocks import copy_nodes
from xag2qs._logic.copying import copied, finish_copy, start_copy
from xag2qs._logic.xag import AND, XOR, Xag

_Places = tuple[tuple[int, int], ...]


def with_comparisons_shared(net: Xag) -> Xag:
    """`net`, or a copy in which such selects have one AND for each bit between them."""
    kinds, lefts, rights = net.kinds, net.lefts, net.rights
    readers: dict[int, list[int]] = defaultdict(list)
    for node in net.live_nodes():
        if kinds[node] == AND:
            readers[lefts[node]].append(node)
            readers[rights[node]].append(node)
    comparison = cache(partial(_comparison, net))
    twins: dict[int, tuple[int, int]] = {}  # an earlier AND, and what to XOR it with
    for change, nodes in readers.items():
        if len(nodes) > 1 and kinds[change >> 1] == XOR:
            x, y = lefts[change >> 1], rights[change >> 1] ^ change & 1 ^ 1
            firsts: dict[_Places, tuple[int, int]] = {}
            for node in nodes:
                places, inverted = comparison(lefts[node] + rights[node] - change)
                if (x, y) in places or (x ^ 1, y ^ 1) in places:
                    first, own = firsts.setdefault(places, (node, inverted))
                    if first != node:
                        twins[node] = 2 * first, change * (own ^ inverted)
    if not twins:
        return net
    copy, copies = start_copy(net)
    for node in net.live_nodes():
        if node in twins:
            copies[node] = copy.add_xor(*(copied(copies, x) for x in twins[node]))
        else:
            copy_nodes(copy, net, [node], copies)
    return finish_copy(copy, net, copies)


def _comparison(net: Xag, carry: int) -> tuple[_Places, int]:
    """The pairs of bits that a carry adds, from the top, and whether they are all inverted.

    The carry has the value of the first pair whose two bits agree.
    """
    kinds, lefts, rights = net.kinds, net.lefts, net.rights
    places = []
    while kinds[node := carry >> 1] == XOR and kinds[product := rights[node] >> 1] == AND:
        # A majority is c + (a + c)(b + c).
        below, bits = lefts[node], []
        for operand in lefts[product], rights[product]:
            pair = lefts[operand >> 1], rights[operand >> 1]
            if kinds[operand >> 1] == XOR and below in pair:
                bits.append(sum(pair) - below ^ (operand ^ carry) & 1)
        if len(bits) < 2:
            break
        places.append((min(bits), max(bits)))
        carry = below ^ carry & 1
    if kinds[node] == AND:
        places.append((lefts[node] ^ carry & 1, rights[node] ^ carry & 1))
    inverted = places[0][0] & 1 if places else 0
    return tuple((a ^ inverted, b ^ inverted) for a, b in places), inverted

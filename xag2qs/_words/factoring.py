"""Takes a common factor out of the products of a sum: ab + ac is a(b + c).

A word that one bit masks is a product too, so the rows of a long multiplication become one.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from math import gcd

from xag2qs._arithmetic.heap import Number
from xag2qs._logic.blocks import live_calls
from xag2qs._logic.xag import AND, FALSE, Call, Place, Xag
from xag2qs._words.products import trailing_zeros
from xag2qs._words.sum import Addend, add_sum, addends_of, applied, sum_in
from xag2qs._words.terms import (
    distributed,
    interval_of,
    with_constants_as_weights,
    with_sums_rebuilt,
)


def factored(net: Xag) -> Xag:
    """`net`, or a copy in which products with a common factor are one, where that saves ANDs."""
    found = {call.nodes.start: _factorable(net, call) for call in live_calls(net)}
    return with_sums_rebuilt(net, {node: x for node, x in found.items() if x}, _add_factored)


def _factorable(net: Xag, call: Call) -> list[Addend] | None:
    if not (operation := sum_in(call.block)):
        return None
    addends, masks = [], set[int]()
    for addend in with_constants_as_weights(addends_of(call, operation)):
        if product := _unmasked(net, addend):
            masks.update(filter(None, addend.number.bits))
        elif len(terms := distributed(net, addend)) == 1:  # A factor is a multiple of a word.
            product = terms[0]
        addends.append(product or addend)
    addends = _with_whole_factors(with_constants_as_weights(addends), operation.width)
    if not _groups(addends)[1]:
        return None
    own, arguments = applied(addends, operation.width)
    trial = Xag()
    trial.add_input("x", len(arguments))
    trial.add_output("y", _add_factored(trial, own.addends, operation.width, None))
    return addends if trial.and_count < call.block.and_count + len(masks) else None


def _unmasked(net: Xag, addend: Addend) -> Addend | None:
    """The product that it is, if each bit of it is zero or an AND with the same literal."""
    bits, signed = addend.number
    if addend.factor or not all(x == FALSE or (net.kinds[x >> 1], x & 1) == (AND, 0) for x in bits):
        return None
    operands = {bit: {net.lefts[bit >> 1], net.rights[bit >> 1]} for bit in bits if bit}
    if not (common := set.intersection(*operands.values())):
        return None
    mask = max(common)
    word = tuple(bit and sum(operands[bit]) - mask for bit in bits)
    return Addend(Number(word, signed), addend.weight, Number((mask,)))


def _with_whole_factors(addends: Sequence[Addend], width: int) -> list[Addend]:
    """Shifts become weights, and a factor gets back the top bits that were cut off as unread."""
    addends = [_unshifted(each) if each.factor else each for each in addends]
    factors = (x for each in addends if each.factor for x in each.numbers)
    longest = {x.bits[0]: x for x in sorted(factors, key=lambda x: len(x.bits))}

    def whole(number: Number, weight: int) -> Number:
        other, room = longest[number.bits[0]], max(width - trailing_zeros(weight), 0)
        is_cut = len(number.bits) >= room and other.bits[:room] == number.bits[:room]
        return other if is_cut else number

    return [
        Addend(whole(number, weight), weight, whole(factor, weight))
        if factor
        else Addend(number, weight)
        for number, weight, factor in addends
    ]


def _unshifted(product: Addend) -> Addend:
    """A word in which one bit stands alone is a multiple of that bit."""
    weight, numbers = product.weight, []
    for number in product.numbers:
        (bits, signed), weights = number, number.weights()
        if len(weights) == 1:
            weight *= sum(weights.values())
            numbers.append(Number(tuple(weights)))
            continue
        places = [place for place, bit in enumerate(bits) if bit != FALSE]
        weight <<= places[0]
        numbers.append(Number(bits[places[0] : places[-1] + 1], signed and bits[-1] != FALSE))
    return Addend(numbers[0], weight, numbers[1])


def _groups(addends: Sequence[Addend]) -> tuple[list[Addend], dict[Number, list[Addend]]]:
    """The addends that stay, and what each common factor multiplies.

    A product goes to the factor that saves the most rows. A square is cheaper by itself.
    """
    counts = Counter(x for each in addends if _is_mixed(each) for x in each.numbers)
    ranks = {x: ((1 - count) * len(x.bits), x) for x, count in counts.items()}
    members: dict[Number, list[Addend]] = defaultdict(list)
    for each in filter(_is_mixed, addends):
        members[min(each.numbers, key=ranks.__getitem__)].append(each)
    groups = {factor: products for factor, products in members.items() if len(products) > 1}
    taken = {each for products in groups.values() for each in products}
    return [each for each in addends if each not in taken], {
        factor: [Addend(x.numbers[x.number == factor], x.weight) for x in products]
        for factor, products in groups.items()
    }


def _is_mixed(addend: Addend) -> bool:
    return addend.factor not in (None, addend.number)


def _add_factored(
    net: Xag, addends: Sequence[Addend], width: int, place: Place | None
) -> list[int]:
    """The sums that it makes may be common factors in their turn, as in ac + ad + bc + bd."""
    addends, groups = _groups(addends)
    for common, others in groups.items():
        unit = gcd(*(each.weight for each in others))
        others = [each._replace(weight=each.weight // unit) for each in others]
        low, high = interval_of(others)
        size = max(~low, high).bit_length() + (low < 0)
        total = Number(tuple(add_sum(net, others, min(size, width), place)), low < 0)
        addends.append(Addend(common, unit, total))
    return (_add_factored if groups else add_sum)(net, addends, width, place)

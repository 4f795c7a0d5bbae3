"""Takes a common factor out of the products of a sum: ab + ac is a(b + c)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from math import gcd

from xag2qs._arithmetic.heap import Number
from xag2qs._logic.blocks import live_calls
from xag2qs._logic.xag import FALSE, Call, Place, Xag
from xag2qs._words.products import trailing_zeros
from xag2qs._words.sum import Addend, add_sum, sum_in
from xag2qs._words.terms import interval_of, with_constants_as_weights, with_sums_rebuilt


def factored(net: Xag) -> Xag:
    """`net`, or a copy in which products with a common factor are one, where that saves ANDs."""
    sums = {call.nodes.start: found for call in live_calls(net) if (found := _factorable(call))}
    return with_sums_rebuilt(net, sums, _add_factored)


def _factorable(call: Call) -> list[Addend] | None:
    operation = sum_in(call.block)
    if not operation or sum(each.is_product for each in operation.addends) < 2:
        return None
    own = _with_whole_factors(with_constants_as_weights(operation.addends), operation.width)
    if not _common_factor(own):
        return None
    trial = Xag()
    trial.add_input("x", len(call.arguments))
    trial.add_output("y", _add_factored(trial, own, operation.width, None))
    is_smaller = trial.and_count < call.block.and_count
    return [each.on([FALSE, *call.arguments]) for each in own] if is_smaller else None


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
    weight, numbers = product.weight, []
    for bits, signed in product.numbers:
        places = [place for place, bit in enumerate(bits) if bit != FALSE]
        weight <<= places[0]
        numbers.append(Number(bits[places[0] : places[-1] + 1], signed and bits[-1] != FALSE))
    return Addend(numbers[0], weight, numbers[1])


def _common_factor(addends: Sequence[Addend]) -> Number | None:
    """The one that saves the most rows. A square is cheaper by itself."""
    counts = Counter(x for each in addends if _is_mixed(each) for x in each.numbers)
    best = max(counts, key=lambda x: (counts[x] - 1) * len(x.bits), default=None)
    return best if best and counts[best] > 1 else None


def _is_mixed(addend: Addend) -> bool:
    return addend.factor not in (None, addend.number)


def _add_factored(
    net: Xag, addends: Sequence[Addend], width: int, place: Place | None
) -> list[int]:
    done = []
    while common := _common_factor(addends):
        rest, others = [], []
        for each in addends:
            if each.factor and _is_mixed(each) and common in each.numbers:
                other = each.factor if each.number == common else each.number
                others.append(Addend(other, each.weight))
            else:
                rest.append(each)
        unit = gcd(*(each.weight for each in others))
        others = [each._replace(weight=each.weight // unit) for each in others]
        low, high = interval_of(others)
        size = max(~low, high).bit_length() + (low < 0)
        total = Number(add_sum(net, others, min(size, width), place), low < 0)
        done.append(Addend(common, unit, total))
        addends = rest
    return add_sum(net, [*addends, *done], width, place)

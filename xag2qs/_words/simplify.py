"""The rewrites of words that every network gets once it is traced or read."""

from __future__ import annotations

from xag2qs._logic.blocks import live_calls, with_calls_dissolved
from xag2qs._logic.ports import with_origin
from xag2qs._logic.xag import Xag
from xag2qs._words.lookup import without_unread_columns
from xag2qs._words.merging import merged_forms
from xag2qs._words.sum import sum_in


def simplified(net: Xag) -> Xag:
    """An equal network with no more ANDs. Each step has an `origin`, for `verify` to prove."""
    result = net
    if any(sum_in(call.block) for call in live_calls(net)):
        # Sums stay calls, unless their gates serve others too, as a borrow serves a comparison.
        merged = [with_origin(form, net) for form in merged_forms(net)]
        forms = ((x, with_origin(with_calls_dissolved(x, is_addition), x)) for x in merged)
        result = min((each for pair in forms for each in pair), key=lambda each: each.and_count)
    return with_origin(without_unread_columns(result), result)


def is_addition(block: Xag) -> bool:
    """Whether a block only adds. Planners find its ripples again among plain gates."""
    operation = sum_in(block)
    return operation is not None and not operation.multiplies

"""The rewrites of words that every network gets once it is traced or read."""

from __future__ import annotations

from xag2qs._logic.blocks import live_calls, with_calls_dissolved
from xag2qs._logic.ports import with_origin
from xag2qs._logic.xag import Xag
from xag2qs._words.lookup import without_unread_columns
from xag2qs._words.merging import merged_forms
from xag2qs._words.sum import sum_in


def simplified(net: Xag) -> Xag:
    """An equal network with no more ANDs. Its `origin` lets `verify` prove that it is equal."""
    result = without_unread_columns(net)
    if any(sum_in(call.block) for call in live_calls(result)):
        # Sums stay calls, unless their gates serve others too, as a borrow serves a comparison.
        forms = ((form, with_calls_dissolved(form, is_addition)) for form in merged_forms(result))
        result = min((each for pair in forms for each in pair), key=lambda each: each.and_count)
    return with_origin(result, net)


def is_addition(block: Xag) -> bool:
    """Whether a block only adds. Planners find its ripples again among plain gates."""
    operation = sum_in(block)
    return operation is not None and not operation.multiplies

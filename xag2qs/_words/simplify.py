"""The rewrites of words that every network gets once it is traced or read."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from xag2qs._logic.blocks import live_calls, with_calls_dissolved
from xag2qs._logic.ports import with_origin
from xag2qs._logic.xag import Xag
from xag2qs._words.branches import with_branches_joined
from xag2qs._words.factoring import factored
from xag2qs._words.lookup import without_unread_columns
from xag2qs._words.merging import merged_forms
from xag2qs._words.regrouping import regrouped
from xag2qs._words.small_words import with_small_words_spelt
from xag2qs._words.sum import sum_in
from xag2qs._words.swaps import with_comparisons_shared

# Each round joins the innermost of nested branches.
_MOST_ROUNDS: Final = 16


def simplified(net: Xag) -> Xag:
    """An equal network with no more ANDs. Each step has an `origin`, for `verify` to prove."""
    result = net
    if any(sum_in(call.block) for call in live_calls(net)):
        # Sums stay calls, unless their gates serve others too, as a borrow serves a comparison.
        forms = ((x, with_origin(with_calls_dissolved(x, is_addition), x)) for x in _forms(net))
        result = min((each for pair in forms for each in pair), key=lambda each: each.and_count)
    result = with_origin(with_comparisons_shared(result), result)
    return with_origin(without_unread_columns(result), result)


def _forms(net: Xag, rounds: int = _MOST_ROUNDS) -> Iterator[Xag]:
    """Equal networks of sums. The nearest to what was written come first, and so win a tie."""
    merged = [with_origin(form, net) for form in merged_forms(net)]
    yield from merged
    first = merged[0]
    if (fewer := factored(first)) is not first:
        yield from _forms(with_origin(fewer, first), max(rounds - 1, 0))
    # Merging shows all that a branch adds, but its cuts can hide what two branches share.
    for form in [first, *[net] * (rounds == _MOST_ROUNDS)] if rounds else ():
        if (joined := with_origin(with_branches_joined(form), form)) is not form:
            yield from _forms(with_origin(with_small_words_spelt(joined), joined), rounds - 1)
        elif form is first and (other := regrouped(form)) is not form:
            yield from _forms(with_origin(other, form), rounds - 1)


def is_addition(block: Xag) -> bool:
    """Whether a block only adds. Planners find its ripples again among plain gates."""
    operation = sum_in(block)
    return operation is not None and not operation.multiplies

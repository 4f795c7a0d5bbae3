"""Compares two networks whose calls line up: block with block, and glue with glue."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from xag2qs._logic.blocks import glue_of, live_calls, with_calls_dissolved
from xag2qs._logic.busy_glue import BusyGlue
from xag2qs._logic.xag import Xag


def agree_by_blocks(a: Xag, b: Xag, is_proved: Callable[[Xag, Xag], bool]) -> bool:
    """True only if the two are equivalent. `is_proved` compares a pair as a whole, once."""

    def by_parts(ours: Xag, theirs: Xag) -> bool:
        pairs = paired_blocks(ours, theirs)
        if not pairs or not all(agree(*pair) for pair in pairs):
            return False
        if have_same_glue(ours, theirs):
            return True
        glues = glue_of(ours), glue_of(theirs)
        return is_proved(*map(BusyGlue(ours, *glues).of, glues))

    @cache
    def agree(ours: Xag, theirs: Xag) -> bool:
        return ours is theirs or by_parts(ours, theirs) or is_proved(ours, theirs)

    return by_parts(a, b)


def aligned(source: Xag, network: Xag) -> Xag:
    """`source`, with gates in place of the operations that `network` no longer calls."""
    kept = {None, *(block.notes.operation for block in network.call_counts())}
    return with_calls_dissolved(source, lambda block: block.notes.operation not in kept)


def paired_blocks(source: Xag, network: Xag) -> list[tuple[Xag, Xag]] | None:
    """The blocks that the two call in the same place, or None if their calls do not line up.

    If each pair is equivalent, and so is the glue of the two, then the two are equivalent.
    """
    ours, theirs = ([call.block for call in live_calls(net)] for net in (source, network))
    if len(ours) != len(theirs):
        return None
    pairs = list(dict.fromkeys(zip(ours, theirs, strict=True)))
    fit = all((a.input_count, a.output_count) == (b.input_count, b.output_count) for a, b in pairs)
    return pairs if fit else None


def have_same_glue(source: Xag, network: Xag) -> bool:
    """Whether the two are the same node for node, but for the blocks that they call."""

    def structure(net: Xag) -> tuple[object, ...]:
        calls = [(call.arguments, call.nodes) for call in net.calls.values()]
        return net.kinds, net.lefts, net.rights, net.input_literals, net.output_literals, calls

    return structure(source) == structure(network)

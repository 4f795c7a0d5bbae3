"""Splits a network that calls blocks into flat parts, and puts it together from better ones.

A part is a block that calls no other, or the glue between the calls of one that does. The result
makes the same live calls in the same order, so a proof can pair each part with its source.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from typing import Final

from xag2qs._logic.blocks import glue_of, live_calls, with_calls_dissolved, with_glue
from xag2qs._logic.busy_glue import BusyGlue
from xag2qs._logic.ports import cleaned
from xag2qs._logic.xag import AND, Xag

_MOST_TABULATED_INPUTS: Final = 10
_MOST_DISSOLVED_GATES: Final = {1: 6_000, 2: 100_000}  # by level


@dataclass
class Part:
    """A flat network, the blocks whose gates it is, and how often they run in all."""

    network: Xag
    blocks: list[Xag] = field(default_factory=list)
    runs: int = 0


def starting_points(net: Xag, level: int) -> list[Xag]:
    """`net` with its sums as gates and, where that is quick to try, with further operations too.

    A call must not wall the optimiser in. Small products gain from the gates around them, and a
    function of few inputs may be one table, whatever it calls.
    """
    if not net.calls:
        return [net]
    from xag2qs._words.simplify import is_addition

    def dissolves(block: Xag) -> bool:
        is_tabulated = net.input_count <= _MOST_TABULATED_INPUTS
        return block.is_inline or (is_tabulated and block.notes.operation is not None)

    kept = with_calls_dissolved(net, is_addition)
    counts = kept.call_counts()
    gates = sum(counts[block] * block.node_count for block in counts if dissolves(block))
    if not 0 < gates <= _MOST_DISSOLVED_GATES[level]:
        return [kept]
    return [kept, with_calls_dissolved(net, dissolves)]


def distinct_parts(net: Xag) -> list[Part]:
    """The parts that have ANDs, smallest first. Those of equal structure stand once."""
    parts: dict[Hashable, Part] = {}
    for block, runs in {**net.call_counts(), net: 1}.items():
        if not (block.notes.operation and block.notes.operation.is_final) and AND in block.kinds:
            flat = BusyGlue(block, glue := glue_of(block)).of(glue)
            part = parts.setdefault(_structure(flat), Part(flat))
            part.blocks.append(block)
            part.runs += runs
    return sorted(parts.values(), key=lambda part: part.network.and_count)


def reassembled(net: Xag, parts: Sequence[Part], results: Sequence[Xag]) -> Xag:
    """`net` with each of `results` in the place of its part."""
    better = {b: result for part, result in zip(parts, results, strict=True) for b in part.blocks}
    rebuilt: dict[Xag, Xag] = {}
    for block in (*net.call_counts(), net):
        rebuilt[block] = _rebuilt(block, better.get(block), rebuilt)
    return cleaned(net) if rebuilt[net] is net else rebuilt[net]


def _rebuilt(block: Xag, gates: Xag | None, callees: dict[Xag, Xag]) -> Xag:
    calls = live_calls(block)
    if gates is None and all(callees[call.block] is call.block for call in calls):
        return block
    if gates is not None:
        better = BusyGlue(block, glue := glue_of(block)).replaced_in(glue, gates)
        result = with_glue(block, better, callees)
        if result is not None and len(live_calls(result)) == len(calls):
            result.notes = replace(block.notes, proved_equal=gates.notes.proved_equal)
            return result
    return cleaned(block, callees)


def _structure(net: Xag) -> Hashable:
    return bytes(net.kinds), tuple(net.lefts), tuple(net.rights), tuple(net.output_literals)

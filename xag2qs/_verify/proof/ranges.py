"""Shows that calls keep the promises of their blocks, where the proof of a block rests on those."""

from __future__ import annotations

from collections.abc import Callable, Sequence, Set
from functools import cache
from typing import Final

from xag2qs._logic.ports import with_same_inputs
from xag2qs._logic.promises import add_promises_kept, promises_of
from xag2qs._logic.xag import FALSE, Promise, Xag
from xag2qs._prove.check import compare_by_position
from xag2qs._prove.meanings import formula_in
from xag2qs._replay.algebra import FINGERPRINT
from xag2qs._replay.functions import Functions
from xag2qs._replay.watch import Watch

_SECONDS: Final = 10.0


class Ranges:
    """An argument is in range if it is a constant, a promised input, or a result that must be."""

    def __init__(self, watch: Watch, gives_its_value: Callable[[Xag], bool]) -> None:
        self._watch, self._gives_its_value = watch, gives_its_value
        self._results_are_below = cache(self._prove_results_below)

    def are_kept(self, functions: Functions, blocks: Set[Xag]) -> bool:
        """Whether every call of those blocks that `functions` has seen keeps their promises."""
        x = _fingerprints(functions.x)
        limits = {
            x[start : start + width]: limit for _, start, width, limit in promises_of(functions.net)
        }
        # For each result of a call whose arguments are in range: its block, all results, its place.
        origins: dict[int, tuple[Xag, tuple[int, ...], int]] = {}

        def is_below(bits: tuple[int, ...], limit: int) -> bool:
            if max(bits) <= 1:
                return sum(bit << index for index, bit in enumerate(bits)) < limit
            if bits in limits and limits[bits] <= limit:
                return True
            if bits[0] not in origins:
                return False
            block, results, start = origins[bits[0]]
            return results[start : start + len(bits)] == bits and self._results_are_below(
                block, Promise("", start, len(bits), limit)
            )

        for block, arguments, results in functions.calls_with_promises:
            given, taken = _fingerprints(arguments), _fingerprints(results)
            promises = promises_of(block)
            if all(
                is_below(given[start : start + width], limit) for _, start, width, limit in promises
            ):
                origins.update((bit, (block, taken, place)) for place, bit in enumerate(taken))
            elif block in blocks:
                return False
        return True

    def _prove_results_below(self, block: Xag, bound: Promise) -> bool:
        formula = formula_in(block.notes.operation)
        is_whole = bound.width == block.output_count
        if formula and is_whole and formula.modulus <= bound.limit and self._gives_its_value(block):
            return True
        test, never = with_same_inputs(block), with_same_inputs(block)
        x = test.input_literals
        is_below = add_promises_kept(test, test.add_network(block, x, flatten=True), [bound])
        test.add_output(
            "y", test.add_and(add_promises_kept(test, x, promises_of(block)), is_below ^ 1)
        )
        never.add_output("y", FALSE)
        seconds = min(_SECONDS, self._watch.seconds_left())
        return compare_by_position(test, never, time_limit=seconds).status == "proved"


def _fingerprints(parities: Sequence[int]) -> tuple[int, ...]:
    return tuple(parity & FINGERPRINT for parity in parities)

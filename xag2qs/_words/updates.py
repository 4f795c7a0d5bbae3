"""A sum in place, as rows of bits that are added into the wires which it replaces."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from xag2qs._arithmetic.heap import Number, signed_digits
from xag2qs._arithmetic.ripples import rows_of
from xag2qs._arithmetic.words import resize
from xag2qs._circuit.executor import Executor
from xag2qs._logic.xag import TRUE
from xag2qs._words.adders import Row, add_row, invert, wire_of


class Update(NamedTuple):
    inverted: list[int]  # the wires that are inverted first, as b is for a - b
    rows: list[Row]

    @classmethod
    def of(cls, words: Sequence[tuple[Number, int]], updated: Sequence[int]) -> Update | None:
        """For weighted words whose bits are on wires. Each updated wire must count once."""
        width, places = len(updated), {wire: place for place, wire in enumerate(updated)}
        columns: list[list[int]] = [[] for _ in updated]
        offset, own = 0, list[tuple[int, int]]()
        for number, weight in words:
            if max(number.bits, default=TRUE) <= TRUE:
                offset += weight * number.weights()[TRUE]
                continue
            for shift, negative in signed_digits(weight, width):
                offset += negative << shift
                bits = resize(number.bits, width - shift, number.signed)
                for place, bit in enumerate(bits, shift):
                    if bit <= TRUE:
                        offset += (bit ^ negative) << place
                    elif wire_of(bit) in places:
                        own.append((place, bit ^ negative))
                    else:
                        columns[place].append(bit ^ negative)
        if sorted((place, wire_of(bit)) for place, bit in own) != list(enumerate(updated)):
            return None
        rows = [Row(updated[start:], bits, c) for start, bits, c in rows_of(columns, offset)]
        return cls([wire_of(bit) for _, bit in own if bit & 1], rows)

    def apply(self, executor: Executor, ancillas: float, backward: bool) -> None:
        """To subtract is to add into the complement."""
        invert(executor, () if backward else self.inverted)
        for row in reversed(self.rows) if backward else self.rows:
            invert(executor, row.targets if backward else ())
            add_row(executor, row, ancillas)
            invert(executor, row.targets if backward else ())
        invert(executor, self.inverted if backward else ())

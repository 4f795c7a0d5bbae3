"""A sum in place, as rows of bits that are added into the wires which it replaces."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from xag2qs._arithmetic.heap import Number, signed_digits
from xag2qs._arithmetic.ripples import rows_of
from xag2qs._arithmetic.words import resize
from xag2qs._circuit.calls import inverse
from xag2qs._circuit.executor import Executor
from xag2qs._logic.xag import FALSE, TRUE
from xag2qs._words.adders import Row, add_and, add_row, bit_on, invert, wire_of


class Update(NamedTuple):
    inverted: list[int]  # the wires that are inverted first, as b is for a - b
    rows: list[Row]

    @classmethod
    def of(
        cls, addends: Sequence[tuple[Number, int, Number | None]], updated: Sequence[int]
    ) -> Update | None:
        """For addends on wires. None if any is a product, or an updated wire is out of place."""
        width, places = len(updated), {wire: place for place, wire in enumerate(updated)}
        columns: list[list[int]] = [[] for _ in updated]
        offset, own = 0, list[tuple[int, int]]()
        for number, weight, factor in addends:
            if factor:
                return None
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

    def apply(
        self, executor: Executor, ancillas: float, backward: bool, control: int | None = None
    ) -> None:
        """Backward, the steps are reversed, unless they measure. Then it adds into complements."""
        if backward:
            self.apply(forward := Executor(executor.task), ancillas, False, control)
            if not (circuit := forward.circuit()).bits:
                executor.run(inverse(circuit), range(circuit.inputs))
                return
        on = TRUE if control is None else bit_on(control)
        invert(executor, () if backward else self.inverted, on)
        for row in reversed(self.rows) if backward else self.rows:
            invert(executor, row.targets if backward else ())
            with _masked(executor, row, on) as masked:
                add_row(executor, masked, ancillas)
            invert(executor, row.targets if backward else ())
        invert(executor, self.inverted if backward else (), on)


@contextmanager
def _masked(executor: Executor, row: Row, on: int) -> Iterator[Row]:
    """The row where a bit is one, and else zero."""
    if on == TRUE:
        yield row
        return
    unknown = [bit for bit in dict.fromkeys((row.carry, *row.bits)) if bit > TRUE]
    wires = {bit: executor.wires.allocate() for bit in unknown}
    for bit, wire in wires.items():
        add_and(executor, [bit], wire_of(on), wire)
    bits = {FALSE: FALSE, TRUE: on} | {bit: bit_on(wire) for bit, wire in wires.items()}
    yield Row(row.targets, [bits[bit] for bit in row.bits], bits[row.carry])
    for bit, wire in reversed(wires.items()):
        add_and(executor, [bit], wire_of(on), wire, undo=True)
    for wire in wires.values():
        executor.wires.release(wire)

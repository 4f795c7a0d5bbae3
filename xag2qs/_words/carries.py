"""A ripple of carries whose addend has no wires of its own: each bit is a parity of some.

Each carry takes an AND and an ancilla (Gidney 2018). Where ancillas are short, the low places keep
only their last carry while the high ones run, so each missing ancilla costs one more AND.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from math import isqrt

from xag2qs._circuit.executor import Executor
from xag2qs._logic.xag import FALSE, TRUE
from xag2qs._words.adders import add_bits, bit_on, wire_of


class Carries:
    """Of the word on `wires` plus the addend. A bit is 0, 1 or `bit_on` another wire."""

    def __init__(
        self, executor: Executor, wires: Sequence[int], addend: Sequence[Sequence[int]]
    ) -> None:
        self._executor, self._wires, self._addend = executor, wires, addend
        uses = Counter(bit >> 1 for parity in addend for bit in parity)
        self._is_plain = [len(x) == 1 == uses[x[0] >> 1] and x[0] > TRUE > x[0] & 1 for x in addend]
        self._scratch = -1 if all(self._is_plain) else executor.wires.allocate()
        self._loaded = set[int]()

    def add(self, ancillas: float) -> None:
        """Replace the word by the low bits of the sum."""
        self._run(len(self._wires) - 1, FALSE, ancillas, None)

    def compare(self, carry: int, flag: int, ancillas: float) -> None:
        """XOR the last carry into the wire `flag`."""
        self._run(len(self._wires), carry, ancillas, flag)

    def _run(self, stop: int, carry: int, ancillas: float, flag: int | None) -> None:
        start = 0
        while start < stop and [*(self._addend[start] or [FALSE])] == [carry]:
            start += 1
        room = max(ancillas - (self._scratch >= 0), isqrt(2 * stop) + 1)
        pieces, writes = [], flag is None
        while True:
            is_last = stop - start <= room
            size = stop - start if is_last else int(min(room, stop - start - room + 1))
            places, held = range(start, start + size), [carry]
            self._advance(places, held)
            if is_last:
                break
            carry = held.pop()
            self._restore(places[-1], held[-1], writes=False)
            self._retreat(places[:-1], held, writes=False)
            pieces.append((places, held, carry))
            start, room = places.stop, room - 1
        top = (self._wires[stop], *self._addend[stop]) if flag is None else (flag,)
        add_bits(self._executor, *top, held[-1])
        self._retreat(places, held, writes)
        for places, held, carry in reversed(pieces):
            self._advance(places[:-1], held)
            self._prepare(places[-1], held[-1])
            self._retreat(places, [*held, carry], writes)
        if self._scratch >= 0:
            add_bits(self._executor, self._scratch, *sorted(self._loaded))
            self._executor.wires.release(self._scratch)

    def _advance(self, places: range, held: list[int]) -> None:
        executor = self._executor
        for place in places:
            carry, out = held[-1], executor.wires.allocate()
            self._prepare(place, carry)
            executor.compute(self._home(place, carry), self._wires[place], out)
            add_bits(executor, out, carry)
            self._home(place, carry, leaves=True)
            held.append(bit_on(out))

    def _retreat(self, places: range, held: list[int], writes: bool) -> None:
        executor = self._executor
        for place in reversed(places):
            out, carry = wire_of(held.pop()), held[-1]
            add_bits(executor, out, carry)
            executor.uncompute(self._home(place, carry), self._wires[place], out)
            executor.wires.release_for_reuse(out)
            self._home(place, carry, leaves=True)
            self._restore(place, carry, writes)

    def _prepare(self, place: int, carry: int) -> None:
        add_bits(self._executor, self._wires[place], carry)
        if self._is_plain[place]:
            add_bits(self._executor, wire_of(self._addend[place][0]), carry)

    def _restore(self, place: int, carry: int, writes: bool) -> None:
        addend = self._addend[place][0] if self._is_plain[place] else bit_on(self._scratch)
        if self._is_plain[place]:
            add_bits(self._executor, wire_of(addend), carry)
        add_bits(self._executor, self._wires[place], addend if writes else carry)

    def _home(self, place: int, carry: int, leaves: bool = False) -> int:
        """The wire that holds the addend's bit plus the carry, until the caller `leaves` it."""
        if self._is_plain[place]:
            return wire_of(self._addend[place][0])
        change = set() if leaves else self._loaded.symmetric_difference(self._addend[place])
        self._loaded ^= change
        add_bits(self._executor, self._scratch, *sorted(change), carry)
        return self._scratch

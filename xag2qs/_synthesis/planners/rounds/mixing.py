"""Changes what the wires hold by CNOTs. A dense map of some of them becomes an operation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from xag2qs._logic.gf2 import connected, set_bits
from xag2qs._logic.xag import Notes, Xag
from xag2qs._synthesis.linear_maps import Cnot, linear_map


class Mix(NamedTuple):
    """An invertible map in place: wire i ends with the parity `rows[i]`."""

    rows: tuple[int, ...]

    def cnots(self) -> list[Cnot]:
        mapped = linear_map(self.rows, len(self.rows))
        return mapped.cnots + swaps_in_two_layers(mapped.places)

    def network(self) -> Xag:
        net = Xag("mix")
        net.notes = Notes("A linear map: each bit becomes an XOR of bits.")
        x = net.add_input("x", len(self.rows))
        net.add_output("y", [reduce(net.add_xor, (x[i] for i in set_bits(r))) for r in self.rows])
        return net


class Change(NamedTuple):
    """It runs `first`, the `mixes` on their wires, and `last`. Row i then is on `places[i]`."""

    first: list[Cnot]
    mixes: list[tuple[Mix, list[int]]]
    last: list[Cnot]
    places: list[int]


def change_to(rows: Sequence[int], turns: Sequence[int], ages: Sequence[int]) -> Change:
    """`rows` are a basis of parities of the wires, in the order in which the program makes them.

    A mix takes its wires by their `ages`, and leaves its rows by the `turns` in which they are
    read. So equal rounds have equal mixes.
    """
    places = [row.bit_length() - 1 if row.bit_count() == 1 else -1 for row in rows]
    dying = (1 << len(rows)) - 1 - sum(1 << wire for wire in places if wire >= 0)
    left = {index: row for index, row in enumerate(rows) if places[index] < 0}
    readers = Counter(wire for row in left.values() for wire in set_bits(row & dying))
    first, waiting = list[Cnot](), -1
    while waiting != len(left):
        waiting = len(left)
        for index in list(left):
            own = list(set_bits(left[index] & dying))
            target = own[0] if len(own) == 1 else next((x for x in own if readers[x] == 1), None)
            if target is not None:
                rest = left.pop(index) ^ 1 << target
                first += [(source, target) for source in set_bits(rest)]
                places[index], dying = target, dying ^ 1 << target
                readers.subtract(own)
                if readers[target]:
                    left = {i: row ^ rest * (row >> target & 1) for i, row in left.items()}
    mixes, last = [], list[Cnot]()
    unplaced = list(left)
    for members, support in connected(left[index] & dying for index in unplaced):
        indices = sorted((unplaced[member] for member in members), key=turns.__getitem__)
        wires = sorted(set_bits(support), key=ages.__getitem__)
        bits = {wire: 1 << place for place, wire in enumerate(wires)}
        local = (sum(bits[wire] for wire in set_bits(left[index] & dying)) for index in indices)
        mixes.append((Mix(tuple(local)), wires))
        for index, target in zip(indices, wires, strict=True):
            places[index] = target
            last += [(source, target) for source in set_bits(left[index] & ~dying)]
    return Change(first, mixes, last, places)


def swaps_in_two_layers(places: Sequence[int]) -> list[Cnot]:
    """Bring what is on wire `places[i]` onto wire i. Each cycle is the product of two reversals."""
    first, second, seen = list[Cnot](), list[Cnot](), set[int]()
    for start in range(len(places)):
        cycle, wire = [], start
        while wire not in seen:
            seen.add(wire)
            cycle.append(wire)
            wire = places[wire]
        for layer, wires in (first, cycle), (second, cycle[:-1]):
            layer += zip(wires[: len(wires) // 2], reversed(wires), strict=False)
    return [cnot for a, b in (*sorted(first), *sorted(second)) for cnot in ((a, b), (b, a), (a, b))]

"""Adds a row of bits into some wires, in linear time and within any number of ancillas.

A bit is a literal of the wires: 0 and 1 are constants, and wire k is 2k + 2, plus one if inverted.
With t the target, a the addend and c the carry, all adders here pass on the "link" a ^ c, since
the next carry is a ^ (a ^ c)(a ^ t).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate
from typing import Final, NamedTuple

from xag2qs._circuit.executor import Condition, Executor
from xag2qs._logic.xag import FALSE, TRUE

_ANCILLAS_TO_STREAM: Final = 3


class Row(NamedTuple):
    """`targets += bits + carry`. The bits may repeat, but none of them is on a target."""

    targets: Sequence[int]
    bits: Sequence[int]
    carry: int = FALSE
    grows: bool = False  # whether the top target holds zero, so that an AND can land on it

    def link(self, place: int, home: int) -> list[int]:
        """The bits that sum to a link. All but the first link have a `home`."""
        return [home] if place else [self.carry, self.bits[0]]


def bit_on(wire: int) -> int:
    return 2 * wire + 2


def wire_of(bit: int) -> int:
    return (bit >> 1) - 1


def add_bits(executor: Executor, target: int, *bits: int) -> None:
    """XOR them into a wire."""
    executor.add_into(target, [wire_of(bit) for bit in bits if bit > TRUE], sum(bits) & 1)


def invert(executor: Executor, wires: Iterable[int], on: int = TRUE) -> None:
    for wire in wires:
        add_bits(executor, wire, on)


def without_plain_start(executor: Executor, row: Row) -> Row:
    """Add the low places whose carries take no AND, and return the rest."""
    (targets, bits, carry, grows), start = row, 0
    while start < len(targets) and (bits[start] ^ carry <= TRUE or start == len(targets) - 1):
        if bits[start] != carry:
            add_bits(executor, targets[start], bits[start], carry)
            carry = bit_on(targets[start]) ^ 1
        start += 1
    return Row(targets[start:], bits[start:], carry, grows)


def add_row(executor: Executor, row: Row, ancillas: float) -> None:
    """A ripple as far up as the ancillas allow, and above that an adder that needs only three."""
    targets, bits, carry, _ = row = without_plain_start(executor, row)
    if not targets:
        return
    uses = Counter(bit >> 1 for bit in (FALSE, carry, *bits))
    lends = [uses[bit >> 1] == 1 for bit in bits]
    needs = [0, *accumulate(not each for each in lends[1:-1])]
    if needs[-1] < max(ancillas, _ANCILLAS_TO_STREAM):
        _ripple(executor, row, lends, ancillas - 1 - needs[-1])
        return
    cut = sum(need < ancillas - _ANCILLAS_TO_STREAM for need in needs)

    def above(carry: int) -> None:
        rest = Row(targets[cut:], bits[cut:], carry)
        if executor.task.measures:
            _stream(executor, rest, targets[:cut])
        else:
            _halve(executor, rest)

    if cut:
        below = Row(targets[:cut], [*bits[:cut], FALSE], carry)
        _ripple(executor, below, [*lends[:cut], False], 0, above)
    else:
        above(carry)


def add_row_and_hold(executor: Executor, row: Row) -> None:
    """One unitary AND for each place, whose wire is left as garbage until the steps are undone."""
    targets, bits, carry, grows = row = without_plain_start(executor, row)
    home = carry
    for place, (target, bit) in enumerate(zip(targets[:-1], bits, strict=False)):
        lands = grows and place == len(targets) - 2
        above = targets[-1] if lands else executor.wires.allocate()
        add_bits(executor, target, bit)
        if place:
            add_bits(executor, wire_of(home), bit)
        add_and(executor, row.link(place, home), target, above)
        add_bits(executor, target, home, bit * bool(place))
        add_bits(executor, above, bit)
        home = bit_on(above)
    if targets:
        add_bits(executor, targets[-1], bits[-1], home * (not grows))


@contextmanager
def gathered(executor: Executor, bits: Sequence[int]) -> Iterator[int]:
    """A wire that holds the XOR of some bits meanwhile."""
    first, *others = sorted(bits, reverse=True)
    start = executor.position
    add_bits(executor, wire_of(first), first & 1, *others)
    stop = executor.position
    yield wire_of(first)
    executor.undo(start, stop)


def add_and(
    executor: Executor, link: Sequence[int], b: int, target: int, undo: bool = False
) -> None:
    with gathered(executor, link) as a:
        (executor.uncompute if undo else executor.compute)(a, b, target)


def _toffoli(executor: Executor, link: Sequence[int], b: int, target: int) -> None:
    if not executor.task.measures and executor.task.and_gate == "ccz":
        add_and(executor, link, b, target)
    else:
        with gathered(executor, link) as a:
            executor.add_product_into([target], a, b)


def _ripple(
    executor: Executor,
    row: Row,
    lends: Sequence[bool],
    to_spare: float,
    above: Callable[[int], None] | None = None,
) -> None:
    """A link on an ancilla takes one AND (Gidney 2018), and one on a wire that the addend `lends`
    takes two (Takahashi, Tani and Kunihiro 2010). `above` is run on the carry out of the top.
    """
    targets, bits, carry, _ = row
    measures, top = executor.task.measures, len(bits) - 1
    homes, lent, held = [FALSE], [False], [False]
    for place in range(1, top + bool(above)):
        lent.append(lends[place] and (to_spare < 1 or not measures))
        held.append(not (lent[place] or lent[place - 1]))
        to_spare -= lends[place]
        homes.append(bits[place] if lent[place] else bit_on(executor.wires.allocate()))
    inner = range(1, len(homes))
    loaded = [place for place in inner if not held[place]]

    def load(place: int) -> None:
        add_bits(executor, wire_of(homes[place]), bits[place - 1], bits[place] * (not lent[place]))

    def carry_into(place: int, undo: bool) -> None:
        operands = row.link(place - 1, homes[place - 1]), targets[place - 1], wire_of(homes[place])
        if held[place] or not measures:
            add_and(executor, *operands, undo)
        else:
            _toffoli(executor, *operands)

    for target, bit in zip(targets[: len(targets) - row.grows], bits, strict=False):
        add_bits(executor, target, bit)
    for place in reversed(loaded):
        load(place)
    for place in inner:
        carry_into(place, undo=False)
        if held[place]:
            load(place)
    if above:
        above(homes[top])
    elif row.grows:
        add_and(executor, row.link(top - 1, homes[-1]), targets[top - 1], targets[top])
        add_bits(executor, targets[top], bits[top - 1], bits[top])
    else:
        _toffoli(executor, row.link(top - 1, homes[-1]), targets[top - 1], targets[top])
    for place in reversed(inner):
        add_bits(executor, wire_of(homes[place]), bits[place] * held[place])
        if place < top:
            add_bits(executor, targets[place], homes[place])
        add_bits(executor, wire_of(homes[place]), bits[place - 1] * held[place])
        carry_into(place, undo=True)
    for place in loaded:
        load(place)
        if place < top:
            add_bits(executor, targets[place], bits[place])
    add_bits(executor, targets[0], carry)
    if not (above or row.grows):  # Any earlier, and the ripple would wait for the top bit.
        add_bits(executor, targets[top], bits[top - 1])
    for place in inner:
        if not lent[place]:
            executor.wires.release(wire_of(homes[place]))


def _toggle(executor: Executor, row: Row, dirty: Sequence[int], flip: int = FALSE) -> None:
    """XOR the links from the second on into wires that hold anything (Häner et al. 2017).

    After the addition, the targets give the same links if they are read with a `flip`.
    """
    targets, bits, *_ = row
    places = range(len(dirty))
    for place in places:
        add_bits(executor, targets[place], bits[place], flip)
    for place in reversed(places[1:]):
        _toffoli(executor, [bit_on(dirty[place - 1])], targets[place], dirty[place])
    for place in places:
        _toffoli(executor, row.link(place, bit_on(dirty[place - 1])), targets[place], dirty[place])
        add_bits(executor, dirty[place], bits[place], bits[place + 1])
        add_bits(executor, targets[place], bits[place], flip)


def _stream(executor: Executor, row: Row, dirty: Sequence[int]) -> None:
    """Measure each link once it is used, and fix the phases on wires that hold anything.

    That takes 3n ANDs, or 4n if each half has to lend its wires to the other (Gidney 2025).
    """
    targets, bits, carry, _ = row

    def negate(signs: Sequence[Condition], wires: Sequence[int]) -> None:
        for sign, wire in zip(signs, wires, strict=True):
            executor.negate(sign, wire)

    if (half := (len(targets) - 1 - len(dirty)) // 2) <= 0:
        lent = dirty[: max(len(targets) - 2, 0)]
        signs = _vent(executor, row, lent)
    else:
        row, lent = Row(targets[:half], [*bits[:half], FALSE], carry), targets[half : 2 * half]
        high, spare = (targets[half:], bits[half:]), [*dirty, *row.targets]
        signs = _vent(executor, row, (), lambda carry: _stream(executor, Row(*high, carry), spare))
        _toggle(executor, row, lent, TRUE)
    negate(signs, lent)
    _toggle(executor, row, lent, TRUE)
    negate(signs, lent)


def _vent(
    executor: Executor, row: Row, copies: Sequence[int], above: Callable[[int], None] | None = None
) -> list[Condition]:
    """Add, but for a sign on each link. The links are also XORed into `copies`."""
    targets, bits, carry, _ = row
    signs, home = [], FALSE
    for place, target in enumerate(targets[: len(bits) - 1]):
        link, before = row.link(place, home), home
        add_bits(executor, target, bits[place])
        if place + 2 < len(bits) or above:
            home = bit_on(executor.wires.allocate())
            add_and(executor, link, target, wire_of(home))
        else:
            home = bit_on(targets[-1])
            _toffoli(executor, link, target, targets[-1])
        add_bits(executor, wire_of(home), bits[place], bits[place + 1])
        add_bits(executor, target, *((before, bits[place]) if place else (carry,)))
        if place:
            for copy in copies[place - 1 : place]:
                add_bits(executor, copy, before)
            signs.append(executor.measure(wire_of(before)))
    if above:
        above(home)
        signs.append(executor.measure(wire_of(home)))
    return signs


def _halve(executor: Executor, row: Row) -> None:
    """With no measurement, in O(n log n) ANDs: each half lends its wires to pass the carry on.

    To add a carry, add it with any word, and subtract that word (Häner et al. 2017).
    """
    targets, bits, carry, _ = row
    half = (len(targets) + 1) // 2
    low, high = Row(targets[:half], [*bits[:half], FALSE], carry), targets[half:]
    flag, word = executor.wires.allocate(), [bit_on(wire) for wire in targets[: len(high)]]

    def toggle_flag() -> None:
        _toggle(executor, low, [*high[: half - 1], flag])
        _toggle(executor, low, high[: half - 1])

    toggle_flag()
    add_row(executor, Row(high, word, bit_on(flag)), 0)
    add_row(executor, Row(high, [bit ^ 1 for bit in word], TRUE), 0)
    toggle_flag()
    executor.wires.release(flag)
    add_row(executor, Row(high, bits[half:]), _ANCILLAS_TO_STREAM)
    add_row(executor, low._replace(bits=bits[:half]), _ANCILLAS_TO_STREAM)

"""Rebuilds sums once it is known who reads them.

A sum that only another sum reads joins that one's heap, and bits that nobody reads are cut off.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from xag2qs._arithmetic.heap import Number
from xag2qs._logic.blocks import copy_nodes, maker_of, operands_of
from xag2qs._logic.copying import copied, finish_copy, start_copy
from xag2qs._logic.xag import FALSE, Call, Xag
from xag2qs._words.sum import Addend, Sum, add_sum, addends_of, sum_in
from xag2qs._words.terms import interval_of


@dataclass(frozen=True)
class Tuning:
    """A heap is added up at its end, so words that are computed on the way must all wait."""

    most_waiting_words: int = 3
    # Narrower operands gain more than a few ANDs from one heap, and cost few qubits.
    least_word_bits: int = 12


_TUNING: Final = Tuning()


def merged_forms(net: Xag) -> Iterator[Xag]:
    """`net` with each chain of sums as one, and then, if that differs, with each sum by itself."""
    merging = _Merging(net, merges=True)
    yield merging.rebuilt()
    if merging.has_merged:
        yield _Merging(net, merges=False).rebuilt()


class _Link(NamedTuple):
    """An addend that is the low bits of an earlier sum, shifted."""

    source: _Part
    shift: int
    is_whole: bool  # those bits are sure to hold that sum's exact value


@dataclass(eq=False)
class _Part:
    call: Call
    result: list[int]
    addends: list[Addend]
    links: list[_Link | None]  # for each addend
    low: int = 0
    high: int = 0
    width: int = 0  # how many of its bits matter
    readers: int = 0
    host: _Part | None = None  # the sum whose heap it would join
    weight: int = 1  # what it counts there
    room: int = 0  # how many of its bits matter there
    waiting: int = 0  # the words that are computed between it and its host
    guests: list[_Part] = field(default_factory=list)

    def merged_addends(self, copies: dict[int, int]) -> Iterator[Addend]:
        for part in [*reversed(self.guests), self]:
            for addend, link in zip(part.addends, part.links, strict=True):
                if not (link and link.source.host):
                    number, *factor = (_low_bits(x, part.room, copies) for x in addend.numbers)
                    yield Addend(number, addend.weight * part.weight, *factor)


class _Merging:
    def __init__(self, net: Xag, merges: bool) -> None:
        self._net, self._merges = net, merges
        self.has_merged = False
        self._parts: dict[int, _Part] = {}  # by their first node
        self._needed = bytearray(net.node_count)  # the other gates and calls that are read
        nodes = net.live_nodes()
        for node in nodes:
            if (call := net.calls.get(node)) and (operation := sum_in(call.block)):
                self._add_part(call, operation)
        self._read(net.output_literals)
        for node in reversed(nodes):
            if self._needed[node]:
                self._read(operands_of(net, node))
            elif (part := self._parts.get(node)) and part.readers:
                self._settle(part)

    def rebuilt(self) -> Xag:
        net = self._net
        copy, copies = start_copy(net)
        for node in net.live_nodes():
            if self._needed[node]:
                copy_nodes(copy, net, [node], copies)
            elif (part := self._parts.get(node)) and part.readers and not part.host:
                addends = list(part.merged_addends(copies))
                bits = add_sum(copy, addends, part.width, part.call.place)
                copies.update(zip(part.call.nodes, bits, strict=False))
        return finish_copy(copy, net, copies)

    def _add_part(self, call: Call, operation: Sum) -> None:
        addends, known = addends_of(call, operation), operation.constant_bits
        links = [None if x.factor or not self._merges else self._link(x.number) for x in addends]
        result = [*known, *(2 * node for node in call.nodes[len(known) :])]
        part = self._parts[call.nodes.start] = _Part(call, result, addends, links)
        part.low, part.high = interval_of(addends, self._ends)

    def _ends(self, number: Number) -> tuple[int, int]:
        """Bounds that hold on every path, unlike those that the tracer knows."""
        if (link := self._link(number)) and link.is_whole:
            return link.source.low << link.shift, link.source.high << link.shift
        return number.bounds()

    def _link(self, number: Number) -> _Link | None:
        bits, top = list(number.bits), max(number.bits, default=FALSE)
        if (source := self._parts.get(maker_of(self._net, top >> 1))) is None:
            return None
        shift = bits.index(top) - source.call.nodes.index(top >> 1)
        if shift < 0 or bits != [*[FALSE] * shift, *source.result][: len(bits)]:
            return None
        lowest = -1 << len(bits) - shift - 1 if number.signed else 0
        is_whole = lowest <= source.low and source.high < lowest + (1 << len(bits) - shift)
        return _Link(source, shift, is_whole)

    def _read(self, literals: Sequence[int]) -> None:
        for literal in literals:
            if part := self._parts.get(maker := maker_of(self._net, literal >> 1)):
                part.readers += 2  # so it stays a sum of its own
                part.width = max(part.width, (literal >> 1) - maker + 1)
            else:
                self._needed[maker] = 1

    def _settle(self, part: _Part) -> None:
        """All its readers are known. Decide where it goes, and let it read its addends."""
        if part.host and part.readers == 1:
            part.host.guests.append(part)
            self.has_merged = True
        else:
            part.host, part.weight, part.room, part.waiting = None, 1, part.width, 0
        pairs = list(zip(part.addends, part.links, strict=True))
        plain = [addend.number.bits for addend, link in pairs if not link]
        for addend, link in pairs:
            if not link:
                for number in addend.numbers:
                    self._read(number.bits[: part.room])
            elif (room := part.room - link.shift) > 0:
                source, given = link.source, len(addend.number.bits) - link.shift
                source.readers += 1
                source.width = max(source.width, min(room, given))
                source.waiting = part.waiting + any(_is_later_word(bits, source) for bits in plain)
                is_exact = link.is_whole or given >= room
                if is_exact and source.waiting <= _TUNING.most_waiting_words:
                    source.host, source.room = part.host or part, room
                    source.weight = part.weight * addend.weight << link.shift


def _low_bits(number: Number, count: int, copies: dict[int, int]) -> Number:
    bits = [copied(copies, bit) for bit in number.bits[:count]]
    return Number(bits, number.signed and len(bits) == len(number.bits))


def _is_later_word(bits: Sequence[int], part: _Part) -> bool:
    return len(bits) >= _TUNING.least_word_bits and max(bits) >> 1 >= part.call.nodes.stop

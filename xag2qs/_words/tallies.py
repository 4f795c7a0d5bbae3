"""Adds a sum of many small terms into one register, a row of terms at a time.

That takes more ANDs than one heap. But each row makes its terms from the inputs, updates the
register in place, and leaves nothing behind.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import Final, NamedTuple

from xag2qs._arithmetic.heap import Number, signed_digits
from xag2qs._logic.blocks import copy_nodes, live_calls, lowered, maker_of, operands_of, piece_of
from xag2qs._logic.copying import copied, finish_copy, start_copy
from xag2qs._logic.operation import (
    Bits,
    Decomposition,
    Move,
    Operand,
    Style,
    WordOperation,
    block_of,
)
from xag2qs._logic.ports import cleaned, origin_of, with_origin
from xag2qs._logic.xag import AND, TRUE, Place, Xag
from xag2qs._words.moves import bits_on
from xag2qs._words.sum import Addend, add_sum, addends_of, sum_in, sum_move
from xag2qs._words.terms import ONE, distributed, with_sums_rebuilt

# A term joins one of the latest rows, so that the search for a row takes linear time.
_OPEN_ROWS: Final = 8
_MOST_NODES_OF_A_TERM: Final = 200

_Term = tuple[int, int]  # two literals, of which it is the AND


class _Digit(NamedTuple):
    term: _Term
    place: int
    negative: int


@dataclass(frozen=True)
class TermRow(WordOperation):
    """Adds each output of `terms`, at its place, to a last operand or else to a constant."""

    terms: Xag
    places: tuple[int, ...]
    width: int
    start: int | None

    name = "add_terms"
    summary = "Adds a few terms into a sum."
    is_final = True

    @property
    def operands(self) -> Sequence[Operand]:
        total = [Operand("sum", self.width)] * (self.start is None)
        return [Operand("x", self.terms.input_count), *total]

    @property
    def result_width(self) -> int:
        return self.width

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        total = Addend(Number(operands[1])) if self.start is None else Addend(ONE, self.start)
        terms = self._addends(net.add_network(self.terms, operands[0]))
        return add_sum(net, [*terms, total], self.width)

    def candidates(self, updated: Sequence[int]) -> Iterator[Decomposition]:
        x = range(self.terms.input_count)
        if self.start is None and list(updated) == [*range(len(x), len(x) + self.width)]:
            held = range(updated[-1] + 1, updated[-1] + 1 + len(self.places))
            make = Move("create", lowered(self.terms), x, held)
            add = sum_move(updated, self._addends(bits_on(held)))
            yield Decomposition([make, add, make._replace(action="erase")], len(held))

    def _addends(self, bits: Bits) -> list[Addend]:
        return [Addend(Number([x]), 1 << at) for x, at in zip(bits, self.places, strict=True)]


def term_by_term(net: Xag) -> Xag:
    """`net`, or a copy in which each sum of small terms with more rows than bits is added up so."""
    if origin := origin_of(net):  # It may call sums that have been dissolved since.
        with_sums = with_origin(cleaned(origin), net)
        if (result := _in_rows(with_sums)) is not with_sums:
            return result
    return _in_rows(net)


def _in_rows(net: Xag) -> Xag:
    sums = {}
    for call in live_calls(net):
        if operation := sum_in(call.block):
            addends = [x for each in addends_of(call, operation) for x in distributed(net, each)]
            is_small = all(_is_small(net, each) for each in addends)
            if is_small and len(_rows(addends, operation.width)[0]) > operation.width:
                sums[call.nodes.start] = addends
    known: dict[Hashable, Xag] = {}

    def add(copy: Xag, addends: Sequence[Addend], width: int, place: Place | None) -> list[int]:
        (rows, offset), total = _rows(addends, width), list[int]()
        for row in rows:
            bits = [copy.add_and(*digit.term) ^ digit.negative for digit in row]
            nodes = sorted(_cone(copy, bits))
            inputs = [node for node in nodes if copy.kinds[node] < AND]
            terms = piece_of(copy, "terms", inputs, nodes[len(inputs) :], bits)
            key = terms.kinds, terms.lefts, terms.rights, terms.calls.values(), terms.output_ports
            terms = known.setdefault(tuple(map(tuple, key)), terms)
            places, start = tuple(digit.place for digit in row), None if total else offset
            block = block_of(TermRow(terms, places, width, start))
            total = copy.add_call(block, [*(2 * node for node in inputs), *total], place)
        return total

    if (result := with_sums_rebuilt(net, sums, add)) is net:
        return net
    return with_origin(result, with_origin(_with_rows_opened(result), net))


def adds_term_by_term(net: Xag) -> bool:
    return any(isinstance(call.block.notes.operation, TermRow) for call in net.calls.values())


def _with_rows_opened(net: Xag) -> Xag:
    """As the prover for words reads it: the gates of the terms, and a sum for each row."""
    copy, copies = start_copy(net)
    for node in net.live_nodes():
        if (call := net.calls.get(node)) and isinstance(row := call.block.notes.operation, TermRow):
            made = copy.add_network(row.network(), [copied(copies, x) for x in call.arguments])
            copies.update(zip(call.nodes, made, strict=True))
        else:
            copy_nodes(copy, net, [node], copies)
    return finish_copy(copy, net, copies)


def _is_small(net: Xag, addend: Addend) -> bool:
    bits = [bit for number in addend.numbers for bit in number.bits]
    nodes = _cone(net, bits, _MOST_NODES_OF_A_TERM)
    size = sum(net.calls[node].block.node_count if node in net.calls else 1 for node in nodes)
    products = len(addend.number.weights()) * len((addend.factor or ONE).weights())
    return size + products <= _MOST_NODES_OF_A_TERM


def _cone(net: Xag, literals: Bits, most: float = float("inf")) -> set[int]:
    """The inputs, gates and calls that they depend on, or some more than `most` of them."""
    nodes, pending = {0}, list(literals)
    while pending and len(nodes) <= most + 1:
        if (node := maker_of(net, pending.pop() >> 1)) not in nodes:
            nodes.add(node)
            pending += operands_of(net, node)
    return nodes - {0}


def _rows(addends: Sequence[Addend], width: int) -> tuple[list[list[_Digit]], int]:
    """Each has at most a digit in each place, and a carry. A constant is left over."""
    rows, offset = list[list[_Digit]](), 0
    for number, weight, factor in addends:
        weights: dict[_Term, int] = defaultdict(int)
        for a, x in number.weights().items():
            for b, y in (factor or ONE).weights().items():
                weights[(TRUE, a) if a == b else (min(a, b), max(a, b))] += weight * x * y
        offset += weights.pop((TRUE, TRUE), 0)
        terms = [[_Digit(t, *x) for x in signed_digits(w, width)] for t, w in weights.items()]
        whole = [digit for digits in terms for digit in digits]
        offset -= sum(x.negative << x.place for x in whole)  # Minus a bit is its inverse, less one.
        # The bits of one word share their gates, so they stay together if they can.
        for digits in filter(None, [whole] if _is_row(whole) else terms):
            if (row := next((x for x in rows[-_OPEN_ROWS:] if _is_row(x + digits)), None)) is None:
                rows.append(row := [])
            row += digits
    return rows, offset


def _is_row(digits: Sequence[_Digit]) -> bool:
    counts = Counter(digit.place for digit in digits)
    return all(count <= 1 + (place == 0) for place, count in counts.items())

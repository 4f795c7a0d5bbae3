"""A sum of weighted words and products of words, modulo a power of two."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count, islice
from string import ascii_lowercase
from typing import NamedTuple

from xag2qs._arithmetic.heap import Heap, Number
from xag2qs._logic.operation import (
    Bits,
    Decomposition,
    Gates,
    Move,
    Operand,
    Style,
    WordOperation,
    block_of,
)
from xag2qs._logic.xag import AND, FALSE, TRUE, XOR, Call, Place, Xag
from xag2qs._words import products
from xag2qs._words.adders import bit_on, wire_of
from xag2qs._words.updates import Update


class Addend(NamedTuple):
    number: Number
    weight: int = 1
    factor: Number | None = None  # makes it a product

    @property
    def numbers(self) -> tuple[Number, ...]:
        return (self.number, self.factor) if self.factor else (self.number,)

    @property
    def is_product(self) -> bool:
        """Whether it multiplies two unknowns."""
        return bool(self.factor) and all(max(x.bits, default=FALSE) > TRUE for x in self.numbers)

    def on(self, literals: Sequence[int] | dict[int, int]) -> Addend:
        """The addend with `literals[node]` in the place of each node."""
        number, *factor = (
            Number(tuple([literals[bit >> 1] ^ bit & 1 for bit in x.bits]), x.signed)
            for x in self.numbers
        )
        return Addend(number, self.weight, *factor)


@dataclass(frozen=True)
class Sum(WordOperation):
    """The low `width` bits of the sum, all on one bit heap.

    The bits of the addends are literals of the block, whose inputs are the nodes from 1 on. So
    constant, inverted and repeated bits are part of the operation, and cost nothing.
    """

    addends: tuple[Addend, ...]
    width: int
    is_part: bool = False  # of a product that has been split
    arrivals: tuple[int, ...] = ()  # the AND depth of each addend, which asks for a tree of adders

    @property
    def name(self) -> str:
        return "multiply" if self._products else "add"

    @property
    def summary(self) -> str:
        return f"A sum of {'products' if self._products else 'words'}, on {self.width:,} bits."

    @cached_property
    def operands(self) -> Sequence[Operand]:
        """A port for the bits that each word is the first to read."""
        tops = (max(x.bits, default=FALSE) >> 1 for each in self.addends for x in each.numbers)
        operands, names, taken = [], _names(), 0
        for top in tops:
            if top > taken:
                operands.append(Operand(next(names), top - taken))
                taken = top
        return operands

    @property
    def result_width(self) -> int:
        return self.width

    def value(self, *operands: int) -> int:
        bits = [FALSE]
        for operand, port in zip(operands, self.operands, strict=True):
            bits += (operand >> place & 1 for place in range(port.width))
        total = 0
        for addend in self.addends:
            term = addend.weight
            for number in addend.on(bits).numbers:
                term *= number.weights()[TRUE]
            total += term
        return total % (1 << self.width)

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        literals = [FALSE, *(bit for bits in operands for bit in bits)]
        if self.arrivals:
            timed = zip(self.addends, self.arrivals, strict=True)
            words = ((x, time) for each, time in timed for x in each.on(literals).numbers)
            times = {bit >> 1: time for word, time in words for bit in word.bits}
            return self._heap(net, literals, Style.ROWS).by_tree(times | {0: 0})
        heap = self._heap(net, literals, style)
        return heap.accumulated() if style is Style.ACCUMULATED else heap.total()

    def candidates(self, updated: Sequence[int]) -> Iterator[Decomposition]:
        """Where it adds words into `updated`, or subtracts `updated` from them."""
        if len(updated) == self.width and (update := Update.of(self.addends, updated)):
            wires = range(sum(operand.width for operand in self.operands))
            yield Decomposition([Gates(update.apply, wires)])

    @cached_property
    def styles(self) -> Sequence[Style]:
        sizes = [len(x.numbers[0].bits) * len(x.numbers[1].bits) for x in self._products]
        if not 0 < sum(sizes) <= products.MOST_PARTIAL_PRODUCTS:
            return ()
        is_split = any(products.is_split(*each.numbers) for each in self._products)
        words = (each.number.bits[: self.width] for each in self.addends if not each.factor)
        accumulates = any(len({bit >> 1 for bit in bits} - {0}) == self.width for bits in words)
        return [Style.ROWS] * is_split + [Style.ACCUMULATED] * accumulates

    @cached_property
    def is_inline(self) -> bool:
        return self.is_part or not any(products.is_block(*x.numbers) for x in self._products)

    @property
    def is_final(self) -> bool:
        return True

    @property
    def multiplies(self) -> bool:
        return bool(self._products)

    @cached_property
    def constant_bits(self) -> list[int]:
        """The low bits of the result that no operand has a say in."""
        places = (
            products.trailing_zeros(each.weight) + _lowest_unknown_place(each)
            for each in self.addends
            if each.weight
        )
        count = min([self.width, *places])
        value = self.value(*[0] * len(self.operands)) if count else 0
        return [value >> place & 1 for place in range(count)]

    @cached_property
    def is_linear(self) -> bool:
        """Whether it takes no AND, as a shift does."""
        if self._products:
            return False
        net = Xag()
        inputs = sum(operand.width for operand in self.operands)
        literals = [FALSE, *(net.add_input("x", inputs) if inputs else ())]
        heap = self._heap(net, literals, Style.FEWEST_ANDS)
        return AND not in net.kinds and not heap.and_count()

    @cached_property
    def _products(self) -> list[Addend]:
        return [addend for addend in self.addends if addend.is_product]

    def _heap(self, net: Xag, literals: Sequence[int], style: Style) -> Heap:
        heap = Heap(net, self.width)
        # Words start the running sum, so that each row of a product can update them in place.
        for addend in sorted(self.addends, key=lambda each: each.factor is not None):
            number, weight, factor = addend.on(literals)
            if factor and self.is_part:
                products.add_part(heap, number, factor, weight)
            elif factor:
                products.add_product(heap, number, factor, weight, style is Style.FEWEST_ANDS)
            else:
                heap.add_number(number, weight)
        return heap


def add_sum(
    net: Xag,
    addends: Sequence[Addend],
    width: int,
    place: Place | None = None,
    is_part: bool = False,
    arrivals: Sequence[int] = (),
    as_written: bool = False,
) -> list[int]:
    """The low `width` bits of a sum. It is a call, unless it takes no AND.

    One that is `as_written` is a call even then, if it takes any gate, for the rewrites to see.
    """
    operation, arguments = applied(addends, width)
    block = block_of(replace(operation, is_part=is_part, arrivals=tuple(arrivals)))
    operation = sum_in(block) or operation  # This one has its properties cached.
    if len(arguments) == 1:  # It has two values, so each bit is a constant or follows that one.
        low, changes = operation.value(0), operation.value(0) ^ operation.value(1)
        return [arguments[0] * (changes >> i & 1) ^ low >> i & 1 for i in range(width)]
    if not arguments or (operation.is_linear and not (as_written and XOR in block.kinds)):
        return net.add_network(block, arguments)
    results = net.add_call(block, arguments, place)
    if is_part:  # Its top bits may be one signal, which takes fewer adders in the next heap.
        results = [results[block.output_literals.index(bit)] for bit in block.output_literals]
    return [*operation.constant_bits, *results[len(operation.constant_bits) :]]


def adding_move(
    targets: Sequence[int], bits: Bits, carry: int = FALSE, subtracts: bool = False
) -> Move:
    """Add `bits + carry` into some wires, or subtract them. Both are `bit_on` other wires, or 0, 1.

    The bits may be fewer than the targets. So one more target takes the carry out.
    """
    sign = -1 if subtracts else 1
    addends = [Addend(Number(bits[: len(targets)]), sign), Addend(Number([carry]), sign)]
    return sum_move(targets, addends)


def sum_move(targets: Sequence[int], addends: Sequence[Addend]) -> Move:
    """As `adding_move`, for any weighted words."""
    word = Number([bit_on(wire) for wire in targets])
    operation, arguments = applied([*addends, Addend(word)], len(targets))
    kept = [wire_of(bit) for bit in arguments[: -len(targets)]]
    return Move("update", block_of(operation), kept, targets)


def applied(addends: Sequence[Addend], width: int) -> tuple[Sum, list[int]]:
    """The operation, and the arguments that make it this sum."""
    nodes = dict.fromkeys([0, *(b >> 1 for each in addends for x in each.numbers for b in x.bits)])
    own = dict(zip(nodes, count(0, 2)))
    operation = Sum(tuple(addend.on(own) for addend in addends), width)
    return operation, [2 * node for node in islice(nodes, 1, None)]


def multiply(net: Xag, a: Bits, b: Bits, width: int) -> list[int]:
    """The low `width` bits of `a * b`. Extend signed operands to `width` first, at no cost."""
    return add_sum(net, [Addend(Number(a), factor=Number(b))], width)


def sum_in(block: Xag) -> Sum | None:
    operation = block.notes.operation
    return operation if isinstance(operation, Sum) else None


def addends_of(call: Call, operation: Sum) -> list[Addend]:
    """The addends of a call, as literals of the caller."""
    literals = [FALSE, *call.arguments]
    return [addend.on(literals) for addend in operation.addends]


def _lowest_unknown_place(addend: Addend) -> int:
    """A place below which the addend, without its weight, is the same for all operands."""

    def first(number: Number, above: int) -> int:
        return next((place for place, bit in enumerate(number.bits) if bit > above), 1 << 62)

    a, b = addend.number, addend.factor or Number((TRUE,))
    return min(first(a, TRUE) + first(b, FALSE), first(a, FALSE) + first(b, TRUE))


def _names() -> Iterator[str]:
    yield from ascii_lowercase
    yield from (f"word{number}" for number in count(len(ascii_lowercase)))

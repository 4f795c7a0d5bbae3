"""Finds the ports of each stretch between two cuts: what it keeps, uses up and leaves.

Signals are given as sums of atoms. An atom is the constant, an input, or a result of a stage.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import islice
from operator import or_, xor
from typing import Final, NamedTuple

from xag2qs._arithmetic.sboxes.formula import Formula, substituted
from xag2qs._logic.gf2 import Span, SparseSpan, combination, connected, set_bits
from xag2qs._logic.xag import TRUE, Xag
from xag2qs._synthesis.contest import StuckError
from xag2qs._synthesis.frontier import CONSTANT_SLOT, Frontier, Wiring

Vector = frozenset[int]
ONE: Final[Vector] = frozenset({0})
# The block of a call, or None for an AND, and the masks of its operands.
Applied = tuple[Xag | None, tuple[int, ...]]
# From the numbers of kept and consumed inputs, the operations and the outputs, to one block.
Grouping = Callable[[int, int, tuple[Applied, ...], tuple[int, ...]], Xag | None]

# A stage with so few inputs can be handled by its truth tables.
MOST_TABULATED_INPUTS: Final = 12
_LONGEST_SUM: Final = 2


class TangledCallError(StuckError):
    """A call cannot be a stage as it stands, so its block has to be dissolved."""


class Shape(NamedTuple):
    """What a stage computes. The inputs of the formula are those kept, and then those consumed.

    For a call there are no products. The block's outputs take their place in the masks, and
    `arguments` gives the mask of each of its inputs.
    """

    kept: int
    consumed: int
    formula: Formula
    block: Xag | None = None
    arguments: tuple[int, ...] = ()

    @property
    def inputs(self) -> int:
        return self.kept + self.consumed

    @property
    def independent(self) -> list[tuple[list[int], int]]:
        """The groups of products that share no signal, each with the mask of its signals."""
        products = enumerate(self.formula.products, 1 + self.inputs)
        return connected((a | b) & ~TRUE | 1 << place for place, (a, b) in products)

    def kept_in(self, mask: int) -> list[int]:
        return [bit - 1 for bit in set_bits(mask & ~TRUE) if bit <= self.kept]

    @property
    def adds_only(self) -> bool:
        """Whether each output is a function of the kept inputs, added into a wire or a new one."""
        consumed = (1 << self.consumed) - 1 << 1 + self.kept
        parts = [mask & consumed for mask in self.formula.parities]
        own = [2 << self.kept + index for index in range(self.consumed)]
        return not consumed or parts == [0] * 2 * len(self.formula.products) + own


class Stage(NamedTuple):
    shape: Shape
    kept: list[Vector]
    consumed: list[Vector]
    results: range  # atoms; any after the formula's outputs are garbage
    # An atom stands for a signal, which is its wire plus this. Otherwise sums would keep growing.
    offsets: dict[int, Vector]

    def keeping(self, ports: Sequence[int]) -> Stage:
        """The same stage, with some consumed inputs left on their wires as garbage."""
        if not ports:
            return self
        shape, others = self.shape, sorted(set(range(len(self.consumed))).difference(ports))
        images = [2 << index for index in range(shape.inputs)]
        for place, port in enumerate([*ports, *others], shape.kept):
            images[shape.kept + port] = 2 << place
        formula = substituted(shape.formula, images, shape.inputs)
        kept = self.kept + [self.consumed[port] for port in ports]
        consumed = [self.consumed[port] for port in others]
        shape = Shape(len(kept), len(consumed), formula)
        return self._replace(shape=shape, kept=kept, consumed=consumed)

    def on_own_signals(self) -> Stage:
        """A stage that only adds, with the signals of the program as its ports.

        At first those are the operands, which an S-box has mixed from them. The changes of basis
        between such ports are dense.
        """
        offsets = (self.offsets.get(atom, frozenset()) for atom in self.results)
        consumed, shape = [*map(xor, self.consumed, offsets)], self.shape
        atoms = sorted(ONE.union(*self.kept, *consumed))
        bits = {atom: 1 << place for place, atom in enumerate(atoms)}
        operands = Span(sum(map(bits.__getitem__, vector)) for vector in self.kept)
        parts = (Span(operands.basis[i] for i in shape.kept_in(x)) for _, x in shape.independent)
        masks = sorted(
            (x for each in parts for x in each.reduced_basis()), key=operands.coordinates
        )
        ports = Span(masks)
        images = [ports.coordinates(mask) << 1 for mask in operands.basis]
        images += [2 << index for index in range(shape.kept, shape.inputs)]
        formula = substituted(shape.formula, images, shape.inputs)
        kept = [frozenset(atoms[place] for place in set_bits(mask)) for mask in masks]
        # The linear terms of the S-boxes have been counted to what those are added into.
        span, outputs = SparseSpan(), list(formula.outputs)
        for vector in kept:
            span.add(vector)
        for index, vector in enumerate(consumed):
            if len(rest := span.reduced(vector)) < len(vector):
                outputs[index] ^= ports.coordinates(sum(bits[x] for x in vector ^ rest)) << 1
                consumed[index] = rest
        shape = shape._replace(formula=formula._replace(outputs=(*outputs,)))
        return Stage(shape, kept, consumed, self.results, {} if consumed else self.offsets)


class Section(NamedTuple):
    """The live signals at a cut."""

    holders: dict[int, Vector]  # a basis of them
    masks: dict[int, int]  # for each, the slots that add up to it; a holder has one
    exists: bytes  # for each node, whether it comes before the cut


class StageFinder:
    """Follows an order stage by stage, and knows each live signal as a sum of atoms."""

    def __init__(self, wiring: Wiring, group: Grouping) -> None:
        """`group` makes one block of a stage that has calls and more, or else gives None."""
        self.frontier = Frontier(wiring)
        self._wiring, self._group = wiring, group
        self._vectors: dict[int, Vector] = {0: frozenset()}
        self._sources = {0: 0} | {  # for each signal, a mask of the input ports that it depends on
            literal >> 1: 1 << index
            for index, port in enumerate(wiring.net.input_ports)
            for literal in port.literals
        }
        self._next_atom = wiring.net.node_count
        self._note_latest(wiring.net.input_count)
        self.frontier.settle()

    def vector(self, literal: int) -> Vector:
        vector = self._vectors[literal >> 1]
        return vector ^ ONE if literal & 1 else vector

    def section(self) -> Section:
        frontier = self.frontier
        holders = [node for node in frontier.masks if node and node not in frontier.dependents]
        vectors = {node: self._vectors[node] for node in holders}
        return Section(vectors, frontier.masks.copy(), bytes(frontier.exists))

    def find(self, operations: Sequence[int], is_round: bool = False) -> Stage:
        """A stage that `is_round` of a Feistel cipher gets the program's signals as its ports."""
        wiring, frontier = self._wiring, self.frontier
        operands, products = list[int](), list[int]()
        for operation in operations:
            operands += [frontier.masks[x >> 1] | x & 1 for x in wiring.operands(operation)]
            frontier.run(operation)
            products += wiring.results(operation)
            sources = reduce(or_, (self._sources[x >> 1] for x in wiring.operands(operation)), 0)
            self._sources.update(dict.fromkeys(wiring.results(operation), sources))
            self._note_latest(len(wiring.results(operation)))
        calls = [wiring.net.calls[node] for node in operations if node in wiring.net.calls]
        ports = _Ports(frontier, products, earliest=is_round)
        parities = [ports.add_operand(operand) for operand in operands]
        outputs = ports.add_outputs(canonical=bool(calls))
        masks, local_outputs = ports.localised(parities), tuple(ports.localised(outputs))
        counts = len(ports.kept), len(ports.consumed)
        if calls and len(operations) > 1:
            shape = self._as_one_call(*counts, operations, masks, local_outputs)
        elif calls:
            shape = Shape(*counts, Formula((), local_outputs), calls[0].block, tuple(masks))
        else:
            shape = Shape(
                *counts, Formula(tuple(zip(masks[::2], masks[1::2], strict=True)), local_outputs)
            )
        results = range(
            self._next_atom, self._next_atom + len(outputs) + shape.consumed + len(products)
        )
        self._next_atom = results.stop
        stage = Stage(shape, self._sums(ports.kept), self._sums(ports.consumed), results, {})
        self._rewrite(ports, outputs, products, stage)
        frontier.settle()
        return stage.on_own_signals() if is_round and shape.adds_only else stage

    def _as_one_call(
        self,
        kept: int,
        consumed: int,
        operations: Sequence[int],
        masks: Iterable[int],
        outputs: tuple[int, ...],
    ) -> Shape:
        calls, rest = self._wiring.net.calls, iter(masks)
        blocks = (calls[node].block if node in calls else None for node in operations)
        applied = tuple((b, tuple(islice(rest, b.input_count if b else 2))) for b in blocks)
        if (block := self._group(kept, consumed, applied, outputs)) is None:
            raise TangledCallError
        atoms = tuple(2 << index for index in range(kept + 2 * consumed))
        return Shape(kept, consumed, Formula((), atoms[-consumed:]), block, atoms[:-consumed])

    def _note_latest(self, atoms: int) -> None:
        net, vectors, latest = self._wiring.net, self._vectors, self.frontier.latest
        vectors.update((node, frozenset((node,))) for node in latest[:atoms])
        for node in latest[atoms:]:
            a, b = net.lefts[node] >> 1, net.rights[node] >> 1
            vectors[node] = vectors[a] ^ vectors[b]
            self._sources[node] = self._sources[a] | self._sources[b]

    def _sums(self, masks: Iterable[int]) -> list[Vector]:
        holders = self.frontier.holders
        return [
            total(self._vectors[holders[slot]] if slot else ONE for slot in set_bits(mask))
            for mask in masks
        ]

    def _rewrite(
        self, ports: _Ports, outputs: Sequence[_Parity], products: Sequence[int], stage: Stage
    ) -> None:
        """Put the results in place of the products, in every live signal."""
        span = Span(output.products for output in outputs)
        changes = [
            total(stage.consumed[index] for index in set_bits(output.consumed))
            ^ {result, *(products[index] for index in set_bits(output.products))}
            for output, result in zip(outputs, stage.results, strict=False)
        ]
        vectors = self._vectors
        parts = {node: list(set_bits(span.coordinates(p))) for node, p in ports.touched.items()}
        # A round key must not be named after a signal that has data mixed into it.
        sources = reduce(or_, (self._sources[node] for node in products))
        own = {
            indices[0]: node
            for node, indices in sorted(parts.items(), reverse=True)
            if len(indices) == 1 and not self._sources[node] & ~sources
        }
        for index, node in own.items() if stage.kept else ():
            offset = vectors[node] ^ changes[index] ^ {stage.results[index]}
            if len(offset) > _LONGEST_SUM:
                stage.offsets[stage.results[index]] = offset
                changes[index] ^= offset
        for node, indices in parts.items():
            vectors[node] ^= total(changes[index] for index in indices)


class _Parity(NamedTuple):
    """Masks over the ports and products of a stage. Bit 0 of `kept` is the constant one."""

    kept: int
    consumed: int
    products: int


class _Ports:
    """Ports are masks of slots. Whatever stays in the span of the live signals is kept."""

    def __init__(self, frontier: Frontier, products: Sequence[int], earliest: bool) -> None:
        """The results are the live signals that were made `earliest`, or else the sparsest."""
        numbers = [frontier.holders.index(node) for node in products]
        self._numbers = {slot: index for index, slot in enumerate(numbers)}
        self._new = sum(1 << slot for slot in numbers)
        self._dead = frontier.dead & ~self._new
        self._shift = len(frontier.holders)
        changed = self._new | self._dead
        live = [(node, frontier.masks[node]) for node in frontier.reading(changed)]
        live += [(node, frontier.masks[node]) for node in products if node in frontier.masks]
        live.sort(key=lambda item: item[0] if earliest else item[1].bit_count())
        self.touched = {node: self._products_in(mask) for node, mask in live if mask & self._new}
        # With the products as the leading bits, what is left below them survives the stage.
        self._outputs, self._quotient = Span(), Span()
        for node, mask in live:
            row = self.touched.get(node, 0) << self._shift | mask & self._dead
            if (rest := self._outputs.remainder(row)) >> self._shift:
                self._outputs.add(row)
            else:
                self._quotient.add(rest)
        self._surviving = len(self._quotient)
        self._kept = Span([CONSTANT_SLOT])
        self.consumed: list[int] = []

    @property
    def kept(self) -> list[int]:
        return self._kept.basis[1:]

    def add_operand(self, mask: int) -> _Parity:
        old = mask & ~self._new
        consumed = self._consumed_in(old)
        rest = old ^ combination(self.consumed, consumed)
        return _Parity(self._kept.coordinates(rest), consumed, self._products_in(mask))

    def add_outputs(self, canonical: bool) -> list[_Parity]:
        """Small stages get reduced echelon form, so that equal S-boxes get equal formulas."""
        outputs, dead = self._outputs, self._dead
        is_small = canonical or len(self.kept) + len(self.consumed) <= MOST_TABULATED_INPUTS
        rows = outputs.reduced_basis() if is_small else sorted(outputs.basis, key=int.bit_length)
        if is_small and len(rows) == len(self.consumed):
            # What else dies here, such as the last round key, is no part of this S-box.
            for slot in set_bits(dead):
                self._quotient.add(1 << slot)
        return [_Parity(0, self._consumed_in(row & dead), row >> self._shift) for row in rows]

    def localised(self, parities: Iterable[_Parity]) -> list[int]:
        first, second = len(self._kept), len(self._kept) + len(self.consumed)
        return [
            kept | consumed << first | products << second for kept, consumed, products in parities
        ]

    def _consumed_in(self, mask: int) -> int:
        if self._quotient.add(mask & self._dead):
            self.consumed.append(mask)
        parts = self._quotient.coordinates(mask & self._dead) >> self._surviving
        return parts & (1 << len(self.consumed)) - 1

    def _products_in(self, mask: int) -> int:
        return sum(1 << self._numbers[slot] for slot in set_bits(mask & self._new))


def total(vectors: Iterable[Vector]) -> Vector:
    result: set[int] = set()
    for vector in vectors:
        result ^= vector
    return frozenset(result)

"""A network in which no AND reads another, such as a product in a binary field, on one ancilla.

Each AND's operands are gathered on input wires, and y is mixed so that the AND goes to one wire.
These changes of basis stay until the end: ANDs that follow each other tend to share a small
subspace, and are then a few CNOTs apart, however dense their parities are in the inputs.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Final

from xag2qs._arithmetic.sboxes.formula import Formula, formula_of
from xag2qs._circuit.circuit import X
from xag2qs._circuit.executor import Executor, Plan
from xag2qs._logic.gf2 import set_bits, transposed
from xag2qs._logic.xag import Xag
from xag2qs._synthesis.linear_maps import Cnot, linear_map, linear_steps, swaps_to


@dataclass(frozen=True)
class Tuning:
    most_mask_bits: int = 1 << 33  # nodes times signals
    dense_operand_terms: int = 12  # on average; sparser ones are routed with a lower T-depth


_TUNING: Final = Tuning()


def quadratic_plan(net: Xag, only_if_dense: bool = False) -> Plan | None:
    """For a network without trivial ANDs. Where it may measure, its erasure takes no AND."""
    if net.calls or net.and_depth != 1:
        return None
    if net.node_count * (net.input_count + net.and_count) > _TUNING.most_mask_bits:
        return None
    formula = formula_of(net)
    terms = sum(mask.bit_count() for product in formula.products for mask in product)
    if only_if_dense and terms < 2 * _TUNING.dense_operand_terms * len(formula.products):
        return None
    return partial(_run, formula, net.input_count)


class _Basis:
    """A basis that changes one member at a time, and gives up the oldest first."""

    def __init__(self, size: int) -> None:
        self._duals = [1 << index for index in range(size)]
        self._by_age = dict.fromkeys(range(size))
        self._changes: list[Cnot] = []

    def adopt(self, vector: int, spared: int | None = None) -> tuple[int, list[int]]:
        """Make `vector` a member. Returns its place, and the others that were added to it."""
        duals = self._duals
        others = [index for index in self._by_age if (duals[index] & vector).bit_count() & 1]
        others.remove(place := next(index for index in others if index != spared))
        for index in others:
            duals[index] ^= duals[place]
        self._by_age[place] = self._by_age.pop(place)
        self._changes += [(index, place) for index in others]
        return place, others

    def way_back(self) -> list[Cnot]:
        """Additions of one member to another that restore the first basis."""
        undone, size = self._changes[::-1], len(self._duals)
        if len(undone) < size * size // 4:
            return undone
        mapped = linear_map(tuple(transposed(self._duals, size)), size)
        return min(undone, [*mapped.cnots, *swaps_to(list(mapped.places))], key=len)


def _run(formula: Formula, inputs: int, executor: Executor) -> None:
    count, writes = len(formula.outputs), executor.task.writes
    readers = transposed([mask >> 1 for mask in formula.outputs], inputs + len(formula.products))
    y: Sequence[int] = [executor.target(index) for index in range(count)]
    signs = []
    for index, mask in enumerate(formula.outputs):
        if writes:
            executor.add_into(y[index], list(set_bits(mask >> 1 & (1 << inputs) - 1)), mask & 1)
        else:
            signs.append(executor.sign_of(index, mask & 1))
    for wire, outputs in enumerate(() if writes else readers[:inputs]):
        executor.negate(executor.combine(signs[index] for index in set_bits(outputs)), wire)

    sources, sinks = _Basis(inputs), _Basis(count)

    def gather(mask: int, spared: int | None = None) -> int:
        wire, others = sources.adopt(mask >> 1, spared)
        executor.linear(linear_steps((other, wire) for other in others))
        return wire

    for (left, right), outputs in zip(formula.products, readers[inputs:], strict=True):
        if not outputs:
            continue
        a = gather(left)
        b = gather(right, a)
        flips = [(X, wire, 0, 0) for wire, mask in ((a, left), (b, right)) if mask & 1]
        executor.linear(flips)
        sink, others = sinks.adopt(outputs)
        if writes:
            # Once these CNOTs are undone, what is added to one wire reaches the others too.
            executor.linear(linear_steps((y[sink], y[other]) for other in others))
            executor.add_product_into([y[sink]], a, b)
        else:
            signs[sink] = executor.combine(signs[index] for index in (sink, *others))
            executor.negate_product(signs[sink], a, b)
        executor.linear(flips)
    executor.linear(linear_steps(sources.way_back()))
    if writes:
        executor.linear(linear_steps((y[b], y[a]) for a, b in sinks.way_back()))

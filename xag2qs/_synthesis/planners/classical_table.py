"""A look-up in data that is classical, but not known until the program runs.

It is unary iteration (Babbush et al. 2018), in which each bit of the data decides on a CNOT. Low
bits of the address may be decoded beforehand. A step then serves several entries, for one AND on
each output, or for none where the entry becomes a sign (Berry et al. 2019).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial, reduce
from typing import NamedTuple

from xag2qs._circuit.calls import inverse
from xag2qs._circuit.circuit import Circuit
from xag2qs._circuit.executor import Executor
from xag2qs._circuit.program import BODY
from xag2qs._circuit.task import Task
from xag2qs._logic.xag import FALSE, TRUE, Xag
from xag2qs._synthesis.routine import execute


class TableShape(NamedTuple):
    """The look-up is written so many times, and turned into a sign so many times."""

    address_width: int
    width: int
    writes: int
    signs: int
    low_bits: int = 0

    @property
    def toffolis(self) -> int:
        steps = 1 << self.address_width - self.low_bits
        decoding = steps - 2 + max((1 << self.low_bits) - 2, 0)
        products = steps * self.width * bool(self.low_bits)
        return self.writes * (decoding + products) + self.signs * decoding

    @property
    def qubits(self) -> int:
        decoded = (1 << self.low_bits) + 2 - self.low_bits if self.low_bits else 0
        return 2 * self.address_width - 1 + self.width + decoded

    def balanced(self) -> TableShape:
        """With the low bits that give the least ANDs times qubits."""
        shapes = (self._replace(low_bits=bits) for bits in range(self.address_width))
        return min(shapes, key=lambda shape: shape.toffolis * shape.qubits)


class ClassicalTable(Xag):
    """A block whose inputs are an address, and then each entry. Its gates mirror its circuits."""

    def __init__(self, shape: TableShape) -> None:
        super().__init__("look_up")
        self.shape = shape
        address = self.add_input("address", shape.address_width)
        data = self.add_input("data", shape.width << shape.address_width)
        lows, highs, entry = [TRUE], [TRUE], [FALSE] * shape.width
        for bit in address[: shape.low_bits]:
            products = [self.add_and(low, bit) for low in lows]
            lows = [*map(self.add_xor, lows, products), *products]
        for bit in reversed(address[shape.low_bits :]):
            pairs = [(high, self.add_and(high, bit ^ 1)) for high in highs]
            highs = [x for high, first in pairs for x in (first, self.add_xor(high, first))]
        for step, high in enumerate(highs):
            for output in range(shape.width):
                terms = map(self.add_and, self._column(data, step, output), lows)
                product = self.add_and(high, reduce(self.add_xor, terms))
                entry[output] = self.add_xor(entry[output], product)
        self.add_output("entry", entry)

    def circuit(self, task: Task, wires: Sequence[int]) -> Circuit:
        """For a task that is just this look-up, on the inputs at `wires`."""
        if task.erases and not task.measures:
            return inverse(self.circuit(replace(task, functors=BODY), wires))
        return execute(partial(self._plan, wires), task).body

    def _column(self, data: Sequence[int], step: int, output: int) -> Sequence[int]:
        """That bit of each entry which the step serves."""
        size = self.shape.width << self.shape.low_bits
        return data[step * size + output : (step + 1) * size : self.shape.width]

    def _plan(self, wires: Sequence[int], executor: Executor) -> None:
        task, (count, width, _, _, low_bits) = executor.task, self.shape
        control, data = task.x_width - 1 if task.functors.controlled else None, wires[count:]
        ends = [executor.target(i) if task.writes else executor.sign_of(i, 0) for i in range(width)]
        with _one_hot(executor, wires[:low_bits]) as lows:
            for step, high in enumerate(_selectors(executor, wires[low_bits:count], control)):
                for output, end in enumerate(ends):
                    with _chosen(executor, self._column(data, step, output), lows) as bit:
                        if not task.writes:
                            executor.negate_product(end, bit, high)
                        elif lows:
                            executor.add_product_into([end], bit, high)
                        else:
                            executor.toffoli(bit, high, end)


@contextmanager
def _chosen(executor: Executor, column: Sequence[int], lows: Sequence[int]) -> Iterator[int]:
    """A wire that holds, meanwhile, the bit of the column that the low bits choose."""
    if not lows:
        yield column[0]
        return
    wire, start = executor.wires.allocate(), executor.position
    for bit, low in zip(column, lows, strict=True):
        executor.toffoli(bit, low, wire)
    stop = executor.position
    yield wire
    executor.undo(start, stop)
    executor.wires.release_for_reuse(wire)


def _selectors(executor: Executor, address: Sequence[int], control: int | None) -> Iterator[int]:
    """For each value in turn, a wire that holds whether the address has it."""
    if not address:
        assert control is not None
        yield control
        return
    *lower, top = address
    executor.add_into(top, (), 1)
    if control is None:
        yield from _selectors(executor, lower, top)
        executor.add_into(top, (), 1)
        yield from _selectors(executor, lower, top)
        return
    executor.compute(control, top, wire := executor.wires.allocate())
    executor.add_into(top, (), 1)
    yield from _selectors(executor, lower, wire)
    executor.add_into(wire, (control,))
    yield from _selectors(executor, lower, wire)
    executor.uncompute(control, top, wire)
    executor.wires.release_for_reuse(wire)


@contextmanager
def _one_hot(executor: Executor, address: Sequence[int]) -> Iterator[list[int]]:
    """Meanwhile, a wire for each value holds whether the address has it. No bits take none."""
    count, start = 1 << len(address) if address else 0, executor.position
    wires = [executor.wires.allocate() for _ in range(count)]
    for wire in wires[:1]:
        executor.add_into(wire, (), 1)
    for place, bit in enumerate(address):
        for low, high in zip(wires[: 1 << place], wires[1 << place :], strict=False):
            if place:
                executor.compute(low, bit, high)
            else:
                executor.add_into(high, (bit,))
            executor.add_into(low, (high,))
    stop = executor.position
    yield wires
    executor.undo(start, stop)

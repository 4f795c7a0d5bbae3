"""Yosys's cells that add. All terms of a sum share one heap, so a carry in wastes no adder."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Final, NamedTuple

from xag2qs._arithmetic.heap import Number
from xag2qs._logic.xag import Xag
from xag2qs._read.resolver import Literals, Step
from xag2qs._read.yosys.cells import Cell
from xag2qs._read.yosys.operators import Word
from xag2qs._words import sum as words

# `$macc_v2` packs the widths of its terms into one parameter, with this many bits for each.
_WIDTH_BITS = 16


class Addend(NamedTuple):
    """A term of a sum: one operand of a cell, or the product of its two."""

    cell: Cell
    ports: str
    is_subtracted: bool


class _Term(NamedTuple):
    factors: Sequence[Word]
    is_subtracted: bool


def sum_step(cell: Cell, addends: Sequence[Addend]) -> Step:
    """The outputs of the last adder of a tree."""

    def compute(net: Xag, known: Literals) -> list[int]:
        terms = [
            _Term([each.cell.word(port, known) for port in each.ports], each.is_subtracted)
            for each in addends
        ]
        return _total(net, terms, len(cell.outputs))

    inputs = [bit for each in addends for port in each.ports for bit in each.cell.ports[port]]
    return Step(inputs, cell.outputs, compute)


def _total(net: Xag, terms: Iterable[_Term], width: int) -> list[int]:
    addends = []
    for factors, is_subtracted in terms:
        first, *others = (Number(word.trimmed(), word.signed) for word in factors)
        addends.append(words.Addend(first, -1 if is_subtracted else 1, *others))
    return words.add_sum(net, addends, width, as_written=True)


def _arithmetic_unit(cell: Cell, net: Xag, known: Literals) -> list[int]:
    """A plus B or its inverse, plus a carry. The cell also gives each place's XOR and carry."""
    width, inverts = len(cell.ports["Y"]), known[cell.ports["BI"][0]]
    a = cell.word("A", known).resized(width)
    b = [net.add_xor(bit, inverts) for bit in cell.word("B", known).resized(width)]
    results: dict[str, list[int]] = {"X": [], "Y": [], "CO": []}
    carry = known[cell.ports["CI"][0]]
    for left, right in zip(a, b, strict=True):
        results["X"].append(net.add_xor(left, right))
        results["Y"].append(net.add_xor(results["X"][-1], carry))
        carry = net.add_majority(left, right, carry)
        results["CO"].append(carry)
    return [bit for port in cell.ports for bit in results.get(port, ())]


def _multiply_accumulate(cell: Cell, net: Xag, known: Literals) -> list[int]:
    """The products of the words in A and B, plus the words in C."""

    def split(port: str, count: int) -> list[Word]:
        words, start = [], 0
        for at in range(min(count, len(cell.ports[port]))):
            width = (cell.number(f"{port}_WIDTHS") >> _WIDTH_BITS * at) % (1 << _WIDTH_BITS)
            bits = [known[bit] for bit in cell.ports[port][start : start + width]]
            words.append(Word(bits, bool(cell.number(f"{port}_SIGNED") >> at & 1)))
            start += width
        return words

    terms = []
    for kind, ports in (("PRODUCT", "AB"), ("ADDEND", "C")):
        columns = [split(port, cell.number(f"N{kind}S")) for port in ports]
        for at, factors in enumerate(zip(*columns, strict=True)):
            terms.append(_Term(factors, bool(cell.number(f"{kind}_NEGATED") >> at & 1)))
    return _total(net, terms, len(cell.outputs))


# The cells that the pass `alumacc` makes.
UNITS: Final = {"$alu": _arithmetic_unit, "$macc_v2": _multiply_accumulate}

"""A large table as a block of its own, which can be erased for far less than its gates cost."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from xag2qs._arithmetic.tables import add_table
from xag2qs._logic.blocks import live_calls, operands_of
from xag2qs._logic.operation import Bits, Form, Operand, Style, WordOperation, block_of
from xag2qs._logic.ports import cleaned
from xag2qs._logic.xag import FALSE, Xag

# A smaller table, such as an S-box, is better optimised together with the gates around it.
_LEAST_ADDRESS_BITS: Final = 9


@dataclass(frozen=True)
class Lookup(WordOperation):
    """An entry of a table of constants, which is given as a truth table for each output."""

    address_bits: int
    columns: tuple[int, ...]

    @property
    def name(self) -> str:
        return "lookup"

    @property
    def summary(self) -> str:
        return f"An entry of a table of {1 << self.address_bits:,}."

    @property
    def operands(self) -> Sequence[Operand]:
        return [Operand("address", self.address_bits)]

    @property
    def result_width(self) -> int:
        return len(self.columns)

    def value(self, *operands: int) -> int:
        return sum((column >> operands[0] & 1) << bit for bit, column in enumerate(self.columns))

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        return add_table(net, operands[0], self.columns)

    @property
    def form(self) -> Form:
        return "look up"


def add_lookup(net: Xag, address: Sequence[int], columns: Sequence[int]) -> list[int]:
    """As `add_table`, but a large table is the call of a block."""
    if len({bit >> 1 for bit in address} - {FALSE}) < max(len(address), _LEAST_ADDRESS_BITS):
        return add_table(net, address, columns)
    return net.add_call(block_of(Lookup(len(address), tuple(columns))), address)


def without_unread_columns(net: Xag) -> Xag:
    """`net`, or a copy whose look-ups leave out the bits that none of their calls uses."""
    calls = [call for call in live_calls(net) if isinstance(call.block.notes.operation, Lookup)]
    if not calls:
        return net
    literals = net.output_literals
    for node in net.live_nodes():
        literals += operands_of(net, node)
    read = {literal >> 1 for literal in literals}
    used: dict[Xag, set[int]] = defaultdict(set)
    for call in calls:
        used[call.block].update(bit for bit, node in enumerate(call.nodes) if node in read)
    narrower = {}
    for block, bits in used.items():
        if isinstance(table := block.notes.operation, Lookup) and len(bits) < block.output_count:
            columns = tuple(column * (bit in bits) for bit, column in enumerate(table.columns))
            narrower[block] = block_of(Lookup(table.address_bits, columns))
    return cleaned(net, narrower) if narrower else net

"""A sum in place adds row after row, where the gates of its block use other adders."""

from __future__ import annotations

from collections.abc import Sequence

from xag2qs._arithmetic import words
from xag2qs._logic.copying import copied, input_copies
from xag2qs._logic.ports import add_same_outputs, with_same_inputs
from xag2qs._logic.xag import Xag
from xag2qs._words.sum import sum_in
from xag2qs._words.updates import Update


def in_rows(block: Xag, updated: Sequence[int]) -> Xag | None:
    """The network that such a circuit mirrors. That it equals the block remains to be proved."""
    operation = sum_in(block)
    update = Update.of(operation.addends, updated) if operation and updated else None
    if not update or len(update.rows) < 2:
        return None
    net = with_same_inputs(block)
    given = input_copies(block, net.input_literals)
    wires = [bit ^ (wire in update.inverted) for wire, bit in enumerate(net.input_literals)]
    for targets, bits, carry, _ in update.rows:
        addend = [copied(given, bit) for bit in bits]
        total = words.add(net, [wires[wire] for wire in targets], addend, copied(given, carry))
        for wire, bit in zip(targets, total, strict=False):
            wires[wire] = bit
    return add_same_outputs(net, block, [wires[wire] for wire in updated])

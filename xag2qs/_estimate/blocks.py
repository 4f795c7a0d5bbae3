"""What each block of an oracle costs, and how often it runs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from xag2qs._circuit.calls import operations_of, run_counts
from xag2qs._circuit.circuit import Circuit
from xag2qs._circuit.cost import Cost, count_cost
from xag2qs._circuit.signature import Kind
from xag2qs._estimate.forms import cost_summary
from xag2qs._estimate.units import LABELS
from xag2qs._text import Cell, Document, block_table


@dataclass(frozen=True, kw_only=True)
class BlockCost:
    """A block, compiled as one kind of operation, or that operation's adjoint.

    One call of the oracle runs it `calls` times. `cost` is that of one run, and includes the
    blocks that it calls in turn.
    """

    name: str
    kind: Kind
    adjoint: bool
    calls: int
    cost: Cost

    def summary(self) -> dict[str, object]:
        """All figures, as `--json` prints them."""
        own = {key: value for key, value in vars(self).items() if key != "cost"}
        return {**own, **cost_summary(self.cost)}


def block_costs(circuit: Circuit) -> tuple[BlockCost, ...]:
    """The operations that `circuit` runs, each before those that it calls."""
    counts = run_counts(circuit)
    return tuple(
        BlockCost(
            name=operation.block.name,
            kind=operation.signature.kind,
            adjoint=adjoint,
            calls=calls,
            cost=count_cost(operation.adjoint if adjoint else operation.circuit),
        )
        for operation in reversed(operations_of(circuit))
        for adjoint in (False, True)
        if (calls := counts[operation, adjoint])
    )


def blocks_document(blocks: Sequence[BlockCost]) -> Document:
    keys = [key for key in LABELS if any(getattr(block.cost, key) for block in blocks)]
    rows: list[list[Cell]] = [
        [
            block.name,
            f"{block.kind}, adjoint" if block.adjoint else block.kind,
            block.calls,
            *(getattr(block.cost, key) for key in keys),
        ]
        for block in blocks
    ]
    return block_table(["block", "kind", "calls", *(LABELS[key] for key in keys)], rows)

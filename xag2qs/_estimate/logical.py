"""The QDK's logical counts of the emitted Q#."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Final

from xag2qs._circuit.steering import on_qubits
from xag2qs._errors import CheckError
from xag2qs._estimate.blocks import BlockCost, block_costs, blocks_document
from xag2qs._estimate.machine import DEFAULT_MACHINE, Machine, check_machine
from xag2qs._estimate.physical import Counts, PhysicalEstimate, physical_document
from xag2qs._estimate.units import LABELS
from xag2qs._memory import collector_paused
from xag2qs._oracle import Oracle, check_oracle
from xag2qs._qdk import in_own_process
from xag2qs._text import Table, document_html

# The QDK counts so many in about half a second, which is not worth a process.
_MOST_GATES_COUNTED_HERE: Final = 20_000


@dataclass(frozen=True)
class Estimate:
    """The QDK's counts for one call of an oracle, and what that call takes on a machine.

    `blocks` lists the cost of each block, and how often it runs.
    """

    qubits: int
    t_count: int
    ccz_count: int
    measurements: int
    physical: PhysicalEstimate | None = field(default=None, compare=False)
    blocks: tuple[BlockCost, ...] = field(default=(), compare=False, repr=False)

    def _repr_html_(self) -> str:
        counts: Table = [[LABELS[key] for key in Counts._fields], Counts.of(self)]
        return document_html(
            [counts, *blocks_document(self.blocks), *physical_document(self.physical)]
        )


def estimate(oracle: Oracle, *, machine: Machine | None = DEFAULT_MACHINE) -> Estimate:
    """Count the Q# of `oracle` with the QDK, then estimate it on `machine` unless that is None.

    The QDK runs the operation of each block once, however often it is called.

    Raises `CheckError` if the counts differ from `oracle.cost`, and `LimitError` if the
    machine's error budget cannot be met.
    """
    check_oracle(oracle)
    if machine is None:
        return _count(oracle)
    from xag2qs._estimate.qre import estimate_physical

    check_machine(machine)
    counts = _count(oracle)
    return replace(counts, physical=estimate_physical(Counts.of(counts), machine))


def _count(oracle: Oracle) -> Estimate:
    from xag2qs._export.qsharp.companions import one_call
    from xag2qs._export.qsharp.project import single_file

    circuit = on_qubits(oracle._program.circuit)
    with collector_paused():
        source = single_file(oracle._program.body_alone(), cached=True)
    entry = one_call(oracle._program)
    if oracle.cost.cnot_count + oracle.cost.toffoli_count <= _MOST_GATES_COUNTED_HERE:
        counts = _logical_counts(source, entry)
    else:
        counts = in_own_process(_logical_counts, source, entry)
    result = Estimate(
        qubits=counts["numQubits"],
        t_count=counts["tCount"],
        ccz_count=counts["cczCount"] + counts["ccixCount"],
        measurements=counts["measurementCount"],
        blocks=block_costs(circuit),
    )
    for name in Counts._fields:
        theirs, ours = getattr(result, name), getattr(oracle.cost, name)
        if theirs != ours:
            raise CheckError(f"the QDK counts {name} = {theirs} in {oracle.name}, and we {ours}")
    return result


def _logical_counts(source: str, entry: str) -> dict[str, int]:
    from xag2qs._export.qsharp.session import private_context

    return dict(private_context(source).logical_counts(entry))

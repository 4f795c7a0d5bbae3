"""The QDK's logical counts of the emitted Q#."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any, Final

from xag2qs._circuit.cost import Cost
from xag2qs._circuit.steering import on_qubits
from xag2qs._errors import CheckError
from xag2qs._estimate.blocks import BlockCost, block_costs, blocks_document
from xag2qs._estimate.forms import adjoint_cost, controlled_cost, in_a_row
from xag2qs._estimate.machine import DEFAULT_MACHINE, Machine, check_machine
from xag2qs._estimate.physical import Counts, PhysicalEstimate, physical_document
from xag2qs._estimate.units import LABELS
from xag2qs._memory import collector_paused
from xag2qs._options import check_integer
from xag2qs._oracle import Oracle, check_oracle
from xag2qs._qdk import in_own_process
from xag2qs._text import Cell, Document, document_html

# The QDK counts so many in about half a second, which is not worth a process.
_MOST_GATES_COUNTED_HERE: Final = 20_000
_ROWS: Final = {key: LABELS[key] for key in Counts._fields} | {
    "toffoli_count": "Toffolis",
    "toffoli_depth": "Toffoli depth",
    "depth": "depth",
}


@dataclass(frozen=True)
class Estimate:
    """The QDK's counts for some `calls` of an oracle in a row, and what they take on a machine.

    `cost` has the compiler's figures for those calls, and `adjoint` and `controlled` the same for
    these forms. A control counts among the qubits, and a kind that takes none has None. `blocks`
    lists the cost of each block, and how often one call runs it.
    """

    qubits: int
    t_count: int
    ccz_count: int
    measurements: int
    physical: PhysicalEstimate | None = field(default=None, compare=False)
    blocks: tuple[BlockCost, ...] = field(default=(), compare=False, repr=False)
    calls: int = field(default=1, compare=False, repr=False)
    cost: Cost | None = field(default=None, compare=False, repr=False)
    adjoint: Cost | None = field(default=None, compare=False, repr=False)
    controlled: Cost | None = field(default=None, compare=False, repr=False)

    def _repr_html_(self) -> str:
        return document_html(estimate_document(self))


def estimate_document(estimate: Estimate) -> Document:
    forms = {key: getattr(estimate, key) for key in ("adjoint", "controlled")}
    costs = {key: cost for key, cost in {"xag2qs": estimate.cost, **forms}.items() if cost}
    counts = Counts.of(estimate)._asdict()
    rows: list[list[Cell]] = [["", "QDK", *costs]]
    for key, label in _ROWS.items():
        rows.append([label, counts.get(key, ""), *(getattr(x, key) for x in costs.values())])
    calls = [f"For {estimate.calls:,} calls in a row:"] * (estimate.calls > 1)
    return [*calls, rows, *blocks_document(estimate.blocks), *physical_document(estimate.physical)]


def estimate(
    oracle: Oracle, *, machine: Machine | None = DEFAULT_MACHINE, calls: int = 1
) -> Estimate:
    """Count the Q# of `oracle` with the QDK, then estimate it on `machine` unless that is None.

    The figures are for so many `calls` in a row, which share their qubits and one error budget.
    The QDK runs the operation of each block once, however often it is called.

    Raises `CheckError` if the counts differ from `oracle.cost`, and `LimitError` if the
    machine's error budget cannot be met.
    """
    body = estimate_of_body(oracle, machine, calls)
    with collector_paused():
        adjoint, controlled = adjoint_cost(oracle._program), controlled_cost(oracle._program)
    controlled = controlled and in_a_row(controlled, calls)
    return replace(body, adjoint=in_a_row(adjoint, calls), controlled=controlled)


def estimate_of_body(oracle: Oracle, machine: Machine | None, calls: int = 1) -> Estimate:
    """Without the other forms, which may take as long to plan as the body."""
    check_oracle(oracle)
    check_integer("calls", calls, 1)
    if machine is not None:
        check_machine(machine)
    _check_counts(oracle)
    cost, physical = in_a_row(oracle.cost, calls), None
    if machine is not None:
        from xag2qs._estimate.qre import estimate_physical

        physical = estimate_physical(Counts.of(cost), machine)
    blocks = block_costs(on_qubits(oracle._program.circuit))
    return Estimate(*Counts.of(cost), physical, blocks, calls, cost)


def to_qre(oracle: Oracle) -> Any:
    """One call of `oracle` as an application for `qdk.qre.estimate`, with its logical counts.

    Raises `UsageError` for anything but an `Oracle`.
    """
    from xag2qs._estimate.qre import application

    check_oracle(oracle)
    return application(Counts.of(oracle.cost))


def _check_counts(oracle: Oracle) -> None:
    from xag2qs._export.qsharp.companions import one_call
    from xag2qs._export.qsharp.project import single_file

    with collector_paused():
        source = single_file(oracle._program.body_alone(), cached=True)
    entry = one_call(oracle._program)
    if oracle.cost.cnot_count + oracle.cost.toffoli_count <= _MOST_GATES_COUNTED_HERE:
        counts = _logical_counts(source, entry)
    else:
        counts = in_own_process(_logical_counts, source, entry)
    result = Counts(
        qubits=counts["numQubits"],
        t_count=counts["tCount"],
        ccz_count=counts["cczCount"] + counts["ccixCount"],
        measurements=counts["measurementCount"],
    )
    for name in Counts._fields:
        theirs, ours = getattr(result, name), getattr(oracle.cost, name)
        if theirs != ours:
            raise CheckError(f"the QDK counts {name} = {theirs} in {oracle.name}, and we {ours}")


def _logical_counts(source: str, entry: str) -> dict[str, int]:
    from xag2qs._export.qsharp.session import private_context

    return dict(private_context(source).logical_counts(entry))

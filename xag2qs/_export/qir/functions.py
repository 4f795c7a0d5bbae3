"""The functions that a QIR module defines, and the names of those that they call."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from xag2qs._circuit.circuit import Circuit
from xag2qs._export.gates import GateName, Operation

ENTRY_POINT: Final = "ENTRYPOINT__main"
READ_RESULT: Final = "__quantum__rt__read_result"
MEASURE_AND_RESET: Final = "__quantum__qis__mresetz__body"

GATES: Final[dict[GateName, str]] = {
    "x": "__quantum__qis__x__body",
    "z": "__quantum__qis__z__body",
    "h": "__quantum__qis__h__body",
    "s": "__quantum__qis__s__body",
    "sdg": "__quantum__qis__s__adj",
    "t": "__quantum__qis__t__body",
    "tdg": "__quantum__qis__t__adj",
    "cx": "__quantum__qis__cx__body",
    "cz": "__quantum__qis__cz__body",
    "ccx": "__quantum__qis__ccx__body",
}


@dataclass(frozen=True)
class Function:
    """A function that applies `operations` to the wires of `circuit`.

    The entry point owns its qubits, has a result for each measurement, and ends by measuring and
    recording the wires `recorded`. A library's function has None there. It is handed its qubits,
    and one result, which is enough since each measurement is read at once.
    """

    name: str
    circuit: Circuit
    operations: list[Operation]
    recorded: list[int] | None = None
    alias: str | None = None  # another name for a library's function
    garbage: int | None = None  # the last wires of y, which are an array of their own
    callee: str | None = None  # an internal function that it calls on all its qubits
    later: Sequence[Operation] = ()  # what follows that call

    @property
    def is_entry_point(self) -> bool:
        return self.recorded is not None

    @property
    def registers(self) -> dict[str, int]:
        """The size of each array that a library's function takes, in the order of the wires."""
        circuit = self.circuit
        garbage = {} if self.garbage is None else {"garbage": self.garbage}
        y = circuit.outputs - (self.garbage or 0)
        return {"x": circuit.inputs, "y": y, **garbage, "ancillas": circuit.peak_ancillas}

"""Oracles as objects of Qiskit, Cirq and Qualtran, and Qiskit's circuits as networks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xag2qs._export.extras import needing_extra
from xag2qs._logic.xag import Xag
from xag2qs._oracle import Oracle, check_oracle

if TYPE_CHECKING:
    import cirq
    import qiskit
    import qualtran


def from_qiskit(circuit: qiskit.QuantumCircuit) -> Xag:
    """The network of a reversible Qiskit `circuit`, with an input and an output for each register.

    It may hold X, Z and swaps with any controls, gates that are defined from those, and H around
    a controlled Z. In place, `compile` takes no more Toffolis than it does.

    Raises `InputError` if the circuit is not classical, and `UsageError` without Qiskit.
    """
    with needing_extra("qiskit", "from_qiskit"):
        from xag2qs._read.circuits.qiskit_circuit import read_qiskit
    return read_qiskit(circuit)


def to_qiskit(oracle: Oracle) -> qiskit.QuantumCircuit:
    """`oracle` as a Qiskit circuit, with a register for each port and then `ancillas`.

    With the profile `base` it is unitary, so `.control()`, `.inverse()` and `.to_gate()` work,
    and each block is a gate. With `adaptive` it is a dynamic circuit, which measures only to
    return ancillas to zero. `grover_operator` takes an oracle of kind `phase` in either profile.

    Raises `UsageError` if Qiskit is not installed.
    """
    check_oracle(oracle)
    with needing_extra("qiskit", "to_qiskit"):
        from xag2qs._export.toolkits.qiskit_circuit import qiskit_circuit
    return qiskit_circuit(oracle._program)


def to_cirq(oracle: Oracle) -> cirq.Circuit:
    """`oracle` as a Cirq circuit on `LineQubit`s: x first, then y, then the ancillas.

    With the profile `base` it is unitary, and each call of a block is a `CircuitOperation`. With
    `adaptive` it has measurements and classically controlled gates.

    Raises `UsageError` if Cirq is not installed.
    """
    check_oracle(oracle)
    with needing_extra("cirq", "to_cirq"):
        from xag2qs._export.toolkits.cirq_circuit import cirq_circuit
    return cirq_circuit(oracle._program)


def to_bloq(oracle: Oracle) -> qualtran.Bloq:
    """`oracle` as a Qualtran bloq, with a register for each port and a bloq for each block.

    Its T count is the oracle's. `adjoint()` and `controlled()` give the oracle's own circuits.

    Raises `UsageError` if Qualtran is not installed.
    """
    check_oracle(oracle)
    with needing_extra("qualtran", "to_bloq"):
        from xag2qs._export.toolkits.bloq import oracle_bloq
    return oracle_bloq(oracle._program)

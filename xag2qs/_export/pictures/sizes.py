"""How much a picture holds, and the refusal of more."""

from __future__ import annotations

from typing import Final

from xag2qs._circuit.circuit import Circuit
from xag2qs._errors import UsageError
from xag2qs._export.pictures.svg import shown
from xag2qs._logic.xag import AND, XOR, Xag

MOST_CIRCUIT_GATES: Final = 2000
MOST_QUBITS: Final = 100
MOST_NETWORK_GATES: Final = 300
MOST_PORT_BITS: Final = 128
# The optimiser may shrink a network until it fits, but finding that out must not take long.
_MOST_COMPILED_GATES: Final = 10_000


def check_circuit_size(name: str, circuit: Circuit) -> None:
    _check(f"the circuit of {name}", circuit.wire_count, "qubits", MOST_QUBITS)
    _check(f"the circuit of {name}", len(circuit.steps), "gates", MOST_CIRCUIT_GATES)


def check_network_size(net: Xag) -> None:
    _check_port_bits(net)
    _check(f"the network {shown(net.name)}", _all_gates(net), "gates", MOST_NETWORK_GATES)


def check_circuit_source(net: Xag, has_y: bool, flatten: bool) -> None:
    """Refuse, before it is compiled, a network whose circuit would be too large."""
    qubits = net.input_count + net.output_count * has_y
    _check(f"the circuit of {shown(net.name)}", qubits, "qubits in its ports", MOST_QUBITS)
    # A call is drawn as one box, and each block is compiled once.
    gates = sum(
        (times if part.is_inline else 1) * (part.kinds.count(AND) + part.kinds.count(XOR))
        for part, times in {net: 1, **net.call_counts()}.items()
    )
    _check_work(net, _all_gates(net) if flatten else gates)


def check_network_source(net: Xag) -> None:
    """Refuse, before it is optimised, a network that would stay too large."""
    _check_port_bits(net)
    _check_work(net, _all_gates(net))


def _all_gates(net: Xag) -> int:
    return net.and_count + net.xor_count


def _check_port_bits(net: Xag) -> None:
    bits = net.input_count + net.output_count
    _check(f"the network {shown(net.name)}", bits, "port bits", MOST_PORT_BITS)


def _check_work(net: Xag, gates: int) -> None:
    if gates > _MOST_COMPILED_GATES:
        raise UsageError(
            f"{shown(net.name)} is too large to draw: it has {gates:,} gates, and at most "
            f"{_MOST_COMPILED_GATES:,} are compiled for a picture, which holds a circuit of "
            f"{MOST_CIRCUIT_GATES:,} gates or a network of {MOST_NETWORK_GATES}"
        )


def _check(subject: str, count: int, unit: str, most: int) -> None:
    if count > most:
        raise UsageError(
            f"{subject} is too large to draw: it has {count:,} {unit}, and a picture holds at "
            f"most {most:,}"
        )

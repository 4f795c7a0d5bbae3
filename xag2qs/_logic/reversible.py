"""A user's reversible circuit, and the logic that it computes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from random import Random
from typing import Final

from xag2qs._logic.xag import FALSE, TRUE, Xag

# The line that is flipped, and then its controls: twice a line, plus one for a negative control.
Toffoli = tuple[int, ...]

# No qubit, but the line that collects the sign of the state: a Z is a CNOT into it.
SIGN: Final = 0
_FINGERPRINT_BITS: Final = 128


@dataclass(frozen=True, eq=False)
class ReversibleCircuit:
    """Toffoli gates with any number of controls. All lines but the `inputs` start at zero."""

    line_count: int
    inputs: Sequence[int]  # the line of each input bit
    gates: Sequence[Toffoli]

    @property
    def qubits(self) -> int:
        """A gate of k controls takes k - 2 further qubits."""
        return self.line_count - 1 + max([3, *map(len, self.gates)]) - 3


class Lines:
    """The literal on each line of a circuit, as its gates are added to a network.

    A parity is known by a random fingerprint, in whatever order its terms were added. So where the
    circuit uncomputes, a line gets back the very literal that it had.
    """

    def __init__(self, circuit: ReversibleCircuit, net: Xag) -> None:
        self._circuit, self._net = circuit, net
        self.literals = [FALSE] * circuit.line_count
        for line, literal in zip(circuit.inputs, net.input_literals, strict=True):
            self.literals[line] = literal

    def run(self) -> list[int]:
        """The literals after the last gate."""
        for _ in self.steps():
            pass
        return self.literals

    def steps(self) -> Iterator[Toffoli]:
        """Each gate that has an effect, just before it is applied."""
        net, literals = self._net, self.literals
        draw = partial(Random(0).getrandbits, _FINGERPRINT_BITS)
        fingerprints = [0, *(draw() for _ in range(1, net.node_count))]  # by node
        parities = {fingerprint: 2 * node for node, fingerprint in enumerate(fingerprints)}
        for gate in self._circuit.gates:
            if len(gate) == 2:
                added = literals[gate[1] >> 1] ^ gate[1] & 1
            elif len(gate) == 3:
                _, a, b = gate
                added = net.add_and(literals[a >> 1] ^ a & 1, literals[b >> 1] ^ b & 1)
            else:  # The oldest signals come first, so that gates share the start of their chains.
                added = reduce(net.add_and, sorted(map(self.literal, gate[1:])), TRUE)
            while len(fingerprints) < len(net.kinds):
                parities[fingerprint := draw()] = 2 * len(fingerprints)
                fingerprints.append(fingerprint)
            if added == FALSE:
                continue
            yield gate
            held = literals[gate[0]]
            fingerprint = fingerprints[held >> 1] ^ fingerprints[added >> 1]
            parity = parities.get(fingerprint)
            if parity is None:
                parity = parities[fingerprint] = net.add_xor(held & ~1, added & ~1)
                fingerprints.append(fingerprint)
            literals[gate[0]] = parity | (held ^ added) & 1

    def literal(self, control: int) -> int:
        return self.literals[control >> 1] ^ control & 1

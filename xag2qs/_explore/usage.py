"""How many qubits a circuit uses at each moment."""

from __future__ import annotations

from random import Random
from typing import Final

from xag2qs._circuit.calls import inlined
from xag2qs._circuit.circuit import AND, CNOT, MEASURE, TOFFOLI, UNAND, X
from xag2qs._circuit.program import Program
from xag2qs._circuit.signature import Role
from xag2qs._circuit.steering import on_qubits
from xag2qs._logic.simulation import random_patterns

_CASES: Final = 256


def qubits_in_use(program: Program) -> list[int]:
    """The qubits that hold something at the start, and after each step.

    No step says that it clears a wire, so the values are followed on random inputs. The result of
    an AND counts until it is undone, also if it is zero on all of them.
    """
    circuit, signature = inlined(on_qubits(program.circuit)), program.signature
    given = circuit.inputs + (circuit.outputs if signature.meaning.outputs is Role.ADDED else 0)
    values = random_patterns(given, _CASES, Random(0)) + [0] * (circuit.wire_count - given)
    ones = (1 << _CASES) - 1
    used = set(range(given))
    counts = [len(used)]
    for kind, a, b, c in circuit.steps:
        if kind in (AND, TOFFOLI):
            values[c] ^= values[a] & values[b]
            used.add(c)
        elif kind == UNAND:
            _store(values, used, c, values[c] ^ values[a] & values[b])
        elif kind == CNOT and values[a]:
            _store(values, used, b, values[b] ^ values[a])
        elif kind == X:
            _store(values, used, a, values[a] ^ ones)
        elif kind == MEASURE:
            _store(values, used, a, 0)
        counts.append(len(used))
    return counts


def _store(values: list[int], used: set[int], wire: int, value: int) -> None:
    values[wire] = value
    if value:
        used.add(wire)
    else:
        used.discard(wire)

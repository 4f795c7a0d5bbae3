"""One call or stage in a chain, and the circuits that can run it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Final, NamedTuple

from xag2qs._circuit.calls import inlined, inverse
from xag2qs._circuit.circuit import Circuit
from xag2qs._circuit.program import ADJOINT, BODY
from xag2qs._circuit.signature import Role
from xag2qs._circuit.task import Task
from xag2qs._logic.xag import Xag
from xag2qs._synthesis.erasing.eraser import Eraser
from xag2qs._synthesis.planners.lookup.planner import lookup_solution
from xag2qs._synthesis.routine import Routine

# Gates that take more ancillas than this are also planned for half as many.
_MANY_ANCILLAS: Final = 48


class Ways(NamedTuple):
    forward: Sequence[Routine]
    backward: Sequence[Routine]

    @classmethod
    def of(cls, routines: Sequence[Routine]) -> Ways:
        return cls(
            _written_out(r.body for r in routines), _written_out(r.adjoint for r in routines)
        )


class Link(NamedTuple):
    wires: Sequence[int]
    width: int  # the wires in use around it, its results included
    forward: Sequence[Routine]
    backward: Sequence[Routine]


def updating(block: Xag, eraser: Eraser) -> Ways:
    """The block's outputs replace its last inputs."""
    updated = range(block.input_count - block.output_count, block.input_count)
    return Ways.of([eraser.solver.in_place(block, updated, cap) for cap in (math.inf, 1)])


def looking_up(block: Xag, eraser: Eraser) -> Ways:
    """Every split of the address that no other beats."""
    solver, free = eraser.solver, creating(block, eraser, most_ancillas=math.inf)

    def splits(task: Task, widest: Circuit) -> Iterator[Circuit]:
        yield widest
        qubits = math.inf
        while solution := lookup_solution(task, qubits):
            yield solution.body
            qubits = solution.qubits - 1

    write, erase = (
        Task(block, Role.CREATED, solver.profile, solver.and_gate, functors)
        for functors in (BODY, ADJOINT)
    )
    bodies = list(splits(write, free.forward[0].body))
    undoing = splits(erase, free.backward[0].body) if erase.measures else map(inverse, bodies)
    return Ways(_written_out(bodies), _written_out(undoing))


def creating(net: Xag, eraser: Eraser, most_ancillas: float = _MANY_ANCILLAS) -> Ways:
    found = []
    for functors in BODY, ADJOINT:
        (free,) = _written_out([eraser.solver.circuit(net, Role.CREATED, functors, math.inf)])
        caps = [free.ancillas // 2] if free.ancillas > most_ancillas else []
        capped = (eraser.solver.circuit(net, Role.CREATED, functors, cap) for cap in caps)
        found.append(_written_out([free.body, *capped]))
    return Ways(*found)


def _written_out(circuits: Iterable[Circuit]) -> list[Routine]:
    """So each can take the wires of the results that come after it."""
    return [Routine(each.outputs, inlined(each)) for each in circuits]

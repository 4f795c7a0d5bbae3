"""What the writers and the simulators need to know of a search."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from xag2qs._circuit.calls import step_count
from xag2qs._logic.port_types import PortType, type_of
from xag2qs._oracle import Oracle


class Place(NamedTuple):
    """A port that is searched, and its bits among all that are."""

    name: str
    bits: range
    type: PortType


@dataclass(frozen=True, kw_only=True)
class Plan:
    """`schedule` holds the iterations of each attempt. `solutions` is None if it is unknown."""

    oracle: Oracle
    diffusion: Oracle
    solutions: int | None
    schedule: tuple[int, ...]

    @property
    def search_bits(self) -> int:
        return self.oracle.source.input_count

    def places(self) -> Iterator[Place]:
        start, net = 0, self.oracle.source
        for port in net.input_ports:
            yield Place(port.name, range(start, start + port.width), type_of(net, port))
            start += port.width


def iteration_steps(plan: Plan) -> int:
    return sum(step_count(each._program.circuit) for each in (plan.oracle, plan.diffusion))

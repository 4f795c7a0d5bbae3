"""Runs `qdk.qre`, the QDK's estimator of physical resources."""

from __future__ import annotations

import io
import math
from contextlib import redirect_stdout
from dataclasses import asdict, replace
from fractions import Fraction
from functools import lru_cache
from typing import Any, Final, NamedTuple

from xag2qs._errors import LimitError
from xag2qs._estimate.factories import supplies, terminating_quantile
from xag2qs._estimate.machine import Factory, Machine, factories_of
from xag2qs._estimate.physical import Counts, PhysicalCost, PhysicalEstimate
from xag2qs._qdk import decline_telemetry

# qre counts nanoseconds in 64 bits and wraps round silently, so it gets at most so many cycles.
_MOST_CYCLES: Final = 1 << 28
_DEFAULT_DISTANCE: Final = 25  # Where qre stops by default.
_MOST_DISTANCE: Final = 201
_HEADROOM: Final = 6
# The search for factories is cubic in their distances, so they get only so many beyond qre's own.
_WIDE_DISTANCES: Final = 8
# Three rounds of distillation take up to 39 cycles, on a code that may be larger than the run's.
_FACTORY_CYCLES: Final = 64


class _Distances(NamedTuple):
    """The code distances to try for the run itself, and the largest for its factories."""

    run: range
    widest_factory: int = _DEFAULT_DISTANCE


@lru_cache(maxsize=256)
def estimate_physical(counts: Counts, machine: Machine) -> PhysicalEstimate:
    """Raises `LimitError` if nothing meets the machine's error budget."""
    machine = machine.resolved()
    slices = max(1, -(-_cycles(counts) // _MOST_CYCLES))
    part = Counts(counts.qubits, *(-(-count // slices) for count in counts[1:]))
    budget = float(Fraction(machine.error_budget) / slices)
    searches, points = _searches(part, machine, budget), list[PhysicalCost]()
    for factory in factories_of(machine) if part.t_count or part.ccz_count else [None]:
        found = (_run(part, machine, budget, distances, factory) for distances in searches)
        points += next(filter(None, found), ())
    if not points:
        ways = {"best": "any factory", "round_based": "three rounds of distillation"}
        raise LimitError(
            f"the error budget {machine.error_budget:g} cannot be met at error rate "
            f"{machine.error_rate:g}, with code distances up to {_MOST_DISTANCE} and "
            f"{ways.get(machine.factory, f'the factory {machine.factory!r}')}; raise the budget or "
            "lower the error rate" + ", or use the factory 'best'" * (machine.factory not in ways)
        )
    front: list[PhysicalCost] = []
    for point in sorted(points, key=lambda point: (point.qubits, point.runtime_ns, point.error)):
        runtime, error = point.runtime_ns * slices, float(Fraction(point.error) * slices)
        if not front or runtime < front[-1].runtime_ns:
            front.append(replace(point, runtime_ns=runtime, error=error))
    best = min(front, key=lambda point: point.volume)
    return PhysicalEstimate(**asdict(best), machine=machine, slices=slices, front=tuple(front))


def _searches(counts: Counts, machine: Machine, budget: float) -> list[_Distances]:
    """Ever wider searches to try. qre's time grows with the factories times the run's distances.

    The run needs at least the distance that would do if T states were perfect. It gains nothing
    far beyond the one that leaves them half of the budget, even after the longest wait.
    """
    cycles = _cycles(counts)
    least = _least_distance(counts.qubits, cycles, machine, budget)
    if least is None:
        return []
    safe = _least_distance(counts.qubits, max(cycles, _FACTORY_CYCLES), machine, budget / 2)
    ample = min(max((safe or _MOST_DISTANCE) + _HEADROOM, _DEFAULT_DISTANCE), _MOST_DISTANCE)
    return [
        _Distances(range(least, min(limit, ample) + 1, 2), limit)
        for limit in sorted({_DEFAULT_DISTANCE, ample, _MOST_DISTANCE})
        if limit >= least
    ]


def _least_distance(qubits: int, cycles: int, machine: Machine, budget: float) -> int | None:
    idle, every = Counts(qubits, 0, 0, cycles), _Distances(range(3, _MOST_DISTANCE + 1, 2))
    points = _run(idle, machine, budget, every) if budget else []
    return min((point.code_distance for point in points), default=None)


def _cycles(counts: Counts) -> int:
    return counts.t_count + 3 * counts.ccz_count + counts.measurements


def _run(
    counts: Counts,
    machine: Machine,
    budget: float,
    distances: _Distances,
    factory: Factory | None = None,
) -> list[PhysicalCost]:
    decline_telemetry()
    from qdk import qre

    code, widest = _code(machine, list(distances.run)), distances.widest_factory
    stride = 2 * max(1, math.ceil((widest - _DEFAULT_DISTANCE) / (2 * _WIDE_DISTANCES)))
    wide = range(widest, _DEFAULT_DISTANCE, -stride)
    every_code = _code(machine, [*range(3, _DEFAULT_DISTANCE + 1, 2), *reversed(wide)])
    points: list[PhysicalCost] = []
    for query, ccz in supplies(factory, counts, code, every_code) if factory else [(None, False)]:
        if ccz and _cycles(counts) < _FACTORY_CYCLES:
            continue  # So few gates do not pay for a second factory, and each wait would be tried.
        # There are no rotations, so one precision for them will do.
        layout = qre.PSSPC.q(num_ts_per_rotation=20, ccx_magic_states=ccz)
        layout *= qre.LatticeSurgery.q(slow_down_factor=_slow_downs(counts))
        given = application(counts), _hardware(machine), code * query if query else code, layout
        # It prints advice when it finds nothing.
        with redirect_stdout(io.StringIO()), terminating_quantile():
            # Its graph search is no faster here, and may miss points of the front.
            table = qre.estimate(*given, max_error=budget, use_graph=False)
        points += (replace(_point(x, counts), factory=factory, ccz_states=ccz) for x in table)
    return points


def application(counts: Counts) -> Any:
    """A program with these counts. qre's own class for that takes seconds to import Cirq."""
    decline_telemetry()
    from qdk import qre
    from qdk.qre.instruction_ids import CCX, MEAS_Z, T

    class Counted(qre.Application[None]):  # type: ignore[misc]
        def get_trace(self, parameters: None) -> Any:
            trace = qre.Trace(counts.qubits)
            for count, gate, qubits in (
                (counts.t_count, T, [0]),
                (counts.ccz_count, CCX, [0, 1, 2]),
                (counts.measurements, MEAS_Z, [0]),
            ):
                if count:
                    trace.add_block(repetitions=count).add_operation(gate, qubits)
            return trace

    return Counted()


def _slow_downs(counts: Counts) -> list[float]:
    """How far a short run may be stretched, to wait for its T states.

    qre rejects a factory that is slower than the whole run. If the run could not wait, qre would
    lengthen it with a code distance far above what the error budget needs.
    """
    if not (counts.t_count or counts.ccz_count):
        return [1.0]
    cycles = _cycles(counts)
    return [1.0, *(waited / cycles for waited in range(cycles + 1, _FACTORY_CYCLES + 1))]


def _hardware(machine: Machine) -> Any:
    from qdk.qre import models

    rate, measurement = machine.error_rate, machine.measurement_time_ns
    gate = machine.gate_time_ns or 0
    assert rate and measurement
    if machine.architecture == "majorana":
        return models.Majorana(error_rate=rate, time=measurement)
    if machine.architecture == "neutral_atom":
        # The codes go by the worst operation, so no other may be worse than the stated rate.
        return models.NeutralAtom(
            rydberg_error=rate,
            one_qubit_error=min(rate, models.NeutralAtom.one_qubit_error),
            measurement_error=min(rate, models.NeutralAtom.measurement_error),
            rydberg_time=gate,
            measurement_time=measurement,
        )
    return models.GateBased(error_rate=rate, gate_time=gate, measurement_time=measurement)


def _code(machine: Machine, distances: list[int]) -> Any:
    from qdk.qre import models

    if machine.code == "three_aux":
        return models.ThreeAux.q(distance=distances, single_rail=False)
    if machine.code == "surface_low_move":
        return models.SurfaceCodeLowMove.q(distance=distances)
    return models.SurfaceCode.q(distance=distances)


def _point(entry: Any, counts: Counts) -> PhysicalCost:
    from qdk.qre import instruction_ids, property_keys

    surgery = entry.source[instruction_ids.LATTICE_SURGERY].instruction
    if _cycles(counts) * surgery.expect_time(1) >> 64:
        raise LimitError("the machine is so slow that the run time overflows qdk.qre's integers")
    return PhysicalCost(
        qubits=entry.qubits,
        runtime_ns=entry.runtime,
        error=entry.error,
        code_distance=surgery.get_property(property_keys.DISTANCE),
        factories=sum(factory.copies for factory in entry.factories.values()),
        factory_qubits=entry.properties.get(property_keys.PHYSICAL_FACTORY_QUBITS, 0),
    )

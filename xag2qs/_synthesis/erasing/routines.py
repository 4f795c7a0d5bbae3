"""Runs one stage in place: the circuits for a formula, by the cheapest way that applies."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from random import Random
from typing import Final, Protocol

from xag2qs._arithmetic.sboxes.formula import Formula, substituted
from xag2qs._circuit.circuit import AndGate, Circuit, Operation, Profile
from xag2qs._circuit.executor import Executor
from xag2qs._circuit.program import ADJOINT, BODY, Functors
from xag2qs._circuit.signature import Role, Signature
from xag2qs._circuit.task import Task
from xag2qs._logic.gf2 import Span, combination
from xag2qs._logic.xag import TRUE, Xag
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.blocks import Blocks, operation, prepared
from xag2qs._synthesis.contest import Goal
from xag2qs._synthesis.erasing.formulas import inverse_by_table, network_of, signals_of
from xag2qs._synthesis.erasing.pipeline import Pipeline
from xag2qs._synthesis.erasing.recovery import Recovery
from xag2qs._synthesis.erasing.stages import MOST_TABULATED_INPUTS, Shape
from xag2qs._synthesis.naming import name_part
from xag2qs._synthesis.planners.routing.planner import holding_circuits
from xag2qs._synthesis.routine import Routine


@dataclass(frozen=True)
class _Tuning:
    most_added_products: int = 3  # where the recovery by tables is stuck
    tries_for_each: int = 24
    most_inverted_inputs: int = 16  # of a stage that is inverted by its table


_TUNING: Final = _Tuning()
_WORK_TO_ERASE_AN_AND: Final = 400


class Solver(Protocol):
    """What stages need of the chooser."""

    profile: Profile
    and_gate: AndGate
    blocks: Blocks
    watch: Watch
    seeks_depth: bool

    def in_place(self, net: Xag, updated: Sequence[int], ancillas: float = ...) -> Routine:
        """Raises `StuckError` if the network could not be shown to be reversible."""

    def circuit(
        self, net: Xag, role: Role, functors: Functors, ancillas: float, is_stage: bool = False
    ) -> Circuit:
        """Within so many ancillas, or else as few as were reached."""


def adding_routine(shape: Shape, solver: Solver, ancillas: float) -> Routine:
    width = len(shape.formula.outputs)
    images = [2 << index for index in range(shape.kept)] + [0] * shape.consumed
    net = network_of(substituted(shape.formula, images, shape.kept), kept=shape.kept)
    signature = Signature.of(net, "xor" if shape.consumed else "fresh")
    circuit = partial(solver.circuit, net, signature.meaning.outputs, is_stage=True)
    body = circuit(BODY, ancillas)
    adjoint = body if shape.consumed else circuit(ADJOINT, ancillas)
    return callable_routine(Routine(width, body, adjoint), net, signature, solver)


def callable_routine(routine: Routine, net: Xag, signature: Signature, solver: Solver) -> Routine:
    """`routine`, which becomes an operation where a circuit uses it several times."""
    if net.and_count < 2:
        return routine
    name_part(net, signature.meaning.outputs)
    called = operation(net, signature, routine.body, routine.adjoint)
    return replace(called_routine(called), optional=not solver.seeks_depth)


def erasing_routine(shape: Shape, recovery: Recovery, solver: Solver) -> Routine:
    """Compute all signals from the inputs, then take them back as if they came from the outputs."""
    solver.watch.spend(_WORK_TO_ERASE_AN_AND * len(shape.formula.products))
    ports = Span([TRUE, *(2 << bit for bit in range(shape.inputs)), *shape.formula.outputs])
    # A unitary AND is exact only on a wire of its own.
    every = [2 << shape.inputs + index for index in range(len(shape.formula.products))]
    garbage = list(filter(ports.add, signals_of(shape) if solver.profile == "adaptive" else every))
    kept, width = shape.kept, len(shape.formula.outputs)
    forward = shape.formula._replace(outputs=(*shape.formula.outputs, *garbage))
    backward = recovery.formula([*recovery.consumed, *garbage])
    halves = [
        holding_circuits(
            Task(prepared(net), Role.CREATED, solver.profile, solver.and_gate), {}, False
        )
        for net in (
            network_of(forward, kept=kept, consumed=shape.consumed),
            network_of(backward, kept=kept, results=width),
        )
    ]
    (fill, empty), (refill, clear) = halves
    routine = _exchange(shape, solver, fill, clear, refill, empty)
    if width > shape.consumed:
        return routine
    net = network_of(shape.formula, kept=kept, x=width)
    return callable_routine(routine, net, Signature.of(net, "inplace", ["x"]), solver)


def routine_by_inverse(
    net: Xag, inverse: Xag, kept: int, solver: Solver, ancillas: float
) -> Routine:
    """Bennett's way: write the outputs to new wires, and erase the inputs as the inverse's outputs.

    Both networks take the kept inputs first.
    """
    shape = Shape(kept, net.output_count, Formula((), (0,) * net.output_count))
    fill, clear, refill, empty = (
        solver.circuit(each, Role.CREATED, functors, ancillas - net.output_count)
        for each, functors in ((net, BODY), (inverse, ADJOINT), (inverse, BODY), (net, ADJOINT))
    )
    return _exchange(shape, solver, fill, clear, refill, empty)


def tabulated_routine(shape: Shape, solver: Solver, ancillas: float) -> Routine | None:
    """An S-box as an operation of its own. None if it is too wide, or no bijection."""
    if shape.inputs > _TUNING.most_inverted_inputs or not (inverse := inverse_by_table(shape)):
        return None
    net, undo = (
        network_of(each.formula, kept=shape.kept, x=shape.consumed) for each in (shape, inverse)
    )
    plain = routine_by_inverse(net, undo, shape.kept, solver, ancillas)
    goal = Goal(shape.inputs + ancillas)
    body, adjoint = (
        goal.best(Routine(0, way) for way in [*_solved_by_tables(each, solver), fallback]).body
        for each, fallback in ((shape, plain.body), (inverse, plain.adjoint))
    )
    net.name = "substitution"
    signature = Signature.of(net, "inplace", ["x"])
    return called_routine(operation(net, signature, body, adjoint))


def called_routine(called: Operation) -> Routine:
    ports = range(called.circuit.inputs + called.circuit.outputs)
    return Routine(called.block.output_count, called.circuit, called.adjoint, called, ports)


def _solved_by_tables(shape: Shape, solver: Solver) -> Iterator[Circuit]:
    if solver.profile == "adaptive" and (found := recovered_by_tables(shape)):
        yield erasing_routine(*found, solver).body


def recovered_by_tables(shape: Shape) -> tuple[Shape, Recovery] | None:
    """Where the recovery is stuck, one more product of what is known often frees it."""
    if shape.inputs > MOST_TABULATED_INPUTS:
        return None
    rng, shapes = Random(0), [shape]
    for _ in range(_TUNING.most_added_products + 1):
        attempts = []
        for each in shapes:
            recovery = Recovery(each)
            members = recovery.solve_by_tables()
            if recovery.is_complete:
                return each, recovery
            attempts.append((each, members))
        best, members = max(attempts, key=lambda attempt: len(attempt[1]))
        shapes = []
        for _ in range(_TUNING.tries_for_each):
            a, b = (combination(members, rng.getrandbits(len(members)) & ~TRUE) for _ in "ab")
            if a and b and a != b:
                formula = best.formula._replace(products=(*best.formula.products, (a, b)))
                shapes.append(best._replace(formula=formula))
        shapes = shapes or [best]
    return None


def both_ways(width: int, solver: Solver, run: Callable[[Executor, bool], None]) -> Routine:
    """What `run` does to `width` wires, and what it does when it is told to run backward."""
    net, circuits = Xag(), []
    if width:
        net.add_input("x", width)
    for adjoint in (False, True):
        executor = Executor(Task(net, Role.REPLACING, solver.profile, solver.and_gate))
        run(executor, adjoint)
        circuits.append(executor.circuit())
    return Routine(width, circuits[0], circuits[1])


def routine_of(pipeline: Pipeline, width: int, solver: Solver) -> Routine:
    """The pipeline on `width` wires. Any further ones that it has are ancillas."""

    def run(executor: Executor, adjoint: bool) -> None:
        spare = [executor.wires.allocate() for _ in range(pipeline.width - width)]
        pipeline.apply(executor, [*range(width), *spare], adjoint)

    return both_ways(width, solver, run)


def _exchange(
    shape: Shape, solver: Solver, fill: Circuit, clear: Circuit, refill: Circuit, empty: Circuit
) -> Routine:
    """`fill` and `empty` act on kept, consumed, results and garbage; the other two on kept,
    results, consumed and garbage.
    """
    width = len(shape.formula.outputs)
    kept, consumed = range(shape.kept), range(shape.kept, shape.inputs)

    def run(executor: Executor, adjoint: bool) -> None:
        spare = [executor.wires.allocate() for _ in range(fill.outputs - width + len(consumed))]
        moved, garbage = spare[: len(consumed)], spare[len(consumed) :]
        results = [*moved, *range(shape.inputs, shape.kept + width)]
        old, new = [*kept, *consumed, *results, *garbage], [*kept, *results, *consumed, *garbage]
        if adjoint:
            _move(executor, consumed, moved)
        executor.run(*((refill, new) if adjoint else (fill, old)))
        executor.run(*((empty, old) if adjoint else (clear, new)))
        if not adjoint:
            _move(executor, moved, consumed)

    return replace(both_ways(shape.kept + width, solver, run), width=width)


def _move(executor: Executor, sources: Sequence[int], targets: Sequence[int]) -> None:
    """The targets hold zero, and afterwards the sources do."""
    for first, second in ((sources, targets), (targets, sources)):
        for source, target in zip(first, second, strict=True):
            executor.add_into(target, (source,))

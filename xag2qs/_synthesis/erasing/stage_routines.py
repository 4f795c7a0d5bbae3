"""Finds the routine for each stage. Equal stages, and calls of one block, share theirs."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial

from xag2qs._arithmetic.sboxes.formula import Formula
from xag2qs._circuit.program import ADJOINT, BODY
from xag2qs._circuit.signature import Kind, Signature
from xag2qs._logic.gf2 import Span
from xag2qs._logic.xag import TRUE, Xag
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.blocks import operation
from xag2qs._synthesis.contest import Goal, StuckError
from xag2qs._synthesis.erasing.conditionals import conditional_block
from xag2qs._synthesis.erasing.formulas import network_of
from xag2qs._synthesis.erasing.pipeline import Pipeline, Run
from xag2qs._synthesis.erasing.recovery import Recovery
from xag2qs._synthesis.erasing.routines import (
    Solver,
    adding_routine,
    both_ways,
    callable_routine,
    called_routine,
    erasing_routine,
    routine_by_inverse,
    routine_of,
    tabulated_routine,
)
from xag2qs._synthesis.erasing.side_by_side import side_by_side
from xag2qs._synthesis.erasing.stages import Grouping, Shape, TangledCallError
from xag2qs._synthesis.routine import Routine


class StageRoutines:
    def __init__(self, solver: Solver, watch: Watch) -> None:
        self.solver, self.watch = solver, watch
        self.group: Grouping = cache(conditional_block)
        self._free_routine = cache(self._make_free_routine)
        self._stranded_inputs = cache(self._find_stranded_inputs)
        self.exact_routine = cache(self._make_exact_routine)
        self._narrow_routine = cache(self._make_narrow_routine)
        self.block_in_place = cache(self._make_block_in_place)
        self.block_out_of_place = cache(self._make_block_out_of_place)

    def routine(self, shape: Shape, ancillas: float) -> Routine:
        free = self._free_routine(shape)
        return free if free.ancillas <= ancillas else self._narrow_routine(shape, ancillas)

    def stranded_inputs(self, shape: Shape) -> Sequence[int]:
        return self._stranded_inputs(shape)

    def _make_exact_routine(self, shape: Shape) -> Routine | None:
        """One that leaves no garbage."""
        solver, outputs = self.solver, shape.formula.outputs
        if shape.block:
            return self._call_routine(shape, shape.block, math.inf)
        if not outputs:
            return replace(both_ways(shape.inputs, solver, lambda *_: None), width=shape.consumed)
        if shape.adds_only:
            return self._adding(shape, math.inf)
        if (recovery := Recovery(shape)).is_complete:
            return erasing_routine(shape, recovery, solver)
        return self._unrecovered(shape, math.inf)

    def _adding(self, shape: Shape, ancillas: float) -> Routine:
        """S-boxes that stand side by side share a routine, in a basis where each has its wires."""
        if not (self.solver.seeks_depth and (found := side_by_side(shape))):
            return adding_routine(shape, self.solver, ancillas)
        parts, steps = found
        runs = [Run(self.routine(part, ancillas), wires) for part, wires in parts]
        pipeline = Pipeline(shape.inputs, [steps, *runs, steps[::-1]], [])
        routine = replace(routine_of(pipeline, shape.inputs, self.solver), width=shape.consumed)
        net = network_of(shape.formula, kept=shape.kept, x=shape.consumed)
        return callable_routine(routine, net, Signature.of(net, "inplace", ["x"]), self.solver)

    def _unrecovered(self, shape: Shape, ancillas: float) -> Routine | None:
        """For a stage whose ANDs do not lead back to its inputs."""
        products = tuple((None, operands) for operands in shape.formula.products)
        if block := self.group(shape.kept, shape.consumed, products, shape.formula.outputs):
            with suppress(StuckError):
                updated = tuple(range(shape.kept, shape.inputs))
                return self.block_in_place(block, updated, ancillas=ancillas)
        return tabulated_routine(shape, self.solver, ancillas)

    def _find_stranded_inputs(self, shape: Shape) -> Sequence[int]:
        if self.exact_routine(shape):
            return ()
        inputs = Recovery(shape).keep_more(only_inputs=True)
        if len(Recovery(shape).keep_more()) < len(inputs):
            return ()
        return [mask.bit_length() - 2 - shape.kept for mask in inputs]

    def _make_free_routine(self, shape: Shape) -> Routine:
        if routine := self.exact_routine(shape):
            return routine
        outputs = (*shape.formula.outputs, *Recovery(shape).keep_more())
        shape = shape._replace(formula=shape.formula._replace(outputs=outputs))
        return erasing_routine(shape, Recovery(shape), self.solver)

    def _make_narrow_routine(self, shape: Shape, ancillas: float) -> Routine:
        found = [self._free_routine(shape)]
        if shape.block:
            found.append(self._call_routine(shape, shape.block, ancillas))
        elif shape.adds_only:
            found.append(self._adding(shape, ancillas))
        elif found[0].width == shape.consumed == len(shape.formula.outputs):
            found += self._narrow_bijections(shape, ancillas)
        return Goal(found[0].qubits - found[0].ancillas + ancillas).best(found)

    def _narrow_bijections(self, shape: Shape, ancillas: float) -> Iterator[Routine]:
        recovery = Recovery(shape)
        if not recovery.is_complete:
            yield from filter(None, [self._unrecovered(shape, ancillas)])
            return
        with suppress(StuckError):
            yield (routine := self._through_operands(shape, recovery))
            if routine.ancillas <= ancillas:
                return
        net = network_of(shape.formula, kept=shape.kept, x=shape.consumed)
        inverse = network_of(recovery.formula(recovery.consumed), kept=shape.kept, x=shape.consumed)
        yield routine_by_inverse(net, inverse, shape.kept, self.solver, ancillas)

    def _through_operands(self, shape: Shape, recovery: Recovery) -> Routine:
        """Turn the inputs into the operands of all ANDs, and those into the outputs.

        Each AND is paid twice, and nothing is held. For a sum, this is the adder of Takahashi,
        Tani and Kunihiro (2010).
        """
        products = shape.formula.products
        operands = list(filter(Span([TRUE]).add, (mask for pair in products for mask in pair)))
        if len(operands) > shape.inputs:
            raise StuckError
        operands += Recovery(Shape(0, shape.inputs, Formula(products, tuple(operands)))).keep_more()
        if len(operands) > shape.inputs:
            raise StuckError
        first, second = (
            self.solver.in_place(network_of(formula, x=shape.inputs), range(shape.inputs))
            for formula in (Formula(products, tuple(operands)), recovery.formula(operands))
        )
        wires = [*range(shape.inputs)]
        pipeline = Pipeline(shape.inputs, [Run(first, wires), Run(second.inverse, wires)], [])
        return replace(routine_of(pipeline, shape.inputs, self.solver), width=shape.consumed)

    def _call_routine(self, shape: Shape, block: Xag, ancillas: float) -> Routine:
        """A call runs in place on arguments that die, or else adds its results into wires."""
        ports = [mask.bit_length() - 2 for mask in shape.arguments]
        results = [2 << shape.inputs + index for index in range(block.output_count)]
        outputs = [mask >> 1 + shape.inputs << 1 + shape.inputs for mask in shape.formula.outputs]
        alone = len(set(ports)) == len(ports) and min(ports) >= 0
        if (
            not alone
            or [2 << port for port in ports] != list(shape.arguments)
            or outputs != results
        ):
            raise TangledCallError
        if updated := tuple(bit for bit, port in enumerate(ports) if port >= shape.kept):
            if list(shape.formula.outputs) != results or len(results) != len(updated):
                raise TangledCallError
            try:
                return replace(self.block_in_place(block, updated, ancillas=ancillas), ports=ports)
            except StuckError:
                raise TangledCallError from None
        if not shape.adds_only:
            raise TangledCallError
        ports += range(shape.kept, shape.kept + len(results))
        kind: Kind = "xor" if shape.consumed else "fresh"
        return replace(self.block_out_of_place(block, kind, ancillas), ports=ports)

    def _make_block_out_of_place(self, block: Xag, kind: Kind, ancillas: float) -> Routine:
        signature = Signature.of(block, kind)
        circuit = partial(self.solver.circuit, block, signature.meaning.outputs, ancillas=ancillas)
        body = circuit(BODY)
        adjoint = body if signature.meaning.self_adjoint else circuit(ADJOINT)
        return called_routine(operation(block, signature, body, adjoint))

    def _make_block_in_place(
        self, block: Xag, updated: tuple[int, ...], ancillas: float
    ) -> Routine:
        if ancillas < math.inf:
            free = self.block_in_place(block, updated, ancillas=math.inf)
            if free.ancillas <= ancillas:
                return free
        names = [port.name for port in block.input_ports for _ in port.literals]
        signature = Signature.of(block, "inplace", {names[bit] for bit in updated})
        if tuple(signature.updated_wires) != updated or len(updated) != block.output_count:
            raise StuckError
        routine = self.solver.in_place(block, updated, ancillas)
        called = called_routine(operation(block, signature, routine.body, routine.adjoint))
        return replace(called, optional=block.is_inline and not self.solver.seeks_depth)


class Strict:
    """Routines that give up at the first garbage."""

    def __init__(self, routines: StageRoutines) -> None:
        self.watch, self.routine, self._routines = routines.watch, routines.routine, routines
        self.group = routines.group

    def stranded_inputs(self, shape: Shape) -> Sequence[int]:
        if self._routines.exact_routine(shape) is None:
            raise StuckError
        return ()

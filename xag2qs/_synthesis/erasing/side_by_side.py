"""Splits a stage that only adds, such as the F of a Feistel round, into its S-boxes."""

from __future__ import annotations

from xag2qs._arithmetic.sboxes.formula import Formula
from xag2qs._circuit.circuit import Step
from xag2qs._logic.gf2 import Span, combination
from xag2qs._logic.xag import TRUE
from xag2qs._synthesis.erasing.stages import Shape
from xag2qs._synthesis.linear_maps import linear_map, linear_steps


def side_by_side(shape: Shape) -> tuple[list[tuple[Shape, list[int]]], list[Step]] | None:
    """The parts with their wires, and CNOTs after which each part adds into wires of its own.

    None unless there are several parts that share no input, with as many outputs as the stage.
    """
    products, first, groups = shape.formula.products, 1 + shape.inputs, shape.independent
    outputs = Span(mask ^ 2 << wire for wire, mask in enumerate(shape.formula.outputs, shape.kept))
    bases = [Span(mask & group for mask in outputs.basis).reduced_basis() for _, group in groups]
    if len(groups) < 2 or not sum(map(len, bases)) == len(outputs) == shape.consumed:
        return None
    rows = tuple(outputs.coordinates(mask) for basis in bases for mask in basis)
    mapped = linear_map(rows, shape.consumed)
    places, parts = iter(mapped.places), []
    for (members, group), basis in zip(groups, bases, strict=True):
        kept = shape.kept_in(group)
        inputs, images = len(kept) + len(basis), [TRUE] + [0] * (shape.inputs + len(products))
        for place, wire in enumerate(kept):
            images[1 + wire] = 2 << place
        for place, member in enumerate(members, inputs):
            images[first + member] = 2 << place
        pairs = (products[member] for member in members)
        formula = Formula(
            tuple((combination(images, a), combination(images, b)) for a, b in pairs),
            tuple(combination(images, x) | 2 << i for i, x in enumerate(basis, len(kept))),
        )
        targets = [shape.kept + next(places) for _ in basis]
        parts.append((Shape(len(kept), len(basis), formula), kept + targets))
    return parts, linear_steps((shape.kept + a, shape.kept + b) for a, b in mapped.cnots)

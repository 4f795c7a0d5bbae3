"""Runs `f(x) if c else g(x)` in place, where c is kept, by running each branch in place."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Final

from xag2qs._circuit.executor import Executor
from xag2qs._logic.blocks import operands_of
from xag2qs._logic.gf2 import Span, set_bits, transposed
from xag2qs._logic.xag import AND, TRUE, XOR, Promise, Xag
from xag2qs._synthesis.contest import StuckError
from xag2qs._synthesis.erasing.formulas import MaskedNetwork
from xag2qs._synthesis.erasing.masking import branching
from xag2qs._synthesis.erasing.pipeline import Pipeline, Run
from xag2qs._synthesis.erasing.routines import Solver, both_ways, routine_of
from xag2qs._synthesis.erasing.stages import Applied
from xag2qs._synthesis.routine import Routine

_FEWEST_SELECTS: Final = 3


def conditional_block(
    kept: int, consumed: int, operations: Sequence[Applied], outputs: Sequence[int]
) -> Xag | None:
    """A stage as a block with the ports `kept` and `x`, if a kept signal selects its results."""
    if not kept or len(outputs) != consumed:
        return None
    selector = _selector(kept, consumed, operations)
    if selector is None or (promises := _promises(kept + consumed, operations)) is None:
        return None
    built = MaskedNetwork("conditional", kept=kept, x=consumed)
    for block, operands in operations:
        built.apply(block, operands)
    net, top = built.finish(outputs), selector.bit_length() - 1
    if top <= kept and selector != 1 << top:
        return None
    net.notes = replace(net.notes, promises=promises, selector=top - 1 if top <= kept else None)
    return net


def _selector(kept: int, consumed: int, operations: Sequence[Applied]) -> int | None:
    """The mask of what is known from the kept inputs, and multiplies most other signals."""
    changing, atom = (1 << consumed) - 1 << 1 + kept, 1 + kept + consumed
    selects = Counter[int]()
    for block, operands in operations:
        width = block.output_count if block else 1
        if any(mask & changing for mask in operands):
            changing |= (1 << width) - 1 << atom
            selects.update(mask & ~TRUE for mask in operands if not (block or mask & changing))
        atom += width
    for mask, count in selects.most_common(1):
        if count >= max(consumed // 2, _FEWEST_SELECTS):
            return mask
    return None


def _promises(inputs: int, operations: Sequence[Applied]) -> tuple[Promise, ...] | None:
    """What the calls ask of the inputs. None if that is more than bounds on runs of them."""
    found, results, atom = list[Promise](), 0, 1 + inputs
    for block, operands in operations:
        if block and block.notes.assumptions:
            return None
        for promise in block.notes.promises if block else ():
            masks = operands[promise.start : promise.start + promise.width]
            first = masks[0].bit_length() - 1
            if not first or list(masks) != [1 << first + bit for bit in range(promise.width)]:
                return None
            if first + promise.width <= 1 + inputs:
                found.append(promise._replace(start=first - 1))
            elif not masks[0] & results:
                return None
        width = block.output_count if block else 1
        results |= (1 << width) - 1 << atom if block else 0
        atom += width
    return tuple(dict.fromkeys(found))


def by_branches(
    net: Xag,
    selector: int,
    solver: Solver,
    ancillas: float,
) -> Routine:
    """For a `conditional_block`. Raises `StuckError` unless both branches run in place."""
    if_true, if_false = branches = [_branch(net, selector, value) for value in (1, 0)]
    width = net.input_count - 1

    def runs(branch: Xag, room: float) -> Routine:
        return solver.in_place(branch, range(width - branch.output_count, width), room)

    if any(branch.calls or branch.and_count for branch in branches):
        room = max(ancillas - width, 0)
        first, second = ((branch, runs(branch, room)) for branch in branches)
        routine = branching(first, second, solver)
    else:
        routine = _linear_branches(if_true, if_false, runs(if_false, ancillas), solver)
    wires = [*range(selector), *range(selector + 1, width + 1), selector]
    return routine_of(Pipeline(width + 1, [Run(routine, wires)], []), width + 1, solver)


def _branch(net: Xag, selector: int, value: int) -> Xag:
    """The network without that input. Masks let `x ^ (x ^ f(x))` forget x."""
    kept, x = (port.width for port in net.input_ports)
    built = MaskedNetwork("branch", kept=kept - 1, x=x)
    inputs = [2 << wire for wire in range(kept - 1 + x)]
    inputs.insert(selector, value)
    masks = {0: 0} | {x >> 1: mask for x, mask in zip(net.input_literals, inputs, strict=True)}
    for node in net.live_nodes():
        operands = [masks[x >> 1] ^ x & 1 for x in operands_of(net, node)]
        if call := net.calls.get(node):
            masks.update(zip(call.nodes, built.apply(call.block, operands), strict=True))
        elif net.kinds[node] == XOR:
            masks[node] = operands[0] ^ operands[1]
        elif net.kinds[node] == AND and min(operands) <= TRUE:
            masks[node] = min(operands) * max(operands)
        else:
            (masks[node],) = built.apply(None, operands)
    return built.finish([masks[x >> 1] ^ x & 1 for x in net.output_literals])


def _linear_branches(if_true: Xag, if_false: Xag, otherwise: Routine, solver: Solver) -> Routine:
    """Where the last wire is one, first apply the map that turns one branch into the other.

    That takes one ancilla, and for a rotation the ANDs of its controlled swaps.
    """
    width = if_true.input_count
    (offset, *columns), (other_offset, *other_columns) = map(_affine_map, (if_true, if_false))
    other = Span(other_columns)
    if len(Span(columns)) < width:
        raise StuckError
    shears = list(_transvections([other.coordinates(column) for column in columns]))
    shift = other.coordinates(offset ^ other_offset)

    def shear(executor: Executor, pivot: int, partners: list[int], targets: int) -> None:
        executor.add_into(pivot, partners)
        # A target that is also the pivot has its partner as a target, so their sum stays.
        executor.add_product_into(list(set_bits(targets & ~(1 << pivot))), width, pivot)
        executor.add_into(pivot, partners)

    def run(executor: Executor, adjoint: bool) -> None:
        def move() -> None:
            for wire in set_bits(shift):
                executor.add_into(wire, (width,))

        if adjoint:
            executor.run(otherwise.adjoint, range(width))
            move()
        for each in shears if adjoint else reversed(shears):
            shear(executor, *each)
        if not adjoint:
            move()
            executor.run(otherwise.body, range(width))

    return both_ways(width + 1, solver, run)


def _affine_map(net: Xag) -> list[int]:
    """The image of zero, and then what each wire adds to it. The kept wires come first."""
    width = net.input_count
    x = [2 << wire for wire in range(width)]
    wires = x[: width - net.output_count] + net.simulate(x, (2 << width) - 1)
    offset, *images = transposed(wires, width + 1)
    return [offset, *(image ^ offset for image in images)]


def _transvections(columns: list[int]) -> Iterator[tuple[int, list[int], int]]:
    """Maps that take an invertible matrix to the identity, one column after the other.

    Each adds the sum of a pivot and its partners, of which there is one at most, into a mask.
    """
    for pivot in range(len(columns)):
        if not (targets := columns[pivot] ^ 1 << pivot):
            continue
        partners = [targets.bit_length() - 1] if targets >> pivot & 1 else []
        read = sum(1 << wire for wire in (pivot, *partners))
        columns = [each ^ targets * ((each & read).bit_count() & 1) for each in columns]
        yield pivot, partners, targets

"""Inputs for the check on plain values: typical ones, and those that take each branch."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product
from math import prod
from random import Random
from types import CodeType
from typing import Final

from xag2qs._arithmetic.words import all_of
from xag2qs._logic.ports import with_outputs, with_same_inputs
from xag2qs._logic.promises import add_promises_kept, all_promises_of
from xag2qs._logic.xag import Xag
from xag2qs._python import shapes
from xag2qs._python.definition import Definition

_MOST_ENCODED_GATES: Final = 20_000
# A conflict takes longer in a larger formula, so the budget is for their product with its gates.
_SAT_WORK: Final = 4_000_000
_MOST_CONFLICTS: Final = 2_000

# The literals that an input is to make true.
Goal = Sequence[int]


def typical_inputs(definition: Definition, count: int) -> list[int]:
    """The first is random. If there are no more than `count`, these are all."""
    kinds = [kind for port in definition.ports.values() for kind in shapes.scalars_of(port)]
    ranges = [kind._code_range() for kind in kinds]
    rng = Random(0)
    if len(kinds) < 16 and prod(high - low + 1 for low, high in ranges) <= count:
        chosen = list(product(*(range(low, high + 1) for low, high in ranges)))
        rng.shuffle(chosen)
    else:
        notable = sorted(set(_numbers_in(definition.code)))
        chosen = list(islice(_codes(ranges, notable, rng), count))
    inputs = []
    for codes in chosen:
        value = 0
        for code, kind in zip(reversed(codes), reversed(kinds), strict=True):
            value = value << kind._width | code % (1 << kind._width)
        inputs.append(value)
    return inputs


def outputs_on(net: Xag, inputs: Sequence[int]) -> list[int]:
    """For each output bit, a word with its value on each of `inputs`, the first lowest."""
    rows = [format(value, f"0{net.input_count}b") for value in reversed(inputs)]
    patterns = [int("".join(column), 2) for column in zip(*rows, strict=True)][::-1]
    return net.simulate(patterns, (1 << len(inputs)) - 1)


def promised(net: Xag, inputs: Sequence[int]) -> list[int]:
    """Those of `inputs` that keep all promises. Typical inputs are within their limits already."""
    kept = -1
    for assumption in net.notes.assumptions:
        kept &= outputs_on(assumption.holds, inputs)[0]
    return [value for place, value in enumerate(inputs) if kept >> place & 1]


def witnesses(net: Xag, goals: Sequence[Goal], inputs: Sequence[int]) -> Iterator[int]:
    """For each goal, one of `inputs` that reaches it and keeps the promises, or else SAT's."""
    if not goals:
        return
    literals = list({literal for goal in goals for literal in goal})
    cut, promises = with_outputs(net, literals), all_promises_of(net)
    parts = [cut, *(assumption.holds for assumption in net.notes.assumptions)]
    if sum(map(flat_size, parts)) > _MOST_ENCODED_GATES:
        return
    calling = with_same_inputs(net)
    x = calling.input_literals
    copies = dict(zip(literals, calling.add_network(cut, x), strict=True))
    kept = add_promises_kept(calling, x, promises)
    calling.add_output("y", [all_of(calling, [kept, *map(copies.__getitem__, g)]) for g in goals])
    flat = with_same_inputs(net)
    flat.add_output("y", flat.add_network(calling, flat.input_literals, flatten=True))
    missed = []
    for literal, reached in zip(flat.output_literals, outputs_on(flat, inputs), strict=True):
        if reached:
            yield inputs[(reached & -reached).bit_length() - 1]
        elif literal:
            missed.append(literal)
    yield from _solved(flat, list(dict.fromkeys(missed))) if missed else ()


def flat_size(net: Xag, sizes: dict[Xag, int] | None = None) -> int:
    """The nodes that `net` has, at most, once its blocks are dissolved."""
    sizes = {} if sizes is None else sizes
    if net not in sizes:
        called = sum(flat_size(call.block, sizes) for call in net.calls.values())
        sizes[net] = net.node_count + called
    return sizes[net]


def _solved(net: Xag, literals: list[int]) -> list[int]:
    from xag2qs._prove.clauses import Encoding

    budget = min(_SAT_WORK // net.node_count, _MOST_CONFLICTS)
    encoding, found = Encoding(net, "minisat"), []
    with encoding.solver as solver:
        for place, literal in enumerate(literals):
            share = max((budget - solver.conflicts) // (len(literals) - place), 1)
            if solver.solve([encoding.literal(literal)], share):
                found.append(encoding.witness(net.input_literals))
    return found


def _codes(
    ranges: list[tuple[int, int]], notable: list[int], rng: Random
) -> Iterator[tuple[int, ...]]:
    """Uniform codes, in turn with extreme ones, short ones, and those that the source mentions."""
    while True:
        yield tuple(rng.randint(low, high) for low, high in ranges)
        codes = []
        for low, high in ranges:
            short = rng.randint(low, high) >> rng.randint(0, high.bit_length())
            code = rng.choice([low, high, short, rng.choice([0, *notable])])
            codes.append(min(max(code, low), high))
        yield tuple(codes)


def _numbers_in(constant: object) -> Iterator[int]:
    if isinstance(constant, int):
        yield constant
    elif isinstance(constant, str):
        for base in (2, 10, 16):
            with suppress(ValueError):
                yield int(constant, base)
    elif isinstance(constant, CodeType | tuple | frozenset):
        for inner in constant.co_consts if isinstance(constant, CodeType) else constant:
            yield from _numbers_in(inner)

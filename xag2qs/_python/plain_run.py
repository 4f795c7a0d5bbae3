"""Check a trace: run the function on plain values, and compare it with its network.

Code can tell a traced value from a number, by its text or its class, and then the trace is of
another function. This check samples inputs, so it is a safeguard and not a proof.
"""

from __future__ import annotations

import io
import time
from collections.abc import Iterator, Mapping
from contextlib import redirect_stderr, redirect_stdout, suppress
from dataclasses import dataclass
from itertools import chain, islice, product
from math import prod
from random import Random
from types import CodeType
from typing import Final, NamedTuple

from xag2qs._arithmetic import words
from xag2qs._logic.xag import Xag
from xag2qs._python import shapes
from xag2qs._python.blame import warn
from xag2qs._python.branches.state import State
from xag2qs._python.definition import Definition
from xag2qs._python.exact import CONSTANTS, shown
from xag2qs._python.scalar import Scalar
from xag2qs._python.session import Run, Session


@dataclass(frozen=True)
class _Effort:
    inputs: int  # the most that are tried; if there are no more, all are
    seconds: float  # of CPU time, after which no further input is tried
    gates: int  # the most that a design of blocks may have, once they are dissolved


_ROUTINE: Final = _Effort(inputs=256, seconds=0.02, gates=1_000_000)
# For a function that has asked for the text or the class of a traced value.
_SUSPICIOUS: Final = _Effort(inputs=4096, seconds=1.0, gates=5_000_000)


class Difference(NamedTuple):
    """An input, and what the function and its network do with it, as a user would write them."""

    arguments: str
    function: str
    network: str


def find_difference(
    session: Session,
    traced: Run,
    definition: Definition,
    settings: Mapping[str, object],
    start: State,
) -> Difference | None:
    """`start` holds the variables as they were before the trace."""
    net, effort = traced.net, _SUSPICIOUS if traced.suspects else _ROUTINE
    results: list[tuple[list[int], list[int] | str]] = []
    if not net.calls or _flat_size(net, {}) <= effort.gates:
        deadline = time.process_time() + effort.seconds
        for bits in islice(_inputs(definition, effort), effort.inputs):
            if start.restore():
                break  # The function draws from an iterator, so it cannot be run again.
            if (result := _result(session, definition, settings, bits)) is not None:
                results.append((bits, result))
            if time.process_time() > deadline:
                break
    if not results:
        if traced.suspects:
            cause = "this looks at the text or the class of a traced value"
            warn(
                f"{cause}, and {net.name} could not be checked on plain values", *traced.suspects[0]
            )
        return None
    columns = zip(*(bits for bits, _ in results), strict=True)
    patterns = [sum(bit << case for case, bit in enumerate(column)) for column in columns]
    outputs = net.simulate(patterns, (1 << len(results)) - 1)
    for case, (bits, result) in enumerate(results):
        computed = [word >> case & 1 for word in outputs]
        if computed != result:
            given = iter(bits)
            arguments = [f"{name}={_text(port, given)}" for name, port in definition.ports.items()]
            if not isinstance(result, str):
                result = f"returns {_text(definition.result, iter(result))}"
            return Difference(
                ", ".join(arguments), result, _text(definition.result, iter(computed))
            )
    return None


def _result(
    session: Session, definition: Definition, settings: Mapping[str, object], bits: list[int]
) -> list[int] | str | None:
    """The bits that the function returns, or its fault. None if the run shows nothing."""
    given = iter(bits)
    ports = {name: shapes.unpack(CONSTANTS, port, given) for name, port in definition.ports.items()}
    silence = io.StringIO()
    try:
        with (
            session.running(Run(is_check=True)),
            redirect_stdout(silence),
            redirect_stderr(silence),
        ):
            return shapes.pack(CONSTANTS, definition.result, definition.run({**settings, **ports}))
    except UnboundLocalError as error:
        return f"fails ({error})"
    except Exception:
        # Such as a division by zero, whose value is unspecified.
        return None


def _flat_size(net: Xag, sizes: dict[Xag, int]) -> int:
    if net not in sizes:
        called = sum(_flat_size(call.block, sizes) for call in net.calls.values())
        sizes[net] = net.node_count + called
    return sizes[net]


def _inputs(definition: Definition, effort: _Effort) -> Iterator[list[int]]:
    """The bits of inputs to try, of which the first is random."""
    kinds = [kind for port in definition.ports.values() for kind in shapes.scalars_of(port)]
    ranges = [kind._code_range() for kind in kinds]
    rng = Random(0)
    if len(kinds) < 16 and prod(high - low + 1 for low, high in ranges) <= effort.inputs:
        every = list(product(*(range(low, high + 1) for low, high in ranges)))
        rng.shuffle(every)
        chosen = iter(every)
    else:
        chosen = _samples(ranges, sorted(set(_numbers_in(definition.code))), rng)
    for codes in chosen:
        yield [*chain(*map(words.constant, codes, (kind._width for kind in kinds)))]


def _samples(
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


def _text(shape: shapes.Shape, bits: Iterator[int]) -> str:
    if isinstance(shape, shapes.Group):
        return f"[{', '.join(_text(item, bits) for item in shape.items)}]"
    scalar: Scalar = shape._from_literals(CONSTANTS, list(islice(bits, shape._width)))
    return shown(scalar._plain())

"""The second guard: run the function on plain values, and compare it with its network.

The tracer refuses what it cannot model, so this finds only what slipped past it. It samples inputs,
within counted work, so it is a safeguard and not a proof.
"""

from __future__ import annotations

import io
from collections.abc import Iterator, Mapping
from contextlib import redirect_stderr, redirect_stdout
from itertools import islice
from typing import Any, Final, NamedTuple

from xag2qs._arithmetic import words
from xag2qs._logic.xag import Xag
from xag2qs._python import shapes
from xag2qs._python.branches.state import State
from xag2qs._python.definition import Definition
from xag2qs._python.exact import CONSTANTS, shown
from xag2qs._python.samples import flat_size, outputs_on, promised, typical_inputs, witnesses
from xag2qs._python.scalar import Scalar
from xag2qs._python.session import Run, Session
from xag2qs._python.word import Word

_MOST_TYPICAL_INPUTS: Final = 256
_MOST_SIMULATED_GATES: Final = 1_000_000
# Work is counted in steps: a call, a round of a loop, or a bit of a port. One takes microseconds.
_STEPS_FOR_TYPICAL_INPUTS: Final = 4_000
_STEPS_FOR_WITNESSES: Final = 100_000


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
    net = traced.net
    if net.calls and flat_size(net) > _MOST_SIMULATED_GATES:
        return None
    count = min(_MOST_TYPICAL_INPUTS, _STEPS_FOR_TYPICAL_INPUTS // net.input_count + 1)
    typical = typical_inputs(definition, count)
    sides = [goal for goals in traced.sides.values() for goal in goals]
    verdicts = [[bit ^ flip] for bit in _verdicts(net) for flip in (0, 1)]
    chosen = [*witnesses(net, verdicts, typical), *witnesses(net, sides, typical)]
    runner = _Runner(session, traced, definition, settings, start)
    runner.try_all(promised(net, typical), _STEPS_FOR_TYPICAL_INPUTS)
    runner.try_all(chosen, _STEPS_FOR_WITNESSES)
    results = {value: result for value, result in runner.results.items() if result is not None}
    outputs = outputs_on(net, list(results)) if results else []
    for case, (value, result) in enumerate(results.items()):
        computed = [word >> case & 1 for word in outputs]
        if computed == result:
            continue
        # A block may have read a width, and an int has lost that of its port.
        if runner.uses_widths and runner.result(value, on_ints=False) in (computed, None):
            continue
        given = iter(words.constant(value, net.input_count))
        arguments = [f"{name}={_text(port, given)}" for name, port in definition.ports.items()]
        if not isinstance(result, str):
            result = f"returns {_text(definition.result, iter(result))}"
        return Difference(", ".join(arguments), result, _text(definition.result, iter(computed)))
    return None


def _verdicts(net: Xag) -> list[int]:
    return [port.literals[0] for port in net.output_ports if port.width == 1]


class _Runner:
    """Runs a function on Python's ints, or on constant words if it needs their widths."""

    def __init__(
        self,
        session: Session,
        traced: Run,
        definition: Definition,
        settings: Mapping[str, object],
        start: State,
    ) -> None:
        self._session, self._net, self._definition = session, traced.net, definition
        self._settings, self._start = settings, start
        self._takes_ints = not traced.uses_widths
        self._steps = 0
        self.uses_widths = False
        self.results: dict[int, list[int] | str | None] = {}

    def try_all(self, inputs: list[int], steps: int) -> None:
        """Try inputs until the steps are used up, and always one."""
        last = self._steps + steps
        for value in inputs:
            if value not in self.results and self._steps < last:
                result = self.result(value, on_ints=True) if self._takes_ints else None
                if result is None:
                    result = self.result(value, on_ints=False)
                    self._takes_ints &= result is None
                self.results[value] = result

    def result(self, value: int, on_ints: bool) -> list[int] | str | None:
        """The bits that the function returns, or its fault. None if the run shows nothing."""
        run = Run(is_check=True, on_ints=on_ints)
        self._steps += self._net.input_count + self._net.output_count
        if self._start.restore():
            return None  # The function draws from an iterator, so it cannot be run again.
        definition, silence = self._definition, io.StringIO()
        given = iter(words.constant(value, self._net.input_count))
        try:
            with self._session.running(run), redirect_stdout(silence), redirect_stderr(silence):
                ports = {name: _argument(x, given, on_ints) for name, x in definition.ports.items()}
                return _bits(definition.result, definition.run({**self._settings, **ports}))
        except UnboundLocalError as error:
            return f"fails ({error})"
        except Exception:
            return None  # Where Python gives no result, any will do.
        finally:
            self.uses_widths |= run.uses_widths
            # Arithmetic on constant words takes time for each bit, as the trace did.
            is_slow = run.uses_widths or not on_ints
            self._steps += run.steps + is_slow * (run.steps + self._net.node_count)


def _argument(shape: shapes.Shape, bits: Iterator[int], on_ints: bool) -> object:
    if isinstance(shape, shapes.Group):
        return shapes.assembled(shape, [_argument(item, bits, on_ints) for item in shape.items])
    scalar = shapes.unpack(CONSTANTS, shape, bits)
    return scalar._plain() if on_ints and isinstance(scalar, Word) else scalar


def _bits(shape: shapes.Shape, result: Any) -> list[int]:
    if isinstance(shape, shapes.Group):
        return [bit for pair in shapes.paired(shape, result) for bit in _bits(*pair)]
    if issubclass(shape, Word) and hasattr(type(result), "__index__"):
        result = shape.wrap(result)  # `~x` is negative, and still fits the type of x.
    return shapes.pack(CONSTANTS, shape, result)


def _text(shape: shapes.Shape, bits: Iterator[int]) -> str:
    if isinstance(shape, shapes.Group):
        return f"[{', '.join(_text(item, bits) for item in shape.items)}]"
    scalar: Scalar = shape._from_literals(CONSTANTS, list(islice(bits, shape._width)))
    return shown(scalar._plain())

"""Named signals in any order, checked and built into a network."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Final

from xag2qs import _limits as limits
from xag2qs._errors import InputError
from xag2qs._logic.xag import FALSE, TRUE, Place, Xag
from xag2qs._read.gates import Gate
from xag2qs._read.parts import Part, PartBuilder
from xag2qs._read.ports import PortSignals, Signal
from xag2qs._read.resolver import Step, cycle_through, gate_step
from xag2qs._read.source import Source, quoted

ZERO: Final = -1
ONE: Final = -2

# A gate, its operands and its line. A large file has millions, so this is a plain tuple.
_Driver = tuple[Gate, Sequence[Signal], int]


class Netlist(PartBuilder):
    """Collects what drives each signal. `build` then makes the network, in file order."""

    def __init__(self, source: Source, joins_bits: bool = False) -> None:
        super().__init__(source, joins_bits=joins_bits)
        self.known.update({ZERO: FALSE, ONE: TRUE})
        self._drivers: dict[Signal, _Driver] = {}
        self._unnamed: dict[Signal, _Driver] = {}
        self._unnamed_count = 0
        self._instance_lines: dict[Signal, int] = {}

    def drive(self, signal: Signal, gate: Gate, operands: Sequence[Signal], line: int) -> None:
        """Say that `signal` is `gate(net, *literals of the operands)`."""
        drivers, driver = self._drivers, (gate, operands, line)
        if drivers.setdefault(signal, driver) is not driver:
            first = drivers[signal][2]
            raise self.source.error(
                f"{_describe(signal)} is driven twice, here and on line {first}", line
            )
        if len(drivers) > limits.GATES.most:
            self.source.check(limits.GATES, len(drivers), line)

    def add(self, gate: Gate, operands: Sequence[Signal], line: int) -> Signal:
        """A new unnamed signal, for part of an expression. It is built only if it is read."""
        signal = self._new_signal(line)
        self._unnamed[signal] = gate, operands, line
        return signal

    def add_fault(self, cause: str, line: int) -> Signal:
        """A new unnamed signal, which is an error if an output depends on it."""
        signal = self._new_signal(line)
        self.faults[signal] = self.source.error(cause, line)
        return signal

    def instantiate(
        self, part: Part, name: str, connected: Mapping[str, Sequence[Signal]], line: int
    ) -> list[Signal]:
        """The output bits of an instance, whose input pins are `connected` to signals."""
        arguments: dict[int, Signal] = {}
        for key, pin in part.pins.items():
            if pin.is_input and key in connected:
                arguments.update(zip(pin.positions, connected[key], strict=False))
            elif pin.is_input:
                cause = f"the input {quoted(key)} of {quoted(name)} is read but never driven"
                arguments.update(dict.fromkeys(pin.positions, self.add_fault(cause, line)))
        return self.call(part, [arguments[at] for at in range(len(arguments))], line)

    def call(self, part: Part, arguments: Sequence[Signal], line: int) -> list[Signal]:
        """The output bits of an instance, given all its input bits in order."""
        results = [self._new_signal(line) for _ in range(part.net.output_count)]
        self._instance_lines.update(dict.fromkeys(results, line))
        self.add_instance(part, arguments, results, line)
        return results

    def build(
        self, name: str, inputs: Sequence[PortSignals], outputs: Sequence[PortSignals]
    ) -> Xag:
        """The network; or an error if an output depends on a cycle or on an undriven signal."""
        if not outputs:
            raise self.source.error("the circuit has no outputs")
        return self.build_part(name, inputs, outputs).whole()

    def build_part(
        self, name: str, inputs: Sequence[PortSignals], outputs: Sequence[PortSignals]
    ) -> Part:
        net, literals = self.net, self.known
        net.name = name
        self._check_inputs(inputs)
        self.add_inputs(inputs, outputs)
        known = literals.get
        for signal, (gate, operands, _) in self._drivers.items():
            if signal in literals:
                continue
            self.building = signal
            # Most gates have two operands, and come after both.
            if len(operands) == 2:
                a, b = known(operands[0]), known(operands[1])
                if a is not None and b is not None:
                    literals[signal] = gate(net, a, b)
                    continue
            elif None not in (values := list(map(known, operands))):
                literals[signal] = gate(net, *values)
                continue
            self.resolve(signal)
        for port in outputs:
            for signal in port.signals:
                if not (signal in literals or signal in self._drivers or signal in self._unnamed):
                    cause = f"output {_describe(signal)} is never driven"
                    self.faults.setdefault(signal, self.source.error(cause, port.line))
        return self.finish(inputs, outputs)

    def step_for(self, path: dict[Signal, Step]) -> Step:
        signal = next(reversed(path))
        driver = self._drivers.get(signal) or self._unnamed.get(signal)
        if driver is None:
            cause = f"{_describe(signal)} is read but never driven"
            raise self.source.error(cause, self._last_line(list(path)))
        gate, operands, _ = driver
        return gate_step(gate, operands, signal)

    def place(self) -> Place:
        return Place(self.source.path, self._last_line([self.building]))

    def cycle_error(self, loop: Sequence[Signal]) -> InputError:
        names = [_describe(signal) for signal in loop if signal in self._drivers]
        return self.source.error(cycle_through(names), self._last_line(loop))

    def _last_line(self, path: Sequence[Signal]) -> int | None:
        for signal in reversed(path):
            if driver := self._drivers.get(signal) or self._unnamed.get(signal):
                return driver[2]
            if signal in self._instance_lines:
                return self._instance_lines[signal]
        return None

    def _new_signal(self, line: int) -> Signal:
        self._unnamed_count = self.source.check(limits.GATES, self._unnamed_count + 1, line)
        return ONE - self._unnamed_count

    def _check_inputs(self, inputs: Sequence[PortSignals]) -> None:
        listed: set[Signal] = set()
        for port in inputs:
            for signal in port.signals:
                if signal in listed:
                    raise self.source.error(f"input {_describe(signal)} is listed twice", port.line)
                if signal in self._drivers:
                    raise self.source.error(
                        f"{_describe(signal)} is driven twice, here and as an input",
                        self._drivers[signal][2],
                    )
                listed.add(signal)


def _describe(signal: Signal) -> str:
    return quoted(signal.removeprefix("\\")) if isinstance(signal, str) else f"wire {signal}"

"""The one builder of reversible circuits, whatever their format.

It takes controlled X, Z and swaps, and H. An H only exchanges X and Z on its line until the next.
"""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Final, NamedTuple

from xag2qs import _limits as limits
from xag2qs._errors import InputError
from xag2qs._logic.ports import with_outputs
from xag2qs._logic.reversible import SIGN, Lines, ReversibleCircuit, Toffoli
from xag2qs._logic.xag import TRUE, Notes, Xag
from xag2qs._read.ports import PortSignals, check_port_sizes, gathered
from xag2qs._read.source import Source, quoted

DEFINED_GATES: Final = limits.Limit(1_000_000, "gates in a module or a defined gate")
_SECONDS_FOR_PHASES: Final = 20
_GATES_TAKEN: Final = "X, CNOT, Toffoli, swaps, their controlled forms, and H around a controlled Z"


class Gate(NamedTuple):
    """`name` is x, z, h, swap or phase; any other is not classical.

    A control is twice a line, plus one if it is negative.
    """

    name: str
    targets: Sequence[int]
    controls: Sequence[int]
    line: int | None
    text: str  # the name as the user wrote it
    angles: Sequence[float] = ()  # of a global phase, or those of OpenQASM's U and then a phase


def placed(body: Sequence[Gate], lines: Sequence[int], controls: Sequence[int] = ()) -> list[Gate]:
    """The gates of a definition on other lines. H needs no control where it comes in pairs."""
    turns = Counter(gate.targets[0] for gate in body if gate.name == "h") if controls else {}
    are_paired = not any(count % 2 for count in turns.values())
    return [
        Gate(
            gate.name,
            [lines[target] for target in gate.targets],
            [
                *(() if are_paired and gate.name == "h" and not gate.controls else controls),
                *(2 * lines[control >> 1] | control & 1 for control in gate.controls),
            ],
            *gate[3:],
        )
        for gate in body
    ]


class CircuitBuilder:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.line_count = SIGN + 1
        self.gates: list[Toffoli] = []
        # The lines that must end as constants, each with the error if it does not.
        self.phases: dict[int, tuple[str, int | None]] = {}
        self._turned: dict[int, Gate] = {}  # the H that each line has had, and not yet again

    def add_lines(self, count: int, line: int | None = None) -> range:
        first, self.line_count = self.line_count, self.line_count + count
        self.source.check(limits.GATES, self.line_count, line)
        return range(first, self.line_count)

    def add(self, gate: Gate) -> None:
        name, targets, controls = gate[:3]
        turned = self._turned
        if name == "x" and not turned:
            self.gates.append((targets[0], *controls))
        elif name in ("x", "z"):
            self._add_pauli(gate)
        elif name == "h" and not controls:
            if not turned.pop(targets[0], None):
                turned[targets[0]] = gate
        elif name == "swap":
            a, b = targets
            turns = {} if controls else {b: turned.pop(a, None), a: turned.pop(b, None)}
            outer = gate._replace(name="x", targets=[a], controls=[2 * b])
            for each in (outer, outer._replace(targets=[b], controls=[*controls, 2 * a]), outer):
                self.add(each)
            turned.update((line, turn) for line, turn in turns.items() if turn)
        elif name != "phase" or controls:
            raise self.not_classical(gate.text, gate.line)

    def check_room(self, count: int, line: int | None) -> None:
        self.source.check(limits.GATES, len(self.gates) + count, line)

    def not_classical(self, name: str, line: int | None) -> InputError:
        cause = f"the gate {quoted(name)} is not classical; a circuit may hold {_GATES_TAKEN}"
        return self.source.error(cause, line)

    def build(self, inputs: Sequence[PortSignals], outputs: Sequence[PortSignals]) -> Xag:
        """The signals of the ports are lines. Any line that is no input starts at zero."""
        for gate in self._turned.values():
            raise self._lone(gate)
        if not outputs:
            raise self.source.error("the circuit has no outputs")
        inputs, outputs = gathered(inputs), gathered(outputs)
        check_port_sizes(self.source, [(len(x.signals), x.line) for x in (*inputs, *outputs)])
        net = Xag(self.source.stem)
        for port in inputs:
            net.add_input(port.name, len(port.signals))
        circuit = ReversibleCircuit(self.line_count, _lines_of(inputs), self.gates)
        literals = Lines(circuit, net).run()
        for port in outputs:
            net.add_output(port.name, [literals[line] for line in _lines_of([port])])
        self._check_phases(net, {x: literals[x] for x in self.phases if literals[x] > TRUE})
        net.notes = Notes(circuit=circuit)
        return net

    def _add_pauli(self, gate: Gate) -> None:
        """A controlled Pauli gate is symmetric: any one line in the X basis is its target."""
        (target,), turned = gate.targets, self._turned
        flipped = [control for control in gate.controls if control >> 1 in turned]
        controls = [control for control in gate.controls if control >> 1 not in turned]
        (flipped if (gate.name == "x") != (target in turned) else controls).append(2 * target)
        if not flipped:
            cause = f"the gate {quoted(gate.text)} leaves a phase, so the circuit is not classical"
            self.phases.setdefault(SIGN, (cause, gate.line))
            flipped = [2 * SIGN]
        elif len(flipped) > 1 or flipped[0] & 1:
            raise self._lone(next(turned[x >> 1] for x in flipped if x >> 1 in turned))
        self.gates.append((flipped[0] >> 1, *controls))

    def _lone(self, gate: Gate) -> InputError:
        cause = f"the gate {quoted(gate.text)} leaves a superposition"
        return self.source.error(f"{cause}, so the circuit is not classical", gate.line)

    def _check_phases(self, net: Xag, signs: dict[int, int]) -> None:
        if not signs:
            return
        from xag2qs._prove.check import compare_by_position

        found = with_outputs(net, list(signs.values()))
        constant = with_outputs(net, found.simulate([0] * net.input_count, TRUE))
        answer = compare_by_position(found, constant, time_limit=_SECONDS_FOR_PHASES)
        if answer.output is not None:
            raise self.source.error(*self.phases[list(signs)[answer.output]])
        if answer.status != "proved":
            cause = "its phases cancel on sampled inputs, but that could not be proved for all"
            warnings.warn_explicit(cause, UserWarning, self.source.path, 0)


def with_reversed_lines(net: Xag) -> Xag:
    """`net`, whose ports have just been reversed, with its circuit to suit."""
    if circuit := net.notes.circuit:
        lines = iter(circuit.inputs)
        ports = [[next(lines) for _ in port.literals] for port in net.input_ports]
        inputs = [line for port in ports for line in reversed(port)]
        net.notes = replace(net.notes, circuit=replace(circuit, inputs=inputs))
    return net


def _lines_of(ports: Iterable[PortSignals]) -> list[int]:
    return [int(signal) for port in ports for signal in port.signals]

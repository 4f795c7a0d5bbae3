"""An oracle as a kickmix circuit, and a run of one in kickmix's own simulator.

The format is `docs/kickmix/kickmix_format.md` in quantumlib/Qualtran.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from itertools import groupby
from typing import Final, NamedTuple

from xag2qs._circuit import circuit as steps
from xag2qs._circuit.calls import step_count, too_long_to_write_out
from xag2qs._circuit.circuit import Call, Circuit
from xag2qs._circuit.program import Program
from xag2qs._export.extras import needing_extra
from xag2qs._export.gates import headline
from xag2qs._export.ports import named_ports

_MOST_STEPS: Final = 60_000_000  # which take about 1 GB as text
_ESCAPES: Final = str.maketrans({"\\": r"\B", '"': r"\Q", "#": r"\P"})

# By the kind of step, with its three arguments as fields. The base profile's AND is an exact
# Toffoli here, since its signs cancel. `R` leaves a random phase on a qubit that is not zero.
_UNITARY: Final = {
    steps.X: "X q{0}",
    steps.CNOT: "CX q{0} q{1}",
    steps.AND: "CCX q{0} q{1} q{2}",
    steps.UNAND: "CCX q{0} q{1} q{2}",
    steps.TOFFOLI: "CCX q{0} q{1} q{2}",
    steps.Z: "Z q{0}",
    steps.CZ: "CZ q{0} q{1}",
}
_ADAPTIVE: Final = {
    **_UNITARY,
    steps.AND: "R q{2}\nCCX q{0} q{1} q{2}",
    steps.UNAND: "HMR q{2} b{spare}\nCZ q{0} q{1} if b{spare}",
    steps.MEASURE: "HMR q{0} b{1}",
    steps.COMBINE: "BIT_STORE0 b{2}\nBIT_INVERT b{2} if b{0}\nBIT_INVERT b{2} if b{1}",
    steps.Z_IF: "Z q{0} if b{1}",
    steps.CZ_IF: "CZ q{0} q{1} if b{2}",
}


class Outcome(NamedTuple):
    """What shots leave. Each word has a bit for each shot."""

    wires: list[int]  # x, y, and all ancillas, those of blocks included
    negated: int  # the shots whose phase is -1


def kmx_text(program: Program) -> str:
    """The circuit, with a named register for each port. All other qubits are ancillas."""
    lines = [f"# {headline(program)}"]
    for number, port in enumerate(named_ports(program.signature, encoding="ascii")):
        lines += ["", f'REGISTER r{number} "{port.name.translate(_ESCAPES)}"']
        lines += [f"APPEND_TO_REGISTER q{wire} r{number}" for wire in port.wires]
    return "\n".join([*lines, "", *_instructions(program.circuit), ""])


def has_kickmix() -> bool:
    return find_spec("kickmix") is not None


def run_in_kickmix(circuit: Circuit, start: Sequence[int], shots: int, seed: int = 0) -> Outcome:
    """Run the emitted text on `shots` basis states, with random measurement results.

    `start` has a word for each of the first wires, with a bit for each shot. The others are zero.
    """
    with needing_extra("kickmix", "running a circuit in kickmix"):
        import kickmix

    simulator = kickmix.Simulator(batch_size=shots, seed=seed)
    for wire, word in enumerate(start):
        simulator.write_across_shots(kickmix.q(wire), word)
    simulator.do(kickmix.Circuit("\n".join(_instructions(circuit))))
    return Outcome(
        [simulator.read_across_shots(kickmix.q(wire), out=int) for wire in range(circuit.qubits)],
        simulator.read_phase_flipped_across_shots(out=int),
    )


def _instructions(circuit: Circuit) -> Iterator[str]:
    """Runs of lines. A call takes the wires and bits above those of its caller."""
    if (size := step_count(circuit)) > _MOST_STEPS:
        raise too_long_to_write_out(size, _MOST_STEPS)
    forms = _UNITARY if circuit.profile == "base" else _ADAPTIVE
    templates: dict[int, list[str | Call]] = {}

    def template(part: Circuit) -> Iterator[str | Call]:
        """Its fields are the wires, and then the bits."""
        fields = [f"{{{number}}}" for number in range(part.wire_count + part.bits + 1)]
        places = [[0] * count + [part.wire_count] * (3 - count) for count in steps.WIRE_COUNTS]
        for is_call, run in groupby(part.steps, lambda step: step[0] == steps.CALL):
            if is_call:
                yield from (part.calls[step[1]] for step in run)
                continue
            yield "\n".join(
                forms[kind].format(
                    fields[a + places[kind][0]],
                    fields[b + places[kind][1]],
                    fields[c + places[kind][2]],
                    spare=fields[-1],
                )
                for kind, a, b, c in run
            )

    def written(part: Circuit, wires: Sequence[int], free: int, first_bit: int) -> Iterator[str]:
        if id(part) not in templates:
            templates[id(part)] = list(template(part))
        spare, next_bit = range(free, free + part.ancillas), first_bit + part.bits
        numbers = (*wires, *spare, *range(first_bit, next_bit + 1))
        for piece in templates[id(part)]:
            if isinstance(piece, str):
                yield piece.format(*numbers)
            else:
                given = [numbers[wire] for wire in piece.wires]
                yield from written(piece.circuit, given, spare.stop, next_bit)

    ports = circuit.inputs + circuit.outputs
    return written(circuit, range(ports), ports, 0)

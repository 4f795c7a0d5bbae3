"""What a circuit with classical arguments does to qubits."""

from __future__ import annotations

from dataclasses import replace

from xag2qs._circuit.calls import placed_steps
from xag2qs._circuit.circuit import CNOT, TOFFOLI, Call, Circuit, Step, X
from xag2qs._errors import UsageError


def on_qubits(circuit: Circuit) -> Circuit:
    """The circuit that costs are counted on."""
    if steering := circuit.steering:
        return worst_case(steering.circuit, steering.bit_count)
    return circuit


def worst_case(steered: Circuit, bit_count: int) -> Circuit:
    """The circuit without its first inputs, which are classical, and with every gate applied."""

    def applied(step: Step) -> Step:
        kind, a, b, c = step
        if a < bit_count and kind in (CNOT, TOFFOLI):
            return (X, b, 0, 0) if kind == CNOT else (CNOT, b, c, 0)
        return step

    calls: dict[Call, int] = {}
    whole = replace(steered, steps=[*map(applied, steered.steps)])
    steps = placed_steps(whole, range(-bit_count, steered.wire_count), 0, calls)
    return replace(steered, inputs=steered.inputs - bit_count, steps=steps, calls=list(calls))


def check_no_arguments(circuit: Circuit) -> None:
    if circuit.steering:
        raise arguments_refused()


def arguments_refused(what: str = "this output") -> UsageError:
    return UsageError(
        f"{what} cannot take a classical argument; give the port a value with --fix, or write Q#"
    )

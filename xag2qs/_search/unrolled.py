"""A search as one straight run of gates, for QIR and OpenQASM."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Final, NamedTuple

from xag2qs._circuit.calls import inlined
from xag2qs._circuit.circuit import Circuit
from xag2qs._compile import compile
from xag2qs._errors import LimitError
from xag2qs._export.gates import Combine, Gate, MeasureAndReset, Operation, Run, lower
from xag2qs._logic.ports import with_control
from xag2qs._logic.xag import Xag
from xag2qs._oracle import Oracle
from xag2qs._search.plan import Plan, iteration_steps
from xag2qs._search.schedule import counter_bits
from xag2qs._text import counted

# So many steps come to a few million gates, and to some hundred megabytes of QIR.
_MOST_STEPS: Final = 1_000_000


class _Stretch(NamedTuple):
    """So many iterations, whose diffusion acts only where the `controls` are one."""

    iterations: int
    controls: tuple[int, ...] = ()


def search_run(plan: Plan, *, whole_ands: bool) -> Run:
    """The program cannot try again, so for an unknown number of solutions it has a counter.

    The counter is put in equal superposition, and its bit k controls the diffusion in 2^k of the
    iterations. That is one attempt with a random number of iterations. The oracle needs no
    control: between idle diffusions two of its calls cancel, and the odd one comes last, where
    its signs change no probability.
    """
    bits = plan.search_bits
    width = counter_bits(bits) if plan.solutions is None else 0
    counter = range(bits, bits + width)
    stretches = [_Stretch(1 << place, (counter[place],)) for place in reversed(range(width))]
    stretches = stretches or [_Stretch(plan.schedule[0])]
    iterations = sum(stretch.iterations for stretch in stretches)
    _check_size(plan, iterations)
    oracle, diffusion = _circuits(plan, width)
    x = range(bits)
    ancillas = range(counter.stop, counter.stop + max(oracle.ancillas, diffusion.ancillas))
    layer: list[Operation] = [Gate("h", (wire,)) for wire in x]
    operations: list[Operation] = [*layer, *(Gate("h", (wire,)) for wire in counter)]
    marking = _placed(lower(oracle, whole_ands=whole_ands), [*x, *ancillas])
    used_bits = 0
    for stretch in stretches:
        wires = [*x, *stretch.controls, *ancillas]
        reflection = _placed(lower(diffusion, whole_ands=whole_ands), wires)
        for part in [marking, layer, reflection, layer] * stretch.iterations:
            operations += (_with_bits_from(used_bits, operation) for operation in part)
            used_bits += _bit_count(part)
    frame = replace(oracle, ancillas=ancillas.stop - bits, steps=[])
    return Run(plan.oracle.name, _comments(plan, iterations), frame, operations, list(x))


def _check_size(plan: Plan, iterations: int) -> None:
    each = iteration_steps(plan)
    if iterations * each > _MOST_STEPS:
        raise LimitError(
            f"QIR and OpenQASM spell out every iteration, and 2^{iterations.bit_length() - 1} or "
            f"more of {each:,} gates exceed the limit of {_MOST_STEPS:,} gates; write a Q# project"
        )


def _circuits(plan: Plan, counter_width: int) -> tuple[Circuit, Circuit]:
    """The oracle and the diffusion, which leave room for the counter under a cap."""
    oracle, diffusion = plan.oracle, plan.diffusion
    if counter_width:
        cap = oracle.options.max_qubits
        if cap and oracle.cost.qubits + counter_width > cap:
            oracle = _beside(counter_width, oracle, oracle.network)
        diffusion = _beside(counter_width - 1, diffusion, with_control(diffusion.source))
    return inlined(oracle._program.circuit), inlined(diffusion._program.circuit)


def _beside(reserved: int, model: Oracle, net: Xag) -> Oracle:
    """`net`, compiled as `model` was, on so many qubits fewer than the cap."""
    cap = model.options.max_qubits
    options = replace(model.options, optimize=0, max_qubits=cap and max(cap - reserved, 1))
    try:
        return compile(net, **vars(options))
    except LimitError as error:
        raise LimitError(
            f"the search does not fit {cap} qubits beside the counter that an unknown number of "
            "solutions needs in QIR and OpenQASM; give that number, or raise the cap",
            error.fewest_qubits and error.fewest_qubits + reserved,
        ) from error


def _placed(operations: Iterable[Operation], wires: Sequence[int]) -> list[Operation]:
    def placed(operation: Operation) -> Operation:
        if isinstance(operation, Gate):
            return operation._replace(wires=tuple(wires[wire] for wire in operation.wires))
        if isinstance(operation, MeasureAndReset):
            return operation._replace(wire=wires[operation.wire])
        return operation

    return [placed(operation) for operation in operations]


def _with_bits_from(first: int, operation: Operation) -> Operation:
    """Each classical bit is written once, so each copy of a circuit needs its own."""
    if isinstance(operation, MeasureAndReset):
        return MeasureAndReset(operation.wire, first + operation.bit)
    if isinstance(operation, Combine):
        return Combine(*(first + bit for bit in operation))
    if operation.condition is None:
        return operation
    return operation._replace(condition=first + operation.condition)


def _bit_count(operations: Iterable[Operation]) -> int:
    written = (operation.bit for operation in operations if not isinstance(operation, Gate))
    return max(written, default=-1) + 1


def _comments(plan: Plan, iterations: int) -> list[str]:
    if plan.solutions is None:
        odds = [
            f"It takes a random number of iterations, up to {iterations:,}, and measures.",
            "If there is any solution, at least a third of the shots give one: check each result.",
        ]
    else:
        steps, solutions = counted(iterations, "iteration"), counted(plan.solutions, "solution")
        odds = [f"It takes {steps}, for {solutions}, and measures. Check the result."]
    ports = [
        f"  bits {place.bits[0]} to {place.bits[-1]} of the result are {json.dumps(place.name)}"
        for place in plan.places()
    ]
    return [f"A Grover search with {plan.oracle.name}, generated by xag2qs.", *odds, *ports]

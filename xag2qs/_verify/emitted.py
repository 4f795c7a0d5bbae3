"""Runs an oracle's Q# in the simulator, as far as its size and the time allow."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from random import Random
from typing import Final

from xag2qs._circuit.calls import step_count
from xag2qs._circuit.program import BODY, CONTROLLED, MOST_WRAPPED_OUTPUTS, Functors
from xag2qs._circuit.signature import Signature
from xag2qs._circuit.steering import on_qubits
from xag2qs._errors import LimitError
from xag2qs._export.qsharp.project import single_file
from xag2qs._export.qsharp.session import private_context
from xag2qs._logic.xag import Xag
from xag2qs._oracle import Oracle
from xag2qs._qdk import in_own_process
from xag2qs._replay.watch import Watch
from xag2qs._verify.report import Check
from xag2qs._verify.simulate import SIMULATOR, check_in_simulator, forms_in_turn


@dataclass(frozen=True)
class _Budget:
    """What the QDK's simulator is given, and what work takes it on an ordinary core."""

    seconds: float = 40.0  # without a time limit
    planned_seconds: float = 25.0
    seconds_per_step: float = 6e-6
    seconds_per_squared_qubit: float = 4e-9  # allocation is quadratic
    commas: int = 1_200_000  # one for each integer or argument, which takes over 1 kB to load
    # The QDK heeds neither a deadline nor Ctrl-C, so more steps get a process that can be ended.
    steps_in_process: int = 5_000


_BUDGET: Final = _Budget()


def simulate_oracle(oracle: Oracle, seed: int, watch: Watch) -> list[Check]:
    """Run every form if that is affordable, and else the body alone."""
    program = oracle._program
    signature, steps = program.signature, step_count(program.circuit)
    # A control that is wrapped around the body doubles the terms of the state for each output.
    too_wide = signature.meaning.controllable and (
        CONTROLLED not in program.makers and signature.y_width > MOST_WRAPPED_OUTPUTS
    )
    forms = forms_in_turn(
        signature,
        adjoint=not signature.meaning.self_adjoint,
        controlled=signature.meaning.controllable and not too_wide,
    )
    unchecked = []
    if too_wide:
        name = f"{SIMULATOR} with a control"
        unchecked.append(Check(name, "not checked", "too many outputs to simulate"))
    qubits = on_qubits(program.circuit).qubits
    seconds = steps * _BUDGET.seconds_per_step + qubits**2 * _BUDGET.seconds_per_squared_qubit
    too_large = f"{steps:,} gates on {qubits:,} qubits are too many to simulate"

    def affordable(emit: Callable[[], str], runs: int) -> str | None:
        if runs * seconds > _BUDGET.planned_seconds:
            return None
        return text if (text := emit()).count(",") <= _BUDGET.commas else None

    if not (text := affordable(oracle.qsharp, len(forms))):
        if not (text := affordable(lambda: single_file(program.body_alone()), 1)):
            return [Check(SIMULATOR, "not checked", too_large)]
        forms = [BODY]
        unchecked = [Check(f"{SIMULATOR} of the other forms", "not checked", too_large)]
    task = partial(_run, text, oracle.name, oracle.source, signature, forms, steps, seed)
    is_short = steps <= _BUDGET.steps_in_process and not watch.time_limit
    return [task() if is_short else _in_own_process(task, watch), *unchecked]


def _in_own_process(task: partial[Check], watch: Watch) -> Check:
    seconds = watch.seconds_left() if watch.time_limit else _BUDGET.seconds
    try:
        return in_own_process(task, look=Watch(seconds).seconds_left)
    except TimeoutError:
        return Check(SIMULATOR, "not checked", f"not done within {seconds:.0f} s")
    except LimitError as error:
        return Check(SIMULATOR, "not checked", str(error))


def _run(
    text: str,
    name: str,
    net: Xag,
    signature: Signature,
    forms: Sequence[Functors],
    steps: int,
    seed: int,
) -> Check:
    context = private_context(text)
    return check_in_simulator(context, name, net, signature, forms, steps, Random(seed))

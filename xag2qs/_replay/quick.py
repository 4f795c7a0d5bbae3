"""The check that every compilation runs: a replay against the network as it was read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from random import Random
from typing import Final

from xag2qs._circuit.calls import operations_of
from xag2qs._circuit.circuit import Circuit, Operation
from xag2qs._circuit.program import BODY, Functors, Program
from xag2qs._logic.promises import all_promises_of
from xag2qs._logic.simulation import random_patterns
from xag2qs._logic.xag import Xag
from xag2qs._prove.hierarchy import agree_by_blocks, aligned, paired_blocks
from xag2qs._replay.cases import QUICK, Cases
from xag2qs._replay.concrete import replay_on_cases
from xag2qs._replay.contract import Contract, contract_of_form, contracts_of_operation
from xag2qs._replay.failures import measure_failures
from xag2qs._replay.promises import check_promises_can_be_kept
from xag2qs._replay.watch import Watch

# A circuit whose calls come to more steps is only matched with its network, call by call.
_MOST_STEPS_THROUGH_CALLS: Final = 2_000_000
_PART_CASES: Final = 1024


def checked(
    program: Program,
    source: Xag,
    network: Xag,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
) -> Program:
    """`program`, with its body checked now, and each other form when it is made.

    `network` is `source` after optimisation. A fault raises `VerificationError`.
    """
    check_promises_can_be_kept(all_promises_of(source), source.input_count)
    check = _QuickCheck(source, network, seed, lines_up=not program.circuit.steering)
    check.form(program, BODY, lambda: program.circuit, progress)
    makers = {
        functors: partial(check.form, program, functors, make)
        for functors, make in program.makers.items()
    }
    return replace(program, makers=makers)


class _QuickCheck:
    def __init__(self, source: Xag, network: Xag, seed: int, lines_up: bool) -> None:
        """Unless each call `lines_up` with one of the source, blocks stand for themselves."""
        self._network, self._rng = network, Random(seed)
        self._done: set[Operation] = set()
        source = aligned(source, network) if network.calls else source
        self._sources = {network: source}  # by the optimised block
        pending = (
            [(source, network)] if lines_up and network.calls and network is not source else []
        )
        while pending:
            for block, optimised in paired_blocks(*pending.pop()) or ():
                if optimised not in self._sources:
                    self._sources[optimised] = block
                    pending.append((block, optimised))

    def form(
        self,
        program: Program,
        functors: Functors,
        make: Callable[[], Circuit],
        progress: Callable[[str], None] | None = None,
    ) -> Circuit:
        circuit, watch = make(), Watch(progress=progress)
        watch.begin("checking the circuit")
        for operation in operations_of(circuit):
            if operation not in self._done:
                for contract in contracts_of_operation(operation):
                    self._check(contract, watch)
                self._done.add(operation)
        self._check(contract_of_form(program, functors, circuit, self._network), watch)
        return circuit

    def _check(self, contract: Contract, watch: Watch) -> None:
        source = self._sources.get(contract.net, contract.net)
        if contract.failure_rate:
            measure_failures(replace(contract, net=source), _PART_CASES, self._rng, watch)
            return
        is_huge = contract.circuit.calls and contract.step_count() > _MOST_STEPS_THROUGH_CALLS
        if is_huge and self._parts_agree(source, contract.net) and _calls_match(contract, watch):
            return
        contract = replace(contract, net=source)
        replay_on_cases(contract, Cases.of(contract, QUICK), self._rng, watch)

    def _parts_agree(self, source: Xag, network: Xag) -> bool:
        """Whether each block, and the glue between the calls, simulates as its source does."""

        def simulate_alike(ours: Xag, theirs: Xag) -> bool:
            words = random_patterns(ours.input_count, _PART_CASES, self._rng)
            ones = (1 << _PART_CASES) - 1
            return ours.simulate(words, ones) == theirs.simulate(words, ones)

        return source is network or agree_by_blocks(source, network, simulate_alike)


def _calls_match(contract: Contract, watch: Watch) -> bool:
    from xag2qs._replay.algebra import Algebra, UnsettledError
    from xag2qs._replay.functions import Callees, Functions
    from xag2qs._replay.symbolic import replay_on_symbols

    functions = Functions(
        contract.net, Algebra(), Callees.of(contract.net, contract.circuits), watch
    )
    try:
        for control in contract.control_values:
            replay_on_symbols(contract, functions, control, watch)
    except UnsettledError:
        return False
    return True

"""Proves a circuit right for all inputs and all measurement results, phases included.

Each means is tried only where the cheaper ones fail: cancelling alone, local identities, and SAT.
Calls are first matched with the network's, then replaced by their blocks, and last written out.
Calls of operations that the network does not have are compared with it on whole words.
"""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from enum import IntEnum
from functools import lru_cache, partial
from itertools import product
from typing import Final, NamedTuple, NoReturn

from xag2qs._circuit.calls import inlined
from xag2qs._errors import VerificationError
from xag2qs._logic.cones import fanins
from xag2qs._logic.ports import with_same_inputs
from xag2qs._logic.promises import (
    all_promises_of,
    as_promised,
    broken_promise,
    promises_of,
    where_promised,
)
from xag2qs._logic.xag import AND, FALSE, Assumption, Promise, Xag
from xag2qs._prove.check import Equivalence
from xag2qs._prove.meanings import formula_in
from xag2qs._replay.algebra import Algebra, UnsettledError
from xag2qs._replay.concrete import fault_on
from xag2qs._replay.contract import Contract
from xag2qs._replay.functions import Callees, Fixed, Functions
from xag2qs._replay.symbolic import replay_on_symbols
from xag2qs._replay.watch import Watch
from xag2qs._verify.proof.diagrams import is_zero_by_diagram
from xag2qs._verify.proof.division.quotients import divides_in_place
from xag2qs._verify.proof.formulas import FormulaLifting
from xag2qs._verify.proof.lifting import UnprovedError, can_be_lifted
from xag2qs._verify.proof.local import MOST_ATOMS, LocalAlgebra, TooManyAtomsError
from xag2qs._verify.proof.optimization import (
    UNDECIDED,
    RewriteProver,
    compare_networks,
    seconds_to_compare,
)
from xag2qs._verify.proof.ranges import Ranges
from xag2qs._verify.proof.ripples import RippleLifting
from xag2qs._verify.proof.rows import in_rows
from xag2qs._verify.proof.tables import has_tables
from xag2qs._verify.report import Check

_UNKEPT: Final = "it is not shown that the calls keep their blocks' promises"
_SHARE_BEFORE_DIAGRAMS: Final = 0.04
_SHARE_FOR_RIPPLES: Final = 0.5
_MOST_RIPPLE_STEPS: Final = 100_000
_MOST_SELECTORS: Final = 3
_LEAST_SELECTED_BITS: Final = 10
_MOST_INLINED_STEPS: Final = 5_000_000


class _Means(IntEnum):
    CANCELLING = 0
    LOCAL_IDENTITIES = 1
    SAT = 2
    DIAGRAM = 3
    WORDS = 4


_DESCRIPTIONS: Final = {
    _Means.CANCELLING: "symbolic replay",
    _Means.LOCAL_IDENTITIES: "symbolic replay and local identities",
    _Means.SAT: "symbolic replay and SAT",
    _Means.DIAGRAM: "a decision diagram",
    _Means.WORDS: "identities of words",
}


class _Case(NamedTuple):
    control: int
    fixed: Fixed


def _cases(contract: Contract) -> list[_Case]:
    """With a constant on its selector, a conditional is one branch, which its circuit mirrors."""
    selectors = ([(wire, 0), (wire, 1)] for wire in _selectors(contract))
    choices = [(*_zeros(contract), *each) for each in product(*selectors)]
    return [_Case(control, fixed) for control in contract.control_values for fixed in choices]


def _zeros(contract: Contract) -> Fixed:
    """The inputs that are promised to be zero, so that results can take their wires."""
    ports = (x for x in promises_of(contract.net) if x.limit == 1)
    wires = {port.start + place for port in ports for place in range(port.width)}
    return tuple((wire, 0) for wire in contract.signature.updated_wires if wire in wires)


def _selectors(contract: Contract) -> list[int]:
    """Inputs that choose whole words, where the circuit masks the arguments of a call in place."""
    net = contract.net
    if net.notes.selector is not None:
        return [net.notes.selector]
    calls = [call.operation for call in contract.circuit.calls]
    if not (widths := [len(x.signature.updated_wires) for x in calls if x.signature.updated_wires]):
        return []
    ands = (node for node in net.live_nodes() if net.kinds[node] == AND)
    readers = Counter(operand for node in ands for operand in fanins(net, node))
    counts = [readers[literal >> 1] for literal in net.input_literals]
    is_formula = any(formula_in(each.block.notes.operation) for each in calls)
    least = max(0 if is_formula else _LEAST_SELECTED_BITS, *widths) - 1
    limited = {each.start + place for each in promises_of(net) for place in range(each.width)}
    wires = [wire for wire, count in enumerate(counts) if count >= least and wire not in limited]
    return wires if len(wires) <= _MOST_SELECTORS else []


class _OpenError(Exception):
    """An attempt ends without an answer, for the reason given."""


class _UndecidedError(_OpenError):
    """The claims are too hard, which writing the calls out would not mend."""


class Prover:
    """What it learns from one form of an operation serves the next, so take the body first."""

    def __init__(self, watch: Watch, rewrites: RewriteProver | None = None) -> None:
        self._watch, self._rewrites = watch, rewrites or RewriteProver(watch, 0)
        self._lifting = lru_cache(maxsize=2)(partial(FormulaLifting, words=self._rewrites.words))
        self._in_rows = lru_cache(maxsize=1)(self._equal_in_rows)
        self._functions: Functions | None = None
        self._last_forward: Contract | None = None
        # The blocks whose proofs rest on the limits of their ports, and those that rest on other
        # promises too. A caller might break either.
        self._conditional: set[Xag] = set()
        self._assuming: set[Xag] = set()
        self._ranges = Ranges(watch, self._rewrites.gives_its_value)
        self._has_diagrams = False  # whether one has settled the last hard claims
        self._too_hard: set[Xag] = set()  # SAT gave up on one form, so it would on the others

    def prove(self, contract: Contract) -> Check:
        """Operations that the circuit calls are taken to be right."""
        if rows := self._in_rows(contract.net, tuple(contract.signature.updated_wires)):
            contract = replace(contract, net=rows)
        name, forward = f"proof{contract.suffix}", self._last_forward
        if divides_in_place(contract):
            return self._prove_division(contract, name)
        if not contract.functors.adjoint:
            self._last_forward = contract
        # An adjoint retraces the steps of the form before it, which are the best guide to it.
        has_guide = forward and contract.functors.adjoint and forward.net is contract.net
        contracts = [forward, contract] if forward and has_guide else [contract]
        try:
            means = max(self._prove_case(contracts, case) for case in _cases(contract))
        except _OpenError as error:
            return Check(name, "not checked", str(error))
        if _zeros(contract) or (means >= _Means.SAT and promises_of(contract.net)):
            self._conditional.add(contract.net)
        return Check(name, "proved", f"all inputs, results and phases, by {_DESCRIPTIONS[means]}")

    def _prove_division(self, contract: Contract, name: str) -> Check:
        """The circuit and the gates of its block are each shown to give the quotient."""
        self._conditional.add(contract.net)
        self._assuming.add(contract.net)
        try:
            self._rewrites.divisions.prove_circuit(contract)
        except UnprovedError as error:
            return Check(name, "not checked", str(error))
        if not self._rewrites.gives_its_value(contract.net):
            return Check(name, "not checked", "it is not shown that the gates of the block divide")
        return Check(name, "proved", "all inputs, results and phases, by induction on a binary GCD")

    def _equal_in_rows(self, block: Xag, updated: Sequence[int]) -> Xag | None:
        words = self._rewrites.words
        if rows := in_rows(block, updated):
            with self._rewrites.in_time_for(block):
                return rows if words.adds_up(rows) and words.gives_its_value(block) else None
        return None

    def _prove_case(self, contracts: Sequence[Contract], case: _Case) -> _Means:
        net = contracts[-1].net
        callees = Callees.of(net, (circuit for each in contracts for circuit in each.circuits))
        if not callees.in_place:
            return self._settle(contracts, case, callees)
        is_small = contracts[-1].step_count() <= _MOST_INLINED_STEPS
        is_formula = any(formula_in(x.notes.operation) for x in (net, *net.call_counts()))
        is_matched = all(x in callees.opaque for x in callees.in_place if x.notes.operation)
        try:
            if is_formula and not is_matched and self._is_proved_on_words(contracts[-1], case):
                return _Means.WORDS
            if self._assuming & callees.in_place.keys():
                raise _OpenError(_UNKEPT)
            if conditional := self._conditional & callees.in_place.keys():
                self._conditional.add(net)
                return self._settle_under_promises(contracts, case, callees, conditional)
            if callees.opaque and is_small:
                with suppress(_OpenError):
                    return self._settle(contracts, case, callees)
                callees = callees._replace(opaque=frozenset())
            return self._settle(contracts, case, callees)
        except _OpenError as error:
            if is_formula and is_matched and self._is_proved_on_words(contracts[-1], case):
                return _Means.WORDS
            if not is_small or isinstance(error, _UndecidedError):
                raise
        return self._settle([_inlined(each) for each in contracts], case, Callees.of(net, ()))

    def _is_proved_on_words(self, contract: Contract, case: _Case) -> bool:
        net = contract.net
        if can_be_lifted(contract):
            with self._rewrites.in_time_for(net):
                if self._lifting(net, case.fixed).proves(contract, case.control):
                    self._assuming.update([net] * bool(net.notes.assumptions))
                    return True
        return False

    def _settle_under_promises(
        self, contracts: Sequence[Contract], case: _Case, callees: Callees, blocks: set[Xag]
    ) -> _Means:
        if blocks <= callees.opaque:
            means = self._settle(contracts, case, callees)
            if self._functions and self._ranges.are_kept(self._functions, blocks):
                return means
        raise _OpenError(_UNKEPT)

    def _settle(self, contracts: Sequence[Contract], case: _Case, callees: Callees) -> _Means:
        """Prove the last contract, and return the dearest means that was needed."""
        contract, functions, watch = contracts[-1], self._functions, self._watch
        control, fixed = case

        def start_afresh(algebra: Algebra) -> Functions:
            self._functions = Functions(contract.net, algebra, callees, watch, fixed)
            for guide in contracts[:-1]:
                replay_on_symbols(guide, self._functions, control, watch)
            return self._functions

        try:
            wanted = contract.net, callees, fixed
            if functions and (functions.net, functions.callees, functions.fixed) != wanted:
                functions = None
            if not (functions and isinstance(functions.algebra, LocalAlgebra)):
                with suppress(UnsettledError):
                    functions = functions or start_afresh(Algebra())
                    replay_on_symbols(contract, functions, control, watch)
                    return _Means.CANCELLING
                functions = start_afresh(LocalAlgebra(contract.net, callees, watch, fixed))
            algebra = functions.algebra
            assert isinstance(algebra, LocalAlgebra)
            algebra.open_claims.clear()
            replay_on_symbols(contract, functions, control, watch)
            if algebra.open_claims and not algebra.knows_tables and has_tables(contract.net):
                with suppress(TooManyAtomsError):
                    other = LocalAlgebra(contract.net, callees, watch, fixed, knows_tables=True)
                    replay_on_symbols(contract, start_afresh(other), control, watch)
                    if len(other.open_claims) < len(algebra.open_claims):
                        functions, algebra = self._functions, other
                self._functions = functions
        except TooManyAtomsError:
            self._functions = None
            raise _OpenError(
                f"the circuit does not mirror the network, and has over {MOST_ATOMS:,} ANDs and "
                "signals; blocks would let it be proved part by part"
            ) from None
        if not algebra.open_claims:
            return _Means.LOCAL_IDENTITIES
        if self._is_proved_as_ripples(contract, control):
            return _Means.DIAGRAM
        self._ask_solver(contract, case, algebra)
        return _Means.SAT

    def _is_proved_as_ripples(self, contract: Contract, control: int) -> bool:
        """For the moves that an operation offers in place, which need all that it assumes."""
        net, is_in_place = contract.net, contract.signature.updated_wires
        if (
            net.notes.operation
            and is_in_place
            and contract.circuit.calls
            and can_be_lifted(contract)
        ):
            with suppress(UnprovedError, TimeoutError):
                seconds = _SHARE_FOR_RIPPLES * seconds_to_compare(net, self._watch)
                if contract.step_count() <= _MOST_RIPPLE_STEPS:
                    RippleLifting(net, time.monotonic() + seconds).prove(contract, control)
                    self._assuming.update([net] * bool(net.notes.assumptions))
                    return True
        return False

    def _ask_solver(self, contract: Contract, case: _Case, algebra: LocalAlgebra) -> None:
        if contract.net in self._too_hard:
            raise _UndecidedError(UNDECIDED)
        claims = algebra.atoms.network(list(algebra.open_claims))
        if claims is None:
            raise _UndecidedError("claims are left that are too large for SAT")
        net = contract.net
        # An operation is given just the assumptions that its moves in place need.
        needs_all = bool(net.notes.operation and contract.signature.updated_wires)
        for promises in (promises_of(net), all_promises_of(net))[needs_all:]:
            found = self._violation(net, claims, promises)
            if found is None:
                if len(promises) > len(promises_of(net)):
                    self._assuming.add(net)
                return
            value = as_promised(algebra.value_of(b"x", found), promises)
            for wire, bit in case.fixed:
                value = value & ~(1 << wire) | bit << wire
            if not broken_promise(net, value):
                self._refute(contract, value, algebra.value_of(b"y", found), case.control)
        raise _OpenError("the only fault that was found is on an input that breaks a promise")

    def _violation(
        self, net: Xag, claims: Xag, promises: Sequence[Promise | Assumption]
    ) -> int | None:
        """An input on which an output of `claims` is not zero, if there is one.

        A diagram needs compiled code, which is loaded only once SAT has been slow.
        """
        watch, masked, zeros = (
            self._watch,
            where_promised(claims, promises),
            with_same_inputs(claims),
        )
        zeros.add_output("y", [FALSE] * claims.output_count)
        answer = Equivalence("undecided")
        if not self._has_diagrams:
            answer = compare_networks(masked, zeros, watch, share=_SHARE_BEFORE_DIAGRAMS)
        if answer.status == "undecided":
            words = [port.width for port in net.input_ports]
            deadline = time.monotonic() + seconds_to_compare(claims, watch) / 2
            self._has_diagrams = is_zero_by_diagram(claims, promises, words, deadline)
            if self._has_diagrams:
                return None
            answer = compare_networks(masked, zeros, watch)
        if answer.status == "undecided":
            self._too_hard.add(net)
            raise _UndecidedError(UNDECIDED)
        return answer.counterexample

    def _refute(self, contract: Contract, x: int, y: int, control: int) -> NoReturn:
        """The solver was free to choose what calls give, so only a replay shows a fault."""
        if not contract.circuit.calls or contract.step_count() <= _MOST_INLINED_STEPS:
            x |= control << contract.signature.x_width if contract.functors.controlled else 0
            if cause := fault_on(contract, x, y, self._watch):
                raise VerificationError(f"proof{contract.suffix}", cause, x)
        raise _OpenError("its calls do not match the network's, and are too many to write out")


def _inlined(contract: Contract) -> Contract:
    undo = contract.undo and inlined(contract.undo)
    return replace(contract, circuit=inlined(contract.circuit), undo=undo)

"""Runs Q# in the QDK's simulator on superpositions, where a wrong phase shows.

A few selector qubits are put in superposition, and each qubit of x and y is set to a parity of
them. The state then has few terms however wide the oracle is, and each amplitude can be compared.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import cycle, islice
from operator import or_
from random import Random
from typing import TYPE_CHECKING

from xag2qs._circuit.program import ADJOINT, BODY, CONTROLLED, CONTROLLED_ADJOINT, Functors
from xag2qs._circuit.signature import Role, Signature
from xag2qs._errors import VerificationError
from xag2qs._export.qsharp.arguments import instances
from xag2qs._export.qsharp.session import first_line
from xag2qs._logic.gf2 import set_bits, span_members
from xag2qs._logic.promises import all_promises_of, promises_of
from xag2qs._logic.simulation import all_ones, first_case, projections
from xag2qs._logic.xag import Xag
from xag2qs._replay.promises import NO_INPUT_KNOWN, has_known_inputs, keep_promises
from xag2qs._verify.report import Check

if TYPE_CHECKING:
    from qdk import Context, ShotResult, StateDump

SIMULATOR = "Q# simulator"
_MARK = "xag2qs: the state follows"
_MOST_EXHAUSTIVE_INPUTS = 10
_MOST_SHOTS = 12
# Terms times steps times shots, which takes the simulator about a second.
_WORK = 3_000_000
_STEPS_TO_MOVE_TERMS = 4000


def forms_in_turn(signature: Signature, adjoint: bool, controlled: bool) -> list[Functors]:
    """An order in which `check_in_simulator` can apply an operation with those functors."""
    forms = [BODY, ADJOINT] if adjoint else [BODY]
    if controlled:
        forms.append(CONTROLLED)
        if adjoint and not signature.meaning.self_adjoint:
            forms.append(CONTROLLED_ADJOINT)
    return forms


def check_in_simulator(
    context: Context,
    operation: str,
    net: Xag,
    signature: Signature,
    functors: Sequence[Functors],
    steps: int,
    rng: Random,
) -> Check:
    """Apply each form of `operation` in turn, and compare the state after each.

    Unless the operation is its own adjoint, an adjoint must follow the form that it undoes.
    Garbage may hold anything until then, and so may the phase.
    """
    from qdk.qsharp import QSharpError

    inputs, has_arguments = signature.sizes["x"], bool(signature.classical_wires)
    if not has_known_inputs(all_promises_of(net), net.input_count):
        return Check(SIMULATOR, "not checked", NO_INPUT_KNOWN)
    if net.notes.assumptions:
        steps += _STEPS_TO_MOVE_TERMS
    affordable = _WORK // (len(functors) * (steps + 50))
    is_small = inputs <= _MOST_EXHAUSTIVE_INPUTS and 4 << inputs <= affordable
    exhaustive = is_small and not all_promises_of(net)
    selectors = inputs + 1 if exhaustive else max(3, min(6, affordable.bit_length() - 4))
    shots = max(1, min(_MOST_SHOTS, affordable >> selectors))
    for prefix, fixed, on_qubits in islice(cycle(instances(net, signature, shots, rng)), shots):
        state = _Superposition.draw(fixed, on_qubits, selectors, exhaustive, rng)
        try:
            (shot,) = context.run(
                state.harness(operation, prefix, functors),
                1,
                save_events=True,
                seed=rng.getrandbits(32),
            )
        except QSharpError as error:
            raise VerificationError(SIMULATOR, first_line(error)) from None
        for functor, dump in zip(functors, _marked_dumps(shot), strict=True):
            state.apply(functor)
            has_garbage = signature.meaning.leaves_garbage and not functor.adjoint
            state.compare(dump, _applied(functor, operation), has_garbage)
    forms = ", ".join(_applied(functor, operation) for functor in functors)
    covered = f"all {1 << inputs:,} inputs" if exhaustive else f"{1 << selectors} random inputs"
    runs = "1 run" if shots == 1 else f"{shots} runs"
    return Check(
        SIMULATOR,
        "exhaustive" if exhaustive and not has_arguments else "sampled",
        f"amplitudes after {forms}, in {runs} on a superposition of {covered}"
        + ", with random classical arguments" * has_arguments,
    )


def _applied(functors: Functors, operation: str) -> str:
    return "Controlled " * functors.controlled + "Adjoint " * functors.adjoint + operation


def _marked_dumps(shot: ShotResult) -> Iterator[StateDump]:
    """The dumps of the harness; the operation may make some of its own."""
    dumps, marked = iter(shot["dumps"]), False
    for event in shot["events"]:
        if event.is_state_dump():
            dump = next(dumps)
            if marked:
                yield dump
        marked = event.is_message() and str(event) == _MARK


@dataclass
class _Superposition:
    """The expected state, as one word for each qubit with one bit for each term.

    The qubits are x, y, the selectors and any garbage. The last selector is also the control.
    """

    net: Xag
    signature: Signature
    selectors: int
    recipes: list[int]  # for each qubit of x and y, a mask of selectors, then a constant
    words: list[int]
    moves: list[tuple[int, int]]  # a term that would break a promise, and the bits of x to flip
    signs: int = 0
    previous_words: list[int] = field(default_factory=list)

    @classmethod
    def draw(
        cls, net: Xag, signature: Signature, selectors: int, exhaustive: bool, rng: Random
    ) -> _Superposition:
        recipes = [
            1 << index if exhaustive else rng.getrandbits(selectors + 1)
            for index in range(net.input_count)
        ]
        for _, start, width, limit in promises_of(net):
            # All values are below the limit that agree with it down to a bit that they lack.
            place = rng.choice([limit.bit_length() - 1, rng.choice(list(set_bits(limit)))])
            for bit in range(place, width):
                recipes[start + bit] = (bit > place and limit >> bit & 1) << selectors
        is_free = signature.meaning.outputs is Role.ADDED
        y = range(signature.sizes.get("y", 0))
        recipes += [rng.getrandbits(selectors + 1) if is_free else 0 for _ in y]
        tables = projections(selectors)
        sums = span_members([*tables, all_ones(selectors)])
        words = [sums[each] for each in recipes] + tables
        drawn = words[: net.input_count]
        x = keep_promises(drawn.copy(), all_promises_of(net), all_ones(selectors))
        flips = [before ^ after for before, after in zip(drawn, x, strict=True)]
        moves = [(term, first_case(flips, 1 << term)) for term in set_bits(reduce(or_, flips, 0))]
        return cls(net, signature, selectors, recipes, x + words[len(x) :], moves)

    def harness(self, operation: str, prefix: str, functors: Sequence[Functors]) -> str:
        inputs, width = self.net.input_count, len(self.recipes)
        arguments = f"{prefix}q[0..{inputs - 1}]"
        if self.signature.has_y:
            arguments += f", q[{inputs}..{width - 1}]"
        leaves_garbage = self.signature.meaning.leaves_garbage
        arguments += ", garbage" * leaves_garbage
        controlled = f"[s[{self.selectors - 1}]], ({arguments})"
        calls = [
            f"{_applied(functor, 'oracle')}({controlled if functor.controlled else arguments});"
            for functor in functors
        ]
        dump = f'Std.Intrinsic.Message("{_MARK}"); Std.Diagnostics.DumpMachine();'
        moves = ", ".join(f"({term}, {flips:#x}L)" for term, flips in self.moves)
        return f"""{{
            let oracle = {operation};
            let recipes : Int[] = {self.recipes};
            use q = Qubit[{width}];
            use s = Qubit[{self.selectors}];
            use garbage = Qubit[{f"{operation}GarbageSize()" if leaves_garbage else 0}];
            Std.Canon.ApplyToEach(Std.Intrinsic.H, s);
            for i in 0..{width - 1} {{
                for j in 0..{self.selectors - 1} {{
                    if (recipes[i] >>> j) % 2 == 1 {{ Std.Intrinsic.CNOT(s[j], q[i]); }}
                }}
                if recipes[i] >>> {self.selectors} == 1 {{ Std.Intrinsic.X(q[i]); }}
            }}
            let moves : (Int, BigInt)[] = [{moves}];
            for (term, flips) in moves {{
                use chosen = Qubit();
                within {{
                    Std.Canon.ApplyControlledOnInt(term, Std.Intrinsic.X, s, chosen);
                }} apply {{
                    Controlled Std.Canon.ApplyXorInPlaceL([chosen], (flips, q));
                }}
            }}
            {dump.join(calls)} {dump}
            Std.Intrinsic.ResetAll(s + q + garbage);
        }}"""

    def apply(self, functors: Functors) -> None:
        if functors.adjoint and not self.signature.meaning.self_adjoint:
            self.words = self.previous_words
            return
        inputs, ones = self.net.input_count, all_ones(self.selectors)
        active = self.words[-1] if functors.controlled else ones
        x, y = self.words[:inputs], self.words[inputs : len(self.recipes)]
        before, after, sign = self.signature.mapping(x, y, self.net.simulate(x, ones))
        changed = [a ^ (a ^ b) & active for a, b in zip(before, after, strict=True)]
        self.previous_words, self.words = self.words, changed + self.words[len(changed) :]
        self.signs ^= sign & active

    def compare(self, dump: StateDump, call: str, has_garbage: bool) -> None:
        terms = 1 << self.selectors
        # The first qubit is the most significant bit of a dump's label.
        rows = [f"{word:0{terms}b}"[::-1] for word in self.words]
        labels = [int("".join(column), 2) for column in zip(*rows, strict=True)]
        garbage = dump.qubit_count - len(self.words)
        found = {
            label >> garbage: dump[label]
            for label in dump
            if has_garbage or not label % (1 << garbage)
        }

        def failure(term: int, cause: str) -> VerificationError:
            value = first_case(self.words[: self.net.input_count], 1 << term)
            return VerificationError(SIMULATOR, f"{call} leaves {cause}", value)

        for term, label in enumerate(labels):
            if abs(abs(found.get(label, 0)) ** 2 * terms - 1) > 1e-6:
                raise failure(term, "a wrong value, or a qubit entangled or measured")
        signed = [
            found[label] * (-1 if self.signs >> term & 1 else 1)
            for term, label in enumerate(labels)
        ]
        for term, amplitude in enumerate(() if has_garbage else signed):
            if abs(amplitude / signed[0] - 1) > 1e-6:
                other = first_case(self.words[: self.net.input_count], 1)
                raise failure(term, f"a wrong phase relative to input {other:#x}")

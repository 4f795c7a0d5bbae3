"""Follows the calls of a network or a circuit along the binary GCD of x and an odd N.

The walk is defined on integers. It starts with the odd one of x and N - x as u, and with w = N. Its
residues start as r = ±y, with the sign that x has in u, and s = 0. A step replaces w by the odd one
of (w ± u) / 2, and s by (s ± r) / 2. It then swaps both pairs if w < u. Three rules are trusted:

1. A step keeps the greatest common divisor of u and w, and does not raise w.
2. It at least halves u (w - u), and only a step that subtracts can swap.
3. It keeps r x = u y and s x = w y modulo N.

Each state of the walk is a set of unknown bits. A call gives the next state if it is shown to get
the last one, and its gates are shown to make a step. The rules add only that some of those bits are
zero, and that at the end u and w are the common divisor, and r and s the quotient.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, partial
from typing import Final, NamedTuple

from xag2qs._arithmetic.words import resize
from xag2qs._logic.copying import copied, copy_gate, input_copies
from xag2qs._logic.operation import Bits
from xag2qs._logic.promises import all_promises_of
from xag2qs._logic.values import value_of
from xag2qs._logic.xag import FALSE, TRUE, Xag
from xag2qs._verify.proof.diagrams import solve_by_diagram
from xag2qs._verify.proof.division.integers import Integer, all_true
from xag2qs._verify.proof.division.steps import (
    StepLemmas,
    halves_residues,
    steps_integers,
    swaps_words,
)
from xag2qs._verify.proof.lifting import UnprovedError
from xag2qs._words.comparison import Swap
from xag2qs._words.gcd_steps import GcdStep
from xag2qs._words.half_sum import HalfSum

_MOST_TAPE_BITS: Final = 12  # that one call may recode


class RefutedStepError(UnprovedError):
    """A claim fails on these values. The states of the walk were free, so they are only a hint."""

    def __init__(self, reason: str, x: int, y: int, quotient: int) -> None:
        super().__init__(reason)
        self.x, self.y, self.quotient = x, y, quotient


class _State(NamedTuple):
    """Before a step. `u` and `w` lack their lowest bits, and `half` replaces `s`."""

    u: Bits
    w: Bits
    r: Bits
    s: Bits
    subtracts: int
    swaps: int
    half: Bits


def largest_integers(modulus: int, is_unit: bool) -> list[int]:
    """A bound for w before each step, as long as u and w may differ.

    Rule 2 bounds p = u (w - u), which is even. Where it is not zero, w = u + p / u <= p + 1. Where
    it is, both numbers are the common divisor.
    """
    bounds, potential = [], modulus * modulus // 4
    while potential >= 2:
        bounds.append(min(modulus, potential | 1) if is_unit else modulus)
        potential //= 2
    return bounds


class Induction:
    """The walk for all residues x and y, or for a constant `y`. Its claims raise `UnprovedError`.

    If x `is_unit`, that is assumed, and `quotient` stands for y / x. Otherwise `common` stands for
    the greatest common divisor, without its lowest bit.
    """

    def __init__(
        self, modulus: int, lemmas: StepLemmas, is_unit: bool = True, y: Bits | None = None
    ) -> None:
        if modulus % 2 == 0:
            raise UnprovedError("a binary GCD needs an odd modulus")
        self._modulus, self._lemmas, width = modulus, lemmas, modulus.bit_length()
        self.net = net = Xag()
        self.x, self.y = net.add_input("x", width), y or net.add_input("y", width)
        self.quotient = net.add_input("quotient", width)
        self.common = [FALSE] if is_unit else net.add_input("common", width - 1)
        residues = [Integer.unsigned(net, bits) for bits in (self.x, self.y, self.quotient)]
        premises = [each.is_below(modulus) for each in residues]
        self._premise = all_true(net, [*premises, residues[0].equals(0) ^ 1 if is_unit else TRUE])
        self._states = self._walk(residues, is_unit)
        # Which state a call seems to get. That it does is then checked, so a wrong guess is safe.
        later = list(enumerate(self._states))[1:]
        self._by_integers = {(state.u[0], state.w[0]): step for step, state in later}
        self._by_residue = {
            bits[0]: step for step, state in later for bits in (state.s, state.half)
        }
        self._counterexample = cache(partial(solve_by_diagram, net, deadline=lemmas.deadline))
        self.results = cache(self._results)

    def add_network(self, source: Xag, inputs: Bits) -> list[int]:
        copies = input_copies(source, inputs)
        for node in source.live_nodes():
            if call := source.calls.get(node):
                results = self.results(call.block, tuple(copied(copies, x) for x in call.arguments))
                copies.update(zip(call.nodes, results, strict=True))
            else:
                copies[node] = copy_gate(self.net, source, node, copies)
        return [copied(copies, literal) for literal in source.output_literals]

    def require_equal(self, ours: Bits, theirs: Bits, claim: str) -> None:
        """Both are read as unsigned numbers."""
        width = max(len(ours), len(theirs))
        pairs = zip(resize(ours, width), resize(theirs, width), strict=True)
        same = all_true(self.net, (self.net.add_xor(a, b) ^ 1 for a, b in pairs if a != b))
        ones = self._counterexample(self.net.add_and(self._premise, same ^ 1))
        if ones is not None:
            values = (value_of(bit in ones for bit in z) for z in (self.x, self.y, self.quotient))
            raise RefutedStepError(f"it is not shown that {claim}", *values)

    def _walk(self, residues: Sequence[Integer], is_unit: bool) -> list[_State]:
        net, modulus, width = self.net, self._modulus, len(self.x)
        x, is_odd = residues[0], self.x[0]
        y, quotient = (z.where(z.is_centred(modulus), z - modulus) for z in residues[1:])
        states = []
        for bound in largest_integers(modulus, is_unit):
            u, w = (net.add_input(name, (bound // 2).bit_length()) for name in "uw")
            r, s, half = (net.add_input("residue", width) for _ in range(3))
            subtracts, swaps = net.add_input("decisions", 2)
            states.append(_State(u, w, r, s, subtracts, net.add_and(subtracts, swaps), half))
        states[0] = states[0]._replace(
            u=x.where(is_odd, -x + modulus).bits[1:width],
            w=[modulus >> place & 1 for place in range(1, width)],
            r=y.where(is_odd, -y).bits[:width],
            s=[FALSE] * width,
        )
        end = quotient.bits[:width] if is_unit else net.add_input("residue", width)
        return [*states, _State(self.common, self.common, end, end, FALSE, FALSE, end)]

    def _results(self, block: Xag, arguments: tuple[int, ...]) -> list[int]:
        """The operation only says which lemma to try on the block's gates."""
        operation = block.notes.operation
        if isinstance(operation, GcdStep):
            return self._step_integers(block, arguments)
        if isinstance(operation, HalfSum | Swap):
            return self._step_residues(block, arguments, isinstance(operation, Swap))
        if all_promises_of(block):
            raise UnprovedError(f"it is not shown that a call keeps the promises of {block.name}")
        results = self.net.add_network(block, arguments, flatten=True)
        if len(arguments) > _MOST_TAPE_BITS:
            return results
        # Packing frees a wire, which the next step may take for a zero.
        return [FALSE if self._counterexample(bit) is None else bit for bit in results]

    def _step_integers(self, block: Xag, arguments: Bits) -> list[int]:
        width = len(arguments) // 2 - 1
        self._lemmas.require(steps_integers, block, width)
        u, w, decisions = arguments[:width], arguments[width:-2], arguments[-2:]
        step = self._by_integers.get((u[0], w[0]), 0)
        state, after = self._around(step)
        for ours, theirs in (u, state.u), (w, state.w):
            self.require_equal(ours, theirs, f"step {step + 1} of the GCD gets both integers whole")
        self.require_equal(decisions, [], f"the decisions of step {step + 1} land on zeros")
        return [*resize(after.u, width), *resize(after.w, width), state.subtracts, state.swaps]

    def _step_residues(self, block: Xag, arguments: Bits, is_swap: bool) -> list[int]:
        width = len(self.x)
        if is_swap:
            self._lemmas.require(swaps_words, block, width)
        else:
            self._lemmas.require(halves_residues, block, width, self._modulus)
        decision, r, s = arguments[:1], arguments[1:-width], arguments[-width:]
        step = self._by_residue.get(s[0], 0)
        state, after = self._around(step)
        claim = f"step {step + 1} modulo N gets its"
        self.require_equal(r, state.r, f"{claim} residues")
        self.require_equal(s, state.half if is_swap else state.s, f"{claim} residues")
        due = state.swaps if is_swap else state.subtracts
        self.require_equal(decision, [due], f"{claim} decisions")
        return [*after.r, *after.s] if is_swap else [*state.half]

    def _around(self, step: int) -> tuple[_State, _State]:
        """Further steps leave the last state as it is."""
        return self._states[step], self._states[min(step + 1, len(self._states) - 1)]

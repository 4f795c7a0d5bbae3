"""Shows that calls keep what their blocks assume, above all that a divisor has an inverse."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Protocol

from xag2qs._arithmetic import modular, words
from xag2qs._arithmetic.heap import Number
from xag2qs._logic.promises import add_promises_kept
from xag2qs._logic.xag import Assumption, Xag
from xag2qs._prove.meanings import formula_in
from xag2qs._prove.miter import Miter
from xag2qs._prove.polynomials import polynomial_of
from xag2qs._words.gcd_steps import GcdStep
from xag2qs._words.residue_quotient import Dividing


class Divisions(Protocol):
    """What is proved of the block of a `Dividing` operation by other means than polynomials."""

    def assumes_a_unit(self, block: Xag) -> bool: ...
    def divides(self, block: Xag) -> bool: ...


def runs_a_gcd(net: Xag) -> bool:
    return any(isinstance(block.notes.operation, GcdStep) for block in net.call_counts())


class Assumptions:
    """Those of a network, on the inputs `x` of a miter that has no gates yet."""

    def __init__(self, miter: Miter, x: Sequence[int], assumptions: Sequence[Assumption]) -> None:
        self._miter, self._net, self._claims = miter, miter.net, miter.claims
        self._promised = add_promises_kept(miter.net, x, assumptions)
        self._ports = [port.literals for port in miter.net.input_ports]
        self._claims.meanings.may_divide = lambda call: self.are_kept(
            call.block, call.arguments, call.nodes.start
        )

    def are_kept(self, block: Xag, arguments: Sequence[int], before: int) -> bool:
        """The proof may rest only on the calls `before` a node."""
        kept = add_promises_kept(self._net, arguments, block.notes.assumptions)
        if self._claims.follows(self._promised, kept):
            return True
        operation = block.notes.operation
        if not isinstance(operation, Dividing):
            return False
        modulus, divisor = operation.modulus, arguments[: operation.result_width]
        if self._is_inverse(divisor, modulus):
            return True
        return modular.least_factor(modulus) == modulus and any(
            self._is_difference(divisor, a, b, modulus)
            for a, b in self._pairs(divisor, modulus, before)
        )

    def _is_inverse(self, divisor: Sequence[int], modulus: int) -> bool:
        """Whether it is one over an earlier unit."""
        word = self._claims.meanings.word_at(divisor[0] >> 1)
        if word is None or word.divisor is None:
            return False
        product = polynomial_of(self._net, Number(divisor)) * word.divisor
        return self._claims.is_zero(product - 1, modulus)

    def _is_difference(
        self, divisor: Sequence[int], a: Sequence[int], b: Sequence[int], modulus: int
    ) -> bool:
        """Of two residues that are promised to differ."""
        net, claims = self._net, self._claims
        own, left, right = (polynomial_of(net, Number(bits)) for bits in (divisor, a, b))
        return (
            claims.follows(self._promised, words.equal(net, a, b) ^ 1)
            and claims.is_zero(own - left + right, modulus)
            and all(claims.is_below(bits, modulus) for bits in (a, b))
        )

    def _pairs(
        self, divisor: Sequence[int], modulus: int, before: int
    ) -> Iterator[tuple[Sequence[int], Sequence[int]]]:
        """Earlier words and constants whose difference is the divisor, as simulation tells."""
        numbers, width = self._miter.likeness.numbers, len(divisor)
        calls = (call for node, call in self._net.calls.items() if node < before)
        results = [[2 * x for x in c.nodes] for c in calls if formula_in(c.block.notes.operation)]
        known = {tuple(numbers(x)): x for x in [*self._ports, *results][::-1] if len(x) == width}
        steps = numbers(divisor)
        for values, word in known.items():
            for sign in (1, -1):
                others = tuple((x - sign * d) % modulus for x, d in zip(values, steps, strict=True))
                commonest = max(others, key=others.count)
                is_constant = 2 * others.count(commonest) > len(others)
                other = words.constant(commonest, width) if is_constant else known.get(others)
                if other:
                    yield (word, other) if sign == 1 else (other, word)

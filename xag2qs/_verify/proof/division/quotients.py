"""Proves that the gates of a division give the quotient, and that its circuit in place does."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache, partial
from random import Random
from typing import Final

from xag2qs._arithmetic.modular import least_factor
from xag2qs._errors import VerificationError
from xag2qs._logic.gf2 import transposed
from xag2qs._logic.simulation import first_case
from xag2qs._logic.values import bits_of
from xag2qs._logic.xag import Xag
from xag2qs._prove.divisors import runs_a_gcd
from xag2qs._replay.concrete import failing_cases, fault_on
from xag2qs._replay.contract import Contract
from xag2qs._replay.watch import Watch
from xag2qs._verify.proof.division.induction import Induction, RefutedStepError
from xag2qs._verify.proof.division.integers import Integer
from xag2qs._verify.proof.division.steps import StepLemmas
from xag2qs._verify.proof.lifting import Lifting, Parity, UnprovedError, can_be_lifted, parity_of
from xag2qs._words.gcd_steps import GcdStep
from xag2qs._words.residue_quotient import Dividing, ResidueQuotient

_MOST_TABULATED_BITS: Final = 14
_SUSPECTS: Final = 4  # of each kind


def divides_in_place(contract: Contract) -> bool:
    """Whether it is the circuit of a quotient that runs a binary GCD."""
    operation, calls = contract.net.notes.operation, contract.circuit.calls
    return (
        isinstance(operation, ResidueQuotient)
        and bool(contract.signature.updated_wires)
        and any(isinstance(call.operation.block.notes.operation, GcdStep) for call in calls)
    )


class DivisionProver:
    """A proof that fails raises `VerificationError` if an input shows a fault."""

    def __init__(self, watch: Watch) -> None:
        self._watch, self._lemmas = watch, StepLemmas(watch.deadline)
        self._lifting = lru_cache(maxsize=1)(lambda modulus: _Lifting(modulus, self._lemmas))

    def prove_circuit(self, contract: Contract) -> None:
        """That it divides by each unit. Raises `UnprovedError`."""
        modulus = _modulus_of(contract.net)
        try:
            if not can_be_lifted(contract):
                raise UnprovedError("its own steps touch the phase")
            for control in contract.control_values:
                self._lifting(modulus).prove(contract, control)
        except UnprovedError as error:
            inputs = [x | y << modulus.bit_length() for x, y in _suspects(modulus, error)]
            words = transposed(inputs, contract.circuit.inputs)
            if failing := failing_cases(contract, words, len(inputs), Random(0), self._watch):
                value = first_case(words, failing)
                if cause := fault_on(contract, value, 0, self._watch):
                    raise VerificationError(f"proof{contract.suffix}", cause, value) from None
            raise

    def divides(self, block: Xag) -> bool:
        """Whether the gates of a quotient or an inverse are a binary GCD that gives it."""
        modulus, width = _modulus_of(block), block.output_count
        is_inverse = block.input_count == width
        try:
            walk = Induction(modulus, self._lemmas, y=bits_of(1, width) if is_inverse else None)
            results = walk.add_network(block, [*walk.x, *walk.y][: block.input_count])
            walk.require_equal(results, walk.quotient, "the result is the quotient")
        except UnprovedError as error:
            for x, y in _suspects(modulus, error):
                value, dividend = (x, 1) if is_inverse else (x | y << width, y)
                if block.evaluate(value) != dividend * pow(x, -1, modulus) % modulus:
                    check = f"lemma of {block.name}"
                    raise VerificationError(check, "the quotient is wrong", value) from None
            return False
        return True

    def assumes_a_unit(self, block: Xag) -> bool:
        """Whether what it assumes holds for just those divisors that have an inverse."""
        modulus, width = _modulus_of(block), block.output_count
        if len(block.notes.assumptions) != 1:
            return False
        holds = block.notes.assumptions[0].holds
        try:
            walk = Induction(modulus, self._lemmas, is_unit=False)
            results = walk.add_network(holds, [*walk.x, *walk.y][: holds.input_count])
            if runs_a_gcd(holds):
                is_unit = Integer.unsigned(walk.net, walk.common).equals(0)
            elif least_factor(modulus) == modulus:
                is_unit = Integer.unsigned(walk.net, walk.x).equals(0) ^ 1
            elif width <= _MOST_TABULATED_BITS:
                table = [int(math.gcd(x, modulus) == 1) for x in range(1 << width)]
                for bit in walk.x:
                    table = [*map(partial(walk.net.add_select, bit), table[1::2], table[::2])]
                (is_unit,) = table
            else:
                return False
            walk.require_equal(results, [is_unit], "it assumes a unit")
        except UnprovedError:
            return False
        return True


class _Lifting(Lifting):
    def __init__(self, modulus: int, lemmas: StepLemmas) -> None:
        self._walk = walk = Induction(modulus, lemmas)
        super().__init__(walk.net, [*walk.x, *walk.y], [], walk.quotient)

    def _results(self, block: Xag, held: Sequence[Parity]) -> list[Parity]:
        return [*map(parity_of, self._walk.results(block, tuple(self._literals(held))))]

    def _require_equal(self, ours: Sequence[Parity], theirs: Sequence[Parity]) -> None:
        claim = "it ends with the quotient, and with clean ancillas"
        self._walk.require_equal(self._literals(ours), self._literals(theirs), claim)


def _modulus_of(block: Xag) -> int:
    assert isinstance(block.notes.operation, Dividing)
    return block.notes.operation.modulus


def _suspects(modulus: int, error: UnprovedError) -> list[tuple[int, int]]:
    """Divisors and dividends that may show a fault. High powers of two have the longest walks."""
    rng, top = Random(0), 1 << modulus.bit_length() - 1
    divisors = [top >> shift for shift in range(_SUSPECTS)]
    divisors += [rng.randrange(modulus) for _ in range(_SUSPECTS)]
    pairs = [(x, rng.randrange(modulus)) for x in divisors]
    if isinstance(error, RefutedStepError):
        for x in (error.x, *divisors):
            pairs += [(x, error.y), (x, x * error.quotient % modulus)]
    return [(x, y) for x, y in pairs if math.gcd(x, modulus) == 1]

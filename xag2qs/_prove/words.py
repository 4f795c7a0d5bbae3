"""Proves networks equal that add and multiply in different ways, where SAT would not end.

It also proves the lemmas that this rests on: that the gates of a block give its operation's value.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from itertools import product
from typing import Final

from xag2qs._arithmetic.heap import Number
from xag2qs._arithmetic.prefix import Lookahead
from xag2qs._logic.blocks import copy_nodes, live_calls, lowered, restyled
from xag2qs._logic.copying import copied, input_copies
from xag2qs._logic.gf2 import transposed
from xag2qs._logic.operation import Style, WordBlock, block_of
from xag2qs._logic.ports import with_outputs, with_same_inputs
from xag2qs._logic.promises import promises_of
from xag2qs._logic.xag import Call, Xag
from xag2qs._prove.claims import Claims, Lemmas
from xag2qs._prove.divisors import Divisions, runs_a_gcd
from xag2qs._prove.hierarchy import have_same_glue
from xag2qs._prove.meanings import addends_in, formula_in, operands_in, total_of
from xag2qs._prove.miter import Miter
from xag2qs._prove.polynomials import polynomial_of
from xag2qs._prove.prefixes import gives_all_carries
from xag2qs._prove.preimage import Preimage
from xag2qs._words.branches import branch_words
from xag2qs._words.residue_quotient import Dividing
from xag2qs._words.residues import ResidueOperation

# So few that they may be looked up in one table, which has no adders to follow.
_MOST_TABULATED_INPUTS: Final = 14


class WordProver:
    """Every answer is a proof or says nothing. Past the deadline, a TimeoutError may come."""

    def __init__(
        self,
        by_gates: Callable[[Xag, Xag], bool],
        deadline: float,
        divisions: Divisions | None = None,
    ) -> None:
        """`by_gates` proves networks equal that are alike gate for gate."""
        self.deadline, self._by_gates, self._divisions = deadline, by_gates, divisions
        self.gives_its_value = cache(self._gives_its_value)
        self.are_equal_styles = cache(self._are_equal_styles)
        self._agree_on = cache(self._prove_agreement)
        self._lemmas = Lemmas(self.gives_its_value, lambda: self.deadline)

    def miter(self, like: Xag, where_promised: bool = False) -> Miter:
        claims = Claims(with_same_inputs(like), self._lemmas, promises_of(like) * where_promised)
        return Miter(claims, self._agree_on, like.notes.assumptions * where_promised)

    def are_equal(self, before: Xag, after: Xag) -> bool:
        """On all inputs, whatever they promise."""
        return self.unmatched(before, after) is None

    def unmatched(self, before: Xag, after: Xag) -> tuple[Xag, Xag] | None:
        """The two again, with the same calls for words that are equal, unless that is all."""
        if _is_dissolved(before, after):
            return None
        miter = self.miter(before)
        ours = miter.add(before, x := miter.net.input_literals, branch_words(before))
        miter.begin_second()
        if (theirs := miter.add(after, x)) == ours:
            return None
        return with_outputs(miter.net, ours), with_outputs(miter.net, theirs)

    def _gives_its_value(self, block: Xag) -> bool:
        """The lemma of a block, for the operands that keep its limits."""
        if not (operation := block.notes.operation):
            return False
        if isinstance(operation, Preimage):
            return True  # It has no gates, and stands for its value.
        formula, usual = formula_in(operation), block_of(operation)
        if isinstance(operation, Dividing):
            if not (self._divisions and self._divisions.assumes_a_unit(block)):
                return False
            if isinstance(block, WordBlock) and runs_a_gcd(block):
                return self._divisions.divides(block)
        if formula and block.input_count <= _MOST_TABULATED_INPUTS:
            return _gives_all_values(block, formula)
        if not isinstance(block, WordBlock):
            return self.gives_its_value(usual) and self._by_gates(usual, block)
        if formula and block.style is not Style.FEWEST_ANDS:
            return self.gives_its_value(usual) and self.are_equal_styles(usual, block)
        has_value = formula or addends_in(operation, block.input_literals)
        return bool(has_value and (net := _with_inner_calls(block)) and self.adds_up(net))

    def adds_up(self, net: Xag) -> bool:
        """Whether the adders and calls of a network give the value of its operation."""
        operation, x, y = net.notes.operation, net.input_literals, net.output_literals
        claims, result = Claims(net, self._lemmas, promises_of(net)), polynomial_of(net, Number(y))
        if formula := formula_in(operation):
            words = operands_in(formula, x)
            if isinstance(formula, Dividing):  # Its own divisor has an inverse.
                claims.meanings.may_divide = lambda call: _has_divisor(call, formula, words[0])
            operands = [polynomial_of(net, Number(bits)) for bits in words]
            claim = result * formula.denominator(*operands) - formula.polynomial(*operands)
            return claims.is_zero(claim, formula.modulus) and claims.is_below(y, formula.modulus)
        addends = addends_in(operation, x)
        return addends is not None and claims.is_zero(result - total_of(net, addends), 1 << len(y))

    def _are_equal_styles(self, ours: Xag, theirs: Xag) -> bool:
        """For two blocks of one operation. The optimiser changes only the usual style."""
        operation = ours.notes.operation
        if ours is theirs or not operation or operation != theirs.notes.operation:
            return ours is theirs
        if addends_in(operation, ours.input_literals):
            return self.gives_its_value(ours) and self.gives_its_value(theirs)
        for block, other in (ours, theirs), (theirs, ours):
            if not isinstance(block, WordBlock):
                usual = block_of(operation)
                return self.are_equal_styles(usual, other) and self._by_gates(usual, block)
        if isinstance(operation, Lookahead):  # Its usual gates are its definition.
            blocks = (x for x in (ours, theirs) if x is not block_of(operation))
            return all(map(gives_all_carries, blocks))
        a, b = _with_inner_calls(ours), _with_inner_calls(theirs)
        return bool(a and b and self.are_equal(a, b))

    def _prove_agreement(self, ours: Xag, theirs: Xag, places: tuple[int, ...]) -> bool:
        """Whether two blocks give the same results in some places."""
        if ours.notes.operation and ours.notes.operation == theirs.notes.operation:
            return self.are_equal_styles(ours, theirs)
        if ours.calls and theirs.calls and self.are_equal(ours, theirs):
            return True
        outputs = ((block, block.output_literals) for block in (ours, theirs))
        return self._by_gates(*(with_outputs(x, [y[i] for i in places]) for x, y in outputs))


def _has_divisor(call: Call, formula: Dividing, divisor: list[int]) -> bool:
    operation = call.block.notes.operation
    is_alike = isinstance(operation, Dividing) and operation.modulus == formula.modulus
    return is_alike and list(call.arguments[: len(divisor)]) == divisor


def _gives_all_values(block: Xag, formula: ResidueOperation) -> bool:
    every = product(range(formula.modulus), repeat=len(formula.operands))
    cases = [case for case in every if math.gcd(formula.denominator(*case), formula.modulus) == 1]
    width = formula.result_width
    inputs = [word for values in zip(*cases, strict=True) for word in transposed(values, width)]
    results = transposed([formula.value(*case) for case in cases], width)
    return block.simulate(inputs, (1 << len(cases)) - 1) == results


def _with_inner_calls(block: Xag) -> Xag | None:
    """A block as it was before the sums that it is made of were dissolved."""
    if not isinstance(block, WordBlock):
        return None
    net = restyled(block.operation.network(block.style), block.style)
    return (
        net if have_same_glue(flat := lowered(net), block) and flat.calls == block.calls else None
    )


def _is_dissolved(before: Xag, after: Xag) -> bool:
    """Whether `after` only has gates in place of the calls of some blocks."""
    ours, theirs = ({call.block for call in live_calls(net)} for net in (before, after))
    if any(block.is_inline for block in theirs - ours):
        return False
    both = with_same_inputs(before)

    def added(net: Xag) -> list[int]:
        copies = input_copies(net, both.input_literals)
        for node in net.live_nodes():
            if (call := net.calls.get(node)) and call.block.is_inline and call.block not in theirs:
                results = both.add_network(call.block, [copied(copies, x) for x in call.arguments])
                copies.update(zip(call.nodes, results, strict=True))
            else:
                copy_nodes(both, net, [node], copies)
        return [copied(copies, literal) for literal in net.output_literals]

    return added(before) == added(after)

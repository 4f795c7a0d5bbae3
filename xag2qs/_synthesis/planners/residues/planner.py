"""Puts the moves of a formula on wires."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from math import gcd
from random import Random
from typing import Final

from xag2qs._arithmetic.modular import least_factor
from xag2qs._errors import InputError
from xag2qs._logic.operation import Decomposition, Gates, Move
from xag2qs._logic.ports import with_outputs
from xag2qs._logic.xag import Xag
from xag2qs._replay.failures import uniform_inputs
from xag2qs._replay.watch import OutOfWorkError, Watch
from xag2qs._synthesis.planners.residues.formula import ResidueFormula, Word, constant_in
from xag2qs._synthesis.planners.residues.search import Replacement, lacking_promise, replacements_of
from xag2qs._words.moves import copy_of, flips, undone, update
from xag2qs._words.residue_product import ResidueProduct
from xag2qs._words.residue_quotient import Dividing, ResidueQuotient
from xag2qs._words.residues import shown

_CASES: Final = 64


def moves_of_formula(
    net: Xag, updated: Sequence[int], rate: float, watch: Watch
) -> Decomposition | None:
    """None unless it is a formula on residues, for which moves are found.

    `rate` is the `rate_for_each_product` of the whole oracle.
    """
    formula = ResidueFormula.of(net, updated) if net.calls else None
    with suppress(OutOfWorkError, TimeoutError):
        if formula and (replacements := replacements_of(formula, watch)):
            divisions = sum(any(each.relation.slope) for each in replacements)
            rate *= min(_product_count(net) / max(divisions, 1), 1)
            return _on_wires(formula, replacements, updated, rate)
    return None


def rate_for_each_product(net: Xag, failure_rate: float) -> float:
    """Equal shares. Where few inputs keep the promises, all failures could be among those."""
    if not (failure_rate and (products := _product_count(net))):
        return 0
    _, promised = uniform_inputs(net, _CASES, Random(0))
    return failure_rate * promised.bit_count() / _CASES / products


def _product_count(net: Xag) -> int:
    """Of the products and quotients of two unknowns, each of which may become a division."""
    counts = ((block.notes.operation, times) for block, times in net.call_counts().items())
    return sum(
        times
        for each, times in counts
        if isinstance(each, Dividing) or (isinstance(each, ResidueProduct) and not each.squares)
    )


def missing_promise(net: Xag, updated: Sequence[int], watch: Watch) -> InputError | None:
    """The error for a formula that would run in place, if some factor had an inverse."""
    formula = ResidueFormula.of(net, updated) if net.calls else None
    with suppress(OutOfWorkError, TimeoutError):
        if not (formula and (move := lacking_promise(formula, watch))):
            return None
        modulus, slope = formula.modulus, move.relation.slope
        scale = pow(next(c for m, c in slope.items() if m and gcd(c, modulus) == 1), -1, modulus)
        factor = ""
        for monomial in sorted(slope, key=len, reverse=True):
            size = min(c := slope[monomial] * scale % modulus, modulus - c)
            parts = [shown(size)] * (size > 1 or not monomial) + [*map(formula.name_of, monomial)]
            factor += f" {'+' if size == c else '-'} {' * '.join(parts)}"
        factor = factor.removeprefix(" + ").strip()
        if least_factor(modulus) == modulus:
            lack = "can be zero; promise that it is not, with assume(... != ...)"
        else:
            lack = f"may have no inverse modulo {shown(modulus)}; only a divisor is promised one"
        cause = f"{net.name} cannot run in place, since this multiplies by {factor}, which {lack}"
        return InputError(cause, *(formula.steps[move.new].place or ()))
    return None


def _on_wires(
    formula: ResidueFormula,
    replacements: Sequence[Replacement],
    updated: Sequence[int],
    rate: float,
) -> Decomposition:
    net, width = formula.net, formula.width
    wire_of = {literal: wire for wire, literal in enumerate(net.input_literals)}
    registers = {word: [wire_of[bit] for bit in word] for word in formula.inputs}
    read = (word for move in replacements for each in move.updates for word in each.registers)
    first_spare, opening = net.input_count, list[Move | Gates]()
    for word in dict.fromkeys(read):
        if word in registers or word in formula.steps or constant_in(word) is not None:
            continue
        if all(bit in wire_of for bit in word) and _is_apart(word, [*registers]):
            registers[word] = [wire_of[bit] for bit in word]
        else:
            registers[word] = [*range(first_spare, first_spare := first_spare + width)]
            logic = with_outputs(net, word)
            opening.append(Move("create", logic, range(net.input_count), registers[word]))
    moves, end = [*opening], first_spare
    for old, new, _, updates in replacements:
        at_hand, spare = dict(registers), first_spare
        for operation, words, backward in updates:
            for word in (word for word in words if word not in at_hand):
                at_hand[word] = [*range(spare, spare := spare + width)]
            *kept, target = (at_hand[word] for word in words)
            # The rate is for uniform operands, as the ports stay under reversible moves.
            if isinstance(operation, ResidueQuotient) and max(*kept[0], *target) < net.input_count:
                operation = ResidueQuotient.cheapest(formula.modulus, rate)
            if operation:
                moves.append(update(operation, *kept, target, backward=backward))
            else:
                moves.append(copy_of(kept[0], target) if kept else flips(target, words[0]))
        registers[new], end = registers.pop(old), max(end, spare)
    ends = (wire for word in formula.outputs for wire in registers[word])
    places = dict(zip(formula.wires, ends, strict=True))
    result = [places.get(wire, wire) for wire in updated]
    return Decomposition(moves + undone(opening), end - net.input_count, result)


def _is_apart(word: Word, others: Sequence[Word]) -> bool:
    return len(set(word).difference(*others)) == len(word)

"""Puts the moves of a formula on wires."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from math import gcd

from xag2qs._arithmetic.modular import least_factor
from xag2qs._errors import InputError
from xag2qs._logic.operation import Decomposition, Gates, Move
from xag2qs._logic.ports import with_outputs
from xag2qs._logic.xag import Xag
from xag2qs._replay.watch import OutOfWorkError, Watch
from xag2qs._synthesis.planners.residues.formula import ResidueFormula, Word, constant_in
from xag2qs._synthesis.planners.residues.search import Replacement, lacking_promise, replacements_of
from xag2qs._words.moves import copy_of, flips, undone, update
from xag2qs._words.residues import shown


def moves_of_formula(net: Xag, updated: Sequence[int], watch: Watch) -> Decomposition | None:
    """None unless the network is a formula on residues, for which moves are found."""
    formula = ResidueFormula.of(net, updated) if net.calls else None
    with suppress(OutOfWorkError, TimeoutError):
        if formula and (replacements := replacements_of(formula, watch)):
            return _on_wires(formula, replacements, updated)
    return None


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
    formula: ResidueFormula, replacements: Sequence[Replacement], updated: Sequence[int]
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

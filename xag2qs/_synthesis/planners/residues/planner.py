"""Puts the moves of a formula on wires."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from xag2qs._logic.operation import Decomposition, Gates, Move
from xag2qs._logic.ports import with_outputs
from xag2qs._logic.xag import Xag
from xag2qs._replay.watch import OutOfWorkError, Watch
from xag2qs._synthesis.planners.residues.formula import ResidueFormula, Word, constant_in
from xag2qs._synthesis.planners.residues.search import Replacement, replacements_of
from xag2qs._words.moves import copy_of, flips, undone, update


def moves_of_formula(net: Xag, updated: Sequence[int], watch: Watch) -> Decomposition | None:
    """None unless the network is a formula on residues, for which moves are found."""
    formula = ResidueFormula.of(net, updated) if net.calls else None
    with suppress(OutOfWorkError, TimeoutError):
        if formula and (replacements := replacements_of(formula, watch)):
            return _on_wires(formula, replacements, updated)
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

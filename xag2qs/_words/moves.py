"""The moves that operations on residues are made of."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from xag2qs._circuit.executor import Executor
from xag2qs._logic.operation import Bits, Gates, Move, WordOperation, block_of
from xag2qs._logic.xag import FALSE, TRUE
from xag2qs._words.adders import add_bits, bit_on

Wires = Sequence[int]
Moves = list[Move | Gates]


@dataclass(frozen=True)
class Flips:
    """The plan of a move that only XORs bits into wires."""

    pairs: Sequence[tuple[int, int]]

    def __call__(self, executor: Executor, ancillas: float, backward: bool) -> None:
        for target, bit in self.pairs[:: -1 if backward else 1]:
            add_bits(executor, target, bit)


def update(operation: WordOperation, *registers: Wires, backward: bool = False) -> Move:
    """A call that replaces the last of the registers."""
    kept = [wire for register in registers[:-1] for wire in register]
    return Move("update", block_of(operation), kept, [*registers[-1]], backward)


def undone(moves: Sequence[Move | Gates]) -> Moves:
    return [move._replace(backward=not move.backward) for move in reversed(moves)]


def flips(targets: Wires, bits: Bits) -> Gates:
    """XOR each bit into its target, in turn. A bit is 0, 1 or `bit_on` a wire."""
    nodes = dict.fromkeys([0, *(bit >> 1 for bit in [*bits_on(targets), *bits])])
    own = {node: place for place, node in enumerate(nodes)}
    pairs = zip(targets, bits, strict=True)
    plan = Flips([(own[wire + 1] - 1, 2 * own[bit >> 1] | bit & 1) for wire, bit in pairs])
    return Gates(plan, [node - 1 for node in nodes if node])


def flips_by(bit: int, targets: Wires) -> Gates:
    return flips(targets, [bit] * len(targets))


def copy_of(sources: Wires, targets: Wires) -> Gates:
    return flips(targets, bits_on(sources))


def bits_on(wires: Iterable[int]) -> list[int]:
    return list(map(bit_on, wires))


def either(if_true: int, if_false: int, bit: int, width: int) -> list[int]:
    """The bits of one of two constants."""
    choices = FALSE, bit ^ 1, bit, TRUE
    return [choices[2 * (if_true >> i & 1) + (if_false >> i & 1)] for i in range(width)]

"""Places the X gates. A network does not tell where a constant was added, only what it changes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import count
from typing import Final

from xag2qs._logic.gf2 import set_bits
from xag2qs._synthesis.erasing.stages import ONE, Vector, total
from xag2qs._synthesis.linear_maps import Cnot
from xag2qs._synthesis.planners.rounds.mixing import Mix
from xag2qs._synthesis.planners.rounds.parts import Part, Substitution

_BITS: Final = (Vector(), ONE)
_PASSES: Final = 2


class Flips(list[tuple[int, int]]):
    """Wires, each with the number of a place where an X may be needed."""


class Constants:
    """Knows by what each wire differs from its node, as a sum of choices. Choice 0 is always taken.

    A choice inverts an output of an S-box wherever it is used, or else one result of one part.
    """

    def __init__(self, wires: int) -> None:
        self._offsets = [Vector()] * wires
        self._places: defaultdict[int, set[int]] = defaultdict(set)  # that each choice changes
        self._new_places, self._new_choices = count(), count(1)
        self._outputs: dict[Hashable, list[int]] = {}

    def follow(
        self, first: Iterable[Cnot], mixes: Iterable[tuple[Mix, list[int]]], last: Iterable[Cnot]
    ) -> None:
        offsets = self._offsets
        for source, target in first:
            offsets[target] ^= offsets[source]
        for mix, wires in mixes:
            before = [offsets[wire] for wire in wires]
            for wire, row in zip(wires, mix.rows, strict=True):
                offsets[wire] = total(before[place] for place in set_bits(row))
        for source, target in last:
            offsets[target] ^= offsets[source]

    def setting(self, wires: Sequence[int], literals: Sequence[int]) -> Flips:
        """What brings the first wires to hold these literals of their nodes."""
        pairs = zip(wires, literals, strict=False)
        return Flips(self._flip(w, self._offsets[w] ^ _BITS[literal & 1]) for w, literal in pairs)

    def after(self, part: Part, targets: Sequence[int], adds: bool) -> Flips:
        """Note that a part has put its results on some wires, or added them into those."""
        is_sbox = isinstance(part.function, Substitution)
        if is_sbox and part.function not in self._outputs:
            self._outputs[part.function] = [next(self._new_choices) for _ in targets]
        for bit, wire in enumerate(targets):
            own = (
                _BITS[part.inverted >> bit & 1] | {self._outputs[part.function][bit]}
                if is_sbox
                else Vector()
            )
            self._offsets[wire] = self._offsets[wire] ^ own if adds else own
        return Flips(self._flip(wire, Vector([next(self._new_choices)])) for wire in targets)

    def chosen(self) -> tuple[set[int], dict[Hashable, list[bool]]]:
        """Few places for an X, taken greedily, and which outputs of each S-box to invert."""
        needed, taken = set(self._places[0]), set[int]()

        def gain(choice: int) -> int:
            return 2 * len(needed & self._places[choice]) - len(self._places[choice])

        shared = [choice for choices in self._outputs.values() for choice in choices]
        for choices in (shared, sorted(self._places.keys() - {0, *shared})) * _PASSES:
            for choice in sorted(choices, key=gain, reverse=True):
                if gain(choice) > 0:
                    needed ^= self._places[choice]
                    taken ^= {choice}
        return needed, {key: [x in taken for x in each] for key, each in self._outputs.items()}

    def _flip(self, wire: int, choices: Vector) -> tuple[int, int]:
        place = next(self._new_places)
        for choice in choices:
            self._places[choice].add(place)
        self._offsets[wire] ^= choices
        return wire, place

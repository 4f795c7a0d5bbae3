"""Erases the garbage of a stage by measurement, level by level, with Z and CZ gates alone.

Each level is a quadratic form on the wires of those below, so no change of basis is needed.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, product

from xag2qs._circuit.executor import NEVER, Condition, Executor
from xag2qs._logic.gf2 import Span, set_bits
from xag2qs._logic.xag import TRUE
from xag2qs._synthesis.linear_layers import side_by_side
from xag2qs._synthesis.planners.layering.layers import Dependencies

Debt = tuple[Condition, int]  # a sign on the value of a mask


class WayBack:
    """`tiers[k]` are the wires that the products of level k are the first to read."""

    def __init__(
        self,
        stage: Dependencies,
        executor: Executor,
        contents: dict[int, int],
        ports: Sequence[int],
        tiers: Sequence[Sequence[int]],
    ) -> None:
        self._stage, self._executor, self._contents = stage, executor, contents
        self._ports, self._tiers, self._basis = ports, tiers, Span([TRUE])
        held = (wire for wire in chain(ports, *tiers) if self._basis.add(contents[wire]))
        self._wires = [frozenset[int](), *(frozenset([wire]) for wire in held)]
        # A sign is a parity of the conditions that have been named, as a mask.
        self._conditions, self._named = {0: NEVER}, 0
        self._on_atoms = defaultdict[int, int](int)  # of the way back
        self._on_wires = defaultdict[frozenset[int], int](int)  # on the product of up to two

    def run(self, debts: Iterable[Debt]) -> None:
        stage, executor, on_wires = self._stage, self._executor, self._on_wires
        self._take_over(debts)
        for level, tier in zip(stage.back_levels()[::-1], self._tiers[::-1], strict=True):
            for bit in level:
                a, b = (set_bits(self._basis.coordinates(mask)) for mask in stage.back[bit])
                for i, j in product(a, b):
                    on_wires[self._wires[i] | self._wires[j]] ^= self._on_atoms[bit]
            linear = [self._condition(on_wires.pop(frozenset([wire]), 0)) for wire in tier]
            self._pay(set(tier))
            for wire, sign in zip(tier, linear, strict=True):
                self._owe([sign, executor.measure(wire)], self._contents[wire])
        for bit, key in enumerate([frozenset[int](), *(frozenset([w]) for w in self._ports)]):
            on_wires[key] ^= self._on_atoms[bit]
        self._pay(set(self._ports))
        if sign := self._condition(on_wires[frozenset()]):
            executor.add_into(spare := executor.wires.allocate(), (), 1)
            executor.negate(sign, spare)
            executor.add_into(spare, (), 1)
            executor.wires.release(spare)

    def _take_over(self, debts: Iterable[Debt]) -> None:
        signs = defaultdict[int, list[Condition]](list)
        for sign, mask in debts:
            for index in set_bits(self._basis.coordinates(mask)):
                signs[index].append(sign)
        for index, own in sorted(signs.items()):
            if index < len(self._wires):
                self._on_wires[self._wires[index]] ^= self._name(own)
            else:
                self._owe(own, self._basis.basis[index])

    def _owe(self, conditions: Iterable[Condition], mask: int) -> None:
        sign = self._name(conditions)
        for bit in set_bits(self._stage.way(mask)):
            self._on_atoms[bit] ^= sign

    def _pay(self, wires: set[int]) -> None:
        """The terms on those wires. CZs commute, so the others can wait."""
        due = {key: self._on_wires.pop(key) for key in list(self._on_wires) if key & wires}
        keys = sorted(filter(due.get, due), key=lambda key: due[key].bit_count())
        signs = {(*sorted(key),): self._condition(due[key]) for key in keys}
        for (wire,) in sorted(key for key in signs if len(key) == 1):
            self._executor.negate(signs[wire,], wire)
        for a, b in side_by_side([(key[0], key[1]) for key in signs if len(key) == 2]):
            self._executor.negate_product(signs[a, b], a, b)

    def _name(self, conditions: Iterable[Condition]) -> int:
        self._conditions[sign := 1 << self._named] = self._executor.combine(conditions)
        self._named += 1
        return sign

    def _condition(self, sign: int) -> Condition:
        """It is made from the known parity that leaves another known one, or else the least."""
        known = self._conditions
        if sign not in known:
            near = min(
                known, key=lambda each: (each ^ sign not in known, (each ^ sign).bit_count())
            )
            known[sign] = self._executor.combine((known[near], self._condition(sign ^ near)))
        return known[sign]

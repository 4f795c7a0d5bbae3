"""Runs the layers of a stage in place, and erases what is left with Z and CZ gates alone.

Before a layer, its operands are brought onto wires of their own. Its products are then added into
what will be read later, and whatever nothing reads is measured. The signs of that are put off
until the way back, where each level is a quadratic form on the wires of the levels below.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import chain, product
from operator import xor
from random import Random
from typing import Final

from xag2qs._circuit.executor import Condition, Executor
from xag2qs._logic.gf2 import Span, set_bits
from xag2qs._logic.xag import TRUE
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.linear_layers import depth_of, layered_map, layered_swaps, side_by_side
from xag2qs._synthesis.linear_maps import LinearMap, linear_steps
from xag2qs._synthesis.planners.layering.layers import Dependencies

_TRIES: Final = 16  # at each change of basis
_PHASE: Final = -1  # in place of a wire: the constant one


class LayerPlan:
    """The inputs of the stage start on the wires `sources`, and its ports end on `homes`."""

    def __init__(
        self,
        stage: Dependencies,
        sources: Sequence[int],
        executor: Executor,
        rng: Random,
        watch: Watch,
    ) -> None:
        self._stage, self._executor, self._rng, self._watch = stage, executor, rng, watch
        self._contents = dict(zip(sources, stage.inputs, strict=True))
        self._owed: list[tuple[Condition, int]] = []  # each on the value of a mask

    def run(self, layers: Sequence[Sequence[int]], homes: Sequence[int]) -> None:
        stage, done, waiting = self._stage, list[int](), list(chain(*layers))
        for layer in layers:
            wires = self._change_basis(stage.operands(layer), [stage.needed(done, waiting)])[0]
            done += layer
            self._multiply(layer, wires, stage.needed(done, waiting))
            del waiting[: len(layer)]
        levels, spans, read = stage.back_levels(), [], [mask & ~TRUE for mask in stage.ports]
        for level in levels:
            read += (mask & ~TRUE for bit in level for mask in stage.back[bit])
            spans.append(Span(read))
        ports, *tiers = self._change_basis(stage.ports, spans)
        self._erase(levels, ports, tiers)
        self._go_home(ports, homes)

    def _change_basis(self, masks: Sequence[int], spans: Sequence[Span]) -> list[list[int]]:
        """The wires of `masks`, and then those that complete each span. The rest are measured."""
        contents, pool = self._contents, self._executor.wires
        wires = list(contents)
        tries = (self._mapped(masks, spans) for _ in range(_TRIES))
        groups, (cnots, places) = min(tries, key=lambda x: (depth_of(x[1].cnots), len(x[1].cnots)))
        wires += (pool.allocate() for _ in places[len(wires) :])
        contents.update(dict.fromkeys(wires[len(contents) :], 0))
        for control, target in cnots:
            self._add(wires[control], wires[target])
        placed = iter(places)
        *found, unread = ([wires[next(placed)] for _ in group] for group in groups)
        for wire, mask in zip(found[0], masks, strict=True):
            self._executor.add_into(wire, (), contents[wire] ^ mask)
            contents[wire] = mask
        self._measure(unread)
        return found

    def _mapped(
        self, masks: Sequence[int], spans: Sequence[Span]
    ) -> tuple[list[list[int]], LinearMap]:
        """Wires are left as they are wherever that will do."""
        contents = [mask & ~TRUE for mask in self._contents.values()]
        basis, groups = Span(contents), [[mask & ~TRUE for mask in masks]]
        chosen = Span(groups[0])
        for span in (*spans, self._stage.signals):
            members = [mask & ~TRUE for mask in span.basis if basis.solve(mask & ~TRUE)]
            members += (mask for mask in contents if not span.remainder(mask))
            self._rng.shuffle(members)
            members.sort(key=lambda mask: basis.coordinates(mask).bit_count())
            groups.append(list(filter(chosen.add, members)))
        rows = [basis.coordinates(mask) for mask in chain(*groups)]
        return groups, layered_map(rows, len(contents), self._rng, self._watch)

    def _multiply(self, layer: Sequence[int], operands: list[int], needed: Span) -> None:
        stage, executor, contents = self._stage, self._executor, self._contents
        targets = [executor.wires.allocate() for _ in layer]
        gates = list(zip(operands[::2], operands[1::2], targets, strict=True))
        for gate in gates:
            executor.compute(*gate)
        span = Span()
        copies = [wire for wire in operands if not span.add(contents[wire] & ~TRUE)]
        atoms = dict(zip(targets, map(stage.atom, layer), strict=True))
        others = [wire for wire in contents if wire not in copies]
        tries = (self._additions(atoms, others, needed) for _ in range(_TRIES))
        rows, cnots = min(tries, key=lambda each: (depth_of(each[1]), len(each[1])))
        contents.update(atoms)
        for control, target in cnots:
            self._add(control, target)
        for gate in gates:
            if gate[2] not in rows:
                executor.uncompute(*gate)
                del contents[gate[2]]
                executor.wires.release(gate[2])
        self._measure(copies)

    def _additions(
        self, atoms: dict[int, int], others: list[int], needed: Span
    ) -> tuple[list[int], list[tuple[int, int]]]:
        """The targets that stay, and CNOTs from the others that make the wires span `needed`."""
        targets = self._rng.sample(sorted(atoms), len(atoms))
        count, new = len(targets), sum(atoms.values())
        # With the products as the lowest bits, what is left of a row is a parity of them alone.
        span = Span(
            (mask & ~new) << count | sum(1 << i for i, w in enumerate(targets) if mask & atoms[w])
            for mask in needed.basis
        )
        echelon = {row.bit_length() - 1: row for row in span.reduced_basis()}
        sums = {targets[bit]: row ^ 1 << bit for bit, row in echelon.items() if bit < count}
        rows = list(sums)
        for wire in others:
            mask = (self._contents[wire] & ~TRUE) << count
            sums[wire] = reduce(xor, (echelon.get(bit, 0) for bit in set_bits(mask)), mask)
        pairs = [(targets[bit], wire) for wire, mask in sums.items() for bit in set_bits(mask)]
        return rows, list(side_by_side(pairs))

    def _erase(self, levels: list[list[int]], ports: list[int], tiers: list[list[int]]) -> None:
        """`tiers[k]` are the wires that the products of level k are the first to read."""
        stage, executor, basis = self._stage, self._executor, Span([TRUE])
        wires = [_PHASE, *(w for w in chain(ports, *tiers) if basis.add(self._contents[w]))]
        atoms: defaultdict[int, list[Condition]] = defaultdict(list)
        terms: defaultdict[frozenset[int], list[Condition]] = defaultdict(list)

        def pay(wanted: set[int]) -> None:
            """The terms on those wires. CZs commute, so the others can wait."""
            due = {key: executor.combine(terms.pop(key)) for key in list(terms) if key & wanted}
            pairs = [(min(key), max(key)) for key in due if len(key) == 2 and due[key]]
            for wire in sorted(wire for key in due if len(key) == 1 for wire in key):
                executor.negate(due[frozenset([wire])], wire)
            for a, b in side_by_side(pairs):
                executor.negate_product(due[frozenset((a, b))], a, b)

        for level, tier in zip([[], *levels[::-1]], [[], *tiers[::-1]], strict=True):
            for bit in level:
                sign = executor.combine(atoms.pop(bit, ()))
                a, b = (set_bits(basis.coordinates(mask)) for mask in stage.back[bit])
                for i, j in product(a, b):
                    terms[frozenset((wires[i], wires[j])) - {_PHASE}].append(sign)
            for wire in tier:  # It is measured next, which takes its sign along.
                linear = executor.combine(terms.pop(frozenset([wire]), ()))
                self._owed.append((linear, self._contents[wire]))
            pay(set(tier))
            self._measure(tier)
            for sign, way in self._debts():
                for bit in set_bits(way):
                    atoms[bit].append(sign)
        for wire, bit in zip([_PHASE, *ports], range(1 + len(ports)), strict=True):
            terms[frozenset([wire]) - {_PHASE}] += atoms[bit]
        pay(set(ports))
        if sign := executor.combine(terms[frozenset()]):
            executor.add_into(spare := executor.wires.allocate(), (), 1)
            executor.negate(sign, spare)
            executor.add_into(spare, (), 1)
            executor.wires.release(spare)

    def _debts(self) -> list[tuple[Condition, int]]:
        """What is owed, on the ways to a basis of the values."""
        basis, signs = Span(), defaultdict[int, list[Condition]](list)
        for sign, mask in self._owed:
            for index in set_bits(basis.coordinates(mask)):
                signs[index].append(sign)
        self._owed = []
        ways = map(self._stage.way, basis.basis)
        return [(self._executor.combine(signs[index]), way) for index, way in enumerate(ways)]

    def _go_home(self, ports: list[int], homes: Sequence[int]) -> None:
        """A zero whose wire is taken goes where the chain of moves from there ends."""
        pool = self._executor.wires
        while pool.count <= max(homes, default=-1):
            pool.allocate()
        places, moves = dict(zip(homes, ports, strict=True)), dict(zip(ports, homes, strict=True))
        for wire in set(ports).difference(homes):
            places[wire] = moves[wire]
            while places[wire] in moves:
                places[wire] = moves[places[wire]]
        swaps = layered_swaps([places.get(wire, wire) for wire in range(pool.count)])
        self._executor.linear(linear_steps(swaps))

    def _add(self, control: int, target: int) -> None:
        self._executor.add_into(target, (control,))
        self._contents[target] ^= self._contents[control]

    def _measure(self, wires: Sequence[int]) -> None:
        self._owed += ((self._executor.measure(wire), self._contents.pop(wire)) for wire in wires)

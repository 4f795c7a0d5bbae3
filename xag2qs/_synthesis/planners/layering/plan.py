"""Runs the layers of a stage in place.

Before a layer, its operands are brought onto wires of their own. Its products are then added into
what will be read later, and whatever nothing reads is measured. The signs of that are put off
until the way back.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from itertools import chain
from operator import xor
from random import Random
from typing import Final

from xag2qs._circuit.executor import Executor
from xag2qs._logic.gf2 import Span, set_bits
from xag2qs._logic.xag import TRUE
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.linear_layers import depth_of, layered_map, layered_swaps, side_by_side
from xag2qs._synthesis.linear_maps import LinearMap, linear_steps
from xag2qs._synthesis.planners.layering.layers import Dependencies
from xag2qs._synthesis.planners.layering.way_back import Debt, WayBack

_TRIES: Final = 16  # at each change of basis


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
        self._owed: list[Debt] = []

    def run(self, layers: Sequence[Sequence[int]], homes: Sequence[int]) -> None:
        stage, done, waiting = self._stage, list[int](), list(chain(*layers))
        for layer in layers:
            wires = self._change_basis(stage.operands(layer), [stage.needed(done, waiting)])[0]
            done += layer
            self._multiply(layer, wires, stage.needed(done, waiting))
            del waiting[: len(layer)]
        spans, read = [], [mask & ~TRUE for mask in stage.ports]
        for level in stage.back_levels():
            read += (mask & ~TRUE for bit in level for mask in stage.back[bit])
            spans.append(Span(read))
        ports, *tiers = self._change_basis(stage.ports, spans)
        WayBack(stage, self._executor, self._contents, ports, tiers).run(self._owed)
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

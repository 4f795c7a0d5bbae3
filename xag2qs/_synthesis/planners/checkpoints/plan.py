"""Follows a schedule of checkpoints."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from xag2qs._circuit.executor import Executor
from xag2qs._logic import xag
from xag2qs._logic.blocks import copy_nodes
from xag2qs._logic.cones import cone, fanins
from xag2qs._logic.gf2 import Span, set_bits
from xag2qs._logic.linear import without_trivial_ands
from xag2qs._synthesis.planners.checkpoints.cuts import Cuts
from xag2qs._synthesis.planners.checkpoints.schedule import Schedule
from xag2qs._synthesis.planners.routing.planner import Router
from xag2qs._synthesis.planners.routing.plans import Writing

# Nodes, each with a wire that it is to be added into.
Writes = list[tuple[int, int]]


def follow_schedules(
    groups: Sequence[Cuts], schedules: Sequence[Schedule], executor: Executor
) -> None:
    """The plan: one group of consecutive outputs after another."""
    every = iter([executor.target(output) for output in range(executor.task.net.output_count)])
    for cuts, schedule in zip(groups, schedules, strict=True):
        targets = [next(every) for _ in cuts.net.output_literals]
        writes = [(node, targets[output]) for node, output in _output_terms(cuts)]
        _Nesting(cuts, schedule, executor).run(0, cuts.last, writes, schedule.spare, exact=True)
        for literal, target in zip(cuts.net.output_literals, targets, strict=True):
            executor.add_into(target, (), literal & 1)


def _output_terms(cuts: Cuts) -> list[tuple[int, int]]:
    """Pairs of a node and an output, such that each output is the sum of its nodes."""
    net = cuts.net
    masks = [0] * len(net.kinds)
    for output, literal in enumerate(net.output_literals):
        masks[literal >> 1] ^= 1 << output
    for node in sorted(set(net.gates()).difference(cuts.gates), reverse=True):
        masks[net.lefts[node] >> 1] ^= masks[node]
        masks[net.rights[node] >> 1] ^= masks[node]
        masks[node] = 0
    return [(node, output) for node in range(1, len(masks)) for output in set_bits(masks[node])]


class _Held(Span):
    """The parities that are on wires: a stack of the inputs and then the checkpoints."""

    def __init__(self, inputs: int) -> None:
        super().__init__(1 << bit for bit in range(inputs))
        self.wires = list(range(inputs))

    def pop(self) -> int:
        self._rows.popitem()
        self.basis.pop()
        return self.wires.pop()


class _Nesting:
    def __init__(self, cuts: Cuts, schedule: Schedule, executor: Executor) -> None:
        self._net, self._pieces = cuts.net, cuts.pieces
        self._schedule, self._executor = schedule, executor
        self._leaves_phases = executor.task.and_gate == "t"
        self._positions = {node: position for position, node in enumerate(cuts.gates)}
        self._masks: dict[int, int] = {}
        self._crossings = [{}, *cuts.crossings()]
        for crossing in self._crossings:
            self._masks |= crossing
        self._held = _Held(self._net.input_count)
        self._input_wires = {lit >> 1: wire for wire, lit in enumerate(self._net.input_literals)}

    def run(self, p: int, q: int, writes: Writes, spare: int, exact: bool) -> None:
        """Carry out writes of nodes between two cuts. Calls nest no deeper than there are cuts."""
        if not writes:
            return
        cut = self._schedule.split(p, q, spare)
        if cut is None:
            self._run_stretch(p, writes, exact)
            return
        executor, held, pieces = self._executor, self._held, self._pieces
        early = [write for write in writes if pieces[write[0]] <= cut]
        late = [write for write in writes if pieces[write[0]] > cut]
        checkpoints = []
        for node in self._cone((node for node, _ in late), cut)[1]:
            if pieces[node] > p and held.add(self._masks[node]):
                held.wires.append(executor.wires.allocate())
                checkpoints.append((node, held.wires[-1]))
        # Until they are filled, the checkpoints must not pass for held.
        for _ in checkpoints:
            held.pop()
        spare -= len(checkpoints)

        start = executor.position
        self.run(p, cut, early + checkpoints, spare, exact and bool(early))
        filled = executor.position
        for node, wire in checkpoints:
            held.add(self._masks[node])
            held.wires.append(wire)
        self.run(cut, q, late, spare, exact)
        for _ in checkpoints:
            held.pop()
        if early:
            self.run(p, cut, checkpoints, spare, exact)
        else:
            executor.undo(start, filled)
        for _, wire in checkpoints:
            executor.wires.release(wire)

    def _cone(self, roots: Iterable[int], cut: int) -> tuple[list[int], list[int]]:
        """The gates beyond a cut that `roots` depend on, and the nodes that those start from."""
        net, starts = self._net, set(roots)
        gates = cone(net, starts, self._crossings[cut])
        sources = starts.union(*(fanins(net, gate) for gate in gates)).difference(gates)
        return sorted(gates, key=self._positions.__getitem__), sorted(sources)

    def _run_stretch(self, p: int, writes: Writes, exact: bool) -> None:
        net, stretch = self._net, xag.Xag()
        gates, sources = self._cone((node for node, _ in writes), p)
        terms = {node: self._wires_of(node) for node in sources}
        x = sorted({wire for wires in terms.values() for wire in wires}) or [0]
        literals = dict(zip(x, stretch.add_input("x", len(x)), strict=True))
        copies = dict.fromkeys(sources, xag.FALSE)
        for node, wires in terms.items():
            for wire in wires:
                copies[node] = stretch.add_xor(copies[node], literals[wire])
        copy_nodes(stretch, net, gates, copies)
        sums: dict[int, int] = {}
        for node, wire in writes:
            sums[wire] = stretch.add_xor(sums.get(wire, xag.FALSE), copies[node])
        stretch.add_output("y", sums.values())
        route = Router(without_trivial_ands(stretch), "compact", {}).route
        Writing(self._executor, route, x, list(sums), exact and self._leaves_phases).run()

    def _wires_of(self, node: int) -> list[int]:
        if node in self._input_wires:
            return [self._input_wires[node]]
        mask = self._held.solve(self._masks[node])
        assert mask is not None
        return [self._held.wires[index] for index in set_bits(mask)]

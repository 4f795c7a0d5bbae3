"""Follows a legal play."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from xag2qs._circuit.executor import Condition, Executor
from xag2qs._logic.gf2 import Span, set_bits
from xag2qs._synthesis.folding import fold_operands
from xag2qs._synthesis.planners.pebbling.game import ands_in
from xag2qs._synthesis.planners.pebbling.rules import spans
from xag2qs._synthesis.planners.pebbling.search import Win


def follow_play(win: Win, executor: Executor) -> None:
    _Board(win, executor).run()


class _Board:
    """The wires hold a basis of the pebbled nodes, and change only when one has to be freed."""

    def __init__(self, win: Win, executor: Executor) -> None:
        self._win, self._executor = win, executor
        self._game = game = win.game
        self._inputs = game.net.input_count
        self._held: dict[int, int] = {}  # the vector on each wire that has a pebble
        self._signs: dict[int, set[Condition]] = {}  # what each AND's sign depends on
        self._unwritten = set(game.terms) if game.writes else set()

    def run(self) -> None:
        self._begin()
        last = frozenset[int]()
        for state in [last, *self._win.play]:
            self._move(last, state)
            self._serve()
            last = state
        if self._game.keeps_outputs:
            self._place_outputs()

    def _begin(self) -> None:
        """Deal with the constants and inputs in the outputs."""
        game, executor = self._game, self._executor
        for index, literal in enumerate(() if game.keeps_outputs else game.net.output_literals):
            vector = game.vectors[literal >> 1]
            if game.writes:
                executor.add_into(executor.target(index), self._inputs_in(vector), literal & 1)
            else:
                self._add_sign(vector, executor.sign_of(index, literal & 1))

    def _move(self, last: frozenset[int], state: frozenset[int]) -> None:
        game = self._game
        before, after = Span(last), Span(state)
        arriving = sorted(node for node in state if not spans(before, node))
        leaving = sorted(node for node in last if not spans(after, node))
        if leaving:
            operands = {n for gate in arriving + leaving for n in game.operands.get(gate, ())}
            nodes = sorted(last | state | operands)
            self._free(leaving, Span(n for n in nodes if spans(before, n) and spans(after, n)))
        for node in arriving:
            if not spans(self._nodes(), node):
                wire = self._executor.wires.allocate()
                self._on_operands(node, partial(self._executor.compute, target=wire))
                self._held[wire] = node << self._inputs

    def _free(self, leaving: list[int], staying: Span) -> None:
        """Bring what stays and what leaves onto different wires, and free the latter."""
        game, inputs = self._game, self._inputs
        settled = {wire for wire, vector in self._held.items() if spans(staying, vector >> inputs)}
        for node in staying.basis:
            self._settle(node << inputs, settled, exactly=False)
        freed = []
        for node in leaving:
            undoes = node in game.gates and spans(staying, *game.operands[node])
            if (wire := self._settle(node << inputs, settled, exactly=undoes)) is not None:
                freed.append((node, wire, undoes))
        for node, wire, undoes in freed:
            vector = self._held.pop(wire)
            if undoes:
                self._on_operands(node, partial(self._executor.uncompute, target=wire))
                self._executor.wires.release(wire)
            else:
                self._add_sign(vector, self._executor.measure(wire))

    def _settle(self, vector: int, settled: set[int], exactly: bool) -> int | None:
        """XOR in place onto a wire that is not settled yet, with or without the inputs."""
        wires = self._wires(vector)
        target = max((w for w in wires if w in self._held and w not in settled), default=None)
        if target is not None:
            sources = [w for w in wires - {target} if exactly or w in self._held]
            self._executor.add_into(target, sorted(sources))
            for wire in sources:
                self._held[target] ^= self._held.get(wire, 1 << wire)
            settled.add(target)
        return target

    def _serve(self) -> None:
        """Take back the signs and write the terms that the pebbles now allow."""
        game, executor, at_hand = self._game, self._executor, self._nodes()
        for node in sorted(self._signs.keys() | self._unwritten):
            ready = spans(at_hand, *game.operands[node])
            if ready and (signs := self._signs.pop(node, None)):
                self._on_operands(node, partial(executor.negate_product, executor.combine(signs)))
            if node not in self._unwritten:
                continue
            if spans(at_hand, node):
                for target in self._targets(node):
                    executor.add_into(target, sorted(self._wires(node << self._inputs)))
            elif ready and node in game.leaves and len(self._held) < self._win.pebbles:
                self._on_operands(node, partial(executor.add_product_into, self._targets(node)))
            else:
                continue
            self._unwritten.remove(node)

    def _place_outputs(self) -> None:
        game, executor = self._game, self._executor
        for index, literal in enumerate(game.net.output_literals):
            vector = game.vectors[literal >> 1]
            wire = self._settle(vector, set(executor.y.values()), exactly=True)
            if wire is None:
                executor.add_into(executor.target(index), sorted(self._wires(vector)))
            else:
                executor.y[index] = wire
        for index, literal in enumerate(game.net.output_literals):
            executor.add_into(executor.target(index), (), literal & 1)

    def _targets(self, term: int) -> list[int]:
        outputs = enumerate(self._game.outputs)
        return [self._executor.target(index) for index, output in outputs if output & term]

    def _add_sign(self, vector: int, condition: Condition) -> None:
        for wire in self._inputs_in(vector):
            self._executor.negate(condition, wire)
        for node in ands_in(vector >> self._inputs):
            self._signs.setdefault(node, set()).add(condition)

    def _on_operands(self, node: int, act: Callable[[int, int], None]) -> None:
        """Act on two wires that hold the operands of an AND for that long."""
        game = self._game
        literals = game.net.lefts[game.gates[node]], game.net.rights[game.gates[node]]
        a, b = (self._wires(game.vectors[literal >> 1]) for literal in literals)
        folding, *wires = fold_operands(a, b, literals[0] & 1, literals[1] & 1)
        self._executor.linear(folding)
        act(*wires)
        self._executor.linear(reversed(folding))

    def _nodes(self) -> Span:
        return Span(vector >> self._inputs for vector in self._held.values())

    def _wires(self, vector: int) -> set[int]:
        """The wires whose parity is a vector that is at hand."""
        held = list(self._held)
        wires = {held[i] for i in set_bits(self._nodes().coordinates(vector >> self._inputs))}
        for wire in wires:
            vector ^= self._held[wire]
        return wires.union(self._inputs_in(vector))

    def _inputs_in(self, vector: int) -> list[int]:
        return list(set_bits(vector & (1 << self._inputs) - 1))

"""Follows a route: forward to fill the rows, then backward to empty them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Final

from xag2qs._circuit.circuit import CNOT, Step
from xag2qs._circuit.executor import Condition, Executor
from xag2qs._synthesis.linear_maps import placed_linear
from xag2qs._synthesis.planners.routing.route import (
    Invocation,
    Move,
    Readout,
    Ready,
    Route,
    RoutedAnd,
)

UNBORN: Final = -1


class RoundTrip(ABC):
    """What all plans on a route share. Outputs are served on the way back, as wires come free."""

    def __init__(self, executor: Executor, route: Route, x: Sequence[int]) -> None:
        self.executor, self.route, self.rows = executor, route, route.rows
        self.wires = executor.wires
        self.unitary = not executor.task.measures
        # The real wire of each virtual one. Outputs follow the route's own wires.
        self.places = [*x] + [UNBORN] * (route.wire_count + route.outputs - len(x))
        self._claims: dict[int, Readout] = {}  # see `find_claims`
        self._results: dict[int, Condition] = {}  # for a row, its chain's from there on
        self._landings: dict[int, tuple[int, list[Step], list[int]]] = {}

    @abstractmethod
    def forward(self, product: RoutedAnd) -> None: ...

    @abstractmethod
    def backward(self, product: RoutedAnd) -> None: ...

    def read_out(self, readout: Readout) -> None:  # noqa: B027 - optional
        """On the way back, the wires of an output are at hand."""

    def pass_readout(self, readout: Readout) -> None:  # noqa: B027 - optional
        """On the way forward, the wires of an output are at hand."""

    def turn(self) -> None:  # noqa: B027 - optional
        """Between the way forward and the way back."""

    def enter_row(self, row: int) -> None:  # noqa: B027 - optional
        """On the way forward, a row is complete and nothing has read it yet."""

    def leave_row(self, row: int) -> None:  # noqa: B027 - optional
        """On the way back, nothing will read a row again."""

    def run(self) -> None:
        executor, wires, places = self.executor, self.wires, self.places
        first_row = self.route.inputs
        # Most rows are one AND. Every plan computes those in the same way, and uncomputes them.
        lone = {row for row, size in self.rows.sizes.items() if size == 1 and not self.unitary}
        lone -= self._claims.keys()
        moves = []
        for event in self.route.events:
            if type(event) is Move:
                if event.born or event.dead:
                    self._move(event.steps, event.born, event.dead)
                else:
                    moves.append(placed := placed_linear(event.steps, places))
                    executor.linear(placed)
            elif type(event) is RoutedAnd:
                if event.number in lone:
                    wire = places[first_row + event.number] = wires.allocate_target()
                    executor.compute(places[event.a], places[event.b], wire)
                else:
                    self.forward(event)
            elif type(event) is Ready:
                self.enter_row(event.row)
            elif type(event) is Readout:
                self.pass_readout(event)
            elif type(event) is Invocation:
                executor.call(event.operation, map(self.place, event.wires))
            else:
                wires.end_layer()
        self.turn()
        for event in reversed(self.route.events):
            if type(event) is Move:
                if event.born or event.dead:
                    self._move(event.steps[::-1], event.dead, event.born)
                else:
                    executor.linear(moves.pop()[::-1])
            elif type(event) is RoutedAnd:
                if event.number in lone:
                    wire = places[first_row + event.number]
                    executor.uncompute(places[event.a], places[event.b], wire)
                    wires.release(wire)
                else:
                    self.backward(event)
            elif type(event) is Readout:
                self.read_out(event)
            elif type(event) is Ready:
                self.leave_row(event.row)
            elif type(event) is Invocation:
                self._undo_call(event)
            else:
                wires.end_layer()

    def _move(self, steps: list[Step], born: Sequence[int], dead: Sequence[int]) -> None:
        places = self.places
        for wire in born:
            places[wire] = self.wires.allocate()
        self.executor.linear(placed_linear(steps, places))
        for wire in dead:
            self.wires.release(places[wire])

    def _undo_call(self, invocation: Invocation) -> None:
        wires = [self.places[wire] for wire in invocation.wires]
        self.executor.call(invocation.operation, wires, adjoint=True)
        for wire in wires[invocation.operation.circuit.inputs :]:
            self.wires.release(wire)

    def place(self, wire: int) -> int:
        if self.places[wire] == UNBORN:
            self.places[wire] = self.wires.allocate()
        return self.places[wire]

    def add_product(self, product: RoutedAnd, rows: Sequence[int], outputs: Sequence[int]) -> None:
        """Compute an AND once, and add it into the wires of some rows and outputs."""
        places, executor = self.places, self.executor
        a, b = places[product.a], places[product.b]
        row_wires = [self.route.inputs + row for row in rows]
        output_wires = [self.route.wire_count + output for output in outputs]
        if product.number in self.rows.followers:
            follower = self.route.inputs + self.rows.followers[product.number]
            executor.add_into(self.place(follower), (places[row_wires[0]],))
        if self.unitary and rows:
            self._add_product_unitarily(product, row_wires, output_wires)
            return
        targets = row_wires + output_wires
        first = next((wire for wire in targets if places[wire] == UNBORN), None)
        if first is None:
            executor.add_product_into([places[wire] for wire in targets], a, b)
            return
        places[first] = source = self.wires.allocate_target()
        executor.compute(a, b, source)
        executor.linear([(CNOT, source, self.place(wire), 0) for wire in targets if wire != first])

    def _add_product_unitarily(
        self, product: RoutedAnd, rows: list[int], outputs: list[int]
    ) -> None:
        """With no measurement a scratch wire would cost 8 T each way, so land on a row itself."""
        places = self.places
        born = [wire for wire in rows if places[wire] == UNBORN]
        if born:
            places[born[0]] = self.wires.allocate_target()
        a, b, source = places[product.a], places[product.b], places[(born or rows)[0]]
        spread = [(CNOT, source, self.place(wire), 0) for wire in rows if places[wire] != source]
        copies = [(CNOT, source, self.place(wire), 0) for wire in outputs]
        # What the source held before is added twice, and cancels.
        self.executor.linear([] if born else spread + copies)
        self.executor.compute(a, b, source)
        self.executor.linear(spread + copies)
        self._landings[product.number] = source, spread, [places[wire] for wire in born]

    def remove_product(
        self, product: RoutedAnd, rows: Sequence[int], signs: Sequence[Condition] = ()
    ) -> None:
        """Take an AND out of `rows`, and apply it as a sign if `signs` have odd parity."""
        number, places, executor = product.number, self.places, self.executor
        a, b = places[product.a], places[product.b]
        follower = self.rows.followers.get(number)
        if self.unitary and rows:
            source, spread, born = self._landings.pop(number)
            executor.linear(spread)
            executor.uncompute(a, b, source)
            executor.linear([] if born else spread)
            if follower is not None:
                born = [places[self.route.inputs + follower]]
                executor.add_into(born[0], (source,))
            for wire in born:
                self.wires.release(wire)
            return
        if rows and rows[0] == number:
            wire = places[self.route.inputs + number]
            if self.rows.sizes[number] == 1:
                executor.uncompute(a, b, wire)
                self.wires.release(wire)
                return
            signs = [executor.measure(wire)]
            later = [] if follower is None else [self._results[follower]]
            self._results[number] = executor.combine(signs + later)
        else:
            signs = [*signs, *[self._results[row] for row in rows]]
        executor.negate_product(executor.combine(signs), a, b)

    def find_claims(self) -> dict[int, Readout]:
        """For a row, an output that its wire can turn into, because that row completes it."""
        needs_more = {output for outputs in self.rows.outputs for output in outputs}
        chained = {*self.rows.followers, *self.rows.followers.values()}
        claims: dict[int, Readout] = {}
        row = -1
        for event in self.route.events:
            if type(event) is Ready:
                # A row of several ANDs carries phases that only its unitary inverse removes.
                blocked = self.rows.sizes[event.row] > 1 if self.unitary else event.row in chained
                row = -1 if blocked else event.row
            elif type(event) in (Invocation, Move):
                row = -1
            elif type(event) is Readout:
                eligible = row >= 0 and event.output not in needs_more
                if eligible and self.route.inputs + row in event.wires:
                    claims.setdefault(row, event)
        return claims

    def add_parity(self, readout: Readout, target: int) -> None:
        self.executor.add_into(target, [self.places[wire] for wire in readout.wires], readout.flip)

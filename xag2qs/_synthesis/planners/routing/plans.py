"""The ways to serve the outputs along a route."""

from __future__ import annotations

from collections.abc import Sequence

from xag2qs._circuit.circuit import CNOT, Circuit
from xag2qs._circuit.executor import ALWAYS, PHASE, Condition, Executor
from xag2qs._circuit.task import Task
from xag2qs._circuit.wires import LayeredPool
from xag2qs._synthesis.planners.routing.round_trip import UNBORN, RoundTrip
from xag2qs._synthesis.planners.routing.route import Readout, Route, RoutedAnd


def follow_route(route: Route, executor: Executor) -> None:
    """The plan for any task on the route's network."""
    task, x = executor.task, range(route.inputs)
    if route.layered:
        executor.wires = LayeredPool(executor.wires.count)
    if task.erases:
        _Erasing(executor, route, x).run()
    elif task.functors.controlled:
        _Gathering(executor, route, x).run()
    else:
        executor.wires.reserve(len(route.rows.sizes))
        y = [UNBORN if task.creates else executor.target(i) for i in range(route.outputs)]
        writing = Writing(executor, route, x, y)
        writing.run()
        if task.creates:
            executor.y.update(enumerate(writing.places[route.wire_count :]))


def there_and_back(route: Route, task: Task) -> tuple[Circuit, Circuit]:
    """The two halves of a route that holds its outputs. y is those, and then the garbage."""
    executor = Executor(task)
    holding = _Holding(executor, route, range(route.inputs))
    holding.run()
    return (
        executor.circuit(holding.y, slice(holding.middle)),
        executor.circuit(holding.y, slice(holding.middle, None)),
    )


class Writing(RoundTrip):
    """Adds each output into its place in `y`: a wire, the phase, or a wire that is yet unborn.

    Unless `exact`, a unitary circuit keeps phases until its steps are undone.
    """

    def __init__(
        self, executor: Executor, route: Route, x: Sequence[int], y: list[int], exact: bool = True
    ) -> None:
        super().__init__(executor, route, x)
        self.places[route.wire_count :] = y
        self._signs = {output for output, target in enumerate(y) if target == PHASE}
        self._exact = exact
        self._claims = self.find_claims() if UNBORN in y else {}
        self._claimed = {readout.output for readout in self._claims.values()}

    def forward(self, product: RoutedAnd) -> None:
        rows, written = self.rows.holders[product.number], self._written(product)
        if rows or (written and self.route.layered):
            self.add_product(product, rows, written)

    def backward(self, product: RoutedAnd) -> None:
        a, b = self.places[product.a], self.places[product.b]
        written = self._written(product)
        if len(written) < len(self.rows.outputs[product.number]):
            self.executor.negate_product(ALWAYS, a, b)
        if rows := self.rows.holders[product.number]:
            self.remove_product(product, [row for row in rows if row not in self._claims])
        elif not written or self.route.layered:
            return
        elif self._exact:
            self.add_product(product, rows, written)
        else:
            first, *others = (self.places[self.route.wire_count + output] for output in written)
            spread = [(CNOT, first, wire, 0) for wire in others]
            self.executor.linear(spread)
            self.executor.compute(a, b, first)
            self.executor.linear(spread)

    def read_out(self, readout: Readout) -> None:
        if readout.output not in self._claimed:
            self.add_parity(readout, self.place(self.route.wire_count + readout.output))

    def leave_row(self, row: int) -> None:
        if row in self._claims:
            readout, wire = self._claims[row], self.places[self.route.inputs + row]
            self.places[self.route.wire_count + readout.output] = wire
            self.add_parity(readout, wire)

    def _written(self, product: RoutedAnd) -> list[int]:
        outputs = self.rows.outputs[product.number]
        return [output for output in outputs if output not in self._signs] if outputs else outputs


class _Signing(RoundTrip):
    """Takes back the signs that measuring outputs in the X basis has left."""

    def __init__(self, executor: Executor, route: Route, x: Sequence[int]) -> None:
        super().__init__(executor, route, x)
        self._signs: dict[int, Condition] = {}

    def backward(self, product: RoutedAnd) -> None:
        signs = [self._signs[output] for output in self.rows.outputs[product.number]]
        self.remove_product(product, self.rows.holders[product.number], signs)

    def read_out(self, readout: Readout) -> None:
        for wire in readout.wires if readout.output in self._signs else ():
            self.executor.negate(self._signs[readout.output], self.places[wire])


class _Erasing(_Signing):
    """An output that can turn back into a row does so, and saves computing that row again."""

    def __init__(self, executor: Executor, route: Route, x: Sequence[int]) -> None:
        super().__init__(executor, route, x)
        # Turning back takes CNOTs among the wires of a layer, which would chain its ANDs.
        self._claims = {} if route.layered else self.find_claims()
        claimed = {readout.output for readout in self._claims.values()}
        for event in route.events:
            if type(event) is Readout and event.output not in claimed:
                self._signs[event.output] = executor.sign_of(event.output, event.flip)
        self.wires.end_layer()
        self.wires.end_layer()

    def forward(self, product: RoutedAnd) -> None:
        rows = [row for row in self.rows.holders[product.number] if row not in self._claims]
        if rows:
            self.add_product(product, rows, ())

    def enter_row(self, row: int) -> None:
        if row in self._claims:
            readout = self._claims[row]
            self.places[self.route.inputs + row] = wire = self.executor.y[readout.output]
            self.add_parity(readout, wire)


class _Gathering(_Signing):
    """Gathers each output on a wire, so that a control is paid once for it, and measures it out."""

    def forward(self, product: RoutedAnd) -> None:
        number = product.number
        self.add_product(product, self.rows.holders[number], self.rows.outputs[number])

    def pass_readout(self, readout: Readout) -> None:
        wire = self.place(self.route.wire_count + readout.output)
        self.add_parity(readout._replace(flip=0), wire)
        self.executor.add_into(self.executor.target(readout.output), (), readout.flip)

    def turn(self) -> None:
        for output, wire in enumerate(self.places[self.route.wire_count :]):
            self.executor.add_into(self.executor.target(output), (wire,))
            self._signs[output] = self.executor.measure(wire)


class _Holding(RoundTrip):
    """Notes where the outputs and the garbage lie, halfway."""

    def forward(self, product: RoutedAnd) -> None:
        self.add_product(product, self.rows.holders[product.number], ())

    def backward(self, product: RoutedAnd) -> None:
        self.remove_product(product, self.rows.holders[product.number])

    def turn(self) -> None:
        outputs = [self.places[wire] for wire in self.route.held]
        garbage = sorted(set(self.wires.in_use()[self.route.inputs :]).difference(outputs))
        self.y, self.middle = outputs + garbage, self.executor.position

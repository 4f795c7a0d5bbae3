"""The walk that builds a signal after all that it reads, whatever order a file lists them in."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from xag2qs import _limits as limits
from xag2qs._errors import InputError
from xag2qs._logic.gf2 import set_bits
from xag2qs._logic.xag import AND, FALSE, RESULT, Xag
from xag2qs._read import gates
from xag2qs._read.source import Source

Literals = Mapping[Any, int]
_CYCLE_NAMES_SHOWN = 8


class Step(NamedTuple):
    """`compute` gives the literals of `outputs`, once those of `inputs` are known."""

    inputs: Sequence[Hashable]
    outputs: Sequence[Hashable]
    compute: Callable[[Xag, Literals], Sequence[int]]
    block: Xag | None = None  # the network that the step applies, which can be dissolved


def gate_step(gate: gates.Gate, inputs: Sequence[Hashable], output: Hashable) -> Step:
    return Step(inputs, (output,), lambda net, known: (gate(net, *[known[x] for x in inputs]),))


def block_step(
    block: Xag, inputs: Sequence[Hashable], outputs: Sequence[Hashable], as_call: bool = True
) -> Step:
    add = Xag.add_call if as_call else Xag.add_network
    return Step(
        inputs, outputs, lambda net, known: add(net, block, [known[x] for x in inputs]), block
    )


def cycle_through(names: Sequence[str]) -> str:
    shown = list(names[:_CYCLE_NAMES_SHOWN])
    if len(names) > len(shown):
        shown.append(f"{len(names) - len(shown):,} more")
    return f"the logic has a cycle through {', '.join(shown) or 'unnamed signals'}"


class Resolver(ABC):
    """Builds signals on demand. A fault, such as an undriven wire, counts only where it is read.

    A call needs all its arguments at once, though each result may read only some of them. Where
    that alone leads into a cycle or a fault, the call is dissolved into its gates.
    """

    def __init__(self, source: Source, net: Xag) -> None:
        self.source = source
        self.net = net
        self.building: Any = None  # the signal whose gates are being added
        self.known: dict[Any, int] = {}
        self.faults: dict[Hashable, InputError] = {}
        # Steps that are settled in advance. `step_for` is asked for all others.
        self.steps: dict[Hashable, Step] = {}
        self._supports: dict[Xag, list[int]] = {}

    @abstractmethod
    def step_for(self, path: dict[Any, Step]) -> Step:
        """The step that drives the last signal of `path`, in which each signal reads the next."""

    @abstractmethod
    def cycle_error(self, loop: Sequence[Any]) -> InputError:
        """The error for signals that each read the next, and the last of them the first."""

    def resolve(self, root: Hashable) -> int | InputError:
        """The literal of `root`, or the fault that it depends on."""
        known = self.known
        if root in known:
            return known[root]
        path: dict[Hashable, Step] = {}
        unvisited: list[Iterator[Hashable]] = [iter((root,))]
        while unvisited:
            for signal in unvisited[-1]:
                if signal in known:
                    continue
                fault = self._enter(signal, path)
                if fault is None:
                    unvisited.append(iter(path[signal].inputs))
                elif (retried := self._dissolve_detour(path, signal)) is not None:
                    del unvisited[len(path) + 1 :]
                    unvisited[-1] = iter((retried, *unvisited[-1]))
                else:
                    self.faults.update(dict.fromkeys([*path, signal], fault))
                    return fault
                break
            else:
                unvisited.pop()
                if path:
                    self.building, step = path.popitem()
                    known.update(zip(step.outputs, step.compute(self.net, known), strict=True))
                    self.source.check(limits.GATES, self.net.node_count)
        return known[root]

    def _enter(self, signal: Hashable, path: dict[Hashable, Step]) -> InputError | None:
        """Add the signal to the path, or say why it cannot be built."""
        if signal in self.faults:
            return self.faults[signal]
        if signal in path:
            signals = list(path)
            return self.cycle_error(signals[signals.index(signal) :])
        path[signal] = _PENDING
        try:
            path[signal] = self.steps.get(signal) or self.step_for(path)
        except InputError as fault:
            del path[signal]
            return fault
        return None

    def _dissolve_detour(self, path: dict[Hashable, Step], last: Hashable) -> Hashable | None:
        """Dissolve the last call that the path leaves by an argument which its result ignores.

        The path is cut back to where it entered that call, and the signal there is returned.
        """
        argument = last
        for result, step in reversed(path.items()):
            if step.block is not None:
                support = self._support(step.block)[step.outputs.index(result)]
                if not any(x == argument and support >> i & 1 for i, x in enumerate(step.inputs)):
                    self._dissolve(step.block, step)
                    entered = next(signal for signal, other in path.items() if other is step)
                    while entered in path:
                        path.popitem()
                    return entered
            argument = result
        return None

    def _support(self, block: Xag) -> list[int]:
        """For each output of the block, the set of the inputs that it reads, one bit for each."""
        if block not in self._supports:
            masks = [0] * block.node_count
            for index, literal in enumerate(block.input_literals):
                masks[literal >> 1] = 1 << index
            for node in block.live_nodes():
                if block.kinds[node] != RESULT:
                    masks[node] = masks[block.lefts[node] >> 1] | masks[block.rights[node] >> 1]
                    continue
                call = block.calls[node]
                for result, inner in zip(call.nodes, self._support(call.block), strict=True):
                    for index in set_bits(inner):
                        masks[result] |= masks[call.arguments[index] >> 1]
            self._supports[block] = [masks[literal >> 1] for literal in block.output_literals]
        return self._supports[block]

    def _dissolve(self, block: Xag, call: Step) -> None:
        """Give each gate and each call within the block a step of its own."""
        steps, scope = self.steps, object()
        self.known[scope, FALSE] = FALSE

        def signal(literal: int) -> Hashable:
            if literal & 1:
                steps[scope, literal] = gate_step(
                    gates.invert, [(scope, literal ^ 1)], (scope, literal)
                )
            return scope, literal

        for literal, argument in zip(block.input_literals, call.inputs, strict=True):
            steps[scope, literal] = gate_step(gates.buffer, [argument], (scope, literal))
        for node in block.live_nodes():
            if block.kinds[node] == RESULT:
                inner = block.calls[node]
                results = [(scope, 2 * result) for result in inner.nodes]
                step = block_step(inner.block, [signal(x) for x in inner.arguments], results)
            else:
                gate = Xag.add_and if block.kinds[node] == AND else Xag.add_xor
                operands = signal(block.lefts[node]), signal(block.rights[node])
                step = gate_step(gate, operands, (scope, 2 * node))
            steps.update(dict.fromkeys(step.outputs, step))
        for literal, result in zip(block.output_literals, call.outputs, strict=True):
            steps[result] = gate_step(gates.buffer, [signal(literal)], result)


_PENDING = Step((), (), lambda net, known: ())

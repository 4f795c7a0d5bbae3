"""A module, model or cell that is built, and how an instance of it joins its parent."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from xag2qs import _limits as limits
from xag2qs._errors import InputError
from xag2qs._logic.places import new_network
from xag2qs._logic.xag import FALSE, Place, Xag
from xag2qs._read.ports import PortSignals, check_port_sizes, gathered
from xag2qs._read.resolver import Resolver, block_step
from xag2qs._read.source import Source


class Pin(NamedTuple):
    """A port as the file names it. `positions` are among the network's input or output bits."""

    is_input: bool
    positions: Sequence[int]


@dataclass
class Part:
    net: Xag
    pins: dict[str, Pin]
    # Output bits that cannot be built. They are 0 in `net`, and an error for whoever reads them.
    faults: dict[int, InputError] = field(default_factory=dict)
    depth: int = 0  # levels of calls within it
    size: int = 0  # nodes, with all calls dissolved
    is_cell: bool = False  # a gate of a library, which is too small to be a block

    def with_pin_order(self, names: Iterable[str]) -> Part:
        """Connections by position follow the order of `pins`."""
        return replace(self, pins={name: self.pins[name] for name in names})

    def is_same(self, other: Part) -> bool:
        """Whether both have the same ports and gates, and no faults."""
        fields = ("input_ports", "output_ports", "kinds", "lefts", "rights", "calls")
        same_gates = all(getattr(self.net, name) == getattr(other.net, name) for name in fields)
        return same_gates and self.pins == other.pins and not (self.faults or other.faults)

    def whole(self) -> Xag:
        """The network, as the top of a design: all of its outputs are read."""
        for fault in self.faults.values():
            raise fault
        return self.net


Parts = Mapping[str, Part]


class PartBuilder(Resolver):
    """A resolver that may hold instances of parts, and that becomes a part itself.

    With `joins_bits`, ports such as `a[0]` and `a[1]` become one port of the network.
    """

    def __init__(self, source: Source, name: str = "", joins_bits: bool = False) -> None:
        super().__init__(source, new_network(name, self.place))
        self._joins_bits = joins_bits
        self._depth = 0
        self._inner_size = 0

    def place(self) -> Place:
        """Where the signal is driven that is being built."""
        return Place(None, None)

    def add_instance(
        self, part: Part, inputs: Sequence[Hashable], outputs: Sequence[Hashable], line: int | None
    ) -> None:
        """Let the part drive `outputs`, which nothing else may drive."""
        self._inner_size = self.source.check(limits.GATES, self._inner_size + part.size, line)
        as_call = not part.is_cell and part.depth < limits.BLOCK_NESTING.most
        self._depth = max(self._depth, part.depth + as_call)
        self.faults.update((outputs[at], fault) for at, fault in part.faults.items())
        sound = [object() if at in part.faults else signal for at, signal in enumerate(outputs)]
        self.steps.update(dict.fromkeys(sound, block_step(part.net, inputs, sound, as_call)))

    def add_inputs(self, inputs: Sequence[PortSignals], outputs: Sequence[PortSignals]) -> None:
        ports = self._joined(inputs)
        widths = [(len(port.signals), port.line) for port in ports + self._joined(outputs)]
        check_port_sizes(self.source, widths)
        for port in ports:
            literals = self.net.add_input(port.name, len(port.signals))
            self.known.update(zip(port.signals, literals, strict=True))

    def finish(self, inputs: Sequence[PortSignals], outputs: Sequence[PortSignals]) -> Part:
        """Build the outputs, after `add_inputs`."""
        results: list[int | InputError] = []
        for port in self._joined(outputs):
            bits = [self.resolve(signal) for signal in port.signals]
            self.net.add_output(port.name, [x if isinstance(x, int) else FALSE for x in bits])
            results += bits
        faults = {at: x for at, x in enumerate(results) if isinstance(x, InputError)}
        pins = self._pins(outputs, is_input=False) | self._pins(inputs, is_input=True)
        return Part(self.net, pins, faults, self._depth, self.net.node_count + self._inner_size)

    def _joined(self, ports: Sequence[PortSignals]) -> list[PortSignals]:
        return gathered(ports) if self._joins_bits else list(ports)

    def _pins(self, ports: Sequence[PortSignals], is_input: bool) -> dict[str, Pin]:
        signals = [signal for port in self._joined(ports) for signal in port.signals]
        positions = {signal: position for position, signal in enumerate(signals)}
        return {port.name: Pin(is_input, [positions[x] for x in port.signals]) for port in ports}

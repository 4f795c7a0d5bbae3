"""The modules of Yosys's JSON as parts. Only what an output depends on is built."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial
from typing import Any

from xag2qs._errors import InputError
from xag2qs._logic.xag import FALSE, TRUE, Place
from xag2qs._read.hierarchy import Definition, plain_name
from xag2qs._read.libraries.genlib import built_in_cells
from xag2qs._read.parts import Part, PartBuilder, Parts
from xag2qs._read.ports import PortSignals
from xag2qs._read.resolver import Step, cycle_through
from xag2qs._read.source import Source, quoted
from xag2qs._read.yosys.cells import COPIES, LATCH, SUMS, Bit, Cell, UnsupportedError, step_for
from xag2qs._read.yosys.sums import UNITS, Addend, sum_step

# The user's file and line for a text that holds Yosys's `src` attributes.
Locate = Callable[[str], tuple[str, int | None]]


def yosys_definitions(
    source: Source, modules: dict[str, Any], locate: Locate
) -> dict[str, Definition]:
    definitions = {}
    for key, module in modules.items():
        cells = [Cell(fields) for fields in module["cells"].values()]
        uses = {cell.kind: locate(cell.place)[1] for cell in cells if _is_instance(cell, modules)}
        name = plain_name(key.removeprefix("\\"))
        build = partial(_build, source, locate, name, module, cells)
        file, line = locate(module["attributes"].get("src", ""))
        definitions[key] = Definition("module", name, file, line, uses, build)
    return definitions


def _is_instance(cell: Cell, modules: dict[str, Any]) -> bool:
    """Whether the cell needs a definition, unlike Yosys's word-level cells and its buffers."""
    is_gate = cell.kind in built_in_cells() and cell.kind not in COPIES
    return is_gate or cell.kind in modules or not cell.kind.startswith("$")


def _build(
    source: Source,
    locate: Locate,
    name: str,
    module: dict[str, Any],
    cells: list[Cell],
    parts: Parts,
) -> Part:
    return _Builder(source, locate, name, module).build(cells, parts)


class _Builder(PartBuilder):
    def __init__(self, source: Source, locate: Locate, name: str, module: dict[str, Any]) -> None:
        super().__init__(source, name, joins_bits=True)
        self.locate = cache(locate)
        self.ports: dict[str, Any] = module["ports"]
        self.wires: dict[str, Any] = module["netnames"]
        self.drivers: dict[Bit, tuple[Cell, int]] = {}
        self.readers: Counter[Bit] = Counter()
        # Where the source leaves a value unknown, any will do.
        self.known.update({"0": FALSE, "1": TRUE, "x": FALSE})

    def build(self, cells: list[Cell], parts: Parts) -> Part:
        inputs, outputs = self._ports()
        self.add_inputs(inputs, outputs)
        for cell in cells:
            if cell.kind in parts and cell.kind not in COPIES:
                self._add_instance(cell, parts[cell.kind])
            self.readers.update(cell.inputs)
            for index, bit in enumerate(cell.outputs):
                if bit in self.drivers or bit in self.known:
                    raise self._error([bit], "is driven twice", cell.place)
                self.drivers[bit] = cell, index
        for port in self.ports.values():
            self.readers.update(port["bits"])
        # A variable that nothing assigns keeps its initial value.
        for wire in self.wires.values():
            initial = reversed(wire["attributes"].get("init", ""))
            for bit, value in zip(wire["bits"], initial, strict=False):
                if bit not in self.drivers and value in "01":
                    self.known.setdefault(bit, int(value))
        part = self.finish(inputs, outputs)
        return part.with_pin_order(port.removeprefix("\\") for port in self.ports)

    def step_for(self, path: dict[Bit, Step]) -> Step:
        bit = next(reversed(path))
        if bit not in self.drivers:
            fault = "can float (z), and an oracle cannot" if bit == "z" else "is never driven"
            raise self._error(list(path), fault)
        cell, index = self.drivers[bit]
        if cell.kind in SUMS:
            return sum_step(cell, self._addends(cell))
        if cell.kind in UNITS:
            return Step(cell.inputs, cell.outputs, partial(UNITS[cell.kind], cell))
        try:
            return step_for(cell, index)
        except UnsupportedError as fault:
            raise self._error(list(path), str(fault), cell.place) from None

    def place(self) -> Place:
        driver = self.drivers.get(self.building)
        return Place(*self.locate(driver[0].place)) if driver else super().place()

    def cycle_error(self, loop: Sequence[Bit]) -> InputError:
        cells = [self.drivers[bit][0] for bit in loop if bit in self.drivers]
        choices = [cell for cell in cells if cell.kind not in COPIES]
        if choices and all(cell.kind in ("$mux", "$pmux") for cell in choices):
            return self._error(loop, LATCH, "|".join(cell.place for cell in choices))
        named = [self._names[bit] for bit in loop if bit in self._names]
        places = "|".join(place for _, place in named)
        return InputError(cycle_through([name for name, _ in named]), *self.locate(places))

    def _ports(self) -> tuple[list[PortSignals], list[PortSignals]]:
        sides: dict[str, list[PortSignals]] = {"input": [], "output": []}
        for port, fields in self.ports.items():
            if fields["direction"] not in sides:
                found = quoted(fields["direction"]).strip("'")
                cause = f"the port {quoted(port)} must be an input or an output, not {found}"
                raise InputError(cause, *self.locate(self.wires[port]["attributes"].get("src", "")))
            signals = PortSignals(port.removeprefix("\\"), fields["bits"], 1)
            sides[fields["direction"]].append(signals)
        return sides["input"], sides["output"]

    def _add_instance(self, cell: Cell, part: Part) -> None:
        if cell.parameters:
            cause = f"an instance of {quoted(cell.kind)} sets parameters; run Yosys's 'hierarchy'"
            raise InputError(cause, *self.locate(cell.place))
        # Until Yosys resolves them, connections by position are called $1, $2 and so on.
        pins = {f"${at}": pin for at, pin in enumerate(part.pins.values(), 1) if not part.is_cell}
        pins |= part.pins
        # An open pin gets a signal of its own, which nothing else drives or reads.
        inputs: list[object] = [object() for _ in range(part.net.input_count)]
        outputs: list[object] = [object() for _ in range(part.net.output_count)]
        # Yosys does not know the directions of a cell that another file defines.
        cell.inputs, cell.outputs = [], []
        for port, bits in cell.ports.items():
            pin = pins.get(port.removeprefix("\\"))
            if pin is None:
                cause = f"the module {quoted(cell.kind)} has no port {quoted(port)}"
                raise InputError(cause, *self.locate(cell.place))
            (cell.inputs if pin.is_input else cell.outputs).extend(bits[: len(pin.positions)])
            for position, bit in zip(pin.positions, bits, strict=False):
                (inputs if pin.is_input else outputs)[position] = bit
        self.add_instance(part, inputs, outputs, None)

    def _addends(self, adder: Cell) -> list[Addend]:
        """The terms of a tree of additions whose partial sums and products nothing else reads."""
        addends, tree = [], [(adder, False)]
        for cell, subtracted in tree:
            for port in "AB":
                minus = subtracted ^ (cell.kind == "$sub" and port == "B")
                inner = self._inner_sum(cell.ports[port], len(adder.outputs))
                if inner is None or inner is adder:
                    addends.append(Addend(cell, port, minus))
                elif inner.kind == "$mul":
                    addends.append(Addend(inner, "AB", minus))
                else:
                    tree.append((inner, minus))
        return addends

    def _inner_sum(self, bits: list[Bit], width: int) -> Cell | None:
        """The adder or multiplier whose low `width` bits these are, if they go nowhere else."""
        if not 0 < width <= len(bits):
            return None
        found = None
        for position, bit in enumerate(bits[:width]):
            # A bit with one reader is on no cycle of copies, so this ends.
            while True:
                if self.readers[bit] > 1 or bit not in self.drivers:
                    return None
                cell, index = self.drivers[bit]
                if cell.kind not in COPIES:
                    break
                bit = cell.extended("A", index)
            found = found or cell
            if cell is not found or cell.kind not in (*SUMS, "$mul") or index != position:
                return None
        return found

    @cached_property
    def _names(self) -> dict[Bit, tuple[str, str]]:
        """The name and the place of each bit that the user has named."""
        names: dict[Bit, tuple[str, str]] = {}
        for name, wire in self.wires.items():
            bits = wire["bits"][::-1] if wire.get("upto") else wire["bits"]
            for index, bit in enumerate(bits, wire.get("offset", 0)):
                if not wire["hide_name"] and isinstance(bit, int):
                    shown = f"{name}[{index}]" if len(bits) > 1 else name
                    names[bit] = quoted(shown), wire["attributes"].get("src", "")
        return names

    def _error(self, path: Sequence[Bit], fault: str, place: str = "") -> InputError:
        """An error about the last bit of the path that has a name."""
        named = (self._names[bit] for bit in reversed(path) if bit in self._names)
        name, declared = next(named, ("a signal", ""))
        return InputError(f"{name} {fault}", *self.locate(f"{place}|{declared}"))

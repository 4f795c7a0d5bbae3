"""One module of structural Verilog as a part, whose submodules are built already."""

from __future__ import annotations

from xag2qs import _limits as limits
from xag2qs._logic.xag import Xag
from xag2qs._read import gates
from xag2qs._read.hierarchy import Definition
from xag2qs._read.netlist import Netlist
from xag2qs._read.parts import Part, Parts
from xag2qs._read.ports import PortSignals, Signal, check_port_sizes
from xag2qs._read.source import quoted
from xag2qs._read.verilog.expression import Expression, Reference
from xag2qs._read.verilog.lowering import Lowering, Value, inverts
from xag2qs._read.verilog.module import (
    Assignment,
    Instance,
    Module,
    PlainAssignments,
    Primitive,
    parse_assignment,
    width_of,
)
from xag2qs._read.verilog.scanner import Scanner

# The gate of each plain assignment, by its operators: "~", "&", "" for `~a & b`.
_PLAIN_GATES = {
    (left, symbol, right): gates.with_inversions(join, bool(left), bool(right))
    for symbol, join in (("&", Xag.add_and), ("|", Xag.add_or), ("^", Xag.add_xor))
    for left in ("", "~")
    for right in ("", "~")
}


def definition_of(scanner: Scanner, module: Module) -> Definition:
    uses = {instance.kind: instance.line for instance in module.instances.values()}
    return Definition(
        "module",
        module.name,
        scanner.source.path,
        module.line,
        uses,
        lambda parts: _Elaborator(scanner, module).build(parts),
    )


def too_narrow(port: str) -> str:
    return (
        f"the expression on the port {quoted(port)} is narrower than the port, and tools differ "
        "on its high bits; assign it to a wire first"
    )


class _Elaborator:
    def __init__(self, scanner: Scanner, module: Module) -> None:
        self.scanner = scanner
        self.source = scanner.source
        self.netlist = Netlist(scanner.source, joins_bits=True)
        self.module = module
        self.lowering = Lowering(scanner.source, self.netlist, module)

    def build(self, parts: Parts) -> Part:
        module = self.module
        self._check_header()
        inputs, outputs = self._ports()
        self._add_statements()
        for instance in module.instances.values():
            self._add_instance(instance, parts[instance.kind])
        part = self.netlist.build_part(module.name, inputs, outputs)
        return part.with_pin_order(name.removeprefix("\\") for name in module.ports)

    def _check_header(self) -> None:
        source, module = self.source, self.module
        unlisted = dict(module.directions)
        for name in module.ports:
            if not unlisted.pop(name, None):
                listed = name in module.directions
                fault = "listed twice" if listed else "not declared as an input or an output"
                raise source.error(f"the port {quoted(name)} is {fault}", module.line)
        for name, (direction, line) in unlisted.items():
            cause = f"the {direction} {quoted(name)} is not in the module's header"
            raise source.error(cause, line)

    def _ports(self) -> tuple[list[PortSignals], list[PortSignals]]:
        nets, directions = self.module.nets, self.module.directions
        check_port_sizes(
            self.source, ((width_of(nets[name]), line) for name, (_, line) in directions.items())
        )
        sides: dict[str, list[PortSignals]] = {"input": [], "output": []}
        for name in self.module.ports:
            direction, line = directions[name]
            signals = self.lowering.signals(Reference(name, None), line)
            sides[direction].append(PortSignals(name.removeprefix("\\"), signals, line))
        return sides["input"], sides["output"]

    def _add_instance(self, instance: Instance, part: Part) -> None:
        """Each connection is an assignment, and so is cut or widened like one."""
        line, connections = instance.line, self._connections(instance, part)
        connected = {}
        for port, outer in connections.items():
            if part.pins[port].is_input:
                value, width = self.lowering.value(outer, line), len(part.pins[port].positions)
                if len(value.bits) < width and inverts(outer):
                    raise self.source.error(too_narrow(port), line)
                connected[port] = value.resized(width)
        results = self.netlist.instantiate(part, instance.name, connected, line)
        for port, outer in connections.items():
            if port not in connected:
                value = Value([results[position] for position in part.pins[port].positions])
                self._drive(self.lowering.targets(outer, line), value, line)

    def _connections(self, instance: Instance, part: Part) -> dict[str, Expression]:
        """What each port that is not left open is connected to."""
        ports, connections = list(part.pins), {}
        for key, outer in instance.connections.items():
            if isinstance(key, str) and key.removeprefix("\\") not in part.pins:
                fault = f"no port {quoted(key)}"
            elif isinstance(key, int) and part.is_cell:
                fault = "no order of pins; connect them by name"
            elif key == len(ports):
                fault = f"{key} ports, not {len(instance.connections)}"
            else:
                connections[ports[key] if isinstance(key, int) else key.removeprefix("\\")] = outer
                continue
            cause = f"the module {quoted(instance.kind)} has {fault}"
            raise self.source.error(cause, instance.line)
        return {port: outer for port, outer in connections.items() if outer}

    def _add_statements(self) -> None:
        single_bits = self._single_bits()
        for statement in self.module.statements:
            if isinstance(statement, PlainAssignments):
                self._add_plain(statement, single_bits)
            elif isinstance(statement, Assignment):
                self._add_assignment(statement)
            else:
                self._add_primitive(statement)

    def _single_bits(self) -> set[Signal]:
        """Every declared bit, spelt as its signal."""
        nets, line = self.module.nets, self.module.line
        buses = [name for name, bounds in nets.items() if bounds]
        self.source.check(limits.GATES, sum(width_of(nets[name]) for name in buses), line)
        bits: set[Signal] = set(nets)
        for name in buses:
            bits.remove(name)
            bits.update(self.lowering.signals(Reference(name, None), line))
        return bits

    def _add_plain(self, statements: PlainAssignments, bits: set[Signal]) -> None:
        drive, (rows, offset, line) = self.netlist.drive, statements
        for text, target, not_a, a, symbol, not_b, b in rows:
            is_plain = target in bits and a in bits
            if is_plain and b in bits:
                drive(target, _PLAIN_GATES[not_a, symbol, not_b], (a, b), line)
            elif is_plain and not symbol:
                drive(target, gates.invert if not_a else gates.buffer, (a,), line)
            else:
                # A whole bus, an undeclared name or a mistake: the general rules decide.
                self.scanner.jump(offset + len("assign"), line)
                self._add_assignment(parse_assignment(self.scanner))
            offset += len(text)
            line += text.count("\n")

    def _add_assignment(self, assignment: Assignment) -> None:
        line = assignment.line
        targets = self.lowering.targets(assignment.target, line)
        self._drive(targets, self.lowering.value(assignment.value, line), line)

    def _drive(self, targets: list[Signal], value: Value, line: int) -> None:
        for target, bit in zip(targets, value.resized(len(targets)), strict=True):
            self.netlist.drive(target, gates.buffer, (bit,), line)

    def _add_primitive(self, primitive: Primitive) -> None:
        kind, terminals, line = primitive
        # `buf` and `not` drive all their terminals but the last, other gates only the first.
        split = -1 if kind in gates.UNARY else 1
        outputs = [self.lowering.targets(terminal, line) for terminal in terminals[:split]]
        inputs = [self.lowering.value(terminal, line).bits for terminal in terminals[split:]]
        for terminal, bits in zip(terminals, outputs + inputs, strict=True):
            # A bare 0 or 1 is 32 bits wide, and gives its lowest.
            if len(bits) > 1 and any(isinstance(step, Reference) for step in terminal):
                raise self.source.error(
                    f"each terminal of the gate '{kind}' takes one bit, not {len(bits)}", line
                )
        gate = gates.UNARY.get(kind) or gates.WIDE[kind]
        for (output,) in outputs:
            self.netlist.drive(output, gate, tuple(bits[0] for bits in inputs), line)

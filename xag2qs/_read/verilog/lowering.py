"""Verilog expressions as gates, one for each bit, by Verilog's rules for widths."""

from __future__ import annotations

from typing import NamedTuple

from xag2qs import _limits as limits
from xag2qs._logic.gf2 import set_bits
from xag2qs._logic.xag import Xag
from xag2qs._read import gates
from xag2qs._read.netlist import ONE, ZERO, Netlist
from xag2qs._read.ports import Signal
from xag2qs._read.source import Source, quoted
from xag2qs._read.verilog.expression import Constant, Expression, Operation, Reference
from xag2qs._read.verilog.module import Module, width_of

_GATE_NAMES = {"&": "and", "|": "or", "^": "xor", "~^": "xnor", "^~": "xnor"}
_GATE_NAMES |= {"~&": "nand", "~|": "nor", "!": "nor", "&&": "and", "||": "or"}


class Value(NamedTuple):
    """Bits, least significant first, and the signal of every further bit in a wider context.

    Verilog widens operands before it applies an operator, so `~a` goes on with ones.
    """

    bits: list[Signal]
    fill: Signal = ZERO

    def resized(self, width: int) -> list[Signal]:
        return self.bits[:width] + [self.fill] * (width - len(self.bits))


class Lowering:
    """Adds the gates of expressions over one module's nets to a netlist."""

    def __init__(self, source: Source, netlist: Netlist, module: Module) -> None:
        self._source = source
        self._netlist = netlist
        self._nets = module.nets
        self._has_implicit_nets = module.has_implicit_nets
        self._bits_handled = 0

    def signals(self, reference: Reference, line: int) -> list[Signal]:
        """The bits that a name stands for. An undeclared name is one bit, as in Verilog."""
        name, select = reference
        bounds = self._nets.get(name)
        if bounds is None:
            if select is not None:
                raise self._source.error(f"{quoted(name)} is not declared as a bus", line)
            if not (self._has_implicit_nets or name in self._nets):
                cause = f"{quoted(name)} is not declared, which `default_nettype none requires"
                raise self._source.error(cause, line)
            return [name]
        left, right = select or bounds
        step = 1 if bounds[0] >= bounds[1] else -1
        if not bounds[1] * step <= right * step <= left * step <= bounds[0] * step:
            chosen = left if left == right else f"{left}:{right}"
            raise self._source.error(
                f"[{chosen}] is not a part of {quoted(name)}, which is [{bounds[0]}:{bounds[1]}]",
                line,
            )
        stem = _ended(name)
        return [f"{stem}[{index}]" for index in range(right, left + step, step)]

    def targets(self, expression: Expression, line: int) -> list[Signal]:
        """The bits that the left side of an assignment drives."""
        for step in expression:
            joins = isinstance(step, Operation) and step.symbol == "{" and step.copies == 1
            if not (joins or isinstance(step, Reference)):
                raise self._source.error("only nets and their concatenations can be driven", line)
        return self.value(expression, line).bits

    def value(self, expression: Expression, line: int) -> Value:
        self._check_size(expression, line)
        stack: list[Value] = []
        for step in expression:
            if isinstance(step, Reference):
                value = Value(self.signals(step, line))
            elif isinstance(step, Constant):
                value = self._constant(step, line)
            else:
                value = self._apply(step, stack[-step.arity :], line)
                del stack[-step.arity :]
            stack.append(value)
        return stack[0]

    def _check_size(self, expression: Expression, line: int) -> None:
        """A short text can ask for many copies of a wide bus: count them before any is made."""
        widths: list[int] = []
        for step in expression:
            if isinstance(step, Reference):
                width = width_of(step.select or self._nets.get(step.name))
            elif isinstance(step, Constant):
                width = step.width
            else:
                width = _result_width(step, widths[-step.arity :])
                del widths[-step.arity :]
            widths.append(self._source.check(limits.PORT_WIDTH, width, line))
            self._bits_handled += width - 1
        self._source.check(limits.GATES, self._bits_handled, line)

    def _constant(self, constant: Constant, line: int) -> Value:
        bits: list[Signal] = [ZERO] * constant.width
        fault = self._netlist.add_fault(constant.fault, line) if constant.unknown else ZERO
        for mask, signal in ((constant.value, ONE), (constant.unknown, fault)):
            for place in set_bits(mask):
                bits[place] = signal
        return Value(bits)

    def _apply(self, operation: Operation, operands: list[Value], line: int) -> Value:
        symbol = operation.symbol
        if symbol == "{":
            if not operation.copies:
                raise self._source.error("a replication needs a count of at least 1", line)
            return Value([bit for part in operands[::-1] for bit in part.bits] * operation.copies)
        if symbol == "~":
            return self._bitwise(gates.invert, operands, line)
        if symbol == "?":
            condition = self._reduce("or", operands[0].bits, line)
            return self._bitwise(Xag.add_select, [Value([], condition), *operands[1:]], line)
        if symbol[:2] in ("==", "!="):
            differences = self._bitwise(Xag.add_xor, operands, line).bits
            return Value([self._reduce("nor" if symbol[0] == "=" else "or", differences, line)])
        kind = _GATE_NAMES[symbol]
        if operation.arity == 1:
            return Value([self._reduce(kind, operands[0].bits, line)])
        if symbol in ("&&", "||"):
            truths = [self._reduce("or", operand.bits, line) for operand in operands]
            return Value([self._reduce(kind, truths, line)])
        return self._bitwise(gates.WIDE[kind], operands, line)

    def _reduce(self, kind: str, bits: list[Signal], line: int) -> Signal:
        return self._netlist.add(gates.WIDE[kind], bits, line)

    def _bitwise(self, gate: gates.Gate, operands: list[Value], line: int) -> Value:
        width = max(len(operand.bits) for operand in operands)
        columns = zip(*(operand.resized(width + 1) for operand in operands), strict=True)
        *bits, fill = (self._netlist.add(gate, column, line) for column in columns)
        return Value(bits, fill)


def inverts(expression: Expression) -> bool:
    """Whether an expression may go on with ones in a wider context."""
    stack: list[bool] = []
    for step in expression:
        found = False
        if isinstance(step, Operation):
            if step.symbol in ("~^", "^~"):
                found = step.arity == 2
            elif step.symbol == "?" or (step.symbol in ("&", "|", "^") and step.arity == 2):
                found = any(stack[-2:])
            else:
                found = step.symbol == "~"
            del stack[-step.arity :]
        stack.append(found)
    return stack[0]


def _ended(name: str) -> str:
    """A space ends an escaped name, so bit 0 of `\\a.b` differs from the net `\\a.b[0]`."""
    return name + " " if name[0] == "\\" else name


def _result_width(operation: Operation, widths: list[int]) -> int:
    if operation.symbol == "{":
        return operation.copies * sum(widths)
    is_bitwise = operation.arity == 2 and operation.symbol in ("&", "|", "^", "~^", "^~")
    return max(widths[-2:]) if is_bitwise or operation.symbol in ("~", "?") else 1

"""A circuit as a picture. An AND is a corner where a wire begins, its adjoint one where it ends."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import Final

from xag2qs._circuit.circuit import (
    AND,
    CALL,
    CNOT,
    COMBINE,
    CZ,
    CZ_IF,
    MEASURE,
    TOFFOLI,
    UNAND,
    WIRE_COUNTS,
    Z_IF,
    Call,
    Circuit,
    X,
    Z,
)
from xag2qs._circuit.program import Program
from xag2qs._circuit.signature import Register, Role
from xag2qs._circuit.steering import arguments_refused
from xag2qs._export.pictures.sizes import check_circuit_size
from xag2qs._export.pictures.svg import (
    BLUE,
    GREY,
    INK,
    MARGIN,
    ORANGE,
    PURPLE,
    Canvas,
    Key,
    bit_labels,
    box_width,
    shown,
    text_width,
)

_MOST_COLUMNS: Final = 36
_PITCH: Final = 24  # Between wires.
_HALF: Final = 12  # Of a column's width.
_COLOURS: Final = {
    AND: BLUE,
    UNAND: ORANGE,
    MEASURE: ORANGE,
    Z_IF: ORANGE,
    CZ_IF: ORANGE,
    CALL: PURPLE,
}
_ACTIONS: Final = {
    Role.ADDED: "|x⟩|y⟩ → |x⟩|y ⊕ f(x)⟩",
    Role.CREATED: "|x⟩|0⟩ → |x⟩|f(x)⟩",
    Role.SIGN: "|x⟩ → (−1)^f(x) |x⟩",
    Role.REPLACING: "|x⟩ → |f(x)⟩",
}


@dataclass
class _Gate:
    """A step, or several CNOTs with one control, which comes first in `wires`."""

    kind: int
    wires: list[int]
    bit: int | None = None
    label: str = ""  # In the box of a call.
    opens: set[int] = field(default_factory=set)  # Wires that are zero, and not drawn, before it.
    closes: set[int] = field(default_factory=set)  # Likewise after it.


def circuit_svg(program: Program) -> str:
    circuit = program.circuit
    if circuit.steering:
        raise arguments_refused("a picture")
    check_circuit_size(program.name, circuit)
    ports = circuit.inputs + circuit.outputs
    labels = bit_labels(widths(program.signature.registers))
    labels += [f"ancilla {index}" for index in range(circuit.ancillas)]
    # Ancillas lie between the inputs that they are made from and the outputs that they feed.
    order = [
        *range(circuit.inputs),
        *range(ports, circuit.wire_count),
        *range(circuit.inputs, ports),
    ]
    role = program.signature.meaning.outputs
    live = set(range(ports if role is Role.ADDED else circuit.inputs))
    gates = _gates(circuit, live)
    columns = _columns(circuit, gates, order)
    title = f"{shown(program.name)}: {_ACTIONS[role]}{program.caveat.replace(' ', '. ', 1)}"
    canvas = Canvas(title, cost_figures(program))
    rows = -(-len(columns) // _MOST_COLUMNS) or 1
    length = -(-len(columns) // rows)
    left = MARGIN + round(max(map(text_width, labels), default=0)) + 8
    for row in range(rows):
        part = columns[row * length : (row + 1) * length]
        used = live.union(range(ports), *(gate.wires for column in part for gate in column))
        top = round(canvas.bottom) + (44 if row else 30)
        ys = {w: top + _PITCH * rank for rank, w in enumerate(w for w in order if w in used)}
        right = _paint_row(canvas, part, ys, left, live)
        for wire, y in ys.items():
            canvas.text(left - 8, y, labels[wire], INK if wire < ports else GREY, anchor="end")
            if row < rows - 1 and wire in live:
                canvas.text(right + 4, y, "⋯", GREY)
            elif row == rows - 1 and wire < ports:
                canvas.text(right + 8, y, labels[wire] + ("" if wire in live else " = 0"))
    canvas.legend(_keys(circuit, gates))
    canvas.legend((None, f"m{k} = m{i} ⊕ m{j}") for s, i, j, k in circuit.steps if s == COMBINE)
    return canvas.svg()


def widths(registers: tuple[Register, ...]) -> list[tuple[str, int]]:
    return [(register.name, register.width) for register in registers]


def cost_figures(program: Program) -> list[tuple[str, int]]:
    cost = program.cost
    if program.circuit.and_gate == "ccz":
        products = [("CCZ gates", cost.ccz_count)]
    else:
        products = [("T gates", cost.t_count), ("T-depth", cost.t_depth)]
        products += [("CCZ gates", cost.ccz_count)] * bool(cost.ccz_count)
    return [
        ("qubits", cost.qubits),
        *products,
        ("CNOTs", cost.cnot_count),
        ("measurements", cost.measurements),
    ]


def _gates(circuit: Circuit, given: set[int]) -> list[_Gate]:
    """The gates, marked with where the wires that are not `given` leave zero and return to it.

    A wire's value is followed as a sum of symbols, a bit for each. Bit 0 is the constant one.
    That can miss a zero, which only draws a wire for longer, but it never makes one up.
    """
    ports = circuit.inputs + circuit.outputs
    values = [2 << wire if wire in given else 0 for wire in range(circuit.wire_count)]
    symbols: dict[object, int] = {}
    gates: list[_Gate] = []
    latest = [-1] * circuit.wire_count
    live = set(given)

    def close(wire: int) -> None:
        if wire in live and wire not in given:
            gates[latest[wire]].closes.add(wire)
            live.remove(wire)
            values[wire] = 0

    for kind, *arguments in circuit.steps:
        call = circuit.calls[arguments[0]] if kind == CALL else None
        wires = list(call.wires) if call else arguments[: WIRE_COUNTS[kind]]
        if not wires:
            continue
        first, target = wires[0], wires[-1]
        if kind == AND and circuit.profile == "adaptive":
            close(target)
        index = latest[first]
        fans_out = kind == CNOT and index > latest[target] and first in live
        if fans_out and gates[index].kind == CNOT and gates[index].wires[0] == first:
            gates[index].wires.append(target)
        else:
            index = len(gates)
            bit = arguments[len(wires)] if kind in (MEASURE, Z_IF, CZ_IF) else None
            gates.append(_Gate(kind, wires, bit, _call_label(call) if call else ""))
        gates[index].opens.update(set(wires) - live)
        live.update(wires)
        if kind in (X, CNOT):
            values[target] ^= 1 if kind == X else values[first]
        elif kind in (AND, UNAND, TOFFOLI):
            operands = frozenset((values[first], values[wires[1]]))
            values[target] ^= symbols.setdefault(operands, 2 << ports + len(symbols))
        elif call:
            for wire, is_zero in _written_by(call):
                symbol = symbols.setdefault((index, wire), 2 << ports + len(symbols))
                values[wire] = 0 if is_zero else symbol
        measures = kind == MEASURE or (kind == UNAND and circuit.profile == "adaptive")
        for wire in wires:
            latest[wire] = index
            if not values[wire] or (measures and wire == target):
                close(wire)
    for wire in range(ports, circuit.wire_count):
        close(wire)
    return gates


def _call_label(call: Call) -> str:
    return shown(call.operation.block.name) + "†" * call.adjoint


def _written_by(call: Call) -> list[tuple[int, bool]]:
    """Each wire that a call may change, and whether it ends as zero."""
    signature = call.operation.signature
    registers = signature.registers
    roles = (register.role for register in registers for _ in range(register.width))
    return [
        (wire, call.adjoint and role in (Role.CREATED, Role.GARBAGE))
        for wire, role in zip(call.wires, roles, strict=True)
        if role is not Role.KEPT
    ]


def _columns(circuit: Circuit, gates: list[_Gate], order: list[int]) -> list[list[_Gate]]:
    """Each gate in the first column that follows all that it depends on and has room for it."""
    rank = {wire: position for position, wire in enumerate(order)}
    sums = {k: (i, j) for kind, i, j, k in circuit.steps if kind == COMBINE}
    wire_ready = [0] * circuit.wire_count
    bit_ready: dict[int, int] = {}
    taken: dict[int, int] = defaultdict(int)
    columns: dict[int, list[_Gate]] = defaultdict(list)
    for gate in gates:
        ranks = [rank[wire] for wire in gate.wires]
        column = max(wire_ready[wire] for wire in gate.wires)
        if gate.bit is not None and gate.kind != MEASURE:
            if gate.bit not in bit_ready:
                for bit, (i, j) in sums.items():
                    if i in bit_ready and j in bit_ready:
                        bit_ready[bit] = max(bit_ready[i], bit_ready[j])
            column = max(column, bit_ready[gate.bit])
            ranks.append(max(ranks) + 1)  # Room for the label.
        span = (2 << max(ranks)) - (1 << min(ranks))
        while taken[column] & span:
            column += 1
        taken[column] |= span
        columns[column].append(gate)
        for wire in gate.wires:
            wire_ready[wire] = column + 1
        if gate.bit is not None and gate.kind == MEASURE:
            bit_ready[gate.bit] = column + 1
    return [columns[column] for column in sorted(columns)]


def _paint_row(
    canvas: Canvas, columns: list[list[_Gate]], ys: dict[int, int], left: int, live: set[int]
) -> int:
    """Draw a row and return its right edge. `live` is moved on from its start to its end."""
    starts = dict.fromkeys(sorted(live), left)
    placed = []
    right = left + 4
    for column in columns:
        boxes = [box_width(f"m{gate.bit}") for gate in column if gate.bit is not None]
        boxes += [box_width(gate.label) for gate in column if gate.kind == CALL]
        half = max(_HALF, max(boxes, default=0) // 2 + 2)
        x, right = right + half, right + 2 * half
        for gate in column:
            placed.append((gate, x))
            reach = half - 1 if gate.kind == CALL else _HALF - 2
            side = -1 if gate.kind == MEASURE else _corner(gate)
            for wire in sorted(gate.opens):
                begins_here = side > 0 and wire == gate.wires[-1]
                starts[wire] = x if begins_here else _bar(canvas, x - reach, ys[wire])
            for wire in sorted(gate.closes):
                ends_here = side < 0 and wire == gate.wires[-1]
                end = x if ends_here else _bar(canvas, x + reach, ys[wire])
                canvas.line([(starts.pop(wire), ys[wire]), (end, ys[wire])], GREY)
    right += 4
    for wire, start in starts.items():
        canvas.line([(start, ys[wire]), (right, ys[wire])], GREY)
    live.clear()
    live.update(starts)
    for gate, x in placed:
        _paint_gate(canvas, gate, x, [ys[wire] for wire in gate.wires])
    return right


def _bar(canvas: Canvas, x: int, y: float) -> int:
    canvas.line([(x, y - 4), (x, y + 4)], GREY)
    return x


def _paint_gate(canvas: Canvas, gate: _Gate, x: float, ys: list[int]) -> None:
    kind, colour = gate.kind, _COLOURS.get(gate.kind, INK)
    controls = {CNOT: 1, AND: 2, UNAND: 2, TOFFOLI: 2, CZ: 2, CZ_IF: 2}.get(kind, 0)
    if len(ys) > 1:
        canvas.line([(x, min(ys)), (x, max(ys))], colour)
    if kind == CALL:
        for y in ys:
            canvas.box(x, y, gate.label if y == min(ys) else "", colour)
        return
    for y in ys[:controls]:
        canvas.circle(x, y, 2.8, colour, colour)
    for y in ys[controls:]:
        if kind == MEASURE:
            canvas.box(x, y, f"m{gate.bit}", colour)
        elif kind in (Z, Z_IF):
            canvas.box(x, y, "Z", colour)
        elif side := _corner(gate):
            canvas.line([(x, y), (x + side * _HALF, y)], colour)
        else:
            canvas.plus(x, y, colour)
            if kind == UNAND:
                canvas.text(x + 6, y - 8, "†", colour, size=9)
    if kind in (Z_IF, CZ_IF):
        below = max(ys) + (15 if kind == Z_IF else 11)
        canvas.text(x, below, f"m{gate.bit}", colour, size=9, anchor="middle")


def _corner(gate: _Gate) -> int:
    """Where a corner points: 1, right, for an AND onto zero; -1 for an adjoint that leaves zero."""
    if gate.kind == AND and gate.wires[-1] in gate.opens:
        return 1
    return -1 if gate.kind == UNAND and gate.wires[-1] in gate.closes else 0


def _keys(circuit: Circuit, gates: list[_Gate]) -> list[Key]:
    """A legend of the notation that is used, beyond the textbook gates."""
    price = "1 CCZ" if circuit.and_gate == "ccz" else "4 T"
    undoing = price if circuit.profile == "base" else "by measurement"
    texts = {
        AND: f"AND, {price}",
        UNAND: f"AND†, {undoing}",
        MEASURE: "measure in the X basis, and reset",
        Z_IF: "Z if the result is 1",
        CZ_IF: "CZ if the result is 1",
    }
    examples: dict[tuple[int, int], _Gate] = {}
    for gate in gates:
        if gate.kind in texts:
            examples.setdefault((gate.kind, _corner(gate)), gate)
    keys: list[Key] = [
        (partial(_paint_key, gate), texts[kind]) for (kind, _), gate in sorted(examples.items())
    ]
    if circuit.calls:
        keys.append((None, "joined boxes: a block, whose own ancillas are not drawn"))
    if any(gate.opens for gate in gates):
        keys.append((None, "no wire: |0⟩"))
    return keys


def _paint_key(gate: _Gate, canvas: Canvas, x: float, y: float) -> None:
    offsets = {MEASURE: [0], Z_IF: [-4], CZ_IF: [-9, 0]}.get(gate.kind, [-12, -3, 7])
    _paint_gate(canvas, gate, x, [round(y) + offset for offset in offsets])

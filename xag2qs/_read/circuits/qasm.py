"""Reversible circuits in OpenQASM 2 and 3."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import Any, Final

from xag2qs import _limits as limits
from xag2qs._logic.xag import Xag
from xag2qs._read.circuits.qasm_syntax import RUN, Tree, kind
from xag2qs._read.circuits.registers import RegisterCircuit
from xag2qs._read.circuits.standard_gates import inverted, recognised, standard_gate
from xag2qs._read.ports import PortSignals
from xag2qs._read.reversible import DEFINED_GATES, Gate, placed
from xag2qs._read.source import Source, load, quoted

_LIBRARIES: Final = ("qelib1.inc", "stdgates.inc", "qdk.inc")
_WITHOUT_EFFECT: Final = ("QuantumBarrier", "DelayInstruction", "Pragma")

_Scope = dict[str, Any]  # a number, or the lines of a qubit or register, by its name
_Body = tuple[int, list[Gate]]  # how many qubits a gate takes, and what it does to 0, 1, ...


def read_qasm(source: Source) -> Xag:
    circuit, tree = RegisterCircuit(source), Tree(source)
    try:
        _Reader(circuit, tree, {}, {}).run(tree.statements, {})
    except RecursionError:
        raise source.error("a gate or an include contains itself, or nests too deeply") from None
    return circuit.network()


class _Reader:
    """Runs statements. Those of a gate's definition go into its `body`, and not to the circuit."""

    def __init__(
        self,
        circuit: RegisterCircuit,
        tree: Tree,
        definitions: dict[str, Callable[..., Any]],
        bodies: dict[tuple[str, tuple[float, ...]], _Body],
        body: list[Gate] | None = None,
    ) -> None:
        self._circuit, self._tree, self._source = circuit, tree, tree.source
        self._definitions, self._bodies, self._body = definitions, bodies, body
        self._add = circuit.add if body is None else body.append
        self._rounds = 1  # of the loops around the running statement

    def run(self, statements: Iterable[Any], scope: _Scope) -> None:
        tree = self._tree
        for node in statements:
            match kind(node):
                case "QuantumGate" if node.name.name == RUN and node.args:
                    self._run_plain_gates(node, scope)
                case "QuantumGate" | "QuantumPhase":
                    self._run_gate(node, scope)
                case "ForInLoop":
                    rounds, outer = tree.indices(node.iterable, scope), self._rounds
                    self._rounds *= len(rounds)
                    self._check_room(self._rounds, tree.line(node))
                    for index in rounds:
                        self.run([node.body], {**scope, node.identifier.name: index})
                    self._rounds = outer
                case "BranchingStatement":
                    taken = node.if_body if tree.number(node.condition, scope) else node.else_body
                    self.run([] if taken is None else [taken], {**scope})
                case "CompoundStatement":
                    self.run(node.statements, {**scope})
                case "Box":
                    self.run(node.body, {**scope})
                case "AliasStatement":
                    scope[node.target.name] = self._all_lines(node.exprs, scope)
                case "ConstantDeclaration" if kind(node.type) != "BitType":
                    value = tree.number(node.init_expr, scope)
                    is_real = kind(node.type) in ("FloatType", "AngleType")
                    scope[node.identifier.name] = float(value) if is_real else int(value)
                case name if name not in _WITHOUT_EFFECT:
                    self._declare_or_measure(node, scope)

    def _declare_or_measure(self, node: Any, scope: _Scope) -> None:
        tree, circuit, line = self._tree, self._circuit, self._tree.line(node)
        value = getattr(node, "init_expr", None) or getattr(node, "rhs", None)
        measurement: Any = value if kind(value) == "QuantumMeasurement" else node
        match kind(measurement) if self._body is None else None:
            case "QubitDeclaration":
                name, size = node.qubit.name, tree.integer(node.size, scope) if node.size else 1
                if name in scope or size < 0:
                    raise tree.error(node, "declares a name again, or has a negative size")
                self._source.check(limits.PORT_WIDTH, size, line)
                scope[name] = circuit.add_lines(size, line)
                circuit.registers.append(PortSignals(name, scope[name], line))
            case "QuantumGateDefinition":
                if node.name.name in self._definitions:
                    raise tree.error(node.name, "is defined twice")
                self._definitions[node.name.name] = lambda angles: self._defined(
                    node, scope, angles
                )
            case "Include":
                if node.filename not in _LIBRARIES:
                    inner = Tree(
                        load(os.path.join(os.path.dirname(tree.source.path), node.filename))
                    )
                    reader = _Reader(circuit, inner, self._definitions, self._bodies)
                    reader.run(inner.statements, scope)
            case "QuantumMeasurement" | "QuantumMeasurementStatement":
                circuit.measure(self._all_lines(measurement.qubits, scope))
            case "QuantumReset":
                circuit.reset(self._all_lines(node.qubits, scope), line)
            case "ClassicalDeclaration" | "IODeclaration":
                scope[node.identifier.name] = None
            case _:
                raise tree.error(node, "cannot stand here in a reversible circuit")

    def _defined(self, node: Any, outer: _Scope, angles: Sequence[float]) -> _Body | None:
        if len(angles) != len(node.params):
            return None
        scope = {name: value for name, value in outer.items() if isinstance(value, int | float)}
        scope |= {name.name: float(x) for name, x in zip(node.params, angles, strict=True)}
        qubits = {name.name: [line] for line, name in enumerate(node.qubits)}
        body: list[Gate] = []
        reader = _Reader(self._circuit, self._tree, self._definitions, self._bodies, body)
        reader.run(node.body, scope | qubits)
        width = len(node.qubits)
        return width, recognised(body, width, self._tree.line(node), node.name.name)

    def _run_gate(self, node: Any, scope: _Scope) -> None:
        tree, line = self._tree, self._tree.line(node)
        name = node.name.name if kind(node) == "QuantumGate" else "gphase"
        angles = tuple(tree.number(angle, scope) for angle in node.args)
        signs, power = list[int](), 1
        for modifier in node.modifiers:
            word, argument = modifier.modifier.value, modifier.argument
            count = 1 if argument is None else tree.number(argument, scope)
            if count != int(count):
                raise self._circuit.not_classical(f"{word}({count}) @ {name}", line)
            if word in ("inv", "pow"):
                power *= int(count) if word == "pow" else -1
            else:
                signs += [word == "negctrl"] * min(int(count), len(node.qubits) + 1)
        operands = [self._lines(operand, scope) for operand in node.qubits]
        size = max(map(len, operands), default=1)
        if any(len(lines) not in (1, size) for lines in operands):
            raise tree.error(node, "has registers of different sizes")
        for at in range(size):
            lines = [lines[at % len(lines)] for lines in operands]
            self._apply(name, angles, signs, power, lines, line)

    def _run_plain_gates(self, node: Any, scope: _Scope) -> None:
        tree, known = self._tree, dict[str, int]()
        text = "".join(tree.runs[tree.integer(node.args[0], scope) :][:1])
        for line, statement in enumerate(text.split("\n"), tree.line(node)):
            head, _, rest = statement.rpartition("@")
            if words := rest.replace(",", " ").replace(";", "").split():
                for word in words[1:]:
                    if word not in known:
                        name, _, index = word[:-1].partition("[")
                        (known[word],) = self._picked(name, scope.get(name), [int(index)], line)
                modifiers = re.findall(r"(neg)?ctrl\(?(\d*)", head) if head else ()
                signs = [bool(neg) for neg, count in modifiers for _ in range(int(count or 1))]
                self._apply(words[0], (), signs, 1, [known[word] for word in words[1:]], line)

    def _apply(
        self,
        name: str,
        angles: tuple[float, ...],
        signs: Sequence[int],
        power: int,
        lines: list[int],
        line: int,
    ) -> None:
        """`signs` has an entry for each control of a modifier: whether it is negative."""
        width, body = self._bodies.get((name, angles)) or self._find(name, angles, line)
        if not len(set(lines)) == len(lines) == len(signs) + width:
            cause = f"{quoted(name)} takes {len(signs) + width} different qubits here"
            raise self._source.error(f"{cause}, and {len(set(lines))} are given", line)
        controls = [2 * control + sign for control, sign in zip(lines, signs, strict=False)]
        lines = lines[len(signs) :]
        if len(body) == power == 1 and body[0].text == name:  # An error names the line of its use.
            first = body[0]
            controls += [2 * lines[control >> 1] | control & 1 for control in first.controls]
            targets = [lines[target] for target in first.targets]
            self._add(Gate(first.name, targets, controls, line, name, first.angles))
            return
        self._check_room(len(body) * abs(power), line)
        for gate in placed(inverted(body) if power < 0 else body, lines, controls) * abs(power):
            self._add(gate._replace(line=line) if gate.text == name else gate)

    def _find(self, name: str, angles: tuple[float, ...], line: int) -> _Body:
        define = self._definitions.get(name)
        found = define(angles) if define else standard_gate(name, angles, line)
        if found is None:
            given = f" with {len(angles)} parameters" * bool(angles or define)
            cause = f"no classical gate {quoted(name)}{given} is known or defined"
            raise self._source.error(cause, line)
        self._bodies[name, angles] = found
        return found

    def _check_room(self, count: int, line: int) -> None:
        if self._body is None:
            self._circuit.check_room(count, line)
        else:
            self._source.check(DEFINED_GATES, len(self._body) + count, line)

    def _all_lines(self, operands: Iterable[Any], scope: _Scope) -> list[int]:
        return [line for operand in operands for line in self._lines(operand, scope)]

    def _lines(self, node: Any, scope: _Scope) -> Sequence[int]:
        tree = self._tree
        if kind(node) == "Concatenation":
            return self._all_lines(node.operands, scope)
        if kind(node) in ("IndexedIdentifier", "IndexExpression"):
            register = node.name if kind(node) == "IndexedIdentifier" else node.collection
            lines = self._lines(register, scope)
            for index in node.indices:
                indices = tree.indices(index, scope, len(lines))
                lines = self._picked(
                    str(getattr(register, "name", "")), lines, indices, tree.line(node)
                )
            return lines
        found = scope.get(node.name) if kind(node) == "Identifier" else None
        if not (isinstance(found, range | list) and found):
            raise tree.error(node, "is no qubit or register that has been declared")
        return found

    def _picked(self, name: str, lines: object, indices: Sequence[int], line: int) -> list[int]:
        if not isinstance(lines, range | list):
            raise self._source.error(f"{quoted(name)} is no register that has been declared", line)
        with suppress(IndexError):
            if indices:
                return [lines[index] for index in indices]
        raise self._source.error(f"an index is outside the {len(lines)} qubits of {name}", line)

"""Runs the QDK's integer QIR on traced values.

Both sides of a traced branch run in turn, up to the block where they meet. There each variable
that differs takes a select.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any, Final

import pyqir

from xag2qs._errors import UsageError
from xag2qs._logic.xag import TRUE
from xag2qs._python.branches.bounds import Narrowing
from xag2qs._python.branches.operators import literal_of
from xag2qs._python.helpers import lookup, select
from xag2qs._python.path_proofs import never
from xag2qs._python.session import current_run
from xag2qs._python.word import Word, make
from xag2qs._read.qsharp.functions import Function, Step, Values
from xag2qs._read.qsharp.integers import ARITHMETIC, COMPARISONS, promised, wrapped
from xag2qs._read.qsharp.project import INPUTS

_MOST_STEPS: Final = 5_000_000
_MOST_OPEN_ROUNDS: Final = 1024
_MOST_OPEN_GATES: Final = 500_000


def run_program(qir: str, inputs: Sequence[object]) -> object:
    """What the entry point records: a number, or a list or tuple of such values."""
    module = pyqir.Module.from_ir(pyqir.Context(), qir)
    machine = _Machine(module, inputs)
    try:
        machine.call(next(filter(pyqir.is_entry_point, module.functions)).name, [])
    except RecursionError:
        cause = "for some input, a loop or a recursion does not end soon enough; give it a bound"
        raise UsageError(cause) from None
    return _assembled(iter(machine.records))


def _assembled(records: Iterator[tuple[str, Any]]) -> object:
    kind, value = next(records, ("tuple", 0))
    if kind in ("tuple", "array"):
        items = [_assembled(records) for _ in range(value)]
        return tuple(items) if kind == "tuple" else items
    if kind not in ("int", "bool"):
        raise UsageError(f"the result holds a {kind}; it must be made of Int and Bool")
    return value


class _Machine:
    def __init__(self, module: pyqir.Module, inputs: Sequence[object]) -> None:
        self._functions = {x.name: Function(x) for x in module.functions if x.basic_blocks}
        self._inputs = inputs
        self._steps = 0
        self._open: dict[tuple[Function, str], tuple[int, int]] = {}
        self.records: list[tuple[str, Any]] = []

    def call(self, name: str, arguments: Sequence[Any]) -> Any:
        if function := self._functions.get(name):
            values = function.constants | dict(zip(function.parameters, arguments, strict=True))
            return self._run(
                function, next(iter(function.blocks)), None, values, {**function.arrays}
            )["return"]
        if name in INPUTS.values():
            return self._inputs[arguments[0]]
        if match := re.fullmatch("__quantum__rt__(.*)_record_output", name):
            self.records.append((match[1], arguments[0]))
        elif name != "__quantum__rt__initialize":
            raise UsageError(f"it calls {name}, which has no body")
        return None

    def _run(
        self,
        function: Function,
        block: str | None,
        end: str | None,
        values: Values,
        memory: Values,
    ) -> Values:
        """Returns the variables as they are at `end`."""
        while block is not None and block != end:
            *steps, (_, _, operands) = function.blocks[block]
            self._steps += len(steps) + 1
            if self._steps > _MOST_STEPS:
                raise UsageError(f"it runs for more than {_MOST_STEPS:,} steps")
            for step in steps:
                self._execute(step, values, memory)
            successors = function.successors[block]
            if not successors:
                memory["return"] = values[operands[0]] if operands else None
            if len(successors) < 2:
                block = next(iter(successors), None)
            elif (literal := literal_of(bit := values[operands[0]])) <= TRUE:
                block = successors[1 - literal]
            else:
                memory = self._fork(function, block, bit, values, memory)
                block = function.meetings[block]
        return memory

    def _fork(
        self, function: Function, block: str, bit: Word, values: Values, memory: Values
    ) -> Values:
        run, literal = current_run(), literal_of(bit)
        sides: list[tuple[Values, dict[int, Word]]] = []
        # A branch that is met again before its sides have met ends a loop or a recursion.
        key, end = (function, block), function.meetings[block]
        rounds, start = self._open.get(key, (0, run.net.node_count))
        if rounds > _MOST_OPEN_ROUNDS or run.net.node_count - start > _MOST_OPEN_GATES:
            raise RecursionError
        self._open[key] = rounds + 1, start
        # Each proof reads all rounds so far, so the later ones come further apart.
        is_due = rounds and not rounds % (1 << max(rounds.bit_length() - 4, 0))
        for side, successor in enumerate(function.successors[block]):
            if is_due and successor != end and (sides or not side) and never(literal ^ side):
                continue
            run.conditions.append([literal ^ side].copy)
            narrowing = Narrowing(bit, not side)
            left = self._run(function, successor, end, values, dict(memory))
            narrowed = {key: make(Word, value) for key, value in narrowing.values.items()}
            sides.append((left, narrowed))
            narrowing.undo()
            run.conditions.pop()
        if rounds:
            self._open[key] = rounds, start
        else:
            del self._open[key]
        (first, above), (second, below) = sides[0], sides[-1]
        merged = first | second
        for name, a in first.items():
            if (b := merged[name]) is not a:
                merged[name] = _merged(bit, a, b, above, below)
        return merged

    def _execute(self, step: Step, values: Values, memory: Values) -> None:
        result, opcode, names = step
        if opcode == "store":
            _store(values[names[0]], names[1], values, memory)
        elif opcode == "load":
            values[result] = _load(names[0], values, memory)
        elif opcode in ARITHMETIC:
            values[result] = wrapped(ARITHMETIC[opcode](*[values[name] for name in names]))
        elif opcode in COMPARISONS:
            values[result] = COMPARISONS[opcode](values[names[0]], values[names[1]])
        elif opcode == "call":
            values[result] = self.call(names[-1], [values.get(name) for name in names[:-1]])
        elif opcode == "getelementptr":
            size, rows, index = len(memory[names[0]]), values[names[1]], values[names[2]]
            text = "an index is within its array"
            values[result] = names[0], promised(index + rows * size, size, text)
        elif opcode != "alloca":
            raise UsageError(f"the QDK compiles it to `{opcode}`, which cannot be traced")


def _load(name: str, values: Values, memory: Values) -> Any:
    """`name` is a variable, or a register that holds an array's name and an index."""
    if name not in values:
        return memory.get(name, 0)
    array, index = values[name]
    return memory[array][index] if isinstance(index, int) else lookup(memory[array], index)


def _store(value: Any, name: str, values: Values, memory: Values) -> None:
    if name in values:
        name, index = values[name]
        items = enumerate(memory[name])
        value = tuple(_merged(index == at, value, item, {}, {}) for at, item in items)
    memory[name] = value


def _merged(bit: Any, a: Any, b: Any, above: dict[int, Word], below: dict[int, Word]) -> Any:
    """`a if bit else b`. The dicts give a word, by its id, the tighter bounds of either side."""
    if a is b or isinstance(bit, bool):
        return b if bit is False else a
    if isinstance(a, tuple):
        return tuple(_merged(bit, *pair, above, below) for pair in zip(a, b, strict=True))
    if isinstance(a, str) or a is None:
        return a
    return wrapped(select(bit, above.get(id(a), a), below.get(id(b), b)))

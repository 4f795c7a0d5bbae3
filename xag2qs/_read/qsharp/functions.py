"""A function of a QIR module, as plain steps on named values."""

from __future__ import annotations

import re
from functools import cached_property
from typing import Any

import pyqir

from xag2qs._read.qsharp.integers import wrapped

# What each register and each variable holds, by its name. A constant is a name too.
Values = dict[str, Any]
Step = tuple[str, str, list[str]]  # its result, its opcode or predicate, and its operands


class NotIntegerError(Exception):
    """The program computes with floats."""


def _items(array: Any) -> tuple[int, ...]:
    items = tuple(wrapped(item.value) for item in getattr(array, "elements", ()))
    return items or (0,) * array.type.count


class Function:
    def __init__(self, function: pyqir.Function) -> None:
        self.parameters = [parameter.name for parameter in function.params]
        self.constants: Values = {}
        self.arrays: Values = {}  # as they start
        self.blocks = {
            block.name: [self._step(each) for each in block.instructions]
            for block in function.basic_blocks
        }
        self.successors = {  # LLVM stores them with the side for false first.
            block.name: [each.name for each in block.instructions[-1].successors[::-1]]
            for block in function.basic_blocks
        }
        self._keep_shared_registers()

    @cached_property
    def meetings(self) -> dict[str, str | None]:
        """The immediate post-dominator of each block: the first that all its paths come to."""
        names = list(self.blocks)
        own = {name: 1 << at for at, name in enumerate(names)}
        later = dict.fromkeys(names, (1 << len(names)) - 1)
        before = None
        while later != before:
            before = dict(later)
            for name in reversed(names):
                common = [later[successor] for successor in self.successors[name]] or [0]
                later[name] = own[name] | common[0] & common[-1]
        by_set = {blocks: name for name, blocks in later.items()}
        return {name: by_set.get(later[name] ^ own[name]) for name in names}

    def _keep_shared_registers(self) -> None:
        """A register that another block reads goes by way of a variable, so that it is merged."""
        homes = {
            result: block
            for block, steps in self.blocks.items()
            for result, opcode, _ in steps
            if result and opcode != "alloca"
        }
        for block, steps in self.blocks.items():
            for name in dict.fromkeys([name for _, _, names in steps for name in names]):
                if homes.get(name, block) != block:
                    self.blocks[homes[name]].insert(-1, ("", "store", [name, f"&{name}"]))
                    steps.insert(0, (name, "load", [f"&{name}"]))

    def _step(self, instruction: Any) -> Step:
        word = instruction.predicate if isinstance(instruction, pyqir.ICmp) else instruction.opcode
        if instruction.type.is_double or any(x.type.is_double for x in instruction.operands):
            raise NotIntegerError
        if isinstance(kind := getattr(instruction, "allocated_type", None), pyqir.ArrayType):
            self.arrays[instruction.name] = (0,) * kind.count
        opcode = re.sub(r".*\.|_", "", str(word)).lower()
        return instruction.name, opcode, list(map(self._name, instruction.operands))

    def _name(self, operand: Any) -> str:
        if isinstance(operand, pyqir.IntConstant):
            number = wrapped(operand.value)
            self.constants[str(number)] = number
            return str(number)
        if isinstance(operand.type, pyqir.ArrayType) and isinstance(operand, pyqir.Constant):
            self.constants[str(operand)] = _items(operand)
            return str(operand)
        if getattr(operand, "initializer", None) is not None and operand.name not in self.arrays:
            self.arrays[operand.name] = _items(operand.initializer)
        return str(operand.name)

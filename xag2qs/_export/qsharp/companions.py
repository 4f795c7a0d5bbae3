"""The Q# callables that come with an oracle: the sizes of its arrays, and `With<Name>`."""

from __future__ import annotations

from typing import Final

from xag2qs._circuit.program import Program
from xag2qs._errors import UsageError
from xag2qs._export.qsharp.arguments import zeros
from xag2qs._export.qsharp.describe import named_arguments
from xag2qs._export.qsharp.names import Scope
from xag2qs._export.resources import render

_SIZES: Final = {"x": "InputSize", "y": "OutputSize", "garbage": "GarbageSize"}


def possible_companions(name: str) -> list[str]:
    """Those of an oracle of any kind."""
    return [*(name + ending for ending in _SIZES.values()), f"With{name}"]


def companion_names(program: Program) -> list[str]:
    names = possible_companions(program.name)
    if not program.signature.meaning.leaves_garbage:
        return names[:2]
    if names[-1] in Scope() or program.name in (*_SIZES, "action"):
        raise UsageError(f"{names[-1]} cannot be written; give the oracle another name with --name")
    return names


def companions_source(program: Program) -> str:
    sizes = {"x": 0, "y": 0} | program.signature.sizes
    return render(
        "qsharp/companions.qs.j2",
        name=program.name,
        arguments=named_arguments(program),
        arrays=program.signature.arrays,
        sizes=[(program.name + _SIZES[array], array, size) for array, size in sizes.items()],
    )


def one_call(program: Program) -> str:
    """An entry expression that calls the oracle on new qubits, for counting its gates."""
    sizes = program.signature.sizes
    arrays = "".join(f"use {array} = Qubit[{size}]; " for array, size in sizes.items())
    arguments = zeros(program.signature) + ", ".join(sizes)
    return f"{{ let oracle = {program.name}; {arrays}oracle({arguments}); }}"

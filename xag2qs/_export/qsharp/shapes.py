"""The shapes of Q# statements, beside `Loop`."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Final

# The fields in the text of a shape. Each takes the statement's next number.
INDEX: Final = "{index}"
BIT: Final = "{bit}"
NEW_BIT: Final = "{new_bit}"


@dataclass(frozen=True)
class Invocation:
    """A call of a gate, a helper or a block."""

    callee: str
    arguments: tuple[str, ...]


@dataclass(frozen=True)
class Assignment:
    text: str


@dataclass(frozen=True)
class Branch:
    """Runs if the bit that is its first number is one."""

    body: tuple[Hashable, ...]


@dataclass(frozen=True)
class Conjugation:
    within: tuple[Hashable, ...]
    apply: tuple[Hashable, ...]

"""What a network is made of: literals, the kinds of nodes, and calls."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, NamedTuple

if TYPE_CHECKING:
    from xag2qs._logic.xag import Xag

FALSE: Final = 0
TRUE: Final = 1

# Node kinds.
CONSTANT: Final = 0
INPUT: Final = 1
AND: Final = 2
XOR: Final = 3
RESULT: Final = 4  # an output bit of a call; its left operand is the call's first result


class Place(NamedTuple):
    """A line of the user's code."""

    file: str | None
    line: int | None


class Call(NamedTuple):
    """A block applied to literals. `nodes` are its results."""

    block: Xag
    arguments: tuple[int, ...]
    nodes: range
    place: Place | None = None

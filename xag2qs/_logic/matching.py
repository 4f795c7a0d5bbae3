"""Matches two lists of ports by name, and what is left of them by position."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain
from typing import Final

from xag2qs._logic.values import Port

# An output cannot have the name of an input, in Verilog or in a traced function, so it takes this.
_OUTPUT_SUFFIX: Final = "_out"


def matched_bits(ours: Sequence[Port], theirs: Sequence[Port], *, any_width: bool) -> list[int]:
    """The positions of all their bits, in the order in which they meet ours. Any surplus is last.

    Ports of one name meet if they have one width. With `any_width`, their low bits meet anyway.
    """
    our_starts, their_starts = _starts(ours), _starts(theirs)
    partners: dict[int, int] = {}
    spare = dict(enumerate(map(range, their_starts, their_starts[1:])))
    surplus: list[int] = []
    for index, other in namesakes(ours, theirs):
        width = ours[index].width
        if any_width or width == theirs[other].width:
            bits = spare.pop(other)
            partners.update(enumerate(bits[:width], our_starts[index]))
            surplus += bits[width:]
    rest = chain(*spare.values(), surplus)
    return [partners[bit] if bit in partners else next(rest) for bit in range(their_starts[-1])]


def namesakes(ours: Sequence[Port], theirs: Sequence[Port]) -> Iterator[tuple[int, int]]:
    """The indices of ports with one name, or else with one name but for the suffix `_out`."""
    left, right = dict(enumerate(ours)), dict(enumerate(theirs))
    for suffix in ("", _OUTPUT_SUFFIX):
        our_names, their_names = _by_name(left, suffix), _by_name(right, suffix)
        for name in our_names:
            if name in their_names:
                yield our_names[name], their_names[name]
                del left[our_names[name]], right[their_names[name]]


def _by_name(ports: dict[int, Port], suffix: str) -> dict[str, int]:
    """A name that stands twice names neither port."""
    names = {index: port.name.removesuffix(suffix) for index, port in ports.items()}
    counts = Counter(names.values())
    return {name: index for index, name in names.items() if counts[name] == 1}


def _starts(ports: Sequence[Port]) -> list[int]:
    return list(accumulate((port.width for port in ports), initial=0))

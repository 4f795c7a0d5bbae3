"""What a whole run is, whichever problem it solves."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Final

from xag2qs._oracle import Oracle
from xag2qs._shor.parts import Part

# A reading of a phase may be off by 2 to this power, in units of its last bit.
TOLERANCE_BITS: Final = 7
# The chance that it is not (Nielsen and Chuang, section 5.2.1).
CHANCE_OF_A_READING: Final = 1 - 1 / (2 * (2**TOLERANCE_BITS - 1))


@dataclass(frozen=True, kw_only=True)
class Plan:
    problem: str
    method: str
    exponent_bits: int
    window_bits: int
    success_probability: float
    failure_rate: float  # of one addition of a point
    parts: tuple[Part, ...]
    oracles: tuple[Oracle, ...] = field(repr=False)
    template: str = field(repr=False)
    values: Mapping[str, object] = field(repr=False)  # for the template
    is_answer: Callable[[Sequence[int]], bool] = field(repr=False)
    sentence: Callable[[Sequence[int]], str] = field(repr=False)  # of an answer

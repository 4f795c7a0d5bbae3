"""The way by which the default came to its result, and the proof of each step on it."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from xag2qs._logic.xag import Xag


class Proof(Enum):
    """How a step is shown to keep the function."""

    GATES = auto()
    PRODUCTS = auto()  # it only regroups sums of products
    WORDS = auto()  # it leads back by origins
    AS_MADE = auto()  # the pass proves each change before it makes it


class Step(NamedTuple):
    network: Xag
    proof: Proof


class Steps(list[Step]):
    """The results of passes, in their order. Unless it `keeps` them, it only reports them."""

    def __init__(self, progress: Callable[[str], None] | None = None, keeps: bool = True) -> None:
        super().__init__()
        self._progress, self._keeps = progress, keeps

    def note(self, stage: str, new: Xag, proof: Proof = Proof.GATES) -> Xag:
        if self._progress:
            self._progress(f"{stage}: {new.and_count:,} ANDs")
        if self._keeps:
            self.append(Step(new, proof))
        return new

    def side_way(self) -> Steps:
        """For steps that may not be taken in the end."""
        return Steps(self._progress, self._keeps)

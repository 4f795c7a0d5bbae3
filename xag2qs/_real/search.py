"""Chooses the folds, the degree and the segments that cost least."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from operator import attrgetter
from typing import Final

from xag2qs._logic.xag import Xag
from xag2qs._real.design import HELD_BIT_COST, TABLE_BIT_COST, UNSAMPLED, Design
from xag2qs._real.fitting import Fitter
from xag2qs._real.folding import Folding
from xag2qs._real.layout import Layout, Limits, paged, split_domain


@dataclass(frozen=True)
class Tuning:
    most_degree: int = 8
    most_segments: int = 1 << 12
    # A plain table is tried up to here if nothing else keeps the tolerance.
    most_table_bits: int = 1 << 20
    # The shares of the tolerance that are tried for the polynomials. Rounding gets the rest.
    shares: tuple[float, ...] = (0.7, 0.4, 0.15)
    # A degree whose first design costs this much more than the best is not refined.
    hopeless: float = 1.3
    # The designs with the lowest estimates are built, up to so many, and so many entries in all.
    finalists: int = 8
    finalist_entries: int = 3000
    most_repairs: int = 8


TUNING: Final = Tuning()


def promising_designs(
    unfolded: Folding, witnesses: Sequence[int], slack: float, boldness: float
) -> list[Design]:
    """Empty if every design is huge. `witnesses` are inputs that the fits must not overlook."""
    found: list[Design] = []
    straight: list[Design] = []
    folded = unfolded.folded(witnesses)
    for folding in (folded, unfolded) if folded.folds else (unfolded,):
        positions, previous = sorted(set(map(folding.position_of, witnesses))), math.inf
        for degree in range(folding.odd_fold is not None, TUNING.most_degree + 1):
            search = _Search(Fitter(folding, degree, positions), slack, boldness)
            designs = search.designs(min((each.cost for each in found), default=math.inf))
            found += designs
            if degree == 1 and designs and designs[0].is_straight:
                # Few slopes make a product cheap, which the estimate does not know.
                straight += sorted(designs, key=_coarsest_unshifted)[:1]
            least = designs[0].cost if designs else math.inf
            if degree > 1 and least > previous:
                break
            previous = least
    if not found:
        search = _Search(Fitter(unfolded, 0, positions), slack, boldness)
        search.most_segments = TUNING.most_table_bits // unfolded.target.result.width
        found = search.designs(math.inf)
    found.sort(key=attrgetter("cost"))
    count = TUNING.finalist_entries // found[0].layout.entries if found else 0
    return found[: min(max(count, 1), TUNING.finalists)] + straight


def network_cost(net: Xag) -> float:
    """What `Design.cost` estimates."""
    steps = (block.notes.operation for block in net.block_counts())
    held = sum(step.result_width for step in steps if step and step.form != "update")
    # About four bits of a table take one XOR.
    return net.and_count + HELD_BIT_COST * held + 4 * TABLE_BIT_COST * net.xor_count


def _coarsest_unshifted(design: Design) -> tuple[int, int]:
    return len(design.layout.distances), design.layout.entries


class _Search:
    """Tries limits for the segments, at one degree."""

    def __init__(self, fitter: Fitter, slack: float, boldness: float) -> None:
        self.fitter, self.slack, self.boldness = fitter, slack, boldness
        self.most_segments = TUNING.most_segments
        self._tried: set[Limits] = set()
        self._found: dict[Layout, Design] = {}
        self._best: tuple[Limits, Design] | None = None

    def designs(self, rival_cost: float) -> list[Design]:
        """Those that keep the tolerance, the cheapest first."""
        degree, bits = self.fitter.degree, self.fitter.folding.bits
        errors = [share * self.slack for share in TUNING.shares if self.slack > 0]
        # Constants are not rounded again. Intervals need a little room, and trying all inputs none.
        whole = self.fitter.folding.target.allowed * min(self.boldness / UNSAMPLED, 1)
        for error in errors if degree else [whole]:
            if not self._try(Limits(error, (math.inf,) * degree, bits)):
                break
        start = None
        while degree and self._best and self._best is not start:
            start = self._best
            if start[1].cost < TUNING.hopeless * rival_cost or start[1].is_straight:
                for limits in self._neighbours(*start):
                    self._try(limits)
        feasible = (design for design in self._found.values() if design.cost < math.inf)
        return sorted(feasible, key=attrgetter("cost"))

    def _neighbours(self, limits: Limits, design: Design) -> Iterator[Limits]:
        """A shorter shifter, narrower operands, or another share of the tolerance."""
        finest, coarsest = design.layout.grains[0], design.layout.grains[-1]
        for steps in range((coarsest - finest).bit_length()):
            yield limits._replace(coarsest=finest + (1 << steps) - 1)
            yield limits._replace(lowest_level=coarsest + 1 - (1 << steps))
        yield limits._replace(coarsest=coarsest - 1)
        halves = [2.0 ** (math.ceil(math.log2(max(size, 1))) - 1) for size in design.sizes]
        smaller = [half - self.slack for half in halves[:-1]] + halves[-1:]
        for power, size in enumerate(smaller):
            yield limits._replace(sizes=(*limits.sizes[:power], size, *limits.sizes[power + 1 :]))
        yield limits._replace(sizes=tuple(smaller))
        for factor in (0.7, 1.3):
            yield limits._replace(error=min(design.fit_error * factor, 0.9 * self.slack))
        for factor in (0.5, 2):
            yield limits._replace(page_cost=min(max(limits.page_cost * factor, 2), 16))

    def _try(self, limits: Limits) -> bool:
        """False if the limits take too many segments."""
        if limits in self._tried:
            return True
        self._tried.add(limits)
        for _ in range(TUNING.most_repairs):
            if not (designs := self._laid_out(limits)):
                return False
            # The finer segments of a page can show a feature that the samples of a leaf missed.
            missed = [each for design in designs for each in design.segments_over(limits.error)]
            if not missed:
                break
            for level, index in missed:
                self.fitter.inherit(level, index)
        for design in designs:
            if design.cost < (self._best[1].cost if self._best else math.inf):
                self._best = limits, design
        return True

    def _laid_out(self, limits: Limits) -> list[Design]:
        if not (leaves := split_domain(self.fitter, limits, self.most_segments)):
            return []
        levels = [level for level, found in leaves.items() if found]
        curved = [level for level in levels if not all(leaves[level].values())] or levels
        designs = []
        for finest in {min(levels), min(curved)}:
            pages = paged(leaves, finest, max(curved), limits.page_cost)
            layout = Layout(pages, min(limits.lowest_level, max(curved)))
            design = Design(self.fitter, layout, self.slack, self.boldness)
            designs.append(self._found.setdefault(layout, design))
        return designs

"""Find a cheaper form for the root of a window, by linear algebra on truth tables.

With D the signals that may be used, f = C + A*B for some B and C in the span of D exactly when f
is in that span both where A is 0 and where A is 1. If it is only on one side, the same question
is asked on the other, which gives a chain f = C + A*(C' + A'*B).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations
from operator import or_
from random import Random

from xag2qs._logic.gf2 import solve_tagged
from xag2qs._logic.simulation import all_ones, cached_projections
from xag2qs._logic.xag import AND
from xag2qs._optimize.resubstitution.shape import Shape

# Parities [C, A, C', A', ..., B], each a mask of positions in which bit 0 is the constant one.
Chain = list[int]
# The same, with each parity as a short list of positions.
Recipe = list[list[int]]


@dataclass(frozen=True)
class ChainTuning:
    """How many ways to rebuild one root are tried."""

    longest_chain: int = 3  # in ANDs
    factors: int = 12  # candidates for A,
    summed_factors: int = 0  # and so many sums of two of them
    top_ands: int = 6  # of the MFFC, from which parts are chosen to be removed,
    parts: int = 4  # and how many such parts


class Resubstitution:
    """The truth tables of one window. `work` counts the rows that were eliminated."""

    def __init__(self, shape: Shape, tuning: ChainTuning, cases: Sequence[int] = ()) -> None:
        """`cases` are words for constant one and each leaf. By default all values occur."""
        self._tuning = tuning
        leaves, self.root, self.mffc, gates = shape
        self.gates = gates
        # The low bits of a row say which positions add up to the truth table in its high bits.
        self.shift = shift = 1 + leaves + len(gates)
        self.low = (1 << shift) - 1
        cases = cases or (all_ones(leaves), *cached_projections(leaves))
        rows = [word << shift | 1 << position for position, word in enumerate(cases)]
        self.ones = ones = rows[0]
        needs = [0] * len(rows)  # the ANDs of the MFFC that each position depends on
        self.basis = list(range(len(rows)))
        self.mffc_ands: list[int] = []
        for position, (kind, a, b) in enumerate(gates, len(rows)):
            left = rows[a >> 1] ^ ones if a & 1 else rows[a >> 1]
            right = rows[b >> 1] ^ ones if b & 1 else rows[b >> 1]
            need = needs[a >> 1] | needs[b >> 1]
            if kind == AND:
                rows.append((left & right) >> shift << shift | 1 << position)
                if self.mffc >> position & 1:
                    need |= 1 << position
                    self.mffc_ands.append(position)
                else:
                    self.basis.append(position)
            else:
                rows.append(left ^ right)
            needs.append(need)
        self.rows, self.needs = rows, needs
        self.target = rows[self.root] & ~self.low
        self.work = len(rows)

    def improve(self) -> Recipe | None:
        """A form with fewer ANDs."""
        everything = self.needs[self.root]
        mask = self._parity(self._usable(1 << self.root), self.target, -1)
        if mask is not None and self._kept([mask]) != everything:
            return self._recipe([mask])
        for removed in self._removable():
            length = min(removed.bit_count() - 1, self._tuning.longest_chain)
            usable, factors = self._usable(removed), self._factors(removed)
            if chain := self._chain(usable, factors, self.target, -1, length):
                return self._recipe(self._independent(chain, usable, factors) or chain)
        return None

    def _independent(self, chain: Chain, usable: list[int], factors: list[int]) -> Chain | None:
        """A chain as short that does without the shared ANDs of the root's cone.

        Their other readers may then free them, as in the majorities of successive SHA-2 rounds.
        """
        shared = sum(1 << p for p in self.basis if self.shift - len(self.gates) <= p < self.root)
        shared &= reduce(or_, chain)
        if not shared:
            return None
        usable, factors = ([row for row in rows if not row & shared] for rows in (usable, factors))
        return self._chain(usable, factors, self.target, -1, len(chain) // 2)

    def vary(self, rng: Random) -> Recipe | None:
        """Another form that costs no more, from which later steps may get further."""
        removed = self._random_removable(rng)
        if not removed:
            return None
        usable, factors = self._usable(removed), self._factors(removed)
        if rng.getrandbits(1):
            usable[1:] = rng.sample(usable[1:], len(usable) - 1)
        rng.shuffle(factors)
        length = min(removed.bit_count(), self._tuning.longest_chain)
        chain = self._chain(usable, factors, self.target, -1, length)
        if not chain:
            return None
        recipe = self._recipe(chain)
        fewer_ands = len(chain) // 2 + self._kept(chain).bit_count() < len(self.mffc_ands)
        return recipe if fewer_ands or self._added_xors(recipe) <= 0 else None

    def shorten(self) -> Recipe | None:
        """The same parity as the root, an XOR, with fewer XORs."""
        mffc_xors = self.mffc & ~self.needs[self.root]
        recipe = [self._terms(self.rows[self.root] & self.low, mffc_xors)]
        return recipe if self._added_xors(recipe) < 0 else None

    def _added_xors(self, recipe: Recipe) -> int:
        """How many more XORs the window has with the recipe than without."""
        used = {position for terms in recipe for position in terms}
        added = sum(len(terms) - (0 in terms) for terms in recipe) - len(recipe) // 2 - 1
        for position in range(self.root, 0, -1):
            if self.mffc >> position & 1:
                kind, a, b = self.gates[position - self.shift]
                if position in used:
                    used |= {a >> 1, b >> 1}
                elif kind != AND:
                    added -= 1
        return added

    def _random_removable(self, rng: Random) -> int:
        """A few ANDs of the MFFC that no other AND depends on."""
        left = self.needs[self.root]
        for _ in range(min(rng.randint(1, self._tuning.longest_chain + 1), len(self.mffc_ands))):
            ands = [p for p in self.mffc_ands if left >> p & 1]
            below = 0
            for position in ands:
                below |= self.needs[position] ^ 1 << position
            left ^= 1 << rng.choice([p for p in ands if not below >> p & 1])
        return self.needs[self.root] ^ left

    def _removable(self) -> list[int]:
        """Sets of two or more ANDs of the MFFC that no other AND depends on."""
        ands, needs = self.mffc_ands, self.needs
        if len(ands) < 3:
            return [needs[self.root]] * (len(ands) - 1)
        above = [sum(1 << q for q in ands if needs[q] >> p & 1) for p in reversed(ands)]
        small = dict.fromkeys(a | b for a, b in combinations(above[: self._tuning.top_ands], 2))
        pairs = [removed for removed in small if removed.bit_count() == 2]
        triples = [removed for removed in small if removed.bit_count() == 3]
        return list(dict.fromkeys([needs[self.root], *(pairs + triples)[: self._tuning.parts]]))

    def _usable(self, removed: int) -> list[int]:
        """The rows that outlive `removed`, those that are free of cost first."""
        rows = self.rows
        kept = [rows[p] for p in self.mffc_ands if not removed >> p & 1]
        return [rows[p] for p in self.basis] + kept

    def _factors(self, removed: int) -> list[int]:
        """Rows worth trying as A: what the removed ANDs read, and sums of that."""
        rows, ones = self.rows, self.ones
        found: list[int] = []
        for position in reversed(self.mffc_ands):
            if removed >> position & 1:
                _, a, b = self.gates[position - self.shift]
                found += rows[a >> 1], rows[b >> 1], rows[a >> 1] ^ rows[b >> 1]
        found = [row for row in found if not row & removed][: self._tuning.factors]
        if self._tuning.summed_factors:
            # As in a choice between two carries, whose factor takes the selecting signal in.
            sums = dict.fromkeys(a ^ b for a, b in combinations(found, 2))
            found += list(sums)[: self._tuning.summed_factors]
        distinct = dict.fromkeys(row ^ ones if row & 1 else row for row in found)
        return [row for row in distinct if row > self.low]

    def _parity(self, usable: list[int], target: int, care: int) -> int | None:
        """The mask of a parity that equals `target` wherever `care` is set."""
        self.work += len(usable)
        return solve_tagged(usable, target, self.low, care)

    def _chain(
        self, usable: list[int], factors: list[int], target: int, care: int, length: int
    ) -> Chain | None:
        """A chain of at most `length` ANDs that equals `target` wherever `care` is set."""
        halves = []
        for factor in factors:
            if not self.low < factor & care or not self.low < (factor ^ self.ones) & care:
                continue
            off = self._parity(usable, target, care & ~factor)
            if off is None and length == 1:
                continue
            on = self._parity(usable, target, care & factor)
            if off is not None and on is not None:
                return [off, factor & self.low, off ^ on]
            if off is not None:
                halves.append((factor, off))
            elif on is not None:
                halves.append((factor ^ self.ones, on))
        if length > 1:
            for factor, off in halves[:2]:
                if rest := self._chain(usable, factors, target, care & factor, length - 1):
                    return [off, factor & self.low, rest[0] ^ off, *rest[1:]]
        return None

    def _kept(self, chain: Chain) -> int:
        """The ANDs of the MFFC that the chain still needs."""
        kept = 0
        for position in self.mffc_ands:
            if any(mask >> position & 1 for mask in chain):
                kept |= self.needs[position]
        return kept

    def _recipe(self, chain: Chain) -> Recipe:
        removed = self.needs[self.root] & ~self._kept(chain)
        barred = sum(1 << p for p, need in enumerate(self.needs) if need & removed)
        barred |= 1 << self.root
        if len(chain) == 1:
            return [self._terms(chain[0], barred)]
        # Any two of A, B and A+B+1 have the same product, and inverting them only changes C.
        *outer, c, a, b = chain
        options = [(c, a, b), (c ^ a, a, b ^ 1), (c ^ b, a ^ 1, b), (c ^ a ^ b ^ 1, a ^ 1, b ^ 1)]
        c, a, b = min(options, key=lambda option: len(self._terms(option[0] & ~1, barred)))
        factors = [self._terms(mask, barred) for mask in (a, b, a ^ b ^ 1)]
        factors.sort(key=lambda terms: len(terms) - (0 in terms))
        return [self._terms(mask, barred) for mask in (*outer, c)] + factors[:2]

    def _terms(self, mask: int, barred: int) -> list[int]:
        """Few positions, none of them barred, that add up to the parity `mask`."""
        terms = []
        if mask > 1:
            low = self.low
            parities = [(row & low, p) for p, row in enumerate(self.rows) if not barred >> p & 1]
            while mask > 1:
                useful = [((mask ^ m | 1).bit_count(), p, m) for m, p in parities if m & mask > 1]
                _, position, parity = min(useful)
                terms.append(position)
                mask ^= parity
                self.work += 4 + len(parities) // 4
        return sorted(terms + [0] * mask)

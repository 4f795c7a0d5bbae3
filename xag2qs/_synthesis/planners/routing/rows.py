"""Which parities of AND results get a wire.

A row is such a parity. Its latest AND is its pivot, and is in no other row. Every AND operand is
a parity of rows and inputs, which the XOR network gives if a pivot stands for its row and every
other AND for zero. An output may need some of those other ANDs besides.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from xag2qs._logic.xag import AND, RESULT, XOR, Xag
from xag2qs._synthesis.planners.routing.density import DensityGauge, read_by_products

_SHORTEST_SHARED = 2


@dataclass(frozen=True)
class Rows:
    """ANDs are numbered in the order in which they run, and a row has its pivot's number.

    Rows that differ only in their pivots form a chain. The other ANDs go into the first alone,
    and each row is copied to the next just before its pivot is added. Without that, the rows of
    an n-bit multiplier would take n³ CNOTs.
    """

    ands: list[int]  # the node of each AND. A call counts as one, and is in no row.
    sizes: dict[int, int]  # for each row, how many ANDs it holds
    followers: dict[int, int]  # for a row in a chain, the next
    holders: list[list[int]]  # for each AND, the rows that it is added into
    outputs: list[list[int]]  # for each AND, the outputs that need it beyond the rows


def fewest_rows(
    net: Xag, gates: Sequence[int], with_outputs: bool = False, tolerance: float = math.inf
) -> Rows:
    """The operands, and perhaps the outputs, in reduced echelon form: a row for each dimension."""
    elimination = Elimination(net, gates, tolerance)
    elimination.add_gates(gates)
    for literal in net.output_literals if with_outputs else ():
        elimination.add_operand(literal >> 1)
    return elimination.rows()


def own_rows(net: Xag, gates: Sequence[int], read_only: bool) -> Rows:
    """A row for each AND, or with `read_only` for each AND that another one depends on."""
    kinds, lefts, rights = net.kinds, net.lefts, net.rights
    if not read_only:
        ands = [node for node in gates if kinds[node] != XOR]
        rows = [number for number, node in enumerate(ands) if kinds[node] == AND]
        holders = [[number] if kinds[node] == AND else [] for number, node in enumerate(ands)]
        return Rows(ands, dict.fromkeys(rows, 1), {}, holders, [[] for _ in ands])
    read = read_by_products(net, gates)
    elimination = Elimination(net, gates)
    for node in gates:
        if kinds[node] == XOR:
            elimination.add_xor(node, lefts[node] >> 1, rights[node] >> 1)
        else:
            elimination.add_and(node)
            if read[node]:
                elimination.add_row({len(elimination.ands) - 1})
    return elimination.rows()


class Elimination:
    """Gauss-Jordan elimination, one operand at a time.

    Each live signal keeps only its residue: the ANDs in it that the rows do not account for.
    Residues stay small even where whole parities are as wide as the network.
    """

    def __init__(self, net: Xag, gates: Sequence[int], tolerance: float = math.inf) -> None:
        self.ands: list[int] = []
        self._gauge = DensityGauge(tolerance)
        self._net = net
        self._pivots: set[int] = set()
        self._leaders: dict[int, int] = {}  # for a row of several ANDs, the first of its chain
        self._rests: dict[int, set[int]] = {}  # for each leader, its ANDs but for the pivot
        self._sharers: dict[frozenset[int], int] = {}
        # For each AND that is no pivot, the leaders whose rests hold it.
        self._holders: defaultdict[int, set[int]] = defaultdict(set)
        self._residues: dict[int, set[int]] = {}
        self._uses = uses = [0] * len(net.kinds)
        for node in gates:
            uses[net.lefts[node] >> 1] += 1
            uses[net.rights[node] >> 1] += 1
        for literal in chain(net.output_literals, *(call.arguments for call in net.calls.values())):
            uses[literal >> 1] += 1

    def add_gates(self, gates: Sequence[int]) -> None:
        net, residues = self._net, self._residues
        kinds, lefts, rights = net.kinds, net.lefts, net.rights
        for node in gates:
            a, b = lefts[node] >> 1, rights[node] >> 1
            if kinds[node] == XOR:
                self.add_xor(node, a, b)
            elif kinds[node] == RESULT:
                for literal in net.calls[node].arguments:
                    self.add_operand(literal >> 1)
                self.ands.append(node)
            else:
                if a in residues:
                    self.add_operand(a)
                if b in residues:
                    self.add_operand(b)
                self.add_and(node)

    def add_and(self, node: int) -> None:
        self._residues[node] = {len(self.ands)}
        self.ands.append(node)

    def add_xor(self, node: int, a: int, b: int) -> None:
        residues, uses = self._residues, self._uses
        uses[a] -= 1
        uses[b] -= 1
        total = None
        for operand in (a, b):
            if operand not in residues:
                continue
            if not uses[operand]:
                # The last reader takes the set over, so that a long chain costs linear time.
                part = residues.pop(operand)
                if total is None:
                    total = part
                    continue
                if len(total) < len(part):
                    total, part = part, total
                total ^= part
            elif total is None:
                total = self._reduced(operand).copy()
            else:
                total ^= self._reduced(operand)
        if total:
            residues[node] = total

    def add_operand(self, node: int) -> None:
        """A signal loses its residue to the rows for good, so its uses no longer matter."""
        if node in self._residues:
            row = self._reduced(node)
            del self._residues[node]
            if row:
                self.add_row(row)

    def add_row(self, row: set[int]) -> None:
        pivot = max(row)
        self._pivots.add(pivot)
        touched = self._holders.pop(pivot, None)
        if touched or self._gauge.excess:
            self._gauge.add(min(len(touched or ()), len(row)))
        for leader in touched or ():
            self._rests[leader] ^= row
        if len(row) == 1:
            return
        row.remove(pivot)
        touched, leader = touched or set(), pivot
        if len(row) >= _SHORTEST_SHARED:
            key = frozenset(row)
            leader = self._sharers.setdefault(key, pivot)
            # The rest of that row may have changed since, and must be complete before any pivot.
            if leader > pivot or self._rests.get(leader) != row:
                leader = self._sharers[key] = pivot
        if leader == pivot:
            self._rests[pivot] = row
            touched.add(pivot)
        for member in row if touched else ():
            self._holders[member] ^= touched
        self._leaders[pivot] = leader

    def rows(self) -> Rows:
        outputs: list[list[int]] = [[] for _ in self.ands]
        for index, literal in enumerate(self._net.output_literals):
            if literal >> 1 in self._residues:
                for member in self._reduced(literal >> 1):
                    outputs[member].append(index)
        sizes = dict.fromkeys(sorted(self._pivots), 1)
        followers: dict[int, int] = {}
        latest: dict[int, int] = {}
        for pivot, leader in sorted(self._leaders.items()):
            sizes[pivot] = 1 + len(self._rests[leader])
            if leader != pivot and self._rests[leader]:
                followers[latest[leader]] = pivot
            latest[leader] = pivot
        holders = [
            [number] if number in sizes else sorted(self._holders.get(number, ()))
            for number in range(len(self.ands))
        ]
        return Rows(self.ands, sizes, followers, holders, outputs)

    def _reduced(self, node: int) -> set[int]:
        residue = self._residues[node]
        for pivot in residue & self._pivots:
            residue.remove(pivot)
            if pivot in self._leaders:
                residue ^= self._rests[self._leaders[pivot]]
        return residue

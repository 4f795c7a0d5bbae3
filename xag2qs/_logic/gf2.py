"""Linear algebra over GF(2), on dense vectors, which are integers, and sparse ones, sets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence, Set


class Span:
    """The span of some vectors, which tells how each of its members is made from them."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self.basis: list[int] = []  # the vectors that were independent when they were added
        self._rows: dict[int, tuple[int, int]] = {}
        for vector in vectors:
            self.add(vector)

    def __len__(self) -> int:
        return len(self.basis)

    def add(self, vector: int) -> bool:
        """Add a vector to the basis, unless it is in the span already."""
        rest, mask = self._reduce(vector)
        if rest:
            self._rows[rest.bit_length()] = rest, mask | 1 << len(self.basis)
            self.basis.append(vector)
        return bool(rest)

    def solve(self, vector: int) -> int | None:
        """The mask of the basis vectors that add up to `vector`, if any do."""
        rest, mask = self._reduce(vector)
        return None if rest else mask

    def coordinates(self, vector: int) -> int:
        """As `solve`, after adding the vector if need be."""
        self.add(vector)
        return self._reduce(vector)[1]

    def remainder(self, vector: int) -> int:
        """`vector` less members of the span, until no member has the same leading bit."""
        return self._reduce(vector)[0]

    def reduced_basis(self) -> list[int]:
        """The basis in reduced echelon form, least first. It depends on the span alone."""
        rows = sorted(row for row, _ in self._rows.values())
        for index, low in enumerate(rows):
            pivot = 1 << low.bit_length() - 1
            rows[index + 1 :] = [row ^ low if row & pivot else row for row in rows[index + 1 :]]
        return rows

    def leading_bits(self) -> list[int]:
        """Each position at which some member has its highest one."""
        return [length - 1 for length in self._rows]

    def _reduce(self, vector: int) -> tuple[int, int]:
        mask = 0
        rows = self._rows
        while row := rows.get(vector.bit_length()):
            vector ^= row[0]
            mask ^= row[1]
        return vector, mask


class SparseSpan:
    """The span of vectors that are given as the sets of their ones, in echelon form."""

    def __init__(self) -> None:
        self.rows: dict[int, frozenset[int]] = {}  # by their pivot, which is their highest member

    def __len__(self) -> int:
        return len(self.rows)

    def add(self, vector: Set[int]) -> int | None:
        """Add a vector and return its pivot, unless it is in the span already."""
        if not (rest := self.reduced(vector)):
            return None
        self.rows[pivot := max(rest)] = rest
        return pivot

    def reduced(self, vector: Set[int]) -> frozenset[int]:
        """The one vector without pivots that differs from `vector` by a member of the span."""
        rest, rows = frozenset(vector), self.rows
        while pivots := [position for position in rest if position in rows]:
            rest ^= rows[max(pivots)]
        return rest


def solve_tagged(rows: Iterable[int], target: int, tags: int, care: int = -1) -> int | None:
    """The sum of the tags of some rows that add up to `target` wherever `care` is set, if any do.

    The low bits `tags` of a row only ride along. This is `Span.solve` for a span that is used once.
    """
    care |= tags
    pivots: dict[int, int] = {}
    for row in rows:
        row &= care
        while row > tags:
            length = row.bit_length()
            if length not in pivots:
                pivots[length] = row
                break
            row ^= pivots[length]
    target &= care
    while target > tags:
        length = target.bit_length()
        if length not in pivots:
            return None
        target ^= pivots[length]
    return target


def connected(masks: Iterable[int]) -> list[tuple[list[int], int]]:
    """The groups of nonzero masks that overlap, each as their indices and their union, in order."""
    rows, joined = list(masks), dict[int, list[int]]()  # for each bit, all bits of its group
    for first, *others in map(few_set_bits, rows):
        joined.setdefault(first, [first])
        for bit in others:
            small, large = sorted((joined.setdefault(bit, [bit]), joined[first]), key=len)
            if small is not large:
                large += small
                joined.update(dict.fromkeys(small, large))
    groups = defaultdict[int, list[int]](list)
    for index, row in enumerate(rows):
        groups[joined[row.bit_length() - 1][0]].append(index)
    return [(indices, sum(1 << bit for bit in joined[name])) for name, indices in groups.items()]


def span_members(basis: Iterable[int]) -> list[int]:
    """All sums of the vectors: entry m is the sum of those in the mask m."""
    members = [0]
    for vector in basis:
        members += [member ^ vector for member in members]
    return members


def combination(vectors: Sequence[int], mask: int) -> int:
    """The sum of the vectors in `mask`: the image of `mask` under the map with those columns."""
    total = 0
    for index in set_bits(mask):
        total ^= vectors[index]
    return total


def add_symmetric_product(rows: list[int] | defaultdict[int, int], a: int, b: int) -> None:
    """Add the product of two parities to the symmetric matrix of a quadratic form."""
    for index in set_bits(a):
        rows[index] ^= b
    for index in set_bits(b):
        rows[index] ^= a


def transposed(rows: Sequence[int], width: int) -> list[int]:
    """The low `width` columns of a matrix: a table's values to its truth tables, and back."""
    mask = (1 << width) - 1
    digits = "".join(f"{row & mask:0{width}b}" for row in reversed(rows))
    return [int(digits[width - 1 - bit :: width] or "0", 2) for bit in range(width)]


def set_bits(mask: int) -> Iterator[int]:
    """The positions of the ones in `mask`, lowest first."""
    digits = bin(mask)[:1:-1]
    position = digits.find("1")
    while position >= 0:
        yield position
        position = digits.find("1", position + 1)


def few_set_bits(mask: int) -> list[int]:
    """As `set_bits`, but quicker for a long mask with few ones."""
    positions = []
    while mask:
        positions.append(position := mask.bit_length() - 1)
        mask ^= 1 << position
    return positions[::-1]

"""Tables that are inversion in GF(256) between two affine maps, in 29 ANDs.

The S-boxes of AES, SM4, Camellia and ARIA are such tables. The field is taken as a tower, as in
Canright, "A very compact S-box for AES" (2005): with a and b in GF(16), the inverse of (a, b) is
(be, ae), where 1/e = ab + c(a + b)². Karatsuba splits each of ab, ae and be into three products in
GF(4). Those come in triples uv, uw, vw, and a triple takes 8 ANDs. Inverting in GF(16) takes 5.

That has AND depth five, or four with a sixth AND in the inversion. For depth three, take the norm
n = 1/e and t = n^5, which lies in GF(4). Then e = n^4 t², so a and b are multiplied by n^4 while t
is made, and by t² afterwards: 39 ANDs.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, islice
from typing import Final

from xag2qs._arithmetic.sboxes.formula import Formula, formula_of_tables
from xag2qs._arithmetic.sboxes.search import search_formulas, two_layer_formulas
from xag2qs._logic.gf2 import Span, combination, span_members, transposed
from xag2qs._logic.simulation import all_ones, cached_projections

BITS: Final = 8
ANDS: Final = 29
_SIZE: Final = 1 << BITS

# The ANDs of a triple, as masks over the two bits each of u, v and w, with u lowest. Those for uv
# must come first, since w depends on it. An exhaustive search gave the other five.
_FIRST_ANDS: Final = ((0b0001, 0b0100), (0b0010, 0b1000), (0b0011, 0b1100))
_LAST_ANDS: Final = (
    (0b010010, 0b101000),
    (0b010000, 0b101001),
    (0b100000, 0b011110),
    (0b010100, 0b100101),
    (0b110000, 0b010111),
)
# Each field is the one below it with a root y of y² + y + c. This is c, by the bits of the field.
_CONSTANTS: Final = {2: 1, 4: 2, 8: 8}
_FORMS: Final = 12  # of the 2,040 ways to map a table to the tower, so many are tried

_Pair = tuple[int, int]  # the truth tables of an AND's operands


def inversion_formulas(tables: Sequence[int], depth: int = 5) -> list[Formula]:
    """Circuits of that AND depth for `tables` of eight inputs, if they hide an inversion."""
    span = Span([all_ones(BITS), *cached_projections(BITS)])
    nonlinear = [table for table in tables if span.add(table)]
    values = transposed(nonlinear, _SIZE)
    if len(nonlinear) != BITS or len(set(values)) != _SIZE:
        return []
    formulas = []
    for number, elements in enumerate(_maps_to_tower(values)):
        if depth > 3:
            operands = _operands(elements, _inverters(depth)[number % len(_inverters(depth))])
        else:
            operands = _operands_in_three_layers(elements)
        if not (formula := formula_of_tables(BITS, operands, tables)):
            break
        formulas.append(formula)
    return formulas


def _maps_to_tower(values: Sequence[int]) -> Iterator[list[int]]:
    """Affine maps, as lists, from the input of the permutation to the element that it inverts."""
    zero = _input_for_zero(values)
    if zero is None:
        return
    inverses = [values[x ^ zero] ^ values[zero] for x in range(_SIZE)]
    inputs = {value: x for x, value in enumerate(inverses)}
    for ratio in range(2, _SIZE):
        # By Hua's identity, p²/q = p + 1/(1/p + 1/(p + q)). That continues a geometric sequence.
        powers = [1, ratio]
        while len(powers) <= BITS:
            q, p = powers[-2:]
            powers.append(p ^ inputs[inverses[p] ^ inverses[p ^ q]])
        if len(span := Span(powers[:BITS])) == BITS:
            break
    else:
        return
    relation = span.coordinates(powers[BITS])
    roots = [x for x in range(2, _SIZE) if combination(own := _powers(x), relation) == own[BITS]]
    if not roots:
        return
    coordinates = [span.coordinates(x ^ zero) for x in range(_SIZE)]
    for scale in range(1, _FORMS + 1):
        basis = [_multiply(scale, power) for power in _powers(roots[scale % len(roots)])[:BITS]]
        elements = span_members(basis)
        yield [elements[mask] for mask in coordinates]


def _input_for_zero(values: Sequence[int]) -> int | None:
    """Each derivative of an inversion takes one value four times, and once of those at zero."""
    candidates = set(range(_SIZE))
    for bit in range(BITS):
        derivative = [value ^ values[x ^ 1 << bit] for x, value in enumerate(values)]
        counts = Counter(derivative)
        candidates = {x for x in candidates if counts[derivative[x]] == 4}
    return candidates.pop() if len(candidates) == 1 else None


def _operands(elements: Sequence[int], inverter: Formula) -> list[_Pair]:
    """The truth tables of all operands, given the element of the tower for each input."""
    signals = inverter.atom_words(all_ones(BITS), transposed(list(map(_norm, elements)), 4))
    middle = [(combination(signals, x), combination(signals, y)) for x, y in inverter.products]
    first, last = _triple(*_halves(elements), [combination(signals, x) for x in inverter.outputs])
    return first + middle + last


def _operands_in_three_layers(elements: Sequence[int]) -> list[_Pair]:
    """The last products give e. No output reads it, but in place it leads back to the inputs."""
    norms = list(map(_norm, elements))
    fourths = [_powers(norm)[4] for norm in norms]
    squares = [_powers(_powers(norm)[5])[2] for norm in norms]  # of t
    n, fourth, t = transposed(norms, 4), transposed(fourths, 4), transposed(squares, 2)
    halves = _halves(elements)
    first, second = _triple(*halves, fourth)
    second += _in_gf4(n[:2], n[2:])
    words = [list(map(_multiply, transposed(half, _SIZE), fourths)) for half in halves]
    bits = [*chain(*(transposed(word, 4) for word in words)), *fourth]
    return [*first, *second, *chain(*(_in_gf4(bits[i : i + 2], t) for i in range(0, 12, 2)))]


def _halves(elements: Sequence[int]) -> tuple[list[int], list[int]]:
    """Taking a and b over the two roots y and y + 1 makes the norm symmetric in them."""
    bits = transposed(elements, BITS)
    return [low ^ high for low, high in zip(bits[:4], bits[4:], strict=True)], bits[:4]


def _triple(*factors: Sequence[int]) -> tuple[list[_Pair], list[_Pair]]:
    """The ANDs for the product of the first two in GF(16), and for those with the third."""
    triples = [[*u, *v, *w] for u, v, w in zip(*map(_karatsuba_parts, factors), strict=True)]
    first, last = (
        [(combination(each, x), combination(each, y)) for each in triples for x, y in ands]
        for ands in (_FIRST_ANDS, _LAST_ANDS)
    )
    return first, last


def _in_gf4(u: Sequence[int], v: Sequence[int]) -> list[_Pair]:
    return [(combination([*u, *v], x), combination([*u, *v], y)) for x, y in _FIRST_ANDS]


def _karatsuba_parts(bits: Sequence[int]) -> list[Sequence[int]]:
    return [bits[:2], bits[2:], (bits[0] ^ bits[2], bits[1] ^ bits[3])]


@cache
def _inverters(depth: int) -> list[Formula]:
    """Inversion in GF(16), for a whole of that depth."""
    inverses = [next((y for y in range(16) if _multiply(x, y, 4) == 1), 0) for x in range(16)]
    if depth < 5:
        return list(islice(two_layer_formulas(4, transposed(inverses, 4)), _FORMS))
    return [min(search_formulas(4, transposed(inverses, 4), 5), key=lambda formula: formula.terms)]


@cache
def _norm(x: int) -> int:
    """x times its conjugate, which lies in GF(16)."""
    return _multiply(x, x ^ x >> 4)


def _powers(x: int) -> list[int]:
    powers = [1]
    for _ in range(BITS):
        powers.append(_multiply(powers[-1], x))
    return powers


@cache
def _multiply(x: int, y: int, bits: int = BITS) -> int:
    """The product in the tower's field of so many bits."""
    if bits == 1:
        return x & y
    half = bits // 2
    (x1, x0), (y1, y0) = divmod(x, 1 << half), divmod(y, 1 << half)
    low, high = _multiply(x0, y0, half), _multiply(x1, y1, half)
    middle = _multiply(x0 ^ x1, y0 ^ y1, half) ^ low
    return middle << half | low ^ _multiply(_CONSTANTS[bits], high, half)

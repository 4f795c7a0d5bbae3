"""Networks with few ANDs for functions that are given as truth tables.

A table is an integer whose bit i is the value for the input i. Two methods compete: a decision
diagram finds the structure of regular functions, and paired products suit random ones.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from xag2qs._logic.gf2 import Span, set_bits, transposed
from xag2qs._logic.simulation import cached_projections
from xag2qs._logic.xag import FALSE, TRUE, Xag

# Past this many distinct cofactors, trying each variable for the next costs more than it saves.
_WIDEST_ORDER_SEARCH = 96
# So many outputs leave no AND to save, and to share their XORs takes cubic time.
_MOST_SEARCHED_OUTPUTS = 64


def add_table(net: Xag, inputs: Sequence[int], tables: Sequence[int]) -> list[int]:
    """The literals of the functions `tables` of `inputs`, the first of which counts least."""
    from xag2qs._arithmetic.sboxes.best import MOST_INPUTS

    build = _small_network if len(inputs) <= MOST_INPUTS else table_network
    return net.add_network(build(len(inputs), tuple(tables)), inputs) if tables else []


def tables_of(values: Sequence[int], width: int) -> list[int]:
    """One table for each of the low `width` bits of `values`."""
    return transposed(values, width)


def table_network(count: int, tables: tuple[int, ...]) -> Xag:
    """A network with `count` inputs and an output for each table."""
    polynomials = [algebraic_normal_form(table, count) for table in tables]
    levels = _diagram_levels(count, polynomials)
    diagram_cost = sum(len(differences) - 1 for _, differences in levels)
    span = Span([1, *(1 << (1 << index) for index in range(count))])
    known = len(span)
    masks = [span.coordinates(polynomial) for polynomial in polynomials]
    paired_cost, low = min(
        (_paired_cost(count, low, len(span) - known), low) for low in range(count + 1)
    )
    net = Xag("table")
    x = net.add_input("x", count) if count else []
    if paired_cost < diagram_cost:
        signals = [TRUE, *x, *_add_paired(net, x, low, span.basis[known:])]
        net.add_output("y", [add_parity(net, signals, mask) for mask in masks])
    else:
        net.add_output("y", _add_diagram(net, x, levels, polynomials))
    return net


@lru_cache(maxsize=4096)
def _small_network(count: int, tables: tuple[int, ...]) -> Xag:
    """An S-box gets a search. A single output is left to the optimiser: netlists have thousands."""
    from xag2qs._arithmetic.sboxes.best import inversion_network, searched_network

    if found := inversion_network(count, tables):
        return found
    general = table_network(count, tables)
    is_searched = 1 < len(tables) <= _MOST_SEARCHED_OUTPUTS
    found = searched_network(count, tables, general.and_count) if is_searched else None
    return min(general, found or general, key=lambda net: (net.and_count, net.xor_count))


def algebraic_normal_form(table: int, count: int) -> int:
    """Bit m is the coefficient of the product of the variables in m. Its own inverse."""
    for index, projection in enumerate(cached_projections(count)):
        table ^= (table & ~projection) << (1 << index)
    return table


def add_parity(net: Xag, signals: Sequence[int], mask: int) -> int:
    """The XOR of the `signals` in `mask`, summed in aligned groups that other sums can share."""
    groups: dict[int, int] = {}
    for index in set_bits(mask):
        groups[index >> 2] = net.add_xor(groups.get(index >> 2, FALSE), signals[index])
    total = FALSE
    for group in groups.values():
        total = net.add_xor(total, group)
    return total


# A variable, and the functions of the variables below that it is multiplied by.
_Level = tuple[int, Span]


def _diagram_levels(count: int, polynomials: Sequence[int]) -> list[_Level]:
    """Write each function as f + xg, then do the same to a basis of all the f and g."""
    levels = []
    basis = Span([1, *polynomials]).basis
    remaining = list(range(count))
    while remaining:
        candidates = remaining if len(basis) <= _WIDEST_ORDER_SEARCH else remaining[-1:]
        options = [(_split_all(basis, index, count), index) for index in candidates]
        (below, differences), index = min(
            options,
            key=lambda option: (
                len(option[0][0]) + len(option[0][1]),
                sum(part.bit_count() for part in option[0][0].basis),
                -option[1],
            ),
        )
        levels.append((index, differences))
        remaining.remove(index)
        basis = below.basis
    return levels


def _split(polynomial: int, index: int, count: int) -> tuple[int, int]:
    with_variable = polynomial & cached_projections(count)[index]
    return polynomial ^ with_variable, with_variable >> (1 << index)


def _split_all(basis: Sequence[int], index: int, count: int) -> tuple[Span, Span]:
    parts = [_split(polynomial, index, count) for polynomial in basis]
    differences = Span([1, *(difference for _, difference in parts)])
    return Span([*differences.basis, *(rest for rest, _ in parts)]), differences


def _add_diagram(
    net: Xag, x: Sequence[int], levels: Sequence[_Level], polynomials: Sequence[int]
) -> list[int]:
    span, signals = Span([1]), [TRUE]
    for index, differences in reversed(levels):
        factors = [add_parity(net, signals, span.coordinates(part)) for part in differences.basis]
        for part, factor in zip(differences.basis, factors, strict=True):
            span.add(part << (1 << index))
            signals.append(net.add_and(x[index], factor))
    return [add_parity(net, signals, span.coordinates(polynomial)) for polynomial in polynomials]


def _paired_cost(count: int, low: int, outputs: int) -> int:
    high = count - low
    return (1 << low) - low - 1 + (1 << high) - high - 1 + outputs * ((1 << high) // 2)


def _add_paired(net: Xag, x: Sequence[int], low: int, polynomials: Sequence[int]) -> list[int]:
    """Sum h·g over the monomials h of the high variables, with each g made of low monomials.

    One AND serves two terms: hg + h'g' = (h + g')(h' + g) + hh' + gg', and the last two are
    parities of monomials that exist already.
    """
    lows, highs = add_monomials(net, x[:low]), add_monomials(net, x[low:])
    outputs = []
    for polynomial in polynomials:
        parts = [polynomial >> (h << low) & (1 << len(lows)) - 1 for h in range(len(highs))]
        total, rest = FALSE, parts[0]
        for h in range(1, len(highs) - 1, 2):
            one = net.add_xor(highs[h], add_parity(net, lows, parts[h + 1]))
            other = net.add_xor(highs[h + 1], add_parity(net, lows, parts[h]))
            total = net.add_xor(total, net.add_xor(net.add_and(one, other), highs[h | h + 1]))
            tables = [algebraic_normal_form(part, low) for part in parts[h : h + 2]]
            rest ^= algebraic_normal_form(tables[0] & tables[1], low)
        if len(highs) > 1:
            total = net.add_xor(total, net.add_and(highs[-1], add_parity(net, lows, parts[-1])))
        outputs.append(net.add_xor(total, add_parity(net, lows, rest)))
    return outputs


def add_monomials(net: Xag, variables: Sequence[int]) -> list[int]:
    monomials = [TRUE]
    for variable in variables:
        monomials += [net.add_and(monomial, variable) for monomial in monomials]
    return monomials

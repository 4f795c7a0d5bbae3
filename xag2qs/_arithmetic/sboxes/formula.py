"""A small circuit reduced to what its AND count depends on: products of parities."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from xag2qs._arithmetic.sboxes.parities import add_shared_parities
from xag2qs._logic.gf2 import Span, combination
from xag2qs._logic.simulation import all_ones, cached_projections
from xag2qs._logic.xag import AND, TRUE, Xag


class Formula(NamedTuple):
    """Each number is a parity: a mask over the constant one, the inputs, then the products."""

    products: tuple[tuple[int, int], ...]
    outputs: tuple[int, ...]

    @property
    def parities(self) -> list[int]:
        """The operands of each product in turn, and then the outputs."""
        return [*(mask for product in self.products for mask in product), *self.outputs]

    @property
    def terms(self) -> int:
        """The signals in all parities, which is about what they cost in CNOTs."""
        return sum(map(_weight, self.parities))

    def atom_words(self, ones: int, inputs: Iterable[int]) -> list[int]:
        """Simulate it: the words of the constant one, the inputs, and then the products."""
        words = [ones, *inputs]
        for a, b in self.products:
            words.append(combination(words, a) & combination(words, b))
        return words


def formula_of(net: Xag) -> Formula:
    masks = {0: 0} | {x >> 1: 2 << index for index, x in enumerate(net.input_literals)}
    products: list[tuple[int, int]] = []
    inputs = net.input_count
    for node in net.gates():
        a, b = (masks[x >> 1] ^ x & 1 for x in (net.lefts[node], net.rights[node]))
        masks[node] = 2 << inputs + len(products) if net.kinds[node] == AND else a ^ b
        products += [(a, b)] * (net.kinds[node] == AND)
    return Formula(tuple(products), tuple(masks[x >> 1] ^ x & 1 for x in net.output_literals))


def formula_of_tables(
    count: int, operands: Iterable[tuple[int, int]], outputs: Iterable[int]
) -> Formula | None:
    """The formula whose operands and outputs have these truth tables, if they are parities."""
    span, products = Span([all_ones(count), *cached_projections(count)]), []
    for left, right in operands:
        a, b = span.solve(left), span.solve(right)
        if a is None or b is None:
            return None
        if span.add(left & right):
            products.append((a, b))
    masks = [span.solve(table) for table in outputs]
    solved = tuple(mask for mask in masks if mask is not None)
    return Formula(tuple(products), solved) if len(solved) == len(masks) else None


def substituted(formula: Formula, images: Iterable[int], count: int) -> Formula:
    """`formula` with each input replaced by its image, a parity of `count` new inputs."""
    masks = [TRUE, *images, *(2 << count + index for index in range(len(formula.products)))]
    products = tuple((combination(masks, a), combination(masks, b)) for a, b in formula.products)
    return Formula(products, tuple(combination(masks, mask) for mask in formula.outputs))


def thinned(count: int, formula: Formula) -> Formula:
    """The same function with fewer terms.

    Inverting an operand of ab adds a parity to it, and any two of a, b and a + b + 1 give ab.
    """
    masks = formula.parities
    for index in range(len(formula.products)):
        a, b = masks[2 * index : 2 * index + 2]
        own = 2 << count + index
        readers = [place for place, mask in enumerate(masks) if mask & own]
        options = [
            (0, a, b),
            (b, a ^ TRUE, b),
            (a, a, b ^ TRUE),
            (a ^ b ^ TRUE, a ^ TRUE, b ^ TRUE),
        ]
        change, a, b = min(
            options, key=lambda option: sum(_weight(masks[place] ^ option[0]) for place in readers)
        )
        for place in readers:
            masks[place] ^= change
        masks[2 * index : 2 * index + 2] = sorted((a, b, a ^ b ^ TRUE), key=_weight)[:2]
    operands = masks[: 2 * len(formula.products)]
    products = tuple(zip(operands[::2], operands[1::2], strict=True))
    return Formula(products, tuple(masks[len(operands) :]))


def formula_network(count: int, formula: Formula) -> Xag:
    """`formula` as a network of `count` inputs, with few XORs."""
    net, formula = Xag("formula"), thinned(count, formula)
    atoms = [TRUE, *(net.add_input("x", count) if count else ())]
    parities = add_shared_parities(net, atoms, formula.parities)
    for _ in formula.products:
        atoms.append(net.add_and(next(parities), next(parities)))
    net.add_output("y", parities)
    return net


def _weight(mask: int) -> int:
    return (mask >> 1).bit_count()

"""Carries in logarithmic depth, by the prefix circuits of Ladner and Fischer (1980).

A stretch of places either passes its carry on or gives one of its own. To join two stretches is
then one select and one AND, and a single place takes no AND at all.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

from xag2qs._logic.operation import Bits, Operand, Style, WordOperation
from xag2qs._logic.xag import FALSE, Xag

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Lookahead(WordOperation):
    """The carry out of each place of `a + b + carry`.

    The shallow style has log n + `sparsity` layers. That takes 5n ANDs, and with more sparsity down
    to 3n. The last carry alone takes 2n.
    """

    width: int
    sparsity: int = 0

    name = "carries"
    summary = "The carries of a sum."
    styles = (Style.SHALLOW,)
    is_inline = is_final = True

    @property
    def operands(self) -> Sequence[Operand]:
        return Operand("carry", 1), Operand("a", self.width), Operand("b", self.width)

    @property
    def result_width(self) -> int:
        return self.width

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        (carry,), pairs = operands[0], zip(*operands[1:], strict=True)
        if style is Style.SHALLOW:
            return lookahead_carries(net, carry, pairs, self.sparsity)
        return [carry := net.add_majority(a, b, carry) for a, b in pairs]


def lookahead_carries(
    net: Xag, carry: int, pairs: Iterable[tuple[int, ...]], sparsity: int = 0
) -> list[int]:
    def join(low: tuple[int, int], high: tuple[int, int]) -> tuple[int, int]:
        return net.add_and(low[0], high[0]), net.add_select(high[0], low[1], high[1])

    places = [(FALSE, carry), *((net.add_xor(a, b), min(a, b)) for a, b in pairs)]
    return [own for _, own in _prefixes(places, join, sparsity)[1:]]


@cache
def lookahead_depths(count: int, sparsity: int) -> list[int]:
    """The AND depth of each of `lookahead_carries`."""
    return _prefixes([0] * (count + 1), lambda low, high: max(low, high) + 1, sparsity)[1:]


def _prefixes(
    items: Sequence[_Item], join: Callable[[_Item, _Item], _Item], sparsity: int
) -> list[_Item]:
    if len(items) < 2:
        return list(items)
    if sparsity:
        odd = _prefixes(list(map(join, items[::2], items[1::2])), join, sparsity - 1)
        found = list(items)
        found[1::2], found[2::2] = odd, list(map(join, odd, items[2::2]))
        return found
    half = 1 << (len(items) - 1).bit_length() - 1
    low = _prefixes(items[:half], join, 1)
    return low + [join(low[-1], item) for item in _prefixes(items[half:], join, 0)]

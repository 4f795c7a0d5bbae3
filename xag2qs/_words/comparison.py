"""The two operations that put words in order: a comparison into a flag, and a swap by a flag."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from xag2qs._arithmetic import words
from xag2qs._circuit.executor import Executor
from xag2qs._logic.operation import (
    Bits,
    Decomposition,
    Gates,
    Move,
    Operand,
    Style,
    WordOperation,
)
from xag2qs._logic.values import bits_of, value_of
from xag2qs._logic.xag import FALSE, Xag
from xag2qs._words.carries import Carries
from xag2qs._words.moves import Wires, update


@dataclass(frozen=True)
class CarryOut(WordOperation):
    """`flag` XOR the carry out of `word + addend + carry`, whose bits are literals of `others`."""

    addend: tuple[int, ...]
    carry: int

    name = "compare"
    summary = "Flips a flag where a sum overflows."
    result_width = 1
    is_final = True

    @property
    def operands(self) -> Sequence[Operand]:
        others = Operand("others", max(self.carry, *self.addend) >> 1)
        return [
            *[others] * bool(others.width),
            Operand("word", len(self.addend)),
            Operand("flag", 1),
        ]

    def value(self, *operands: int) -> int:
        carry, *addend = self._on(bits_of(operands[0], self.operands[0].width))
        return operands[-1] ^ operands[-2] + value_of(addend) + carry >> len(addend)

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        carry, *addend = self._on(operands[0])
        return [net.add_xor(operands[-1][0], words.add(net, operands[-2], addend, carry)[-1])]

    def candidates(self, updated: Sequence[int]) -> Iterator[Decomposition]:
        (flag,) = updated

        def plan(executor: Executor, ancillas: float, backward: bool) -> None:
            word, addend = range(flag - len(self.addend), flag), [[bit] for bit in self.addend]
            Carries(executor, word, addend).compare(self.carry, flag, ancillas)

        yield Decomposition([Gates(plan, range(flag + 1))])

    def _on(self, others: Bits) -> list[int]:
        literals = [FALSE, *others]
        return [literals[bit >> 1] ^ bit & 1 for bit in (self.carry, *self.addend)]


def carry_move(flag: int, word: Wires, addend: Bits, carry: int = FALSE) -> Move:
    """As `adding_move`, but only the last carry is kept, and XORed into the wire `flag`."""
    nodes = dict.fromkeys([0, *(bit >> 1 for bit in (*addend, carry))])
    own = {node: 2 * place for place, node in enumerate(nodes)}
    *bits, first = (own[bit >> 1] | bit & 1 for bit in (*addend, carry))
    return update(CarryOut(tuple(bits), first), [node - 1 for node in nodes if node], word, [flag])


@dataclass(frozen=True)
class Swap(WordOperation):
    """The two halves of `pair`, exchanged if `flag` is one."""

    width: int

    name = "swap"
    summary = "Exchanges two words where a flag is one."
    is_final = True

    @property
    def operands(self) -> Sequence[Operand]:
        return [Operand("flag", 1), Operand("pair", 2 * self.width)]

    @property
    def result_width(self) -> int:
        return 2 * self.width

    def value(self, *operands: int) -> int:
        high, low = divmod(operands[1], 1 << self.width)
        return low << self.width | high if operands[0] else operands[1]

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        (flag,), pair = operands
        halves = zip(pair[: self.width], pair[self.width :], strict=True)
        changes = [net.add_and(flag, net.add_xor(a, b)) for a, b in halves]
        return [net.add_xor(*each) for each in zip(pair, changes * 2, strict=True)]

    def candidates(self, updated: Sequence[int]) -> Iterator[Decomposition]:
        def plan(executor: Executor, ancillas: float, backward: bool) -> None:
            for a, b in zip(updated, updated[self.width :], strict=False):
                executor.add_into(b, [a])
                executor.add_product_into([a], 0, b)
                executor.add_into(b, [a])

        yield Decomposition([Gates(plan, range(1 + 2 * self.width))])

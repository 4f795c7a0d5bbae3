"""Sums and differences modulo N."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from xag2qs._arithmetic import modular, words
from xag2qs._logic.operation import Bits, Decomposition, Move, Operand, Style
from xag2qs._logic.xag import Xag
from xag2qs._words.residues import ResidueOperation, oracle_move, shown, update_move


@dataclass(frozen=True)
class ResidueSum(ResidueOperation):
    """`a + b` or `a - b`. If `a` is a constant, `b` is the only operand."""

    subtracts: bool = False
    constant: int | None = None

    @property
    def name(self) -> str:
        return "subtract_mod" if self.subtracts else "add_mod"

    @property
    def formula(self) -> str:
        left = "a" if self.constant is None else shown(self.constant)
        return f"{left} {'-' if self.subtracts else '+'} b"

    @property
    def operands(self) -> Sequence[Operand]:
        return self.residues("ab" if self.constant is None else "b")

    def polynomial(self, *operands: Any) -> Any:
        a, b = operands[0] if self.constant is None else self.constant, operands[-1]
        return a - b if self.subtracts else a + b

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        a, b = self._left(operands[0]), operands[-1]
        if self.subtracts:
            return modular.subtract(net, a, b, self.modulus)
        if self.constant is None:
            return modular.add(net, a, b, self.modulus)[0]
        return modular.add_constant(net, b, self.constant, self.modulus)

    def inverse(self) -> ResidueSum | Xag:
        if self.subtracts:
            return self
        if self.constant is not None:
            return replace(self, constant=self.modulus - self.constant)
        net = Xag("undo_add_mod")
        a, b = (net.add_input(name, self.result_width) for name in "ab")
        net.add_output("result", modular.subtract(net, b, a, self.modulus))
        return net

    @property
    def ands_in_place(self) -> int:
        return self.result_width * (3 if self.subtracts or self.constant is not None else 4)

    def candidates(self, updated: Sequence[int]) -> Iterator[Decomposition]:
        """4n - 1 ANDs at most. A comparison erases whether the sum wrapped."""
        wrapped = len(self.operands) * self.result_width
        kept = sorted(set(range(wrapped)).difference(updated))
        yield Decomposition(self._moves(kept, updated, wrapped), spare=1)

    def _left(self, bits: Bits) -> Bits:
        width = self.result_width
        return bits[:width] if self.constant is None else words.constant(self.constant, width)

    def _moves(self, kept: Sequence[int], updated: Sequence[int], wrapped: int) -> list[Move]:
        modulus, width, other = self.modulus, self.result_width, self._left

        def reaches(net: Xag, bits: Bits, bound: int) -> list[int]:
            return [words.less_than(net, bits, words.constant(bound, width)) ^ 1]

        def shift(if_wrapped: int, otherwise: int = 0) -> Move:
            return update_move(
                [wrapped],
                updated,
                lambda net, flag, bits: modular.add_either(
                    net, bits, flag[0], if_wrapped, otherwise
                ),
            )

        def erase(has_wrapped: Callable[[Xag, Bits, Bits], int]) -> Move:
            return oracle_move(
                "erase",
                [*kept, *updated],
                [wrapped],
                lambda net, bits: [has_wrapped(net, other(bits), bits[-width:])],
            )

        def combine(ripple: Callable[[Xag, Bits, Bits], list[int]]) -> Move:
            def build(net: Xag, held: Bits, bits: Bits) -> list[int]:
                *result, carry = ripple(net, other(held), bits[:-1])
                return [*result, net.add_xor(bits[-1], carry)]

            return update_move(kept, [*updated, wrapped], build)

        if self.subtracts and (not kept or kept[0] < updated[0]):
            return [combine(words.subtract), shift(modulus), erase(words.less_than)]
        if self.subtracts:
            return [
                combine(lambda net, b, a: words.subtract(net, a, b)),
                shift(modulus),
                erase(lambda net, b, result: modular.add(net, b, result, modulus)[1]),
            ]
        fell = erase(lambda net, a, result: words.less_than(net, result, a))
        if (addend := self.constant) is not None:
            wraps = oracle_move(
                "create", updated, [wrapped], lambda n, b: reaches(n, b, modulus - addend)
            )
            return [wraps, shift(addend - modulus, addend), fell]
        # After a carry the low bits are below the modulus, so the two cases exclude each other.
        exceeds = oracle_move(
            "add", updated, [wrapped], lambda net, bits: reaches(net, bits, modulus)
        )
        return [combine(words.add), exceeds, shift(-modulus), fell]

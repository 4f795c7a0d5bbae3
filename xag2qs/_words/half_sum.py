"""What a step of a binary GCD does modulo N, on centred residues: signed numbers below N / 2."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from xag2qs._arithmetic import modular, words
from xag2qs._arithmetic.heap import Number, signed_digits
from xag2qs._logic.operation import Bits, Decomposition, Move, Operand, Style, WordOperation
from xag2qs._logic.xag import FALSE, Xag
from xag2qs._words.adders import bit_on
from xag2qs._words.comparison import carry_move
from xag2qs._words.moves import Moves, Wires, bits_on, copy_of, flips, flips_by, undone
from xag2qs._words.residues import oracle_move, shown
from xag2qs._words.sum import Addend, add_sum, adding_move

_AND = oracle_move("create", (0, 1), (2,), lambda net, bits: [net.add_and(*bits)])


@dataclass(frozen=True)
class HalfSum(WordOperation):
    """(s ± r) / 2 modulo an odd number. An odd sum first gets the modulus added towards zero.

    In place that takes two additions and two comparisons. With `guard_bits`, a comparison reads so
    many leading bits, and a carry runs so far into a gap between the digits of the modulus.
    """

    modulus: int
    guard_bits: int | None = None

    name = "half_sum_mod"
    is_final = True

    @property
    def summary(self) -> str:
        return f"Half of s + r or of s - r, modulo {shown(self.modulus)}, for centred residues."

    @property
    def result_width(self) -> int:
        return modular.width_of(self.modulus)

    @property
    def operands(self) -> Sequence[Operand]:
        return [Operand("subtracts", 1), *(Operand(name, self.result_width) for name in "rs")]

    def assumption(self, net: Xag, operands: Sequence[Bits]) -> tuple[str, int]:
        half, width = self.modulus // 2, self.result_width
        low, high = words.constant(-half, width), words.constant(half, width)
        pairs = [pair for x in operands[1:] for pair in ((x, low), (high, x))]
        outside = words.any_of(net, [words.less_than(net, a, b, signed=True) for a, b in pairs])
        return "r and s are centred", outside ^ 1

    @property
    def failure_rate(self) -> float:
        return (2 + len(self._clusters)) / 2**self.guard_bits if self.guard_bits else 0

    @property
    def ands_in_place(self) -> int:
        windows = sum(len(window) for _, window in self._clusters)
        return self.result_width + windows + 2 * (self.guard_bits or self.result_width)

    def value(self, *operands: int) -> int:
        size = 1 << self.result_width
        r, s = (x - size * (2 * x >= size) for x in operands[1:])
        total = s - r if operands[0] else s + r
        return (total + total % 2 * (self.modulus if total < 0 else -self.modulus)) // 2 % size

    def gates(self, net: Xag, operands: Sequence[Bits], style: Style) -> Bits:
        (subtracts,), r, s = operands
        signed_r = Number([net.add_xor(bit, subtracts) for bit in r], True)
        numbers = Number(s, True), signed_r, Number([subtracts])
        total = add_sum(net, [Addend(number) for number in numbers], len(s) + 1)
        plus = net.add_and(total[0], total[-1])
        correction = _either_sign(self.modulus, plus, net.add_xor(total[0], plus), len(total))
        numbers = Number(total), Number(correction), Number([plus])
        return add_sum(net, [Addend(number) for number in numbers], len(total))[1:]

    def candidates(self, updated: Sequence[int]) -> Iterator[Decomposition]:
        """The modulus goes into s before r does, so that the size of s tells whether it did."""
        width, s = self.result_width, updated
        r, subtracts = range(1, width + 1), bit_on(0)
        *above, negative, odd, plus = range(2 * width + 1, 2 * width + 6)
        wide, low = [*s, *above], max(width - (self.guard_bits or width), 0)
        complement = flips_by(subtracts, r)
        split: Moves = [_AND._replace(kept=[odd, negative], targets=[plus]), copy_of([plus], [odd])]
        moves: Moves = [flips([odd] * 2, bits_on([r[0], s[0]])), complement]
        moves.append(carry_move(negative, s[low:], bits_on(r[low:]), FALSE if low else subtracts))
        moves += [flips([negative] * 2, bits_on([r[-1], s[-1]])), flips_by(bit_on(s[-1]), above)]
        moves += split
        for digits, window in self._clusters:
            addend = _either_sign(digits, bit_on(plus), bit_on(odd), len(window))
            moves.append(adding_move([wide[place] for place in window], addend, bit_on(plus)))
        moves += [*undone(split), copy_of([odd], [negative])]
        folding = flips_by(bit_on(wide[-1]), wide[low:-1])
        moves += [folding, self._exceeding(odd, wide, low), folding]
        moves.append(adding_move(wide, bits_on([*r, r[-1], r[-1]]), subtracts))
        moves += [complement, flips_by(bit_on(above[0]), [above[1], negative])]
        yield Decomposition(moves, 5, wide[1:-1])

    def _exceeding(self, flag: int, wide: Wires, low: int) -> Move:
        """Flip the flag if a number, which is inverted where it is negative, is not centred."""
        bound = (self.modulus // 2 + 1 + (1 << low) // 2) >> low
        addend = words.constant(-bound, len(wide) - 1 - low)
        return carry_move(flag, wide[low:-1], addend, FALSE if low else bit_on(wide[-1]))

    @cached_property
    def _clusters(self) -> list[tuple[int, range]]:
        """The modulus as odd numbers, each with the places that it is added into."""
        end = self.result_width + 2
        guard, clusters = self.guard_bits or end, list[tuple[int, range]]()
        for place, is_negative in signed_digits(self.modulus, end):
            is_near = clusters and place < clusters[-1][1].stop
            digits, window = clusters.pop() if is_near else (0, range(place, place))
            digits += (-1 if is_negative else 1) << place - window.start
            stop = place + guard + 2
            clusters.append((digits, range(window.start, stop if stop < end - 3 else end)))
        return clusters


def _either_sign(odd: int, plus: int, minus: int, width: int) -> list[int]:
    """With the carry `plus`, these bits add an odd number, subtract it, or do nothing."""
    return [minus, *(plus if odd >> place & 1 else minus for place in range(1, width))]

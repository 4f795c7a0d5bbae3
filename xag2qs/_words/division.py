"""Divides a residue in place, by the decisions of a binary GCD.

The GCD runs on (x, N), and leaves only its decisions, the tape. Each step is linear, so the same
steps modulo N turn (y, 0) into (y / x, y / x), and CNOTs clear one copy. Then the GCD is undone. No
inverse is ever stored, and the shrinking integers give their wires to the tape (Schrottenloher
2026; Häner et al. 2026).
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from xag2qs._arithmetic import modular, words
from xag2qs._logic.operation import Bits, Decomposition, block_of
from xag2qs._logic.xag import FALSE, Xag
from xag2qs._words.adders import bit_on
from xag2qs._words.comparison import Swap, carry_move
from xag2qs._words.gcd_steps import GcdStep, TapePacking, WalkStep, gcd_widths, walk_widths
from xag2qs._words.half_sum import HalfSum
from xag2qs._words.moves import Moves, Wires, copy_of, either, flips, flips_by, undone, update
from xag2qs._words.sum import adding_move


class Walk(NamedTuple):
    """The steps of a division that may fail."""

    widths: Sequence[int]
    half_sum: HalfSum

    @classmethod
    def of(cls, modulus: int, failure_rate: float) -> Walk:
        """The integers and the residues each get half of the rate."""
        widths = walk_widths(modular.width_of(modulus), failure_rate / 2)
        halves = (HalfSum(modulus, guard_bits) for guard_bits in count(4))
        return cls(
            widths, next(x for x in halves if x.failure_rate * len(widths) <= failure_rate / 2)
        )

    @property
    def ands(self) -> int:
        return 2 * sum(self.widths) + len(self.widths) * self.half_sum.ands_in_place


def ands_to_divide(modulus: int) -> int:
    """An estimate for the exact division."""
    widths = gcd_widths(bits := modular.width_of(modulus))
    return 6 * sum(widths) + 5 * bits * len(widths)


def add_gcd(net: Xag, x: Bits, modulus: int, widths: Sequence[int]) -> tuple[Bits, list[Bits]]:
    """The greatest common divisor without its lowest bit, and the tape. An even x is negated."""
    even, half = x[0] ^ 1, modulus // 2
    u = modular.add_either(net, [net.add_xor(bit, even) for bit in x[1:]], even, half + 1, 0)
    w, tape = words.constant(half, len(u)), list[Bits]()
    for width in widths:
        results = net.add_call(block_of(GcdStep(width)), [*u[:width], *w[:width], FALSE, FALSE])
        u, w = results[:width], results[width:-2]
        tape.append(results[-2:])
    return w, tape


def add_quotient(net: Xag, x: Bits, y: Bits, modulus: int) -> list[int]:
    """`y / x` as gates, with nothing erased."""
    width = len(x)
    is_high = words.less_than(net, words.constant(modulus // 2, width), y)
    r = words.negate(net, modular.add_either(net, y, is_high, -modulus, 0), x[0] ^ 1)
    s = [FALSE] * width
    for subtracts, swaps in add_gcd(net, x, modulus, gcd_widths(width))[1]:
        s = net.add_call(block_of(HalfSum(modulus)), [subtracts, *r, *s])
        pair = net.add_call(block_of(Swap(width)), [swaps, *r, *s])
        r, s = pair[:width], pair[width:]
    return modular.add_either(net, r, r[-1], modulus, 0)


class Division:
    """The moves that divide y by x, which are on the first wires. Zero divides as one does."""

    def __init__(self, modulus: int) -> None:
        self._modulus, self._width = modulus, modular.width_of(modulus)
        self._x, self._y = range(self._width), range(self._width, 2 * self._width)
        self._end, self._idle = 2 * self._width, list[int]()

    def exactly(self) -> Decomposition:
        gcd, u, w = self._start()
        tape: list[list[int]] = []  # the decisions of up to three steps
        for step, width in enumerate(gcd_widths(self._width)):
            self._idle += u[width:] + w[width:]
            u, w, decisions = u[:width], w[:width], self._take(2)
            gcd.append(update(GcdStep(width), u + w + decisions))
            tape.append([*(tape.pop() if step % 3 else ()), *decisions])
            if step % 3 == 2:
                gcd.append(update(TapePacking(), tape[-1]))
                self._idle.append(tape[-1].pop())
        self._idle += u + w
        r, s, last, moves = self._y, self._take(self._width), self._take(1), Moves()
        for group in tape:
            packing = [update(TapePacking(), group := group + last)] if len(group) == 5 else []
            moves += undone(packing)
            for subtracts, swaps in zip(group[::2], group[1::2], strict=True):
                moves.append(update(HalfSum(self._modulus), [subtracts], r, s))
                moves.append(update(Swap(self._width), [swaps], [*r, *s]))
            moves += packing
        return self._finish(gcd, moves, s)

    def by(self, walk: Walk) -> Decomposition:
        """The residues keep pace with the integers, and may borrow the wires of the later tape."""
        start, s, t = self._start()
        s, t, zeros = s + self._take(1), t + self._take(1), self._take(self._width)
        of_s, of_t, gcd, moves = [*self._y], zeros, Moves(), Moves()
        growth = (steps + 2 * (width - len(s)) for steps, width in enumerate(walk.widths, 1))
        end = self._end + max(growth, default=0)
        for step, width in enumerate([*walk.widths, 1]):
            done = len(gcd)
            for number in s, t:
                extension, number[:] = number[width:], number[:width]
                gcd += [flips_by(bit_on(number[-1]), extension)] if extension else []
                self._idle += extension
            if width == 1:
                moves += gcd[done:]
                break
            subtracts = self._take(1)
            idle = [*range(self._end, end), *self._idle]
            gcd.append(update(WalkStep(width), s, t + subtracts)._replace(idle=idle))
            # Into a zero, a short carry would not do.
            half_sum = walk.half_sum if step else HalfSum(self._modulus)
            moves += [*gcd[done:], update(half_sum, subtracts, of_s, of_t)._replace(idle=idle)]
            s, t, of_s, of_t = t, s, of_t, of_s
        moves += _negating(of_s, bit_on(s[0])) + _negating(of_t, bit_on(t[0]))
        return self._finish(start, moves + undone(gcd), zeros)

    def _start(self) -> tuple[Moves, list[int], list[int]]:
        """Moves that make x odd, and then that and the modulus without their lowest bits."""
        (lowest, *u), half, width = self._x, self._modulus // 2, self._width
        is_set, *w = self._take(width)
        even = bit_on(lowest) ^ 1
        moves: Moves = [
            carry_move(is_set, self._x, words.constant(-1, width)),
            flips([lowest, *w], [bit_on(is_set) ^ 1, *words.constant(half, width - 1)]),
            flips_by(even, u),
            adding_move(u, either(half + 1, 0, even, width - 1)),
        ]
        return moves, u, w

    def _finish(self, gcd: Moves, steps: Moves, copy: Wires) -> Decomposition:
        y, is_high, width = self._y, copy[0], self._width
        centring: Moves = [
            carry_move(is_high, y, words.constant(~(self._modulus // 2), width)),
            adding_move(y, either(-self._modulus, 0, bit_on(is_high), width)),
            copy_of(y[-1:], [is_high]),
        ]
        moves = [*gcd, *centring, *_negating(y, bit_on(self._x[0]) ^ 1), *steps, copy_of(y, copy)]
        return Decomposition(moves + undone(centring) + undone(gcd), self._end - 2 * width)

    def _take(self, size: int) -> list[int]:
        """Wires that hold zero."""
        missing = max(size - len(self._idle), 0)
        wires = sorted(self._idle) + [*range(self._end, self._end + missing)]
        self._end, self._idle = self._end + missing, wires[size:]
        return wires[:size]


def _negating(wires: Wires, condition: int) -> Moves:
    return [flips_by(condition, wires), adding_move(wires, [condition])]

"""Builds a product in place from rows that add or subtract, at one AND for each bit of a row.

A bit x is (s + 1) / 2 with the sign s = 2x - 1, so no row needs a control (Litinski 2024).
"""

from __future__ import annotations

from xag2qs._arithmetic.heap import Number
from xag2qs._words.adders import bit_on
from xag2qs._words.moves import Moves, Wires, bits_on, flips_by
from xag2qs._words.sum import Addend, adding_move, sum_move


def building_product(u: Wires, v: Wires, twice: Wires) -> Moves:
    """Put 2uv on 2n + 1 wires that hold zero. It is the sum of s_i u 2^i, plus (2^n - 1) u."""
    width, moves = len(u), Moves()
    moves.append(adding_move(twice[: width + 1], bits_on(u), subtracts=True))
    for place, wire in enumerate(v):
        window = twice[place : place + width + 2]
        moves += _row(u, wire, window, signed=width + 1)
    return [*moves, adding_move(twice[width:], bits_on(u))]


def building_square(u: Wires, twice: Wires) -> Moves:
    """The same for 2u². u² is the sum of s_i (u mod 2^i) 2^i - u_i 4^i, plus 2^n u."""
    width, square, moves = len(u), twice[1:], Moves()
    for place in range(1, width):
        moves += _row(u[:place], u[place], square[place : 2 * place + 2], signed=place)
    spread = [bit for wire in u for bit in (bit_on(wire), 0)]
    addends = [Addend(Number(spread), -1), Addend(Number(bits_on(u)), 1 << width)]
    return [*moves, sum_move(square, addends)]


def _row(word: Wires, adds: int, window: Wires, signed: int) -> Moves:
    """The window holds a number in two's complement on its first `signed` wires, and then zeros."""
    complement = flips_by(bit_on(adds) ^ 1, window)
    extension = flips_by(bit_on(window[signed - 1]), window[signed:])
    return [extension, complement, adding_move(window, bits_on(word)), complement]

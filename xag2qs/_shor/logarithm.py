"""The discrete logarithm on an elliptic curve, as `templates/shor/logarithm.qs.j2` runs it.

Each window of exponent bits looks up a point and adds it (Häner et al. 2020). The first window
needs no addition, and a classical search replaces the last ones (Litinski 2023).
"""

from __future__ import annotations

import math
from random import Random
from typing import Final, NamedTuple

from xag2qs._shor.parts import Parts, Settings, lookup_qubits
from xag2qs._shor.plan import CHANCE_OF_A_READING, TOLERANCE_BITS, Plan
from xag2qs._shor.steps import field_steps
from xag2qs._text import counted
from xag2qs._words.residue_quotient import ResidueQuotient

Point = tuple[int, int]

_WIDEST_WINDOW: Final = 16
# A simulated state has a term for each point and each value of a window.
_WINDOW_BITS_BELOW_THE_ORDER: Final = 2
# A sum has no slope, or its result no inverse, for so many first points.
_EXCEPTIONAL_POINTS: Final = 4


class Curve(NamedTuple):
    """y² = x³ + ax + b, with a generator of prime order."""

    name: str
    prime: int
    a: int
    b: int
    generator: Point
    order: int
    outside: Point | None = None  # a point that is no multiple of the generator
    max_qubits: int | None = None  # by default

    def multiple(self, factor: int, point: Point) -> Point | None:
        total = None
        for digit in f"{factor:b}":
            total = self.add(self.add(total, total), point if digit == "1" else None)
        return total

    def add(self, first: Point | None, second: Point | None) -> Point | None:
        """None is the point at infinity."""
        if not (first and second):
            return first or second
        (x, y), (u, v), prime = first, second, self.prime
        if x == u and (y + v) % prime == 0:
            return None
        rise, run = (3 * x * x + self.a, 2 * y) if x == u else (y - v, x - u)
        slope = rise * pow(run, -1, prime)
        result = (slope * slope - x - u) % prime
        return result, (slope * (x - result) - y) % prime


_CURVES: Final = (
    Curve(
        "secp256k1",
        2**256 - 2**32 - 977,
        0,
        7,
        (
            0x79BE667EF9DCBBAC55A06295CE870B07029BFCDB2DCE28D959F2815B16F81798,
            0x483ADA7726A3C4655DA4FBFC0E1108A8FD17B448A68554199C47D08FFB10D4B8,
        ),
        0xFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFEBAAEDCE6AF48A03BBFD25E8CD0364141,
        max_qubits=1450,
    ),
    Curve(
        "P-256",
        2**256 - 2**224 + 2**192 + 2**96 - 1,
        -3,
        0x5AC635D8AA3A93E7B3EBBD55769886BC651D06B0CC53B0F63BCE3C3E27D2604B,
        (
            0x6B17D1F2E12C4247F8BCE6E563A440F277037D812DEB33A0F4A13945D898C296,
            0x4FE342E2FE1A7F9B8EE7EB4A7C0F9E162BCE33576B315ECECBB6406837BF51F5,
        ),
        0xFFFFFFFF00000000FFFFFFFFFFFFFFFFBCE6FAADA7179E84F3B9CAC2FC632551,
        max_qubits=1450,
    ),
    Curve("toy", 109, 0, 7, (2, 48), 43, outside=(6, 21)),
)
CURVES: Final = {curve.name: curve for curve in _CURVES}


class _Windows(NamedTuple):
    """Each of the two exponents gives `first` bits to the first look-up, and has `further` ones."""

    first: int
    further: int
    size: int


def plan_logarithm(curve: Curve, failure_rate: float, settings: Settings) -> Plan:
    prime, order, width = curve.prime, curve.order, curve.prime.bit_length()
    reach = (1 << order.bit_length() // 8) // 2  # of the classical search, in each direction
    least_bits = ((order << TOLERANCE_BITS + 1) // (2 * reach + 1)).bit_length()
    first, count, size = _windows(curve, least_bits, failure_rate, settings.max_qubits or math.inf)
    additions, steps, parts = 2 * count, field_steps(prime), Parts(settings)

    parts.look_up(2 * first, 2 * width, 0, 1, erased=False)
    parts.look_up(size - 1, 2 * width, 2 * width + 1, 2 * additions)
    parts.look_up(size - 1, width, 2 * width + 1, additions)
    parts.compiled(steps.negate_if, size - 1 + width, 2 * additions)
    parts.compiled(steps.subtract_from, size + 2 * width, 5 * additions)
    parts.compiled(steps.divide, size, additions, additions, failure_rate / 2)
    parts.compiled(steps.add_square, size, additions)

    rate = 2 * sum(oracle.failure_rate for oracle in parts.oracles)
    wrong = additions * (rate + (0 if curve.outside else _EXCEPTIONAL_POINTS / order))
    # At worst, the terms that went wrong cancel as many that did not.
    intact = max(1 - 2 * wrong, 0) ** 2
    key = curve.multiple(Random(settings.seed).randrange(1, order), curve.generator)
    bits = first + count * size
    search = f" A classical search of 2^{math.log2(4 * reach + 2):.0f} points follows."
    return Plan(
        problem=f"a discrete logarithm on {curve.name}",
        method=f"Of {2 * bits} exponent bits, {2 * first} look up the first point. The others add "
        f"{counted(additions, 'point')}, by windows of {size} bits.{search * bool(reach)}",
        exponent_bits=2 * bits,
        window_bits=size,
        success_probability=intact * CHANCE_OF_A_READING**2 * (1 - 1 / order),
        failure_rate=rate,
        parts=parts.listed(),
        oracles=tuple(parts.oracles),
        template="logarithm",
        values={"curve": curve, "key": key, "bits": bits, "first": first, "reach": reach},
        is_answer=lambda found: curve.multiple(found[0], curve.generator) == key,
        sentence=lambda found: (
            f"The logarithm of {key} to the base {curve.generator} is {found[0]}."
        ),
    )


def _windows(curve: Curve, bits: int, failure_rate: float, qubits: float) -> _Windows:
    """The cheapest, by an estimate for an addition, which is compiled for the qubits they leave."""
    addition = 2 * ResidueQuotient.cheapest(curve.prime, failure_rate / 2).ands_in_place
    # Below the order's width, no entry is the point at infinity.
    widest = min(curve.order.bit_length() - _WINDOW_BITS_BELOW_THE_ORDER, _WIDEST_WINDOW)
    point = 2 * curve.prime.bit_length()
    while widest > 2 and point + 1 + lookup_qubits(widest - 1, point) > qubits:
        widest -= 1
    choices = (
        _Windows(first, -((first - bits) // size), size)
        for size in range(2, widest + 1)
        for first in range(1, size // 2 + 1)
    )
    return min(
        choices, key=lambda x: 4**x.first + 2 * x.further * (addition + 3 * 2 ** (x.size - 1))
    )

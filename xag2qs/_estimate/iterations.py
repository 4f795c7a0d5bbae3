"""How often Grover's algorithm iterates. Each iteration turns by 2θ, where sin²θ = M / N."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Final

_ABOVE_PI_SQUARED: Final = Fraction(9_869_605, 10**6)
# With more matches by chance, the state has turned so often that its angle is as good as random.
_MOST_SUMMED_MATCHES: Final = 500
# The accepted chance that all machines miss, where each stops early.
_MOST_MISSES: Final = 0.1


def grover_iterations(size: int, solutions: int) -> int:
    """⌊π / 4θ⌋ to the last digit, or 0 where a guess is right half of the time."""
    if 2 * solutions >= size:
        return 0
    one = 1 << size.bit_length() + 128
    # π = 6 asin(1/2). Squaring the quotient leaves a single root to take, in integers.
    pi = 3 * _arcsine_ratio(1, 4, one)
    ratio = _arcsine_ratio(solutions, size, one)
    return math.isqrt(pi**2 * size // (16 * ratio**2 * solutions))


def searchable_size(iterations: int) -> int:
    """Among how many inputs so many iterations find a single solution."""
    return math.floor(16 * (iterations + 1) ** 2 / _ABOVE_PI_SQUARED)


def success_probability(size: int, solutions: int, iterations: int) -> float:
    """The chance of measuring any of the solutions."""
    turns = 2 * iterations + 1
    if solutions << 60 < size:  # Then θ is sin θ, which alone may be too small for a float.
        return math.sin(math.sqrt(turns**2 * solutions / size)) ** 2
    return math.sin(turns * math.asin(math.sqrt(solutions / size))) ** 2


def fewest_machines(size: int, solutions: int, iterations: int) -> int:
    """How many independent searches find a solution at least nine times in ten."""
    return math.ceil(Fraction(-math.log(_MOST_MISSES)) / _hazard(size, solutions, iterations))


def any_success(size: int, solutions: int, iterations: int, machines: int) -> float:
    """The chance that at least one of so many independent searches measures a solution."""
    return -math.expm1(-float(machines * _hazard(size, solutions, iterations)))


def _hazard(size: int, solutions: int, iterations: int) -> Fraction:
    """-ln of the chance that one search misses. It adds up over independent searches."""
    small_angle = Fraction((2 * iterations + 1) ** 2 * solutions, size)
    if small_angle < 2**-60:  # Then that is the answer, and it may be too small for a float.
        return small_angle
    chance = min(success_probability(size, solutions, iterations), math.nextafter(1, 0))
    return Fraction(-math.log1p(-chance))


def key_probability(size: int, iterations: int, log2_chance_matches: float) -> float:
    """The chance of measuring one given solution, if others match by chance.

    Their number follows a Poisson distribution, as it does for a random function. They share the
    probability with the one that is sought, and make the iterations overshoot.
    """
    if log2_chance_matches > math.log2(_MOST_SUMMED_MATCHES):
        return 2 ** -(log2_chance_matches + 1)
    mean = 2**log2_chance_matches
    total, weight = 0.0, math.exp(-mean)
    for matches in range(1, min(size, 2 * _MOST_SUMMED_MATCHES) + 1):
        total += weight * success_probability(size, matches, iterations) / matches
        weight *= mean / matches
    return min(total, 1.0)


def _arcsine_ratio(numerator: int, denominator: int, one: int) -> int:
    """asin(x) / x in units of 1 / `one`, where x² is the given fraction."""
    total, term, odd = 0, one, 1
    while term:
        total += term // odd
        term = term * numerator * odd // (denominator * (odd + 1))
        odd += 2
    return total

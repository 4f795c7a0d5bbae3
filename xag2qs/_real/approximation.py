"""Designs a network for a target, checks its error, and designs again with what the check found."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import Final, Literal, NamedTuple

import numpy as np

from xag2qs._errors import UsageError
from xag2qs._logic.reals import ErrorBound
from xag2qs._logic.xag import Xag
from xag2qs._real.coefficients import rounded
from xag2qs._real.design import Design
from xag2qs._real.folding import Folding
from xag2qs._real.formula import Formula, formula_of, transcribed_formula_of
from xag2qs._real.measuring import Measurement
from xag2qs._real.network import network_of
from xag2qs._real.search import TUNING, network_cost, promising_designs
from xag2qs._real.target import Target


@dataclass(frozen=True)
class _Effort:
    exhaustive_bits: int = 24  # a domain of so many inputs is tried in full
    samples: int = 1 << 15
    designs: int = 12
    # Rounding errors seldom add up to their bound. Where every input is tried, a design is chosen
    # for the usual gain, and then made as bold as its inputs allow.
    usual_boldness: float = 1.6
    most_boldness: float = 8.0
    least_boldness: float = 0.8
    bisections: int = 5
    bold_attempts: int = 3
    remembered: int = 64


_EFFORT: Final = _Effort()


class Approximation(NamedTuple):
    network: Xag  # from the low bits of the argument to the bits of the result
    bound: ErrorBound


# The newest last. A function is traced again on plain values, and may be called in a loop.
_KNOWN: Final[dict[Hashable, Approximation]] = {}


def approximation_of(target: Target, only_known: bool = False) -> Approximation:
    """Raises `UsageError` for a target that cannot be met. `only_known` forbids a new design."""
    own = formula_of(target.function)
    formula = own or transcribed_formula_of(target.function)
    formats = target.fraction, target.first, target.last, target.result, target.tolerance
    key = formula or _identity(target), formats
    if key not in _KNOWN:
        if only_known:
            raise LookupError(key)
        target.check_tolerance()
        _KNOWN[key] = _Designer(target, formula, is_transcribed=own is None).approximation()
        if len(_KNOWN) > _EFFORT.remembered:
            del _KNOWN[next(iter(_KNOWN))]
    return _KNOWN[key]


def _identity(target: Target) -> Hashable:
    """For a function whose formula is hidden: its code, what that reads, and what it gives."""
    function = target.function
    if (code := getattr(function, "__code__", None)) is None:
        return id(function), target.scan.tobytes()
    read = [cell.cell_contents for cell in function.__closure__ or ()]
    read += [*(function.__defaults__ or ()), *map(function.__globals__.get, code.co_names)]
    numbers = tuple(each for each in read if isinstance(each, int | float))
    return code, numbers, target.scan.tobytes()


class _Designer:
    def __init__(self, target: Target, formula: Formula | None, is_transcribed: bool) -> None:
        self.target, self.formula, self._is_transcribed = target, formula, is_transcribed
        self._witnesses = set(target.scanned_codes)
        self._is_small = target.count <= 1 << _EFFORT.exhaustive_bits
        self._allowed = target.allowed  # before a result is reflected into its format
        self._overshoot = 0.5  # how far f may lie beyond that format

    def approximation(self) -> Approximation:
        target, caution = self.target, 1.0
        if not self._is_small:
            from xag2qs._real.series import is_supported

            if not (self.formula and is_supported(self.formula)):
                raise self._unproved(
                    "interval arithmetic cannot follow f", "write f with numpy's usual functions"
                )
        for _ in range(_EFFORT.designs):
            count = len(self._witnesses)
            self._allow_for_overflow()
            boldness = _EFFORT.usual_boldness if self._is_small else caution
            witnesses = sorted(self._witnesses)
            designs = promising_designs(
                Folding.of(target), witnesses, self._allowed - 0.5, boldness
            )
            if not designs:
                break
            design = min(designs, key=lambda each: network_cost(network_of(each)))
            check = self._exhausted if self._is_small else self._bounded
            if found := check(replace(design, boldness=caution)):
                return found
            caution *= 0.9 if len(self._witnesses) == count else 0.99
        raise self._too_large()

    def _allow_for_overflow(self) -> None:
        """Where f passes the format by over half a last bit, only whole last bits may be spent."""
        values = self.target.values(np.array(sorted(self._witnesses), dtype=float))
        if np.abs(values - self.target.nearest(values)).max() > 0.5:
            self._allowed, self._overshoot = math.floor(self.target.allowed), 1.0

    def _too_large(self) -> UsageError:
        target = self.target
        advice = "raise it, narrow the domain, or give x fewer bits"
        if target.allowed < 1:
            last_bit = math.ldexp(1, -target.result.fraction)
            advice = f"rounding to {target.result.name} takes up to {last_bit / 2:.3g} of it, so "
            advice += f"ask for error={last_bit:.3g}, or give the result more bits"
        return UsageError(
            f"error={target.tolerance:.3g} would need a huge circuit: more than "
            f"{TUNING.most_segments:,} polynomials of degree {TUNING.most_degree}; {advice}"
        )

    def _exhausted(self, safe: Design) -> Approximation | None:
        """The boldest design that passes on samples is tried on every input."""
        everything = range(self.target.first, self.target.last + 1)
        samples = everything if len(everything) <= _EFFORT.samples else self._samples(safe)
        most = _EFFORT.most_boldness
        for attempt in range(_EFFORT.bold_attempts + 1):
            is_last = attempt == _EFFORT.bold_attempts
            design = safe if is_last else self._boldest(safe, most, samples)
            network = network_of(design)
            measured = Measurement(network, self.target, everything)
            if not measured.failures:
                return self._finished(network, measured, measured.worst, "exhaustive")
            if design is safe:
                self._witnesses.update(measured.failures)
                break
            samples, most = [*samples, *measured.failures], 0.95 * design.boldness
        return None

    def _boldest(self, safe: Design, most: float, samples: Sequence[int]) -> Design:
        best, least = safe, safe.boldness
        for _ in range(_EFFORT.bisections if safe.fitter.degree else 0):
            design = replace(safe, boldness=math.sqrt(least * most))
            if Measurement(network_of(design), self.target, samples).failures:
                most = design.boldness
            else:
                best, least = design, design.boldness
        return best

    def _bounded(self, design: Design) -> Approximation | None:
        """Samples check the network against the design, and intervals the design against f."""
        from xag2qs._real.enclosure import enclose

        assert design.horner
        assert self.formula
        coefficients, network = rounded(design, design.horner), network_of(design)
        measured = Measurement(network, self.target, self._samples(design))
        if measured.failures or not coefficients.always_fit:
            self._witnesses.update(measured.failures)
            return None
        rounding = design.horner.rounding_error
        limit = (self._allowed if design.fitter.degree else self.target.allowed) - rounding
        overflows = coefficients.highest > self.target.result.highest
        overflows |= coefficients.lowest < self.target.result.lowest
        overshoot = self._overshoot if overflows else None
        distance, suspects = enclose(
            self.formula, design, coefficients.polynomials, limit, overshoot
        )
        if distance <= limit:
            # Reflecting a result into its format adds up to a last bit.
            bound = min(distance + rounding + overflows, self.target.allowed)
            return self._finished(network, measured, bound, "interval arithmetic")
        if self._is_transcribed and suspects:
            self._refuse_peak(network, suspects[0])
        # Otherwise numpy and exact arithmetic disagree, or the intervals stay too wide.
        is_new = not self._witnesses.issuperset(suspects)
        if not is_new and not (suspects and design.boldness > _EFFORT.least_boldness):
            near = f" near {self.target.place(suspects[0])}" if suspects else ""
            raise self._unproved(f"intervals stay too wide{near}", "simplify f")
        self._witnesses.update(suspects)
        return None

    def _refuse_peak(self, network: Xag, suspect: int) -> None:
        """A transcribed formula only confirms a design that samples of f itself have led to."""
        target = self.target
        steps = (side << bits for side in (1, -1) for bits in range(target.count.bit_length()))
        near = [suspect + step for step in steps if target.first <= suspect + step <= target.last]
        if failures := Measurement(network, target, near).failures:
            raise self._unproved(
                f"f has a peak near {target.place(failures[0])} that is narrower than the samples",
                "write f with numpy's functions in place of math and if",
            )

    def _unproved(self, cause: str, advice: str) -> UsageError:
        return UsageError(
            f"no bound on the error can be proved, since {cause}; {advice}, or round x to at most "
            f"{_EFFORT.exhaustive_bits} bits, so that every input is tried"
        )

    def _samples(self, design: Design) -> list[int]:
        """The witnesses, random inputs, and the ends and some of the inside of each segment."""
        target, rng, count = self.target, Random(0), _EFFORT.samples
        inputs = {*self._witnesses, *(rng.randint(target.first, target.last) for _ in range(count))}
        inside = min(count // design.layout.entries, 64)
        for page in design.layout.pages:
            for index in page.segments:
                size = 1 << page.grain
                for offset in (
                    0,
                    size - 1,
                    *(rng.randrange(size) for _ in range(min(inside, size))),
                ):
                    for origin, direction, first, last, _, _ in design.folding.images:
                        if first <= (position := index * size + offset + (direction < 0)) <= last:
                            inputs.add(origin + direction * position)
        return sorted(inputs)

    def _finished(
        self,
        network: Xag,
        measured: Measurement,
        bound: float,
        method: Literal["exhaustive", "interval arithmetic"],
    ) -> Approximation:
        target = self.target
        first, last = (math.ldexp(code, -target.fraction) for code in (target.first, target.last))
        real = math.ldexp(bound, -target.result.fraction)
        record = ErrorBound(
            None,
            None,
            (first, last),
            target.tolerance,
            real,
            method,
            measured.count,
            measured.profile,
        )
        return Approximation(network, record)

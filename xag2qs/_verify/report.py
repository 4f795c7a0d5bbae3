"""What `verify` found."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import Enum
from typing import TYPE_CHECKING, Final, Literal

from xag2qs._logic.promises import only_where_promised

if TYPE_CHECKING:
    from xag2qs._logic.reals import ErrorBound

ERROR_BOUND: Final = "error bound"

Coverage = Literal["proved", "exhaustive", "sampled", "not checked"]


class Method(Enum):
    """How a check goes about its work."""

    SIMULATION = "simulation"  # runs the circuit on some inputs
    PROOF = "proof"  # one link of the proof that the circuit computes the network
    ERROR_ANALYSIS = "error analysis"  # compares the network with a real function


@dataclass(frozen=True)
class Check:
    """One check that did not fail, and how much of the input space it covered."""

    name: str
    coverage: Coverage
    detail: str
    method: Method = field(default=Method.SIMULATION, repr=False)


def check_of(bound: ErrorBound) -> Check:
    """The bound was found when the function was traced."""
    first, last = bound.domain
    claim = f"{bound.label}within {bound.bound_text} of f (tolerance {bound.tolerance:.4g})"
    claim += f" for {first:.12g} <= x <= {last:.12g}"
    coverage: Coverage
    if bound.method == "interval arithmetic":
        coverage, how = "proved", "by interval arithmetic"
    else:
        coverage, how = "exhaustive", f"on all {bound.inputs:,} inputs"
    return Check(ERROR_BOUND, coverage, f"{claim}, {how}", Method.ERROR_ANALYSIS)


@dataclass(frozen=True)
class FailureRate:
    """Of so many fresh random `inputs`, some `failed`. With that `confidence`, the rate is below
    `bound`. The circuit was built for the rate `allowed`.
    """

    allowed: float
    failed: int
    inputs: int
    bound: float
    confidence: float

    def __str__(self) -> str:
        claim = f"The circuit is approximate, for a failure rate of {self.allowed:.3g}."
        if not self.inputs:
            return f"{claim} Its rate was not measured."
        return (
            f"{claim} It failed on {self.failed:,} of {self.inputs:,} fresh random inputs, so its "
            f"rate is below {self.bound:.2g} with {self.confidence:.0%} confidence."
        )


@dataclass(frozen=True)
class Verification:
    """The checks that an oracle passed. A failure raises `VerificationError` instead.

    The checks hold for the inputs that meet the `assumptions`, such as "b < 13". There is one of
    `error_bounds` for each call of `approximate`, with its `bound`, `tolerance` and `method`.
    An approximate circuit is never proved. Its `failure_rate` has `failed`, `inputs` and `bound`.
    """

    checks: tuple[Check, ...]
    assumptions: tuple[str, ...] = ()
    error_bounds: tuple[ErrorBound, ...] = field(default=(), repr=False)
    failure_rate: FailureRate | None = field(default=None, repr=False)

    @property
    def proved(self) -> bool:
        """Whether every form of the circuit is proved to compute the network as it was read."""
        proofs = [check.coverage for check in self.checks if check.method is Method.PROOF]
        return set(proofs) == {"proved"}

    @property
    def left_open(self) -> tuple[Check, ...]:
        """The checks that were not done."""
        return tuple(check for check in self.checks if check.coverage == "not checked")

    @property
    def verdict(self) -> str:
        """One line that says no more than the checks showed."""
        if not self.assumptions:
            return self._outcome()
        return f"{self._outcome()} {self._limitation()}"

    def _limitation(self) -> str:
        return only_where_promised(self.assumptions)

    def _outcome(self) -> str:
        if self.failure_rate:
            names = ", ".join(check.name for check in self.left_open)
            return f"{self.failure_rate}" + f" Left open: {names}." * bool(names)
        if names := ", ".join(check.name for check in self.left_open):
            return (
                f"{'Proved' if self.proved else 'Not proved'}. No check failed; left open: {names}."
            )
        if self.proved:
            return "Verified: no check failed."
        return "Verified: no check failed, though none is a proof."

    def __str__(self) -> str:
        lines = [f"{check.name}: {check.coverage}; {check.detail}" for check in self.checks]
        lines += [str(self.failure_rate)] if self.failure_rate else []
        return "\n".join([*lines, self._limitation()] if self.assumptions else lines)

    def _repr_html_(self) -> str:
        from html import escape

        def row(tag: str, *cells: str) -> str:
            opening = f'<{tag} style="text-align: left">'
            return f"<tr>{''.join(f'{opening}{escape(cell)}</{tag}>' for cell in cells)}</tr>"

        head = row("th", "check", "coverage", "detail")
        body = "".join(row("td", each.name, each.coverage, each.detail) for each in self.checks)
        table = f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
        return f"{table}<p>{escape(self.verdict)}</p>"

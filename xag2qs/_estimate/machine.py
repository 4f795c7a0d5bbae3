"""The fault-tolerant machine that a physical estimate is for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final, Literal, NamedTuple, get_args

from xag2qs._errors import UsageError
from xag2qs._options import check_choice, check_integer

Architecture = Literal["gate_based", "majorana", "neutral_atom"]
Code = Literal["surface", "surface_low_move", "three_aux"]
Factory = Literal["best", "round_based", "litinski", "cultivation"]

ARCHITECTURES: Final[tuple[str, ...]] = get_args(Architecture)
CODES: Final[tuple[str, ...]] = get_args(Code)
FACTORIES: Final[tuple[Factory, ...]] = get_args(Factory)


class _Hardware(NamedTuple):
    codes: tuple[Code, ...]  # The default comes first.
    error_rate: float
    gate_time_ns: int | None
    measurement_time_ns: int


_HARDWARE: Final = {
    "gate_based": _Hardware(("surface",), 1e-3, 50, 100),
    "majorana": _Hardware(("three_aux",), 1e-5, None, 1000),
    "neutral_atom": _Hardware(("surface", "surface_low_move"), 1e-3, 500, 10_000),
}
_MAJORANA_RATES: Final = (1e-4, 1e-5, 1e-6)
_THRESHOLD: Final = 0.01
# Up to here, qre has the tables of Litinski (2019) and of Gidney, Shutty and Jones (2024).
_MOST_TABULATED_RATE: Final = 1e-3
_LONGEST_NS: Final = 10**9


@dataclass(frozen=True, kw_only=True)
class Machine:
    """Hardware, its error-correcting code, and the accepted chance that a whole run fails.

    A field left at None takes the architecture's default; `resolved` shows which that is.
    `factory` is how magic states are made; "best" tries each kind that suits the hardware.
    """

    architecture: Architecture = "gate_based"
    code: Code | None = None
    error_budget: float = 0.01
    error_rate: float | None = None
    gate_time_ns: int | None = None
    measurement_time_ns: int | None = None
    factory: Factory = "best"

    def __post_init__(self) -> None:
        check_choice("architecture", self.architecture, ARCHITECTURES)
        codes = _HARDWARE[self.architecture].codes
        if self.code is not None:
            check_choice("code", self.code, CODES)
            if self.code not in codes:
                raise UsageError(
                    f"architecture {self.architecture!r} lacks the operations of code "
                    f"{self.code!r}; use {' or '.join(map(repr, codes))}"
                )
        _check_chance("error_budget", self.error_budget, 1)
        if self.error_rate is not None:
            _check_chance("error_rate", self.error_rate, _THRESHOLD, ", the codes' threshold")
        for name in ("gate_time_ns", "measurement_time_ns"):
            if (time := getattr(self, name)) is not None:
                check_integer(name, time, 1)
                if time > _LONGEST_NS:
                    raise UsageError(f"{name} must be at most {_LONGEST_NS}, not {time}")
        if self.architecture == "majorana":
            if self.gate_time_ns is not None:
                raise UsageError(
                    "architecture 'majorana' has only measurements; set their time, not a gate time"
                )
            if self.error_rate is not None:
                check_choice("the error_rate of 'majorana'", self.error_rate, _MAJORANA_RATES)
        check_choice("factory", self.factory, FACTORIES)
        if self.factory not in ("best", *self._suitable_factories()):
            raise UsageError(
                f"factory {self.factory!r} needs physical gates with an error rate of at most "
                f"{_MOST_TABULATED_RATE:g}; on this machine, use 'best' or 'round_based'"
            )

    def _suitable_factories(self) -> tuple[Factory, ...]:
        has_tables = (self.error_rate or 0) <= _MOST_TABULATED_RATE
        return FACTORIES[1:] if has_tables and self.architecture != "majorana" else ("round_based",)

    def resolved(self) -> Machine:
        """The same machine with the architecture's defaults filled in."""
        hardware = _HARDWARE[self.architecture]
        return Machine(
            architecture=self.architecture,
            code=self.code or hardware.codes[0],
            error_budget=self.error_budget,
            error_rate=self.error_rate or hardware.error_rate,
            gate_time_ns=self.gate_time_ns or hardware.gate_time_ns,
            measurement_time_ns=self.measurement_time_ns or hardware.measurement_time_ns,
            factory=self.factory,
        )

    def __str__(self) -> str:
        own = self.resolved()
        gates = f"{own.gate_time_ns:,} ns gates, " if own.gate_time_ns else ""
        return (
            f"{own.architecture} ({gates}{own.measurement_time_ns:,} ns measurements, error rate "
            f"{own.error_rate:g}), {own.code} code, error budget {own.error_budget:g}"
        ) + f", {self.factory} factories" * (self.factory != "best")


def factories_of(machine: Machine) -> tuple[Factory, ...]:
    """The kinds to try."""
    return machine._suitable_factories() if machine.factory == "best" else (machine.factory,)


def check_machine(machine: object) -> None:
    if not isinstance(machine, Machine):
        raise UsageError(f"expected an xag2qs.Machine, not {type(machine).__name__}")


def _check_chance(name: str, value: object, limit: float, why: str = "") -> None:
    if not (isinstance(value, int | float) and 0 < value < limit):
        raise UsageError(f"{name} must be above 0 and below {limit}{why}, not {value!r}")


DEFAULT_MACHINE: Final = Machine()

"""The choices that shape an oracle, and which of them go together."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Final, Literal, get_args

from xag2qs._circuit.circuit import AndGate, Profile
from xag2qs._circuit.signature import MEANINGS, Kind, Role, Signature, described
from xag2qs._errors import UsageError
from xag2qs._logic.fixing import ports_named
from xag2qs._logic.xag import Xag

Strategy = Literal["compact", "direct", "bennett", "shallow", "sat", "narrow", "spacetime"]

STRATEGIES: Final[tuple[str, ...]] = get_args(Strategy)
DEPTH_STRATEGIES: Final = ("shallow", "spacetime")
# These take any cap or kind. The others are defined on all gates at once.
FLEXIBLE_STRATEGIES: Final = ("compact", "narrow", *DEPTH_STRATEGIES)
KINDS: Final[tuple[str, ...]] = get_args(Kind)
PROFILES: Final[tuple[str, ...]] = get_args(Profile)
AND_GATES: Final[tuple[str, ...]] = get_args(AndGate)
LEVELS: Final = (0, 1, 2)
DEFAULT_TIME_LIMIT: Final = 60.0


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `compile`, as an oracle was built with them."""

    optimize: int = 1
    strategy: Strategy = "compact"
    kind: Kind = "xor"
    max_qubits: int | None = None
    profile: Profile = "adaptive"
    and_gate: AndGate = "t"
    prepare: int = 0
    seed: int = 0
    time_limit: float | None = None
    jobs: int | None = None
    flatten: bool = False
    check: bool = True
    update: Sequence[str] | None = None
    inverse: Xag | None = None
    failure_rate: float = 0
    fixed: Mapping[str, int | str | Sequence[int]] | None = field(default=None, hash=False)
    classical: Sequence[str] | None = None

    def __post_init__(self) -> None:
        check_choice("optimize", self.optimize, LEVELS)
        check_choice("strategy", self.strategy, STRATEGIES)
        check_choice("kind", self.kind, KINDS)
        check_choice("profile", self.profile, PROFILES)
        check_choice("and_gate", self.and_gate, AND_GATES)
        check_integer("prepare", self.prepare, 0)
        if self.max_qubits is not None:
            check_integer("max_qubits", self.max_qubits, 1)
        check_search(self.seed, self.time_limit, self.jobs)
        if not (isinstance(rate := self.failure_rate, int | float) and 0 <= rate < 1):
            raise UsageError(f"the failure rate must be at least 0 and below 1, not {rate!r}")
        self._check_in_place()
        if not isinstance(self.fixed, Mapping | None):
            raise UsageError(f"fixed must map input ports to values, not be {self.fixed!r}")
        object.__setattr__(self, "classical", _port_names("classical", self.classical) or None)
        uses = {"fixed": self.fixed, "classical": self.classical, "updated": self.update}
        for first, second in combinations(uses, 2):
            for name in uses[first] or ():
                if name in (uses[second] or ()):
                    raise UsageError(
                        f"port {name} cannot be both {first} and {second}; leave it out of one"
                    )
        if self.classical and self.failure_rate:
            raise UsageError(
                "a failure rate is over random inputs, and does not hold for each value of a "
                "classical port; give the port a value with --fix"
            )

    def _check_in_place(self) -> None:
        if MEANINGS[self.kind].outputs is not Role.REPLACING:
            if self.update is not None or self.inverse is not None:
                raise UsageError(f"update and inverse are for kind 'inplace', not {self.kind!r}")
            return
        if self.strategy not in FLEXIBLE_STRATEGIES:
            raise UsageError(
                f"kind {self.kind!r} takes strategy 'compact', 'narrow', 'shallow' or 'spacetime', "
                f"not {self.strategy!r}"
            )
        if self.inverse is not None:
            check_network(self.inverse)
        object.__setattr__(self, "update", _port_names("update", self.update))


def _port_names(keyword: str, given: Sequence[str] | None) -> tuple[str, ...] | None:
    if given is None:
        return None
    names = [given] if isinstance(given, str) else given
    if not isinstance(names, Collection) or not all(isinstance(name, str) for name in names):
        raise UsageError(f"{keyword} must be a list of port names, not {given!r}")
    return tuple(names)


def check_network(net: object) -> None:
    if not isinstance(net, Xag):
        raise UsageError(
            "expected an Xag, such as xag2qs.read or xag2qs.from_function returns, "
            f"not {type(net).__name__}"
        )


def check_fit(net: Xag, options: Options) -> None:
    check_network(net)
    if not net.output_ports:
        raise UsageError(f"{net.name} has no outputs")
    kind, role = options.kind, MEANINGS[options.kind].outputs
    if role is Role.SIGN and net.output_count != 1:
        raise UsageError(
            f"kind {kind!r} needs one output, and {net.name} has {net.output_count}; "
            "use kind 'xor' or 'fresh'"
        )
    classical = ports_named(options.classical or (), net.input_ports, "input")
    if role is Role.SIGN and all(port in classical for port in net.input_ports):
        raise UsageError(f"kind {kind!r} needs an input to act on, and {net.name} has none")
    if role is Role.REPLACING:
        _check_updated_ports(net, Signature.of(net, kind, options.update), options.update or ())
    if options.prepare >> net.input_count:
        raise UsageError(
            f"prepare value {options.prepare:#x} does not fit "
            f"the {net.input_count} input bits of {net.name}"
        )


def _check_updated_ports(net: Xag, signature: Signature, names: Sequence[str]) -> None:
    for name in names:
        if name not in (port.name for port in net.input_ports):
            raise UsageError(
                f"{net.name} has no input port {name!r} to update; "
                f"it has {described(signature.inputs)}"
            )
    if not 0 < (width := len(signature.updated_wires)) <= net.output_count:
        updated = [register for register in signature.inputs if register.role is Role.UPDATED]
        raise UsageError(
            f"in place, the {net.output_count:,} output bits of {net.name}, "
            f"{described(signature.outputs)}, cannot replace the {width:,} of "
            f"{described(updated)}; choose the ports to replace with --update"
        )


def check_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise UsageError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def check_integer(name: str, value: object, lowest: int | None = None) -> None:
    if not isinstance(value, int):
        raise UsageError(f"{name} must be an integer, not {value!r}")
    if lowest is not None and value < lowest:
        raise UsageError(f"{name} must be at least {lowest}, not {value}")


def check_search(seed: int, time_limit: float | None, jobs: int | None) -> None:
    check_integer("seed", seed)
    if jobs is not None:
        check_integer("jobs", jobs, 1)
    if time_limit is not None and not (
        isinstance(time_limit, int | float) and 0 < time_limit < math.inf
    ):
        raise UsageError(f"time_limit must be a positive number of seconds, not {time_limit!r}")

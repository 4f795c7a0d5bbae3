"""Compiling a network into an oracle."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping, Sequence
from copy import copy as shallow_copy
from dataclasses import replace
from typing import TYPE_CHECKING, Final

from xag2qs._circuit.circuit import AndGate, Profile
from xag2qs._circuit.placing import with_outputs_placed
from xag2qs._circuit.program import Program
from xag2qs._circuit.signature import MEANINGS, Kind, Role, Signature
from xag2qs._errors import UsageError
from xag2qs._export.qsharp.names import is_valid_operation_name, operation_name
from xag2qs._logic.blocks import flattened, lowered
from xag2qs._logic.fixing import port_bits, ports_named, with_constant_inputs
from xag2qs._logic.port_types import type_of
from xag2qs._logic.ports import cleaned, origin_of, with_origin
from xag2qs._logic.promises import in_words, with_inherited_promises
from xag2qs._logic.values import bits_of
from xag2qs._logic.xag import AND, FALSE, Xag
from xag2qs._memory import collector_paused
from xag2qs._optimize.optimize import optimised_forms
from xag2qs._optimize.optimize import prepare as prepare_optimiser
from xag2qs._options import DEPTH_STRATEGIES, Options, Strategy, check_fit, check_network
from xag2qs._oracle import Oracle, Rewrites
from xag2qs._replay.quick import checked
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.synthesize import synthesize

if TYPE_CHECKING:
    from concurrent.futures import Executor


# Of a time limit, when the optimiser and the planners must be done if both search.
_OPTIMISER_SHARE: Final = 0.5
_PLANNER_SHARE: Final = 0.9
_SECONDS_TO_FINISH_AN_AND: Final = 1.5e-4  # kept back for the check and for writing


def compile(
    net: Xag | Callable[..., object],
    *,
    name: str | None = None,
    optimize: int = 1,
    strategy: Strategy = "compact",
    kind: Kind = "xor",
    max_qubits: int | None = None,
    profile: Profile = "adaptive",
    and_gate: AndGate = "t",
    prepare: int = 0,
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    flatten: bool = False,
    check: bool = True,
    update: Sequence[str] | None = None,
    inverse: Xag | Callable[..., object] | None = None,
    failure_rate: float = 0,
    fixed: Mapping[str, int | str | Sequence[int]] | None = None,
    classical: Sequence[str] | None = None,
    executor: Executor | None = None,
    progress: Callable[[str], None] | None = None,
) -> Oracle:
    """Compile `net`, a network or a typed function, into an oracle.

    - `name` is that of the Q# operation. By default it comes from the network's name.
    - `kind` is "xor" to add f(x) into any y, "fresh" to write it to a y that is zero, "phase" to
      apply the sign (-1)^f(x), "inplace" to replace inputs by the outputs, or "compute" to write
      f(x) and garbage to qubits that are zero, from which the adjoint clears both with no T gate.
    - `update` lists the input ports to replace in place, by default all. `inverse` maps the kept
      ports and the outputs back to them, for where the compiler cannot find that itself.
    - `fixed` makes input ports constants, which take no qubits. An integer gives the bits of a
      port, a list its items, and text such as "-0.25" or "1, 2, 3" is read by its type.
    - `classical` lists input ports that are classical arguments of the Q# operation, and take no
      qubits either. Costs are then those of the worst value.
    - `strategy` decides how ANDs are put on qubits. "compact" seeks few qubits without repeating an
      AND, "narrow" the least ANDs times qubits, "shallow" the least Toffoli depth, and "spacetime"
      the least Toffoli depth times qubits. "direct", "bennett" and "sat" serve for comparison.
    - `max_qubits` caps inputs, outputs and ancillas together.
    - `failure_rate` is the share of uniformly random inputs on which the circuit may be wrong. It
      makes products and quotients of wide residues in place cheaper. All else stays exact.
    - `profile` is "adaptive" to uncompute by measurement, or "base" for a unitary circuit.
    - `and_gate` is "t" for the circuit of 4 T gates, or "ccz" for the standard library's `AND`.
    - `optimize` is a level of the function `optimize`, or 0 to keep the network as it is.
    - `seed`, `time_limit` in seconds, and `jobs`, a number of cores, steer the searches. Distinct
      blocks are optimised on `executor`, if one is given.
    - `flatten` dissolves all blocks into gates.
    - `check` replays the circuit and compares it with `net`.
    - `prepare` is the input that a QIR or OpenQASM program starts from.
    - `progress` is called with a short status line now and then during a long search.

    Each AND costs 4 T gates, or up to 8 in the profile "base". A tight cap repeats some ANDs.

    Raises `UsageError` for options that do not suit each other or the network, `InputError` if a
    function cannot be traced or run in place, `LimitError` if no circuit within the cap is found,
    and `VerificationError` if the replay fails.
    """
    options = Options(
        optimize=optimize,
        strategy=strategy,
        kind=kind,
        max_qubits=max_qubits,
        profile=profile,
        and_gate=and_gate,
        prepare=prepare,
        seed=seed,
        time_limit=time_limit,
        jobs=jobs,
        flatten=flatten,
        check=check,
        update=update,
        inverse=None if inverse is None else traced(inverse),
        failure_rate=failure_rate,
        fixed=fixed,
        classical=classical,
    )
    given = traced(net)
    net, options = placed(given, options)
    if name is None:
        name = operation_name(net.name)
    elif not isinstance(name, str) or not is_valid_operation_name(name):
        raise UsageError(
            f"{name!r} cannot name a Q# operation; {operation_name(str(name))!r} would do"
        )
    forms, watch = optimised_networks(net, options, executor, progress)
    rewrites = [*_rewrites_of(given), *(_rewrites_of(net) if options.fixed else ())]
    return oracle_of(forms, name, options, watch, list(dict.fromkeys(rewrites)))


def placed(net: Xag, options: Options) -> tuple[Xag, Options]:
    """Check that the two suit each other, fix ports, and order outputs as what they replace."""
    check_network(net)
    constants = _constants(net, options.fixed or {})
    known = {*(options.fixed or ()), *(options.classical or ())}
    if known and options.update is None and MEANINGS[options.kind].outputs is Role.REPLACING:
        free = [port.name for port in net.input_ports if port.name not in known]
        options = replace(options, update=free)
    check_fit(net, options)
    net, inverse = with_outputs_placed(net, options.kind, options.update, options.inverse)
    if constants:
        kept = Signature.of(net, options.kind, options.update).kept_wires
        its = {place: constants[wire] for place, wire in enumerate(kept) if wire in constants}
        inverse, own = (x and _folded(x, its) for x in (inverse, net.notes.inverse))
        net = _folded(net, constants)
        net.notes = replace(net.notes, inverse=own)
        _check_promises(net)
        check_fit(net, options)
    return net, replace(options, inverse=inverse)


def _constants(net: Xag, fixed: Mapping[str, int | str | Sequence[int]]) -> dict[int, int]:
    """The value of each fixed input bit, by its position."""
    places = {literal: place for place, literal in enumerate(net.input_literals)} if fixed else {}
    constants: dict[int, int] = {}
    for port in ports_named(fixed, net.input_ports, "input"):
        type, value = type_of(net, port), fixed[port.name]
        if isinstance(value, list | tuple):
            if any(isinstance(item, str) for item in value):
                raise UsageError(f"port {port.name} is fixed twice; only a search takes several")
            value = ", ".join(map(str, value))
        bits = port_bits(value, type, f"port {port.name}")
        constants.update(
            zip(map(places.__getitem__, port.literals), bits_of(bits, port.width), strict=True)
        )
    return constants


def _folded(net: Xag, constants: Mapping[int, int]) -> Xag:
    from xag2qs._words.constants import with_constants_folded

    return with_constants_folded(with_constant_inputs(net, constants))


def _check_promises(net: Xag) -> None:
    for promise in net.notes.assumptions:
        if promise.holds.output_literals == [FALSE]:
            raise UsageError(f"the fixed values break a promise of {net.name}: {in_words(promise)}")


def oracle_of(
    forms: Sequence[Xag], name: str, options: Options, watch: Watch, rewrites: Rewrites = ()
) -> Oracle:
    """`forms` are those of `optimised_networks`."""
    source = forms[-1]
    signature = Signature.of(source, options.kind, options.update, options.classical)
    with collector_paused():
        make = synthesize
        if options.classical:
            from xag2qs._synthesis.classical.synthesize import synthesize_classical as make
        network, circuit, makers = make(forms, signature, options, watch)
        signature = signature.with_garbage(circuit.outputs - signature.y_width)
        program = Program(name, signature, circuit, makers, source.notes.summary)
        if options.check:
            program = checked(program, source, network, options.seed, watch.progress)
    return Oracle(source, network, options, program, rewrites)


def traced(given: Xag | Callable[..., object]) -> Xag:
    """The network of a function. The tracer is loaded only if one is given."""
    if not callable(given):
        return with_inherited_promises(given)
    from xag2qs._python.trace import from_function

    return from_function(given)


def _rewrites_of(net: Xag) -> Rewrites:
    """Each step from the function and its blocks, as they were traced, to what was given."""
    snapshot = shallow_copy(net)
    snapshot.input_ports, snapshot.output_ports = net.input_ports.copy(), net.output_ports.copy()
    rewrites = []
    for part in (*net.block_counts(), snapshot):
        while origin := origin_of(part):
            rewrites.append((origin, part))
            part = origin
    return rewrites


def _seconds_to_finish(net: Xag) -> float:
    return _SECONDS_TO_FINISH_AN_AND * lowered(net).kinds.count(AND)


def optimised_networks(
    net: Xag, options: Options, executor: Executor | None, progress: Callable[[str], None] | None
) -> tuple[list[Xag], Watch]:
    """Equal networks, from the one with the fewest ANDs to the source, and the planners' clock."""
    start, limit = time.monotonic(), options.time_limit
    start += prepare_optimiser(options.optimize, progress)
    in_place = MEANINGS[options.kind].outputs is Role.REPLACING
    plans = options.max_qubits or options.strategy in ("sat", "narrow", "spacetime") or in_place
    inverse = (options.inverse or net.notes.inverse) if in_place else None
    share = (_OPTIMISER_SHARE if plans else 1) / (2 if inverse else 1)

    def optimised(given: Xag) -> list[Xag]:
        if not options.optimize:
            return [given]
        seconds = limit and max(share * (limit - _seconds_to_finish(given)), 0.1 * limit)
        keep_depth = options.strategy in DEPTH_STRATEGIES
        forms = optimised_forms(
            given,
            options.optimize,
            seconds,
            options.seed,
            options.jobs,
            keep_depth,
            progress,
            executor,
        )
        return [*(with_origin(form, given) for form in forms), given]

    with collector_paused():
        # Later edits of `net` must not change what the checks compare with.
        source = cleaned(flattened(net, keeps_sums=True) if options.flatten else net)
    if not options.flatten and (origin := origin_of(net)) and len(origin.calls) > len(net.calls):
        with_origin(source, origin)  # Planners may want the sums that it has dissolved.
    if inverse:
        source.notes = replace(source.notes, inverse=optimised(inverse)[0])
    forms = optimised(source)
    if not limit:
        return forms, Watch(None, progress)
    spent = time.monotonic() - start + _seconds_to_finish(forms[0])
    return forms, Watch(max(_PLANNER_SHARE * limit - spent, 0.1 * limit), progress)

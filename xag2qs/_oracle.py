"""Compiling a network into an oracle, and writing it out."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Sequence
from copy import copy as shallow_copy
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any, Final

from xag2qs._circuit.circuit import AndGate, Profile
from xag2qs._circuit.cost import Cost
from xag2qs._circuit.placing import with_outputs_placed
from xag2qs._circuit.program import Program
from xag2qs._circuit.signature import MEANINGS, Kind, Role, Signature
from xag2qs._errors import UsageError
from xag2qs._export.qsharp.names import is_valid_operation_name, operation_name
from xag2qs._files import output_suffix, write_file, write_folder
from xag2qs._logic.blocks import flattened, lowered
from xag2qs._logic.ports import cleaned, origin_of, with_origin
from xag2qs._logic.promises import with_inherited_promises
from xag2qs._logic.xag import AND, Xag
from xag2qs._memory import collector_paused
from xag2qs._optimize.optimize import optimised_forms
from xag2qs._optimize.optimize import prepare as prepare_optimiser
from xag2qs._options import Options, Strategy, check_choice, check_fit
from xag2qs._replay.quick import checked
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.synthesize import synthesize

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from qdk import Context

QIR_VERSIONS: Final = (1, 2)
# Of a time limit, when the optimiser and the planners must be done if both search.
_OPTIMISER_SHARE: Final = 0.5
_PLANNER_SHARE: Final = 0.9
_SECONDS_TO_FINISH_AN_AND: Final = 1.5e-4  # kept back for the check and for writing
_SUFFIXES: Final = ("", ".qs", ".bc", ".ll", ".qasm", ".kmx")

Rewrites = Sequence[tuple[Xag, Xag]]  # each before and after


class Oracle:
    """A compiled oracle, as `compile` returns it.

    `source` is the network that was given, and `network` the one that the circuit was built
    from, after optimisation.
    """

    def __init__(
        self, source: Xag, network: Xag, options: Options, program: Program, rewrites: Rewrites = ()
    ) -> None:
        self.source = source
        self.network = network
        self.options = options
        self._program = program
        self._rewrites = rewrites

    @property
    def name(self) -> str:
        """The name of the Q# operation."""
        return self._program.name

    @property
    def cost(self) -> Cost:
        return self._program.cost

    @property
    def failure_rate(self) -> float:
        """The share of uniformly random inputs on which it may be wrong: 0 if it is exact."""
        return self._program.failure_rate

    def summary(self) -> dict[str, int | float | str]:
        """The name, size, main options and cost, as `--json` prints them."""
        approximate = {
            "expected_toffoli_count": self.cost.expected_toffoli_count,
            "failure_rate": self.failure_rate,
        }
        return {
            "name": self.name,
            "inputs": self.network.input_count,
            "outputs": self.network.output_count,
            "and_count": self.network.and_count,
            "strategy": self.options.strategy,
            "kind": self.options.kind,
            "profile": self.options.profile,
            "and_gate": self.options.and_gate,
            **asdict(self.cost),
            "toffoli_count": self.cost.toffoli_count,
            **(approximate if self.failure_rate else {}),
        }

    def qsharp(self) -> str:
        """One self-contained Q# file."""
        from xag2qs._export.qsharp.project import single_file

        with collector_paused():
            return single_file(self._program)

    def qir(self, *, library: bool = False) -> bytes:
        """QIR 2 bitcode, whose entry point applies the oracle to the input `options.prepare`.

        With `library`, the module has no entry point, and defines the oracle as a function
        `<name>__body(x, y, ancillas, result)` for other modules to link.
        """
        from xag2qs._export.qir.module import qir_bitcode

        with collector_paused():
            return qir_bitcode(self._program, self.options.prepare, library=library)

    def qir_text(self, *, version: int = 2, library: bool = False) -> str:
        """The module of `qir` as LLVM text: version 2 has opaque pointers, 1 typed ones."""
        from xag2qs._export.qir.module import qir_text

        check_choice("the QIR version", version, QIR_VERSIONS)
        with collector_paused():
            return qir_text(self._program, self.options.prepare, version=version, library=library)

    def qasm(self, *, library: bool = False) -> str:
        """An OpenQASM 3 program that applies the oracle to the input `options.prepare`.

        It ends in a measurement. With `library`, it only applies the oracle, so that it can be
        part of another circuit.
        """
        from xag2qs._export.qasm import qasm_text

        with collector_paused():
            return qasm_text(self._program, self.options.prepare, library=library)

    def load(self, context: Context | None = None) -> Any:
        """Load the oracle into the user's QDK session, or into `context`; return the callable."""
        from xag2qs._export.qsharp.session import load_program

        return load_program(self._program, context)

    def write(
        self, path: str | os.PathLike[str], *, version: int | None = None, library: bool = False
    ) -> None:
        """Write a Q# project folder or, by suffix, `.qs`, QIR (`.bc`, `.ll`), `.qasm` or `.kmx`.

        `version` is for QIR, and `library` for QIR and OpenQASM: see `qir_text` and `qasm`.

        The output appears whole or not at all. Raises `UsageError` for an unknown suffix, and
        `OutputError` if `path` cannot be written, or is a folder in which it would replace
        files that it did not write, or that were edited.
        """
        suffix = check_output_path(path, version=version, library=library)
        if suffix == ".qs":
            write_file(path, self.qsharp())
        elif suffix == ".bc":
            write_file(path, self.qir(library=library))
        elif suffix == ".ll":
            write_file(path, self.qir_text(version=version or 2, library=library))
        elif suffix == ".qasm":
            write_file(path, self.qasm(library=library))
        elif suffix == ".kmx":
            from xag2qs._export.kmx import kmx_text

            with collector_paused():
                write_file(path, kmx_text(self._program))
        else:
            from xag2qs._export.qsharp.project import project_files

            with collector_paused():
                write_folder(path, project_files([self._program], [self.source]))

    def __repr__(self) -> str:
        cost = self.cost
        gates = f"{cost.ccz_count} CCZ" if self.options.and_gate == "ccz" else f"{cost.t_count} T"
        gates += f", {cost.ccz_count} CCZ" * (self.options.and_gate == "t" and cost.ccz_count > 0)
        rate = f", failure rate {self.failure_rate:.3g}" if self.failure_rate else ""
        return (
            f"<Oracle {self.name}: kind {self.options.kind}, {cost.qubits} qubits, {gates}{rate}>"
        )

    def _repr_html_(self) -> str:
        from xag2qs._export.pictures.display import oracle_html

        return oracle_html(self._program)


def check_oracle(oracle: object) -> None:
    if not isinstance(oracle, Oracle):
        raise UsageError(
            f"expected an Oracle, such as xag2qs.compile returns, not {type(oracle).__name__}"
        )


def check_output_path(
    path: str | os.PathLike[str], *, version: int | None = None, library: bool = False
) -> str:
    """The suffix that chooses the form of the output, which the options for QIR must suit."""
    suffix = output_suffix(path)
    name = os.fspath(path)
    if suffix not in _SUFFIXES:
        raise UsageError(
            f"{name}: unknown suffix {suffix!r}; "
            f"use {', '.join(_SUFFIXES[1:])}, or for a Q# project folder none or a final /"
        )
    if version is not None:
        check_choice("the QIR version", version, QIR_VERSIONS)
    if version is not None and suffix not in (".bc", ".ll"):
        raise UsageError(f"{name}: a QIR version applies only to QIR output; use .bc or .ll")
    if library and suffix not in (".bc", ".ll", ".qasm"):
        raise UsageError(
            f"{name}: the library form applies only to QIR and OpenQASM; use .bc, .ll or .qasm"
        )
    if suffix == ".bc" and version == 1:
        raise UsageError(
            f"{name}: QIR 1 has typed pointers, which the LLVM in pyqir cannot write as bitcode; "
            "write .ll, and assemble it with the llvm-as of LLVM 14 or older"
        )
    return suffix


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
    executor: Executor | None = None,
    progress: Callable[[str], None] | None = None,
) -> Oracle:
    """Compile `net`, a network or a typed function, into an oracle.

    - `name` is that of the Q# operation. By default it comes from the network's name.
    - `kind` is "xor" to add f(x) into any y, "fresh" to write it to a y that is zero, "phase" to
      apply the sign (-1)^f(x), or "inplace" to replace inputs by the outputs.
    - `update` lists the input ports to replace in place, by default all. `inverse` maps the kept
      ports and the outputs back to them, for where the compiler cannot find that itself.
    - `strategy` decides how ANDs are put on qubits. "compact" seeks few qubits without repeating an
      AND, "narrow" the least ANDs times qubits, and "shallow" the least T-depth. "direct",
      "bennett" and "sat" serve for comparison.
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
    return oracle_of(forms, name, options, watch, _rewrites_of(given))


def placed(net: Xag, options: Options) -> tuple[Xag, Options]:
    """Check that the two suit each other, and put outputs in the order of what they replace."""
    check_fit(net, options)
    net, inverse = with_outputs_placed(net, options.kind, options.update, options.inverse)
    return net, replace(options, inverse=inverse)


def oracle_of(
    forms: Sequence[Xag], name: str, options: Options, watch: Watch, rewrites: Rewrites = ()
) -> Oracle:
    """`forms` are those of `optimised_networks`."""
    source = forms[-1]
    signature = Signature.of(source, options.kind, options.update)
    with collector_paused():
        network, circuit, makers = synthesize(forms, signature, options, watch)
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
    plans = options.max_qubits or options.strategy in ("sat", "narrow") or in_place
    inverse = (options.inverse or net.notes.inverse) if in_place else None
    share = (_OPTIMISER_SHARE if plans else 1) / (2 if inverse else 1)

    def optimised(given: Xag) -> list[Xag]:
        if not options.optimize:
            return [given]
        seconds = limit and max(share * (limit - _seconds_to_finish(given)), 0.1 * limit)
        keep_depth = options.strategy == "shallow"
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
    if inverse:
        source.notes = replace(source.notes, inverse=optimised(inverse)[0])
    forms = optimised(source)
    if not limit:
        return forms, Watch(None, progress)
    spent = time.monotonic() - start + _seconds_to_finish(forms[0])
    return forms, Watch(max(_PLANNER_SHARE * limit - spent, 0.1 * limit), progress)

"""Checks a Q# operation that a user wrote or edited against a network, in the simulator."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from random import Random
from typing import TYPE_CHECKING, Final

from xag2qs._circuit.signature import Kind, Signature
from xag2qs._compile import placed
from xag2qs._errors import InputError, LimitError, UsageError
from xag2qs._export.qsharp.arguments import arguments_of, zeros
from xag2qs._export.qsharp.names import joined_name, operation_name
from xag2qs._export.qsharp.session import first_line, private_context
from xag2qs._logic.promises import all_promises_of, assumptions_of, with_inherited_promises
from xag2qs._logic.xag import Xag
from xag2qs._options import DEFAULT_TIME_LIMIT, Options
from xag2qs._qdk import in_own_process
from xag2qs._read.source import load
from xag2qs._replay.promises import check_promises_can_be_kept
from xag2qs._replay.watch import Watch
from xag2qs._verify.report import Check, Verification, check_of
from xag2qs._verify.simulate import check_in_simulator, forms_in_turn

if TYPE_CHECKING:
    from qdk import Context

_MOST_BYTES: Final = 8 << 30
# A control may cost a simulated term for each value of the outputs.
_MOST_CONTROLLED_OUTPUTS: Final = 8


def verify_qsharp(
    path: str | os.PathLike[str],
    net: Xag,
    *,
    name: str | None = None,
    kind: Kind = "xor",
    seed: int = 0,
    time_limit: float | None = None,
    update: Sequence[str] | None = None,
    fixed: Mapping[str, int | str | Sequence[int]] | None = None,
    classical: Sequence[str] | None = None,
) -> Verification:
    """Check the operation `name` of the Q# file or project folder `path` against `net`.

    The operation has the signature of a generated oracle of that `kind`, and by default its name.
    `update`, `fixed` and `classical` are as for `compile`. `Adjoint` and `Controlled` are checked
    if the operation has them.

    Raises `VerificationError` if a check fails, and `LimitError` if the simulator does not finish
    in `time_limit` seconds (60).

    `seed` decides the sampled inputs. Code that does not load raises `InputError`.
    """
    options = Options(
        kind=kind, update=update, fixed=fixed, classical=classical, seed=seed, time_limit=time_limit
    )
    net, options = placed(with_inherited_promises(net), options)
    check_promises_can_be_kept(all_promises_of(net), net.input_count)
    name = operation_name(net.name) if name is None else name
    if not isinstance(name, str) or not re.fullmatch(r"[^\W\d]\w*(\.[^\W\d]\w*)*", name):
        raise UsageError(f"{name!r} is not the name of a Q# operation")
    signature = Signature.of(net, kind, options.update, options.classical)
    seconds = time_limit or DEFAULT_TIME_LIMIT
    # Faulty code can loop, or swell the state without bound, so it gets a process of its own.
    task = partial(_check, os.fspath(path), net, name, signature, seed)
    try:
        return in_own_process(task, look=Watch(seconds).seconds_left)
    except (TimeoutError, LimitError) as error:
        ending = f"took over {seconds:g} s" if isinstance(error, TimeoutError) else "gave out"
        raise LimitError(
            f"the simulator {ending} on {name}, so it is not verified; "
            "a faulty AND gate or a qubit left in superposition can cause that"
        ) from None


def _check(path: str, net: Xag, name: str, signature: Signature, seed: int) -> Verification:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (_MOST_BYTES, _MOST_BYTES))
    context = _load(path)
    operation = _find(context, path, name, signature)
    adjoint = _compiles(context, f"let _ = Adjoint {operation};")
    if signature.meaning.leaves_garbage and not (
        adjoint and _compiles(context, f"let _ : Int = {operation}GarbageSize();")
    ):
        raise InputError(f"{name} needs an adjoint, and a function {name}GarbageSize()", path)
    controlled = signature.meaning.controllable and _compiles(
        context, f"let _ = Controlled {operation};"
    )
    unchecked = []
    if controlled and signature.y_width > _MOST_CONTROLLED_OUTPUTS:
        controlled = False
        unchecked.append(Check(f"Controlled {operation}", "not checked", "too many outputs"))
    forms = forms_in_turn(signature, adjoint, controlled)
    steps = 8 * (net.and_count + net.xor_count)
    check = check_in_simulator(context, operation, net, signature, forms, steps, Random(seed))
    bounds = net.notes.error_bounds
    return Verification((check, *unchecked, *map(check_of, bounds)), assumptions_of(net), bounds)


def _load(path: str) -> Context:
    context = private_context("")
    from qdk import Context
    from qdk.qsharp import QSharpError

    is_project = os.path.isdir(path)
    if is_project and not Path(path, "qsharp.json").is_file():
        raise InputError("this folder is no Q# project: it has no qsharp.json", path)
    try:
        if is_project:
            return Context(project_root=os.path.abspath(path))
        context.eval(load(path).text)
    except QSharpError as error:
        place = re.search(r"[,╭][-─]\[(.*):(\d+):\d+\]", str(error))
        file = place[1] if place and is_project else path
        raise InputError(first_line(error), file, int(place[2]) if place else None) from None
    return context


def _find(context: Context, path: str, name: str, signature: Signature) -> str:
    arguments = zeros(signature) + ", ".join("q" for _ in signature.arrays)
    spellings = [name, *filter(None, [joined_name(name)])]
    candidates = [prefix + spelling for spelling in spellings for prefix in ("", "Main.")]
    # A name of the prelude, such as `MX`, compiles too, and hides the user's own.
    known = [each for each in candidates if _compiles(context, f"let _ = {each};")]
    for operation in known:
        if _compiles(context, f"let f = {operation}; let q : Qubit[] = []; f({arguments});"):
            return operation
    if known:
        types = [f"{each.register.name} : {each.type}" for each in arguments_of(signature)]
        registers = ", ".join([*types, *(f"{array} : Qubit[]" for array in signature.arrays)])
        raise InputError(f"for kind {signature.kind!r}, {name} must take ({registers})", path)
    raise InputError(f"there is no operation {name}; give its name", path)


def _compiles(context: Context, statements: str) -> bool:
    from qdk.qsharp import QSharpError

    try:
        context.eval(f"if false {{ {statements} }}")
    except QSharpError:
        return False
    return True

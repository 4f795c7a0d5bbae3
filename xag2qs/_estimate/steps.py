"""The two oracles that a Grover iteration is made of."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Final, NamedTuple

from xag2qs._circuit.steering import arguments_refused
from xag2qs._compile import compile
from xag2qs._errors import UsageError
from xag2qs._estimate.search import Search, zero_test
from xag2qs._logic.xag import FALSE, TRUE
from xag2qs._options import check_integer
from xag2qs._oracle import Oracle

# Python refuses to print the totals of a search much wider than this.
_WIDEST: Final = 20_000


class NoMatchError(UsageError):
    """Compiling the oracle has shown that nothing matches."""


class Steps(NamedTuple):
    """`diffusion` is the reflection about zero, which goes between two layers of H gates."""

    oracle: Oracle
    diffusion: Oracle


def compile_steps(search: Search, solutions: int | None, keywords: Mapping[str, Any]) -> Steps:
    """`keywords` are those of `compile`. A cap on qubits holds for both steps."""
    options: dict[str, Any] = {"kind": "phase", **keywords}
    if options["kind"] != "phase":
        raise UsageError(f"a Grover search uses kind 'phase', not {options['kind']!r}")
    if options.get("classical"):
        raise arguments_refused("a generated search")
    bits = search.network.input_count
    if bits > _WIDEST:
        raise UsageError(f"a search can have at most {_WIDEST} free input bits, not {bits}")
    if solutions is not None:
        check_integer("solutions", solutions, 1)
        if solutions > 1 << bits:
            raise UsageError(f"solutions must be at most 2^{bits}, the number of inputs to search")
    oracle = compile(search.network, **options)
    if (match := oracle.network.output_literals[0]) in (FALSE, TRUE):
        which, error = ("every", UsageError) if match else ("no", NoMatchError)
        raise error(f"{which} input of {search.subject} gives the target, so no search is needed")
    options.update(name=None, optimize=0)
    return Steps(oracle, compile(zero_test(bits), **options))

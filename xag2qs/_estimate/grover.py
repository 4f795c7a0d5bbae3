"""The cost of a whole Grover search."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, Final, NamedTuple

from xag2qs._errors import LimitError
from xag2qs._estimate.depth import Size, iteration_size
from xag2qs._estimate.iterations import (
    any_success,
    fewest_machines,
    grover_iterations,
    key_probability,
    searchable_size,
    success_probability,
)
from xag2qs._estimate.machine import DEFAULT_MACHINE, Machine, check_machine
from xag2qs._estimate.physical import Counts, PhysicalEstimate
from xag2qs._estimate.search import Fixed, Search, Target, build_search, matching_inputs
from xag2qs._estimate.search_cost import DEPTHS, TOTALS
from xag2qs._estimate.search_cost import GroverCost as GroverCost
from xag2qs._estimate.steps import Steps, compile_steps
from xag2qs._logic.xag import Xag
from xag2qs._options import check_integer

# The matches of a search over so few bits are counted, not guessed.
_MOST_COUNTED_BITS: Final = 16
_STRATEGIES: Final = ("compact", "shallow", "spacetime")
# The first layer of H gates, and the readout.
_OUTER_LAYERS: Final = 2


class _Share(NamedTuple):
    """Each of the `machines` runs `iterations` on `size` inputs, `solutions` of which match."""

    machines: int
    size: int
    solutions: int
    iterations: int


class _Odds(NamedTuple):
    success_probability: float
    matches: int | None = None
    log2_chance_matches: float | None = None


def grover_cost(
    net: Xag | Callable[..., object],
    *,
    fixed: Fixed = None,
    target: Target = None,
    solutions: int | None = None,
    machine: Machine | None = DEFAULT_MACHINE,
    **options: Any,
) -> GroverCost:
    """The cost of finding inputs for which `net` gives `target`, by Grover's algorithm.

    `fixed` and `target` are as for `search_network`. `solutions` is how many such inputs there
    are; it is not checked. Without it one input is sought, such as a key, and any others that
    match by chance lower the success probability. `machine=None` skips the physical estimate.

    `options` are keywords of `compile`, whose cap on qubits holds for the whole search, and
    `max_depth`: the search is split among as many machines as keep each within so many layers of
    gates. If that takes more than one and no `strategy` is given, it is the one that needs the
    fewest gates over all machines. Raises `LimitError` if not even one iteration fits.
    """
    if machine is not None:
        check_machine(machine)
    if (max_depth := options.pop("max_depth", None)) is not None:
        check_integer("max_depth", max_depth, 1)
    search = build_search(net, fixed, target)
    bits = search.network.input_count
    steps, iteration, share = _cheapest(search, solutions, options, max_depth)
    iterations = share.iterations
    each = {key: iterations * sum(getattr(step.cost, key) for step in steps) for key in TOTALS}
    each["measurements"] += bits
    qubits = max(step.cost.qubits for step in steps) if iterations else bits
    counts = Counts(qubits, each["t_count"], each["ccz_count"], each["measurements"])
    physical, failure = _physical(counts, machine)
    return GroverCost(
        search_bits=bits,
        pairs=search.pairs,
        compared_bits=search.compared_bits,
        solutions=solutions or 1,
        iterations=iterations,
        qubits=qubits,
        **{key: each[key] * (1 if key in DEPTHS else share.machines) for key in TOTALS},
        physical=physical,
        physical_failure=failure,
        oracle=steps.oracle,
        diffusion=steps.diffusion,
        max_depth=max_depth,
        machines=share.machines,
        gates=share.machines * (iterations * iteration.gates + _OUTER_LAYERS * bits),
        depth=iterations * iteration.depth + _OUTER_LAYERS,
        **_odds(search, share, stated=solutions is not None)._asdict(),
    )


def _cheapest(
    search: Search, solutions: int | None, options: dict[str, Any], max_depth: int | None
) -> tuple[Steps, Size, _Share]:
    """Among machines, all gates grow with those of an iteration times its depth."""
    size, found = 1 << search.network.input_count, list[tuple[Steps, Size, _Share]]()
    depths = []
    for strategy in _STRATEGIES if max_depth and "strategy" not in options else _STRATEGIES[:1]:
        steps = compile_steps(search, solutions, {"strategy": strategy, **options})
        whole = _Share(1, size, solutions or 1, grover_iterations(size, solutions or 1))
        depths.append((iteration := iteration_size(steps)).depth)
        if share := _within_depth(whole, iteration.depth, max_depth) if max_depth else whole:
            found.append((steps, iteration, share))
            if share.machines == 1:
                break
    if not found:
        raise LimitError(
            f"a search of one iteration has depth {min(depths) + _OUTER_LAYERS:,}, which is above "
            f"the limit of {max_depth:,}; raise the limit"
            + ", or name no strategy"
            * ("strategy" in options)
        )
    return min(found, key=lambda each: each[1].gates * each[2].iterations * each[2].machines)


def _within_depth(whole: _Share, iteration_depth: int, max_depth: int) -> _Share | None:
    """Spread a search over machines. Either way, k times fewer iterations take about k² of them.

    For one solution the inputs are divided: the inner parallelisation of Jaques et al. (2020).
    Several solutions may fall into the shares in any way, and a share that is as dense in them as
    the whole takes as many iterations. So then each machine searches all inputs, and stops early:
    their outer parallelisation.
    """
    allowed = (max_depth - _OUTER_LAYERS) // iteration_depth
    if allowed >= whole.iterations:
        return whole
    if allowed < 1:
        return None
    if whole.solutions > 1:
        machines = fewest_machines(whole.size, whole.solutions, allowed)
        return whole._replace(machines=machines, iterations=allowed)
    machines = -(-whole.size // searchable_size(allowed))
    size = -(-whole.size // machines)
    return _Share(machines, size, 1, grover_iterations(size, 1))


def _odds(search: Search, share: _Share, stated: bool) -> _Odds:
    """Only the matches in the share of the solution compete with it."""
    bits, iterations = search.network.input_count, share.iterations
    if share.solutions > 1 and share.machines > 1:
        return _Odds(any_success(share.size, share.solutions, iterations, share.machines))
    if not stated and bits <= _MOST_COUNTED_BITS:
        matches = matching_inputs(search.network).bit_count()
        if matches <= 1 or share.machines == 1:
            chance = success_probability(share.size, matches, iterations) / max(matches, 1)
            return _Odds(chance, matches)
        rivals = math.log2((matches - 1) / share.machines)
        return _Odds(key_probability(share.size, iterations, rivals), matches)
    # One compared bit is the verdict of the user's own test, which is no random function.
    if stated or search.compared_bits <= 1:
        return _Odds(success_probability(share.size, share.solutions, iterations))
    rivals = math.log2(share.size) - search.compared_bits
    return _Odds(key_probability(share.size, iterations, rivals), None, rivals)


def _physical(
    counts: Counts, machine: Machine | None
) -> tuple[PhysicalEstimate | None, str | None]:
    """The estimate, or why there is none."""
    if machine is None:
        return None, None
    from xag2qs._estimate.qre import estimate_physical

    try:
        return estimate_physical(counts, machine), None
    except LimitError as error:
        return None, str(error)

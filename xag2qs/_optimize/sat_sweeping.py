"""Remove ANDs for reasons that no small window shows: simulation proposes, and SAT proves."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from random import Random

from xag2qs._logic.cones import fanins, mffc
from xag2qs._logic.cuts import add_side_divisors
from xag2qs._logic.editor import Editor
from xag2qs._logic.ports import add_same_outputs, cleaned
from xag2qs._logic.window import Window
from xag2qs._logic.xag import AND, FALSE, XOR, Xag
from xag2qs._memory import collector_paused
from xag2qs._optimize.observer import Observer, ObserverTuning
from xag2qs._optimize.resubstitution.resubstitute import add_recipe, recipe_level
from xag2qs._optimize.resubstitution.shape import frees_and, shape_around
from xag2qs._optimize.resubstitution.solve import ChainTuning, Resubstitution
from xag2qs._prove.sweeper import Effort, Sweeper

# Steps (kind, literal). Start from false, and join each literal on with a gate of its kind.
_Steps = list[tuple[int, int]]


@dataclass(frozen=True)
class SweepTuning:
    """The limits of SAT sweeping, and of the resubstitution that follows it."""

    merging: Effort = Effort(ands=40, conflicts=100, rare=True)
    observer: ObserverTuning = ObserverTuning()
    cone_divisors: int = 200  # from the root's own cone
    divisors: int = 600  # in all
    longest_chain: int = 6  # the most ANDs that a replacement may add
    attempts: int = 12  # refuted proposals, after which a root is left alone
    work: float = math.inf  # in units of about a microsecond; half is kept for the chains
    chain_leaves: tuple[int, ...] = (8, 16)  # of the windows in which chains are solved for
    chains: ChainTuning = ChainTuning(summed_factors=40)


def sweep(
    net: Xag,
    keep_depth: bool = False,
    deadline: float = math.inf,
    tuning: SweepTuning = SweepTuning(),
) -> Xag:
    """An equivalent network with no more ANDs, and with `keep_depth` no more AND depth.

    After Lee, Riener, Mishchenko, Brayton and De Micheli, "A simulation-guided paradigm for logic
    synthesis and verification" (2022).
    """
    rng = Random(0)
    with collector_paused():
        # Merging equal signals leaves the rest of the work at least half of the time.
        halfway = (time.monotonic() + deadline) / 2
        sweeper = Sweeper(net, rng, tuning.merging, halfway, keep_depth)
        net = cleaned(add_same_outputs(sweeper.net, net, sweeper.add(net, prove=True)))
        if not tuning.work or time.monotonic() >= deadline:
            return net
        graph = Editor(net)
        observer = Observer(graph, rng, deadline, tuning.observer)
        for root in graph.gates:
            if time.monotonic() >= deadline or observer.work >= tuning.work / 2:
                break
            if graph.kinds[root] >= AND and not graph.fold(root):
                _resubstitute(graph, observer, root, keep_depth, tuning)
        # From the outputs down: once a carry is no longer read, the one below it can go too.
        for root, leaves in product(reversed(graph.gates), tuning.chain_leaves):
            if time.monotonic() >= deadline or observer.work >= tuning.work:
                break
            if graph.kinds[root] >= AND and not graph.fold(root) and frees_and(graph, root):
                _solve_chain(graph, observer, root, leaves, keep_depth, tuning)
        return cleaned(graph.network())


def _resubstitute(
    graph: Editor, observer: Observer, root: int, keep_depth: bool, tuning: SweepTuning
) -> None:
    """Rebuild `root` from other signals, if that frees more ANDs than it takes."""
    parts = _mffc_parts(graph, root, tuning)
    if not parts:
        return
    window, divisors = observer.fanout_window(root), _divisors(graph, root, tuning)
    attempts = 0
    for ands, freed in parts:
        spare = min(ands - 1, tuning.longest_chain)
        deepest = graph.levels[root] - spare if keep_depth else math.inf
        usable = [node for node in divisors if node not in freed and graph.levels[node] <= deepest]
        while steps := _propose(observer, window, usable, spare):
            first_new, literal = len(graph.kinds), FALSE
            for kind, operand in steps:
                literal = graph.add(kind, literal, operand)
            noticed = _replace_unless_noticed(graph, observer, window, literal, first_new)
            attempts += 1
            if not noticed or attempts == tuning.attempts:
                return


def _solve_chain(
    graph: Editor, observer: Observer, root: int, leaves: int, keep_depth: bool, tuning: SweepTuning
) -> None:
    """Resubstitution by linear algebra, on those values of a window that occur and matter."""
    window = observer.fanout_window(root)
    nodes, shape = shape_around(graph, root, leaves)
    for _ in range(tuning.attempts):
        care, word = observer.care(window), observer.simulation.word
        cases = [care, *(word(2 * leaf) & care for leaf in nodes[1 : 1 + shape.leaf_count])]
        solver = Resubstitution(shape, tuning.chains, cases)
        recipe = solver.improve()
        observer.work += 100 + solver.work * (2000 + observer.simulation.cases) // 6000
        if not recipe or (keep_depth and recipe_level(graph, nodes, recipe) > graph.levels[root]):
            return
        first_new, literal = len(graph.kinds), add_recipe(graph, nodes, recipe)
        if not _replace_unless_noticed(graph, observer, window, literal, first_new):
            return


def _replace_unless_noticed(
    graph: Editor, observer: Observer, window: Window, literal: int, first_new: int
) -> bool | None:
    """Try `literal` for the window's first leaf. Its gates, from `first_new` on, go if it fails."""
    noticed = observer.is_noticed(window, literal)
    if noticed is False:
        graph.replace(window.leaves[0], literal)
        observer.forget(window)
    graph.drop_unused(range(first_new, len(graph.kinds)))
    return noticed


def _mffc_parts(graph: Editor, root: int, tuning: SweepTuning) -> list[tuple[int, set[int]]]:
    """The top of the MFFC down to each of its first three ANDs, and all of it, with their ANDs."""
    parts = []
    freed, ands = set(), 0
    for node in mffc(graph, (root,), graph.fanout):
        freed.add(node)
        if graph.kinds[node] == AND:
            ands += 1
            if ands <= 3:
                parts.append((ands, freed.copy()))
        if ands > 2 * tuning.longest_chain or len(freed) > tuning.cone_divisors:
            break
    return [*parts, (ands, freed)] if ands > 3 else parts


def _divisors(graph: Editor, root: int, tuning: SweepTuning) -> list[int]:
    """Nodes that do not depend on `root`: its cone, nearest first, then functions of that."""
    nodes, known = [root], {0}
    for node in nodes:
        if len(nodes) > tuning.cone_divisors:
            break
        for operand in fanins(graph, node):
            if operand not in known:
                known.add(operand)
                nodes.append(operand)
    add_side_divisors(graph, nodes, (root,), tuning.divisors)
    return nodes[1:]


def _propose(observer: Observer, window: Window, usable: list[int], ands: int) -> _Steps | None:
    """A form of the window's first leaf, with at most that many ANDs, that fits all patterns."""
    of, ones = observer.simulation.word, observer.simulation.ones
    signals = [(0, 0), *((2 * node, of(2 * node)) for node in usable)]
    observer.work += 50 + len(signals)
    target, care = of(2 * window.leaves[0]), observer.care(window)
    # An AND with its operands' signs changed differs by a parity of them: try those too.
    offsets = signals[:3] if ands == 0 else signals[:1]
    steps: _Steps = []
    for used in range(ands + 1):
        if used or not ands:
            for terms in _parities(signals, offsets, target, care):
                return [(XOR, term) for term in terms] + steps[::-1]
        if used == ands:
            break
        # Peel off the literal that settles the most patterns: where it is false, so is the target.
        on, off = target & care, care & ~target
        best = (0, 0, 0)
        for literal, word in signals[1:]:
            high, low = word & on, word & off
            if high == on:
                best = max(best, ((low ^ off).bit_count(), -literal, 0))
            elif not high:
                best = max(best, (low.bit_count(), -literal - 1, 0))
            if low == off:
                best = max(best, ((high ^ on).bit_count(), -literal, 1))
            elif not low:
                best = max(best, (high.bit_count(), -literal - 1, 1))
        settled, literal, inverted = best
        if not settled:
            break
        steps += [(XOR, 1)] * inverted + [(AND, -literal)]
        target, care = target ^ ones * inverted, care & of(-literal)
    return None


def _parities(
    signals: list[tuple[int, int]], offsets: list[tuple[int, int]], target: int, care: int
) -> Iterator[list[int]]:
    """Literals that add up to `target` wherever `care` is set: two signals and an offset."""
    first = care & -care
    literals: dict[int, int] = {}
    for literal, word in signals:
        word &= care
        if word & first:
            literals.setdefault(word ^ care, literal ^ 1)
        else:
            literals.setdefault(word, literal)
    for offset, shift in offsets:
        wanted = (target ^ shift) & care
        if wanted & first:
            wanted, offset = wanted ^ care, offset ^ 1
        for word, literal in literals.items():
            if (other := literals.get(word ^ wanted)) is not None:
                yield [offset, literal, other]

"""The order of the default's passes, and when each is worth its time.

Work is counted, not timed, so the same network always gives the same result. A network that the
first passes cannot improve is taken to be well built, and is spared the others.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace

from xag2qs._logic.xag import Xag
from xag2qs._optimize.default.steps import Proof, Steps
from xag2qs._optimize.interrupts import interrupt_deferred
from xag2qs._optimize.multiplexers.exclusion import exclusive_ors_to_xors
from xag2qs._optimize.multiplexers.pairing import pair_products
from xag2qs._optimize.resubstitution.merge import merged
from xag2qs._optimize.resubstitution.resubstitute import ResubstitutionTuning, resubstitute
from xag2qs._optimize.resubstitution.solve import ChainTuning
from xag2qs._optimize.rewriting.collapse import CollapseTuning, collapse
from xag2qs._optimize.rewriting.quadratic import QuadraticTuning, reduce_quadratic
from xag2qs._optimize.rewriting.resynthesis import WITHOUT_SAT


@dataclass(frozen=True)
class DefaultTuning:
    """Shares are of a network's ANDs."""

    collapse: CollapseTuning = CollapseTuning(
        work=600_000,
        work_per_saved_and=2_500,
        ands_per_wide_leaf=2,
        slow=WITHOUT_SAT,
        favoured_ands=60,
    )
    quadratic: QuadraticTuning = QuadraticTuning(most_products=300, hash_bits=600)
    first: ResubstitutionTuning = ResubstitutionTuning(sweeps=1, tidying_share=0)
    second: ResubstitutionTuning = ResubstitutionTuning(
        leaves=(8, 5, 12, 7, 10, 6),
        plain_sweeps=1,
        idle_work=600_000,
        large=2_000,
        chains=ChainTuning(summed_factors=40),
    )
    # In place of the second, where nothing was gained before it.
    trial: ResubstitutionTuning = ResubstitutionTuning(
        leaves=(8, 5, 12, 7, 10, 6), plain_sweeps=1, idle_work=120_000
    )
    clearing_gain: float = 0.25  # of the first sweep, after which clusters may show that did not
    # Decision diagrams load numba. They suit control logic, which has few XORs, and counts, which
    # have few outputs.
    diagram_ands: range = range(32, 20_000)
    diagram_gain: float = 0.03  # that the passes before must have made
    diagram_xors: float = 0.6  # for each AND, at most


def run_default_passes(
    net: Xag,
    keep_depth: bool,
    steps: Steps,
    deadline: float = math.inf,
    tuning: DefaultTuning = DefaultTuning(),
) -> Xag:
    """One round of the default. A pass may change nothing."""
    given = net.and_count
    net = start = steps.note("equal parities", merged(net, keep_depth))
    if not net.and_count:
        return net
    # Before any gate moves, while the outlines of S-boxes are as sharp as the source drew them.
    net = steps.note("truth tables", collapse(net, keep_depth, deadline, tuning=tuning.collapse))
    before = net.and_count
    net = steps.note("multiplexers", exclusive_ors_to_xors(net, keep_depth, deadline))
    net = steps.note("paired products", pair_products(net, keep_depth, deadline), Proof.PRODUCTS)
    new = resubstitute(net, keep_depth, deadline, tuning=tuning.first, is_merged=net is start)
    is_cleared = new.and_count <= (1 - tuning.clearing_gain) * net.and_count
    net = steps.note("resubstitution", new)
    if is_cleared:
        net = steps.note(
            "truth tables", collapse(net, keep_depth, deadline, tuning=tuning.collapse)
        )
    new = reduce_quadratic(net, keep_depth, deadline, tuning=tuning.quadratic)
    net = steps.note("sums of products", new)
    if net.and_count and (net.and_count < before or before < tuning.second.large):
        second = tuning.trial if net.and_count == given else tuning.second
        if is_cleared:  # It was never optimised, so it keeps the work that its size had earned.
            second = replace(second, work_per_and=second.work_per_and * before // net.and_count)
        new = resubstitute(net, keep_depth, deadline, second, is_merged=True)
        net = steps.note("resubstitution", new)
    has_gained = net.and_count <= (1 - tuning.diagram_gain) * given
    if has_gained and time.monotonic() < deadline and _suits_diagrams(net, tuning):
        with interrupt_deferred():
            from xag2qs._optimize.diagrams.resynthesize import resynthesize

        net = steps.note("decision diagrams", resynthesize(net, keep_depth, deadline))
    return net


def _suits_diagrams(net: Xag, tuning: DefaultTuning) -> bool:
    is_one_table = net.input_count <= tuning.collapse.clusters.input_leaves
    if is_one_table or net.and_count not in tuning.diagram_ands:
        return False
    is_count = net.output_count <= 2 * net.input_count.bit_length()
    return is_count or net.xor_count <= tuning.diagram_xors * net.and_count

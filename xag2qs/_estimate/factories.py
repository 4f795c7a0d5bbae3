"""The factories for magic states that `qdk.qre` models, as its queries."""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from xag2qs._estimate.binomial import binomial_quantile
from xag2qs._estimate.machine import Factory
from xag2qs._estimate.physical import Counts


class Supply(NamedTuple):
    query: Any
    has_ccz_states: bool = False  # or else a CCZ takes four T states


def supplies(factory: Factory, counts: Counts, code: Any, every_code: Any) -> Iterator[Supply]:
    """`code` has the distances of the run, and `every_code` those for rounds of distillation."""
    from qdk.qre import models

    if factory == "round_based":
        # It creates this folder even with no cache, so name one that exists.
        folder = Path(tempfile.gettempdir())
        yield Supply(
            models.RoundBasedFactory.q(code_query=every_code, use_cache=False, cache_dir=folder)
        )
        return
    if factory == "litinski":
        t_states = models.Litinski19Factory.q()
        both = models.MagicUpToClifford.q(source=t_states)
    else:
        t_states = models.GSJ24Factory.q()
        ccz_states = models.GSJ24CCXFactory.q(source=code * t_states)
        both = t_states * ccz_states if counts.t_count else ccz_states
    yield Supply(t_states)
    if counts.ccz_count:
        yield Supply(both, has_ccz_states=True)


@contextmanager
def terminating_quantile() -> Iterator[None]:
    """Lend qre's factories our quantile. Its native one never returns for some arguments.

    (1/300, 967, 0.5428) is such a case, which an error rate of 2e-3 leads to.
    """
    from qdk.qre.models import RoundBasedFactory

    names = vars(sys.modules[RoundBasedFactory.__module__])
    native, names["_binom_ppf"] = names.get("_binom_ppf"), binomial_quantile
    try:
        yield
    finally:
        names["_binom_ppf"] = native

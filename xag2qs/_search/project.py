"""A search as a Q# project."""

from __future__ import annotations

import textwrap
from itertools import groupby
from typing import Final

from xag2qs._export.qsharp.names import parameter_names
from xag2qs._export.qsharp.project import HEADER, NO_ORIGIN, Origin, project_files
from xag2qs._export.resources import render
from xag2qs._search.plan import Place, Plan

FIND: Final = "GroverSearch.Find()"

_LARGEST_INT: Final = 2**63 - 1
_SCHEDULE_COLUMNS: Final = 92


def search_files(plan: Plan, origin: Origin = NO_ORIGIN) -> dict[str, str]:
    """The library of the two oracles, with the search around them as its entry point."""
    steps = (plan.oracle, plan.diffusion)
    programs, sources = [step._program for step in steps], [step.source for step in steps]
    files = project_files(programs, sources, origin=origin)
    is_wide = max(plan.schedule) > _LARGEST_INT
    counts = ", ".join(f"{count}{'L' * is_wide}" for count in plan.schedule)
    places = list(plan.places())
    labels = parameter_names((place.name for place in places), plan.oracle.name)
    values = {
        "plan": plan,
        "is_wide": is_wide,
        "schedule": textwrap.wrap(counts, _SCHEDULE_COLUMNS, break_long_words=False),
        "ports": [(label, _shown(place)) for label, place in zip(labels, places, strict=True)],
        "has_numbers": not all(place.type.is_word for place in places),
        "zero_matches": bool(plan.oracle.source.evaluate(0)),
    }
    files["src/GroverSearch.qs"] = HEADER + render("search/search.qs.j2", **values)
    files["README.md"] = render("search/README.md.j2", **values) + files["README.md"]
    return files


def _shown(place: Place) -> str:
    """The part of an interpolated Q# string that gives the value of a port."""
    if place.type.is_word:
        return f"{{BoolArrayAsBigInt(bits[{place.bits[0]}..{place.bits[-1]}] + [false])}}"
    parts, start = [], place.bits.start
    for (width, fraction, signed), run in groupby(place.type.items):
        stop = start + width * len(list(run))
        format = f"{width}, {fraction}, {str(signed).lower()}"
        parts.append(f"{{NumbersAsText(bits[{start}..{stop - 1}], {format})}}")
        start = stop
    return ", ".join(parts)

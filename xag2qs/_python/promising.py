"""The promises that traced code makes, and how they become notes of its network."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from xag2qs._arithmetic.words import all_of
from xag2qs._logic.ports import with_outputs
from xag2qs._logic.xag import TRUE, Assumption, Xag
from xag2qs._python.blame import TraceError, users_place
from xag2qs._python.path_proofs import is_excluded, path_conditions
from xag2qs._python.session import Assumed, Place, Run, current_run

# A needless promise does no harm, so its proof gets little time.
_CONFLICTS: Final = 2_000


def promise(literal: int, text: str, place: Place | None = None) -> None:
    """Promise that `literal` is true wherever the running code is reached."""
    run = current_run()
    kept = run.net.add_or(literal, all_of(run.net, path_conditions()) ^ 1)
    if kept != TRUE:
        run.assumed.append(Assumed(kept, text, place or users_place()))


def inherit_promises(block: Xag, arguments: Sequence[int]) -> None:
    """A caller promises what its block does."""
    for text, file, line, holds in block.notes.assumptions:
        (kept,) = current_run().net.add_network(holds, arguments)
        promise(kept, text, Place(file, line))


def assumptions_of(run: Run) -> tuple[Assumption, ...]:
    """One for each line that promises something, unless that follows from the lines before it."""
    literals: dict[tuple[str, Place], list[int]] = {}
    for kept, text, place in run.assumed:
        literals.setdefault((text, place), []).append(kept)
    earlier: list[int] = []
    assumptions = []
    for (text, place), each_time in literals.items():
        kept = all_of(run.net, each_time)
        if is_excluded(run.net, kept, earlier, _CONFLICTS):
            others = " and those before it" if earlier else ""
            raise TraceError(f"no input keeps the promise `{text}`{others}; change it", *place)
        if not is_excluded(run.net, kept ^ 1, earlier, _CONFLICTS):
            earlier.append(kept)
            assumptions.append(Assumption(text, *place, with_outputs(run.net, [kept])))
    return tuple(assumptions)

"""The promises that traced code makes, and how they become notes of its network."""

from __future__ import annotations

from collections.abc import Sequence

from xag2qs._arithmetic.words import all_of
from xag2qs._logic.ports import with_outputs
from xag2qs._logic.xag import TRUE, Assumption, Xag
from xag2qs._python.blame import users_place
from xag2qs._python.path_proofs import path_conditions
from xag2qs._python.session import Assumed, Place, Run, current_run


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
    """One for each line that promises something, however often it was run."""
    literals: dict[tuple[str, Place], list[int]] = {}
    for kept, text, place in run.assumed:
        literals.setdefault((text, place), []).append(kept)
    return tuple(
        Assumption(text, *place, with_outputs(run.net, [all_of(run.net, kept)]))
        for (text, place), kept in literals.items()
    )

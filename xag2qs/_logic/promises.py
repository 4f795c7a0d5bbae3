"""What a network's inputs are promised to be: below a limit, or whatever an `Assumption` says.

An input that breaks a promise may give any result. `_replay/promises.py` finds inputs that do not.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from copy import copy as shallow_copy
from dataclasses import replace

from xag2qs._logic.xag import FALSE, NO_NOTES, TRUE, Assumption, Notes, Port, Promise, Xag


def promises_of(net: Xag) -> list[Promise]:
    """The limits that some input could break."""
    return [promise for promise in net.notes.promises if promise.limit < 1 << promise.width]


def all_promises_of(net: Xag) -> list[Promise | Assumption]:
    return [*promises_of(net), *net.notes.assumptions]


def in_words(promise: Promise | Assumption) -> str:
    if isinstance(promise, Promise):
        return f"{promise.port} < {promise.limit}"
    if promise.file is None:
        return promise.text
    line = f":{promise.line}" if promise.line else ""
    return f"{promise.text} ({os.path.basename(promise.file)}{line})"


def assumptions_of(net: Xag) -> tuple[str, ...]:
    """All promises in words. Items of one port that have the same limit are named once."""
    return tuple(dict.fromkeys(map(in_words, all_promises_of(net))))


def only_where_promised(assumptions: Sequence[str]) -> str:
    """What follows a claim about a network with these promises."""
    promises = "this promise" if len(assumptions) == 1 else "these promises"
    return (
        f"This holds for inputs that keep {promises}: {'; '.join(assumptions)}. "
        "Other inputs may give any result."
    )


def add_promises_kept(net: Xag, x: Sequence[int], promises: Iterable[Promise | Assumption]) -> int:
    """The literal that says whether the signals `x` keep the promises."""
    kept = TRUE
    for promise in promises:
        if isinstance(promise, Assumption):
            (holds,) = net.add_network(promise.holds, x[: promise.holds.input_count])
        else:
            holds = FALSE
            for index, bit in enumerate(x[promise.start : promise.start + promise.width]):
                holds = (net.add_or if promise.limit >> index & 1 else net.add_and)(holds, bit ^ 1)
            holds = TRUE if promise.limit >> promise.width else holds
        kept = net.add_and(kept, holds)
    return kept


def broken_promise(net: Xag, value: int) -> Promise | Assumption | None:
    """The first promise that the input `value` breaks."""
    for promise in promises_of(net):
        if (value >> promise.start) % (1 << promise.width) >= promise.limit:
            return promise
    for assumption in net.notes.assumptions:
        if not assumption.holds.evaluate(value % (1 << assumption.holds.input_count)):
            return assumption
    return None


def where_promised(net: Xag, promises: Sequence[Promise | Assumption]) -> Xag:
    """A copy that tells nothing about the inputs that break a promise, for a comparison.

    A value that is too large counts as zero, so that the signals of two such copies agree on all
    inputs, as sweeping needs. Where another promise is broken, the outputs are zero.
    """
    copy, x = _with_inputs_of(net)
    for promise in promises:
        if isinstance(promise, Promise):
            kept = add_promises_kept(copy, x, [promise])
            for bit in range(promise.start, promise.start + promise.width):
                x[bit] = copy.add_and(kept, x[bit])
    kept = add_promises_kept(copy, x, [each for each in promises if isinstance(each, Assumption)])
    copy.add_output("y", [copy.add_and(kept, bit) for bit in copy.add_network(net, x)])
    return copy


def as_promised(value: int, promises: Sequence[Promise | Assumption]) -> int:
    """The input that `value` counts as in `where_promised`."""
    for promise in promises:
        if isinstance(promise, Promise):
            field = (value >> promise.start) % (1 << promise.width)
            value ^= field << promise.start if field >= promise.limit else 0
    return value


def with_inherited_promises(net: Xag) -> Xag:
    """A network that was built by hand promises what the networks that it uses do."""
    if not isinstance(net, Xag) or not net._promising_parts or net.notes is not NO_NOTES:
        return net
    uses = [(with_inherited_promises(part), fed) for part, fed in net._promising_parts]
    view = shallow_copy(net)
    view.notes = notes_with_promises(net, uses)
    return view


def notes_with_promises(net: Xag, uses: Sequence[tuple[Xag, Sequence[int]]]) -> Notes:
    """The notes of `net`, which promises also what the networks in `uses` do of those literals."""
    positions = {literal: place for place, literal in enumerate(net.input_literals)}
    names = [port.name for port in net.input_ports for _ in port.literals]
    limits = list(net.notes.promises)
    others: dict[Promise | Assumption, list[Sequence[int]]] = {}
    for used, fed in uses:
        for promise in all_promises_of(used):
            if isinstance(promise, Promise):
                start = positions.get(fed[promise.start], -promise.width)
                places = [positions.get(bit) for bit in fed[promise.start :][: promise.width]]
                if places == list(range(start, start + promise.width)):
                    limits.append(promise._replace(port=names[start], start=start))
                    continue
            others.setdefault(promise, []).append(fed)
    carried = (_carried(net, promise, feeds) for promise, feeds in others.items())
    return replace(
        net.notes,
        promises=tuple(dict.fromkeys(limits)),
        assumptions=(
            *net.notes.assumptions,
            *(each for each in carried if each.holds.output_literals != [TRUE]),
        ),
    )


def _carried(net: Xag, promise: Promise | Assumption, feeds: Sequence[Sequence[int]]) -> Assumption:
    holds, x = _with_inputs_of(net)
    view = shallow_copy(net)
    view.output_ports = [Port("feed", tuple(feed)) for feed in feeds]
    fed = iter(holds.add_network(view, x))
    kept = TRUE
    for feed in feeds:
        kept = holds.add_and(kept, add_promises_kept(holds, [next(fed) for _ in feed], [promise]))
    holds.add_output("holds", kept)
    if isinstance(promise, Promise):
        return Assumption(in_words(promise), None, None, holds)
    return promise._replace(holds=holds)


def _with_inputs_of(net: Xag) -> tuple[Xag, list[int]]:
    copy = Xag(net.name)
    return copy, [bit for port in net.input_ports for bit in copy.add_input(port.name, port.width)]

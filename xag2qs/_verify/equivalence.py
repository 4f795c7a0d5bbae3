"""Compares two networks as their users mean them: port by port, and where promises hold."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from xag2qs._errors import UsageError
from xag2qs._logic.matching import matched_bits, namesakes
from xag2qs._logic.ports import with_inputs_as
from xag2qs._logic.promises import (
    all_promises_of,
    as_promised,
    broken_promise,
    in_words,
    where_promised,
    with_inherited_promises,
)
from xag2qs._logic.xag import Port, Xag
from xag2qs._options import DEFAULT_TIME_LIMIT, check_network, check_search
from xag2qs._prove import check
from xag2qs._prove.check import Equivalence
from xag2qs._replay.promises import check_promises_can_be_kept


class Matching(NamedTuple):
    """For each input and output bit of one network, the position of its partner in the other."""

    inputs: list[int]
    outputs: list[int]

    @classmethod
    def of(cls, a: Xag, b: Xag, by_position: bool) -> Matching:
        if by_position:
            return cls(list(range(a.input_count)), list(range(a.output_count)))
        return cls(_by_name(a.input_ports, b.input_ports), _by_name(a.output_ports, b.output_ports))

    @property
    def is_by_position(self) -> bool:
        return all(order == sorted(order) for order in self)

    def applied(self, b: Xag, a: Xag) -> Xag:
        """`b`, with its bits in the order of `a`."""
        if self.is_by_position:
            return b
        copy = with_inputs_as(b, a.input_ports, self.inputs)
        outputs = copy.output_literals
        copy.output_ports = [Port("y", tuple(outputs[place] for place in self.outputs))]
        return copy


def check_equivalence(
    a: Xag,
    b: Xag,
    *,
    by_position: bool = False,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
) -> Equivalence:
    """Prove that the networks `a` and `b` agree on every input, or find one on which they differ.

    Ports with the same name and width are matched by name, and all other bits by position. With
    `by_position`, names do not count. Inputs that break a promise of either network are left out.

    After `time_limit` seconds, 60 by default, the answer is "undecided". `seed` decides the random
    inputs that are tried first. `progress` is given a status line now and then. Networks that call
    blocks are compared block by block where their calls line up, and else with the calls dissolved.

    Raises `UsageError` if the numbers of input or output bits differ, or if ports with all the same
    names differ in width. Raises `InputError` if no input keeps the promises.
    """
    check_network(a)
    check_network(b)
    check_search(seed, time_limit, None)
    check.check_sizes(a, b)
    deadline = time.monotonic() + (seconds := time_limit or DEFAULT_TIME_LIMIT)
    a, b = with_inherited_promises(a), with_inherited_promises(b)
    b = Matching.of(a, b, by_position).applied(b, a)
    promises = list(dict.fromkeys([*all_promises_of(a), *all_promises_of(b)]))
    check_promises_can_be_kept(promises, a.input_count)
    compare = partial(check.compare_by_position, seed=seed, progress=progress)
    # Most networks agree on all inputs, which their blocks and shared signals show most easily.
    answer = compare(a, b, time_limit=seconds / 2 if promises else seconds)
    value = answer.counterexample
    is_settled = answer.status == "proved" or (
        value is not None and not (broken_promise(a, value) or broken_promise(b, value))
    )
    if promises and not is_settled:
        left = max(deadline - time.monotonic(), seconds / 10)
        answer = compare(where_promised(a, promises), where_promised(b, promises), time_limit=left)
        if answer.counterexample is not None:
            answer = replace(answer, counterexample=as_promised(answer.counterexample, promises))
    return replace(answer, assumptions=tuple(dict.fromkeys(map(in_words, promises))))


def _by_name(ours: Sequence[Port], theirs: Sequence[Port]) -> list[int]:
    pairs = [(ours[index], theirs[other]) for index, other in namesakes(ours, theirs)]
    for port, partner in pairs if len(pairs) == len(ours) == len(theirs) else ():
        if port.width != partner.width:
            raise UsageError(
                f"the networks cannot be compared by name: port {port.name} has {port.width:,} "
                f"bits in the first and {partner.width:,} in the second; match them by position, "
                "with --by-position"
            )
    return matched_bits(ours, theirs, any_width=False)

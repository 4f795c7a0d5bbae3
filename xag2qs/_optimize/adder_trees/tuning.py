"""The limits of the search for adder trees."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Final


@dataclass(frozen=True)
class AdderTreeTuning:
    """An operand is a bit of a factor, and a partial product a function of a few operands."""

    fewest_bits: int = 6  # of a word that is worth a look
    most_nodes: int = 100_000  # of a network, since weighing its signals takes quadratic time
    lowest_share: float = (
        0.25  # of its gates, at most, that its lowest bit needs: no carry comes in
    )
    operand_fanout: int = 8  # from which a gate counts as an operand,
    recoding_operands: int = 4  # unless it reads only so many, as a Booth digit does
    product_operands: int = 8  # enough for a partial product of radix 8
    nodes_per_simulation: int = 256  # each is inverted in 64 cases
    adder_gates: int = 300  # the most in an adder, which may span several columns
    adder_fanout: int = 4  # of a signal whose readers all belong to one adder
    patience: int = 24  # rises by one with each adder,
    failure_cost: int = 8  # and falls by so much with each group of gates that is none
    openings: int = 4  # how many of its leaves may turn out to lie inside it
    adder_terms: int = 20_000  # on the way to its polynomial
    table_leaves: int = 20  # of an adder whose gates give more terms than that
    steps_per_term: int = 40  # of work, in units of about a microsecond
    table_entries_per_step: int = 400


TUNING: Final = AdderTreeTuning()

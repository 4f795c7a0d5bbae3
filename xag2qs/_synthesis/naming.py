"""Names the operations that the compiler makes of parts of a network, for what they do."""

from __future__ import annotations

from dataclasses import replace
from typing import Final

from xag2qs._circuit.signature import Role
from xag2qs._logic.xag import Xag

_MOST_SBOX_INPUTS: Final = 12
_SHORTEST_RIPPLE: Final = 5
_VERBS: Final = {Role.ADDED: "xor_", Role.CREATED: "compute_", Role.REPLACING: ""}


def name_part(net: Xag, role: Role) -> None:
    """Give a part with no name of the user's a name and a summary."""
    ands, depth, inputs = net.and_count, net.and_depth, net.input_count
    if ands == depth >= _SHORTEST_RIPPLE and inputs > ands:
        noun = "carry_chain"
        summary = f"A chain of {ands:,} ANDs, each on the one before, like the carries of a sum."
    elif inputs <= _MOST_SBOX_INPUTS:
        noun, summary = "substitution", f"An S-box from {inputs} bits to {net.output_count}."
    elif depth == 1:
        noun, summary = "products", f"XORs of {ands:,} products, each of two XORs of the inputs."
    else:
        noun = "nonlinear_map" if ands else "linear_map"
        summary = (
            f"A map from {inputs:,} bits to {net.output_count:,}, by {depth:,} layers of ANDs."
        )
    net.name, net.notes = _VERBS[role] + noun, replace(net.notes, summary=summary)

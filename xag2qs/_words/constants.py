"""Calls with constant arguments, as the tracer would have made them had it known the constants."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from xag2qs._logic.copying import copied, copy_gate, finish_copy, input_copies
from xag2qs._logic.operation import WordOperation, block_of
from xag2qs._logic.ports import with_origin, with_same_inputs
from xag2qs._logic.values import value_of
from xag2qs._logic.xag import TRUE, Call, Xag
from xag2qs._words.residue_multiple import ResidueMultiple
from xag2qs._words.residue_product import ResidueProduct
from xag2qs._words.residue_sum import ResidueSum
from xag2qs._words.sum import add_sum, addends_of, sum_in


def with_constants_folded(net: Xag) -> Xag:
    copy = with_same_inputs(net)
    return with_origin(finish_copy(copy, net, _add_folded(copy, net, copy.input_literals)), net)


def _add_folded(copy: Xag, net: Xag, inputs: Sequence[int]) -> dict[int, int]:
    copies = input_copies(net, inputs)
    for node in net.live_nodes():
        if call := net.calls.get(node):
            fed = call._replace(arguments=tuple(copied(copies, x) for x in call.arguments))
            copies.update(zip(call.nodes, _add_call(copy, fed), strict=True))
        else:
            copies[node] = copy_gate(copy, net, node, copies)
    return copies


def _add_call(copy: Xag, call: Call) -> list[int]:
    block, arguments, _, place = call
    if not min(arguments) <= TRUE < max(arguments) or block.notes.inverse:
        return copy.add_call(block, arguments, place)
    if total := sum_in(block):
        return add_sum(copy, addends_of(call, total), total.width, place)
    half = len(arguments) // 2
    for side, (known, other) in enumerate([(0, half), (half, 0)]):
        bits = arguments[known : known + half]
        if max(bits) <= TRUE and (unary := _unary(block.notes.operation, side, value_of(bits))):
            return copy.add_call(block_of(unary), arguments[other : other + half], place)
    copies = _add_folded(copy, block, arguments)
    return [copied(copies, literal) for literal in block.output_literals]


def _unary(operation: WordOperation | None, side: int, value: int) -> WordOperation | None:
    """What is left of an operation on two residues, if the one on that side is known."""
    if isinstance(operation, ResidueProduct) and not operation.squares and value > 1:
        return ResidueMultiple(operation.modulus, value)
    if isinstance(operation, ResidueSum) and operation.constant is None and value:
        if side and operation.subtracts:
            return ResidueSum(operation.modulus, constant=operation.modulus - value)
        return replace(operation, constant=value)
    return None

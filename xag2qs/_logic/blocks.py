"""Networks that call other networks, their blocks: taking them apart and putting them together."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from operator import attrgetter

from xag2qs import _limits as limits
from xag2qs._errors import LimitError
from xag2qs._logic.cones import cone
from xag2qs._logic.copying import copied, copy_gate, finish_copy, start_copy
from xag2qs._logic.operation import Style, block_of
from xag2qs._logic.ports import add_same_outputs, with_same_inputs
from xag2qs._logic.xag import RESULT, Call, Xag


def flattened(net: Xag, keeps_sums: bool = False) -> Xag:
    """`net` if it calls no block, and else a copy with every call dissolved into gates."""
    if not net.calls:
        return net
    if (size := net.and_count + net.xor_count) > limits.GATES.most:
        raise LimitError(
            f"with its blocks dissolved, {net.name} has {size:,} gates, "
            f"and the limit is {limits.GATES.most:,}"
        )
    if keeps_sums:
        return with_calls_dissolved(net, lambda block: not block.is_inline)
    copy = with_same_inputs(net)
    return add_same_outputs(copy, net, copy.add_network(net, copy.input_literals, flatten=True))


def dissolved(net: Xag) -> Xag:
    """A copy with the gates and calls of each block in place of the network's own calls."""
    copy = with_glue(net, glue_of(net), None)
    assert copy is not None
    return copy


def with_calls_dissolved(
    net: Xag, dissolves: Callable[[Xag], bool], replaced: Callable[[Xag], Xag] = lambda block: block
) -> Xag:
    """`net`, or a copy with the gates of some blocks in place of their calls, at any depth.

    Each block is first `replaced`. The operations of the library that stay are not looked into.
    """

    @cache
    def callee(block: Xag) -> Xag:
        block = replaced(block)
        return block if block.notes.operation and not dissolves(block) else rebuilt(block)

    def rebuilt(part: Xag) -> Xag:
        blocks = {block: callee(block) for block in {call.block for call in live_calls(part)}}
        dissolving = set(filter(dissolves, blocks))
        if not dissolving and all(old is new for old, new in blocks.items()):
            return part
        copy, copies = start_copy(part)
        for node in part.live_nodes():
            if (call := part.calls.get(node)) is None:
                copies[node] = copy_gate(copy, part, node, copies)
                continue
            block, fed = blocks[call.block], [copied(copies, x) for x in call.arguments]
            made = (
                copy.add_network(block, fed)
                if call.block in dissolving
                else copy.add_call(block, fed, call.place)
            )
            copies.update(zip(call.nodes, made, strict=True))
        return finish_copy(copy, part, copies)

    return rebuilt(net)


def restyled(net: Xag, style: Style) -> Xag:
    """`net`, or a copy in which each operation that has that style is built in it."""

    def replaced(block: Xag) -> Xag:
        operation = block.notes.operation
        return block_of(operation, style) if operation and style in operation.styles else block

    return with_calls_dissolved(net, lambda _: False, replaced)


def lowered(net: Xag) -> Xag:
    """`net` as the user sees it, with sums and products as gates."""
    return with_calls_dissolved(net, attrgetter("is_inline"))


def operands_of(net: Xag, node: int) -> Sequence[int]:
    """The literals that a gate or a call reads."""
    call = net.calls.get(node)
    return call.arguments if call else (net.lefts[node], net.rights[node])


def maker_of(net: Xag, node: int) -> int:
    """The node itself, or for the result of a call, the node by which that call is known."""
    return net.kinds[node] == RESULT and net.lefts[node] >> 1 or node


def results_of(net: Xag, node: int) -> Sequence[int]:
    """The nodes that a gate or a call makes."""
    call = net.calls.get(node)
    return call.nodes if call else (node,)


def copy_nodes(copy: Xag, net: Xag, nodes: Iterable[int], copies: dict[int, int]) -> None:
    """Add some gates and calls of `net` to `copy`. `copies` holds the literal of each node."""
    for node in nodes:
        if call := net.calls.get(node):
            arguments = [copied(copies, x) for x in call.arguments]
            results = copy.add_call(call.block, arguments, call.place)
            copies.update(zip(call.nodes, results, strict=True))
        else:
            copies[node] = copy_gate(copy, net, node, copies)


def piece_of(
    net: Xag, name: str, leaves: Sequence[int], nodes: Iterable[int], outputs: Iterable[int]
) -> Xag:
    """As `extract`, for `nodes` that may be calls, and `outputs` that are literals."""
    piece = Xag(name)
    copies = {0: 0} | dict(zip(leaves, piece.add_input("x", len(leaves)), strict=True))
    copy_nodes(piece, net, nodes, copies)
    piece.add_output("y", [copied(copies, literal) for literal in outputs])
    return piece


def live_calls(net: Xag) -> list[Call]:
    """The network's own calls that an output depends on, in order."""
    nodes = net.live_nodes() if net.calls else ()
    return [net.calls[node] for node in nodes if node in net.calls]


def glue_of(net: Xag) -> Xag:
    """The gates between the calls, as a flat network.

    The results of each live call follow the inputs, and its arguments follow the outputs.
    """
    glue, copies = start_copy(net)
    calls = live_calls(net)
    for call in calls:
        copies.update(zip(call.nodes, glue.add_input("result", len(call.nodes)), strict=True))
    copy_nodes(glue, net, (node for node in net.live_nodes() if node not in net.calls), copies)
    finish_copy(glue, net, copies)
    for call in calls:
        glue.add_output("argument", [copied(copies, x) for x in call.arguments])
    return glue


def with_glue(net: Xag, glue: Xag, blocks: Mapping[Xag, Xag] | None) -> Xag | None:
    """`net`, with `glue` in place of `glue_of(net)`, and each block replaced as `blocks` says.

    Without `blocks`, each is copied in. The answer is None if the new glue reads a result before
    its call can be made.
    """
    copy = with_same_inputs(net)
    copies: dict[int, int] = {0: 0}
    copies.update(zip((x >> 1 for x in glue.input_literals), copy.input_literals, strict=False))

    def fetched(literals: Sequence[int]) -> list[int]:
        """Gates keep their order, in which an adder's carries follow one another."""
        for node in sorted(cone(glue, (literal >> 1 for literal in literals), copies)):
            copies[node] = copy_gate(copy, glue, node, copies)
        return [copied(copies, literal) for literal in literals]

    arguments = glue.output_ports[len(net.output_ports) :]
    results = glue.input_ports[len(net.input_ports) :]
    try:
        for call, given, taken in zip(live_calls(net), arguments, results, strict=True):
            fed = fetched(given.literals)
            made = (
                copy.add_call(blocks[call.block], fed, call.place)
                if blocks
                else copy.add_network(call.block, fed)
            )
            copies.update(zip((x >> 1 for x in taken.literals), made, strict=True))
    except LookupError:
        return None
    outputs = glue.output_literals[: net.output_count]
    return add_same_outputs(copy, net, fetched(outputs))

"""Equal networks of less AND depth: with other circuits for their S-boxes, and for their sums."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from xag2qs._arithmetic.sboxes.formula import Formula, formula_network
from xag2qs._arithmetic.sboxes.shallow import shallow_formulas
from xag2qs._logic.blocks import flattened
from xag2qs._logic.ports import add_same_outputs, cleaned, with_origin, with_same_inputs
from xag2qs._logic.simulation import all_ones, cached_projections
from xag2qs._logic.xag import AND, Xag
from xag2qs._optimize.sboxes import with_sboxes_called
from xag2qs._words.shallow import shallow_networks


def flat(net: Xag) -> Xag:
    return with_origin(flattened(net), net)


def shallower(plain: Xag, source: Xag, sparsities: Sequence[int]) -> list[Xag]:
    """`plain` as gates, and the equal networks of less AND depth, from the shallowest on."""
    nets = [gates := flat(plain), *_with_shallow_sboxes(with_most_sboxes_called(gates, source))]
    # The optimiser dissolves sums, and may blur ripples, which the source still shows.
    starts = [plain, source] if source.calls or source.and_count > plain.and_count else [plain]
    for start in dict.fromkeys([*starts, *nets[1:2]]):
        nets += shallow_networks(start, sparsities)
    sizes = {(net.and_depth, net.and_count): net for net in reversed(nets)}
    most = gates.and_depth
    return [*(sizes[size] for size in sorted(sizes) if size[0] < most), gates]


def formulas_of_table(net: Xag) -> list[list[Formula]]:
    count = net.input_count
    return shallow_formulas(count, (*net.simulate(cached_projections(count), all_ones(count)),))


def with_most_sboxes_called(gates: Xag, source: Xag) -> Xag:
    """The optimiser may have blurred some that the source shows, and all are built afresh."""
    outlined = with_sboxes_called(gates)
    if outlined.calls and AND in outlined.kinds and not source.calls and source is not gates:
        return min(outlined, with_sboxes_called(source), key=lambda net: net.kinds.count(AND))
    return outlined


def _with_shallow_sboxes(outlined: Xag) -> Iterator[Xag]:
    """With the shallowest circuit of each, and then with one of fewer ANDs, if there are such."""
    for choice in (0, -1):
        blocks = {}
        for block in outlined.call_counts():
            part = formula_network(block.input_count, formulas_of_table(block)[choice][0])
            if part.and_depth < block.and_depth:
                copy = with_same_inputs(block)
                outputs = copy.add_network(part, copy.input_literals)
                blocks[block] = add_same_outputs(copy, block, outputs)
        if blocks:
            yield flat(with_origin(cleaned(outlined, blocks), outlined))

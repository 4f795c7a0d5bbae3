"""The networks of a Grover search: the test for a solution, and the one in the diffusion step."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from xag2qs._arithmetic import words
from xag2qs._compile import traced
from xag2qs._errors import UsageError
from xag2qs._logic.blocks import copy_nodes
from xag2qs._logic.copying import copied, input_copies
from xag2qs._logic.fixing import port_bits, ports_named
from xag2qs._logic.port_types import PortType, type_of
from xag2qs._logic.ports import cleaned
from xag2qs._logic.promises import add_promises_kept, all_promises_of, in_words
from xag2qs._logic.simulation import all_inputs, all_ones
from xag2qs._logic.xag import FALSE, Notes, Port, Promise, Xag
from xag2qs._options import check_network
from xag2qs._replay.cases import QUICK
from xag2qs._replay.promises import check_promises_can_be_kept

Values = int | str | Sequence[int | str]
Fixed = Mapping[str, Values] | None
Target = Values | Mapping[str, Values] | None


class Search(NamedTuple):
    """`network` is the test for a solution, and `subject` names the network that it asks."""

    subject: str
    network: Xag
    pairs: int
    compared_bits: int


def search_network(
    net: Xag | Callable[..., object], *, fixed: Fixed = None, target: Target = None
) -> Xag:
    """The network whose one output, `match`, says whether `net` gives `target`.

    Its inputs are the ports that `fixed` gives no value. `target` is one value for all outputs,
    or a value for each output port that matters; for a single output bit it is 1 by default.
    An input that breaks a promise, such as that of `Mod[N]` or `assume`, never matches.
    Compile the result with `kind="phase"` for Grover's algorithm.

    An integer gives the bits of a port, and may be negative for an `Int`. Text, such as "-0.25" or
    "1, 2, 3", is read by the type of the port, as on the command line.

    For several pairs, such as of plaintext and ciphertext, give lists of equal length in place of
    values. All must match. A single value holds for each pair, and logic that reads only the
    free inputs, such as a key schedule, is built once.

    Comparing k bits with the target adds k - 1 ANDs. Raises `UsageError` for an unknown port, a
    value that does not fit or breaks a promise, or if no input is left free.
    """
    return build_search(net, fixed, target).network


def build_search(net: Xag | Callable[..., object], fixed: Fixed, target: Target) -> Search:
    net = traced(net)
    check_network(net)
    if not isinstance(fixed, Mapping | None):
        raise UsageError(f"fixed must map input ports to values, not be a {type(fixed).__name__}")
    inputs = _by_port(fixed or {}, net, net.input_ports, "input")
    output_ports, outputs = _targets(net, target)
    lengths = {len(values) for values in (*inputs.values(), *outputs.values())} - {1}
    if len(lengths) > 1:
        raise UsageError(
            "each fixed port and target needs one value, or one for each pair, but the numbers "
            f"given are {' and '.join(map(str, sorted(lengths)))}"
        )
    check_promises_can_be_kept(all_promises_of(net), net.input_count)
    search = Xag(f"{net.name}_search")
    search.notes = Notes(port_types=net.notes.port_types)
    free = {
        port: search.add_input(port.name, port.width)
        for port in net.input_ports
        if port not in inputs
    }
    if not free:
        raise UsageError(f"no input of {net.name} is left to search over")
    givens = [{**free, **_constants(inputs, pair)} for pair in range(max(lengths, default=1))]
    feeds = [tuple(bit for port in net.input_ports for bit in given[port]) for given in givens]
    pairs: dict[tuple[int, ...], list[int]] = {}
    for pair, results in enumerate(map(iter, _add_in_step(search, net, feeds))):
        wanted = _constants(outputs, pair)
        found = [(port, [next(results) for _ in port.literals]) for port in output_ports]
        matches = [
            result ^ bit ^ 1
            for port, bits in found
            if port in wanted
            for result, bit in zip(bits, wanted[port], strict=True)
        ]
        if pairs.setdefault(feeds[pair], matches) != matches:
            raise UsageError(
                f"pair {pair + 1} has the fixed inputs of an earlier one but another target, "
                "so nothing can match both"
            )
    conditions = dict.fromkeys(match for matches in pairs.values() for match in matches)
    kept = _promises_kept(search, net, feeds)
    search.add_output("match", words.all_of(search, [*conditions, *kept]))
    return Search(net.name, cleaned(search), len(pairs), sum(literal > 1 for literal in conditions))


def matching_inputs(network: Xag) -> int:
    """The truth table of a search network: bit i says whether the input i matches."""
    bits = network.input_count
    room = (QUICK.most_state_bits // network.node_count).bit_length() - 1
    low, table = min(bits, room), 0
    for index, batch in enumerate(all_inputs(bits, low)):
        (matches,) = network.simulate(batch, all_ones(low))
        table |= matches << (index << low)
    return table


def zero_test(bits: int) -> Xag:
    """As a phase oracle between two layers of H gates, this is the diffusion step."""
    net = Xag("reflect_about_zero")
    net.add_output("zero", words.all_of(net, words.invert(net.add_input("x", bits))))
    return net


def _promises_kept(search: Xag, net: Xag, feeds: Sequence[Sequence[int]]) -> list[int]:
    """An input that breaks a promise may give any result, so it must not match."""
    conditions = []
    for feed in feeds:
        for promise in all_promises_of(net):
            conditions.append(add_promises_kept(search, feed, [promise]))
            if conditions[-1] != FALSE:
                continue
            if isinstance(promise, Promise):
                raise UsageError(
                    f"the value of port {promise.port} must be below {promise.limit}, by its type"
                )
            raise UsageError(f"the fixed values break a promise of {net.name}: {in_words(promise)}")
    return list(dict.fromkeys(conditions))


def _add_in_step(search: Xag, net: Xag, feeds: Sequence[Sequence[int]]) -> list[list[int]]:
    """The outputs of a copy of `net` for each feed.

    The copies advance gate by gate together, so that a shared signal is used up at once. One
    after the other, they would keep a whole key schedule alive, at a high price in CNOTs.
    """
    copies = [input_copies(net, feed) for feed in feeds]
    for node in net.live_nodes():
        for copy in copies:
            copy_nodes(search, net, [node], copy)
    return [[copied(copy, bit) for bit in net.output_literals] for copy in copies]


def _targets(net: Xag, target: Target) -> tuple[list[Port], dict[Port, list[int]]]:
    """The output ports as the target sees them, and the values of those that it names."""
    if target is None and net.output_count == 1:
        target = 1
    if target is None or (isinstance(target, Mapping) and not target):
        raise UsageError(
            f"a search needs a target for the {net.output_count} outputs of {net.name}"
        )
    if isinstance(target, Mapping):
        return net.output_ports, _by_port(target, net, net.output_ports, "output")
    whole = Port("", tuple(net.output_literals))
    type = type_of(net, net.output_ports[0]) if len(net.output_ports) == 1 else PortType.word(whole)
    return [whole], {whole: _checked(target, type, "the output")}


def _by_port(
    given: Mapping[str, Values], net: Xag, ports: list[Port], side: str
) -> dict[Port, list[int]]:
    return {
        port: _checked(given[port.name], type_of(net, port), f"port {port.name}")
        for port in ports_named(given, ports, side)
    }


def _checked(values: Values, type: PortType, what: str) -> list[int]:
    """The bits for each value."""
    is_list = isinstance(values, Sequence) and not isinstance(values, str | bytes | bytearray)
    given = values if isinstance(values, Sequence) and is_list and values else [values]
    return [port_bits(value, type, what) for value in given]


def _constants(given: Mapping[Port, list[int]], pair: int) -> dict[Port, list[int]]:
    return {
        port: words.constant(values[pair % len(values)], port.width)
        for port, values in given.items()
    }

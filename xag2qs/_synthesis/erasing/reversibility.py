"""What to say about a function that does not run in place, and whether an inverse is one."""

from __future__ import annotations

import time
from collections.abc import Sequence
from random import Random
from typing import Final

from xag2qs._arithmetic.words import all_of, any_of
from xag2qs._circuit.signature import Role, Signature, described
from xag2qs._errors import InputError, UsageError
from xag2qs._logic.blocks import live_calls, operands_of, results_of
from xag2qs._logic.ports import with_same_inputs
from xag2qs._logic.promises import add_promises_kept, all_promises_of, broken_promise, promises_of
from xag2qs._logic.simulation import first_case, random_patterns
from xag2qs._logic.xag import FALSE, Xag
from xag2qs._prove.check import compare_by_position
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.erasing.completions import promise_test, promised_images
from xag2qs._synthesis.planners.residues.planner import missing_promise

_MOST_TABULATED_INPUTS: Final = 18
_MOST_SEARCHED_ANDS: Final = 200_000
_SECONDS_OF_SEARCH: Final = 10.0
_CASES: Final = 1024
_MOST_FLIPPED_WORK: Final = 20_000_000  # inputs times gates


def irreversibility(net: Xag, signature: Signature, watch: Watch) -> InputError:
    lacking = missing_promise(net, signature.updated_wires, watch)
    if blamed := lacking or _operation_without_inverse(net, signature):
        return blamed
    watch.begin("looking for two inputs with one output")
    if pair := _collision(net, signature, watch):
        first, second = (_spelt(net, value) for value in sorted(pair))
        cause = (
            f"{net.name} is not reversible: {first} and {second} give the same output, "
            f"{net.evaluate(pair[0]):#x}; update fewer ports, or use kind 'xor' or 'fresh'"
        )
    else:
        cause = (
            f"could not show that {net.name} is reversible; give its inverse with --inverse, mark "
            "its reversible steps with @block, or use kind 'xor' or 'fresh'"
        )
    return InputError(cause, net.notes.file, net.notes.line)


def check_inverse(net: Xag, signature: Signature, inverse: Xag, watch: Watch) -> None:
    """Refuse an inverse that is found wrong in a short search. `verify` looks for a proof."""
    updated = signature.updated_wires
    if (inverse.input_count, inverse.output_count) != (
        signature.x_width + signature.y_width,
        len(updated),
    ):
        given = [r for r in signature.inputs if r.role is Role.KEPT] + list(signature.outputs)
        back = [r for r in signature.inputs if r.role is Role.UPDATED]
        raise UsageError(
            f"the inverse {inverse.name} maps {inverse.input_count} bits to "
            f"{inverse.output_count}, but must map {described(given)} to {described(back)}"
        )
    test = with_same_inputs(net)
    x = test.input_literals
    kept = [x[wire] for wire in signature.kept_wires]
    back_again = test.add_network(inverse, kept + test.add_network(net, x))
    differences = [test.add_xor(x[w], bit) for w, bit in zip(updated, back_again, strict=True)]
    test.add_output(
        "wrong",
        test.add_and(any_of(test, differences), add_promises_kept(test, x, all_promises_of(net))),
    )
    if (value := _witness(test, watch)) is not None:
        cause = (
            f"{inverse.name} is not the inverse of {net.name}: it does not lead from "
            f"the output {net.evaluate(value):#x} back to {_spelt(net, value)}"
        )
        raise InputError(cause, inverse.notes.file, inverse.notes.line)


def _operation_without_inverse(net: Xag, signature: Signature) -> InputError | None:
    """The error for the first operation on an updated input that is known to lose information."""
    inputs = net.input_literals
    changing = {inputs[wire] >> 1 for wire in signature.updated_wires}
    for node in net.live_nodes():
        if changing.isdisjoint(literal >> 1 for literal in operands_of(net, node)):
            continue
        changing.update(results_of(net, node))
        pending = [net.calls[node]] if node in net.calls else []
        for block, _, _, place in pending:
            if not (operation := block.notes.operation):
                pending += {call.block: call for call in live_calls(block)}.values()
            elif operation.obstacle:
                return InputError(operation.obstacle, *(place or ()))
    return None


def _collision(net: Xag, signature: Signature, watch: Watch) -> tuple[int, int] | None:
    count, updated = net.input_count, signature.updated_wires
    if count <= _MOST_TABULATED_INPUTS:
        seen: dict[int, int] = {}
        for value, image in promised_images(net, updated).items():
            if seen.setdefault(image, value) != value:
                return seen[image], value
        return None
    if net.and_count > _MOST_SEARCHED_ANDS:
        return None
    return _neighbours(net, updated) or _opposites(net, updated) or _by_sat(net, updated, watch)


def _neighbours(net: Xag, updated: Sequence[int]) -> tuple[int, int] | None:
    """Two inputs that collide and differ in one bit, as they do where a bit is lost."""
    ones = (1 << _CASES) - 1
    x, test = random_patterns(net.input_count, _CASES, Random(0)), promise_test(net)
    outputs, (promised,) = net.simulate(x, ones), test.simulate(x, ones)
    for wire in updated[
        :: 1 + len(updated) * (net.and_count + net.xor_count) // _MOST_FLIPPED_WORK
    ]:
        neighbour = [*x[:wire], x[wire] ^ ones, *x[wire + 1 :]]
        same, flipped = promised & test.simulate(neighbour, ones)[0], net.simulate(neighbour, ones)
        for ours, theirs in zip(outputs, flipped, strict=True):
            same &= ~(ours ^ theirs)
        if same:
            return (value := first_case(x, same)), value ^ 1 << wire
    return None


def _opposites(net: Xag, updated: Sequence[int]) -> tuple[int, int] | None:
    """Two inputs that collide and differ in the sign of one residue or of all, as for a square."""
    rng, value, changes = Random(0), 0, []
    for _, start, _, limit in promises_of(net):
        value |= (residue := rng.randrange(limit)) << start
        changes += [(residue ^ -residue % limit) << start] * (start in updated)
    for change in filter(None, [*changes, sum(changes)]):
        pair = value, value ^ change
        is_promised = not any(broken_promise(net, each) for each in pair)
        if is_promised and net.evaluate(pair[0]) == net.evaluate(pair[1]):
            return pair
    return None


def _by_sat(net: Xag, updated: Sequence[int], watch: Watch) -> tuple[int, int] | None:
    test = Xag()
    x, change = test.add_input("x", net.input_count), test.add_input("change", len(updated))
    other = x.copy()
    for wire, bit in zip(updated, change, strict=True):
        other[wire] = test.add_xor(x[wire], bit)
    pairs = zip(test.add_network(net, x), test.add_network(net, other), strict=True)
    same = [test.add_xor(a, b) ^ 1 for a, b in pairs]
    valid = [
        add_promises_kept(test, x, all_promises_of(net)),
        add_promises_kept(test, other, all_promises_of(net)),
    ]
    test.add_output("collides", all_of(test, [any_of(test, change), *valid, *same]))
    if (value := _witness(test, watch)) is None:
        return None
    first = value % (1 << len(x))
    return first, first ^ sum((value >> len(x) + i & 1) << wire for i, wire in enumerate(updated))


def _witness(test: Xag, watch: Watch) -> int | None:
    """An input on which the one output is true, if a short search finds one."""
    never = with_same_inputs(test)
    never.add_output("never", FALSE)
    seconds = min(_SECONDS_OF_SEARCH, max(watch.deadline - time.monotonic(), 0.1))
    return compare_by_position(test, never, time_limit=seconds).counterexample


def _spelt(net: Xag, value: int) -> str:
    parts = []
    for port in net.input_ports:
        parts.append(f"{port.name}={value % (1 << port.width):#x}")
        value >>= port.width
    return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"

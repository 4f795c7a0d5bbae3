"""Runs `f(x) if c(x) else x` in place, where f leaves c true, as a residue stays below its modulus.

The condition is put on a wire, f runs under its control, and the result erases the wire.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Final, NamedTuple

from xag2qs._arithmetic import words
from xag2qs._circuit.task import Task
from xag2qs._logic.blocks import operands_of
from xag2qs._logic.copying import copied, finish_copy, start_copy
from xag2qs._logic.ports import cleaned, with_outputs, with_same_inputs
from xag2qs._logic.promises import add_promises_kept, all_promises_of
from xag2qs._logic.xag import AND, TRUE, XOR, Assumption, Xag
from xag2qs._prove.clauses import Encoding
from xag2qs._synthesis.erasing.masking import Masking
from xag2qs._synthesis.erasing.pipeline import Pipeline, Run
from xag2qs._synthesis.erasing.routines import routine_of
from xag2qs._synthesis.routine import Routine
from xag2qs._words.residues import ResidueOperation

if TYPE_CHECKING:
    from xag2qs._synthesis.chooser import Chooser

_CONFLICTS: Final = 20_000


class Guarded(NamedTuple):
    condition: Xag
    branch: Xag  # it is promised the condition


def guarded_update(net: Xag, updated: Sequence[int]) -> Guarded | None:
    """For a network of operations on residues, whose results one signal selects."""
    operations = [block.notes.operation for block in net.call_counts()]
    if not any(isinstance(each, ResidueOperation) for each in operations):
        return None
    ands = (node for node in net.live_nodes() if net.kinds[node] == AND)
    uses = Counter(bit & ~1 for node in ands for bit in operands_of(net, node))
    for selector, count in uses.most_common(1):
        for condition in (selector, selector ^ 1) if count > 1 else ():
            test, branch = with_outputs(net, [condition]), _where(net, condition)
            if branch.calls and _is_invariant(net, updated, test):
                promise = Assumption("the branch is taken", None, None, test)
                branch.notes = replace(
                    net.notes, assumptions=(*net.notes.assumptions, promise), inverse=None
                )
                return Guarded(test, branch)
    return None


def by_guard(guarded: Guarded, task: Task, chooser: Chooser, ancillas: float) -> Routine:
    width, (condition, branch) = task.floor, guarded
    inner = chooser.in_place(branch, task.updated, ancillas - width - 1)
    flag = chooser.eraser.stages.block_out_of_place(condition, "fresh", ancillas - 1)
    flag, wires = Routine(1, flag.body, flag.adjoint), [*range(width + 1)]
    controlled = Masking(replace(task, net=branch), inner, chooser).routine()
    runs = [Run(flag, wires), Run(controlled, wires), Run(flag.inverse, wires)]
    return routine_of(Pipeline(width + 1, [*runs], []), width, chooser)


def _where(net: Xag, condition: int) -> Xag:
    """A copy in which the condition is true. In a select, `x ^ (x ^ y)` then forgets x."""
    copy, copies = start_copy(net)
    for node in net.live_nodes():
        if condition >> 1 in copies:
            copies[condition >> 1] = TRUE ^ condition & 1
        operands = [copied(copies, x) for x in operands_of(net, node)]
        if call := net.calls.get(node):
            copies.update(zip(call.nodes, copy.add_call(call.block, operands), strict=True))
        elif net.kinds[node] == AND:
            copies[node] = copy.add_and(*operands)
        else:
            copies[node] = _xor(copy, *operands)
    return cleaned(finish_copy(copy, net, copies))


def _xor(net: Xag, a: int, b: int) -> int:
    for whole, part in (a, b), (b, a):
        if net.kinds[whole >> 1] == XOR and part & ~1 in (pair := operands_of(net, whole >> 1)):
            return pair[0] ^ pair[1] ^ part ^ whole & 1
    return net.add_xor(a, b)


def _is_invariant(net: Xag, updated: Sequence[int], test: Xag) -> bool:
    """Whether the results pass the test where the inputs do, and else are the inputs.

    The solver knows no more of a residue than that it is below its modulus.
    """
    claim = with_same_inputs(net)
    x = claim.input_literals
    outputs, (before,) = claim.add_network(net, x), claim.add_network(test, x)
    after = dict(enumerate(x)) | dict(zip(updated, outputs, strict=True))
    (still,) = claim.add_network(test, [*after.values()])
    is_idle = words.equal(claim, outputs, [x[wire] for wire in updated])
    fails = claim.add_select(before, still, is_idle) ^ 1
    premises = [fails, add_promises_kept(claim, x, all_promises_of(net))]
    for block, arguments, nodes, _ in [*claim.calls.values()]:
        if isinstance(operation := block.notes.operation, ResidueOperation):
            result, top = [2 * node for node in nodes], operation.modulus - 1
            exceeds = words.less_than(claim, words.constant(top, len(result)), result)
            is_meant = add_promises_kept(claim, arguments, all_promises_of(block))
            premises.append(claim.add_and(is_meant, exceeds) ^ 1)
    encoding = Encoding(claim, "cadical")
    with encoding.solver as solver:
        return solver.solve([*map(encoding.literal, premises)], _CONFLICTS) is False

"""The circuits of an oracle: the networks that its body may follow, and its other forms."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Final

from xag2qs._circuit.calls import inverse
from xag2qs._circuit.circuit import Circuit
from xag2qs._circuit.program import (
    ADJOINT,
    CONTROLLED,
    CONTROLLED_ADJOINT,
    MOST_WRAPPED_OUTPUTS,
    Makers,
)
from xag2qs._circuit.signature import Role, Signature
from xag2qs._circuit.task import Task
from xag2qs._errors import LimitError
from xag2qs._logic.blocks import dissolved, live_calls, lowered, restyled, with_calls_dissolved
from xag2qs._logic.operation import Style
from xag2qs._logic.ports import with_control, with_origin
from xag2qs._logic.xag import AND, Xag
from xag2qs._options import DEPTH_STRATEGIES, FLEXIBLE_STRATEGIES, Options
from xag2qs._replay.watch import Watch
from xag2qs._synthesis.cancelling import without_cancelling_gates
from xag2qs._synthesis.chooser import Chooser
from xag2qs._synthesis.computing import Pair, computing_pair
from xag2qs._synthesis.contest import Goal, Objective, StuckError
from xag2qs._synthesis.planners.row_products import by_rows, product_in
from xag2qs._synthesis.refusal import cap_missed
from xag2qs._synthesis.routine import Routine, execute
from xag2qs._words.simplify import is_addition
from xag2qs._words.sum import sum_in
from xag2qs._words.tallies import term_by_term

# The budget of work, in the unit of `Watch`. A longer time limit raises it.
_WORK: Final = 14_000_000
_WORK_FOR_EACH_AND: Final = 1_000
_WORK_FOR_EACH_SECOND: Final = 250_000
_MOST_TIDIED_STEPS: Final = 20_000  # of an adjoint or a controlled form
# A control takes a qubit, and one or two more for its AND.
_QUBITS_OF_A_CONTROL: Final = 3


def synthesize(
    forms: Sequence[Xag], signature: Signature, options: Options, watch: Watch
) -> tuple[Xag, Circuit, Makers]:
    """The network that is followed, the body, and what makes each other form on demand.

    `forms` are equal networks, from the one with the fewest ANDs to the source.
    """
    role, source = signature.meaning.outputs, forms[-1]
    if forms[0].and_count == forms[-1].and_count:
        # Only XORs have changed, and as they were written they suit a circuit in place better.
        forms = forms[-1:] if role is Role.REPLACING else forms[:1]
    elif _own_ands(forms[0]) == _own_ands(forms[-1]):
        forms = forms[:1]  # The optimiser has merged no steps.
    if options.strategy not in FLEXIBLE_STRATEGIES:
        from xag2qs._synthesis.baselines import by_fixed_strategy

        net = with_origin(lowered(forms[0]), forms[0])
        body, makers = by_fixed_strategy(net, role, options, watch)
    else:
        plain = with_origin(lowered(forms[0]), forms[0])
        ands = sum(part.kinds.count(AND) for part in (plain, *plain.call_counts()))
        seconds = watch.time_limit or 0
        watch.budget = max(_WORK + _WORK_FOR_EACH_AND * ands, _WORK_FOR_EACH_SECOND * seconds)
        if options.failure_rate:
            from xag2qs._synthesis.planners.residues.planner import rate_for_each_product

            share = rate_for_each_product(plain, options.failure_rate)
            options = replace(options, failure_rate=share)
        choose = _with_garbage if signature.meaning.leaves_garbage else _chosen
        choose = _growing if role is Role.REPLACING and signature.has_y else choose
        if options.strategy in DEPTH_STRATEGIES:
            from xag2qs._synthesis.depth.choice import DepthContest

            return DepthContest(signature, options, watch, choose).run(plain, forms, source)
        chooser = Chooser(options, watch)
        net, body, makers = choose(plain, forms, source, signature, chooser)
        if role in (Role.ADDED, Role.CREATED) and (product := product_in(source)):
            rows = by_rows(product, source, signature, chooser.task(source, role))
            if Routine(0, rows[1]).is_no_dearer_than(Routine(0, body)):
                net, body, makers = rows
        if body.calls and options.optimize and options.profile == "adaptive":
            from xag2qs._synthesis.planners.layering.planner import layering_sboxes

            layered = layering_sboxes(chooser)
            body, makers = layered(body), _each_after(makers, layered)
    if role is Role.REPLACING:
        return net, body, makers
    return net, without_cancelling_gates(body), _each_after(makers, _tidied)


def _each_after(makers: Makers, change: Callable[[Circuit], Circuit]) -> Makers:
    def changed(make: Callable[[], Circuit]) -> Circuit:
        return change(make())

    return {functors: partial(changed, make) for functors, make in makers.items()}


def _own_ands(net: Xag) -> int:
    """Those outside the blocks of the library."""
    counts = {net: 1, **net.call_counts()}
    inside = (part for part in counts if part.notes.operation and not part.is_inline)
    return net.and_count - sum(counts[part] * part.kinds.count(AND) for part in inside)


def _goal_of(options: Options) -> Goal:
    objective = Objective.VOLUME if options.strategy == "narrow" else Objective.TOFFOLIS
    return Goal(options.max_qubits or math.inf, objective)


def _with_garbage(
    plain: Xag, forms: Sequence[Xag], source: Xag, signature: Signature, chooser: Chooser
) -> tuple[Xag, Circuit, Makers]:
    def fresh() -> tuple[Xag, Pair]:
        net, body, makers = _chosen(plain, forms, source, signature, chooser)
        return net, Pair.of(body, makers[ADJOINT]())

    task = chooser.task(_opened(plain), Role.CREATED)
    net, best = computing_pair(plain, task, _goal_of(chooser.options), chooser, fresh)
    return net, best.body, {ADJOINT: lambda: best.adjoint}


def _growing(
    plain: Xag, forms: Sequence[Xag], source: Xag, signature: Signature, chooser: Chooser
) -> tuple[Xag, Circuit, Makers]:
    from xag2qs._synthesis.erasing.growing import growing_routines
    from xag2qs._synthesis.erasing.reversibility import check_inverse, irreversibility

    goal, watch = _goal_of(chooser.options), chooser.watch
    watch.begin(_stage(goal, Role.REPLACING))
    if chooser.options.inverse:
        check_inverse(plain, signature, chooser.options.inverse, watch)
    nets = [plain, *(net for net, _ in _other_networks(plain, forms, Role.REPLACING))]
    if not (found := dict(growing_routines(nets, source, signature, goal, chooser))):
        raise irreversibility(plain, signature, watch)
    if (best := goal.best(found)).qubits > goal.qubits:
        raise cap_missed(int(goal.qubits), signature.x_width + signature.y_width, best.qubits, "")
    return found[best], best.body, {ADJOINT: lambda: best.adjoint}


def _chosen(
    plain: Xag, forms: Sequence[Xag], source: Xag, signature: Signature, chooser: Chooser
) -> tuple[Xag, Circuit, Makers]:
    options, watch, role = chooser.options, chooser.watch, signature.meaning.outputs
    goal = _goal_of(options)

    def task_for(net: Xag) -> Task:
        planned = net if role is Role.REPLACING else _opened(net)
        return chooser.task(planned, role, updated=signature.updated_wires)

    nets = {(task := task_for(plain)): plain}
    watch.begin(_stage(goal, role))
    is_tight = role is Role.REPLACING or goal.objective is Objective.VOLUME
    if is_tight or not chooser.gates(task).fits_freely(goal.qubits):
        nets |= {task_for(planned): net for net, planned in _other_networks(plain, forms, role)}
        if role is not Role.REPLACING:
            nets = {task_for(net): net for net in _in_style(forms, Style.ROWS)} | nets
            if (rows := term_by_term(source)) is not source:
                net = with_origin(lowered(rows), rows)
                nets[task_for(net)] = net
    if options.inverse:
        from xag2qs._synthesis.erasing.reversibility import check_inverse

        check_inverse(plain, signature, options.inverse, watch)
    if role is Role.REPLACING and source.notes.circuit:
        from xag2qs._synthesis.erasing.given_circuit import given_task

        nets |= given_task(source, signature.updated_wires, task_for)
    tasks, later = list(nets), list[Task]()
    if role is Role.REPLACING and any(map(is_addition, source.call_counts())):
        adding = with_origin(with_calls_dissolved(source, _is_small_product), source)
        nets[with_sums := task_for(adding)] = adding
        rewiring = chooser.eraser.rewiring(with_sums)
        if rewiring and rewiring.are_ripples(adding) and adding.and_count <= plain.and_count:
            tasks = [with_sums]  # Its gates would only lead to the same adders, and slowly.
        elif rewiring or goal == Goal():
            tasks = [with_sums, *tasks]
        else:
            later = [with_sums]  # Under a cap it would repeat the searches of the others.
    is_for_depth = role is Role.REPLACING and chooser.seeks_depth and goal == Goal()
    if is_for_depth and source.calls and all(map(sum_in, source.call_counts())):
        whole = task_for(source)
        if chooser.eraser.rewiring(whole) and chooser.free(whole):
            nets[whole], tasks = source, [whole]  # Each sum will get a tree of its own.
    contest = chooser.closest(tasks, goal)
    if later and contest.best and not contest.fits:
        contest = chooser.closest([*later, contest.winner or task], goal)
    if contest.best is None or contest.winner is None:
        from xag2qs._synthesis.erasing.reversibility import irreversibility

        if chooser.seeks_depth and watch.work_left < math.inf:
            raise StuckError  # The contest for depth has a circuit already.
        if watch.is_late:
            raise LimitError(f"found no way to run {plain.name} in place before the time limit")
        raise irreversibility(plain, signature, watch)
    body, task = _within(goal, contest.best, task, watch), contest.winner
    if role is Role.REPLACING:
        return nets[task], body.body, _forms_in_place(task, source, body, chooser)
    if role is Role.CREATED:
        return nets[task], body.body, {ADJOINT: _adjoint(task, body, goal, chooser)}
    controlled = _controlled(task, body, chooser)
    return nets[task], body.body, {CONTROLLED: controlled} if controlled else {}


def _is_small_product(block: Xag) -> bool:
    return block.is_inline and not is_addition(block)


def _stage(goal: Goal, role: Role) -> str:
    if goal.objective is Objective.VOLUME:
        return "planning for the least ANDs times qubits"
    if goal.qubits < math.inf:
        return f"planning for {goal.qubits:,} qubits"
    return "looking for a way to run in place" if role is Role.REPLACING else "planning"


def _opened(net: Xag) -> Xag:
    """A function that is one operation of the library is planned as that operation's gates."""
    calls = live_calls(net)
    is_one = len(calls) == len(net.live_nodes()) == 1 and calls[0].block.notes.operation
    return dissolved(net) if is_one else net


def _other_networks(plain: Xag, forms: Sequence[Xag], role: Role) -> Iterator[tuple[Xag, Xag]]:
    """Networks with more ANDs that may need fewer qubits, each with the copy to plan on.

    The optimiser can merge two reversible steps, and ANDs that two rounds of a cipher share leave
    garbage in both.
    """
    nets = [with_origin(lowered(form), form) for form in forms[1:]]
    if role is Role.REPLACING:
        nets += [*_in_style(forms, Style.ROWS), *_in_style(forms, Style.ACCUMULATED)]
    yield from ((net, net) for net in nets)
    if role is not Role.REPLACING:
        from xag2qs._synthesis.erasing.kept_logic import with_round_keys_repeated

        as_read = nets[-1] if nets else plain
        if repeated := with_round_keys_repeated(as_read):
            yield as_read, repeated


def _in_style(forms: Sequence[Xag], style: Style) -> Iterator[Xag]:
    """The first of the networks that calls an operation which has that style, built so."""
    for form in forms:
        if (styled := restyled(form, style)) is not form:
            yield with_origin(lowered(with_origin(styled, form)), styled)
            return


def _within(goal: Goal, routine: Routine, task: Task, watch: Watch) -> Routine:
    if routine.qubits > goal.qubits:
        hint = " before the time limit" * watch.is_late
        raise cap_missed(int(goal.qubits), task.floor, routine.qubits, hint)
    return routine


def _tidied(circuit: Circuit) -> Circuit:
    """In a long circuit hardly one gate in a thousand cancels, and nobody reads them."""
    return circuit if len(circuit.steps) > _MOST_TIDIED_STEPS else without_cancelling_gates(circuit)


def _forms_in_place(task: Task, source: Xag, body: Routine, chooser: Chooser) -> Makers:
    @cache
    def controlled() -> Routine:
        from xag2qs._synthesis.erasing.controlling import controlled

        as_read = chooser.task(source, task.role, updated=task.updated)
        return controlled([task, as_read], body, _unhurried(chooser))

    return {
        ADJOINT: lambda: body.adjoint,
        CONTROLLED: lambda: controlled().body,
        CONTROLLED_ADJOINT: lambda: controlled().adjoint,
    }


def _adjoint(task: Task, body: Routine, goal: Goal, chooser: Chooser) -> Callable[[], Circuit]:
    erasing = replace(task, functors=ADJOINT)
    if not task.measures:
        return partial(inverse, body.body)
    if goal == Goal():
        return lambda: _unhurried(chooser).best(erasing).body
    # A search can fail, which `compile` must report.
    if goal.qubits == math.inf:
        adjoint = chooser.near(erasing, body.qubits)
    else:
        is_narrow = goal.objective is Objective.VOLUME
        found = chooser.best(erasing, body.qubits if is_narrow else goal.qubits)
        adjoint = _within(goal, found, task, chooser.watch)
    return lambda: adjoint.body


def _controlled(task: Task, body: Routine, chooser: Chooser) -> Callable[[], Circuit] | None:
    """None where Q# is to wrap a control around the body."""
    adds, gates = task.role is Role.ADDED, chooser.gates(task)
    if adds and task.net.output_count <= MOST_WRAPPED_OUTPUTS:
        return None
    is_free = gates.is_free(body)
    if adds and task.measures:
        if not is_free:
            return partial(body.replanned, functors=CONTROLLED)
        controlled = replace(task, functors=CONTROLLED)
        return lambda: execute(gates.free_plan(controlled), controlled).body
    if adds and not is_free:
        return None

    def with_control_as_input() -> Circuit:
        """The cap does not hold for a control, so a circuit near it will do."""
        wider = _unhurried(chooser).task(with_control(task.net), task.role)
        if is_free:
            return chooser.best(wider).body
        return chooser.near(wider, body.qubits + _QUBITS_OF_A_CONTROL).body

    return with_control_as_input


def _unhurried(chooser: Chooser) -> Chooser:
    """A form that is made on demand comes after any time limit."""
    chooser.watch.deadline = math.inf
    return chooser

"""The contest for the least depth, or the least depth times qubits, of a whole oracle.

Out of place, the levels of a flat network can each run at once. Any circuit that was chosen for
few ANDs or qubits also competes, with shallower operations that run side by side.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Final, NamedTuple

from xag2qs._circuit.calls import operations_of, step_count
from xag2qs._circuit.circuit import CALL, Call, Circuit, Operation
from xag2qs._circuit.program import ADJOINT, Functors, Makers
from xag2qs._circuit.signature import Role, Signature
from xag2qs._circuit.task import Task
from xag2qs._errors import InputError, LimitError
from xag2qs._logic.xag import AND, Xag
from xag2qs._options import Options, Strategy
from xag2qs._replay.watch import OutOfWorkError, Watch
from xag2qs._synthesis.baselines import forms_by_planner
from xag2qs._synthesis.blocks import prepared
from xag2qs._synthesis.chooser import Chooser
from xag2qs._synthesis.contest import LAST, Contest, Goal, Objective
from xag2qs._synthesis.depth.networks import flat, shallower, with_most_sboxes_called
from xag2qs._synthesis.depth.operations import Operations, level_planner
from xag2qs._synthesis.depth.scheduling import Schedule, best_schedule
from xag2qs._synthesis.planners.fanning import fanned_halves
from xag2qs._synthesis.planners.routing.planner import Router
from xag2qs._synthesis.planners.routing.plans import there_and_back
from xag2qs._synthesis.refusal import cap_missed
from xag2qs._synthesis.routine import Price, Routine

# Of the look-ahead of carries. The second takes two more layers, and a third fewer ANDs.
_SPARSITIES: Final = (0, 2)
_FURTHER_WORK: Final = 60_000_000  # beyond the budget of one choice for few ANDs
_WORK_FOR_A_NODE: Final = 30
_WORK_FOR_A_SCHEDULED_STEP, _MOST_STEPS_REGARDLESS = 10, 1_000_000
_TURN_OF_POLISHING: Final = sys.maxsize
# Operations are narrowed by a tenth at a time, until that has lost thrice in a row, or by far.
_NARROWING, _MOST_MISSES, _FAR = 0.9, 2, 2
_QUBITS_OF_A_CONTROL: Final = 3


class Forms(NamedTuple):
    """The network that is followed, the body, and what makes each other form on demand."""

    net: Xag
    body: Circuit
    makers: Makers


# From the network with the fewest ANDs, the others, and the source.
Choose = Callable[[Xag, Sequence[Xag], Xag, Signature, Chooser], tuple[Xag, Circuit, Makers]]


class _Start(NamedTuple):
    net: Xag
    forms: Sequence[Xag]
    source: Xag


def _starts(plain: Xag, forms: Sequence[Xag], source: Xag) -> Iterator[_Start]:
    """An S-box that is called has the user's own bits as its ports, so CNOTs stay sparse."""
    if not plain.calls and (outlined := with_most_sboxes_called(plain, source)).calls:
        yield _Start(outlined, [outlined], outlined)
    yield _Start(plain, forms, source)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Offer(Routine):
    forms: Forms


class DepthContest:
    def __init__(
        self, signature: Signature, options: Options, watch: Watch, choose: Choose
    ) -> None:
        self._signature, self._options, self._watch, self._choose = (
            signature,
            options,
            watch,
            choose,
        )
        objective = Objective.DEPTH if options.strategy == "shallow" else Objective.SPACETIME
        self._goal = Goal(options.max_qubits or math.inf, objective)
        self._saves_qubits = self._goal != Goal(objective=Objective.DEPTH)
        self._floor = signature.x_width + signature.y_width
        self._budget, self._errors = watch.budget, list[Exception]()
        self._operations = Operations(self._chooser("compact"))
        self._contest = Contest(self._goal, watch)
        self._seen: set[Price] = set()

    def run(self, plain: Xag, forms: Sequence[Xag], source: Xag) -> Forms:
        options, contest, role = self._options, self._contest, self._signature.meaning.outputs
        self._task = task = Task(plain, role, options.profile, options.and_gate)
        self._watch.begin(
            "planning for the least depth" + " times qubits" * (options.strategy != "shallow")
        )
        nets = self._networks(plain, source) if role is not Role.REPLACING else []
        for net in nets:
            bound = Price(0, self._floor, net.and_depth - (not task.writes))
            # Trees rebuild the XORs of the network, which level 0 leaves as they are.
            for by_rows in [False] * bool(options.optimize) + [True] * (
                self._saves_qubits or not options.optimize
            ):
                build = partial(self._by_levels, net, by_rows)
                contest.enter(task, bound, build, _WORK_FOR_A_NODE * net.node_count, bound.layers)
        if self._saves_qubits or not nets:
            bound = Price(0, self._floor, nets[0].and_depth + 1 if nets else 0)
            first, *others = _starts(plain, forms, source)
            build = partial(self._from_fewest, "compact", first)
            contest.enter(task, bound, build, turn=bound.layers)
            for start in others:
                contest.enter(task, bound, partial(self._from_gates, first, start), turn=LAST)
        self._watch.budget += _FURTHER_WORK
        if isinstance(best := contest.run(), _Offer) and contest.fits:
            return best.forms
        if self._errors or not best:
            raise self._errors[0] if self._errors else LimitError("found no circuit in time")
        raise cap_missed(int(self._goal.qubits), self._floor, best.qubits, "")

    def _networks(self, plain: Xag, source: Xag) -> list[Xag]:
        """None if the blocks are too large to dissolve."""
        with suppress(LimitError):
            if not self._options.optimize:
                return [flat(plain)]
            return shallower(plain, source, _SPARSITIES[: 1 + self._saves_qubits])
        return []

    def _by_levels(self, net: Xag, by_rows: bool) -> Routine | None:
        task = replace(self._task, net=prepared(net))
        if not self._signature.meaning.leaves_garbage:
            return self._scheduled(Forms(net, *forms_by_planner(task, level_planner(by_rows))))
        if by_rows:
            body, adjoint = there_and_back(Router(task.net, "shallow", {}, holds=True).route, task)
        else:
            body, adjoint = fanned_halves(task)
        return self._scheduled(Forms(net, body, {ADJOINT: lambda: adjoint}))

    def _chooser(self, strategy: Strategy) -> Chooser:
        return Chooser(replace(self._options, strategy=strategy), self._watch, seeks_depth=True)

    def _from_fewest(self, strategy: Strategy, start: _Start) -> Routine | None:
        """Until one fits it has the usual budget, so a cap is met wherever `compact` meets it."""
        watch, whole = self._watch, self._watch.budget
        try:
            watch.budget = self._budget
            with watch.allowing(math.inf, regardless=not self._contest.fits):
                found = Forms(*self._choose(*start, self._signature, self._chooser(strategy)))
        except (InputError, LimitError) as error:
            self._errors.insert(0, error)
            return None
        finally:
            watch.budget = whole
        found = found._replace(makers={key: cache(make) for key, make in found.makers.items()})
        offer = self._offer(found)
        holds = strategy == "compact" and found.body.wire_count > self._floor
        if holds:  # Without all that, there is more room for layers.
            self._contest.enter(
                self._task, Price(0, 0), partial(self._from_fewest, "narrow", start), turn=1
            )
        if offer.timed_price not in self._seen:
            self._seen.add(offer.timed_price)
            found = self._as_a_call(found)
            room = min(self._goal.qubits - found.body.wire_count, sys.maxsize)
            ancillas = room if self._saves_qubits else math.inf
            self._narrow(found, ancillas, 0, turn=2 * (holds and self._saves_qubits))
        return offer

    def _from_gates(self, outlined: _Start, start: _Start) -> Routine | None:
        """There is no more to find if all ANDs are in S-boxes, and those have given a circuit."""
        is_done = self._seen and self._contest.fits and AND not in outlined.net.kinds
        return None if is_done else self._from_fewest("compact", start)

    def _as_a_call(self, forms: Forms) -> Forms:
        """A circuit that calls nothing is itself the operation to choose afresh."""
        net, body, makers = forms
        signature = self._signature
        if (
            body.calls
            or signature.kind in ("phase", "compute")
            or (signature.updated_wires and signature.has_y)
        ):
            return forms
        operation = Operation(net, signature, body, makers.get(ADJOINT, lambda: body)())

        def call(adjoint: bool) -> Circuit:
            calls = [Call(operation, (*range(self._floor),), adjoint)]
            return replace(body, ancillas=0, bits=0, steps=[(CALL, 0, 0, 0)], calls=calls)

        adjoint = {ADJOINT: partial(call, True)} if ADJOINT in makers else {}
        return Forms(net, call(False), {**makers, **adjoint})

    def _narrow(self, forms: Forms, ancillas: float, misses: int, turn: int) -> None:
        """Enter the circuit with operations on so many ancillas, and then on ever fewer."""
        contest, goal, within = self._contest, self._goal, self._operations.within

        def layered(spare: float) -> tuple[Circuit, Routine | None]:
            def form(make: Callable[[], Circuit]) -> Circuit:
                return within(make(), ancillas, spare)

            makers = {functors: partial(form, make) for functors, make in forms.makers.items()}
            body = within(forms.body, ancillas, spare)
            return body, self._scheduled(Forms(forms.net, body, makers))

        def with_spare_wires(price: Price) -> Routine | None:
            """The ancillas of the winner are idle during its runs of CNOTs, which may use them."""
            qubits = goal.qubits if goal.objective is Objective.DEPTH else price.qubits
            is_winner = contest.best and contest.best.timed_price == price
            return layered(qubits - forms.body.wire_count)[1] if is_winner else None

        def build() -> Routine | None:
            body, offer = layered(0)
            if offer:
                contest.enter(
                    self._task,
                    Price(0, self._floor),
                    partial(with_spare_wires, offer.timed_price),
                    turn=_TURN_OF_POLISHING,
                )
            leaves = (each.circuit for each in operations_of(body) if not each.circuit.calls)
            widest = max((each.peak_ancillas for each in leaves), default=0)
            missed = 0
            if offer and contest.best and goal.best([offer, contest.best]) is not offer:
                is_far = goal.score(offer.timed_price) > _FAR * goal.score(contest.best.timed_price)
                missed = misses + 1 + _MOST_MISSES * is_far
            if self._saves_qubits and 0 < widest <= ancillas and missed <= _MOST_MISSES:
                self._narrow(forms, int(_NARROWING * widest), missed, turn)
            return offer

        contest.enter(self._task, Price(0, self._floor), build, turn=turn)

    def _scheduled(self, forms: Forms) -> Routine | None:
        """A circuit too long to write out keeps its calls."""
        goal, watch = self._goal, self._watch
        if forms.body.qubits > goal.qubits:
            return None
        creates = any(each.role is Role.CREATED for each in self._signature.outputs)
        # Without one schedule, the work on its operations would be lost.
        least = _WORK_FOR_A_SCHEDULED_STEP * min(step_count(forms.body), _MOST_STEPS_REGARDLESS)
        try:
            with watch.allowing(max(watch.work_left, least), regardless=True):
                body = best_schedule(Schedule(forms.body, watch, creates, erases=False), goal)
        except (LimitError, OutOfWorkError):
            return self._offer(forms)

        def scheduled(functors: Functors) -> Circuit:
            watch.deadline = math.inf  # A form that is made on demand comes after any time limit.
            circuit = forms.makers[functors]()
            qubits = goal.qubits if goal.objective is Objective.DEPTH else body.qubits
            qubits = max(qubits + _QUBITS_OF_A_CONTROL * functors.controlled, circuit.qubits)
            schedule = Schedule(circuit, Watch(), creates=False, erases=creates)
            return best_schedule(schedule, Goal(qubits, Objective.DEPTH))

        makers = {functors: partial(scheduled, functors) for functors in forms.makers}
        return replace(self._offer(forms), body=body, forms=Forms(forms.net, body, makers))

    def _offer(self, forms: Forms) -> _Offer:
        """A cap holds for the adjoint too."""
        is_capped = self._goal.qubits < math.inf and ADJOINT in forms.makers
        adjoint = forms.makers[ADJOINT]() if is_capped else None
        return _Offer(0, forms.body, adjoint, forms=forms)

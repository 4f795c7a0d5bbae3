"""The paths through one call of a function.

Both sides of a traced branch run in turn from the same state, and are merged where they meet. A
path that leaves early, by `return`, `break` or `continue`, waits as an exit until the running path
reaches its target. So each statement runs once, and each branch costs one select for each change.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count, cycle, repeat
from types import CellType, GeneratorType, TracebackType
from typing import Any, Final, NamedTuple, Self

from xag2qs._errors import Error, UsageError
from xag2qs._logic.xag import FALSE, TRUE
from xag2qs._python.blame import users_place
from xag2qs._python.branches.bounds import Narrowing
from xag2qs._python.branches.contents import is_opaque
from xag2qs._python.branches.merging import Condition, merge_states, unseen_change
from xag2qs._python.branches.state import State, reachable
from xag2qs._python.failures import fails, is_handled
from xag2qs._python.path_proofs import never, path_conditions
from xag2qs._python.session import Place, current_run
from xag2qs._python.word import Word, truth

# Where a path is heading. The end of a loop, or of its round, has a name of its own.
ONWARD: Final = "onward"
RETURN: Final = "return"
NOWHERE: Final = "nowhere"  # it is proved that no input takes this path

_MOST_NESTED_CALLS: Final = 100
_MOST_OPEN_ROUNDS: Final = 1024
_MOST_OPEN_GATES: Final = 500_000
_MOST_CHECKED_SIDES: Final = 32  # of the branches on one line


class Exit(NamedTuple):
    """A path that has left. Of a list of exits, the first whose condition holds is taken."""

    target: str
    condition: Condition
    state: State


class Frame:
    """`variables` leads to the function's variables, and `outside` to what outlives the call."""

    def __init__(self, variables: object, outside: object) -> None:
        self._variables, self._outside = variables, outside
        self.value = CellType()
        self._exits: list[Exit] = []
        self._forks: list[Fork] = []
        self._has_forked = False
        self._heading = ONWARD

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _: object, error: BaseException | None, __: TracebackType | None) -> None:
        if not self._has_forked:
            return
        run = current_run()
        if self._conditions in run.conditions:
            run.conditions.remove(self._conditions)
        if error is None or isinstance(error, GeneratorExit):
            return
        if not run.certain.issuperset(self._conditions()) and run.escaped is None:
            run.escaped = error
            if not isinstance(error, Error):
                error.add_note(
                    "a traced value decides whether this happens, and a circuit cannot fail: "
                    "return a value for that case"
                )

    @property
    def live(self) -> bool:
        """Whether the running path goes on to the next statement."""
        return self._heading == ONWARD

    def branch(self, test: object) -> Fork | Decided:
        bit = truth(test)
        if isinstance(bit, bool):
            return _TAKEN if bit else _NOT_TAKEN
        if not self._has_forked:
            conditions = current_run().conditions
            if len(conditions) >= _MOST_NESTED_CALLS:
                raise UsageError(
                    "a traced value decides when this recursion ends; write a loop of fixed "
                    "length, or count the levels down in a plain argument"
                )
            conditions.append(self._conditions)
            self._has_forked = True
        return Fork(self, bit)

    def leave(self, target: str) -> None:
        self._heading = target

    def give(self, value: object) -> None:
        """Note the value of a `return`."""
        self.value.cell_contents = value
        self._heading = RETURN

    def is_reached(self) -> bool:
        """Whether an input may lead here. If none does, the running path ends."""
        if path_conditions() and never(TRUE):
            self._heading = NOWHERE
        return self.live

    def raises(self) -> bool:
        """Whether a `raise` is to run. Under a handler, its inputs get a run of their own."""
        if self.is_reached() and is_handled() and not fails(TRUE):
            self._heading = NOWHERE
        return self.live

    def waiting(self) -> list[Condition]:
        """The conditions of the paths that have left."""
        return [exit.condition for exit in self._exits]

    def yielding(self, value: object = None) -> object:
        if conditions := [*(f.condition for f in self._forks), *(e.condition for e in self._exits)]:
            raise conditions[-1].refusal("so it cannot decide what a generator yields")
        return value

    def arrive(self, target: str) -> None:
        """Merge the paths that head for `target` into the running one."""
        first = next((i for i, e in enumerate(self._exits) if e.target == target), None)
        if first is not None and self._heading == NOWHERE:
            self._take(self._exits.pop())
        if first is not None and first < len(self._exits):
            waiting, self._exits = self._exits[first:], self._exits[:first]
            heading = target if self.live else self._heading
            waiting.append(
                Exit(heading, waiting[-1].condition._replace(literal=TRUE), self._snapshot())
            )
            arrived, others = _gathered(waiting, target)
            self._exits += others
            self._take(arrived)
        if self._heading == target:
            self._heading = ONWARD

    def result(self) -> Any:
        """The function's value, once the running path has come to its end."""
        self._check_balance(None)
        if self.live and (not self._exits or self.is_reached()):
            self.give(None)
        self.arrive(RETURN)
        return self.value.cell_contents if self.live else None

    def rounds(self, items: Iterable[object]) -> Iterable[object]:
        """The items of a `for` loop that a traced value might end."""
        return self._drawn(items) if isinstance(items, Iterator) else items

    def _drawn(self, items: Iterator[object]) -> Iterator[object]:
        run, exits, has_overdrawn = current_run(), len(self._exits), False
        may_be_endless = isinstance(items, count | cycle | repeat | GeneratorType)
        check = self.endless_loop() if may_be_endless else None
        try:
            for item in items:
                yield item
                has_overdrawn |= len(self._exits) > exits
                if check:
                    check()
        finally:
            # No snapshot shows how far these have come, so any later use is refused.
            for x, _ in reachable([items], is_deep=False) if has_overdrawn else ():
                kind: type = type(x)
                if isinstance(x, Iterator) and is_opaque(kind):
                    run.spent[id(x)] = x

    def endless_loop(self) -> Callable[[], bool]:
        """A check for each round of a loop that only a traced value might end."""
        rounds, exits, start = 0, len(self._exits), 0

        def check() -> bool:
            nonlocal rounds, start
            if len(self._exits) > exits:
                nodes = current_run().net.node_count
                rounds, start = rounds + 1, start or nodes
                if rounds > _MOST_OPEN_ROUNDS or nodes - start > _MOST_OPEN_GATES:
                    raise self._exits[-1].condition.refusal(
                        "and nothing else ends its loop; write `for _ in range(most_rounds)`"
                    )
            return True

        return check

    def _conditions(self) -> list[int]:
        passed = [exit.condition.literal ^ 1 for exit in self._exits]
        return [*(fork.condition.literal for fork in self._forks), *passed]

    def _snapshot(self, earlier: State | None = None) -> State:
        return State.of([self._variables, self._outside, self.value], earlier)

    def _take(self, path: Exit) -> None:
        """Make `path` the running one."""
        self._heading = path.target
        conflicts = dict(path.state.conflicts)
        for x in path.state.restore():
            conflicts.setdefault(id(x), path.condition.refusal(unseen_change(x)))
        if conflicts:
            roots = [self._outside, self.value, None if path.target == RETURN else self._variables]
            in_use = State.of(roots).objects
            for key, refusal in conflicts.items():
                if key in in_use:
                    raise refusal

    def _check_balance(self, fork: Fork | None) -> None:
        while self._forks and self._forks[-1] is not fork:
            condition = self._forks.pop().condition
            if condition.literal not in current_run().certain:
                raise condition.refusal("so an exception cannot leave it; set a flag instead")


class Decided(NamedTuple):
    """A branch on a plain value."""

    is_taken: bool

    def first(self) -> bool:
        return self.is_taken

    def second(self) -> bool:
        return not self.is_taken

    def join(self) -> None:
        """Only one side has run, so there is nothing to merge."""


_TAKEN, _NOT_TAKEN = Decided(True), Decided(False)


class Fork:
    """A branch on a traced value. Call `first`, `second` and `join`, and run a side in between."""

    def __init__(self, frame: Frame, bit: Word) -> None:
        # That of the side that is running.
        self.condition = Condition(bit._value.bits[0], *users_place())
        sides = current_run().sides.setdefault(Place(*self.condition[1:]), [])
        if len(sides) < _MOST_CHECKED_SIDES:
            around = path_conditions()
            sides += ([self.condition.literal ^ side, *around] for side in (0, 1))
        self._bit = bit
        self._narrowing = Narrowing(bit, True)
        self._frame = frame
        self._start = len(frame._exits)
        self._before = frame._snapshot()
        self._sides: list[tuple[Condition, list[Exit]]] = []

    def first(self) -> bool:
        self._frame._forks.append(self)
        return True

    def second(self) -> bool:
        self._end_side()
        self._frame._take(Exit(ONWARD, self.condition, self._before))
        self.condition = self.condition._replace(literal=self.condition.literal ^ 1)
        self._narrowing = Narrowing(self._bit, False)
        return True

    def join(self) -> None:
        self._end_side()
        frame = self._frame
        frame._forks.pop()
        sides = [(condition, paths) for condition, paths in self._sides if paths]
        if not sides:
            frame._heading = NOWHERE
            return
        # The last side's last path runs on, so that is one that has not left, if there is any.
        sides.sort(key=lambda side: side[1][-1].target == ONWARD)
        other_condition, (*exits, running) = sides[-1]
        if len(sides) == 2:
            condition, paths = sides[0]
            if paths[-1].target == running.target:
                state = merge_states(condition, paths.pop().state, running.state)
                running = running._replace(state=state)
                exits = _only_if(other_condition, exits)
            exits = [*_only_if(condition, paths), *exits]
        frame._exits += exits
        frame._take(running)

    def _end_side(self) -> None:
        frame = self._frame
        frame._check_balance(self)
        paths, frame._exits = frame._exits[self._start :], frame._exits[: self._start]
        if frame._heading != NOWHERE:
            state = frame._snapshot(self._before)
            state.narrowed = self._narrowing.values
            paths.append(Exit(frame._heading, self.condition, state))
        self._narrowing.undo()
        if paths:
            last, paths = _gathered(paths, paths[-1].target)
            paths.append(_when(last, TRUE))
        self._sides.append((self.condition, paths))


def _gathered(exits: Sequence[Exit], target: str) -> tuple[Exit, list[Exit]]:
    """The exits to `target` as one, and the others, which must be tried before it."""
    net = current_run().net
    arrivals, others, taken = [], [], FALSE
    for exit in exits:
        literal = exit.condition.literal
        if exit.target == target:
            arrivals.append(exit)
            taken = net.add_or(taken, literal)
        else:
            others.append(_when(exit, net.add_and(literal, taken ^ 1)))
    merged = arrivals[-1]
    for exit in reversed(arrivals[:-1]):
        merged = exit._replace(state=merge_states(exit.condition, exit.state, merged.state))
    return _when(merged, taken), others


def _only_if(side: Condition, exits: list[Exit]) -> list[Exit]:
    """The exits of one side of a branch, as exits of the code around it: one for each target."""
    net = current_run().net
    lifted: list[Exit] = []
    while exits:
        gathered, exits = _gathered(exits, exits[-1].target)
        lifted.insert(0, _when(gathered, net.add_and(side.literal, gathered.condition.literal)))
    return lifted


def _when(exit: Exit, literal: int) -> Exit:
    return exit._replace(condition=exit.condition._replace(literal=literal))

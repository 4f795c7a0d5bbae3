"""Finds the loops in a circuit, for any language that has them.

A statement holds its numbers apart from its shape. A loop is a run of like statements whose
numbers move in strides. Its count of rounds is a number too, so an outer loop can move that.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Final, NamedTuple

from xag2qs._circuit.circuit import CALL, Circuit

# Short bodies are folded first, and may then lie inside longer ones.
_LONGEST_BODIES: Final = (1, 8, 64, 64)
_FEWEST_ROUNDS: Final = 3
# Three gates take no more lines than their loop.
_FEWEST_ROUNDS_OF_ONE_GATE: Final = 4


class Statement(NamedTuple):
    shape: Hashable
    numbers: tuple[int, ...]
    is_gate: bool = False


@dataclass(frozen=True)
class Loop:
    """Its numbers are its rounds, and then those of the first round, which grow by `strides`."""

    strides: tuple[int, ...]
    body: tuple[Hashable, ...]


class Repeat(NamedTuple):
    """Where a loop lies among the statements that it would replace."""

    start: int
    period: int
    rounds: int

    @property
    def stop(self) -> int:
        return self.start + self.period * self.rounds


class Index(NamedTuple):
    """A constant, plus a stride times the counter of each loop that moves it."""

    constant: int
    terms: tuple[tuple[int, str], ...] = ()

    def plus(self, other: Index, times: int = 1) -> Index:
        strides = Counter({counter: stride for stride, counter in self.terms})
        strides.update({counter: times * stride for stride, counter in other.terms})
        terms = tuple([(stride, counter) for counter, stride in strides.items() if stride])
        return Index(self.constant + times * other.constant, terms)


def moved(indices: Iterable[Index], strides: Iterable[int], by: Index) -> list[Index]:
    """The indices in the body of a loop, after `by` rounds."""
    pairs = zip(strides, indices, strict=False)
    return [index.plus(by, stride) if stride else index for stride, index in pairs]


def shapes_of(statements: Iterable[Statement]) -> tuple[Hashable, ...]:
    return tuple([statement.shape for statement in statements])


def numbers_of(statements: Iterable[Statement]) -> tuple[int, ...]:
    return tuple([number for statement in statements for number in statement.numbers])


def with_loops(statements: list[Statement]) -> list[Statement]:
    """The same statements, with a loop wherever they repeat and their numbers move in strides."""
    for longest_body in _LONGEST_BODIES:
        folded, done = [], 0
        for repeat in _Finder(statements).repeats(longest_body, 0, len(statements)):
            middle = repeat.start + repeat.period
            body = statements[repeat.start : middle]
            first, second = numbers_of(body), numbers_of(statements[middle : middle + len(body)])
            strides = tuple([b - a for a, b in zip(first, second, strict=True)])
            folded += statements[done : repeat.start]
            folded.append(Statement(Loop(strides, shapes_of(body)), (repeat.rounds, *first)))
            done = repeat.stop
        if not folded and longest_body == _LONGEST_BODIES[-1]:
            break
        statements = folded + statements[done:]
    return statements


class StepLoops:
    """The innermost loops of a circuit's own steps."""

    def __init__(self, circuit: Circuit) -> None:
        calls = [Statement((each.operation, each.adjoint), each.wires) for each in circuit.calls]
        self._finder = _Finder(
            [
                calls[step[1]] if step[0] == CALL else Statement(step[0], step[1:], True)
                for step in circuit.steps
            ]
        )

    def between(self, start: int, stop: int) -> Iterator[Repeat]:
        """In their order. A run of one gate lies inside no other."""
        for run in self._finder.repeats(1, start, stop):
            yield from self._finder.repeats(_LONGEST_BODIES[-1], start, run.start)
            yield run
            start = run.stop
        yield from self._finder.repeats(_LONGEST_BODIES[-1], start, stop)


class _Finder:
    def __init__(self, statements: Sequence[Statement]) -> None:
        self._statements = statements
        known: dict[Hashable, int] = {}
        self._shapes = [known.setdefault(each.shape, len(known)) for each in statements]
        self._sums = [sum(each.numbers) for each in statements]

    def repeats(self, longest_body: int, start: int, stop: int) -> Iterator[Repeat]:
        sums = self._sums
        while start < stop:
            first = sums[start]
            for period in range(1, min(longest_body, (stop - start) // _FEWEST_ROUNDS) + 1):
                # In a loop the sums of the numbers move in strides too, which is quick to test.
                if first + sums[start + 2 * period] == 2 * sums[start + period] and (
                    repeat := self._repeat_at(start, period, stop)
                ):
                    yield repeat
                    start = repeat.stop
                    break
            else:
                start += 1

    def _repeat_at(self, start: int, period: int, stop: int) -> Repeat | None:
        end = start + 2 * period
        while end < stop and self._continues(end, period):
            end += 1
        is_one_gate = period == 1 and self._statements[start].is_gate
        fewest = _FEWEST_ROUNDS_OF_ONE_GATE if is_one_gate else _FEWEST_ROUNDS
        return (
            Repeat(start, period, rounds) if (rounds := (end - start) // period) >= fewest else None
        )

    def _continues(self, place: int, period: int) -> bool:
        """Whether a statement follows from those one and two rounds before it."""
        first, second = place - 2 * period, place - period
        if not self._shapes[first] == self._shapes[second] == self._shapes[place]:
            return False
        rows = (self._statements[each].numbers for each in (first, second, place))
        return all(c - b == b - a for a, b, c in zip(*rows, strict=True))

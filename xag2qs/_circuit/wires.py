"""Hands out wires that hold zero, and takes them back."""

from __future__ import annotations

from collections import deque


class WirePool:
    """The first `given` wires are in use from the start."""

    def __init__(self, given: int) -> None:
        self.count = given
        # The wire that has been idle longest goes out first, which keeps the T-depth low.
        self._idle: deque[int] = deque()

    def reserve(self, count: int) -> None:
        """Have `count` idle wires, which the circuit is going to need anyway."""
        while len(self._idle) < count:
            self._idle.appendleft(self.count)
            self.count += 1
        self._idle = deque(sorted(self._idle))

    def allocate(self) -> int:
        if self._idle:
            return self._idle.popleft()
        self.count += 1
        return self.count - 1

    def allocate_target(self) -> int:
        """A wire for an AND to land on."""
        return self.allocate()

    def release(self, wire: int) -> None:
        self._idle.append(wire)

    def release_for_reuse(self, wire: int) -> None:
        """Have this wire go out next, so that a run of like steps can become a loop."""
        self._idle.appendleft(wire)

    def end_layer(self) -> None:
        """Mark the end of a set of ANDs that run side by side."""

    def in_use(self) -> list[int]:
        return sorted(set(range(self.count)).difference(self._idle))


class LayeredPool(WirePool):
    """Lets a wire rest for a layer before an AND lands on it.

    The first T gate of an AND acts on the target alone, so it runs beside the layer before, but
    only if the target is idle by then.
    """

    def __init__(self, given: int) -> None:
        super().__init__(given)
        self._just_used: list[int] = []
        self._resting: list[int] = []

    def allocate(self) -> int:
        return self._resting.pop() if self._resting else super().allocate()

    def allocate_target(self) -> int:
        return super().allocate()

    def release(self, wire: int) -> None:
        self._just_used.append(wire)

    def end_layer(self) -> None:
        self._idle += self._resting
        self._resting, self._just_used = self._just_used, []

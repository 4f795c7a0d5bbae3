"""A limit on work that is counted in steps, so that results do not depend on the machine."""

from __future__ import annotations

import math
import time


class OverBudgetError(Exception):
    """The attempt is too large, and is to be given up."""


class Budget:
    """Steps of a few microseconds each. What a share spends, its source spends too."""

    def __init__(self, steps: int, deadline: float = math.inf) -> None:
        self.steps = steps
        self.deadline = deadline
        self._source: Budget | None = None

    def share(self, steps: int) -> Budget:
        share = Budget(min(steps, self.steps), self.deadline)
        share._source = self
        return share

    @property
    def exhausted(self) -> bool:
        return self.steps <= 0 or time.monotonic() > self.deadline

    def charge(self, steps: int) -> None:
        budget: Budget | None = self
        while budget:
            budget.steps -= steps
            budget = budget._source

    def spend(self, steps: int) -> None:
        """As `charge`, but gives the attempt up if that was too much."""
        self.charge(steps)
        if self.exhausted:
            raise OverBudgetError

"""When a first-order method should give way to another solver."""

import math

from thetaset.runtime.budget import Budget

_FIRST_STAGES, _FIRST_SHARE = 16, 0.2
"""A method gathers speed at first. So it gets this many stages, and this share of the alternative's time."""


class Forecast:
    """Compares a method's recent progress with an `alternative` that would take this many nominal seconds."""

    def __init__(self, alternative: float, budget: Budget) -> None:
        self._alternative, self._budget = alternative, budget
        self._history: list[tuple[float, float]] = []
        self.is_behind = False

    def note(self, seconds: float, distance: float) -> None:
        """Add a stage of these nominal seconds, after which the error must still fall by this factor.

        The method is never behind an alternative that no longer fits in the budget.
        """
        spent, least = self._history[-1] if self._history else (0, math.inf)
        spent, least = spent + seconds, min(least, math.log(max(distance, 2)))
        self._history.append((spent, least))
        earlier_spent, earlier_least = self._history[len(self._history) * 2 // 3]
        is_slow = least * (spent - earlier_spent) > self._alternative * (earlier_least - least)
        had_its_chance = len(self._history) >= _FIRST_STAGES and spent > _FIRST_SHARE * self._alternative
        fits = self._alternative < self._budget.remaining()
        self.is_behind = had_its_chance and fits and (is_slow or spent > self._alternative)

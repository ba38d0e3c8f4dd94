"""Linear programs over sets of vertices, solved by HiGHS within a budget."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from thetaset.errors import SearchFailure
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import Budget, clock

_SLICE_SECONDS = 0.2


class PackingProgram:
    """max cᵀx with 0 ≤ x ≤ `upper`, and x(S) ≤ limit for each set S that has been added.

    `options` are HiGHS's own. A refused call raises `SearchFailure`.

    >>> program = PackingProgram(np.ones(3))
    >>> program.add([np.array(pair) for pair in ([0, 1], [1, 2], [0, 2])])
    >>> program.run_simplex(Budget()), program.solution()[0].tolist()
    (True, [0.5, 0.5, 0.5])
    """

    def __init__(self, costs: Floats, upper: float = math.inf, **options: float) -> None:
        self._highs, self._iterations, n = highspy.Highs(), 200, len(costs)
        self._set(output_flag=False, presolve="off", threads=1, **options)
        status = self._highs.addCols(n, -costs, np.zeros(n), np.full(n, upper), 0, [], [], [])
        self._check(status, "add columns")

    def set_bounds(self, vertices: Ints, lower: Floats, upper: Floats) -> None:
        """Replace the bounds of these vertices."""
        status = self._highs.changeColsBounds(len(vertices), vertices.astype(np.int32), lower, upper)
        self._check(status, "change the bounds")

    def add(self, sets: Sequence[Ints], limits: Floats | float = 1.0) -> None:
        """Add a row for each set."""
        starts, members = row_lists(sets)
        bounds = np.full(len(sets), -math.inf), np.full(len(sets), limits, dtype=float)
        entries = len(members), starts[:-1], members, np.ones(len(members))
        self._check(self._highs.addRows(len(sets), *bounds, *entries), "add rows")

    def delete(self, rows: Ints) -> None:
        """Delete the rows with these numbers. The others keep their order."""
        self._check(self._highs.deleteRows(len(rows), rows.astype(np.int32)), "delete rows")

    def run_simplex(self, budget: Budget, cutoff: float = -math.inf) -> bool:
        """Go on from the last basis by the dual method, and say whether the optimum was reached.

        It stops once the value is below `cutoff`. The budget is polled between slices of iterations.
        """
        self._set(solver="simplex", objective_bound=-cutoff)
        while True:
            self._set(simplex_iteration_limit=self._iterations)
            started = clock.now()
            if (status := self._run()) != highspy.HighsModelStatus.kIterationLimit:
                return bool(status == highspy.HighsModelStatus.kOptimal)
            pace = _SLICE_SECONDS / max(clock.now() - started, 1e-4)
            self._iterations = max(20, int(self._iterations * min(pace, 2)))
            if budget.expired():
                return False

    def run_interior_point(self, budget: Budget, *, crossover: bool = False) -> bool:
        """Solve afresh, and say whether the optimum was reached.

        Without `crossover`, x and the multipliers lie in the relative interiors of their optimal faces.
        """

        def poll(event: Any) -> None:
            event.interrupt(budget.expired())

        self._set(solver="ipm", run_crossover="on" if crossover else "off", objective_bound=math.inf)
        self._highs.cbIpmInterrupt.subscribe(poll)
        try:
            return bool(self._run() == highspy.HighsModelStatus.kOptimal)
        finally:
            self._highs.cbIpmInterrupt.clear()

    def solution(self) -> tuple[Floats, Floats]:
        """The variables and the rows' multipliers, where the last run stopped. Neither need be feasible."""
        solution = self._highs.getSolution()
        if not (solution.value_valid and solution.dual_valid):
            raise self._failure("gave no solution")
        return np.nan_to_num(solution.col_value), np.maximum(-np.nan_to_num(solution.row_dual), 0)

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            self._check(self._highs.setOptionValue(name, value), f"set the option {name}")

    def _run(self) -> highspy.HighsModelStatus:
        """Solve. An error may come of a bad basis, or of threads that the caller's own use has fixed."""
        if self._highs.run() == highspy.HighsStatus.kError:
            self._highs.clearSolver()
            self._set(threads=0)
            self._check(self._highs.run(), "solve an LP")
        status: highspy.HighsModelStatus = self._highs.getModelStatus()
        return status

    def _check(self, status: highspy.HighsStatus, action: str) -> None:
        if status == highspy.HighsStatus.kError:
            raise self._failure(f"could not {action}")

    def _failure(self, what: str) -> SearchFailure:
        status = self._highs.modelStatusToString(self._highs.getModelStatus())
        return SearchFailure(f"HiGHS {self._highs.version()} {what} ({status})")


def row_lists(sets: Sequence[Ints]) -> tuple[Ints, Ints]:
    """The sets in compressed rows: set k is members[starts[k]:starts[k + 1]]."""
    starts = np.cumsum([0, *map(len, sets)], dtype=np.int32)
    return starts, np.concatenate([np.zeros(0, np.int32), *sets], dtype=np.int32)

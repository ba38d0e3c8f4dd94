"""The LP max wᵀx over clique and odd-cycle inequalities, on HiGHS, with bounds that are certified."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from thetaset.combinatorics.cliques import heavy_cliques
from thetaset.combinatorics.linear.cover_proof import CoverProof
from thetaset.combinatorics.linear.highs import PackingProgram, row_lists
from thetaset.combinatorics.odd_cycles import violated_cycles
from thetaset.errors import SearchFailure
from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import Budget

_VIOLATION = 1e-4
_IDLE_ROUNDS = 4
_PATIENCE = 3
_EPSILON = float(np.finfo(float).eps)
_LARGEST_COST = 2.0**16
"""Weights are scaled down to this. HiGHS's tolerances are absolute, so smaller costs would lose digits."""


class LpBound(NamedTuple):
    """No stable set within the vertex bounds outweighs `value`, which allows for all rounding errors.

    A set that holds a free vertex v weighs at most value + min(0, reduced[v]), and one without it at
    most value − max(0, reduced[v]).
    """

    value: float
    reduced: Floats


class CuttingPlaneLp:
    """The LP of a graph with positive weights, with the inequalities found so far.

    `x` and `duals` are those of the last solve. If HiGHS fails, `SearchFailure` is raised.

    >>> cycle = Graph.from_edges(5, [(v, (v + 1) % 5) for v in range(5)])
    >>> lp = CuttingPlaneLp(cycle, np.random.default_rng(0))
    >>> round(min(bound.value for bound in lp.rounds(Budget(), lambda: 0)), 6), len(lp.cover().odd_cycles)
    (2.0, 1)
    """

    def __init__(self, graph: Graph, rng: np.random.Generator) -> None:
        self._graph, self._rng, n = graph, rng, graph.n
        heaviest = 2.0 ** (math.frexp(graph.weights.max())[1] - 1)
        self._unit = heaviest / _LARGEST_COST if heaviest > _LARGEST_COST else heaviest
        self._program = PackingProgram(graph.weights / self._unit, 1.0, dual_feasibility_tolerance=1e-9)
        self._lower: Floats = np.zeros(n)
        self._upper: Floats = np.ones(n)
        self._rows: list[Ints] = []
        self._known: set[bytes] = set()
        self._limits, self._idle = np.zeros(0), np.zeros(0, dtype=np.int64)
        self._rebuild()
        self.x: Floats = np.ones(n)
        self.duals: Floats = np.zeros(0)

    def restrict(self, lower: Floats, upper: Floats) -> None:
        """Set the bounds of the vertices."""
        changed = np.flatnonzero((lower != self._lower) | (upper != self._upper))
        self._program.set_bounds(changed, lower[changed], upper[changed])
        self._lower, self._upper = lower, upper

    def solve(self, budget: Budget, cutoff: float = -math.inf) -> LpBound:
        """Run the dual simplex method to the optimum, below the cutoff, or to the end of the budget."""
        self._program.run_simplex(budget, cutoff / self._unit)
        return self._read_solution(budget)

    def solve_centrally(self, budget: Budget, *, crossover: bool = False) -> LpBound:
        """Run the interior point method. Its x lies amid the optimal face, where cuts do most good."""
        self._program.run_interior_point(budget, crossover=crossover)
        return self._read_solution(budget)

    def _read_solution(self, budget: Budget) -> LpBound:
        try:
            x, duals = self._program.solution()
            self.x, self.duals = np.clip(x, self._lower, self._upper), self._on_grid(duals * self._unit)
        except SearchFailure:
            if not budget.expired():
                raise
        return self._certified()

    def _on_grid(self, duals: Floats) -> Floats:
        """Round to multiples of a power of two, coarse enough for every sum at a vertex to be exact."""
        largest = float((self._transpose @ duals).max())
        step = max(math.ldexp(1.0, math.frexp(largest)[1] - 52), math.ulp(0.0))
        rounded: Floats = np.rint(duals / step) * step
        return rounded

    def _certified(self) -> LpBound:
        """Weak duality holds for any nonnegative multipliers, so nothing is taken on the solver's word.

        The multipliers at a vertex add up exactly. So each term is rounded once, and their sum once more.
        """
        reduced = self._graph.weights - self._transpose @ self.duals
        terms = np.concatenate(
            [self.duals * self._limits, np.maximum(reduced * self._lower, reduced * self._upper)]
        )
        error = 4 * _EPSILON * float(np.abs(terms).sum())
        return LpBound(math.fsum(terms[terms != 0].tolist()) + error, reduced)

    def rounds(self, budget: Budget, goal: Callable[[], float]) -> Iterator[LpBound]:
        """Add violated inequalities and solve again, while that closes some of the gap to `goal()`.

        The last solution is a vertex, with duals that are exact but for rounding.
        """
        values: list[float] = []
        while self.separate(budget) and not budget.expired():
            bound = self.solve_centrally(budget)
            yield bound
            self.drop_idle()
            values.append(bound.value)
            gap = bound.value - goal() + 0.05 * self._graph.weights.mean()
            if len(values) > _PATIENCE and values[-1 - _PATIENCE] - bound.value < 0.02 * gap:
                break
        if not budget.expired():
            yield self.solve_centrally(budget, crossover=True)

    def separate(self, budget: Budget) -> int:
        """Add inequalities that x violates: cliques, and odd cycles if cliques are few. Returns how many."""
        graph, x, rng = self._graph, self.x, self._rng
        seeds, added = rng.permutation(np.flatnonzero(x > _VIOLATION)), 0
        for foresight in (1.0, 0.0):
            values = x + 0.01 * (1 + rng.random(graph.n))
            cliques = heavy_cliques(graph, values, seeds, foresight, budget)
            added += self._add(cliques, np.ones(len(cliques)))
        if added < graph.n / 20:
            edges = graph.edges[x[graph.edges].sum(axis=1) > 1 + _VIOLATION] if not added else graph.edges[:0]
            added += self._add(list(edges[: graph.n].astype(np.int64)), np.ones(min(len(edges), graph.n)))
            found = violated_cycles(graph, x, rng, budget)
            added += self._add(found, np.array([len(cycle) // 2 for cycle in found], dtype=float))
        return added

    def cover(self) -> CoverProof:
        """The last duals as a cover, with single vertices for the weight that they leave uncovered."""
        rows = [
            (self._rows[k].tolist(), float(self.duals[k]), self._limits[k])
            for k in np.flatnonzero(self.duals)
        ]
        missing = self._graph.weights - self._transpose @ self.duals
        singles = [([int(vertex)], float(missing[vertex])) for vertex in np.flatnonzero(missing > 0)]
        return CoverProof(
            [(members, share) for members, share, limit in rows if limit == 1] + singles,
            [(members, share) for members, share, limit in rows if limit > 1],
        )

    def _add(self, rows: list[Ints], limits: Floats) -> int:
        fresh = []
        for index in np.flatnonzero(as_matrix(rows, self._graph.n) @ self.x > limits + _VIOLATION).tolist():
            if (key := np.sort(rows[index]).tobytes()) not in self._known:
                self._known.add(key)
                fresh.append(index)
        if fresh:
            new, number = [rows[index] for index in fresh], len(fresh)
            self._program.add(new, limits[fresh])
            self._rows += new
            self._limits = np.concatenate([self._limits, limits[fresh]])
            self._idle, self.duals = np.pad(self._idle, (0, number)), np.pad(self.duals, (0, number))
            self._rebuild()
        return len(fresh)

    def drop_idle(self) -> None:
        """Delete the inequalities that have had slack for some rounds."""
        slack = (self._matrix @ self.x < self._limits - 1e-3) & (self.duals < 1e-6 * self._unit)
        self._idle = (self._idle + 1) * slack
        kept = self._idle < _IDLE_ROUNDS
        if len(gone := np.flatnonzero(~kept)):
            self._program.delete(gone)
            self._known -= {np.sort(self._rows[index]).tobytes() for index in gone.tolist()}
            self._rows = [self._rows[index] for index in np.flatnonzero(kept).tolist()]
            self._limits, self._idle, self.duals = self._limits[kept], self._idle[kept], self.duals[kept]
            self._rebuild()

    def _rebuild(self) -> None:
        self._matrix = as_matrix(self._rows, self._graph.n)
        self._transpose = self._matrix.T


def as_matrix(rows: list[Ints], n: int) -> csr_array:
    """The matrix whose rows are the indicator vectors of these sets of vertices."""
    starts, members = row_lists(rows)
    return csr_array((np.ones(len(members)), members, starts), shape=(len(rows), n))

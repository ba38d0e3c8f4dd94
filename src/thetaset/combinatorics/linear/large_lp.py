"""The LP over cliques by a first-order method, for graphs of any size.

With a row of A for each clique, every y ≥ 0 gives the bound Σ y + Σ max(0, w − Aᵀy). The primal-dual hybrid
gradient method, with the diagonal steps of Pock and Chambolle (2011), lowers it by two products with A in
each iteration. So the cost follows the sizes of the cliques, and not the number of edges inside them.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, vstack

from thetaset.combinatorics.cliques import heavy_cliques
from thetaset.combinatorics.linear.lp import as_matrix
from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats
from thetaset.runtime.budget import Budget

_ITERATIONS = 100
"""Between two restarts from the mean of the iterates."""
_RESTARTS = 5
"""Between two searches for cliques."""
_VIOLATION = 1e-3
_EPSILON = float(np.finfo(float).eps)


class CliqueLp:
    """The LP of a graph with positive weights. `x` and `y` approach its optima, and need not be feasible."""

    def __init__(self, graph: Graph, rng: np.random.Generator) -> None:
        self._graph, self._rng = graph, rng
        self._matrix = csr_array((0, graph.n))
        self._balance = float(graph.weights.mean())  # the ratio of the steps in y to those in x
        self.x: Floats = np.ones(graph.n)
        self.y: Floats = np.zeros(0)

    def bounds(self, budget: Budget) -> Iterator[float]:
        """Certified bounds, which tend to fall, until the budget ends."""
        while not budget.expired():
            self._separate(budget)
            for _ in range(_RESTARTS):
                self._iterate(budget)
                yield self._certified()

    def _certified(self) -> float:
        """A sum of k terms is off by less than kε times their sizes, and no k exceeds rows + vertices."""
        weights, covered = self._graph.weights, self._matrix.T @ self.y
        bound = self.y.sum() + np.maximum(weights - covered, 0).sum()
        sizes = self.y.sum() + covered.sum() + weights.sum()
        return float(bound + 2 * _EPSILON * (sum(self._matrix.shape) + 2) * sizes)

    def _iterate(self, budget: Budget) -> None:
        """Run from (x, y), move to the iterates' mean, and balance the steps by how far x and y went."""
        rows, columns, x, y = self._matrix, self._matrix.T, self.x, self.y
        sizes, uses = np.diff(rows.indptr), np.maximum(columns @ np.ones(len(y)), 1)
        x_step, y_step = 1 / (self._balance * uses), self._balance / sizes
        x_sum, y_sum, done = x.copy(), y.copy(), 1
        while done < _ITERATIONS and not budget.expired():
            last, x = x, np.clip(x + x_step * (self._graph.weights - columns @ y), 0, 1)
            y = np.maximum(y + y_step * (rows @ (2 * x - last) - 1), 0)
            x_sum, y_sum, done = x_sum + x, y_sum + y, done + 1
        x, y = x_sum / done, y_sum / done
        x_way, y_way = uses @ (x - self.x) ** 2, sizes @ (y - self.y) ** 2
        if x_way > 0 and y_way > 0:
            self._balance *= float(np.clip((y_way / x_way) ** 0.25 / self._balance**0.5, 0.5, 2))
        self.x, self.y = x, y

    def _separate(self, budget: Budget) -> None:
        """Drop the cliques that do not count, and add greedy ones that x violates."""
        graph, x, rng = self._graph, self.x, self._rng
        seeds = rng.permutation(np.flatnonzero(x > _VIOLATION))
        values = x + 0.01 * (1 + rng.random(graph.n))
        found = as_matrix(heavy_cliques(graph, values, seeds, 1.0, budget), graph.n)
        kept = (self.y > 1e-6 * self._balance) | (self._matrix @ x > 0.5)
        matrix = vstack([self._matrix[kept], found[found @ x > 1 + _VIOLATION]], format="csr")
        y = np.pad(self.y[kept], (0, matrix.shape[0] - kept.sum()))
        hashes = matrix @ rng.integers(2**32, size=graph.n).astype(float)
        distinct = np.unique(hashes, return_index=True)[1]
        self._matrix, self.y = matrix[distinct], y[distinct]

"""The value function V(S) = q_Sᵀ Q_S⁺ q_S of a dual theta solution, on a set that shrinks.

With the dual point (t, Y) of the trace form and s = √w, V(S) = s_Sᵀ A_S⁻¹ s_S for A = I + Y/t, which
is Q scaled to a unit diagonal. Raising the diagonal a little keeps the point feasible and makes A definite.
With P = A_S⁻¹ and y = P s_S, removing D leaves V(S ∖ D) = V(S) − y_Dᵀ (P_DD)⁻¹ y_D, and turns P into
its Schur complement.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import blas, lapack

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import Budget
from thetaset.runtime.jit import fast_kernel

RIDGE = 1e-8
"""What is added to the diagonal of A. It bounds the norm of P, and with it the rounding error of V."""
_BLOCK = 192
"""The vertices that are dealt with between two looks at the clock."""


class BudgetExpired(Exception):
    """The budget ran out in the middle of a computation that has no partial answer."""


class _System(NamedTuple):
    """A matrix and a vector. Vertex v has row `rows[v]`, or none at −1."""

    rows: Ints
    matrix: Floats
    vector: Floats


@dataclass(frozen=True, eq=False)
class ValueFunction:
    """V on one vertex set S, with what it takes to evaluate V on subsets. Build one with `of`.

    Every operation raises BudgetExpired once the budget has run out. If the dual point is not
    feasible, it can raise LinAlgError.

    >>> path = Graph.from_edges(3, [(0, 1), (1, 2)])
    >>> function = ValueFunction.of(path, np.array([1.0, 0.0]), Budget())
    >>> round(function.value, 6), round(function.without([2]).value, 6)
    (2.0, 1.0)
    """

    graph: Graph
    value: float
    _given: _System
    """A and s, on all vertices."""
    _inverse: _System
    """P and y, on S."""
    _budget: Budget

    @classmethod
    def of(cls, graph: Graph, scaled_duals: Floats, budget: Budget) -> ValueFunction:
        """V on all vertices, whose weights must be positive. `scaled_duals` is Y/t on the edges."""
        matrix, (low, high) = np.diag(np.full(graph.n, 1 + RIDGE)), graph.edges.T
        matrix[low, high] = matrix[high, low] = scaled_duals
        given = _System(np.arange(graph.n), matrix, np.sqrt(graph.weights))
        inverse, value = _inverted(given, given.rows, budget)
        return cls(graph, value, given, inverse, budget)

    @property
    def members(self) -> Ints:
        """S, in increasing order."""
        return np.flatnonzero(self._inverse.rows >= 0)

    def degrees(self) -> Ints:
        """For each member, the number of its neighbours in S."""
        inner = self.graph.edges[self.graph.edges_within(self.members)]
        return np.bincount(inner.ravel(), minlength=self.graph.n)[self.members]

    def closed_neighborhood(self, vertex: int) -> Ints:
        """N[vertex] ∩ S, for a member."""
        neighbors = self.graph.neighbors(vertex)
        return np.append(neighbors[self._inverse.rows[neighbors] >= 0], vertex)

    def scores(self) -> Floats:
        """For each member i, w_i + V(S ∖ N[i]): a bound on the stable sets in S that contain i."""
        members, systems = self.members, (self._given, self._inverse)
        scores: Floats = self.graph.weights[members]
        for block in _blocks(len(members), self._budget):
            scores[block] += _values_left(*self.graph.csr, *systems, members, members[block], self.value)
        return scores

    def without(self, vertices: ArrayLike) -> ValueFunction:
        """V on S less some of its members, which must be distinct. If half of S goes, P is computed anew."""
        removed, members = np.asarray(vertices, dtype=np.int64), self.members
        if 2 * len(removed) >= len(members):
            inverse, value = _inverted(self._given, np.setdiff1d(members, removed), self._budget)
            return replace(self, value=value, _inverse=inverse)
        inverse, value = self._inverse, self.value
        for block in _blocks(len(removed), self._budget):
            inverse, drop = _eliminated(inverse, removed[block])
            value -= drop
        return replace(self, value=value, _inverse=inverse)


def _blocks(count: int, budget: Budget) -> Iterator[slice]:
    """Consecutive slices of range(count). Raises BudgetExpired instead of going on past the budget."""
    for first in range(0, count, _BLOCK):
        if budget.expired():
            raise BudgetExpired
        yield slice(first, first + _BLOCK)


def _restricted(system: _System, vertices: Ints) -> _System:
    """A copy of the system on some of its vertices."""
    kept, rows = system.rows[vertices], np.full(len(system.rows), -1)
    rows[vertices] = np.arange(len(kept))
    return _System(rows, system.matrix[kept].take(kept, axis=1), system.vector[kept])


def _inverted(given: _System, members: Ints, budget: Budget) -> tuple[_System, float]:
    """P, y and V, by Gauss–Jordan elimination of one block after another, which turns A into −P."""
    inverse, value = _restricted(given, members), 0.0
    matrix, vector = inverse.matrix, inverse.vector
    for block in _blocks(len(members), budget):
        root = _inverse_root(matrix[block, block])
        strip, half = root @ matrix[block], root @ vector[block]
        for others in _blocks(len(members), budget):
            matrix[others] -= strip[:, others].T @ strip
        matrix[block] = solved = root.T @ strip
        matrix[:, block], matrix[block, block] = solved.T, -root.T @ root
        vector -= half @ strip
        vector[block] = half @ root
        value += float(half @ half)
    matrix *= -1
    return inverse, value


def _eliminated(inverse: _System, removed: Ints) -> tuple[_System, float]:
    """P and y without the vertices D, and y_Dᵀ (P_DD)⁻¹ y_D."""
    left = np.setdiff1d(np.flatnonzero(inverse.rows >= 0), removed, assume_unique=True)
    gone, (rows, matrix, vector) = inverse.rows[removed], _restricted(inverse, left)
    root = _inverse_root(inverse.matrix[np.ix_(gone, gone)])
    strip, half = root @ inverse.matrix[np.ix_(gone, inverse.rows[left])], root @ inverse.vector[gone]
    matrix = blas.dgemm(-1, strip, strip, 1, matrix.T, trans_a=True, overwrite_c=True).T  # − stripᵀ strip
    return _System(rows, matrix, vector - half @ strip), float(half @ half)


def _inverse_root(matrix: Floats) -> Floats:
    """L⁻¹ for the Cholesky factor L."""
    inverse: Floats = lapack.dtrtri(np.linalg.cholesky(matrix), lower=True)[0]
    return inverse


@fast_kernel
def _values_left(
    starts: Ints, targets: Ints, given: _System, inverse: _System, members: Ints, vertices: Ints, value: float
) -> Floats:
    """V(S ∖ N[i]) for each of the vertices: from P on N[i], or from A on the rest if that is smaller."""
    left, gone = np.empty(len(vertices)), np.empty_like(members)
    nearest = np.full(len(given.rows), -1)  # i at the vertices of N[i]
    for index, vertex in enumerate(vertices):
        gone[0], nearest[vertex], size = vertex, vertex, 1
        for neighbor in targets[starts[vertex] : starts[vertex + 1]]:
            if inverse.rows[neighbor] >= 0:
                gone[size], nearest[neighbor] = neighbor, vertex
                size += 1
        if 2 * size <= len(members):
            left[index] = value - _quadratic_form(inverse, gone[:size])
        else:
            left[index] = _quadratic_form(given, members[nearest[members] != vertex])
    return left


@fast_kernel
def _quadratic_form(system: _System, vertices: Ints) -> float:
    """bᵀM⁻¹b for the system (M, b) on these vertices. If b is M's last row, L⁻¹b is that of its factor."""
    rows, size = system.rows[vertices], len(vertices)
    bordered = np.zeros((size + 1, size + 1))
    bordered[size, size] = np.finfo(np.float64).max
    for i in range(size):
        bordered[size, i] = system.vector[rows[i]]
        for j in range(i + 1):
            bordered[i, j] = system.matrix[rows[i], rows[j]]
    return float(np.square(np.linalg.cholesky(bordered)[size, :size]).sum())

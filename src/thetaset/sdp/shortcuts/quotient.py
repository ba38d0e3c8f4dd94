"""The theta SDP of a very symmetric graph, as a small SDP of the same value.

Seen from one vertex, the pair classes split the vertices into cells, and every matrix of the classes'
algebra maps vectors that are constant on cells to such vectors. Together over one vertex of each kind,
these small matrices represent the algebra faithfully, so they are semidefinite exactly when the
large one is. This is the algebra's regular representation.
"""

from functools import cached_property

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats, Ints
from thetaset.sdp import cost
from thetaset.sdp.shortcuts.symmetry import averaged
from thetaset.sdp.solution import root_weights


class Quotient:
    """Matrices Σ y_a A_a of order `n`, where A_a represents the edges of class a."""

    on_edges = True

    def __init__(self, graph: Graph, classes: Ints) -> None:
        """`classes` numbers the ordered pairs' classes. This only counts; `basis` does the work."""
        self.graph, self.classes = graph, classes
        _, kinds = np.unique(classes.diagonal(), return_index=True)
        cells = [np.unique(classes[vertex], return_inverse=True)[1] for vertex in kinds]
        offsets = np.cumsum([0, *(cell.max() + 1 for cell in cells)])
        self._cells = np.array(cells) + offsets[:-1, None]
        low, high = graph.edges.T
        unordered = np.minimum(classes[low, high], classes[high, low])
        names, self._edge_class = np.unique(unordered, return_inverse=True)
        self.n, self.size = int(offsets[-1]), len(names)
        self._lengths = np.sqrt(np.bincount(self._cells.ravel()))
        products = 1.5e-10 * self.size * self.n**2 * (self.n + self.size / 2)
        self.step_seconds = products + cost.ipm_step_seconds(self.n, 0, self.size)
        self.memory = 8.0 * (4 * self.size * self.n**2 + 6 * graph.n**2)

    @cached_property
    def basis(self) -> Floats:
        """The matrices A_a, each flattened to a row."""
        low, high = self._cells[:, self.graph.edges[:, 0]], self._cells[:, self.graph.edges[:, 1]]
        places = (self._edge_class * self.n + low) * self.n + high
        counts = np.bincount(places.ravel(), minlength=self.size * self.n**2).reshape(-1, self.n, self.n)
        matrices: Floats = (counts + counts.transpose(0, 2, 1)) / np.outer(self._lengths, self._lengths)
        return matrices.reshape(self.size, -1)

    @cached_property
    def objective(self) -> Floats:
        """What represents ssᵀ."""
        roots = root_weights(self.graph)
        pulls = np.array([np.bincount(cell, roots, self.n) for cell in self._cells]) / self._lengths
        objective: Floats = pulls.T @ pulls
        return objective

    def matrix(self, values: Floats) -> Floats:
        """Σ values_a A_a."""
        return (values @ self.basis).reshape(self.n, self.n)

    def measure(self, matrix: Floats) -> Floats:
        """⟨A_a, matrix⟩ for each class."""
        return self.basis @ matrix.ravel()

    def fill_schur(self, left: Floats, right: Floats, out: Floats) -> None:
        """Write tr(A_a · left · A_b · right) to `out`."""
        mixed = left @ self.basis.reshape(-1, self.n, self.n) @ right
        out[:] = self.basis @ mixed.reshape(self.size, -1).T

    def restored_primal(self, matrix: Floats) -> Floats:
        """The matrix at trace 1. I is not feasible here, so it is the steps that reach ⟨A_a, B⟩ = 0."""
        matrix /= np.trace(matrix)
        return matrix

    def restored_dual(self, matrix: Floats) -> Floats:
        """The matrix itself: the dual side only ever moves within the span."""
        return matrix

    def full_primal(self, matrix: Floats) -> Floats:
        """The graph's own B."""
        scaled = matrix / np.outer(self._lengths, self._lengths)
        spread = sum(scaled[cell].take(cell, axis=1) for cell in self._cells)
        full = averaged(self.classes, np.asarray(spread))
        low, high = self.graph.edges.T
        full[low, high] = full[high, low] = 0
        return full

    def dual_values(self, matrix: Floats) -> tuple[float, Floats]:
        """The graph's own t and Y."""
        rows = np.vstack([self.basis, np.eye(self.n).ravel()])
        values = np.linalg.solve(rows @ rows.T, rows @ (matrix + self.objective).ravel())
        return float(values[-1]), values[self._edge_class]

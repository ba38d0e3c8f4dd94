"""The variables of the interior point method: the entries on the edges, or those off them.

One side moves in the span of a few matrix positions: Z on the edges and along I, or B on the
non-edges and the diagonal. The other side follows from it. Whichever span is smaller is used.
"""

import math
from functools import cached_property
from itertools import pairwise

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats, Ints
from thetaset.sdp import cost
from thetaset.sdp.shortcuts.symmetry import averaged
from thetaset.sdp.solution import dual_slack, root_weights

_COLUMNS_AT_ONCE = 1024


class Span:
    """Matrices Σ z_a A_a, where A_a = Σ (e_i e_jᵀ + e_j e_iᵀ) over the positions (i, j) of class a.

    There are `size` classes, and the positions of class a are those from `starts[a]` to `starts[a + 1]`.
    `classes` numbers the class of every pair of vertices, and is None if each pair has its own.
    """

    def __init__(self, graph: Graph, classes: Ints | None = None) -> None:
        self.graph, self.n, self.classes = graph, graph.n, classes
        self.on_edges = 2 * graph.m <= math.comb(graph.n + 1, 2)
        self.positions = graph.edges.T if self.on_edges else np.argwhere(np.triu(~graph.adjacency())).T
        firsts = np.arange(self.positions.shape[1])
        if classes is not None:  # sort the positions by the first one of their class
            names = np.minimum(classes, classes.T)[*self.positions]
            _, firsts, numbers = np.unique(names, return_index=True, return_inverse=True)
            self.positions = self.positions[:, np.argsort(firsts[numbers], kind="stable")]
            firsts = np.sort(firsts[numbers])
        self.starts = _runs(firsts)
        self.size = len(self.starts) - 1
        self.step_seconds = cost.ipm_step_seconds(self.n, len(firsts), self.size)
        self.memory = 8.0 * (self.size**2 + 4 * self.n * _COLUMNS_AT_ONCE + 16 * self.n**2)

    @cached_property
    def objective(self) -> Floats:
        """ssᵀ."""
        return np.outer(root_weights(self.graph), root_weights(self.graph))

    def matrix(self, values: Floats) -> Floats:
        """Σ values_a A_a."""
        matrix, (rows, columns) = np.zeros((self.n, self.n)), self.positions
        spread = np.repeat(values, np.diff(self.starts))
        matrix[rows, columns] = spread
        matrix[columns, rows] += spread
        return matrix

    def measure(self, matrix: Floats) -> Floats:
        """⟨A_a, matrix⟩ for each class."""
        rows, columns = self.positions
        return np.add.reduceat(matrix[rows, columns] + matrix[columns, rows], self.starts[:-1])

    def fill_schur(self, left: Floats, right: Floats, out: Floats) -> None:
        """Write tr(A_a · L · A_b · R) to the upper triangle of `out`, for L = `left` and R = `right`.

        Positions (i, j) and (k, l) add L_jk R_il + L_jl R_ik + R_jk L_il + R_jl L_ik. Both matrices lie in
        the algebra of the classes, so one position stands for all of class a. Rows with the same i are
        filled together.
        """
        starts, sizes = self.starts, np.diff(self.starts)
        needed, ends = np.unique(self.positions[:, starts[:-1]].ravel(), return_inverse=True)
        both, (i, j) = np.stack([left[needed], right[needed]], axis=1, dtype=out.dtype), ends.reshape(2, -1)
        for first, last in pairwise(_runs(starts[:-1] // _COLUMNS_AT_ONCE).tolist()):
            terms = both.take(self.positions[:, starts[first] : starts[last]], axis=2)
            terms = terms.reshape(len(needed), 4, -1)
            for top, bottom in pairwise(_runs(i[:last]).tolist()):
                diagonal = max(top, first)
                wanted = terms[:, :, starts[diagonal] - starts[first] :]
                entries = np.einsum("atb,tb->ab", wanted[j[top:bottom]], wanted[i[top], ::-1])
                if self.classes is not None:
                    entries = np.add.reduceat(entries, starts[diagonal:last] - starts[diagonal], axis=1)
                    entries *= sizes[top:bottom, None]
                out[top:bottom, diagonal:last] = entries

    def restored_primal(self, matrix: Floats) -> Floats:
        """B back on its linear constraints and in the algebra, which rounding errors erode."""
        matrix, (low, high) = averaged(self.classes, matrix), self.graph.edges.T
        matrix[low, high] = matrix[high, low] = 0
        matrix /= np.trace(matrix)
        return matrix

    def restored_dual(self, matrix: Floats) -> Floats:
        """The same for Z."""
        return dual_slack(self.graph, *self.dual_values(averaged(self.classes, matrix)))

    def full_primal(self, matrix: Floats) -> Floats:
        """The graph's own B."""
        return matrix

    def dual_values(self, matrix: Floats) -> tuple[float, Floats]:
        """The graph's own t and Y."""
        low, high = self.graph.edges.T
        bound = float(np.mean(matrix.diagonal() + self.graph.weights))
        return bound, matrix[low, high] + self.objective[low, high]


def _runs(values: Ints) -> Ints:
    """Where each run of equal nonnegative values starts, and where the last one ends."""
    return np.flatnonzero(np.diff(values, prepend=-1, append=-1))

"""A proof that tI + Y − ssᵀ ⪰ 0 from a sparse factorisation of A = tI + Y.

Gaussian elimination gives A + E = PQᵀ, where |E| ≤ γ·|P||Q|ᵀ entry by entry, γ = ku / (1 − ku), u is the
unit roundoff and k the most entries in a row of P or Q (Higham, Accuracy and Stability of Numerical
Algorithms, Theorem 9.3). The pivots are shared evenly, so P and Q differ only by rounding errors. With
G = (P + Q)/2 and K = (P − Q)/2, the symmetric part of PQᵀ is GGᵀ − KKᵀ.

For any g with ‖g‖ < 1 and r = s − Gg, the Cauchy–Schwarz inequality gives ssᵀ ⪯ GGᵀ + ‖r‖²/(1 − ‖g‖²)·I.
Hence A − ssᵀ + δI ⪰ 0 for δ = ‖E‖ + ‖K‖² + ‖r‖²/(1 − ‖g‖²).
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import spilu, splu

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats, Ints
from thetaset.sdp.certify import EPSILON
from thetaset.sdp.solution import root_weights

_FIRST_BALL = 2500
_DIAGONAL_PIVOTS: dict[str, Any] = {
    "permc_spec": "MMD_AT_PLUS_A",
    "diag_pivot_thresh": 0,
    "options": {"SymmetricMode": True},
}
"""SuperLU's settings for a symmetric matrix: a minimum degree order, and no exchange of rows."""


def sparse_upper_if_feasible(graph: Graph, edge_duals: Floats, bound: float) -> float:
    """A proved bound on θ just above `bound` if bound·I + Y − ssᵀ is definite, else infinity."""
    try:
        factors = splu(sparse_matrix(graph, edge_duals, bound), **_DIAGONAL_PIVOTS)
    except RuntimeError:  # a pivot is 0
        return math.inf
    pivots = factors.U.diagonal()
    if not pivots.min() > 0 or not np.array_equal(factors.perm_r, factors.perm_c):
        return math.inf
    order, roots = np.argsort(factors.perm_c), root_weights(graph)
    left = factors.L @ sparse.diags_array(np.sqrt(pivots))
    right = factors.U.T @ sparse.diags_array(1 / np.sqrt(pivots))
    solved = factors.solve(roots)
    del factors
    return math.nextafter(bound + _shortfall(left, right, roots[order], solved[order]), math.inf)


def _shortfall(left: sparse.sparray, right: sparse.sparray, roots: Floats, solved: Floats) -> float:
    """δ from above, given P, Q, s and an estimate of A⁻¹s."""
    image = (solved @ left + solved @ right) / 2
    room = 1 - math.fsum((image**2).tolist()) - 4 * EPSILON
    if not room > 0:
        return math.inf
    sizes = (abs(left) + abs(right)).tocsr()
    # Twice γ, and some more, which covers the sharing of the pivots and the square roots in s.
    rounding = (np.diff(sizes.indptr).max() + 8) * EPSILON
    backward_error = rounding * float((sizes @ (np.ones(len(roots)) @ sizes)).max()) / 2
    asymmetry = float(np.square((left - right).data).sum()) / 4
    miss = np.abs(roots - (left @ image + right @ image) / 2) + rounding * (roots + sizes @ np.abs(image))
    shortfall = 1.001 * (backward_error + asymmetry + float(miss @ miss) / room) + 1e-140
    return shortfall if math.isfinite(shortfall) else math.inf


def sparse_matrix(graph: Graph, on_edges: Floats, diagonal: float | Floats) -> sparse.csc_array:
    """The symmetric matrix with these values on the edges and on the diagonal."""
    low, high = graph.edges.T
    everyone = np.arange(graph.n, dtype=low.dtype)
    places = np.concatenate([low, high, everyone]), np.concatenate([high, low, everyone])
    values = np.concatenate([on_edges, on_edges, np.broadcast_to(diagonal, graph.n)])
    return sparse.csc_array((values, places), shape=(graph.n, graph.n))


def growing_balls(graph: Graph) -> Iterator[Graph]:
    """Subgraphs around one vertex, each with twice the vertices of the last, and then the graph itself."""
    if graph.n > 2 * _FIRST_BALL:
        order = breadth_first_order(sparse_matrix(graph, np.ones(graph.m), 1), 0, return_predecessors=False)
        for halvings in range(int(math.log2(graph.n / _FIRST_BALL)), 0, -1):
            yield graph.subgraph(np.sort(order[: graph.n >> halvings]))
    yield graph


def column_counts(graph: Graph) -> Ints:
    """The number of entries in each column of the factor, found without computing it."""
    dominant = sparse_matrix(graph, np.ones(graph.m), graph.n)
    position = spilu(dominant, drop_tol=1, fill_factor=1, **_DIAGONAL_PIVOTS).perm_c  # only for its order
    columns: list[set[int]] = [set() for _ in range(graph.n)]
    for column, row in np.sort(position[graph.edges], axis=1).tolist():
        columns[column].add(row)
    counts = np.empty(graph.n, dtype=np.int64)
    for column in range(graph.n):
        rows, columns[column] = columns[column], set()
        counts[column] = len(rows) + 1
        if rows:  # the first row's column inherits the other rows
            parent = min(rows)
            rows.remove(parent)
            smaller, columns[parent] = sorted((rows, columns[parent]), key=len)
            columns[parent] |= smaller
    return counts

"""From the nearly feasible iterates of a first-order method to feasible points."""

import numpy as np

from thetaset.runtime.arrays import Floats
from thetaset.runtime.lapack import blas
from thetaset.sdp.bracket import Bracket
from thetaset.sdp.certify import EPSILON
from thetaset.sdp.dense import cholesky, norm, smallest_eigenvalue
from thetaset.sdp.shortcuts.combinatorial import offer_rounded
from thetaset.sdp.solution import dual_slack, root_weights

_LEAST_NORM = 0.05
"""What is added to the norm of each row's errors, relative to their mean."""


def offer_repaired_primal(bracket: Bracket, matrix: Floats, scales: Floats) -> None:
    """Offer a feasible point near B = diag(scales) · matrix · diag(scales).

    The edge entries become 0, and a diagonal matrix restores definiteness. Its entries follow the norms of
    the rows' errors, since near a degenerate optimum a few rows hold most of the error. Any diagonal
    scaling of the result is feasible too, and a few power iterations find a better one.
    """
    graph = bracket.graph
    low, high = graph.edges.T
    repaired = matrix.astype(np.float64)
    squares = np.repeat((repaired[low, high] * scales[low] * scales[high]) ** 2, 2)
    norms = np.sqrt(np.bincount(graph.edges.ravel(), squares, graph.n))
    profile = (norms / (norms.mean() or 1.0) + _LEAST_NORM) / scales**2
    repaired[low, high] = repaired[high, low] = 0
    shifts = max(0.0, -smallest_eigenvalue(repaired / np.sqrt(np.outer(profile, profile)))) * profile
    repaired.flat[:: graph.n + 1] += 1.01 * shifts + 4 * graph.n * EPSILON * np.trace(repaired)
    factor = cholesky(repaired)
    if factor is None:
        return
    lengths = np.sqrt(repaired.diagonal())
    pull, sizes = root_weights(graph) / lengths, lengths * scales
    for _ in range(3):
        sizes = pull * blas.dsymv(1.0, repaired.T, pull * sizes / np.abs(sizes).max())
    bracket.offer_primal(factor * (sizes / np.abs(sizes).max() / lengths)[:, None])
    offer_rounded(bracket, sizes**2 / graph.weights)


def offer_repaired_dual(bracket: Bracket, edge_duals: Floats, estimate: float, scales: Floats) -> None:
    """Offer a feasible point near (t, Y) = (estimate, edge_duals).

    The least shift δ·diag(scales)⁻² makes the slack semidefinite, so the vertices that matter least take most
    of it. With T the diagonal that results, M = I + T^-½ Y T^-½ gives the bound sᵀM⁻¹s.
    """
    graph, (low, high) = bracket.graph, bracket.graph.edges.T
    shift = -smallest_eigenvalue(dual_slack(graph, estimate, edge_duals) * np.outer(scales, scales))
    shift += 0.01 * abs(shift) + 64 * graph.n * EPSILON * abs(estimate)
    roots = np.sqrt(np.maximum(estimate + shift / scales**2, 1e-100))
    matrix = np.eye(graph.n)
    matrix[low, high] = correlations = edge_duals / (roots[low] * roots[high])
    if (factor := cholesky(matrix, overwrite=True)) is not None:
        bound = norm(blas.dtrsv(factor, root_weights(graph), lower=True)) ** 2
        bracket.offer_tight_dual(bound * correlations, bound)

"""From the nearly feasible iterates of a first-order method to feasible points."""

import math
from dataclasses import dataclass

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats
from thetaset.runtime.lapack import blas
from thetaset.sdp.bracket import Bracket
from thetaset.sdp.certify import EPSILON
from thetaset.sdp.dense import cholesky, smallest_eigenvalue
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
    """Offer a feasible point near (t, Y) = (estimate, edge_duals)."""
    correlations, bound = DualRepair(bracket.graph, edge_duals, estimate, scales).least_shifted()
    if bound < math.inf:
        bracket.offer_tight_dual(bound * correlations, bound)


@dataclass(frozen=True)
class DualRepair:
    """Makes (t, Y) = (estimate, edge_duals) feasible. Its bounds are yet to be certified.

    A shift δ·diag(scales)⁻² makes the slack semidefinite, so the vertices that matter least take most of it.
    With T the diagonal that results, M = I + T^-½ Y T^-½ gives the bound sᵀM⁻¹s if it is definite.
    """

    graph: Graph
    edge_duals: Floats
    estimate: float
    scales: Floats

    def correlations(self, shift: float) -> Floats:
        """M on the edges."""
        roots = np.sqrt(np.maximum(self.estimate + shift / self.scales.astype(float) ** 2, 1e-100))
        ends = roots.take(self.graph.edges)
        correlations: Floats = self.edge_duals / (ends[:, 0] * ends[:, 1])
        return correlations

    def shifted(self, shift: float) -> tuple[Floats, float]:
        """M on the edges, and its bound or infinity."""
        correlations, matrix, (low, high) = self.correlations(shift), np.eye(self.graph.n), self.graph.edges.T
        matrix.put(low.astype(np.intp) * self.graph.n + high, correlations)
        if (factor := cholesky(matrix, overwrite=True)) is None:
            return correlations, math.inf
        solved = blas.dtrsv(factor, root_weights(self.graph), lower=True)
        return correlations, float(solved @ solved)

    def least_shifted(self) -> tuple[Floats, float]:
        """The same for the least δ, which is found in the precision of the scales."""
        slack = dual_slack(self.graph, self.estimate, self.edge_duals).astype(self.scales.dtype, copy=False)
        slack *= np.outer(self.scales, self.scales)
        shift = -smallest_eigenvalue(slack)
        rounding = 1e-4 if slack.dtype == np.float32 else 64 * self.graph.n * EPSILON
        del slack
        return self.shifted(shift + 0.01 * abs(shift) + rounding * abs(self.estimate))

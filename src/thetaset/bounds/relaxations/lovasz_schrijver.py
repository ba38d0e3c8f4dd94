"""N₊ of the edge polytope (L. Lovász, A. Schrijver, SIAM J. Optim. 1, 1991), by separation.

Beside X ≥ 0, it multiplies the inequality of each edge ij by x_k and by 1 − x_k, for each vertex k:

    X_ik + X_jk ≤ x_k        and        x_i + x_j + x_k − X_ik − X_jk ≤ 1.
"""

from functools import partial

import numpy as np

from thetaset.bounds.result import Bound, BoundProblem
from thetaset.bounds.solver import MomentSolver
from thetaset.runtime.arrays import Floats
from thetaset.sdp.cuts.rows import Rows, flat_entries
from thetaset.sdp.settings import ThetaSettings

_COEFFICIENTS = np.array([[1, 1, -1, 0, 0], [-1, -1, 1, 1, 1]])
"""Those of X_ik, X_jk, x_k, x_i and x_j, in the inequalities with the right sides 0 and 1."""
_PER_VERTEX = 40


def lovasz_schrijver(problem: BoundProblem, *, tol: float = 1e-4, symmetry: bool = True) -> Bound:
    """θ′ with the most violated of these 2nm inequalities, until none is violated."""
    settings = ThetaSettings(tolerance=tol, symmetry=symmetry)
    return MomentSolver(problem, settings, separate=partial(_violated, problem)).on_vertices().result()


def _violated(problem: BoundProblem, lifted: Floats) -> Rows:
    """The worst few for each k."""
    n, (low, high) = problem.graph.n, problem.graph.edges.T.astype(np.intp) + 1
    x, found = lifted.diagonal(), [np.zeros((3, 0), dtype=np.intp)]
    slack = 1 - x[low] - x[high]
    for k in range(1, n + 1):
        if problem.budget.expired():
            break
        first = lifted[k, low] + lifted[k, high] - x[k]
        excess = np.maximum(first, -first - slack)
        edges = np.flatnonzero(excess > 1e-6)
        edges = edges[np.argsort(-excess[edges])[:_PER_VERTEX]]
        found.append(np.array([np.full(len(edges), k), edges, first[edges] < excess[edges]]))
    third, edges, kinds = np.hstack(found)
    i, j = low[edges], high[edges]
    entries = flat_entries(n, np.array([i, j, third, i, j]).T, np.array([third, third, third, i, j]).T)
    return Rows.of(n, np.arange(len(kinds))[:, None], entries, _COEFFICIENTS[kinds], kinds)

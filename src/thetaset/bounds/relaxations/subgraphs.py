"""The exact subgraph constraints of Gaar, Siebenhofer and Wiegele: X_I lies in STAB² for each small I."""

import math
from itertools import combinations

import numpy as np

from thetaset.bounds.result import Bound, BoundProblem
from thetaset.bounds.solver import MomentSolver
from thetaset.runtime.arrays import Floats
from thetaset.sdp.cuts.cycles import Tightening
from thetaset.sdp.cuts.rows import Rows
from thetaset.sdp.cuts.separation import most_violated, violated_subgraphs
from thetaset.sdp.cuts.subgraphs import Subgraphs, fixed_entries
from thetaset.sdp.settings import ThetaSettings

_FACETS_UP_TO = 5
_ALL_UP_TO = 5000
"""If a graph has no more subgraphs of the order than this, all are tried."""


def subgraphs(problem: BoundProblem, *, order: int = 5, tol: float = 1e-4, symmetry: bool = True) -> Bound:
    """θ′ with the violated facets of subgraphs of `order` vertices, or above 5 with hyperplanes."""
    graph, budget, rng = problem.graph, problem.budget, np.random.default_rng(problem.seed)
    tightening = Tightening("vf" if 2 <= order <= _FACETS_UP_TO else "sh", order)
    order = min(order, graph.n)

    def separate(lifted: Floats) -> Rows:
        fixed = fixed_entries(graph)
        if math.comb(graph.n, order) <= _ALL_UP_TO:
            every = Subgraphs(fixed, np.array(list(combinations(range(graph.n), order))))
            violated = most_violated(every, lifted, 3 * graph.n, budget)
        else:
            violated = violated_subgraphs(fixed, lifted, order, rng, budget)
        return tightening.cuts(violated, lifted, budget)

    settings = ThetaSettings(tolerance=tol, symmetry=symmetry)
    return MomentSolver(problem, settings, separate=separate).on_vertices().result()

"""Schrijver's θ′: the theta SDP with X ≥ 0 (A. Schrijver, IEEE Trans. Inf. Theory 25, 1979)."""

import math
from typing import Literal

import numpy as np

from thetaset.bounds.result import Bound, BoundProblem
from thetaset.bounds.solver import MomentSolver
from thetaset.errors import InputError
from thetaset.runtime.arrays import Floats
from thetaset.sdp.certify import EPSILON, certified_shift
from thetaset.sdp.cuts.basis import Basis
from thetaset.sdp.cuts.lifted import LiftedGoal
from thetaset.sdp.settings import ThetaSettings


def schrijver(
    problem: BoundProblem,
    *,
    tol: float = 1e-5,
    absolute: bool = False,
    solver: Literal["bpm", "mosek"] = "bpm",
    symmetry: bool = True,
) -> Bound:
    """θ′. Without a user's cuts, it has converged only once `lower` and `upper` are within `tol`."""
    if solver == "mosek" and problem.cuts is not None:
        raise InputError("cuts of your own need the solver bpm, not mosek")
    settings, start = ThetaSettings(solver, tol, absolute, symmetry=symmetry), None
    solve = MomentSolver(problem, settings, feasible_value=_feasible_value if problem.cuts is None else None)
    if solver == "mosek" and len(kept := np.flatnonzero(problem.graph.weights > 0)):
        from thetaset.sdp.cuts.with_mosek import solve_lifted_with_mosek

        # MOSEK's solution is the start, and our own steps make up what it lacks.
        basis = Basis(problem.graph.subgraph(kept), nonnegative=True)
        start = solve_lifted_with_mosek(basis, None, None, LiftedGoal(math.inf), problem.budget)
    return solve.on_vertices(start).result()


def _feasible_value(matrix: Floats, weights: Floats) -> float:
    """sᵀBs / tr B, for B = diag(s)·X·diag(s) shifted into the cone. X ≥ 0 is 0 on the edges."""
    roots = np.sqrt(weights.clip(0))
    matrix = matrix.clip(0) * np.outer(roots, roots)
    shift = max(certified_shift(matrix), 0.0)
    trace = float(matrix.trace()) + shift * len(roots)
    value = float(roots @ matrix @ roots) + shift * float(roots @ roots)
    rounding = 4 * (len(roots) + 4) * EPSILON  # all terms are positive
    return value / trace * (1 - rounding) if 0 < trace < math.inf else 0.0

"""Schrijver's θ′: the theta SDP with X ≥ 0 (A. Schrijver, IEEE Trans. Inf. Theory 25, 1979)."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from thetaset.bounds.result import Bound, BoundProblem
from thetaset.bounds.solver import NO_PAIRS, MomentSolver, solved
from thetaset.errors import InputError
from thetaset.runtime.arrays import Floats
from thetaset.sdp.certify import EPSILON, certified_shift
from thetaset.sdp.cuts.lifted import LiftedForm, LiftedPoint
from thetaset.sdp.cuts.lifted_solver import LiftedGoal
from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.solution import root_weights


def schrijver(
    problem: BoundProblem,
    *,
    tol: float = 1e-5,
    absolute: bool = False,
    solver: Literal["bpm", "mosek"] = "bpm",
    symmetry: bool = True,
) -> Bound:
    """θ′. Without a user's cuts, it has converged only once `lower` and `upper` are within `tol`."""
    settings = ThetaSettings(solver, tol, absolute, symmetry=symmetry)
    if problem.cuts is None:
        bracketing = _Bracketing(problem, settings)
        return bracketing.solved_by_mosek() if solver == "mosek" else solved(bracketing)
    if solver == "mosek":
        raise InputError("cuts of your own need the solver bpm, not mosek")
    return solved(MomentSolver(problem, settings))


class _Bracketing(MomentSolver):
    """It trusts no estimate, and builds a feasible point instead."""

    def has_converged(self, upper: float, estimate: float, error: float) -> bool:
        if super().has_converged(upper, estimate, error):
            self._offer_primal(self.lifted()[1:, 1:])
        return upper - self.best.lower <= 0.99 * self.allowed_gap()

    def result(self) -> Bound:
        if self.iterations and self.stop_reason != "converged":
            self._offer_primal(self.lifted()[1:, 1:])
        return super().result()

    def solved_by_mosek(self) -> Bound:
        """MOSEK's solution is the start, and our own steps make up what it lacks."""
        from thetaset.sdp.cuts.with_mosek import solve_lifted_with_mosek

        if len(kept := np.flatnonzero(self.graph.weights > 0)):
            form = LiftedForm(self.graph.subgraph(kept), nonnegative=True)
            point = solve_lifted_with_mosek(
                form, None, LiftedPoint.of(self._theta.restricted(kept)), LiftedGoal(math.inf), self.budget
            )
            self.use(NO_PAIRS, lambda _: (point.primal, point.dual / self.unit))
            self.run()
        return self.result()

    def _offer_primal(self, matrix: Floats) -> None:
        """sᵀBs / tr B, for B = diag(s)·X·diag(s) shifted into the cone. X ≥ 0 is 0 on the edges."""
        roots = root_weights(self.graph) / math.sqrt(self.unit)
        matrix = matrix.clip(0) * np.outer(roots, roots)
        shift = max(certified_shift(matrix), 0.0)
        trace = float(matrix.trace()) + shift * len(roots)
        value = float(roots @ matrix @ roots) + shift * float(roots @ roots)
        if 0 < trace < math.inf:
            lower = value / trace * self.unit * (1 - 4 * (len(roots) + 4) * EPSILON)  # all terms are positive
            self.best = replace(self.best, lower=max(self.best.lower, lower))

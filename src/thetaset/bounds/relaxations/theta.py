"""The Lovász theta function."""

from functools import partial

from thetaset.bounds.result import Bound, BoundProblem, from_theta
from thetaset.methods.problem import report_theta
from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.solve import solve_theta


def theta(problem: BoundProblem, *, tol: float = 1e-5, symmetry: bool = True) -> Bound:
    """θ by the solvers of `thetaset.theta`, or with a user's cuts in its lifted form."""
    settings = ThetaSettings(tolerance=tol, symmetry=symmetry)
    if problem.cuts is not None:
        from thetaset.bounds.solver import MomentSolver

        return MomentSolver(problem, settings, nonnegative=False).on_vertices().result()
    report = partial(report_theta, problem.progress)
    solution = solve_theta(problem.graph, settings, budget=problem.budget, seed=problem.seed, report=report)
    return from_theta(solution)

"""θ of a node's graph, as far as a search needs it: a proof if it is below the cutoff, else a point.

Estimates decide when to give a node up, and only certified bounds close it.
"""

from thetaset.methods.branching.node import Evaluation, Visit
from thetaset.runtime.arrays import Floats
from thetaset.runtime.machine import one_blas_pool
from thetaset.sdp.certify import certified_upper
from thetaset.sdp.cuts.basis import Basis
from thetaset.sdp.cuts.lifted import LiftedGoal, LiftedPoint, solve_lifted
from thetaset.sdp.solution import ThetaSolution
from thetaset.sdp.solvers.bpm_plain import PlainIteration

_FULL_TOLERANCE = 1e-5


def of_theta(visit: Visit, theta: ThetaSolution) -> Evaluation:
    """The evaluation by a solve of the trace form."""
    visit.counts.update(sdp_solves=1, sdp_iterations=theta.iterations)
    return Evaluation(theta.upper, theta.x, theta.upper, theta, theta.stop_reason == "time_limit")


def by_lifted_form(visit: Visit, start: LiftedPoint, goal: LiftedGoal) -> Evaluation:
    """The evaluation by the solver of the cycles, with no constraints added."""
    with one_blas_pool(visit.graph.n):
        point = solve_lifted(Basis(visit.graph), None, start, goal, visit.budget)
    visit.counts.update(sdp_solves=1, sdp_iterations=point.iterations)
    return Evaluation(point.upper, point.x, point.value, point)


def by_plain_method(visit: Visit, start: Floats | None, accuracy: float, limit: int) -> Evaluation:
    """The evaluation by at most `limit` steps of Wilson's method. The root is solved to full tolerance.

    Another node is given up once θ seems to be above the cutoff less `accuracy`.
    """
    graph, method, at_root = visit.graph, PlainIteration(visit.graph, start), not visit.node.depth
    with one_blas_pool(graph.n):
        while True:
            method.step()
            if not at_root and (upper := method.upper_below(visit.cutoff)) < visit.cutoff:
                break
            hopeless = not at_root and method.estimate - method.error > visit.cutoff - accuracy
            if hopeless or method.residual < _FULL_TOLERANCE or method.iterations >= limit or visit.is_late():
                upper = certified_upper(graph, method.edge_duals)
                break
    visit.counts.update(sdp_solves=1, sdp_iterations=method.iterations)
    x = method.primal.diagonal() * (method.estimate / graph.weights)  # exact at an optimum, and steady before
    return Evaluation(upper, x, min(method.estimate, upper), method, visit.is_late())

"""The lifted SDP with added constraints by the boundary point method, to the accuracy that a node needs."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from thetaset.runtime.budget import Budget
from thetaset.sdp.cuts.constraints import Constraints
from thetaset.sdp.cuts.lifted import DualBound, LiftedForm, LiftedPoint
from thetaset.sdp.cuts.moments import MomentForm, balanced_penalty
from thetaset.sdp.solvers.splitting import SINGLE_PRECISION_ABOVE, Pace, points

_CHECK_EVERY = 5
_LINEARISE_FROM = 60
"""From this order on, a float32 solve makes an eigendecomposition only where it checks its progress."""
_DESCENDING = 0.5
"""σ, over the balanced one, while the value is above a cutoff. The value falls faster, but the bound lags."""
_PROVING = 1.5
"""The same once it is below. The dual becomes feasible sooner, so the bound catches up."""
_UNCONSTRAINED = 4
"""A further factor on σ when there are no added constraints."""
_RELAXATION = 1.6


@dataclass(frozen=True)
class LiftedGoal:
    """A solve stops at a certified bound below `cutoff`, or within `tolerance` of the optimum.

    Above a cutoff, being within `share` of the distance to it is enough too, or `loosest` if that is less.
    """

    tolerance: float
    cutoff: float = -math.inf
    share: float = 0.0
    max_iterations: int = 20000
    loosest: float = math.inf

    def allowed_error(self, value: float) -> float:
        """The absolute accuracy that is enough if the optimum is about `value`."""
        return max(self.tolerance, min(self.share * (value - self.cutoff), self.loosest) if self.share else 0)


def solve_lifted(
    form: LiftedForm,
    constraints: Constraints | None,
    start: LiftedPoint,
    goal: LiftedGoal,
    budget: Budget,
    *,
    frozen: bool = False,
) -> LiftedPoint:
    """Solve from `start` and the constraints' multipliers, which are updated in place.

    With `frozen` multipliers the constraints are not enforced, but priced: the result is the value of
    the Lagrangian relaxation. `upper` is certified however the solve ends.
    """
    single = goal.allowed_error(start.value) > SINGLE_PRECISION_ABOVE * start.value
    pace = Pace(
        run=(_CHECK_EVERY - 1) * (single and form.graph.n >= _LINEARISE_FROM), memory=8, trust=math.inf
    )
    primal, dual = start.primal * form.outer, start.dual / (form.unit * form.outer)
    penalty, packing = balanced_penalty(primal, dual), form.moments.packing
    if math.isfinite(goal.cutoff):
        penalty *= _PROVING if start.value < goal.cutoff else _DESCENDING
        penalty *= 1 if constraints else _UNCONSTRAINED
        pace = replace(pace, relaxation=_RELAXATION)
    linear = MomentForm(form.moments, constraints, penalty, frozen)
    state = packing.pack(primal - penalty * dual)
    upper, next_check, reason = math.inf, _CHECK_EVERY, ""
    for point in points(linear, state.astype(np.float32) if single else state, pace):
        if not ((point.exact and point.steps >= next_check) or budget.expired()):
            continue
        next_check = point.steps + _CHECK_EVERY
        dual = packing.unpack(linear.dual(point)) * (form.unit * form.outer)
        value, error = (each * form.unit for each in linear.estimate(point))
        allowed = goal.allowed_error(value)
        if point.steps >= goal.max_iterations or budget.expired():
            reason = budget.stop_reason if budget.expired() else "iteration_limit"
        if reason or error <= allowed:
            upper = min(upper, DualBound(form, dual, constraints).certified())
        elif value < goal.cutoff:
            upper = min(upper, DualBound(form, dual, constraints).certified_below(goal.cutoff))
        if upper < goal.cutoff:
            reason = "cutoff"
        elif error <= allowed and upper - value <= allowed:
            reason = "converged"
        if reason:
            break
    primal = packing.unpack((point.primal + point.residual).astype(np.float64)) / form.outer
    return LiftedPoint(primal, dual, value, upper, point.steps, reason)

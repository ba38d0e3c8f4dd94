"""The lifted SDP with added constraints by the boundary point method, to the accuracy that a node needs.

It is max wᵀx over Y = [[1, xᵀ], [x, X]] ⪰ 0 with diag(X) = x and zeros on the edges, for w > 0.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import Budget
from thetaset.sdp.cuts.basis import Added, Basis
from thetaset.sdp.cuts.moments import MomentForm
from thetaset.sdp.solution import ThetaSolution
from thetaset.sdp.solvers.splitting import SINGLE_PRECISION_ABOVE, Pace, points

_SHRINKING_POWER = 0.3
"""A subgraph's θ is first guessed to fall as this power of its order."""
_CHECK_EVERY = 5
_LINEARISE_FROM = 60
"""From this order on, a float32 solve makes an eigendecomposition only where it checks its progress."""
_DESCENDING, _UNCONSTRAINED = 0.4, 1.5
"""σ over the balanced one, with and without added constraints. A small σ lowers the value fast."""
_PROVING = 3
"""A further factor once the value is below the cutoff. The bound then catches up sooner."""


@dataclass(frozen=True, eq=False)
class LiftedPoint:
    """Where a solve ended: [[1, xᵀ], [x, X]], its dual matrix, the optimum's estimate, and a proved bound.

    If that is below the cutoff, `proof` has the Z that proves it, and the factor for the multipliers.
    """

    primal: Floats = field(repr=False)
    dual: Floats = field(repr=False)
    value: float
    upper: float
    iterations: int = 0
    stop_reason: str = "converged"
    proof: tuple[Floats, float] | None = field(default=None, repr=False)

    @classmethod
    def of(cls, theta: ThetaSolution) -> LiftedPoint:
        """The point that a solution of the trace form maps to."""
        return cls(theta.lifted_matrix(), theta.lifted_dual_matrix(), theta.upper, theta.upper)

    @property
    def x(self) -> Floats:
        """The point's x."""
        return self.primal.diagonal()[1:].copy()

    def restricted(self, vertices: Ints, taken_weight: float) -> LiftedPoint:
        """A start for the subgraph on these vertices, once others of this weight have been taken."""
        rows = np.append(0, vertices + 1)
        primal, dual = self.primal[np.ix_(rows, rows)], self.dual[np.ix_(rows, rows)]
        dual[0, 0] -= taken_weight
        guess = (self.value - taken_weight) * (len(rows) / len(self.primal)) ** _SHRINKING_POWER
        return LiftedPoint(primal, dual, guess, math.inf)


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
    basis: Basis,
    added: Added | None,
    start: LiftedPoint,
    goal: LiftedGoal,
    budget: Budget,
    frozen: bool = False,
) -> LiftedPoint:
    """Solve from `start` and the constraints' multipliers, which are updated in place.

    With `frozen` multipliers the constraints are not enforced, but priced: the result is the value of
    the Lagrangian relaxation. `upper` is certified however the solve ends.
    """
    single = goal.allowed_error(start.value) > SINGLE_PRECISION_ABOVE * start.value
    run = _CHECK_EVERY - 1 if single and basis.order > _LINEARISE_FROM else 0
    boost, relaxation = 1.0, 1.0
    if math.isfinite(goal.cutoff):
        boost = (_DESCENDING if added else _UNCONSTRAINED) * (_PROVING if start.value < goal.cutoff else 1)
        relaxation = 1.6
    form, next_check = MomentForm(basis, basis.scales(), added, frozen), _CHECK_EVERY
    state = form.start(start.primal, start.dual, boost)
    for point in points(
        form, state.astype(np.float32) if single else state, Pace(run, 8, math.inf, relaxation)
    ):
        if not ((point.exact and point.steps >= next_check) or budget.expired()):
            continue
        next_check, (value, error) = point.steps + _CHECK_EVERY, form.estimate(point)
        allowed, last = goal.allowed_error(value), point.steps >= goal.max_iterations or budget.expired()
        if last or error <= allowed or value < goal.cutoff:
            candidate = form.candidate(point)
            if last or candidate.value < goal.cutoff or max(error, candidate.value - value) <= allowed:
                dual, upper = form.certified(candidate, added)
                if last or upper < goal.cutoff or max(error, upper - value) <= allowed:
                    break
    reason = (budget.stop_reason if budget.expired() else "iteration_limit") if last else "converged"
    reason, proof = ("cutoff", (dual, candidate.stretch)) if upper < goal.cutoff else (reason, None)
    feasible = point.primal + point.residual, point.primal - point.state - point.residual
    return LiftedPoint(*form.unscaled(*feasible), value, upper, point.steps, reason, proof)

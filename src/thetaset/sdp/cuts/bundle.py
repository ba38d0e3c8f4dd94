"""The proximal bundle method for the SDP with exact subgraph constraints.

With multipliers U_I for the equations X_I = Σ λ_s ssᵀ, the Lagrangian dual is

    f(U) = max over TH² of (wᵀx − Σ_I ⟨U_I, X_I⟩)  +  Σ_I max over stable s of ⟨U_I, ssᵀ⟩.

The first term is an SDP of the size of θ's, and is modelled by the solutions seen so far. The second
is kept exact. Every f(U) is an upper bound, and the least is z^C.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from thetaset.runtime.arrays import Floats
from thetaset.runtime.budget import Budget, clock
from thetaset.sdp.cuts.constraints import Hulls
from thetaset.sdp.cuts.lifted import LiftedForm, LiftedPoint
from thetaset.sdp.cuts.lifted_solver import LiftedGoal
from thetaset.sdp.cuts.subgraphs import frobenius_metric

Oracle = Callable[[Hulls, LiftedPoint, LiftedGoal], LiftedPoint]
"""Evaluates f at the multipliers of the hulls, from a warm start."""

PAPER_ITERATIONS = 15
_MAX_PLANES = 20
_MASTER_ROUNDS, _MASTER_GAP = 60, 0.3
_SERIOUS_SHARE = 0.05
_FIRST_REACH, _LAST_REACH = 0.5, 3.0


@dataclass(frozen=True, eq=False)
class _Plane:
    """A point of TH², which gives the minorant objective − ⟨U, entries⟩ of the first term."""

    primal: Floats
    objective: float
    entries: Floats


class Bundle:
    """Minimises f from the hulls' multipliers, which it leaves at the best point found."""

    def __init__(self, form: LiftedForm, hulls: Hulls, oracle: Oracle) -> None:
        self._form, self._hulls, self._oracle = form, hulls, oracle
        self._metric = frobenius_metric(hulls.subgraphs.order)
        self._reach = _FIRST_REACH
        self._planes: list[_Plane] = []
        self._shares: Floats = np.zeros(0)

    def solve(self, start: LiftedPoint, goal: LiftedGoal, budget: Budget, iterations: int) -> LiftedPoint:
        """The least certified f found, with the aggregate of the primal solutions as the point.

        Steps are judged by the estimates of f, which the certified values lag behind.
        """
        center = last = self._oracle(self._hulls, start, goal)
        upper, spent, reason = last.upper, last.iterations, "iteration_limit"
        self._add(last.primal)
        for _ in range(iterations - 1):
            if upper < goal.cutoff or budget.expired():
                break
            trial, modelled = self._trial_point(center.value, budget)
            promised = center.value - modelled
            if promised <= goal.tolerance and self._reach < _LAST_REACH:  # a short step proves nothing
                self._reach *= 4
                continue
            if promised <= goal.tolerance:
                reason = "converged"
                break
            accuracy = max(goal.tolerance, 0.1 * promised)
            last = self._oracle(trial, last, replace(goal, tolerance=accuracy, share=0))
            upper, spent = min(upper, last.upper), spent + last.iterations
            gained = (center.value - last.value) / promised
            if gained >= _SERIOUS_SHARE:
                center = last
                self._hulls.duals[:] = trial.duals
            self._reach *= 1.5 if gained > 0.6 else 0.7 if gained < 0 else 1
            self._add(last.primal)
        reason = "cutoff" if upper < goal.cutoff else budget.stop_reason if budget.expired() else reason
        return replace(center, primal=self._aggregate(), upper=upper, iterations=spent, stop_reason=reason)

    def _add(self, primal: Floats) -> None:
        if len(self._planes) >= _MAX_PLANES:
            self._planes, self._shares = [self._plane(self._aggregate()), *self._planes[-4:]], np.eye(5)[0]
        self._planes.append(self._plane(primal))
        self._shares = np.append(self._shares, 0.0 if len(self._shares) else 1.0)

    def _plane(self, primal: Floats) -> _Plane:
        objective = float(self._form.weights @ primal.diagonal()[1:])
        return _Plane(primal, objective, self._hulls.subgraphs.read(primal))

    def _aggregate(self) -> Floats:
        aggregate: Floats = np.tensordot(self._shares, [plane.primal for plane in self._planes], 1)
        return aggregate

    def _trial_point(self, center_value: float, budget: Budget) -> tuple[Hulls, float]:
        """The minimiser of the model plus ‖U − Ū‖² / (2·reach), and the value there of the planes' mixture.

        The dual of that problem is over a mixture X̄ of the planes and a point P_I of each STAB²,
        and is solved for each in turn, with momentum. Then U = Ū + reach · (X̄ − P). A plane from
        an inexact solution may pass above f at the centre Ū, and is lowered.
        """
        hulls, reach = self._hulls, self._reach
        entries = np.array([plane.entries for plane in self._planes])
        objectives = np.array([plane.objective for plane in self._planes])
        heights = objectives - np.tensordot(entries, hulls.multipliers)
        excess = np.maximum(heights + hulls.support() - center_value / self._form.unit, 0)
        objectives, heights = objectives - excess, heights - excess
        shift = hulls.multipliers / (self._metric * reach)
        root_metric, previous = np.sqrt(self._metric), None
        for turn in range(_MASTER_ROUNDS):
            target = np.tensordot(self._shares, entries, 1) + shift
            nearest = hulls.subgraphs.nearest(target, hulls.mixes)
            trial = replace(hulls, duals=reach * self._metric * (target - nearest))
            values = (
                objectives - np.tensordot(entries, trial.multipliers) + trial.support()
            ) * self._form.unit
            modelled = float(self._shares @ values)
            if values.max() - modelled <= _MASTER_GAP * (center_value - modelled) or budget.expired():
                break
            ahead = nearest if previous is None else nearest + turn / (turn + 3) * (nearest - previous)
            offsets, previous = ((entries - ahead) * root_metric).reshape(len(entries), -1), nearest
            self._shares = _simplex_minimum(reach * offsets @ offsets.T, heights)
        return trial, modelled


def _simplex_minimum(hessian: Floats, linear: Floats) -> Floats:
    """argmin ½aᵀHa − lᵀa over the simplex, as nonnegative least squares with a heavy row for Σa = 1."""
    with clock.paused():
        from scipy import linalg, optimize
    size = float(hessian.diagonal().max()) + float(np.ptp(linear)) + 1e-12
    root = linalg.cholesky(hessian / size + 1e-9 * np.eye(len(linear)))
    target = linalg.solve_triangular(root, (linear - linear.max()) / size, trans="T")
    rows = np.vstack([root, np.full(len(linear), 1e3)])
    shares = optimize.nnls(rows, np.append(target, 1e3), maxiter=1000)[0]
    normalized: Floats = shares / shares.sum()
    return normalized

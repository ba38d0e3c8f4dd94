"""The proximal bundle method for the SDP with exact subgraph constraints.

With multipliers U_I for the equations X_I = Σ λ_s ssᵀ, the Lagrangian dual is

    f(U) = max over TH² of (wᵀx − Σ_I ⟨U_I, X_I⟩)  +  Σ_I max over stable s of ⟨U_I, ssᵀ⟩.

The first term is an SDP of the size of θ's. Each of its solutions seen so far gives a plane below it, and
those planes are its model. The second term is kept exact. Every f(U) is an upper bound, and the least is z^C.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from thetaset.runtime.arrays import Floats
from thetaset.runtime.budget import Budget, clock
from thetaset.sdp.cuts.basis import Basis
from thetaset.sdp.cuts.constraints import Hulls
from thetaset.sdp.cuts.lifted import LiftedGoal, LiftedPoint
from thetaset.sdp.cuts.subgraphs import frobenius_metric

_MASTER_ROUNDS, _MASTER_GAP = 60, 0.3
_SERIOUS_SHARE = 0.05
_FIRST_REACH, _LAST_REACH = 0.5, 3.0


def solve_by_bundle(
    solver: Callable[..., LiftedPoint],
    basis: Basis,
    hulls: Hulls,
    start: LiftedPoint,
    goal: LiftedGoal,
    budget: Budget,
    iterations: int,
) -> LiftedPoint:
    """The least certified f found, with the aggregate of the `solver`'s primal solutions as the point.

    It starts from the hulls' multipliers, and leaves them at the centre. Steps are judged by the certified
    values of f: an estimate that is too low would block all later ones.
    """
    center = last = solver(basis, hulls, start, goal, budget, frozen=True)
    upper, spent, reach = last.upper, last.iterations, _FIRST_REACH
    primals, shares = [last.primal], np.array([1.0])
    for _ in range(iterations - 1):
        if upper < goal.cutoff or budget.expired():
            break
        trial, shares, modelled = _trial_point(basis, hulls, primals, shares, center.value, reach, budget)
        promised = center.upper - modelled
        if promised <= goal.tolerance:
            if reach >= _LAST_REACH:
                break
            reach *= 4  # a short step proves nothing
            continue
        accuracy = replace(goal, tolerance=max(goal.tolerance, 0.1 * promised), share=0)
        last = solver(basis, trial, last, accuracy, budget, frozen=True)
        upper, spent = min(upper, last.upper), spent + last.iterations
        gained = (center.upper - last.upper) / promised
        if gained >= _SERIOUS_SHARE:
            center, hulls.duals[:] = last, trial.duals
        reach *= 1.5 if gained > 0.6 else 0.7 if gained < 0 else 1
        primals, shares = [*primals, last.primal], np.append(shares, 0)
    return replace(center, primal=np.tensordot(shares, primals, 1), upper=upper, iterations=spent)


def _trial_point(
    basis: Basis,
    hulls: Hulls,
    primals: list[Floats],
    shares: Floats,
    level: float,
    reach: float,
    budget: Budget,
) -> tuple[Hulls, Floats, float]:
    """The minimiser of the model plus ‖U − Ū‖² / (2·reach), the planes' shares, and their mixture's value.

    The dual of that problem is over a mixture X̄ of the planes and a point P_I of each STAB², and is solved
    for each in turn, with momentum. Then U = Ū + reach · (X̄ − P). A plane from an inexact solution may pass
    above the `level` of f at the centre Ū, and is lowered.
    """
    metric, previous = frobenius_metric(hulls.subgraphs.order), None
    entries = np.array([hulls.subgraphs.read(primal) for primal in primals])
    prices = np.tensordot(entries, hulls.duals)
    objectives = np.array([basis.graph.weights @ primal.diagonal()[1:] / basis.unit for primal in primals])
    objectives = np.minimum(objectives, level / basis.unit + prices - hulls.price()[1])
    for turn in range(_MASTER_ROUNDS):
        target = np.tensordot(shares, entries, 1) + hulls.duals / (metric * reach)
        nearest = hulls.subgraphs.nearest(target, hulls.mixes)
        trial = replace(hulls, duals=reach * metric * (target - nearest))
        values = (objectives - np.tensordot(entries, trial.duals) + trial.price()[1]) * basis.unit
        modelled = float(shares @ values)
        if values.max() - modelled <= _MASTER_GAP * (level - modelled) or budget.expired():
            break
        ahead = nearest if previous is None else nearest + turn / (turn + 3) * (nearest - previous)
        offsets, previous = ((entries - ahead) * np.sqrt(metric)).reshape(len(entries), -1), nearest
        shares = _simplex_minimum(reach * offsets @ offsets.T, objectives - prices)
    return trial, shares, modelled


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

"""Algorithm 1 of Gaar, Siebenhofer and Wiegele: cycles of solving the SDP and adding violated subgraphs."""

from __future__ import annotations

from contextlib import nullcontext
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from thetaset.errors import InputError
from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats
from thetaset.runtime.budget import Budget
from thetaset.runtime.machine import one_blas_pool
from thetaset.sdp.cuts.basis import Added, Basis
from thetaset.sdp.cuts.bundle import solve_by_bundle
from thetaset.sdp.cuts.constraints import Hulls, separating_hyperplanes, violated_facets
from thetaset.sdp.cuts.facets import MAX_FACET_ORDER
from thetaset.sdp.cuts.lifted import LiftedGoal, LiftedPoint, solve_lifted
from thetaset.sdp.cuts.rows import CutPool, Rows
from thetaset.sdp.cuts.separation import violated_subgraphs
from thetaset.sdp.cuts.subgraphs import Subgraphs, fixed_entries

Variant = Literal["th", "ch", "bd", "vf", "sh"]

_MAX_ORDER = {"th": 12, "ch": 8, "bd": 8, "vf": MAX_FACET_ORDER, "sh": 12}
_INACTIVE_DUAL = 0.01
_FORECAST_CYCLES = 5
_FORECAST_SHARE = 0.75
_MAX_CYCLES = 50
_STALL_CYCLES = 3
_SCHRIJVER_ITERATIONS = 300
_ACCURACY, _SHARE_OF_GAP = 2e-4, 0.05
"""A cycle's SDP is solved once its error is this share of θ, or that share of the way to the cutoff."""
CYCLE_ITERATIONS = 25


@dataclass(frozen=True)
class Tightening:
    """How θ is tightened: by subgraphs of `order` vertices, and by X ≥ 0 with `schrijver`.

    `variant` is th (no subgraphs), ch (convex hull), bd (bundle), vf (violated facets) or sh
    (separating hyperplanes). Each SDP of a cycle gets at most `cycle_iterations` of the built-in solver.
    """

    variant: Variant = "th"
    order: int = 5
    schrijver: bool = False
    mosek: bool = False
    cycle_iterations: int = CYCLE_ITERATIONS
    bundle_iterations: int = 15

    def __post_init__(self) -> None:
        largest = _MAX_ORDER[self.variant]
        if not 2 <= self.order <= largest:
            raise InputError(f"the order of the subgraphs must be 2 to {largest} here, not {self.order}")
        for name in ("cycle_iterations", "bundle_iterations"):
            if getattr(self, name) < 1:
                raise InputError(f"{name} must be 1 or more, not {getattr(self, name)}")

    def cuts(self, subgraphs: Subgraphs, matrix: Floats, budget: Budget) -> Rows:
        """The facets or hyperplanes for subgraphs that a lifted matrix violates."""
        if self.variant == "vf":
            return violated_facets(subgraphs, matrix, budget)
        return separating_hyperplanes(subgraphs, matrix)

    def constraints(self, old: Added | None, subgraphs: Subgraphs, matrix: Floats, budget: Budget) -> Added:
        """The old constraints that are still active, and what this variant adds for violated subgraphs."""
        if self.variant in ("ch", "bd"):
            new = Hulls.of(subgraphs)
            return old.renewed(new, _INACTIVE_DUAL) if isinstance(old, Hulls) else new
        pool = old if isinstance(old, CutPool) else CutPool(len(matrix) - 1)
        pool.keep(pool.duals >= _INACTIVE_DUAL)
        pool.add(pool.violated(self.cuts(subgraphs, matrix, budget), matrix, np.arange(matrix.size)))
        return pool

    def solve(
        self, basis: Basis, added: Added | None, start: LiftedPoint, goal: LiftedGoal, budget: Budget
    ) -> LiftedPoint:
        """Solve the SDP with the constraints, whose multipliers are updated."""
        solver = solve_lifted
        if self.mosek:
            from thetaset.sdp.cuts.with_mosek import solve_lifted_with_mosek

            solver = solve_lifted_with_mosek
        # MOSEK takes its number of threads from BLAS, so that must stay at what the user asked for.
        with nullcontext() if self.mosek else one_blas_pool(basis.order):
            if self.variant == "bd" and isinstance(added, Hulls) and added:
                return solve_by_bundle(solver, basis, added, start, goal, budget, self.bundle_iterations)
            return solver(basis, added, start, goal, budget)


def tighten(
    graph: Graph, theta: LiftedPoint, relaxation: Tightening, cutoff: float, seed: int, budget: Budget
) -> tuple[LiftedPoint, Added | None, int]:
    """Lower the bound θ of a graph with positive weights for as long as it may come below `cutoff`.

    Returns the last point with the least bound and all iterations, its constraints, and the number of SDPs.
    """
    basis, fixed = Basis(graph, nonnegative=relaxation.schrijver), fixed_entries(graph)
    goal = LiftedGoal(_ACCURACY * theta.value, cutoff, _SHARE_OF_GAP, relaxation.cycle_iterations)
    point, iterations, rng = theta, 0, np.random.default_rng(seed)
    if relaxation.schrijver:
        limit = max(_SCHRIJVER_ITERATIONS, relaxation.cycle_iterations)
        point = relaxation.solve(basis, None, point, replace(goal, max_iterations=limit), budget)
        iterations = point.iterations
    values, uppers = [point.value], [min(theta.upper, point.upper)]
    constraints: Added | None = None
    while relaxation.variant != "th" and uppers[-1] >= cutoff and may_reach(values, cutoff):
        if _has_stalled(values, goal.tolerance) and _has_stalled(uppers, goal.tolerance):
            break
        subgraphs = violated_subgraphs(fixed, point.primal, relaxation.order, rng, budget)
        if not subgraphs or budget.expired():
            break
        constraints = relaxation.constraints(constraints, subgraphs, point.primal, budget)
        point = relaxation.solve(basis, constraints, point, goal, budget)
        values.append(point.value)
        uppers.append(min(uppers[-1], point.upper))
        iterations += point.iterations
    solves = relaxation.schrijver + len(values) - 1
    return replace(point, upper=uppers[-1], iterations=iterations), constraints, solves


def _has_stalled(values: list[float], tolerance: float) -> bool:
    """The forecast rests on the mean gain, so large early gains would keep it hopeful for long after."""
    return len(values) > _STALL_CYCLES and values[-1 - _STALL_CYCLES] - values[-1] < tolerance


def may_reach(values: list[float], cutoff: float) -> bool:
    """The forecast: whether five more cycles, each gaining 0.75 of the mean so far, would pass the cutoff.

    >>> may_reach([30.0, 29.0], 26), may_reach([30.0, 29.0], 25)
    (True, False)
    """
    cycles = len(values) - 1
    if not 0 < cycles < _MAX_CYCLES:
        return not cycles
    return values[-1] - _FORECAST_CYCLES * _FORECAST_SHARE * (values[0] - values[-1]) / cycles < cutoff

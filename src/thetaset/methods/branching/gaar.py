"""The best-first branch and bound of Gaar, Siebenhofer and Wiegele, with its five bounds.

E. Gaar, M. Siebenhofer, A. Wiegele, An SDP-based approach for computing the stability number of a
graph, 2021. Each method's options are these:

- `start_bound`: only heavier sets are sought.
- `order`: the number of vertices in a subgraph.
- `cycle_iterations`: the most iterations that the built-in solver spends on one SDP with subgraphs.
- `schrijver`: require X ≥ 0 as well.
- `solver`: `mosek` solves every SDP below the root's θ with MOSEK.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Literal

import numpy as np

from thetaset.methods.branching.node import Ancestor, Evaluation, Strategy, Visit
from thetaset.methods.branching.node_solver import by_lifted_form, of_theta
from thetaset.methods.branching.schedule import greedy_when_due, paper_heuristics
from thetaset.methods.branching.tree import TreeSearch
from thetaset.methods.problem import Outcome, Problem
from thetaset.runtime.arrays import Floats, Ints
from thetaset.sdp import cost
from thetaset.sdp.cuts.cycles import CYCLE_ITERATIONS, Tightening, Variant, tighten
from thetaset.sdp.cuts.lifted import LiftedGoal, LiftedPoint
from thetaset.sdp.settings import ThetaSettings
from thetaset.sdp.solve import solve_theta

Solver = Literal["auto", "mosek"]

_ENUMERATION_SIZE = 23
_FINEST, _LOOSEST = 5e-5, 2e-3
"""The relative accuracy of θ in a node where it is near the cutoff, and in one where it is far above."""
_NODE_ITERATIONS = 500
_IPM_STEP = 4
"""Nodes go to the interior point method if one of its steps costs at most this many eigendecompositions."""


def gaar_th(
    problem: Problem, *, start_bound: float = 0, schrijver: bool = False, solver: Solver = "auto"
) -> Outcome:
    """Branch and bound on θ alone."""
    relaxation = Tightening("th", schrijver=schrijver, mosek=solver == "mosek")
    return gaar_search(problem, relaxation, start_bound).run()


def _with_subgraphs(variant: Variant, summary: str) -> Callable[..., Outcome]:
    def method(
        problem: Problem,
        *,
        start_bound: float = 0,
        order: int = 5,
        schrijver: bool = False,
        solver: Solver = "auto",
        cycle_iterations: int = CYCLE_ITERATIONS,
    ) -> Outcome:
        relaxation = Tightening(variant, order, schrijver, solver == "mosek", cycle_iterations)
        return gaar_search(problem, relaxation, start_bound).run()

    method.__name__ = method.__qualname__ = f"gaar_{variant}"
    method.__doc__ = summary
    return method


gaar_ch = _with_subgraphs("ch", "Branch and bound with exact subgraph constraints as convex hulls (4).")
gaar_bd = _with_subgraphs("bd", "Branch and bound with (4) solved approximately by the bundle method.")
gaar_vf = _with_subgraphs("vf", "Branch and bound with the violated facets (5) of the subgraphs' polytopes.")
gaar_sh = _with_subgraphs(
    "sh", "Branch and bound with a separating hyperplane (8) for each violated subgraph."
)


def gaar_search(problem: Problem, relaxation: Tightening, start_bound: float = 0) -> TreeSearch:
    """The search, ready to `run()`. It solves the root if that is not given."""
    if relaxation.mosek:
        from thetaset.sdp.solvers.mosek import require_mosek

        require_mosek()
    bound = _GaarBound(problem, relaxation)
    tightener = bound.tighten if relaxation.variant != "th" or relaxation.schrijver else None
    strategy = Strategy(
        bound.theta,
        _nearest_half,
        "best-first",
        paper_heuristics,
        tightener,
        enumerate_up_to=_ENUMERATION_SIZE,
    )
    return TreeSearch(problem, strategy, start_bound=start_bound)


def _nearest_half(x: Floats) -> int:
    return int(np.argmin(np.abs(x - 0.5)))


class _GaarBound:
    """θ first, so that the heuristics can read it and raise the cutoff; then the cycles."""

    def __init__(self, problem: Problem, relaxation: Tightening) -> None:
        self._graph, self._relaxation, self._root = problem.graph, relaxation, None
        n, m = problem.graph.n, problem.graph.m
        if root := problem.root:
            self._root = Ancestor(
                np.arange(0), np.arange(n), Evaluation(root.upper, root.x, root.upper, root)
            )
        # From a parent's solution, `ipm` needs a few steps. `bpm` needs tens, and on sparse graphs hundreds.
        sparse = cost.ipm_step_seconds(n, m, m + 1) <= _IPM_STEP * cost.eigen_seconds(n)
        self._solver = "mosek" if relaxation.mosek else "ipm" if sparse else "bpm"

    def theta(self, visit: Visit) -> Evaluation:
        """θ from the parent's solution: stopped at the cutoff if it is below, else fit to be read."""
        parent, start = visit.node.ancestor or self._root, None
        if parent and len(parent.free) == visit.graph.n:
            return parent.evaluation
        if parent:
            places, taken_weight = visit.node.since(parent, self._graph)
            if self._solver == "bpm":
                point = _lifted(parent.evaluation).restricted(places, taken_weight)
                size = max(visit.cutoff, float(visit.graph.weights.max()))
                goal = LiftedGoal(_FINEST * size, visit.cutoff, 0.5, _NODE_ITERATIONS, _LOOSEST * size)
                return by_lifted_form(visit, point, goal)
            start = parent.evaluation.solution.restricted(places)
        settings = ThetaSettings(self._solver, 1e-6, shortcuts=False, max_iterations=_NODE_ITERATIONS)
        theta = solve_theta(visit.graph, settings, budget=visit.budget, warm_start=start, cutoff=visit.cutoff)
        if theta.upper >= visit.cutoff and theta.upper - theta.lower > _LOOSEST * theta.lower:
            visit.counts["sdp_iterations"] += theta.iterations
            settings = replace(settings, tolerance=_LOOSEST)
            theta = solve_theta(visit.graph, settings, budget=visit.budget, warm_start=theta)
        return of_theta(visit, theta)

    def tighten(self, visit: Visit, theta: Evaluation) -> tuple[Evaluation, Iterable[Ints]]:
        """The cycles. Children start from θ's solution, as they start with no subgraphs."""
        start, relaxation = _lifted(theta), self._relaxation
        last, _, solves = tighten(visit.graph, start, relaxation, visit.cutoff, visit.seed, visit.budget)
        visit.counts.update(sdp_solves=solves, sdp_iterations=last.iterations)
        return replace(theta, upper=last.upper, x=last.x), greedy_when_due(visit, last.x)


def _lifted(theta: Evaluation) -> LiftedPoint:
    return theta.solution if isinstance(theta.solution, LiftedPoint) else LiftedPoint.of(theta.solution)

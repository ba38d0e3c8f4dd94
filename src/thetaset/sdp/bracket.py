"""The best bounds found so far in one solve, and the decision to stop."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats
from thetaset.runtime.budget import Budget
from thetaset.sdp.certifier import Certifier
from thetaset.sdp.certify import EPSILON
from thetaset.sdp.solution import ThetaSolution, normalized_primal


@dataclass(frozen=True)
class Goal:
    """A solve is done at upper − lower ≤ relative · lower + absolute, or on either side of `cutoff`."""

    relative: float
    absolute: float
    cutoff: float | None = None
    max_iterations: int | None = None
    report: Callable[[float], None] = lambda _: None
    """Is told of each better upper bound."""

    def for_part(self, settled: float, unit: float) -> Goal:
        """The goal for a value t with θ ≤ settled + unit · t. Reports allow for rounding in that sum."""
        return replace(
            self,
            absolute=self.absolute / unit,
            cutoff=None if self.cutoff is None else (self.cutoff - settled) / unit,
            report=lambda upper: self.report((settled + unit * upper) * (1 + 1e-12)),
        )


class Bracket:
    """Solvers offer their points here, one solver after another, and ask `verdict()` whether to go on.

    Solvers need positive weights. Both bounds are certified at all times.
    """

    def __init__(self, graph: Graph, goal: Goal, budget: Budget, use_stable_sets: bool = False) -> None:
        self.graph, self.goal, self.budget = graph, goal, budget
        self.use_stable_sets = use_stable_sets
        self.iterations = 0
        self.penalty = 0.0
        self.stable_weight = 0.0
        self.use_symmetry = True
        self.solver = "reductions"
        self._out_of_time = False
        weights = np.maximum(graph.weights, 0)
        self.upper = math.fsum(weights.tolist()) * (1 + 4 * EPSILON)
        self.edge_duals: Floats = np.zeros(graph.m)
        self.factor: Floats = np.zeros((graph.n, 0))
        self.diagonal: Floats = np.full(graph.n, 1 / graph.n)
        self.lower = float(weights.mean()) * (1 - (graph.n + 2) * EPSILON)

    @cached_property
    def certifier(self) -> Certifier:
        """What certifies the dual points."""
        return Certifier.cheapest(self.graph, self.budget)

    @property
    def allowed_gap(self) -> float:
        """The width at which the bracket has converged."""
        return self.goal.relative * self.lower + self.goal.absolute

    def useful_gap(self, estimate: float) -> float:
        """The width at which a bracket around this estimate of θ may end the solve."""
        if self.goal.cutoff is None:
            return self.goal.relative * estimate + self.goal.absolute
        return max(self.allowed_gap, 2 * abs(estimate - self.goal.cutoff))

    def offer_primal(self, factor: Floats, diagonal: Floats | None = None) -> None:
        """Keep the primal point near FFᵀ + diag(diagonal), if it is the best."""
        diagonal = np.zeros(self.graph.n) if diagonal is None else diagonal
        factor, diagonal, value = normalized_primal(self.graph, factor, diagonal)
        if value > self.lower:
            self.factor, self.diagonal, self.lower = factor, diagonal, value

    def offer_dual(self, edge_duals: Floats, bound: float) -> bool:
        """Keep a dual point if it is the best and can be certified. Says whether it was kept."""
        return bound < self.upper and self.offer_certified(
            edge_duals, self.certifier.upper(self.graph, edge_duals, bound)
        )

    def offer_tight_dual(self, edge_duals: Floats, bound: float) -> None:
        """Offer a dual point whose matrix is singular, with the least margin that a proof needs."""
        for margin in (1e-12, 1e-9):
            if self.offer_dual(edge_duals, bound * (1 + margin)):
                break

    def offer_certified(self, edge_duals: Floats, upper: float) -> bool:
        """Keep a dual point whose bound is proved already, if it is the best. Says whether it was kept."""
        if not upper < self.upper:
            return False
        self.edge_duals, self.upper = edge_duals, upper
        self.goal.report(upper)
        return True

    def reserve(self, seconds: float) -> None:
        """End the solve now if the next step, of about this many seconds, would run well past the limit."""
        self._out_of_time |= seconds > self.budget.remaining() + 0.5

    def verdict(self) -> str | None:
        """Why the solve is over, or None."""
        goal = self.goal
        if self.upper - self.lower <= self.allowed_gap:
            return "converged"
        if goal.cutoff is not None and not self.lower < goal.cutoff <= self.upper:
            return "cutoff"
        if self.budget.interrupted:
            return "interrupted"
        if self._out_of_time or self.budget.expired():
            return "time_limit"
        if goal.max_iterations is not None and self.iterations >= goal.max_iterations:
            return "iteration_limit"
        return None

    def solution(self) -> ThetaSolution:
        """The best points, as a result."""
        return ThetaSolution(
            graph=self.graph,
            lower=min(self.lower, self.upper),
            upper=self.upper,
            factor=self.factor,
            diagonal=self.diagonal,
            edge_duals=self.edge_duals,
            solver=self.solver,
            iterations=self.iterations,
            stop_reason=self.verdict() or "stalled",
            seconds=0.0,
            penalty=self.penalty,
        )

"""The accelerated boundary point method, cut down to what a node of a search tree needs.

A node needs a proof if θ is below its cutoff, and otherwise only a point to branch on. So no feasible
primal point is built, a descendant starts from the iterate as it is, and the proof is one Cholesky
factorisation. Estimates decide when to give a node up, and only certified bounds close it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from thetaset.graph import Graph
from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import Budget
from thetaset.runtime.machine import one_blas_pool
from thetaset.sdp.certify import upper_if_feasible
from thetaset.sdp.dense import inner, norm
from thetaset.sdp.packing import Packing
from thetaset.sdp.solution import ThetaSolution, dual_slack
from thetaset.sdp.solvers.repair import DualRepair
from thetaset.sdp.solvers.splitting import Pace, Point, points
from thetaset.sdp.solvers.trace_form import TraceForm

_RUN = 3
"""The linearised steps after each eigendecomposition. One costs about a quarter of that."""
_PACE = Pace(run=_RUN, memory=6)
_BALANCE = 3
"""The ratio ‖σZ‖ / ‖X‖ at which σ is set."""
_RETUNE_AFTER = 3 * (_RUN + 1)
"""The steps after which d and σ are chosen again."""
_SHRINKING_POWER = 0.3
"""A subgraph's θ is first guessed to fall as this power of its order."""
_CAUTION = 3
"""The Lagrangian is taken to be within this multiple of ‖residual‖²/σ of θ, plus its distance from t."""
_SHIFT_SHARES = (0.9, 0.55, 0.3, 0.1)
"""The shares of the room below the cutoff that are tried in turn for making the dual feasible."""


@dataclass(frozen=True, eq=False)
class Iterate:
    """Where a node's solve ended. `upper` is certified by `edge_duals`, and `estimate` is about θ.

    `primal` is nearly a feasible B, and `correlations` nearly the Y/t of an optimal dual, on the edges.
    """

    graph: Graph
    primal: Floats = field(repr=False)
    correlations: Floats = field(repr=False)
    edge_duals: Floats = field(repr=False)
    estimate: float
    upper: float
    iterations: int = 0

    @classmethod
    def of(cls, theta: ThetaSolution) -> Iterate:
        """The iterate of a full solve."""
        primal, duals = theta.trace_matrix(), theta.edge_duals
        return cls(
            theta.graph, primal, duals / theta.upper, duals, theta.upper, theta.upper, theta.iterations
        )

    @property
    def x(self) -> Floats:
        """The fractional point, x_i = B_ii · θ / w_i: exact at an optimum, and steady before it."""
        x: Floats = self.primal.diagonal() * (self.estimate / self.graph.weights)
        return x

    def restricted(self, vertices: Ints, graph: Graph, taken_weight: float) -> Iterate:
        """The start for `graph`, the subgraph on these increasing vertices, once others have been taken."""
        edges = self.graph.edges_within(vertices)
        guess = (self.estimate - taken_weight) * (graph.n / self.graph.n) ** _SHRINKING_POWER
        estimate = min(max(guess, float(graph.weights.max())), float(graph.weights.sum()))
        primal = self.primal[np.ix_(vertices, vertices)]
        return Iterate(graph, primal, self.correlations[edges], self.edge_duals[edges], estimate, self.upper)


def decide(start: Iterate, cutoff: float, accuracy: float, max_iterations: int, budget: Budget) -> Iterate:
    """Iterate until θ is proved below `cutoff`, or is estimated to lie above `cutoff − accuracy`."""
    given, unit = start.graph, math.ldexp(1.0, math.frexp(start.graph.weights.max())[1] - 1)
    graph = Graph(given.edges, np.maximum(given.weights / unit, 1e-100), range(given.n))
    form = _Node(graph, Packing(graph.n))
    goal, too_high, estimate = cutoff / unit, (cutoff - accuracy) / unit, start.estimate / unit
    primal: Floats = start.primal + 1e-9 * np.eye(graph.n)
    slack = dual_slack(graph, estimate, estimate * start.correlations)
    state = form.tuned(
        *(form.packing.pack(part).astype(np.float32) for part in (primal / primal.trace(), slack))
    )
    with one_blas_pool(graph.n):
        for point in points(form, state, _PACE):
            checked = point.steps and point.steps % (_RUN + 1) in (0, _RUN)  # at both ends of a run
            if checked and (proof := form.proof_below(point, goal)):
                break
            hopeless = point.exact and point.steps and form.lagrangian(point, _CAUTION) > too_high
            if hopeless or point.steps + 1 >= max_iterations or budget.expired():
                proof = form.best_proof(point)
                break
    assert proof is not None
    (duals, upper), correlations = proof, form.repair(point).correlations(0).clip(-1, 1)
    primal = form.packing.unpack((point.primal * form.ratios).astype(np.float64))
    estimate = min(form.lagrangian(point), upper) * unit
    return Iterate(given, primal, correlations, duals * unit, estimate, upper * unit, point.steps + 1)


class _Node(TraceForm):
    """The trace form in float32, on weights of which the largest is near 1."""

    def tuned(self, primal: Floats, slack: Floats) -> Floats:
        """Choose d to even out the diagonal of a packed B, and σ to balance the two parts of W; form W."""
        self.rescale(self.even_scales(primal))
        primal, slack = primal / self.ratios, slack * self.ratios
        sizes = norm(primal), norm(slack)
        return self.state(primal, slack, _BALANCE * sizes[0] / sizes[1] if min(sizes) > 1e-6 else 1.0)

    def retuned(self, point: Point) -> Floats | None:
        """Tune again at regular intervals."""
        if (point.steps + 1) % _RETUNE_AFTER:
            return None
        slack = (point.primal - point.state) / (self.penalty * self.ratios)
        return self.tuned(point.primal * self.ratios, slack)

    def lagrangian(self, point: Point, caution: float = 0) -> float:
        """The Lagrangian's value, which is nearer to θ than t is. With `caution`, a guess from below."""
        correction = inner(point.residual, point.primal) / self.penalty
        error = caution * inner(point.residual, point.residual) / self.penalty + abs(correction)
        return self.estimate(point) + correction - (error if caution else 0)

    def repair(self, point: Point) -> DualRepair:
        """The point's dual values."""
        return DualRepair(self.graph, self.edge_duals(point), self.estimate(point), self.scales)

    def proof_below(self, point: Point, goal: float) -> tuple[Floats, float] | None:
        """Edge duals and their certified bound, if the point yields one below the goal."""
        if not 0 < self.estimate(point) < goal:
            return None
        # Adding δ to the scaled slack's diagonal costs δ · tr X in the bound, or more if X is not unique.
        repair = self.repair(point)
        room = (goal - repair.estimate) / max(self.packing.trace(point.primal), 1e-3)
        for share in _SHIFT_SHARES:
            correlations, bound = repair.shifted(share * room)
            if bound < goal:
                duals, upper = self._certified(correlations, goal * (1 - 1e-9))
                return (duals, upper) if upper < goal else None
            if bound == math.inf:
                break
        return None

    def best_proof(self, point: Point) -> tuple[Floats, float]:
        """Edge duals and their certified bound, by the least shift that makes the point's dual feasible."""
        correlations, bound = self.repair(point).least_shifted()
        if bound == math.inf:
            return np.zeros(self.graph.m), bound
        return self._certified(correlations, bound * (1 + 1e-6))

    def _certified(self, correlations: Floats, bound: float) -> tuple[Floats, float]:
        return correlations * bound, upper_if_feasible(self.graph, correlations * bound, bound)

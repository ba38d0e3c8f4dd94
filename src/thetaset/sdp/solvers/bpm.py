"""θ by the accelerated boundary point method: its start, its tuning, and when its iterates are repaired."""

import math

import numpy as np

from thetaset.runtime.arrays import Floats, Ints
from thetaset.runtime.budget import clock
from thetaset.runtime.machine import require_memory
from thetaset.sdp import cost
from thetaset.sdp.bracket import Bracket
from thetaset.sdp.dense import norm
from thetaset.sdp.forecast import Forecast
from thetaset.sdp.packing import Packing
from thetaset.sdp.solution import ThetaSolution, dual_slack, root_weights
from thetaset.sdp.solvers.repair import offer_repaired_dual, offer_repaired_primal
from thetaset.sdp.solvers.splitting import Pace, Point, points
from thetaset.sdp.solvers.trace_form import TraceForm, even_scales

_PACE = Pace(run=None, memory=20)
_BLOCKS_FROM = 300
"""Below this order, diagonal blocks save less time than it takes to find them."""
_RESCALE_UNTIL = 300
_LARGEST_BOOST = 10
_MOST_STEPS = 100_000
_ROUNDING_LEVEL = 1e-14


def run_boundary_point(
    bracket: Bracket, warm_start: ThetaSolution | None, classes: Ints | None, forecast: Forecast
) -> None:
    """Iterate until the bracket has a verdict, rounding errors stall the method, or it falls behind.

    The `classes` of pairs of a symmetric graph make the steps cheaper, but not the repairs.
    """
    n = bracket.graph.n
    require_memory(cost.bpm_bytes(n), f"the boundary point method on {n:,} vertices")
    bracket.reserve(2 * cost.eigen_seconds(n))
    if bracket.verdict():
        return
    if classes is None or n < _BLOCKS_FROM:
        packing = Packing(n)
    else:
        with clock.paused():
            from thetaset.sdp.block_packing import block_packing
        packing = block_packing(classes)
    form, spent = _Solve(bracket, packing), 0.0
    for point in points(form, form.start(warm_start), _PACE):
        bracket.solver = "bpm"
        bracket.iterations += 1
        if not point.exact:
            thin = min(point.projection.rank, n - point.projection.rank) / n
            spent += sum(1.2e-10 * thin * order**3 + 7e-9 * order**2 + 1e-4 for order in packing.orders)
            form.target_error = math.inf if bracket.verdict() else form.target_error
            continue
        bracket.reserve(2 * cost.eigen_seconds(n))
        is_due = form.offer_is_due(point)
        forecast.note(spent + packing.eigen_seconds, point.error / form.target_error)
        spent, stalled = 0, not point.error > _ROUNDING_LEVEL or point.steps > _MOST_STEPS
        if is_due or stalled or forecast.is_behind or bracket.verdict():
            form.offer(point)
            if stalled or forecast.is_behind or bracket.verdict():
                return


class _Solve(TraceForm):
    """The trace form in the service of a bracket, whose width is forecast from the residual."""

    def __init__(self, bracket: Bracket, packing: Packing) -> None:
        super().__init__(bracket.graph, packing)
        self._bracket, self._width_per_error, self._boost = bracket, 5.0, 1.0
        self._pause = int(50 * min(cost.eigen_seconds(packing.order) / packing.eigen_seconds, 10))
        self._next_offer, self._next_tuning = bracket.iterations + 50 + self._pause, 9

    def start(self, warm_start: ThetaSolution | None) -> Floats:
        """The first W."""
        graph, pack = self.graph, self.packing.pack
        total, greedy = graph.weights.sum(), np.sum(graph.weights / (graph.degrees + 1))  # θ is between them
        penalty = 2 / (graph.n * math.sqrt(total * greedy))
        if warm_start is None:
            roots = root_weights(graph)
            primal = np.outer(roots, roots * (greedy / total**2))
            primal.flat[:: graph.n + 1] += (1 - greedy / total) / graph.n
            self.rescale(np.ones(graph.n))
            return self.state(pack(primal), np.zeros(1), penalty)
        primal = warm_start.trace_matrix()
        slack = dual_slack(graph, (warm_start.lower + warm_start.upper) / 2, warm_start.edge_duals)
        self.rescale(even_scales(self.packing.unpack(pack(primal)).diagonal()))
        return self.state(
            pack(primal) / self.ratios, pack(slack) * self.ratios, warm_start.penalty or penalty
        )

    def offer_is_due(self, point: Point) -> bool:
        """Whether the bracket is expected to end the solve, or has not been narrowed for long."""
        size = abs(self.estimate(point)) + 1e-300
        self.target_error = self._bracket.useful_gap(size) / size / self._width_per_error
        return point.error <= self.target_error or self._bracket.iterations >= self._next_offer

    def offer(self, point: Point) -> None:
        """Offer the bracket feasible points near this iterate, and learn from its new width."""
        bracket, estimate = self._bracket, self.estimate(point)
        offer_repaired_primal(bracket, self.packing.unpack(point.primal), self.scales)
        offer_repaired_dual(bracket, self.edge_duals(point), estimate, self.scales)
        bracket.penalty = self.penalty
        ratio = (bracket.upper - bracket.lower) / (abs(estimate) * point.error + 1e-300)
        self._width_per_error = float(np.clip(ratio, 0.1, 1e3))
        self._next_offer = bracket.iterations * 5 // 4 + self._pause
        self.offer_is_due(point)

    def retuned(self, point: Point) -> Floats | None:
        """Now and then choose d again, and σ so that the mean nonzero eigenvalues of X and σZ agree."""
        n, rank, packing = self.graph.n, point.projection.rank, self.packing
        if point.steps < self._next_tuning:
            return None
        self._next_tuning = point.steps + max(10, point.steps // 8)
        if not 0 < rank < n:
            return None
        primal = point.primal.astype(np.float64)
        slack, scales = (primal - point.state) / self.penalty, even_scales(self.diagonal(primal))
        rescale = point.steps < _RESCALE_UNTIL and np.log(scales / self.scales).std() > 0.06
        if rescale:
            ratios = packing.outer(scales / self.scales)
            primal /= ratios
            slack *= ratios
            self.rescale(scales)
        change = packing.trace(primal) / rank * (n - rank) / max(packing.trace(slack) * self.penalty, 1e-300)
        change *= self._boosted(point)
        if not rescale and 1 / 1.5 < change < 1.5:
            return None
        return self.state(primal, slack, self.penalty * float(np.clip(change, 0.25, 4)))

    def _boosted(self, point: Point) -> float:
        """A factor for σ. It grows while the residual is mostly off the edges: X then drifts slowly."""
        off_edges = (norm(point.residual * self.off_edges) / (norm(point.residual) + 1e-300)) ** 2
        self._boost *= 1.5 if off_edges > 0.78 else 1 / 1.5 if off_edges < 0.5 else 1
        self._boost = min(max(self._boost, 1), _LARGEST_BOOST)
        return self._boost
